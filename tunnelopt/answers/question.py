"""A project and a user's settings, checked and made into a problem and a solver."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from tunnelopt.common.validation import Config, Positive, validated
from tunnelopt.errors import InputError, raise_any, suggest
from tunnelopt.model.goal import Goal
from tunnelopt.model.plan import Plan, broken_rules
from tunnelopt.parallel.pools import Workers
from tunnelopt.plugins.loading import entries
from tunnelopt.plugins.registry import TERM_KINDS
from tunnelopt.plugins.settings import Solver, keys_of, override, resolve
from tunnelopt.project.config import ProjectConfig
from tunnelopt.project.plans import listed_faces, read_faces, to_plan
from tunnelopt.project.reader import Project, load_project
from tunnelopt.project.results import Result
from tunnelopt.search.fitness import Problem, Terms
from tunnelopt.search.search import Progress, Search, run
from tunnelopt.search.workers import spread_scoring

ProjectLike = Project | str | PathLike[str]
Settings = Mapping[str, Any] | None
PlanLike = Result | Sequence[Mapping[str, Any]] | str | PathLike[str]
"""A result, faces with from_m, to_m and mode, or the path of a result's JSON or of a table."""
OnProgress = Callable[[Progress], None] | None


class _Budget(Config):
    budget: Positive | None


@dataclass(frozen=True)
class Question:
    project: Project
    problem: Problem
    solver: Solver

    @property
    def notes(self) -> list[str]:
        return [
            f"The {entry.kind.replace('_', ' ')} '{entry.name}' is loaded but not active. "
            f"Add [terms.{entry.name}] to the project, or --set terms.{entry.name}=true."
            for entry in entries(*TERM_KINDS)
            if entry.name not in self.problem.terms
        ]

    def searched(self, workers: Workers, on_progress: OnProgress, **more: Any) -> Search:
        notes = self.notes
        if not self.problem.beyond_model:
            if workers.requested:
                notes.append(
                    "No workers were used: pricing these plans is quicker than sending them."
                )
            search = run(Search(self.problem, self.solver, on_progress=on_progress, **more))
        else:
            with spread_scoring(workers, self.problem, self.solver.seed) as score:
                more.update(score_elsewhere=score, on_progress=on_progress)
                search = run(Search(self.problem, self.solver, **more))
        search.notes += notes
        return search

    def read_plan(self, plan: PlanLike) -> tuple[Plan, list[str]]:
        if isinstance(plan, str | PathLike):
            faces = read_faces(Path(plan))
        else:
            faces = listed_faces(plan.faces if isinstance(plan, Result) else plan, "The plan")
        return to_plan(self.project.tunnel, faces)

    def buildable_plan(self, plan: PlanLike) -> Plan:
        faces, off_boundary = self.read_plan(plan)
        where = plan if isinstance(plan, str | PathLike) else "The plan"
        rules = off_boundary or broken_rules(self.project.tunnel, faces)
        raise_any(f"{where} cannot be built. {rule}" for rule in rules)
        return faces


def prepare(
    project: ProjectLike,
    settings: Mapping[str, Any] | None = None,
    *,
    budget: float | None = None,
    **named: Any,
) -> Question:
    """`named` are settings too; those that are None were not given."""
    given = {**(settings or {}), **{k: v for k, v in named.items() if v is not None}}
    for_project, for_solver = split_settings(given)
    project = opened(project, for_project)
    budget = validated(_Budget, {"budget": budget}, "settings").budget
    config = project.config
    # A budget asks another question, so the project's deadline gives way unless it is restated.
    deadline = config.deadline_days if budget is None or "deadline_days" in given else None
    solver = solver_of(project.path, config, for_solver)
    return Question(project, problem_of(project, Goal(deadline, budget)), solver)


def solver_of(path: Path, config: ProjectConfig, changes: Mapping[str, Any]) -> Solver:
    where = f"{path}, [solver]" + (" with its settings" if changes else "")
    table = override(config.solver, changes)
    algorithm = table.get("algorithm", "auto")
    known = keys_of(algorithm, where)
    raise_any(
        f"settings: '{key}' is no key of a project, nor of the algorithm '{algorithm}'. "
        f"{suggest(key, [*known, *ProjectConfig.model_fields])}"
        for key in (key.partition(".")[0] for key in changes)
        if key not in known
    )
    return resolve(table, where)


def settings_problems(path: Path, config: ProjectConfig, changes: Mapping[str, Any]) -> list[str]:
    problems: list[str] = []
    for check in (lambda: solver_of(path, config, changes), lambda: _active_terms(path, config)):
        try:
            check()
        except InputError as error:
            problems += error.problems
    return problems


def _active_terms(path: Path, config: ProjectConfig) -> dict[str, dict[str, Any]]:
    terms = {name: given for name, given in config.terms.items() if given is not None}
    Terms(terms, str(path))
    return terms


def problem_of(project: Project, goal: Goal) -> Problem:
    risk, terms = project.config.risk, _active_terms(project.path, project.config)
    return Problem(project.tunnel, goal, terms, risk.confidence, risk.search_samples, risk.samples)


def split_settings(settings: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Keys of the project file, and keys of its [solver] table."""
    for_project: dict[str, Any] = {}
    for_solver: dict[str, Any] = {}
    for key, value in settings.items():
        if key == "solver" and isinstance(value, Mapping):
            for_solver.update(value)
        elif key.partition(".")[0] in ProjectConfig.model_fields.keys() - {"solver"}:
            for_project[key] = value
        else:
            for_solver[key.removeprefix("solver.")] = value
    return for_project, for_solver


def opened(project: ProjectLike, changes: Mapping[str, Any]) -> Project:
    if not isinstance(project, Project):
        return load_project(project, changes)
    merged = {**project.changes, **changes}
    return project if merged == project.changes else load_project(project.path, merged)
