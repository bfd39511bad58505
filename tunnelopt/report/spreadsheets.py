"""A plan as a CSV that reads back, and as a workbook."""

from collections.abc import Iterator
from datetime import date
from itertools import accumulate, count

from tunnelopt.messages import _
from tunnelopt.model.plan import Plan
from tunnelopt.model.profiles import by_period, unit_schedule
from tunnelopt.project.forecasts import Forecast
from tunnelopt.project.results import Frontier, Result
from tunnelopt.report import forecast_tables, tables
from tunnelopt.report.formatting import Formatter
from tunnelopt.report.progress_tables import (
    changes_table,
    gain_sentences,
    standings_table,
    status_sentence,
)
from tunnelopt.report.study import ScheduleVariance, Study
from tunnelopt.report.tables import Table
from tunnelopt.report.waits import any_wait
from tunnelopt.tables.writing import csv_text, workbook_bytes

FACE_COLUMNS = ("from_m", "to_m", "mode", "access", "start_day", "finish_day", "float_days")


def plan_csv(fmt: Formatter, result: Result) -> str:
    place = fmt.tunnel.notation.format
    records = (
        {
            **{column: getattr(face, column) for column in FACE_COLUMNS},
            "stretch": f"{place(face.from_m)} to {place(face.to_m)}",
            "start_date": fmt.date(face.start_day),
            "finish_date": fmt.date(face.finish_day),
            "crew": face.crew,
            "waits_for": face.waits_for,
            "not_before_day": face.not_before_day,
        }
        for face in result.faces
    )
    table = fmt.table("", records)
    return csv_text([table.header, *table.rows])


def frontier_csv(fmt: Formatter, frontier: Frontier) -> str:
    """Its headers are the same in every language, for programs."""
    header = ["duration_days", "cost", "adits", "faces", "days_saved", "cost_per_day_saved"]
    rows = [
        [
            float(cell) if isinstance(cell, float) else cell
            for cell in row
            if not isinstance(cell, date)
        ]
        for row in tables.frontier_table(fmt, frontier.plans).rows
    ]
    return csv_text([header, *(row + [""] * (len(header) - len(row)) for row in rows)])


def plan_workbook(fmt: Formatter, study: Study) -> bytes:
    fmt, result, plan = fmt.with_precision(), study.result, study.plan
    sheets = [
        _summary(fmt, result),
        tables.faces_table(fmt, result),
        tables.adits_table(fmt, result),
        _units(fmt, plan),
        _months(fmt, result, plan),
    ]
    more = [
        tables.pilots_table(fmt, result),
        tables.chain_table(fmt, result) if any_wait(result.faces) or result.pilots else None,
        standings_table(fmt, study.progress) if study.progress else None,
        changes_table(fmt, result),
    ]
    sheets += [table for table in more if table and table.rows]
    return workbook_bytes(
        {t.title: [t.header or [fmt.text(_("No adit is used."))], *t.rows] for t in sheets}
    )


def forecast_workbook(
    fmt: Formatter, forecast: Forecast, progress: ScheduleVariance | None
) -> bytes:
    rows: list[list[object]] = [list(line) for line in forecast_tables.headline(fmt, forecast)]
    rows += [[_("Notes"), note] for note in forecast_tables.sentences(fmt, forecast)]
    sheets = [fmt.grid(_("Forecast"), [_("Item"), _("Value")], rows)]
    sheets += forecast_tables.tables_of(fmt, forecast)
    if progress:
        sheets[0].rows.append([fmt.text(_("Status")), status_sentence(fmt)])
        sheets.append(standings_table(fmt, progress))
    return workbook_bytes({t.title: [t.header, *t.rows] for t in sheets if t.rows})


def _summary(fmt: Formatter, result: Result) -> Table:
    cost, duration = tables.headline_names(fmt, result)
    lines: list[tuple[str, object]] = [
        (_("Project"), fmt.config.name),
        *((_("Status"), sentence) for sentence in tables.standing(fmt, result)),
        *((_("What changed"), sentence) for sentence in gain_sentences(fmt, result)),
        (_("Status day"), fmt.tunnel.works.status_day if fmt.tunnel.works.begun else None),
        (_("Algorithm"), result.algorithm),
        (cost, result.cost and result.cost.total),
        (_("{text} ({note})", text=duration, note=_("days")), result.duration_days),
        (_("Deadline (days)"), result.deadline_days),
        (_("Budget"), result.budget),
        (_("Start date"), fmt.config.start_date),
        (_("Finish date"), fmt.date(result.duration_days or 0)),
        (_("Adits"), len(result.adits)),
        (_("Faces"), len(result.faces)),
    ]
    parts = tables.cost_table(fmt, result)
    rows = [[name, value] for name, value in lines if value not in (None, "")]
    rows += [[], [*parts.header[:2]], *(row[:2] for row in parts.rows)]
    return fmt.grid(_("Summary"), [_("Item"), _("Value")], rows)


def _units(fmt: Formatter, plan: Plan) -> Table:
    records = (
        {
            _("Face"): unit.face + 1,
            **tables.stretch(fmt, unit.from_m, unit.to_m),
            _("Length (m)"): abs(unit.to_m - unit.from_m),
            _("Grade"): unit.grade,
            _("Mode"): fmt.tunnel.modes[plan[unit.face][2]],
            **tables.timing(fmt, unit.start_day, unit.finish_day),
            fmt.priced(_("Crew and material")): unit.cost,
        }
        for unit in unit_schedule(fmt.tunnel, plan)
    )
    return fmt.table(_("Units"), records)


def _months(fmt: Formatter, result: Result, plan: Plan) -> Table:
    duration = max(face.finish_day for face in result.faces) + fmt.tunnel.finishing_days
    months: list[tuple[object, float]] = []
    for month in _month_ends(fmt):
        if month[1] > fmt.tunnel.works.status_day:
            months.append(month)
        if month[1] >= duration:
            break
    extra = sum(result.extra_costs.values())
    periods = by_period(fmt.tunnel, plan, [end for _name, end in months], extra)
    metres, spend = zip(*periods, strict=True)
    columns = (
        [name for name, _end in months],
        metres,
        spend,
        accumulate(metres),
        accumulate(spend),
    )
    header = [_("Month"), _("Metres"), fmt.priced(_("Spend")), _("Metres so far")]
    rows = [list(row) for row in zip(*columns, strict=True)]
    return fmt.grid(_("Months"), [*header, fmt.priced(_("Spend so far"))], rows)


def _month_ends(fmt: Formatter) -> Iterator[tuple[object, float]]:
    """Calendar months if there is a start date, and otherwise numbered ones."""
    start = fmt.config.start_date
    for number in count(1):
        if start:
            year, month = divmod(12 * start.year + start.month + number - 2, 12)
            end = date(year + (month == 11), (month + 1) % 12 + 1, 1)
            yield f"{year}-{month + 1:02}", (end - start).days
        else:
            yield number, number * fmt.config.days_per_month
