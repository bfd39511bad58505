"""A project and a user's settings, checked and made into a problem and a solver."""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from tunnelopt.common.document import read_json, restored
from tunnelopt.common.notation import plain
from tunnelopt.common.tolerances import MILLIMETRE, OVERLAP_M, SAME_TYPED_DAY
from tunnelopt.common.validation import Config, Positive, validated, without_numpy
from tunnelopt.errors import InputError, raise_any, suggest
from tunnelopt.messages import _
from tunnelopt.model.goal import Goal
from tunnelopt.model.placing import Placed, place
from tunnelopt.model.plan import broken_rules, layout_problems
from tunnelopt.model.schedule import ScheduledFace, schedule
from tunnelopt.model.timing import face_days
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.model.under_way import UnderWay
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

ProjectLike = Project | str | PathLike[str]
Settings = Mapping[str, Any] | None
PlanLike = Result | Sequence[Mapping[str, Any]] | str | PathLike[str]
"""A result, faces with from_m, to_m and mode, or the path of a result's JSON or of a table."""
OnProgress = Callable[[Progress], None] | None


@dataclass(frozen=True)
class Followed:
    """A given plan, with the status day and the state that it was made from, if it says."""

    faces: list[TypedFace]
    made_on: float | None = None
    under_way: UnderWay | None = None
    notes: tuple[str, ...] = ()

    def as_built(self, tunnel: Tunnel) -> "Followed":
        """The plan with each adit of a zone where the readings show it."""
        if not tunnel.works.read_from or all(adit.to_m is None for adit in tunnel.adits):
            return self
        from tunnelopt.model.following import as_made
        from tunnelopt.model.reconciling import sites_as_built

        moves = sites_as_built(tunnel, as_made(tunnel, self.faces, self.made_on, self.under_way))

        def moved(tube: str, at_m: float) -> float:
            return moves.get((tunnel.line.named(tube).name, round(at_m, 3)), at_m)

        faces = [
            face._replace(from_m=moved(face.tube, face.from_m), to_m=moved(face.tube, face.to_m))
            for face in self.faces
        ]
        state = self.under_way and replace(
            self.under_way,
            accesses=tuple(replace(a, at_m=moved(a.tube, a.at_m)) for a in self.under_way.accesses),
            manned=tuple(replace(c, at_m=moved(c.tube, c.at_m)) for c in self.under_way.manned),
        )
        notes = (
            _(
                "The plan's adit at {planned} is taken to be the one that is read from {built}.",
                planned=tunnel.notation.format(at_m),
                built=tunnel.notation.format(built_m),
            )
            for (_tube, at_m), built_m in moves.items()
            if abs(built_m - at_m) > OVERLAP_M
        )
        return Followed(faces, self.made_on, state, tuple(dict.fromkeys((*self.notes, *notes))))

    def on(self, tunnel: Tunnel) -> Tunnel:
        """The tunnel with what the plan has under way, and with its known stoppages."""
        if not tunnel.works.begun:
            return tunnel
        from tunnelopt.model.following import following

        tunnel = following(tunnel, self.faces, self.made_on, self.under_way)
        if tunnel.has_learned:
            from tunnelopt.model.forecasting.pace import with_learned_paces

            # The plan says when faces were to begin, which a forecast goes by too.
            tunnel = with_learned_paces(tunnel, self.baseline(tunnel))
        holds = place(tunnel, self.faces).tunnel.holds
        return replace(tunnel, holds=holds) if holds else tunnel

    def lacks_its_state(self, tunnel: Tunnel) -> bool:
        """Whether it is a bare table of a re-plan, on works where that may change the answer."""
        matters = tunnel.waits or tunnel.pilots or tunnel.adits
        is_bare = tunnel.works.driven and self.faces and self.made_on is None
        if not (is_bare and matters):
            return False
        from tunnelopt.model.following import is_partial

        return is_partial(tunnel, self.faces)

    def baseline(self, tunnel: Tunnel) -> tuple[ScheduledFace, ...]:
        """The plan as it was scheduled when it was made, if the works have begun since."""
        if not tunnel.works.begun:
            return ()
        from tunnelopt.model.following import as_made

        then = as_made(tunnel, self.faces, self.made_on, self.under_way)
        if 0 < then.tunnel.works.status_day >= tunnel.works.status_day:
            return ()
        if then.outside or any(layout_problems(then.tunnel, then.plan)):
            return ()
        return schedule(then.tunnel, then.plan).faces

    @classmethod
    def of(cls, result: Result) -> "Followed":
        return cls(listed_faces(result.faces, _("The plan")), result.as_of_day, result.under_way)


class _Budget(Config):
    budget: Positive | None


@dataclass(frozen=True)
class Question:
    project: Project
    problem: Problem
    solver: Solver
    followed: "Followed | None" = None

    @property
    def notes(self) -> list[str]:
        notes: list[str] = [
            f"The {entry.kind.replace('_', ' ')} '{entry.name}' is loaded but not active. "
            f"Add [terms.{entry.name}] to the project, or --set terms.{entry.name}=true."
            for entry in entries(*TERM_KINDS)
            if entry.name not in self.problem.terms
        ]
        tunnel = self.problem.tunnel
        if tunnel.has_learned:
            notes.append(
                _(
                    "The rates are at the paces learned from the readings (learn = true). "
                    "`tunnelopt forecast` shows them."
                )
            )
        if tunnel.has_learned and self.project.config.rate_factor != 1:
            notes.append(
                _(
                    "The paces are learned against the scaled rates, which undoes most of "
                    "rate_factor."
                )
            )
        if self.followed:
            notes += self.followed.notes
        if self.followed and self.followed.lacks_its_state(tunnel):
            notes.append(
                _(
                    "The plan starts from heads, and does not say what was under way when it was "
                    "made: crews on their way, adits begun, machines ordered. Give its result.json "
                    "to carry those on."
                )
            )
        if tunnel.driven_faces:
            notes.append(
                _("The follow-on works on driven ground are taken to have kept to their rule.")
            )
        if tunnel.works.begun:
            from tunnelopt.model.assumptions import assumptions, buried

            notes += [*filter(None, [assumptions(tunnel)]), *dict.fromkeys(buried(tunnel))]
        return notes

    @property
    def faces(self) -> list[TypedFace]:
        """Of the plan being followed, if there is one."""
        return self.followed.faces if self.followed else []

    def following(self, plan: "PlanLike | Followed") -> "Question":
        """The question for works that go on from the state in which that plan has them."""
        followed = plan if isinstance(plan, Followed) else self._followed(plan)
        followed = followed.as_built(self.problem.tunnel)
        return replace(self, problem=self.on(followed.on(self.problem.tunnel)), followed=followed)

    def _followed(self, plan: PlanLike) -> Followed:
        faces = self.given_faces(plan)
        if isinstance(plan, Result):
            return Followed(faces, plan.as_of_day, plan.under_way)
        if not (isinstance(plan, str | PathLike) and self.problem.tunnel.works.begun):
            return Followed(faces)
        path = Path(plan)
        # A table cannot say what was under way when it was made, but its own folder may.
        beside = path.with_name("result.json")
        if path.name in ("plan.csv", "plan.xlsx") and self._is_made_with(faces, beside):
            path = beside
        if path.suffix.lower() != ".json":
            return Followed(faces)
        stored = read_json(path)
        made = {key: stored.get(key) for key in ("as_of_day", "under_way")}
        result = restored(Result, {"status": "feasible", **made}, str(path))
        return Followed(faces, result.as_of_day, result.under_way)

    def _is_made_with(self, faces: Sequence[TypedFace], result: Path) -> bool:
        """Until ground is driven, a re-plan covers the whole tunnel, and only its faces tell."""
        if not result.exists():
            return False
        from tunnelopt.model.following import is_partial

        if is_partial(self.problem.tunnel, faces):
            return True
        try:
            both = (faces, self.given_faces(result))
        except InputError:
            return False
        own, stored = ({(f.tube, round(f.from_m), f.mode) for f in one} for one in both)
        return own == stored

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
        return listed_faces(plan.faces if isinstance(plan, Result) else plan, _("The plan"))

    def buildable_plan(self, plan: PlanLike, faces: Sequence[TypedFace]) -> Placed:
        placed = place(self.problem.tunnel, faces)
        where = str(plan) if isinstance(plan, str | PathLike) else _("The plan")
        rules = placed.outside or broken_rules(placed.tunnel, placed.plan)
        raise_any(_("{plan} cannot be built. {rule}", plan=where, rule=rule) for rule in rules)
        self.warn_of_typed_days(faces, placed)
        return placed

    def baseline(self, faces: Sequence[TypedFace]) -> tuple[ScheduledFace, ...]:
        """A given plan as it was scheduled when it was made, if the works have begun since."""
        return replace(self.followed or Followed([]), faces=list(faces)).baseline(
            self.problem.tunnel
        )

    def warn_of_typed_days(self, faces: Sequence[TypedFace], placed: Placed) -> None:
        """A plan's `start_day` is an output. Whoever typed another meant `not_before_day`."""
        if all(face.start_day is None for face in faces) or self.baseline(faces):
            return  # The days of a plan from before the progress are bound to differ.
        tunnel = placed.tunnel
        computed = {
            (start, stop > start): days[0]
            for (start, stop, _mode), days in zip(
                placed.plan, face_days(tunnel, placed.plan), strict=True
            )
        }
        for face in faces:
            from_m, typed = tunnel.on_line(face.tube, face.from_m), face.start_day
            start = tunnel.boundary_at(from_m)
            day = computed.get((start, face.to_m > face.from_m))
            is_there = abs(tunnel.chainages[start] - from_m) <= MILLIMETRE
            if (
                is_there
                and day is not None
                and typed is not None
                and abs(typed - day) > SAME_TYPED_DAY
            ):
                log.warning(
                    _(
                        "{place}: start_day is {typed}, but the face starts on day {day}. "
                        "start_day is worked out, not read: to hold a face back, give it a "
                        "not_before_day.",
                        place=face.origin,
                        typed=plain(typed, 1),
                        day=plain(day, 1),
                    )
                )

    def on(self, tunnel: Tunnel) -> Problem:
        """The problem on other boundaries of its tunnel."""
        return replace(self.problem, tunnel=tunnel)


def prepare(
    project: ProjectLike,
    settings: Mapping[str, Any] | None = None,
    *,
    budget: float | None = None,
    finished_ok: bool = False,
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
    problem = problem_of(project, Goal(deadline, budget), finished_ok=finished_ok)
    return Question(project, problem, solver)


def solver_of(path: Path, config: ProjectConfig, changes: Mapping[str, Any]) -> Solver:
    where = f"{path}, [solver]" + (" with its settings" if changes else "")
    table = override(config.solver, changes)
    algorithm = table.get("algorithm", "auto")
    known = keys_of(algorithm, where)
    raise_any(
        _(
            "settings: '{key}' is no key of a project, nor of the algorithm '{algorithm}'. "
            "{remedy}",
            key=key,
            algorithm=algorithm,
            remedy=suggest(key, [*known, *ProjectConfig.model_fields]),
        )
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


def problem_of(project: Project, goal: Goal, *, finished_ok: bool = False) -> Problem:
    if not (project.tunnel.open_stretches or finished_ok):
        raise InputError(
            _(
                "{path}: by the status day the whole tunnel is driven, so nothing is left to "
                "plan. `tunnelopt forecast` gives the opening day, and an earlier --as-of looks "
                "back.",
                path=str(project.path),
            )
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
