"""An experiment file, checked and expanded into cases, algorithms and seeds."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product
from math import prod
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from tunnelopt import InputError, Project, load_project
from tunnelopt.kit import (
    Count,
    Goal,
    Job,
    Positive,
    Problem,
    Share,
    problem_of,
    read_config,
    searched,
)

MOST_VARIANTS, MOST_RUNS, MOST_UNITS = 1_000, 1_000_000, 10_000
TARGETS = [0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001, 0.0005, 0.0002, 0.0001, 0.0]
PROOF = {"algorithm": "exact", "effort": 60, "bound_only": True}
# Where faces wait, more effort seldom lifts the bound.
BOUND = PROOF | {"effort": 10}

Key = tuple[str, str | None, int]
"""(case, algorithm, seed). The algorithm is None for the proof, against which gaps are taken."""


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, frozen=True)


class Generate(Table):
    base: str
    units: list[Annotated[int, Field(ge=2, le=MOST_UNITS)]] = Field([60, 80, 100], max_length=30)
    slack: list[Share] = Field([0.25, 0.5, 0.75], max_length=30)
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 1


class ExperimentFile(Table):
    format: Literal[1] = 1
    cases: list[str] = Field(default_factory=list)
    generate: list[Generate] = Field(default_factory=list)
    seeds: Annotated[int, Field(ge=1, le=MOST_RUNS)] = 20
    evaluations: Count | None = None
    seconds: Positive | None = None
    stall_seconds: Positive = 300.0
    targets: list[Share] = Field(TARGETS, min_length=1, max_length=1_000)
    set: dict[str, Any] = Field(default_factory=dict)
    algorithms: dict[str, dict[str, Any]] = Field(min_length=1)


@dataclass(frozen=True)
class Design:
    problems: dict[str, Problem]
    given: dict[str, dict[str, Any]]
    """By algorithm, the settings that the file gives."""
    settings: dict[str, dict[str, Any]]
    """The same with every default, less the seed."""
    seeds: int
    stall_seconds: float
    targets: list[float]
    inputs: tuple[Path, ...]
    warnings: tuple[str, ...]
    text: str

    @property
    def keys(self) -> list[Key]:
        proofs = [(name, None, 1) for name, p in self.problems.items() if not p.beyond_model]
        return [*proofs, *product(self.problems, self.given, range(1, self.seeds + 1))]

    def job(self, key: Key) -> Job:
        case, algorithm, seed = key
        if algorithm is None:
            return Job(self.problems[case], BOUND if self.problems[case].tunnel.waits else PROOF)
        return Job(self.problems[case], self.given[algorithm] | {"seed": seed}, self.stall_seconds)


def read_design(path: Path) -> Design:
    file, text = read_config(path, ExperimentFile)
    if not (file.cases or file.generate):
        raise InputError(f'{path}: there is no case. Add cases = ["folder/project.toml"].')
    paths = [*file.cases, *(generate.base for generate in file.generate)]
    projects = [load_project(path.parent / name.replace("\\", "/"), file.set) for name in paths]
    names = _case_names([project.path for project in projects[: len(file.cases)]])
    cases = [(name, problem_of(project)) for name, project in zip(names, projects, strict=False)]
    for generate, project in zip(file.generate, projects[len(file.cases) :], strict=True):
        cases += _generated(generate, project, several=len(file.generate) > 1)
    problems = dict(cases)
    if len(problems) < len(cases):
        raise InputError(f"{path}: a case is given twice. Remove one.")
    given, settings = {}, {}
    for name, table, where in variants(file, str(path)):
        if name in given:
            raise InputError(f"{where}: '{name}' is given twice. Remove one.")
        given[name], settings[name] = table, Job(cases[0][1], table).checked(where)
        del settings[name]["seed"]
    if (runs := len(problems) * len(given) * file.seeds) > MOST_RUNS:
        raise InputError(f"{path}: {runs:,} runs pass the limit of {MOST_RUNS:,}. Split it up.")
    for table in (table for table in given.values() if table["algorithm"] == "exact"):
        _refuse_exact(path, problems, table)
    inputs = (path, *(file for project in projects for file in project.inputs))
    warnings = tuple(warning for project in projects for warning in project.warnings)
    return Design(
        problems,
        given,
        settings,
        file.seeds,
        file.stall_seconds,
        file.targets,
        inputs,
        warnings,
        text,
    )


def variants(file: ExperimentFile, path: str) -> Iterator[tuple[str, dict[str, Any], str]]:
    """Each point of each algorithm's grid: its name, its settings, and where it is written."""
    limits = {"evaluations": file.evaluations, "seconds": file.seconds}
    if not any(limits.values()):
        limits["evaluations"] = 100_000
    for label, table in file.algorithms.items():
        where = f"{path}, [algorithms.{label}]"
        if shared := sorted(table.keys() & {"seed", "evaluations", "seconds"}):
            cause = "is set for the whole experiment, so that runs compare"
            raise InputError(*(f"{where}: '{key}' {cause}. Remove it." for key in shared))
        settings = dict(_dotted(table))
        axes = {key: values for key, values in settings.items() if isinstance(values, list)}
        if not 0 < prod(map(len, axes.values())) <= MOST_VARIANTS:
            raise InputError(f"{where}: the grid is empty or passes {MOST_VARIANTS:,} points.")
        for values in product(*axes.values()):
            point = dict(zip(axes, values, strict=True))
            chosen = " ".join(f"{key}={_short(value)}" for key, value in point.items())
            given = {"algorithm": label, **settings, **point, **limits, "gap": False}
            yield f"{label} {chosen}".rstrip(), given, where


def _refuse_exact(path: Path, problems: Mapping[str, Problem], table: Mapping[str, Any]) -> None:
    refusals = []
    for name, problem in problems.items():
        if reason := problem.beyond_model or problem.tunnel.waits:
            try:
                # It declines before it begins, but not where it can try every plan.
                searched(problem, **{**table, "evaluations": 1})
            except InputError:
                refusals.append(
                    f"{path}: 'exact' does not apply to '{name}', because {reason}. Remove one."
                )
    if refusals:
        raise InputError(*refusals)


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


def _dotted(table: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from ((f"{key}.{inner}", item) for inner, item in value.items())
        else:
            yield key, value


def _short(value: object) -> str:
    if isinstance(value, Mapping):
        return ",".join(
            str(item) if key == "name" else f"{key}={item}" for key, item in value.items()
        )
    return str(value)
