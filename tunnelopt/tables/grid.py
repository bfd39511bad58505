"""A CSV, TSV or worksheet as rows of cells, before any cell has a meaning."""

import csv
import io
import re
import warnings
import zipfile
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from functools import lru_cache
from pathlib import Path
from typing import Any

from tunnelopt.common.files import read_bytes
from tunnelopt.common.limits import MAX_TABLE_CELLS, MAX_TABLE_ROWS, MAX_UNPACKED_BYTES
from tunnelopt.common.text import decode, tidy
from tunnelopt.errors import InputError

DELIMITERS = {
    ",": "commas",
    ";": "semicolons",
    "\t": "tabs",
    "，": "full-width commas",
    "|": "bars",
}


@dataclass(frozen=True)
class Cell:
    text: str = ""
    number: Decimal | None = None
    """A workbook's numeric value, which needs no guess at a decimal mark."""
    number_format: str = ""
    fault: str = ""
    """Why the cell cannot serve as a value."""
    continued: bool = field(default=False, compare=False)
    """Merged with the cell above."""


@dataclass(frozen=True)
class Grid:
    where: str
    rows: list[list[Cell]]
    described: str
    delimiter: str | None = None


def is_workbook(data: bytes, path: Path) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: an old .xls or a locked workbook. Save it as a plain .xlsx.")
    return data.startswith(b"PK\x03\x04")


def text_grids(data: bytes, path: Path, encoding: str | None) -> list[Grid]:
    """The file split at each delimiter in turn. The header tells later which one is right."""
    text, encoding = decode(data, str(path), encoding)
    grids, fault = [], None
    for delimiter in [d for d in DELIMITERS if d in text] or [","]:
        stream = io.StringIO(text, newline=None)
        reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True)
        rows: list[list[Cell]] = []
        cells = 0
        try:
            for record in reader:
                cells += len(record)
                filled = any(text.strip() for text in record)
                _check_size(str(path), len(rows) + 1 if filled else 0, cells + len(rows))
                rows.append([_text_cell(text, delimiter) for text in record] if filled else [])
        except csv.Error as error:
            fault = f"{path}, row {len(rows) + 1}: {error}. Look for a quote that is not closed."
        else:
            grids.append(Grid(str(path), rows, f"{encoding}, {DELIMITERS[delimiter]}", delimiter))
    if not grids:
        raise InputError(str(fault))
    return grids


def _text_cell(text: str, delimiter: str) -> Cell:
    # An unclosed quote swallows the rows after it, which nobody would notice in a remark.
    swallowed = any(line.count(delimiter) >= 2 for line in text.split("\n")[1:])
    return Cell(tidy(text), fault="holds further rows; close its quote" if swallowed else "")


def sheets(path: Path) -> dict[str, Grid]:
    return _sheets(read_bytes(path), str(path))


@lru_cache(maxsize=1)
def _sheets(data: bytes, where: str) -> dict[str, Grid]:
    import openpyxl

    try:
        _check_package(data, where)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            # Twice, to tell an empty cell from a formula that was never calculated.
            values = openpyxl.load_workbook(io.BytesIO(data), data_only=True)
            formulas = openpyxl.load_workbook(io.BytesIO(data))
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{where}: not a readable workbook ({error}). Save it as .xlsx.") from None
    return {
        sheet.title: _sheet_grid(sheet, formulas[sheet.title], f"{where}, sheet '{sheet.title}'")
        for sheet in values.worksheets
    }


def _check_package(data: bytes, where: str) -> None:
    from openpyxl.utils import range_boundaries

    package = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in package.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{where}: the workbook unpacks to more than the limit of "
            f"{MAX_UNPACKED_BYTES // 10**6} MB. Save the tables in a workbook of their own."
        )
    merged = 0
    for name in package.namelist():
        # openpyxl makes an object for every merged cell while it loads.
        for area in re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', package.read(name)):
            left, top, right, bottom = range_boundaries(area.decode())
            merged += (right - left + 1) * (bottom - top + 1)
    _check_size(where, 0, merged)


def _sheet_grid(sheet: Any, formulas: Any, where: str) -> Grid:
    # Not iter_rows: formatting alone can stretch a sheet to a million rows.
    filled = {at: c for at, c in formulas._cells.items() if c.value is not None}
    height, width = (max((at[axis] for at in filled), default=0) for axis in (0, 1))
    _check_size(where, height, height * width)
    rows = [[Cell()] * width for _ in range(height)]
    for (row, column), source in filled.items():
        rows[row - 1][column - 1] = _sheet_cell(sheet.cell(row, column), source.data_type == "f")
    for area in sheet.merged_cells.ranges:
        for row, column in area.cells:
            if row <= height and column <= width:
                corner = rows[area.min_row - 1][area.min_col - 1]
                rows[row - 1][column - 1] = replace(corner, continued=row > area.min_row)
    return Grid(where, rows, "xlsx")


def _sheet_cell(cell: Any, is_formula: bool) -> Cell:
    value = cell.value
    if value is None:
        if is_formula and cell.data_type == "n":
            return Cell("=", fault="is a formula with no value; open the file in Excel and save it")
        return Cell()
    if cell.data_type == "e":
        return Cell(str(value), fault="is an error value; mend its formula")
    if cell.is_date:
        text = value.strftime("%Y-%m-%d") if isinstance(value, date) else str(value)
        return Cell(text, fault="is a date; format the cell as a number or text and type it again")
    if isinstance(value, int | float) and not isinstance(value, bool):
        # Excel shows and compares 15 digits; the rest is the noise of its formulas.
        return Cell(f"{value:.15g}", Decimal(f"{value:.15g}"), cell.number_format)
    return Cell(tidy(str(value)))


def _check_size(where: str, rows: int, cells: int) -> None:
    if rows > MAX_TABLE_ROWS or cells > MAX_TABLE_CELLS:
        raise InputError(
            f"{where}: the table passes the limit of {MAX_TABLE_ROWS:,} rows or "
            f"{MAX_TABLE_CELLS:,} cells. Save the table alone."
        )
