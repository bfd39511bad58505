"""Writing everything that `--out` gives."""

import logging
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from tunnelopt.common.files import prepare_folder, refuse_inputs, write_together
from tunnelopt.errors import InputError
from tunnelopt.project.forecasts import Forecast
from tunnelopt.project.reader import Project
from tunnelopt.project.results import Frontier, Result
from tunnelopt.report.study import Progress, Study
from tunnelopt.report.voice import LONGEST_DATED_DAYS, Voice

if TYPE_CHECKING:
    from matplotlib.figure import Figure

log = logging.getLogger("tunnelopt")

# One folder has one report, so a plan's files and a forecast's give way to each other.
RESULT_FILES = FORECAST_FILES = (
    "result.json",
    "forecast.json",
    "plan.csv",
    "plan.xlsx",
    "plan.xml",
    "forecast.xlsx",
    "diagram.svg",
    "diagram.png",
    "risk.json",
    "report.html",
)
FRONTIER_FILES = ("frontier.json", "frontier.csv", "frontier.svg", "frontier.png")
Contents = dict[str, str | bytes]
Answer = Result | Frontier | Forecast


def write(
    project: Project, answer: Answer, target: Path, others: Callable[[], Contents]
) -> list[Path]:
    """Write an answer's JSON and its other files into a folder, all or none."""
    names = FRONTIER_FILES if isinstance(answer, Frontier) else RESULT_FILES
    refuse_inputs(target, names, project.inputs)
    prepare_folder(target, (), ())
    name = "forecast.json" if isinstance(answer, Forecast) else names[0]
    contents: Contents = {name: answer.to_json()}
    try:
        contents |= others()
    except InputError:
        raise
    except BaseException:
        # The answer is safe whatever befalls the pictures.
        _put(target, contents, names)
        raise
    return _put(target, contents, names)


def _put(folder: Path, contents: Contents, names: Sequence[str]) -> list[Path]:
    if earlier := write_together(folder, contents, names):
        log.warning("%s: files left from an earlier run were moved to %s.", folder, earlier.name)
    return [folder / name for name in contents]


def result_files(project: Project, study: Study) -> Contents:
    from tunnelopt.report import diagram, figures, page

    say, result = Voice(project, tunnel=study.tunnel), study.result
    contents = {} if study.is_nearest_miss else _exports(say, study)
    if result.risk:
        contents["risk.json"] = result.risk.to_json()
    with figures.house_style():
        figure = diagram.time_chainage(say, study)
        return contents | _pictured(figure, partial(page.report_html, say, project, study))


def _pictured(diagram: "Figure", page_around: Callable[[str], str]) -> Contents:
    from tunnelopt.report import figures, fonts

    inline = figures.inline_svg(diagram)
    page = page_around(inline)
    # Cutting a Chinese font down is slow, so the diagram shares the page's.
    font = fonts.font_face(page)
    return {
        "diagram.svg": figures.svg_file(inline, font),
        "diagram.png": figures.as_png(diagram),
        "report.html": figures.styled(page, font),
    }


def _exports(say: Voice, study: Study) -> Contents:
    from tunnelopt.report import mspdi, spreadsheets

    contents: Contents = {"plan.csv": spreadsheets.plan_csv(say, study.result)}
    if (study.result.duration_days or 0) <= LONGEST_DATED_DAYS:
        contents["plan.xlsx"] = spreadsheets.plan_workbook(say, study)
        contents["plan.xml"] = mspdi.project_xml(say, study.result, study.plan)
    else:
        log.warning("The plan takes over a century, so it has no workbook or XML. Check the rates.")
    return contents


def forecast_files(project: Project, forecast: Forecast, progress: Progress | None) -> Contents:
    from tunnelopt.report import figures, page, spreadsheets
    from tunnelopt.report.forecast_diagram import forecast_diagram

    say = Voice(project)
    contents: Contents = {"forecast.xlsx": spreadsheets.forecast_workbook(say, forecast, progress)}
    with figures.house_style():
        figure = forecast_diagram(say, forecast, progress)
        return contents | _pictured(
            figure, partial(page.forecast_html, say, project, forecast, progress)
        )


def frontier_files(project: Project, frontier: Frontier) -> Contents:
    from tunnelopt.report import charts, figures, spreadsheets

    say, deadline = Voice(project), project.config.deadline_days
    points = [(plan.duration_days or 0.0, plan.cost.total) for plan in frontier.plans if plan.cost]
    with figures.house_style():
        figure = charts.time_cost_curve(say, points, complete=frontier.complete, deadline=deadline)
        return {
            "frontier.csv": spreadsheets.frontier_csv(say, frontier),
            "frontier.svg": figures.as_svg(figure),
            "frontier.png": figures.as_png(figure),
        }
