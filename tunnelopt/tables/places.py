"""The place that a message begins with: a file, a sheet, a row and a cell."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from tunnelopt.common.text import unguard
from tunnelopt.messages import _, joined

LONGEST_SHOWN = 60


class Place(NamedTuple):
    file: str
    sheet: str | None
    row: int
    """From 1, as a spreadsheet counts."""
    header: str | None = None
    """As typed, if the message is about one cell."""
    column: str | None = None
    """What that header was read as, such as `cost`."""


def sheet_place(file: str, sheet: str) -> str:
    return _("{file}, sheet '{sheet}'", file=file, sheet=sheet)


def row_place(table: str, row: int) -> str:
    return _("{table}, row {row_number}", table=table, row_number=row)


def cell_place(origin: str, header: str, column: str, text: str) -> str:
    cell = {"origin": origin, "header": header, "read_as": column}
    if not text:
        return _("{origin}: {header}", **cell)
    return _("{origin}: {header} '{text}'", **cell, text=unguard(text)[:LONGEST_SHOWN])


def either(options: Iterable[str]) -> str:
    return joined(_(" or "), options)


def place_of(problem: str) -> Place | None:
    """Find the first row or cell that a problem, a warning or a note names.

    Args:
        problem: A message as it was raised. Plain text has no place.

    Returns:
        The place, or None.
    """
    cell: dict[str, Any] = {}
    for values in _values_in(problem):
        if "read_as" in values:
            cell = values
        elif "row_number" in values:
            table = getattr(values["table"], "values", {"file": values["table"]})
            where = (str(table["file"]), table.get("sheet"), values["row_number"])
            return Place(*where, cell.get("header"), cell.get("read_as"))
    return None


def _values_in(message: object) -> Iterator[dict[str, Any]]:
    if isinstance(message, str) and (values := getattr(message, "values", None)):
        yield values
        for value in values.values():
            yield from _values_in(value)
