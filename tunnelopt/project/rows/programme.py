"""The calendar and the follow-on works."""

import re
from calendar import isleap, monthrange
from collections.abc import Mapping
from datetime import date
from itertools import count

from tunnelopt.common.text import normal
from tunnelopt.messages import _
from tunnelopt.model.inputs import CalendarPeriod, FollowOn
from tunnelopt.project.rows.crews import check_periods
from tunnelopt.project.rows.values import day_of, simple_rows
from tunnelopt.project.vocabulary import WORDS
from tunnelopt.tables.table import Record, Table
from tunnelopt.tables.values.column_reader import BLANKS
from tunnelopt.tables.values.dates import DayOfYear
from tunnelopt.tables.vocabulary import key

MOST_DAYS = 400_000


def calendar_rows(
    table: Table, start_date: date | None, accesses: Mapping[str, str]
) -> list[CalendarPeriod]:
    """`accesses` has the model's name of each portal, adit and pilot, by the user's."""
    for record in table.records:
        values = record.values
        _give_years(table, record, start_date)
        first, last = (
            day_of(table, record, c, start_date, early=True) for c in ("from_day", "to_day")
        )
        if first is not None and last is not None and last < first:
            last = None
            table.problems.append(
                _(
                    "{place} is before the first day. Correct it: a period that runs over New "
                    "Year ends in the next year.",
                    place=table.at(record, "to_day"),
                )
            )
        elif last is not None and last > MOST_DAYS:
            last = None
            table.problems.append(
                _("{place} is too far off. Correct it.", place=table.at(record, "to_day"))
            )
        values.update(from_day=first, to_day=last)
        if text := values.get("access"):
            values["access"] = _accesses(text, accesses)
    return simple_rows(table, CalendarPeriod)


def _give_years(table: Table, record: Record, start_date: date | None) -> None:
    """A yearly period may be given with no years. It is made to end in a leap year."""
    values = record.values
    first, last = values["from_day"], values["to_day"]
    bare = [name for name in ("from_day", "to_day") if isinstance(values[name], DayOfYear)]
    if len(bare) == 2 and values.get("yearly") and start_date:
        year = next(year for year in count(start_date.year) if isleap(year))
        day = min(first.day, monthrange(year - (last < first), first.month)[1])
        values["from_day"] = date(year - (last < first), first.month, day)
        values["to_day"] = date(year, last.month, last.day)
    elif bare and start_date:
        values[bare[0]] = None
        table.problems.append(
            _(
                "{place} has no year. Add it, or leave it out of both dates and write yes under "
                "yearly.",
                place=table.at(record, bare[0]),
            )
        )


def _accesses(text: str, known: Mapping[str, str]) -> tuple[str, ...]:
    """Empty for all. An unknown name stays as typed, for the model to report."""
    by_key = {key(name): meant for name, meant in known.items()}
    names = [text]
    # A name may itself hold a comma, so the weaker separators come last.
    for separators in (r"[;\n]", r"[,、/&+]|\band\b|[和及]"):
        names = [
            part.strip()
            for name in names
            for part in ([name] if key(name) in by_key else re.split(separators, normal(name)))
        ]
    found = []
    for name in (name for name in names if name not in BLANKS):
        meant = known.get(name) or by_key.get(key(name)) or WORDS.meaning("portals", name)
        if not meant and WORDS.meaning("access_kinds", name) == "any":
            return ()
        found.append(meant or name)
    return tuple(dict.fromkeys(found))


def follow_on_rows(table: Table) -> list[FollowOn]:
    check_periods(table)
    return simple_rows(table, FollowOn)
