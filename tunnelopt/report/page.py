"""The HTML report: one file, with no script and nothing to fetch."""

import os
from collections.abc import Mapping, Sequence
from math import inf
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from tunnelopt import __version__
from tunnelopt.model.uncertainty.simulation import Simulation
from tunnelopt.project.forecasts import Forecast
from tunnelopt.project.reader import Project
from tunnelopt.project.results import Result
from tunnelopt.report import charts, forecast_tables, tables
from tunnelopt.report.crew_chart import crew_chart
from tunnelopt.report.figures import inline_svg
from tunnelopt.report.inputs import input_tables
from tunnelopt.report.progress_tables import (
    changes_table,
    gain_sentences,
    standings_table,
    status_sentence,
)
from tunnelopt.report.study import Progress, Study
from tunnelopt.report.voice import Voice
from tunnelopt.report.waits import any_wait


def report_html(say: Voice, project: Project, study: Study, diagram_svg: str) -> str:
    result, plan, scenarios = study.result, study.plan, study.scenarios
    pictures = [*_curve(say, result, study.curve)]
    if result.history and result.algorithm != "exact":
        pictures.append(inline_svg(charts.convergence(say, result)))
    risk_pictures = []
    if result.risk and scenarios:
        outcomes = Simulation(say.tunnel, plan).run(scenarios)
        costs = outcomes.cost + sum(result.extra_costs.values())
        scatter = charts.scatter(say, outcomes.duration, costs, result.deadline_days)
        percentiles, deadline = result.risk.duration_percentiles, result.risk.deadline_days
        finishing = charts.finishing_curve(say, percentiles, (50, 80, 95), deadline)
        risk_pictures = [inline_svg(scatter), inline_svg(finishing)]
    crews = None
    if any_wait(result.faces) or result.pilots or say.tunnel.waits:
        crews = inline_svg(crew_chart(say, result.faces, result.deadline_days))
    return _rendered(
        "report",
        say,
        project,
        study.progress,
        result.notes,
        result.solver,
        result=result,
        broken=not result.ok,
        headline=tables.headline(say, result),
        standing=tables.standing(say, result, nearest=study.is_nearest_miss),
        diagram=diagram_svg,
        gain=gain_sentences(say, result),
        changes=changes_table(say, result),
        faces=tables.faces_table(say, result),
        chain=tables.chain_table(say, result),
        crews=crews,
        adits=tables.adits_table(say, result),
        pilots=tables.pilots_table(say, result),
        cost=tables.cost_table(say, result),
        charts=pictures,
        risk_tables=tables.risk_tables(say, result.risk) if result.risk else [],
        risk_charts=risk_pictures,
    )


def forecast_html(
    say: Voice, project: Project, forecast: Forecast, progress: Progress | None, diagram_svg: str
) -> str:
    percentiles, deadline = forecast.duration_percentiles, forecast.deadline_days
    return _rendered(
        "forecast",
        say,
        project,
        progress,
        forecast.notes,
        {},
        broken=forecast.duration_days.p50 > (deadline or inf),
        headline=forecast_tables.headline(say, forecast),
        standing=forecast_tables.sentences(say, forecast),
        diagram=diagram_svg,
        tables=forecast_tables.tables_of(say, forecast),
        finishing=inline_svg(charts.finishing_curve(say, percentiles, (10, 50, 90), deadline)),
    )


def _rendered(
    template: str,
    say: Voice,
    project: Project,
    progress: Progress | None,
    notes: Sequence[str],
    solver: Mapping[str, Any],
    **parts: object,
) -> str:
    """A page from its own parts, and those that every page has."""
    loader = PackageLoader("tunnelopt.report", "")
    pages = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    folder = f"{project.path.parent}{os.sep}"
    return pages.get_template(f"{template}.html.j2").render(
        say=say,
        version=__version__,
        status=status_sentence(say) if progress else "",
        standings=standings_table(say, progress) if progress else None,
        notes=list(dict.fromkeys(text.replace(folder, "") for text in (*notes, *project.warnings))),
        inputs=input_tables(say, project, solver),
        **parts,
    )


def _curve(say: Voice, result: Result, points: list[charts.Point]) -> list[str]:
    if not points or result.cost is None or result.duration_days is None:
        return []
    plan = ((result.duration_days, result.cost.total), say("this_plan"))
    if nominal := result.nominal:
        plan = ((nominal.duration_days, nominal.cost), say("this_plan_nominal"))
    figure = charts.time_cost_curve(
        say, points, complete=True, deadline=result.deadline_days, plan=plan
    )
    return [inline_svg(figure)]
