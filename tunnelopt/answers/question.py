"""A project and a user's settings, checked and made into a problem and a solver."""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from tunnelopt.common.notation import plain
from tunnelopt.common.tolerances import MILLIMETRE
from tunnelopt.common.validation import Config, Positive, validated, without_numpy
from tunnelopt.errors import InputError, raise_any, suggest
from tunnelopt.model.goal import Goal
from tunnelopt.model.placing import Placed, place
from tunnelopt.model.plan import broken_rules
from tunnelopt.model.schedule import ScheduledFace, schedule
from tunnelopt.model.timing import turns
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.parallel.pools import Workers
from tunnelopt.plugins.loading import entries
from tunnelopt.plugins.registry import TERM_KINDS
from tunnelopt.plugins.settings import Solver, keys_of, override, resolve
from tunnelopt.project.config import ProjectConfig
from tunnelopt.project.plans import TypedFace, listed_faces, read_faces
from tunnelopt.project.reader import Project, load_project
from tunnelopt.project.results import Result
from tunnelopt.search.fitness import Problem, Terms
from tunnelopt.search.search import Progress, Search, run
from tunnelopt.search.workers import workers_for

log = logging.getLogger("tunnelopt")

# Days may have been rounded to whole ones on their way through a spreadsheet.
SAME_TYPED_DAY = 0.5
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
        notes = [
            f"The {entry.kind.replace('_', ' ')} '{entry.name}' is loaded but not active. "
            f"Add [terms.{entry.name}] to the project, or --set terms.{entry.name}=true."
            for entry in entries(*TERM_KINDS)
            if entry.name not in self.problem.terms
        ]
        if self.problem.tunnel.has_learned:
            notes.append(
                "The rates are at the paces learned from the readings (learn = true). "
                "`tunnelopt forecast` shows them."
            )
        return notes

    def searched(self, workers: Workers, on_progress: OnProgress, **more: Any) -> Search:
        notes = self.notes
        with workers_for(workers, self.problem, self.solver) as used:
            more.update(workers=used, on_progress=on_progress)
            search = run(Search(self.problem, self.solver, **more))
        if workers.requested and not used:
            notes.append("No workers were used: pricing these plans is quicker than sending them.")
        search.notes += notes
        return search

    def given_faces(self, plan: PlanLike) -> list[TypedFace]:
        if isinstance(plan, str | PathLike):
            return read_faces(Path(plan), self.project)
        return listed_faces(plan.faces if isinstance(plan, Result) else plan, "The plan")

    def buildable_plan(self, plan: PlanLike, faces: Sequence[TypedFace]) -> Placed:
        placed = place(self.problem.tunnel, faces)
        where = plan if isinstance(plan, str | PathLike) else "The plan"
        rules = placed.outside or broken_rules(placed.tunnel, placed.plan)
        raise_any(f"{where} cannot be built. {rule}" for rule in rules)
        self.warn_of_typed_days(faces, placed)
        return placed

    def baseline(self, faces: Sequence[TypedFace]) -> tuple[ScheduledFace, ...]:
        """A given plan as it was scheduled when it was made, if the works have begun since."""
        tunnel = replace(self.problem.tunnel, paces=(), other_pace=1.0)
        if not tunnel.works.begun:
            return ()
        adits = tuple(replace(adit, begun_day=None) for adit in tunnel.adits)
        earlier = [replace(tunnel, progress=(), as_of_day=None, adits=adits)]
        # A plan that was itself made from progress starts on the status day of its time.
        made_on = min(
            (face.start_day for face in faces if face.start_day is not None), default=None
        )
        if made_on is not None and made_on < tunnel.works.status_day:
            earlier.append(replace(tunnel, as_of_day=made_on))
        for placed in (place(one, faces) for one in earlier):
            if not (placed.outside or broken_rules(placed.tunnel, placed.plan)):
                return schedule(placed.tunnel, placed.plan).faces
        return ()

    def warn_of_typed_days(self, faces: Sequence[TypedFace], placed: Placed) -> None:
        """A plan's `start_day` is an output. Whoever typed another meant `not_before_day`."""
        if self.baseline(faces):
            return  # The days of a plan from before the progress are bound to differ.
        computed = {
            (placed.plan[face][0], placed.plan[face][1] > placed.plan[face][0]): start_day
            for face, _, start_day, *_ in turns(placed.tunnel, placed.plan)
        }
        for face in faces:
            start = placed.tunnel.boundary_at(face.from_m)
            day = computed.get((start, face.to_m > face.from_m))
            is_there = abs(placed.tunnel.chainages[start] - face.from_m) <= MILLIMETRE
            typed = face.start_day
            if (
                is_there
                and day is not None
                and typed is not None
                and abs(typed - day) > SAME_TYPED_DAY
            ):
                log.warning(
                    "%s: start_day is %s, but the face starts on day %s. start_day is worked out, "
                    "not read: to hold a face back, give it a not_before_day.",
                    face.origin,
                    plain(typed, 1),
                    plain(day, 1),
                )

    def on(self, tunnel: Tunnel) -> Problem:
        """The problem on other boundaries of its tunnel."""
        return replace(self.problem, tunnel=tunnel)


def prepare(
    project: ProjectLike,
    settings: Mapping[str, Any] | None = None,
    *,
    budget: float | None = None,
    **named: Any,
) -> Question:
    """`named` are settings too; those that are None were not given."""
    given = without_numpy({**(settings or {}), **{k: v for k, v in named.items() if v is not None}})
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
    if not project.tunnel.open_stretches:
        raise InputError(
            f"{project.path}: by the status day the whole tunnel is driven, so nothing is left to "
            "plan. Give an earlier --as-of to look back."
        )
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
    is_same = {**project.changes, **changes} == project.changes
    return project if is_same else project.with_settings(changes)
