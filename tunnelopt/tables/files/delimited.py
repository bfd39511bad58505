"""CSV and TSV."""

import csv
import io
import re
from pathlib import Path

from tunnelopt.common.text import decode, tidy
from tunnelopt.errors import InputError
from tunnelopt.messages import _
from tunnelopt.tables.files.grid import OPEN_QUOTE, Cell, Grid, check_size
from tunnelopt.tables.places import row_place

DELIMITERS = {
    ",": _("commas"),
    ";": _("semicolons"),
    "\t": _("tabs"),
    "，": _("full-width commas"),
    "|": _("bars"),
}
MARKUP = re.compile(r"\s*<(\?xml|html|table|!doctype)", re.IGNORECASE)


def text_grids(data: bytes, path: Path, encoding: str | None) -> list[Grid]:
    """The file split at each delimiter in turn. The header tells later which one is right."""
    where = str(path)
    text, encoding = decode(data, where, encoding)
    if MARKUP.match(text):
        raise InputError(
            _("{path}: this is a web page or XML, not a table. Save it as .xlsx or CSV.", path=path)
        )
    grids, fault = [], ""
    for delimiter in [d for d in DELIMITERS if d in text] or [","]:
        stream = io.StringIO(text, newline=None)
        reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True)
        rows: list[list[Cell]] = []
        cells = 0
        try:
            for record in reader:
                filled = "".join(record).strip()
                cells += len(record) if filled else 1
                check_size(where, len(rows) + 1 if filled else 0, cells)
                rows.append([_cell(text, delimiter) for text in record] if filled else [])
        except csv.Error as error:
            fault = _(
                "{origin}: {error}. Look for a quote that is not closed.",
                origin=row_place(where, len(rows) + 1),
                error=str(error),
            )
        else:
            grids.append(Grid(where, rows, encoding + ", " + DELIMITERS[delimiter], delimiter))
    if not grids:
        raise InputError(fault)
    return grids


def _cell(text: str, delimiter: str) -> Cell:
    # An unclosed quote swallows the rows after it, which nobody would notice in a remark.
    if "\n" in text and any(line.count(delimiter) >= 2 for line in text.split("\n")[1:]):
        return Cell(tidy(text), fault=OPEN_QUOTE)
    return Cell(tidy(text))
