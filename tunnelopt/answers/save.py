"""Working out what a report shows beside the answer itself, and having it written."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

from tunnelopt.answers.bounds import exact_search, front_points
from tunnelopt.answers.question import ProjectLike, opened, problem_of
from tunnelopt.answers.risk import risk_of
from tunnelopt.errors import raise_any
from tunnelopt.model.goal import Goal
from tunnelopt.model.plan import broken_rules
from tunnelopt.model.scenarios import Purpose, draw, generator
from tunnelopt.project.plans import listed_faces, to_plan
from tunnelopt.project.reader import Project
from tunnelopt.project.results import Frontier, Result
from tunnelopt.report.outputs import write
from tunnelopt.report.study import Study
from tunnelopt.search.fitness import Problem

DRAWN_SCENARIOS = 1_500
CURVE_EFFORT = 3.0


def save(
    project: ProjectLike, answer: Result | Frontier, folder: str | PathLike[str]
) -> list[Path]:
    """Write an answer's files into a folder, all or none, and return their paths."""
    project = opened(project, answer.project_settings)

    def study() -> Study | None:
        return study_of(project, answer) if isinstance(answer, Result) and answer.faces else None

    return write(project, answer, Path(folder), study)


def study_of(project: Project, result: Result) -> Study:
    tunnel, scenarios = project.tunnel, None
    plan, off_boundary = to_plan(tunnel, listed_faces(result.faces, "The result"))
    raise_any(f"The result is not of {project.path}. {rule}" for rule in off_boundary)
    if (tunnel.spreads or tunnel.hazards) and not broken_rules(tunnel, plan):
        seed = 1 if result.seed is None else result.seed
        risk = result.risk or risk_of(problem_of(project, Goal(result.deadline_days)), plan, seed)
        result = replace(result, risk=risk)
        scenarios = draw(tunnel, DRAWN_SCENARIOS, generator(seed, Purpose.REPORT))
    return Study(result, tunnel, plan, _curve(project, result), scenarios)


def _curve(project: Project, result: Result) -> list[tuple[float, float]]:
    """The exact curve, if it is quick to get and prices plans as this result does."""
    if result.extra_costs:
        return []
    search = exact_search(Problem(project.tunnel), CURVE_EFFORT, frontier=True)
    return front_points(search) if search.proof.complete else []
