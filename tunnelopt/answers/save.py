"""Working out what a report shows beside the answer itself, and having it written."""

import logging
from dataclasses import replace
from os import PathLike
from pathlib import Path

from tunnelopt.answers.bounds import exact_search, front_points
from tunnelopt.answers.question import ProjectLike, opened, problem_of
from tunnelopt.answers.risk import risk_of
from tunnelopt.answers.variance import variance_of
from tunnelopt.common.tolerances import SAME_SHOWN_DAY
from tunnelopt.errors import InputError, raise_any
from tunnelopt.model.goal import Goal
from tunnelopt.model.placing import place
from tunnelopt.model.plan import broken_rules, layout_problems
from tunnelopt.model.schedule import Schedule, ScheduledFace, schedule
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.model.uncertainty.scenarios import Purpose, draw, generator
from tunnelopt.project.forecasts import Forecast
from tunnelopt.project.reader import Project
from tunnelopt.project.results import Frontier, Result
from tunnelopt.report import outputs
from tunnelopt.report.outputs import Answer, Contents
from tunnelopt.report.study import Study
from tunnelopt.search.fitness import Problem

log = logging.getLogger("tunnelopt")

DRAWN_SCENARIOS = 1_500
CURVE_EFFORT = 4.0


def save(project: ProjectLike, answer: Answer, folder: str | PathLike[str]) -> list[Path]:
    """Write an answer's files into a folder, all or none, and return their paths."""
    read = opened(project, answer.project_settings)
    return outputs.write(read, answer, Path(folder), lambda: _files(read, answer))


def _files(project: Project, answer: Answer) -> Contents:
    if isinstance(answer, Forecast):
        return outputs.forecast_files(project, answer, variance_of(project.tunnel, answer.baseline))
    if isinstance(answer, Frontier):
        return outputs.frontier_files(project, answer) if answer.plans else {}
    if nearest := nearest_miss(answer):
        study = replace(study_of(project, nearest), is_nearest_miss=True)
        return outputs.result_files(project, study)
    return outputs.result_files(project, study_of(project, answer)) if answer.faces else {}


def nearest_miss(result: Result) -> Result | None:
    """The plan to show when a search found none, though there may be one."""
    if result.nearest is None or result.status != "not_found":
        return None
    of_the_run = ("algorithm", "seed", "notes", "baseline", "solver")
    return replace(result.nearest, **{name: getattr(result, name) for name in of_the_run})


def study_of(project: Project, result: Result, *, quick: bool = False) -> Study:
    """A quick one has no curve, and no risk but the result's own."""
    placed, scenarios = place(project.tunnel, result.faces), None
    tunnel, plan = placed.tunnel, placed.plan
    wrong = placed.outside or layout_problems(tunnel, plan)
    raise_any(f"The result is not of {project.path}. {rule}" for rule in wrong)
    result = replace(result, faces=_with_crews(project, result, schedule(tunnel, plan)))
    uncertain = (tunnel.spreads or tunnel.hazards) and (result.risk or not quick)
    if uncertain and not broken_rules(tunnel, plan):
        seed = 1 if result.seed is None else result.seed
        if result.risk is None:
            problem = replace(problem_of(project, Goal(result.deadline_days)), tunnel=tunnel)
            result = replace(result, risk=risk_of(problem, plan, seed))
        scenarios = draw(tunnel, DRAWN_SCENARIOS, generator(seed, Purpose.REPORT))
    curve = [] if quick else _curve(project.tunnel, result)
    progress = variance_of(tunnel, result.baseline)
    return Study(result, tunnel, plan, curve, scenarios, progress)


def _with_crews(project: Project, result: Result, priced: Schedule) -> tuple[ScheduledFace, ...]:
    """The result's faces. The first release's name no crews, and a schedule's do."""
    changed = f"{project.path} has changed since this result was made"
    remedy = "Price its plan again with evaluate."
    metres = [sum(face.length_m for face in one.faces) for one in (priced, result)]
    if len(priced.faces) != len(result.faces) or abs(metres[0] - metres[1]) > 1:
        raise InputError(f"{changed}: some of its ground is driven. {remedy}")
    pairs = list(zip(result.faces, priced.faces, strict=True))
    if any(abs(given.finish_day - own.finish_day) > SAME_SHOWN_DAY for given, own in pairs):
        log.warning("%s, so the pictures and the tables may disagree. %s", changed, remedy)
    return tuple(given if given.crew else replace(given, crew=own.crew) for given, own in pairs)


def _curve(tunnel: Tunnel, result: Result) -> list[tuple[float, float]]:
    """The exact curve, if it is quick to get and prices plans as this result does."""
    if result.extra_costs or tunnel.waits:
        return []
    search = exact_search(Problem(tunnel), CURVE_EFFORT, frontier=True)
    return front_points(search) if search.proof.complete else []
