"""Rows of cells, before any cell has a meaning."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from math import isfinite
from typing import NamedTuple

from tunnelopt.common.limits import MAX_TABLE_CELLS, MAX_TABLE_ROWS
from tunnelopt.common.text import tidy
from tunnelopt.errors import InputError
from tunnelopt.messages import _
from tunnelopt.tables.places import row_place

NO_VALUE = _("is a formula with no value; open the file in Excel and save it")
ERROR_VALUE = _("is an error value; mend its formula")
A_DATE = _("is a date; format the cell as a number or text and type it again")
PARTLY_STRUCK = _("is partly struck out; delete the part that no longer holds")
OPEN_QUOTE = _("holds further rows; close its quote")


class Cell(NamedTuple):
    text: str = ""
    number: Decimal | None = None
    """A workbook's numeric value, which needs no guess at a decimal mark."""
    number_format: str = ""
    fault: str = ""
    """Why the cell cannot serve as a value."""
    day: date | None = None
    continued: bool = False
    """Merged with the cell above."""
    struck: bool = False
    hidden: str = ""
    """If the sheet does not show it, what is hidden: row or column."""
    row: int = 0
    """Its row in the file, if that is not its record's."""


EMPTY = Cell()
Area = tuple[int, int, int, int]
"""(top, bottom, left, right), from 0 and with the ends left out."""


@dataclass(frozen=True)
class Grid:
    where: str
    rows: list[list[Cell]]
    described: str
    delimiter: str | None = None
    hidden: bool = False
    numbers: list[int] = field(default_factory=list)
    """Each row's number in the file, if the rows were rearranged."""

    def number(self, index: int) -> int:
        return self.numbers[index] if self.numbers else index + 1

    def origin(self, index: int) -> str:
        return row_place(self.where, self.number(index))


def typed_cell(value: object, number_format: str = "", *, struck: bool = False) -> Cell:
    """A workbook's cell, from its value in Python."""
    if isinstance(value, date):
        day = value.date() if isinstance(value, datetime) else value
        return Cell(day.isoformat(), None, number_format, A_DATE, day, struck=struck)
    if isinstance(value, int | float) and not isinstance(value, bool) and isfinite(value):
        # Excel shows and compares 15 digits; the rest is the noise of its formulas.
        return Cell(f"{value:.15g}", Decimal(f"{value:.15g}"), number_format, struck=struck)
    return Cell(tidy(str(value)), struck=struck)


def cell_of_runs(runs: Iterable[tuple[str, bool]]) -> Cell:
    """Text whose pieces are each struck out or not."""
    runs = list(runs)
    struck = {is_struck for text, is_struck in runs if text.strip()}
    text = tidy("".join(text for text, __ in runs))
    return Cell(text, fault=PARTLY_STRUCK if len(struck) > 1 else "", struck=struck == {True})


def sheet_rows(
    where: str,
    cells: Mapping[tuple[int, int], Cell],
    merged: Iterable[Area],
    hidden_rows: set[int],
    hidden_columns: set[int],
) -> list[list[Cell]]:
    """A sheet's filled cells as rows. Every cell of a merged area holds its value."""
    height, width = (max((at[axis] + 1 for at in cells), default=0) for axis in (0, 1))
    check_size(where, height, height * width)
    rows = [[EMPTY] * width for __ in range(height)]
    for (row, column), cell in cells.items():
        rows[row][column] = cell
    covered = 0
    for top, bottom, left, right in merged:
        corner = cells.get((top, left), EMPTY)
        covered += max(0, min(bottom, height) - top) * max(0, min(right, width) - left)
        check_merged(where, covered)
        for row in range(top, min(bottom, height)):
            for column in range(left, min(right, width)):
                rows[row][column] = corner._replace(continued=row > top)
    for row, filled in enumerate(rows) if hidden_rows or hidden_columns else ():
        for column, cell in enumerate(filled):
            if cell.text and (row in hidden_rows or column in hidden_columns):
                filled[column] = cell._replace(hidden="row" if row in hidden_rows else "column")
    return rows


def check_merged(where: str, cells: int) -> None:
    if cells > MAX_TABLE_CELLS:
        raise InputError(
            _(
                "{where}: its merged areas pass the limit of {limit:,} cells. Unmerge them.",
                where=where,
                limit=MAX_TABLE_CELLS,
            )
        )


def check_size(where: str, rows: int, cells: int) -> None:
    if rows > MAX_TABLE_ROWS:
        raise InputError(
            _(
                "{where}: the table passes the limit of {limit:,} rows. Save the table alone, "
                "with nothing far below it.",
                where=where,
                limit=MAX_TABLE_ROWS,
            )
        )
    if cells > MAX_TABLE_CELLS:
        raise InputError(
            _(
                "{where}: the table passes the limit of {limit:,} cells. Save the table alone, "
                "without the columns that it does not need.",
                where=where,
                limit=MAX_TABLE_CELLS,
            )
        )
