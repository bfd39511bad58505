"""A table once it is read: its records, its problems, and how it was understood."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from tunnelopt.common.notation import plain
from tunnelopt.common.tolerances import TOTAL_TOLERANCE
from tunnelopt.messages import _
from tunnelopt.tables.definition import TableKind, TableSource
from tunnelopt.tables.files.grid import Cell
from tunnelopt.tables.places import cell_place
from tunnelopt.tables.values.units import Unit


class Record(NamedTuple):
    origin: str
    values: dict[str, Any]
    """A cell that is empty has no entry, and one that could not be read is None."""
    cells: dict[str, Cell]
    others: Mapping[str, str]
    """The text in the columns that are not used, by header."""
    labels: Mapping[str, str]
    """What could tell it from another table's rows: a heading, a block, an unused cell."""


class Total(NamedTuple):
    origin: str
    firsts: tuple[int, ...]
    """The records from which it may count."""
    end: int
    sums: dict[str, Decimal]
    kind: str
    """As `Line.total`."""
    texts: tuple[str, ...]
    record: Record | None
    """In a log, as much of the row as can be read."""


@dataclass(frozen=True)
class Reading:
    """How a table was understood."""

    table: str
    where: str
    described: str
    rows: int
    columns: tuple[tuple[str, str, str], ...]
    """(header, column, unit)"""
    ignored: tuple[str, ...]
    notes: tuple[str, ...] = ()
    """Each row left out, and each conversion beyond a column's unit."""


@dataclass
class Table:
    kind: TableKind
    source: TableSource
    where: str
    described: str
    is_matrix: bool = False
    records: list[Record] = field(default_factory=list)
    headers: dict[str, str] = field(default_factory=dict)
    """By column."""
    units: dict[str, set[Unit]] = field(default_factory=dict)
    """By column, those in which its numbers were read."""
    columns: list[tuple[str, str, str]] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)
    titles: list[tuple[str, str]] = field(default_factory=list)
    """(origin, text) of its titles, headings and footnotes."""
    totals: list[Total] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    hidden: list[str] = field(default_factory=list)
    """Problems too, unless the caller can tell that the hidden rows count."""
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def reading(self) -> Reading:
        return Reading(
            self.kind.name,
            self.where,
            self.described,
            len(self.records),
            tuple(dict.fromkeys(self.columns)),
            tuple(dict.fromkeys(self.ignored)),
            tuple(dict.fromkeys(self.notes)),
        )

    @property
    def only_note(self) -> str:
        return _("{where}: all but '{only}' is left out.", where=self.where, only=self.source.only)

    def extend(self, other: "Table") -> None:
        """Add another reading of the same source below this one."""
        above = len(self.records)
        self.totals += [
            total._replace(firsts=tuple(at + above for at in total.firsts), end=total.end + above)
            for total in other.totals
        ]
        self.headers = other.headers | self.headers
        for name, units in other.units.items():
            self.units.setdefault(name, set()).update(units)
        for name in ("records", "columns", "ignored", "titles"):
            getattr(self, name).extend(getattr(other, name))
        for name in ("problems", "hidden", "warnings", "notes"):
            setattr(self, name, list(dict.fromkeys(getattr(self, name) + getattr(other, name))))

    def at(self, record: Record, column: str) -> str:
        """A cell's place and text, to begin a message."""
        cell = record.cells.get(column)
        header = self.headers.get(column, column)
        return cell_place(record.origin, header, column, cell.text if cell else "")

    def check_totals(self, column: str, amounts: Sequence[float]) -> None:
        """`amounts` has one for each record."""
        for origin, firsts, end, sums, kind, *_rest in self.totals:
            if column in sums and kind != "summary":
                stated = float(sums[column])
                actual = [sum(amounts[first:end]) for first in firsts]
                if all(abs(stated - a) > max(TOTAL_TOLERANCE, 1e-9 * a) for a in actual):
                    self.problems.append(
                        _(
                            "{origin}: the total of {column} is {stated}, but its rows add up to "
                            "{actual}. Look for a missing row, or correct the total. If this row "
                            "is no total, fill it in.",
                            origin=origin,
                            column=column,
                            stated=plain(stated),
                            actual=plain(actual[0]),
                        )
                    )
