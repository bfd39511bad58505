"""Excel's old .xls, through xlrd."""

import io
from itertools import pairwise
from typing import Any

from tunnelopt.tables.files import grid
from tunnelopt.tables.files.grid import Cell, Grid
from tunnelopt.tables.places import sheet_place
from tunnelopt.tables.values.number_formats import local_date_format


def read_sheets(data: bytes, where: str) -> dict[str, Grid]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    return {s.name: _grid(book, s, sheet_place(where, s.name)) for s in book.sheets()}


def _grid(book: Any, sheet: Any, where: str) -> Grid:
    cells = {
        (row, column): _cell(book, sheet, row, column)
        for row in range(sheet.nrows)
        for column, value in enumerate(sheet.row_values(row))
        if value != ""
    }
    rows = {at for at, row in sheet.rowinfo_map.items() if row.hidden}
    columns = {at for at, column in sheet.colinfo_map.items() if column.hidden}
    filled = grid.sheet_rows(where, cells, sheet.merged_cells, rows, columns)
    return Grid(where, filled, "xls", hidden=bool(sheet.visibility))


def _cell(book: Any, sheet: Any, row: int, column: int) -> Cell:
    import xlrd

    cell = sheet.cell(row, column)
    style, value = book.xf_list[cell.xf_index], cell.value
    struck = bool(book.font_list[style.font_index].struck_out)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return Cell(
            xlrd.error_text_from_code.get(value, "#"), fault=grid.ERROR_VALUE, struck=struck
        )
    if runs := sheet.rich_text_runlist_map.get((row, column)):
        fonts = [(0, style.font_index), *runs, (len(value), 0)]
        return grid.cell_of_runs(
            (value[start:end], bool(book.font_list[font].struck_out))
            for (start, font), (end, _) in pairwise(fonts)
        )
    if cell.ctype == xlrd.XL_CELL_DATE:
        try:
            value = xlrd.xldate_as_datetime(value, book.datemode)
        except OverflowError:
            return Cell(str(value), fault=grid.A_DATE, struck=struck)
    elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
        value = bool(value)
    shown = getattr(book.format_map.get(style.format_key), "format_str", None) or ""
    if cell.ctype == xlrd.XL_CELL_DATE and shown in ("", "General"):
        shown = local_date_format(style.format_key, book.font_list[0].character_set) or ""
    return grid.typed_cell(value, shown, struck=struck)
