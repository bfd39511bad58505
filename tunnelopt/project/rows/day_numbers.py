"""Numbers of days, weeks or months that may be the calendar's, not counted from the start."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, timedelta

from tunnelopt.errors import Doubt
from tunnelopt.messages import _
from tunnelopt.project.vocabulary import is_only
from tunnelopt.tables.table import Table
from tunnelopt.tables.values.dates import MONTH_END, month_end, readings
from tunnelopt.tables.values.units import MONTH

MONTH_AND_YEAR = re.compile(r"[A-Za-z]{3,9} \d{4}|\d{4}年\d\d?月(?!\d)")


def settle_day_numbers(table: Table, start_date: date | None) -> None:
    """Date the weeks or months that stand beside a year, and query others that may be dates."""
    records = [
        r
        for r in table.records
        if "day" in r.cells
        and r.cells["day"].text.isdecimal()
        and isinstance(r.values["day"], float)
    ]
    if not (start_date and records) or "day" in table.source.units:
        return
    numbers = [int(record.cells["day"].text) for record in records]
    scale = next((unit.top.scale for unit in table.units["day"] if unit.top), 1)
    title = next(
        (t for t in table.ignored if is_only(t, "year") and t not in table.source.ignore), ""
    )
    with suppress(ValueError, OverflowError):
        years = [int(record.labels.get(title, "").removesuffix("年")) for record in records]
        days = [
            month_end(date(year, n, 1)) if scale == MONTH else date.fromisocalendar(year, n, 7)
            for year, n in zip(years, numbers, strict=True)
        ]
        if scale != 1 and min(days) >= start_date:
            for record, day in zip(records, days, strict=True):
                record.values["day"] = day
            table.notes.append(
                _("{where}: each period is dated by its last day.", where=table.where)
            )
            return
    where, header = table.where, table.headers["day"]
    if scale == 7 and 1 < start_date.isocalendar().week <= min(numbers) and max(numbers) <= 53:
        warning = _(
            "{where}: '{header}' is read as weeks from start_date. If they are calendar weeks, "
            "add a column Year.",
            where=where,
            header=header,
        )
        table.warnings.append(
            Doubt(warning, [table.kind.choice(_("it is right"), "units.day", "weeks")])
        )
    elif scale == 1 and max(numbers) <= 31:
        last = start_date + timedelta(max(numbers))
        has_months = any(
            is_only(t, "month") and t not in table.source.ignore for t in table.ignored
        )
        if has_months or any(month.replace(day=1) > last for month in _months_in_titles(table)):
            problem = _(
                "{where}: '{header}' may hold days of the month. Write the dates in full.",
                where=where,
                header=header,
            )
            table.problems.append(
                Doubt(
                    problem,
                    [table.kind.choice(_("they count from start_date"), "units.day", "days")],
                )
            )


def _months_in_titles(table: Table) -> Iterator[date]:
    for _origin, text in table.titles:
        for found in MONTH_AND_YEAR.finditer(text):
            is_a_day = re.search(r"\d\w{0,2} $", text[: found.start()])
            if not is_a_day and (month := readings(found[0]).get(MONTH_END)):
                yield month
