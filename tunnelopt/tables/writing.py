"""Writing rows as a workbook or a CSV, in which a user's text is never a formula or a link."""

import csv
import io
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, datetime
from typing import Any
from unicodedata import east_asian_width

from tunnelopt.common.text import guard

Rows = Sequence[Sequence[object]]
FIRST_IN_EXCEL = "1900-03-01"
"""An earlier date is written as text."""


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    stream = io.StringIO()
    csv.writer(stream).writerows([guard(c) if isinstance(c, str) else c for c in r] for r in rows)
    text = stream.getvalue()
    # Without the mark, Excel reads the file in the local code page.
    return text if text.isascii() else "\ufeff" + text


def workbook_bytes(
    sheets: Mapping[str, Rows],
    notes: Mapping[str, Mapping[str, str]] | None = None,
    finish: Callable[[Any], None] | None = None,
) -> bytes:
    """The first row of each sheet is its header. `notes`, by sheet and header, pop up over it.

    `finish` may add to the open workbook, as a chart.
    """
    import xlsxwriter

    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        formats = {
            "header": book.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EDF2"}),
            "date": book.add_format({"num_format": "yyyy-mm-dd"}),
            "moment": book.add_format({"num_format": "yyyy-mm-dd hh:mm"}),
            "large": book.add_format({"num_format": "#,##0"}),
            "fraction": book.add_format({"num_format": "#,##0.0##"}),
        }
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            sheet.freeze_panes(1, 0)
            widths: dict[int, int] = {}
            for number, row in enumerate(rows):
                for column, value in enumerate(row):
                    shown = _write(sheet, number, column, value, formats)
                    width = sum(1 + (east_asian_width(letter) in "WF") for letter in shown)
                    widths[column] = max(widths.get(column, 8), width)
            for column, header in enumerate(rows[0] if notes and title in notes else ()):
                if notes and (note := notes[title].get(str(header))):
                    sheet.write_comment(0, column, note, {"x_scale": 2})
            for column, width in widths.items():
                sheet.set_column(column, column, min(width + 2, 80))
        if finish:
            finish(book)
    return stream.getvalue()


def _write(sheet: Any, row: int, column: int, value: object, formats: dict[str, Any]) -> str:
    """Returns about what the cell shows."""
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif isinstance(value, int | float):
        style = "large" if abs(value) >= 1e6 or value == int(value) else "fraction"
        sheet.write_number(row, column, value, formats[style])
        return f"{value:,.3f}"
    elif isinstance(value, date) and value.isoformat() >= FIRST_IN_EXCEL:
        style = "moment" if isinstance(value, datetime) else "date"
        sheet.write_datetime(row, column, value, formats[style])
    elif value:
        sheet.write_string(row, column, str(value), None if row else formats["header"])
    return str(value or "")
