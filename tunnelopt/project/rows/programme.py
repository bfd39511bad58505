"""The calendar and the follow-on works."""

import re
from collections.abc import Mapping
from datetime import date

from tunnelopt.common.text import normal
from tunnelopt.model.inputs import CalendarPeriod, FollowOn
from tunnelopt.project.rows.values import day_of, simple_rows
from tunnelopt.project.vocabulary import WORDS
from tunnelopt.tables.table import Table
from tunnelopt.tables.values.column_reader import BLANKS
from tunnelopt.tables.vocabulary import key


def calendar_rows(
    table: Table, start_date: date | None, accesses: Mapping[str, str]
) -> list[CalendarPeriod]:
    """`accesses` has the model's name of each portal, adit and pilot, by the user's."""
    for record in table.records:
        values = record.values
        first, last = (
            day_of(table, record, c, start_date, early=True) for c in ("from_day", "to_day")
        )
        if first is not None and last is not None and last < first:
            last = None
            table.problems.append(
                f"{table.at(record, 'to_day')} is before the first day. Correct it: a period "
                "that runs over New Year ends in the next year."
            )
        values.update(from_day=first, to_day=last)
        if text := values.get("access"):
            values["access"] = _accesses(text, accesses)
    return simple_rows(table, CalendarPeriod)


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
    return simple_rows(table, FollowOn)
