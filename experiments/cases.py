"""The cases and seeds that a study's file names, read into problems."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, field_validator

from tunnelopt import InputError, Project, load_project
from tunnelopt.kit import Goal, Positive, Problem, Share, problem_of

from .grid import grid

MOST_RUNS, MOST_UNITS, SEED_LIMIT = 1_000_000, 10_000, 2**63


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, frozen=True)


class Generate(Table):
    base: str
    units: list[Annotated[int, Field(ge=2, le=MOST_UNITS)]] = Field([60, 80, 100], max_length=30)
    slack: list[Share] = Field([0.25, 0.5, 0.75], max_length=30)
    seed: Annotated[int, Field(ge=0, lt=SEED_LIMIT)] = 1


class CasesTable(Table):
    cases: list[str] = Field(default_factory=list)
    generate: list[Generate] = Field(default_factory=list)
    seeds: list[int] = list(range(1, 21))
    set: dict[str, Any] = Field(default_factory=dict)
    best_known: dict[str, Positive] = Field(default_factory=dict)
    bounds: bool = True

    @field_validator("seeds", mode="before")
    @classmethod
    def _listed(cls, seeds: object) -> object:
        if type(seeds) is int and 1 <= seeds <= MOST_RUNS:
            return list(range(1, seeds + 1))
        valid = isinstance(seeds, list) and all(
            type(s) is int and 0 <= s < SEED_LIMIT for s in seeds
        )
        if not (isinstance(seeds, list) and valid and 0 < len(seeds) == len({*seeds})):
            raise ValueError(
                f"Give their number, from 1 to {MOST_RUNS:,}, or a list of different whole "
                "numbers of 0 or more"
            )
        return seeds


@dataclass(frozen=True)
class Cases:
    problems: dict[str, Problem]
    inputs: tuple[Path, ...]
    warnings: tuple[str, ...]


def read_cases(table: CasesTable, path: Path, where: str) -> Cases:
    """Load each listed or generated case, at each point of the grid in `[set]`.

    Parameters:
        table: The keys that name them.
        path: The study's file, to which their paths are relative.
        where: The table's place, for errors.

    Returns:
        The problems by name, the files that were read, and what reading them warned of.
    """
    if not (table.cases or table.generate):
        raise InputError(f'{where}: there is no case. Add cases = ["folder/project.toml"].')
    names = [*table.cases, *(generate.base for generate in table.generate)]
    paths = [path.parent / name.replace("\\", "/") for name in names]
    points = grid(table.set, partial(_loaded, paths), f"{where}, [set]", prefer_axes=False)
    cases, listed = [], len(table.cases)
    for label, _, loaded in points:
        names = _case_names([project.path for project, _ in loaded[:listed]])
        found = [(name, problem) for name, (_, problem) in zip(names, loaded, strict=False)]
        for generate, (project, _) in zip(table.generate, loaded[listed:], strict=True):
            found += _generated(generate, project, several=len(table.generate) > 1)
        cases += [(f"{name} {label}".rstrip(), problem) for name, problem in found]
    problems = dict(cases)
    if len(problems) < len(cases):
        raise InputError(f"{where}: a case is given twice. Remove one.")
    if table.generate and any("deadline_days=" in label for label, *_ in points):
        raise InputError(f"{where}: [[generate]] sets its own deadlines. Vary its slack instead.")
    refuse_unknown_cases(table.best_known, problems, f"{where}, [best_known]")
    projects = [project for *_, loaded in points for project, _ in loaded]
    return Cases(
        problems,
        (path, *dict.fromkeys(file for project in projects for file in project.inputs)),
        tuple(dict.fromkeys(warning for project in projects for warning in project.warnings)),
    )


def refuse_unknown_cases(costs: Mapping[str, float], known: Mapping[str, Problem], at: str) -> None:
    """Raise InputError, naming the place `at`, if `costs` has a case that `known` lacks."""
    if unknown := [name for name in costs if name not in known]:
        choices = ", ".join(list(known)[:30])
        raise InputError(*(f"{at}: '{n}' is no case. Choose from: {choices}." for n in unknown))


def _loaded(paths: list[Path], changes: dict[str, Any]) -> list[tuple[Project, Problem]]:
    projects = [load_project(path, changes) for path in paths]
    return [(project, problem_of(project)) for project in projects]


def _case_names(paths: list[Path]) -> list[str]:
    """A project's folder, or its file's own name, with as many parents as tell it apart."""
    resolved = [path.resolve() for path in paths]
    parts = [(p.parent if p.stem == "project" else p.with_suffix("")).parts for p in resolved]
    names: list[str] = []
    for depth in range(1, max(map(len, parts), default=0) + 1):
        names = ["/".join(part[-depth:]) for part in parts]
        if len(set(names)) == len(set(parts)):
            break
    return names


def _generated(generate: Generate, base: Project, *, several: bool) -> list[tuple[str, Problem]]:
    from .generator import paper_case

    prefix = f"{_case_names([base.path])[0]}-{generate.seed}-" if several else ""
    cases = []
    for units, slack in product(generate.units, generate.slack):
        case = paper_case(base.tunnel, units, slack, generate.seed)
        problem = replace(problem_of(base), tunnel=case.tunnel, goal=Goal(case.deadline_days))
        cases.append((f"{prefix}n{units}-slack{slack:g}", problem))
    return cases
