"""A table once it is read: its records, its problems, and how it was understood."""

from collections import Counter
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from tunnelopt.common.notation import Notation, plain
from tunnelopt.tables.cells import CellReader


@dataclass(frozen=True)
class Record:
    origin: str
    values: dict[str, Any]
    """A cell that is empty has no entry, and one that could not be read is None."""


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


@dataclass
class Table:
    reading: Reading
    records: list[Record]
    readers: dict[str, CellReader]
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    totals: list[tuple[str, int, int, dict[str, Decimal]]] = field(default_factory=list)
    """(origin, first record, end record, stated sums)"""

    @property
    def notation(self) -> Notation:
        used = Counter(n for reader in self.readers.values() for n in reader.notations)
        return max(used, key=used.__getitem__, default=Notation())

    def check_totals(self, column: str, amounts: list[float]) -> None:
        reader = self.readers.get(column)
        for origin, first, end, sums in self.totals:
            if reader and column in sums:
                stated, actual = float(sums[column]), sum(amounts[first:end])
                if abs(stated - actual) > max(0.011, 1e-9 * actual):
                    self.problems.append(
                        f"{origin}: the total of {column} is {plain(stated)}, but its rows add up "
                        f"to {plain(actual)}. Look for a missing row, or correct the total."
                    )
