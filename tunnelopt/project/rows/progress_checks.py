"""Readings that could be read, but are more likely a slip than true."""

import re
from collections.abc import Mapping, Sequence
from datetime import date
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

from tunnelopt.common.notation import plain
from tunnelopt.common.tolerances import MILLIMETRE
from tunnelopt.errors import Doubt
from tunnelopt.messages import _
from tunnelopt.model.inputs import Advance, Ground
from tunnelopt.project.rows.progress_log import MEASURES, ROUNDING_M, metres_in, source_of
from tunnelopt.project.vocabulary import is_not_advance, mentions
from tunnelopt.tables.doubts import Query, ignoring, query
from tunnelopt.tables.layout.naming import is_remarks
from tunnelopt.tables.table import Record, Table
from tunnelopt.tables.values.numbers import figure_in
from tunnelopt.tables.vocabulary import WORDS as TABLE_WORDS
from tunnelopt.tables.vocabulary import folded

# Just under ten, so that a slipped decimal point is caught at a face that is a little slow.
ABSURD_PACE = 9
PERIODS = {"day": 1, "week": 7, "month": 30}
YEAR = 365
LATE_START_DAYS = 90


class Reading(NamedTuple):
    row: Advance
    record: Record


def period_days(table: Table, days: Sequence[float]) -> float:
    """How long the period of `period_m` is: by its header, or else by a face's dates."""
    header = table.headers.get("period_m", "")
    named = [length for word, length in PERIODS.items() if mentions(word, header)]
    return named[-1] if named else median_low([b - a for a, b in pairwise(days)] or [1])


def check_periods_alone(table: Table, rows: Sequence[tuple[float, Record]], period: float) -> None:
    """Where a face's metres are only added up, look for signs that the sum is not the whole."""
    read = [(day, r, m) for day, r in rows if (m := metres_in(r, "period_m")) is not None]
    header = table.headers.get("period_m", "")
    steps = list(pairwise(read))
    for origin, text in table.titles if "opening_m" not in rows[0][1].values else ():
        if re.search(
            rf"(?:{TABLE_WORDS.pattern('rows', 'carried').pattern})\D{{0,9}}[\d.,]+ ?[m米]",
            folded(text),
        ):
            table.problems.append(
                _(
                    "{origin}: '{text}' gives metres from before the first row. Put them in a row "
                    "'Brought forward', under {header}, and delete the note.",
                    origin=origin,
                    text=text[:60],
                    header=header,
                )
            )
    if any(mentions(word, header) for word in ("week", "month")):
        gaps = [(b[0] - a[0], b[1]) for a, b in pairwise(rows) if a[0] >= 0]
        if skipped := next((pair for pair in gaps if pair[0] >= 1.8 * period), None):
            table.warnings.append(
                _(
                    "{origin}: the face has no row for {skipped} days before this one, and only "
                    "what is under {header} is added up. Add any missing rows.",
                    origin=skipped[1].origin,
                    skipped=plain(skipped[0]),
                    header=header,
                )
            )
        close = [(a, b) for a, b in steps if 0 < b[0] - a[0] < period / 3]
        rising = sum(b[2] > a[2] for a, b in close)
        if rising > 1 and rising >= 0.75 * len(close) and not source_of(table).add_up:
            table.problems.append(
                Doubt(
                    _(
                        "{place} may hold the row before it, which is in the same period. Give "
                        "each row its own metres, or metres to date.",
                        place=table.at(close[0][1][1], "period_m"),
                    ),
                    [table.kind.choice(_("they all count"), "add_up", True)],
                )
            )
    for title in dict.fromkeys(table.ignored) if read else ():
        if is_remarks(title) or title in table.source.ignore or is_not_advance(title):
            continue
        if _is_a_running_total(title, [(record, metres) for _day, record, metres in read]):
            table.problems.append(
                Doubt(
                    _(
                        "{where}: '{title}' grows by the metres under {header}, so it may give "
                        "the metres to date. Head it driven_m if it does.",
                        where=table.where,
                        title=title,
                        header=header,
                    ),
                    [
                        table.kind.choice(title, "columns.driven_m", title),
                        ignoring(table.kind, table.source, title),
                    ],
                )
            )


def check_first_period(table: Table, rows: Sequence[tuple[float, Record]], period: float) -> None:
    """A portal's log of periods alone that begins late may lack the metres before it."""
    day, first = rows[0]
    if day > LATE_START_DAYS + period and "opening_m" not in first.values:
        table.warnings.append(
            _(
                "{origin}: the face's first row is on day {day}, and it is taken to have driven "
                "nothing before that period. If it had, add a row 'Brought forward' above.",
                origin=first.origin,
                day=plain(day),
            )
        )


def _is_a_running_total(title: str, rows: list[tuple[Record, float]]) -> bool:
    """One that begins above zero: from row to row, or as another column and the period."""
    own = [figure_in(record.others.get(title, "")) for record, _metres in rows]
    totals = [(total, *row) for total, row in zip(own, rows, strict=True) if total is not None]
    if len(totals) < len(rows) or totals[0][0] <= totals[0][2] + ROUNDING_M:
        return False
    if len({metres for _record, metres in rows}) > 1:
        return all(abs(b[0] - a[0] - b[2]) < ROUNDING_M / 5 for a, b in pairwise(totals))
    total, record, metres = totals[0]
    earlier = (figure_in(text) for other, text in record.others.items() if other != title)
    return metres > 0 and any(x and abs(x + metres - total) < ROUNDING_M / 5 for x in earlier)


def query_paces(
    table: Table,
    readings: Sequence[Reading],
    ground: Sequence[Ground],
    rates: Mapping[tuple[str, str], float],
) -> None:
    """Query each reading that is far ahead of its face's planned rate in that ground."""
    slowest = min(filter(None, rates.values()), default=1)
    last: dict[tuple[float, bool, str], Advance] = {}
    queries = []
    for row, record in readings:
        if abs(row.at_m - row.from_m) <= MILLIMETRE:
            continue  # With no metres it does not say which of an adit's faces it is.
        face = (row.from_m, row.at_m > row.from_m, row.pilot)
        before = last.get(face, Advance(0, row.from_m, row.from_m))
        last[face] = row
        low, high = sorted((before.at_m, row.at_m))
        days = max(row.day - before.day, 1)
        if not row.day or high - low <= ABSURD_PACE * slowest * days:
            continue
        planned = sum(
            max(0, min(high, reach.to_m) - max(low, reach.from_m)) / rate
            for reach in ground
            if (rate := rates.get((row.mode, reach.grade)))
        )
        column = next((c for c in MEASURES.values() if c in record.values), None)
        if column and planned > ABSURD_PACE * days:
            problem = _(
                "{place} moves the face {amount} m in {days} days, which is {other_amount:.0f} "
                "times its planned rate. Correct the reading or its date.",
                place=table.at(record, column),
                amount=plain(high - low),
                days=plain(days),
                other_amount=planned / days,
            )
            queries.append(Query(problem, record.cells[column].text))
    query(table, queries)


def query_far_dates(table: Table, readings: Sequence[Reading]) -> None:
    """Query the first reading after a silence so long that its year is more likely mistyped."""
    column = "date" if "date" in table.headers else "day"
    by_day = {row.day: record for row, record in readings}
    days = sorted({0.0, *by_day})
    longest = 0.0
    for count, (before, day) in enumerate(pairwise(days)):
        gap, value = day - before, by_day[day].values[column]
        is_future = isinstance(value, date) and value > date.today()
        # After a regular log, one year too many on its last line stands out.
        stands_out = count > 3 and day == days[-1] and gap > max(0.9 * YEAR, 10 * longest)
        longest = max(longest, gap) if count else 0
        if gap > 20 * YEAR or (is_future and (gap > 3 * YEAR or stands_out)):
            problem = _(
                "{place} comes after {amount:.1f} years with no reading. Correct it, or "
                "start_date.",
                place=table.at(by_day[day], column),
                amount=gap / YEAR,
            )
            query(table, [Query(problem, by_day[day].cells[column].text)])
