"""Each job of the worker, as a call of the public API on the draft written out as a project."""

import json
import os
import shutil
import tempfile
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import tunnelopt
from tunnelopt.answers.forecast import forecast
from tunnelopt.common.document import restored
from tunnelopt.errors import InputError, raise_any
from tunnelopt.project.forecasts import Forecast
from tunnelopt.project.reader import Project
from tunnelopt.project.results import Result
from tunnelopt.report.spreadsheets import plan_csv
from tunnelopt.report.voice import Voice
from tunnelopt.search.search import Progress
from tunnelopt.tables.writing import csv_text
from tunnelopt.web import downloads
from tunnelopt.web.answer_views import forecast_view, plan_view
from tunnelopt.web.draft import PLAN_FILE, Draft
from tunnelopt.web.project_file import header_in
from tunnelopt.web.project_view import Opening

if TYPE_CHECKING:
    from tunnelopt.web.jobs import Line

Json = dict[str, Any]
OLD_PLAN = Path("old-plan.json")
TYPED_PLAN = Path("typed-plan.csv")
FACE_COLUMNS = ("from_m", "to_m", "mode", "not_before_day")
CURVE_SECONDS = 20


def warm_up() -> None:
    tunnelopt.catalogue()


def answer(job: Json, line: "Line") -> Json:
    if job.get("what") == "starter":
        return _handed_over(downloads.starter(), job)
    opening = Opening(Draft(**job["draft"]), job["language"])
    line.send(news={"project": opening.view()})
    if job["do"] == "read":
        return {}
    raise_any(opening.problems)
    assert opening.project
    try:
        return QUESTIONS[job["do"]](opening.project, job, line)
    except InputError as error:
        raise InputError(*map(opening.familiar, error.problems)) from None


def _solve(project: Project, job: Json, line: "Line") -> Json:
    def report(progress: Progress) -> None:
        line.send(news={"progress": asdict(progress)})

    with line.stoppable():
        result = tunnelopt.solve(project, start=_followed(job), on_progress=report)
    return {"document": result.to_json(), "view": plan_view(project, result, line.warnings)}


def _price(project: Project, job: Json, line: "Line") -> Json:
    plan = Path(PLAN_FILE) if job["faces"] is None else TYPED_PLAN
    if job["faces"] is not None:
        rows = [[face[column] for column in FACE_COLUMNS] for face in job["faces"]]
        header = header_in(project.tunnel.notation, FACE_COLUMNS)
        plan.write_bytes(csv_text([header, *rows]).encode())
    with line.stoppable():
        result = tunnelopt.evaluate(project, plan)
    if not result.faces:
        raise InputError(*result.broken_rules)
    return {"document": result.to_json(), "view": plan_view(project, result, line.warnings)}


def _forecast(project: Project, job: Json, line: "Line") -> Json:
    if job["do"] == "readings" and not project.tunnel.progress:
        return {}
    with line.stoppable():
        found = forecast(project, _followed(job))
    return {"document": found.to_json(), "view": forecast_view(project, found, line.warnings)}


def _curve(project: Project, job: Json, line: "Line") -> Json:
    with line.stoppable():
        found = tunnelopt.frontier(project, settings={"seconds": CURVE_SECONDS, "gap": False})
    points = [(plan.duration_days, plan.cost.total) for plan in found.plans if plan.cost]
    return {"points": points, "complete": found.complete}


def _download(project: Project, job: Json, line: "Line") -> Json:
    asked, document = (job["answer"] or {}).get("asked"), (job["answer"] or {}).get("document", "")
    if job["what"] == "forecast":
        found = restored(Forecast, json.loads(document), "The forecast")
        return _handed_over(downloads.output(project, found, "forecast"), job)
    result = restored(Result, json.loads(document), "The plan") if document else None
    if job["what"] != "project":
        return _handed_over(downloads.output(project, result, job["what"]), job)
    start = _followed(asked) if asked else None
    if start and start != OLD_PLAN:
        start = start.rename(OLD_PLAN.with_suffix(start.suffix))
    faces = plan_csv(Voice(project, "en"), result) if result and result.faces else None
    command = downloads.command_for(asked, document, start)
    return _handed_over(downloads.project_zip(project, command, faces), job)


def _followed(job: Json) -> Path | None:
    """The plan that the works have followed, as a file."""
    follow = job.get("follow") or {}
    if follow.get("result"):
        OLD_PLAN.write_bytes(follow["result"].encode())
        return OLD_PLAN
    return Path(PLAN_FILE) if follow.get("name") == "file" else None


def _handed_over(file: Path, job: Json) -> Json:
    descriptor, path = tempfile.mkstemp(dir=job["into"])
    os.close(descriptor)
    return {"path": shutil.copyfile(file, path)}


QUESTIONS: dict[str, Callable[[Project, Json, "Line"], Json]] = {
    "solve": _solve,
    "replan": _solve,
    "price": _price,
    "readings": _forecast,
    "forecast": _forecast,
    "curve": _curve,
    "download": _download,
}
