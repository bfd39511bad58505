"""Working out what a report shows beside the answer itself, and having it written."""

from __future__ import annotations

import logging
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from tunnelopt.answers.bounds import exact_search, front_points
from tunnelopt.answers.question import Followed, ProjectLike, opened, problem_of
from tunnelopt.answers.risk import risk_of
from tunnelopt.common.tolerances import SAME_SHOWN_DAY
from tunnelopt.errors import InputError, raise_any
from tunnelopt.messages import _
from tunnelopt.model.goal import Goal
from tunnelopt.model.placing import place
from tunnelopt.model.plan import broken_rules, layout_problems
from tunnelopt.model.schedule import Schedule, ScheduledFace, schedule
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.project.explanations import Explanation
from tunnelopt.project.forecasts import Forecast
from tunnelopt.project.reader import Project
from tunnelopt.project.results import Frontier, Result
from tunnelopt.report import outputs
from tunnelopt.report.outputs import Answer, Contents
from tunnelopt.search.fitness import Problem

if TYPE_CHECKING:
    from tunnelopt.report.study import Study

log = logging.getLogger("tunnelopt")

DRAWN_SCENARIOS = 1_500
CURVE_EFFORT = 4.0


def save(project: ProjectLike, answer: Answer, folder: str | PathLike[str]) -> list[Path]:
    """Write an answer's report, diagram and exports into a folder, all or none.

    Args:
        project: The project that the answer is of, or its path.
        answer: What `solve`, `evaluate`, `frontier`, `forecast` or `explain` gave.
        folder: It is made if need be.

    Returns:
        The paths of the files.
    """
    read = opened(project, answer.project_settings)
    return outputs.write(read, answer, Path(folder), lambda: _files(read, answer))


def _files(project: Project, answer: Answer) -> Contents:
    if isinstance(answer, Forecast):
        from tunnelopt.answers.variance import variance_of

        return outputs.forecast_files(project, answer, variance_of(project.tunnel, answer.baseline))
    if isinstance(answer, Frontier):
        return outputs.frontier_files(project, answer) if answer.plans else {}
    explanation = answer if isinstance(answer, Explanation) else None
    result = answer.result if isinstance(answer, Explanation) else answer
    nearest = nearest_miss(result)
    if not (nearest or result).faces:
        return {}
    study = study_of(project, nearest or result)
    study = replace(study, is_nearest_miss=nearest is not None, explanation=explanation)
    return outputs.result_files(project, study)


def nearest_miss(result: Result) -> Result | None:
    """The plan to show when a search found none, though there may be one."""
    if result.nearest is None or result.status != "not_found":
        return None
    of_the_run = ("algorithm", "seed", "notes", "baseline", "solver")
    return replace(result.nearest, **{name: getattr(result, name) for name in of_the_run})


def tunnel_of(project: Project, answer: object) -> Tunnel:
    """The tunnel of `project` in the state that `answer` was worked out from."""
    result = answer.result if isinstance(answer, Explanation) else answer
    if isinstance(result, Result) and (shown := nearest_miss(result) or result).faces:
        tunnel = Followed.of(shown).on(project.tunnel)
        if tunnel.has_learned and shown.baseline:
            from tunnelopt.model.forecasting.pace import with_learned_paces

            # Its paces were learned against the plan that was followed, not against itself.
            return with_learned_paces(tunnel, shown.baseline)
        return tunnel
    return project.tunnel


def study_of(project: Project, result: Result, *, quick: bool = False) -> Study:
    """A quick one has no curve, and no risk but the result's own."""
    whole = tunnel_of(project, result)
    placed, scenarios = place(whole, result.faces), None
    tunnel, plan = placed.tunnel, placed.plan
    wrong = placed.outside or layout_problems(tunnel, plan)
    raise_any(
        _("The result is not of {path}. {rule}", path=str(project.path), rule=rule)
        for rule in wrong
    )
    result = replace(result, faces=_with_crews(project, result, schedule(tunnel, plan)))
    uncertain = (tunnel.spreads or tunnel.hazards) and (result.risk or not quick)
    if uncertain and not broken_rules(tunnel, plan):
        seed = 1 if result.seed is None else result.seed
        if result.risk is None:
            problem = replace(problem_of(project, Goal(result.deadline_days)), tunnel=tunnel)
            result = replace(result, risk=risk_of(problem, plan, seed))
        from tunnelopt.model.uncertainty.scenarios import Purpose, draw, generator

        scenarios = draw(tunnel, DRAWN_SCENARIOS, generator(seed, Purpose.REPORT))
    curve = [] if quick else _curve(whole, result)
    from tunnelopt.answers.variance import variance_of

    progress = variance_of(tunnel, result.baseline)
    from tunnelopt.report.study import Study

    return Study(result, tunnel, plan, curve, scenarios, progress)


def _with_crews(project: Project, result: Result, priced: Schedule) -> tuple[ScheduledFace, ...]:
    """The result's faces. The first release's name no crews, and a schedule's do."""
    path = str(project.path)
    metres = [sum(face.length_m for face in one.faces) for one in (priced, result)]
    if len(priced.faces) != len(result.faces) or abs(metres[0] - metres[1]) > 1:
        raise InputError(
            _(
                "{path} has changed since this result was made: some of its ground is driven. "
                "Price its plan again with evaluate.",
                path=path,
            )
        )
    pairs = list(zip(result.faces, priced.faces, strict=True))
    if any(abs(given.finish_day - own.finish_day) > SAME_SHOWN_DAY for given, own in pairs):
        log.warning(
            _(
                "{path} has changed since this result was made, so the pictures and the tables "
                "may disagree. Price its plan again with evaluate.",
                path=path,
            )
        )
    return tuple(given if given.crew else replace(given, crew=own.crew) for given, own in pairs)


def _curve(tunnel: Tunnel, result: Result) -> list[tuple[float, float]]:
    """The exact curve, if it is quick to get and prices plans as this result does."""
    if result.extra_costs or tunnel.coupling:
        return []
    search = exact_search(Problem(tunnel), CURVE_EFFORT, frontier=True)
    return front_points(search) if search.proof.complete else []
