"""The calendar and the follow-on works."""

import re
from calendar import isleap, monthrange
from collections.abc import Callable, Mapping
from datetime import date
from itertools import count

from tunnelopt.common.text import normal
from tunnelopt.errors import Doubt
from tunnelopt.messages import _
from tunnelopt.model.inputs import CalendarPeriod, FollowOn
from tunnelopt.project.rows.crews import check_periods
from tunnelopt.project.rows.values import day_of, simple_rows
from tunnelopt.project.vocabulary import WORDS, bore_in, is_only, mentions
from tunnelopt.tables.doubts import ignoring
from tunnelopt.tables.layout.naming import Namer, bare, is_remarks
from tunnelopt.tables.places import either
from tunnelopt.tables.table import Record, Table
from tunnelopt.tables.values.column_reader import BLANKS
from tunnelopt.tables.values.dates import DayOfYear
from tunnelopt.tables.values.numbers import NUMBER
from tunnelopt.tables.vocabulary import folded, key

MOST_DAYS = 400_000
HINTS = {"lag_days": "lag", "cost_per_m": "money"}


def calendar_rows(
    table: Table, start_date: date | None, accesses: Mapping[str, str]
) -> list[CalendarPeriod]:
    """`accesses` has the model's name of each portal, adit and pilot, by the user's."""
    known = {key(name) for name in (*accesses, *WORDS.meanings("portals"))}
    _ask_about_unused(
        table,
        {
            "factor": lambda text: (
                _is_a_figure(text) or bool(WORDS.pattern("words", "working").match(folded(text)))
            ),
            "yearly": lambda text: WORDS.meaning("answers", text) == "yes" and not text.isdigit(),
            "access": lambda text: (
                bool(bore_in(text)) or any(key(name) in known for name in _accesses(text, accesses))
            ),
        },
    )
    header = table.headers.get("factor", "")
    is_loss = mentions("loss", header) and not mentions("factor", header)
    if is_loss:
        table.notes.append(
            _(
                "{where}: '{header}' is the share of the rate that is lost.",
                where=table.where,
                header=header,
            )
        )
    for record in table.records:
        values = record.values
        if is_loss and values.get("factor") is not None:
            values["factor"] = round(1 - values["factor"], 12)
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
    yearless = [name for name in ("from_day", "to_day") if isinstance(values[name], DayOfYear)]
    if len(yearless) == 2 and values.get("yearly") and start_date:
        year = next(year for year in count(start_date.year) if isleap(year))
        day = min(first.day, monthrange(year - (last < first), first.month)[1])
        values["from_day"] = date(year - (last < first), first.month, day)
        values["to_day"] = date(year, last.month, last.day)
    elif yearless and start_date:
        values[yearless[0]] = None
        table.problems.append(
            _(
                "{place} has no year. Add it, or leave it out of both dates and write yes under "
                "yearly.",
                place=table.at(record, yearless[0]),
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
    _ask_about_unused(
        table, dict.fromkeys(("m_per_day", "days", "lag_days", "cost_per_m"), _is_a_figure)
    )
    header = table.headers.get("cost_per_m", "")
    is_priced = any(record.values.get("cost_per_m") for record in table.records)
    is_bare = not any(unit.bottom for unit in table.units.get("cost_per_m", ()))
    if is_priced and is_bare and not mentions("unit_price", header):
        problem = _(
            "{where}: '{header}' may be each work's whole cost. Give the cost of one metre, and "
            "write /m in the header.",
            where=table.where,
            header=header,
        )
        table.problems.append(
            Doubt(problem, [table.kind.choice(_("it is per metre"), "units.cost_per_m", "/m")])
        )
    return simple_rows(table, FollowOn)


def _is_a_figure(text: str) -> bool:
    return text[:1].isdigit() and bool(NUMBER.fullmatch(normal(text)[:80]))


def _ask_about_unused(table: Table, could_hold: Mapping[str, Callable[[str], bool]]) -> None:
    """Most columns here are optional, so one that is not recognised would give way to a default."""
    kind, namer = table.kind, Namer(table.kind)
    absent = [c for c in kind.columns if c.name in could_hold and c.name not in table.headers]
    for title in dict.fromkeys(table.ignored):
        cells = [record.others[title] for record in table.records if title in record.others]
        held = [column for column in absent if any(map(could_hold[column.name], cells))]
        if is_remarks(title):
            held = [
                column
                for column in held
                if column.name == "yearly" and any(is_only(text, "yearly") for text in cells)
            ]
        if not held or title in table.source.ignore or is_only(bare(title), "extent"):
            continue
        # Its header may show which it is meant for, though it cannot be read as that.
        hinted = [
            column
            for column in held
            if column.name in HINTS and mentions(HINTS[column.name], title)
        ]
        meant = [column for column in hinted or held if namer.could_be(column, title)]
        problem = _(
            "{where}: the column '{title}' is not known. If it holds {value}, give it that header "
            "and that unit. Otherwise delete it.",
            where=table.where,
            title=title,
            value=either(c.name for c in hinted or meant or held),
        )
        if any(column.name == "factor" for column in held):
            problem += " " + _("With no factor, every row is a full stop.")
        choices = [kind.choice(c.name, f"columns.{c.name}", title) for c in meant]
        table.problems.append(Doubt(problem, [*choices, ignoring(kind, table.source, title)]))
