"""The page's calculations: each is a call of the public API on the kept inputs, written out."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import tunnelopt
from tunnelopt.answers.evaluate import evaluated, rejected, verdict
from tunnelopt.answers.question import Followed, prepare, settings_problems
from tunnelopt.errors import InputError, raise_any
from tunnelopt.messages import _
from tunnelopt.model.placing import place
from tunnelopt.parallel.node import stoppable, tell
from tunnelopt.project.reader import Project, ProjectReader
from tunnelopt.project.results import Result
from tunnelopt.web import project_files
from tunnelopt.web.documents import revived, stored
from tunnelopt.web.project_files import PLAN_FILE, PROJECT_FILE
from tunnelopt.web.records import Inputs, Json, Row
from tunnelopt.web.tasks import collected

CURVE_SECONDS = 20


def opened(inputs: Inputs, language: str = "en") -> Project:
    """The project that `inputs` make, written into the current folder. Raises all its problems."""
    project_files.write(project_files.files_of(inputs, language))
    reader, problems = ProjectReader(PROJECT_FILE, {}), list(project_files.own_problems(inputs))
    try:
        project = reader.read()
    except InputError as error:
        problems += error.problems
    if reader.config:
        problems += settings_problems(Path(PROJECT_FILE), reader.config, {})
    raise_any(problems)
    return project


def result_in(value: Json) -> Result:
    return revived(Result, value)[0]


def solve(inputs: Inputs, start: Json | None, baseline: Json | None) -> Json:
    """A plan for `inputs`: a re-plan if there is a `start`, shown against the `baseline`."""
    project = opened(inputs)
    with collected(_report_warning) as warnings, stoppable():
        result = tunnelopt.solve(
            project, start=result_in(start) if start else None, on_progress=_report
        )
    if baseline and project.tunnel.works.begun:
        result = replace(result, baseline=_as_agreed(baseline).faces)
    return _as_a_plan(result, warnings)


def price(inputs: Inputs, faces: Sequence[Row] | None, result: Json | None) -> Json:
    """The typed `faces`, or else those of an earlier `result`, priced on `inputs`."""
    project = opened(inputs)
    with collected(_report_warning) as warnings, stoppable():
        found = priced(project, faces, result)
    return _as_a_plan(found, warnings)


def priced(project: Project, faces: Sequence[Row] | None, result: Json | None) -> Result:
    """Price a plan on `project`. Faces that cannot be read break a rule, so they can be mended.

    Args:
        project: As it is now.
        faces: Typed faces, if they are not those of `result`.
        result: The plan itself, or the one that the faces were copied from. It says what was under
            way when it was made.
    """
    question = prepare(project, {"gap": False})
    plan: Any = Followed.of(result_in(result)) if result else Followed([])
    try:
        if faces is not None:
            Path(PLAN_FILE).write_bytes(project_files.table_text("plan", faces).encode())
            plan = replace(plan, faces=question.given_faces(PLAN_FILE))
        return evaluated(question, plan)
    except InputError as error:
        return Result(status="infeasible", broken_rules=error.problems)


def priced_alike(project: Project, result: Json, followed: Json | None) -> Result:
    """The faces of `result`, priced on `project` from where the plan `followed` has the works.

    On its own, each plan would count its own adits as begun and paid for.
    """
    if followed is None:
        return priced(project, None, result)
    question = prepare(project).following(result_in(followed))
    placed = place(question.problem.tunnel, question.given_faces(result_in(result)))
    if placed.outside:
        return rejected(question.problem, list(placed.outside))
    found = verdict(question.on(placed.tunnel), placed.plan, question.solver.seed)
    return replace(found, baseline=question.baseline(question.faces))


def forecast(inputs: Inputs, followed: Sequence[Json], baseline: Json | None) -> Json:
    """A forecast, with each face's lag behind the `baseline`.

    `followed` has the plan being followed and then those that it came from. Looking back to before
    it was made, the one of that time is forecast.
    """
    project, plans = opened(inputs), list(map(result_in, followed))
    status_day = project.tunnel.works.status_day
    plans += [Result(status="feasible", faces=one.baseline) for one in plans if one.baseline]
    plan = next((one for one in plans if (one.as_of_day or 0) <= status_day), None)
    agreed = _as_agreed(baseline) if baseline else None
    with collected(_report_warning) as warnings, stoppable():
        found = tunnelopt.forecast(project, plan, baseline=agreed)
    if plans and plan is not plans[0]:
        warnings.append(
            _("The plan being followed was made after this date, so the one before it is forecast.")
        )
    days = found.duration_days
    return {
        "value": stored(found, _lasting(warnings)),
        "day": found.as_of_day,
        "days": (days.p10, days.p50, days.p90),
        "chance": found.on_time_probability,
    }


def explain(inputs: Inputs, result: Json) -> Json:
    project = opened(inputs)
    with collected(_report_warning) as warnings, stoppable():
        found = tunnelopt.explain(project, result_in(result), on_progress=_report)
    return stored(found, _lasting(warnings))


def curve(inputs: Inputs, start: Json | None) -> Json:
    """The time-cost curve of `inputs`, with what the plan `start` has under way."""
    project, settings = opened(inputs), {"seconds": CURVE_SECONDS, "gap": False, "refine": False}
    if start:
        project = replace(project, tunnel=Followed.of(result_in(start)).on(project.tunnel))
    with stoppable():
        found = tunnelopt.frontier(project, settings=settings)
    points = [(plan.duration_days, plan.cost.total) for plan in found.plans if plan.cost]
    return {"points": points, "complete": found.complete}


def _as_agreed(baseline: Json) -> Result:
    """A plan that was priced only after the works began still has its days from before."""
    result = result_in(baseline)
    return (
        result
        if result.seed is not None
        else replace(result, faces=result.baseline or result.faces)
    )


def _as_a_plan(result: Result, warnings: Sequence[str]) -> Json:
    figures: Json = {"ok": result.ok, "days": result.duration_days, "as_of_day": result.as_of_day}
    figures["cost"] = result.cost.total if result.cost else None
    figures["adits"] = [adit.name for adit in result.adits]
    return {"value": stored(result, _lasting(warnings)), "figures": figures}


def _lasting(warnings: Sequence[str]) -> list[str]:
    """That the search was being compiled is news while it runs, and nothing to keep."""
    return [warning for warning in warnings if not warning.startswith("Compiling")]


def _report_warning(warning: str) -> None:
    tell({"note": warning})


def _report(progress: Any) -> None:
    tell(asdict(progress))
