"""A plan as a CSV that reads back, as a flat table of tasks, and as a workbook."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from functools import partial
from typing import Any

from tunnelopt.messages import _
from tunnelopt.model.plan import Plan
from tunnelopt.model.profiles import unit_schedule
from tunnelopt.project.forecasts import Forecast
from tunnelopt.project.results import Frontier, Result
from tunnelopt.report import forecast_tables, monthly, tables
from tunnelopt.report.builds import adit_build
from tunnelopt.report.formatting import Formatter, Table
from tunnelopt.report.network import MINUTES, Entry, day_zero, own_chainages
from tunnelopt.report.progress_tables import (
    changes_table,
    gain_sentences,
    standings_table,
    status_sentence,
)
from tunnelopt.report.study import ScheduleVariance, Study
from tunnelopt.report.styles import COLOURS
from tunnelopt.report.waits import any_wait
from tunnelopt.tables.writing import Rows, csv_text, workbook_bytes

FACE_COLUMNS = ("from_m", "to_m", "mode", "access", "start_day", "finish_day", "float_days")
TASK_COLUMNS = {
    "id": _("ID"),
    "wbs": _("WBS"),
    "name": _("Task"),
    "start": _("Starts on"),
    "finish": _("Finishes on"),
    "start_chainage_m": _("Start chainage (m)"),
    "end_chainage_m": _("End chainage (m)"),
    "shape_code": _("Shape code"),
    "site": _("Site"),
    "tube": _("Tube"),
    "start_distance_m": _("Start distance (m)"),
    "end_distance_m": _("End distance (m)"),
    "crew": _("Crew"),
    "cost": _("Cost"),
    "predecessors": _("Predecessors"),
}


def plan_csv(fmt: Formatter, result: Result) -> str:
    """The faces of `result`, with every figure whole."""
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
            "tube": face.tube,
            "done_day": face.done_day if result.follow_on else None,
        }
        for face in result.faces
    )
    table = Table.of("", records)
    return csv_text([table.header, *table.rows])


def tasks_csv(fmt: Formatter, entries: Sequence[Entry]) -> str:
    """The tasks among `entries`. Its headers are the same in every language, for programs."""
    rows = (
        [f"{cell:%Y-%m-%d %H:%M}" if isinstance(cell, datetime) else cell for cell in row]
        for row in _tasks(fmt, entries).rows
    )
    return csv_text([list(TASK_COLUMNS), *rows])


def _tasks(fmt: Formatter, entries: Sequence[Entry]) -> Table:
    origin, rows = day_zero(fmt), []
    for entry in entries:
        if task := entry.task:
            links = (
                f"{uid}{kind}" + (f"{lag / MINUTES:+.7g}d" if lag else "")
                for uid, kind, lag in entry.predecessors
            )
            rows.append(
                [
                    entry.id,
                    entry.wbs,
                    entry.name,
                    *(origin + timedelta(minutes=one) for one in (entry.start, entry.finish)),
                    *(metres for metres, _text in own_chainages(fmt.tunnel.notation, task)),
                    task.shape,
                    task.group[0],
                    task.tube,
                    round(task.from_m, 3),
                    round(task.to_m, 3),
                    task.crew,
                    round(task.cost, 2),
                    "; ".join(links),
                ]
            )
    return fmt.grid(_("Tasks"), list(TASK_COLUMNS.values()), rows)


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


def plan_workbook(fmt: Formatter, study: Study, entries: Sequence[Entry]) -> bytes:
    """The plan of `study`, with its outline of tasks `entries`."""
    fmt, result = fmt.with_precision(), study.result
    by_month = monthly.monthly(fmt, study)
    months = monthly.months_table(fmt, by_month)
    sheets = [
        _summary(fmt, result),
        tables.faces_table(fmt, result),
        tables.adits_table(fmt, result),
        _units(fmt, study.plan),
        months,
    ]
    waits = any_wait(result.faces) or result.pilots or result.follow_on
    more = [
        monthly.sites_table(fmt, study, by_month),
        monthly.site_months_table(fmt, by_month),
        _tasks(fmt, entries),
        tables.follow_on_table(fmt, result),
        tables.pilots_table(fmt, result),
        tables.chain_table(fmt, result) if waits else None,
        standings_table(fmt, study.progress) if study.progress else None,
        changes_table(fmt, result),
    ]
    sheets += [table for table in more if table and table.rows]
    no_adits = [fmt.text(_("No adit is used."))]
    rows: dict[str, Rows] = {
        table.title: [table.header or no_adits, *table.rows] for table in sheets
    }
    return workbook_bytes(rows, finish=partial(_s_curve, fmt, months))


def _s_curve(fmt: Formatter, months: Table, book: Any) -> None:
    """A chart of the workbook's own, beside the table of months."""

    def series(column: int) -> dict[str, object]:
        title, last = months.title, len(months.rows)
        names, values = ([title, 1, at, last, at] for at in (0, column))
        return {"name": [title, 0, column], "categories": names, "values": values}

    spend, so_far = 2, 4
    chart, curve = book.add_chart({"type": "column"}), book.add_chart({"type": "line"})
    chart.add_series(series(spend) | {"fill": {"color": COLOURS[4]}, "gap": 20})
    curve.add_series(series(so_far) | {"line": {"color": COLOURS[0]}, "y2_axis": True})
    chart.combine(curve)
    chart.set_title({"name": fmt.text(_("S-curve of spend"))})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 860, "height": 420})
    book.get_worksheet_by_name(months.title).insert_chart(1, len(months.header) + 1, chart)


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
        (_("Adits"), sum(adit_build(fmt, adit).kind == "adit" for adit in result.adits)),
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
            _("Tube"): unit.tube,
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
