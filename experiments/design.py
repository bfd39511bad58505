"""An experiment file, checked and expanded into cases, algorithms and seeds."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from hashlib import sha256
from itertools import product
from math import prod
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from tunnelopt import InputError, Project, load_project
from tunnelopt.answers.question import problem_of
from tunnelopt.common.files import read_bytes
from tunnelopt.common.limits import MAX_RUNS, MAX_UNITS
from tunnelopt.common.text import decode
from tunnelopt.common.validation import Config, Count, Positive, Seed, Share, validated
from tunnelopt.errors import raise_any
from tunnelopt.model.goal import Goal
from tunnelopt.plugins.loading import Source, sources_of
from tunnelopt.plugins.settings import Solver, override, resolve
from tunnelopt.project.config import read_toml
from tunnelopt.search.fitness import Problem, Terms

from .generator import paper_case

MOST_VARIANTS = 1_000


class Generate(Config):
    base: str
    units: list[Annotated[int, Field(ge=2, le=MAX_UNITS)]] = Field([60, 80, 100], max_length=30)
    slack: list[Share] = Field([0.25, 0.5, 0.75], max_length=30)
    seed: Seed = 1


class ExperimentFile(Config):
    format: Literal[1] = 1
    cases: list[str] = Field(default_factory=list)
    generate: list[Generate] = Field(default_factory=list)
    seeds: Annotated[int, Field(ge=1, le=MAX_RUNS)] = 20
    evaluations: Count | None = None
    seconds: Positive | None = None
    set: dict[str, Any] = Field(default_factory=dict)
    algorithms: dict[str, dict[str, Any]] = Field(min_length=1)


@dataclass(frozen=True)
class Design:
    problems: dict[str, Problem]
    solvers: dict[str, Solver]
    seeds: int
    inputs: tuple[Path, ...]
    warnings: tuple[str, ...]
    text: str

    @property
    def plugins(self) -> tuple[Source, ...]:
        entries = [entry for solver in self.solvers.values() for entry in solver.entries()]
        entries += [e for problem in self.problems.values() for e in Terms(problem.terms).entries]
        return sources_of(entries)


def read_design(path: Path) -> Design:
    file = validated(ExperimentFile, read_toml(path), str(path))
    if not (file.cases or file.generate):
        raise InputError(f'{path}: there is no case. Add cases = ["folder/project.toml"].')
    limits = {"evaluations": file.evaluations, "seconds": file.seconds}
    if not any(limits.values()):
        limits["evaluations"] = 100_000
    solvers = _solvers(path, file.algorithms, limits)
    paths = [*file.cases, *(generate.base for generate in file.generate)]
    projects = [load_project(path.parent / name.replace("\\", "/"), file.set) for name in paths]
    names = _case_names([project.path for project in projects[: len(file.cases)]])
    cases = [(name, _problem(project)) for name, project in zip(names, projects, strict=False)]
    for generate, project in zip(file.generate, projects[len(file.cases) :], strict=True):
        cases += _generated(generate, project, several=len(file.generate) > 1)
    problems = dict(cases)
    if len(problems) < len(cases):
        raise InputError(f"{path}: a case is given twice. Remove one.")
    if (runs := len(problems) * len(solvers) * file.seeds) > MAX_RUNS:
        raise InputError(f"{path}: {runs:,} runs pass the limit of {MAX_RUNS:,}. Split it up.")
    raise_any(
        f"{path}: 'exact' does not apply to '{name}', because {problem.beyond_model}. Remove one."
        for name, problem in problems.items()
        if problem.beyond_model and any(s.algorithm == "exact" for s in solvers.values())
    )
    inputs = (path, *(file for project in projects for file in project.inputs))
    warnings = tuple(warning for project in projects for warning in project.warnings)
    return Design(
        problems, solvers, file.seeds, inputs, warnings, decode(read_bytes(path), str(path))[0]
    )


def digest(value: object) -> str:
    text = json.dumps(value, sort_keys=True, default=repr)
    return sha256(text.encode()).hexdigest()[:16]


def _problem(project: Project) -> Problem:
    return problem_of(project, Goal(project.config.deadline_days))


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
    prefix = f"{_case_names([base.path])[0]}-{generate.seed}-" if several else ""
    cases = []
    for units, slack in product(generate.units, generate.slack):
        case = paper_case(base.tunnel, units, slack, generate.seed)
        problem = replace(_problem(base), tunnel=case.tunnel, goal=Goal(case.deadline_days))
        cases.append((f"{prefix}n{units}-slack{slack:g}", problem))
    return cases


def _solvers(
    path: Path, algorithms: Mapping[str, Mapping[str, Any]], limits: Mapping[str, Any]
) -> dict[str, Solver]:
    solvers = {}
    for label, table in algorithms.items():
        where = f"{path}, [algorithms.{label}]"
        raise_any(
            f"{where}: '{key}' is set for the whole experiment, so that runs compare. Remove it."
            for key in ("seed", "evaluations", "seconds")
            if key in table
        )
        settings = dict(_dotted(table))
        axes = {key: values for key, values in settings.items() if isinstance(values, list)}
        if not 0 < prod(map(len, axes.values())) <= MOST_VARIANTS:
            raise InputError(f"{where}: the grid is empty or passes {MOST_VARIANTS:,} points.")
        for values in product(*axes.values()):
            point = dict(zip(axes, values, strict=True))
            chosen = " ".join(f"{key}={_short(value)}" for key, value in point.items())
            name = f"{label} {chosen}".rstrip()
            if name in solvers:
                raise InputError(f"{where}: '{name}' is given twice. Remove one.")
            given = {"algorithm": label, **settings, **point, **limits, "gap": False}
            base = {"algorithm": given.pop("algorithm")}
            solvers[name] = resolve(override(base, given), where)
    return solvers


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
