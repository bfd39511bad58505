"""The HTML report: one file, with no script and nothing to fetch."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import inf

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from tunnelopt import __version__
from tunnelopt.messages import _
from tunnelopt.model.uncertainty.simulation import Simulation
from tunnelopt.project.explanations import Explanation
from tunnelopt.project.forecasts import Forecast
from tunnelopt.report import (
    charts,
    forecast_tables,
    monthly,
    monthly_charts,
    progress_tables,
    tables,
)
from tunnelopt.report.crew_chart import crew_chart
from tunnelopt.report.figures import inline_svg
from tunnelopt.report.formatting import LONGEST_DATED_DAYS, Formatter, Table
from tunnelopt.report.inputs import input_tables, search_table
from tunnelopt.report.monthly import Monthly
from tunnelopt.report.study import ScheduleVariance, Study
from tunnelopt.report.waits import any_wait, end_day


@dataclass(frozen=True)
class Picture:
    svg: str
    wide: bool = False


@dataclass(frozen=True)
class Help:
    """A line on how to read what stands above it."""

    text: str


Part = str | list[str] | Help | Table | Picture
"""A string is a paragraph, and a list has bullets."""


@dataclass(frozen=True)
class Section:
    """A table with no rows is left out, and so is a section that then holds nothing."""

    id: str
    title: str
    parts: Sequence[Part]


def report_html(fmt: Formatter, study: Study, diagram_svg: str) -> str:
    """The report of the plan in `study`, around its diagram."""
    result = study.result
    search = [search_table(fmt, result)]
    by_month = monthly.monthly(fmt, study) if end_day(result) <= LONGEST_DATED_DAYS else None
    return _rendered(
        fmt,
        tables.headline(fmt, result),
        tables.standing(fmt, result, nearest=study.is_nearest_miss),
        not result.ok,
        [*_opening(fmt, diagram_svg, study.progress), *_plan_sections(fmt, study, by_month)],
        [*result.notes, *(study.explanation.notes if study.explanation else ())],
        [
            *([_months(fmt, by_month)] if by_month else []),
            Section("search", search[0].title, [*search, *_convergence(fmt, study)]),
        ],
    )


def forecast_html(
    fmt: Formatter, forecast: Forecast, progress: ScheduleVariance | None, diagram_svg: str
) -> str:
    """The report of `forecast`, around its diagram."""
    percentiles, deadline = forecast.duration_percentiles, forecast.deadline_days
    curve = _picture(charts.finishing_curve(fmt, percentiles, (10, 50, 90), deadline))
    parts: list[Part] = [
        *forecast_tables.tables_of(fmt, forecast),
        *([curve] if forecast.faces else []),
    ]
    return _rendered(
        fmt,
        forecast_tables.headline(fmt, forecast),
        forecast_tables.sentences(fmt, forecast),
        forecast.duration_days.p50 > (deadline or inf),
        [*_opening(fmt, diagram_svg, progress), Section("forecast", _("Forecast"), parts)],
        forecast.notes,
    )


def _picture(figure: Figure, *, wide: bool = False) -> Picture:
    return Picture(inline_svg(figure), wide)


def _listing(name: str, table: Table, help_text: str = "") -> Section:
    return Section(
        name, table.title, [table, *([Help(help_text)] if help_text and table.rows else [])]
    )


def _opening(fmt: Formatter, svg: str, progress: ScheduleVariance | None) -> Iterator[Section]:
    yield Section("diagram", _("Time-chainage diagram"), [Picture(svg, wide=True)])
    if progress:
        help_text = _(
            "A minus sign means behind. Pace is over about the last 90 days. A face that no "
            "baseline plan has is set against its planned rates, from the first day that it could "
            "have started."
        )
        yield _listing("progress", progress_tables.standings_table(fmt, progress), help_text)


def _plan_sections(fmt: Formatter, study: Study, by_month: Monthly | None) -> Iterator[Section]:
    result = study.result
    if gain := progress_tables.gain_sentences(fmt, result):
        changes = progress_tables.changes_table(fmt, result)
        yield Section("changes", changes.title, [" ".join(gain), changes])
    help_text = _(
        "Forward is towards the exit. Float is how much later a face could finish without "
        "lengthening the project."
    )
    yield _listing("faces", tables.faces_table(fmt, result), help_text)
    yield _listing("follow-on", tables.follow_on_table(fmt, result))
    yield _listing("chain", tables.chain_table(fmt, result))
    if any_wait(result.faces) or result.pilots or fmt.tunnel.waits:
        chart = _picture(crew_chart(fmt, result.faces, result.deadline_days), wide=True)
        help_text = _("Each bar is a face, numbered as in the table of faces.")
        yield Section("crews", _("Crews"), [chart, Help(help_text)])
    if result.adits or fmt.tunnel.works.begun:
        yield _listing("adits", tables.adits_table(fmt, result))
    else:
        yield Section("adits", _("Adits"), [_("No adit is used.")])
    yield _listing("pilots", tables.pilots_table(fmt, result))
    if by_month:
        sites = monthly.sites_table(fmt, study, by_month)
        chart = _picture(monthly_charts.resources(fmt, by_month), wide=True)
        yield Section("sites", sites.title, [sites, chart])
    cost = tables.cost_table(fmt, result)
    s_curve = [_picture(monthly_charts.s_curve(fmt, by_month))] if by_month else []
    yield Section("cost", cost.title, [cost, *s_curve, *_curve(fmt, study)])
    if study.explanation:
        yield _explanation(fmt, study.explanation)
    if result.risk:
        spread, *others = tables.risk_tables(fmt, result.risk)
        yield Section("risk", spread.title, [spread, *_risk_charts(fmt, study), *others])


def _months(fmt: Formatter, by_month: Monthly) -> Section:
    help_text = _(
        "Faces and crews are the most at one time in the month. A crew counts from its arrival, "
        "and a face from the end of its set-up. All figures are at nominal rates."
    )
    listed = [monthly.months_table(fmt, by_month), *monthly.site_columns_tables(fmt, by_month)]
    return Section("months", listed[0].title, [Help(help_text), *listed])


def _explanation(fmt: Formatter, explanation: Explanation) -> Section:
    from tunnelopt.report import explanation_tables
    from tunnelopt.report.tornado import tornado

    parts: list[Part] = [explanation_tables.sentences(fmt, explanation)]
    sensitivities = explanation_tables.sensitivities_table(fmt, explanation)
    for table in explanation_tables.tables_of(fmt, explanation):
        if table == sensitivities:
            parts.append(_picture(tornado(fmt, explanation, "cost"), wide=True))
            parts.append(_picture(tornado(fmt, explanation, "duration_days"), wide=True))
            help_text = _(
                "A held plan keeps its faces, and is priced even if it is late. The charts show "
                "the inputs that matter most, and the table has them all."
            )
            parts.append(Help(help_text))
        parts.append(table)
    return Section("explanation", _("Why this plan"), parts)


def _curve(fmt: Formatter, study: Study) -> Iterator[Picture]:
    result, deadline = study.result, study.result.deadline_days
    if study.curve and result.cost and result.duration_days is not None:
        plan = ((result.duration_days, result.cost.total), _("This plan"))
        if nominal := result.nominal:
            plan = ((nominal.duration_days, nominal.cost), _("This plan at nominal rates"))
        yield _picture(
            charts.time_cost_curve(fmt, study.curve, complete=True, deadline=deadline, plan=plan)
        )


def _convergence(fmt: Formatter, study: Study) -> Iterator[Picture]:
    result = study.result
    if result.history and result.algorithm != "exact" and result.status != "optimal":
        yield _picture(charts.convergence(fmt, result))


def _risk_charts(fmt: Formatter, study: Study) -> Iterator[Picture]:
    result = study.result
    if result.risk and study.scenarios:
        outcomes = Simulation(fmt.tunnel, study.plan).run(study.scenarios)
        costs = outcomes.cost + sum(result.extra_costs.values())
        yield _picture(charts.scatter(fmt, outcomes.duration, costs, result.deadline_days))
        percentiles, deadline = result.risk.duration_percentiles, result.risk.deadline_days
        yield _picture(charts.finishing_curve(fmt, percentiles, (50, 80, 95), deadline))


def _rendered(
    fmt: Formatter,
    headline: list[tuple[str, str]],
    sentences: list[str],
    broken: bool,
    sections: list[Section],
    notes: Sequence[str],
    appendices: Sequence[Section] = (),
) -> str:
    """A page from an answer's own parts, and those that every page has."""
    project = fmt.project
    # A report is passed on, and its author's folders are their own.
    folder = f"{project.path.parent}{os.sep}"
    said = (text.replace(folder, "") for text in fmt.texts((*notes, *project.warnings)))
    units = Help(_("In metres, days and single units of money, after conversion."))
    sections = [
        *sections,
        Section("notes", _("Notes"), [list(dict.fromkeys(said))]),
        *appendices,
        Section("inputs", _("Inputs as read"), [units, *input_tables(fmt, project)]),
    ]
    if fmt.tunnel.works.begun:
        sentences = [*sentences, progress_tables.status_sentence(fmt)]
    shown = [
        Section(one.id, fmt.text(one.title), parts)
        for one in sections
        if (parts := [part for part in one.parts if getattr(part, "rows", part)])
    ]
    loader = PackageLoader("tunnelopt.report", "")
    pages = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    return pages.get_template("page.html.j2").render(
        fmt=fmt,
        version=__version__,
        headline=headline,
        sentences=sentences,
        broken=broken,
        sections=shown,
    )
