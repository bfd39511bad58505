"""Excel's .xlsx, through openpyxl."""

import io
import re
import zipfile
from datetime import date
from typing import Any

from tunnelopt.tables.files import grid
from tunnelopt.tables.files.grid import Cell, Grid


def read_sheets(data: bytes, where: str) -> dict[str, Grid]:
    import openpyxl

    has_formulas = _inspect(data, where)
    values = openpyxl.load_workbook(io.BytesIO(data), data_only=True, rich_text=True)
    # Again, to tell an empty cell from a formula that was never calculated.
    formulas = openpyxl.load_workbook(io.BytesIO(data)) if has_formulas else values
    return {
        sheet.title: _grid(sheet, formulas[sheet.title], f"{where}, sheet '{sheet.title}'")
        for sheet in values.worksheets
    }


def _inspect(data: bytes, where: str) -> bool:
    """Whether there are formulas. openpyxl makes an object for every merged cell while it loads."""
    from openpyxl.utils import range_boundaries

    package = zipfile.ZipFile(io.BytesIO(data))
    merged, has_formulas = 0, False
    for name in package.namelist():
        part = package.read(name)
        has_formulas = has_formulas or bool(re.search(rb"[<:]f[ >/]", part))
        for area in re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', part):
            left, top, right, bottom = range_boundaries(area.decode())
            merged += (right - left + 1) * (bottom - top + 1)
    grid.check_size(where, 0, merged)
    return has_formulas


def _grid(sheet: Any, formulas: Any, where: str) -> Grid:
    # Not iter_rows: formatting alone can stretch a sheet to a million rows.
    cells = {
        (row - 1, column - 1): _cell(sheet.cell(row, column), source.data_type == "f")
        for (row, column), source in list(formulas._cells.items())
        if source.value is not None
    }
    merged = [
        (a.min_row - 1, a.max_row, a.min_col - 1, a.max_col) for a in sheet.merged_cells.ranges
    ]
    rows = {at - 1 for at, row in sheet.row_dimensions.items() if row.hidden or row.ht == 0}
    columns = {
        at - 1
        for column in sheet.column_dimensions.values()
        if column.hidden and column.min
        for at in range(column.min, min(column.max or column.min, 16_384) + 1)
    }
    filled = grid.sheet_rows(where, cells, merged, rows, columns)
    return Grid(where, filled, "xlsx", hidden=sheet.sheet_state != "visible")


def _cell(cell: Any, is_formula: bool) -> Cell:
    value = cell.value
    if value is None:
        return Cell("=", fault=grid.NO_VALUE) if is_formula and cell.data_type == "n" else Cell()
    struck = bool(cell.font.strike)
    if cell.data_type == "e":
        return Cell(str(value), fault=grid.ERROR_VALUE, struck=struck)
    if isinstance(value, list):
        return grid.cell_of_runs(
            (run, struck) if isinstance(run, str) else (run.text, bool(run.font.strike))
            for run in value
        )
    if cell.data_type == "d" and not isinstance(value, date):
        return Cell(str(value), fault=grid.A_DATE, struck=struck)
    return grid.typed_cell(value, cell.number_format, struck=struck)
