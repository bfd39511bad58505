"""Excel's .xlsx, through openpyxl."""

import io
import re
import zipfile
from contextlib import suppress
from datetime import date
from typing import Any

from tunnelopt.tables.files import grid
from tunnelopt.tables.files.grid import Cell, Grid
from tunnelopt.tables.places import sheet_place
from tunnelopt.tables.values.number_formats import local_date_format

STRICT_NAMESPACE = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")


def read_sheets(data: bytes, where: str) -> dict[str, Grid]:
    import openpyxl

    data = _transitional(data)
    has_formulas = _inspect(data, where)
    values = openpyxl.load_workbook(io.BytesIO(data), data_only=True, rich_text=True)
    # Again, to tell an empty cell from a formula that was never calculated.
    formulas = openpyxl.load_workbook(io.BytesIO(data)) if has_formulas else values
    return {
        sheet.title: _grid(sheet, formulas[sheet.title], sheet_place(where, sheet.title))
        for sheet in values.worksheets
    }


def _transitional(data: bytes) -> bytes:
    """A Strict Open XML workbook in the usual namespaces, which alone openpyxl knows."""
    package = zipfile.ZipFile(io.BytesIO(data))
    books = (name for name in package.namelist() if name.endswith("workbook.xml"))
    if not any(STRICT_NAMESPACE.search(package.read(name)) for name in books):
        return data
    stream, usual = io.BytesIO(), rb"http://schemas.openxmlformats.org/\1/2006/"
    with zipfile.ZipFile(stream, "w") as copy:
        for name in package.namelist():
            part = STRICT_NAMESPACE.sub(usual, package.read(name))
            copy.writestr(name, part.replace(b' conformance="strict"', b""))
    return stream.getvalue()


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
    grid.check_merged(where, merged)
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
    from openpyxl.utils.datetime import from_excel
    from openpyxl.utils.escape import unescape

    value, shown, book = cell.value, cell.number_format, cell.parent.parent
    if value is None:
        return Cell("=", fault=grid.NO_VALUE) if is_formula and cell.data_type == "n" else Cell()
    struck = bool(cell.font.strike)
    if cell.data_type == "e":
        return Cell(str(value), fault=grid.ERROR_VALUE, struck=struck)
    if isinstance(value, list):
        runs = ((r, struck) if isinstance(r, str) else (r.text, r.font.strike) for r in value)
        return grid.cell_of_runs((unescape(text), bool(strike)) for text, strike in runs)
    if isinstance(value, str):
        return grid.typed_cell(unescape(value), shown, struck=struck)
    if cell.data_type == "n" and (
        local := local_date_format(cell._style.numFmtId, book._fonts[0].charset)
    ):
        shown = local
        with suppress(OverflowError, ValueError):
            value = from_excel(value, book.epoch)
    if (cell.data_type == "d" or shown != cell.number_format) and not isinstance(value, date):
        return Cell(str(value), fault=grid.A_DATE, struck=struck)
    return grid.typed_cell(value, shown, struck=struck)
