"""A plan as a CSV that reads back, and as a workbook."""

from collections.abc import Iterator
from datetime import date
from itertools import accumulate, count

from tunnelopt.model.plan import Plan
from tunnelopt.model.profiles import by_period, unit_schedule
from tunnelopt.project.forecasts import Forecast
from tunnelopt.project.results import Frontier, Result
from tunnelopt.report import forecast_tables, tables
from tunnelopt.report.progress_tables import (
    changes_table,
    gain_sentences,
    standings_table,
    status_sentence,
)
from tunnelopt.report.study import Progress, Study
from tunnelopt.report.tables import Table
from tunnelopt.report.voice import Voice
from tunnelopt.report.waits import any_wait
from tunnelopt.tables.writing import csv_text, workbook_bytes

FACE_COLUMNS = ("from_m", "to_m", "mode", "access", "start_day", "finish_day", "float_days")


def plan_csv(say: Voice, result: Result) -> str:
    place = say.tunnel.notation.format
    records = (
        {
            **{column: getattr(face, column) for column in FACE_COLUMNS},
            "stretch": f"{place(face.from_m)} to {place(face.to_m)}",
            "start_date": say.date(face.start_day),
            "finish_date": say.date(face.finish_day),
            "crew": face.crew,
            "waits_for": face.waits_for,
            "not_before_day": face.not_before_day,
        }
        for face in result.faces
    )
    table = Table.of("", records)
    return csv_text([table.header, *table.rows])


def frontier_csv(say: Voice, frontier: Frontier) -> str:
    """Its headers are the same in every language, for programs."""
    header = ["duration_days", "cost", "adits", "faces", "days_saved", "cost_per_day_saved"]
    rows = [
        [
            float(cell) if isinstance(cell, float) else cell
            for cell in row
            if not isinstance(cell, date)
        ]
        for row in tables.frontier_table(say, frontier.plans).rows
    ]
    return csv_text([header, *(row + [""] * (len(header) - len(row)) for row in rows)])


def plan_workbook(say: Voice, study: Study) -> bytes:
    result, plan = study.result, study.plan
    sheets = [
        _summary(say, result),
        tables.faces_table(say, result),
        tables.adits_table(say, result),
        _units(say, plan),
        _months(say, result, plan),
    ]
    more = [
        tables.pilots_table(say, result),
        tables.chain_table(say, result) if any_wait(result.faces) or result.pilots else None,
        standings_table(say, study.progress) if study.progress else None,
        changes_table(say, result),
    ]
    sheets += [table for table in more if table and table.rows]
    return workbook_bytes({t.title: [t.header or [say("no_adits")], *t.rows] for t in sheets})


def forecast_workbook(say: Voice, forecast: Forecast, progress: Progress | None) -> bytes:
    rows: list[list[object]] = [list(line) for line in forecast_tables.headline(say, forecast)]
    rows += [[say("notes"), note] for note in forecast_tables.sentences(say, forecast)]
    sheets = [Table(say("forecast"), [say("item"), say("value")], rows)]
    sheets += forecast_tables.tables_of(say, forecast)
    if progress:
        rows.append([say("status"), status_sentence(say)])
        sheets.append(standings_table(say, progress))
    return workbook_bytes({t.title: [t.header, *t.rows] for t in sheets if t.rows})


def _summary(say: Voice, result: Result) -> Table:
    cost, duration, *_ = (name for name, _ in tables.headline(say, result))
    lines: list[tuple[str, object]] = [
        (say("project"), say.config.name),
        *((say("status"), sentence) for sentence in tables.standing(say, result)),
        *((say("changes"), sentence) for sentence in gain_sentences(say, result)),
        (say("status_day"), say.tunnel.works.status_day if say.tunnel.works.begun else None),
        (say("algorithm"), result.algorithm),
        (cost, result.cost and result.cost.total),
        (f"{duration} ({say('days', days='').strip()})", result.duration_days),
        (say("deadline_days"), result.deadline_days),
        (say("budget"), result.budget),
        (say("start_date"), say.config.start_date),
        (say("finish_date"), say.date(result.duration_days or 0)),
        (say("adits"), len(result.adits)),
        (say("faces"), len(result.faces)),
    ]
    parts = tables.cost_table(say, result)
    rows = [[name, value] for name, value in lines if value not in (None, "")]
    rows += [[], [*parts.header[:2]], *(row[:2] for row in parts.rows)]
    return Table(say("summary"), [say("item"), say("value")], rows)


def _units(say: Voice, plan: Plan) -> Table:
    records = (
        {
            say("face"): unit.face + 1,
            **tables.stretch(say, unit.from_m, unit.to_m),
            say("length_m"): abs(unit.to_m - unit.from_m),
            say("grade"): unit.grade,
            say("mode"): say.tunnel.modes[plan[unit.face][2]],
            **tables.timing(say, unit.start_day, unit.finish_day),
            say.priced("unit_cost"): unit.cost,
        }
        for unit in unit_schedule(say.tunnel, plan)
    )
    return Table.of(say("units"), records)


def _months(say: Voice, result: Result, plan: Plan) -> Table:
    duration = max(face.finish_day for face in result.faces) + say.tunnel.finishing_days
    months: list[tuple[object, float]] = []
    for month in _month_ends(say):
        if month[1] > say.tunnel.works.status_day:
            months.append(month)
        if month[1] >= duration:
            break
    extra = sum(result.extra_costs.values())
    periods = by_period(say.tunnel, plan, [end for _, end in months], extra)
    metres, spend = zip(*periods, strict=True)
    columns = ([name for name, _ in months], metres, spend, accumulate(metres), accumulate(spend))
    header = [say("month"), say("metres"), say.priced("spend"), say("metres_so_far")]
    rows = [list(row) for row in zip(*columns, strict=True)]
    return Table(say("months"), [*header, say.priced("spend_so_far")], rows)


def _month_ends(say: Voice) -> Iterator[tuple[object, float]]:
    """Calendar months if there is a start date, and otherwise numbered ones."""
    start = say.config.start_date
    for number in count(1):
        if start:
            year, month = divmod(12 * start.year + start.month + number - 2, 12)
            end = date(year + (month == 11), (month + 1) % 12 + 1, 1)
            yield f"{year}-{month + 1:02}", (end - start).days
        else:
            yield number, number * say.config.days_per_month
