"""Writing everything that `--out` gives."""

from __future__ import annotations

import logging
from collections.abc import Callable, Sequence
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from tunnelopt.common.files import prepare_folder, refuse_inputs, write_together
from tunnelopt.errors import InputError
from tunnelopt.messages import _
from tunnelopt.project.explanations import Explanation
from tunnelopt.project.forecasts import Forecast
from tunnelopt.project.reader import Project
from tunnelopt.project.results import Frontier, Result
from tunnelopt.report.formatting import LONGEST_DATED_DAYS, Formatter

if TYPE_CHECKING:
    from tunnelopt.report.scene import Scene
    from tunnelopt.report.study import ScheduleVariance, Study

log = logging.getLogger("tunnelopt")

# One folder has one report, so a plan's files and a forecast's give way to each other.
RESULT_FILES = FORECAST_FILES = EXPLANATION_FILES = (
    "result.json",
    "forecast.json",
    "explanation.json",
    "plan.csv",
    "plan.xlsx",
    "plan.xml",
    "tasks.csv",
    "forecast.xlsx",
    "diagram.svg",
    "diagram.png",
    "diagram.pdf",
    "diagram.dxf",
    "risk.json",
    "report.html",
)
FRONTIER_FILES = ("frontier.json", "frontier.csv", "frontier.svg", "frontier.png")
Contents = dict[str, str | bytes]
Answer = Result | Frontier | Forecast | Explanation


def write(
    project: Project, answer: Answer, target: Path, others: Callable[[], Contents]
) -> list[Path]:
    """Write an answer's JSON and its other files into a folder, all or none."""
    names = FRONTIER_FILES if isinstance(answer, Frontier) else RESULT_FILES
    refuse_inputs(target, names, project.inputs)
    prepare_folder(target, (), ())
    contents = _documents(answer)
    try:
        contents |= others()
    except InputError:
        raise
    except BaseException:
        # The answer is safe whatever befalls the pictures.
        _put(target, contents, names)
        raise
    return _put(target, contents, names)


def _documents(answer: Answer) -> Contents:
    if isinstance(answer, Explanation):
        return {"explanation.json": answer.to_json(), **_documents(answer.result)}
    names = {Frontier: "frontier.json", Forecast: "forecast.json"}
    return {names.get(type(answer), "result.json"): answer.to_json()}


def _put(folder: Path, contents: Contents, names: Sequence[str]) -> list[Path]:
    if earlier := write_together(folder, contents, names):
        places = {"folder": str(folder), "earlier": earlier.name}
        log.warning(
            _("{folder}: files left from an earlier run were moved to {earlier}.", **places)
        )
    return [folder / name for name in contents]


def result_files(project: Project, study: Study) -> Contents:
    from tunnelopt.report import diagram, page

    fmt, result = Formatter(project, tunnel=study.tunnel), study.result
    contents = {} if study.is_nearest_miss else _exports(fmt, study)
    if result.risk:
        contents["risk.json"] = result.risk.to_json()
    scene = diagram.plan_scene(fmt, study)
    return contents | _pictures(fmt, scene, partial(page.report_html, fmt, study))


def _pictures(fmt: Formatter, scene: Scene, page_around: Callable[[str], str]) -> Contents:
    from tunnelopt.report import dxf, figures, fonts, sheet

    signatures = fmt.texts(
        [_("Prepared by"), _("Checked by"), _("Approved by"), _("Revision and date")]
    )
    with figures.house_style():
        diagram = figures.painted(sheet.report_sheet(scene))
        inline, a3 = figures.inline_svg(diagram), sheet.a3_sheet(scene, signatures)
        page = page_around(inline)
        # Cutting a Chinese font down is slow, so the diagram shares the page's.
        font = fonts.font_face(page)
        contents: Contents = {
            "diagram.svg": figures.svg_file(inline, font),
            "diagram.png": figures.as_png(diagram),
            "diagram.pdf": figures.as_pdf(figures.painted(a3), scene.title),
            "report.html": figures.styled(page, font),
        }
    if find_spec("ezdxf"):
        contents["diagram.dxf"] = dxf.as_dxf(a3)
    return contents


def _exports(fmt: Formatter, study: Study) -> Contents:
    from tunnelopt.report import mspdi, network, spreadsheets, tasks

    contents: Contents = {"plan.csv": spreadsheets.plan_csv(fmt, study.result)}
    if (study.result.duration_days or 0) <= LONGEST_DATED_DAYS:
        entries = network.outline(tasks.tasks_of(fmt, study), study.tunnel.works.status_day)
        contents["plan.xlsx"] = spreadsheets.plan_workbook(fmt, study, entries)
        contents["plan.xml"] = mspdi.project_xml(fmt, entries, study.result.deadline_days)
        contents["tasks.csv"] = spreadsheets.tasks_csv(fmt, entries)
    else:
        log.warning(
            _("The plan takes over a century, so it has no workbook or XML. Check the rates.")
        )
    return contents


def forecast_files(
    project: Project, forecast: Forecast, progress: ScheduleVariance | None
) -> Contents:
    from tunnelopt.report import diagram, page, spreadsheets

    fmt = Formatter(project)
    contents: Contents = {"forecast.xlsx": spreadsheets.forecast_workbook(fmt, forecast, progress)}
    scene = diagram.forecast_scene(fmt, forecast, progress)
    return contents | _pictures(fmt, scene, partial(page.forecast_html, fmt, forecast, progress))


def frontier_files(project: Project, frontier: Frontier) -> Contents:
    from tunnelopt.report import charts, figures, spreadsheets

    fmt, deadline = Formatter(project), project.config.deadline_days
    points = [(plan.duration_days or 0.0, plan.cost.total) for plan in frontier.plans if plan.cost]
    with figures.house_style():
        figure = charts.time_cost_curve(fmt, points, complete=frontier.complete, deadline=deadline)
        return {
            "frontier.csv": spreadsheets.frontier_csv(fmt, frontier),
            "frontier.svg": figures.as_svg(figure),
            "frontier.png": figures.as_png(figure),
        }
