"""Chain breaks: those that are declared, and signs of those that are not."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from tunnelopt.common.notation import Notation
from tunnelopt.common.text import normal
from tunnelopt.messages import _
from tunnelopt.project.rows.alignment import Alignment
from tunnelopt.project.vocabulary import mentions, speaks_of_a_break
from tunnelopt.tables.definition import Column, Conventions
from tunnelopt.tables.files.grid import Cell
from tunnelopt.tables.table import Record, Table
from tunnelopt.tables.values.chainages import IN_TEXT, Chainage
from tunnelopt.tables.values.column_reader import ColumnReader
from tunnelopt.tables.values.numbers import CellError

MAX_BREAKS = 200
Break = tuple[Chainage, Chainage, Record]


def read_chainage(text: str, conventions: Conventions) -> Chainage:
    """One that stands alone, as in a project's key or a remark."""
    reader = ColumnReader(Column("a chainage", (), "chainage"), conventions, decimal_mark=".")
    reader.survey([Cell(text)])
    return reader.stretch(Cell(text)).ends[0]


def chainages_named(text: str, conventions: Conventions) -> list[Chainage]:
    found = []
    for written in IN_TEXT.findall(normal(text)[:600]):
        with suppress(CellError):
            found.append(read_chainage(re.sub(r"^(?!km)[a-z]+ ", "", written.strip()), conventions))
    return found


def with_breaks(notation: Notation, table: Table | None) -> tuple[Notation, list[Record]]:
    """The notation with the table's breaks, and their records in the same order."""
    breaks = (
        [found for record in table.records if (found := _break(table, record))] if table else []
    )
    if not (table and breaks):
        return notation, []
    if not _in_order(breaks):
        breaks.sort(key=lambda found: found[0].metres)
    if not _in_order(breaks) or len(breaks) > MAX_BREAKS:
        table.problems.append(
            _(
                "{where}: the chain breaks overlap, or pass the limit of {limit}. List each once, "
                "in their order along the tunnel.",
                where=table.where,
                limit=MAX_BREAKS,
            )
        )
        return notation, []
    prefixes = tuple(c.notation.prefix for c in (breaks[0][0], *(b[1] for b in breaks)))
    broken = replace(
        notation,
        style="broken m" if notation.style == "m" else notation.style,
        breaks=tuple((back.metres, ahead.metres) for back, ahead, __ in breaks),
        prefixes=prefixes if len(set(prefixes)) > 1 else (),
    )
    return broken, [record for __, __, record in breaks]


def _break(table: Table, record: Record) -> Break | None:
    if None in record.values.values():
        return None
    ends = [
        c
        for name in ("back_m", "ahead_m", "equation")
        if name in record.values
        for c in record.values[name].ends
    ]
    if len(ends) == 1 and ends[0].equals:
        ends.append(ends[0].equals)
    if len(ends) != 2:
        table.problems.append(
            _(
                "{origin}: a chain break has two chainages. Give back_m, where the old count "
                "ends, and ahead_m, where the new one begins.",
                origin=record.origin,
            )
        )
        return None
    return ends[0], ends[1], record


def _in_order(breaks: list[Break]) -> bool:
    distinct = len({(back.metres, ahead.metres) for back, ahead, __ in breaks}) == len(breaks)
    return distinct and all(one[1].metres < other[0].metres for one, other in pairwise(breaks))


def check_remarks(table: Table, alignment: Alignment, conventions: Conventions) -> None:
    """Refuses a remark or a note that gives a break which is not declared."""
    remarks: list[tuple[str, str, str]] = [
        (origin, _("the note"), text) for origin, text in table.titles
    ]
    remarks += [
        (table.where, _("the column"), title)
        for title in _filled(table)
        if speaks_of_a_break(title)
    ]
    remarks += [(r.origin, *other) for r in table.records for other in r.others.items()]
    declared = {frozenset(pair) for pair in alignment.notation.breaks}
    for origin, header, text in remarks:
        says_so = speaks_of_a_break(text)
        if not (says_so or "=" in normal(text)):
            continue
        pairs = _equations(text, alignment, conventions, says_so)
        if mentions("long_chain", text) and len(pairs) == 1:
            pairs = [(max(pairs[0]), min(pairs[0]))]
        for back, ahead in pairs:
            if frozenset((back, ahead)) not in declared:
                table.problems.append(
                    _(
                        "{origin}: {header} '{text}' gives a chain break that is not declared. "
                        "Add the row {row} to the table `breaks`, whose header is back_m,ahead_m.",
                        origin=origin,
                        header=header,
                        text=text[:60],
                        row=alignment.break_row(back, ahead),
                    )
                )
        if says_so and not pairs and not declared:
            table.problems.append(
                _(
                    "{origin}: {header} '{text}' speaks of a chain break, but none is declared. "
                    "Add its two chainages to the table `breaks`, whose header is back_m,ahead_m. "
                    "If there is none, reword the remark.",
                    origin=origin,
                    header=header,
                    text=text[:60],
                )
            )


def _filled(table: Table) -> set[str]:
    """The unused columns that hold a number but no equation, which would speak for itself."""
    cells = [other for record in table.records for other in record.others.items()]
    numeric = {title for title, text in cells if re.search("[1-9]", text)}
    return numeric - {title for title, text in cells if "=" in normal(text)}


def _equations(
    text: str, alignment: Alignment, conventions: Conventions, says_so: bool
) -> list[tuple[float, float]]:
    sides = [chainages_named(side, conventions) for side in normal(text).split("=")]
    pairs = [(left[-1], right[0]) for left, right in pairwise(sides) if left and right]
    if not says_so and not re.search(r"\d\D{0,8}=\D{0,8}\d", normal(text)):
        pairs = []
    if says_so and len(sides) == 1 and len(sides[0]) == 2:
        pairs = [(sides[0][0], sides[0][1])]
    return [
        (back.metres, ahead.metres)
        for back, ahead in pairs
        if back.metres != ahead.metres and alignment.is_main(back) and alignment.is_main(ahead)
    ]
