"""The one reader behind every table. It notes each problem and carries on."""

from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

from tunnelopt.common.files import read_bytes
from tunnelopt.common.text import compact
from tunnelopt.errors import InputError, raise_any, suggest
from tunnelopt.tables.body import Body
from tunnelopt.tables.grid import Grid, is_workbook, sheets, text_grids
from tunnelopt.tables.headers import Header, HeaderFinder
from tunnelopt.tables.mentions import UNITS_HELP
from tunnelopt.tables.records import Table
from tunnelopt.tables.schema import SHEET_NAMES, TABLES
from tunnelopt.tables.source import TableSource


def find_sheet(book: dict[str, Grid], table: str) -> str | None:
    names = {name + tail for name in SHEET_NAMES[table].split("|") for tail in ("", "表")}
    names.add(table.removesuffix("s"))
    found = [title for title in book if compact(title) in names]
    if len(found) > 1:
        raise InputError(
            f"{book[found[0]].where}: this and sheet '{found[1]}' could both be the {table} "
            "table. Rename one."
        )
    return found[0] if found else None


def read_table(
    name: str, path: Path, source: TableSource, days_per_month: float = 30, currency: str = ""
) -> Table:
    """Raises InputError only when there is no table to read; other problems are in the result."""
    columns = {column.name: column for column in TABLES[name]}
    raise_any(
        f"{path}: the project maps '{key}', which is no column of {name}. {suggest(key, columns)}"
        for key in (*source.columns, *source.units)
        if key not in columns
    )
    grids = _grids(name, path, source)
    finder = HeaderFinder(TABLES[name], source.columns, currency)
    header = finder.find(grids)
    if header is None:
        raise InputError(
            f"{grids[0].where}: no header row found. The {name} table has the columns "
            f"{', '.join(columns)}; other headers can be mapped in the project file."
        )
    raise_any(_header_problems(name, header, finder, source))
    return Body(name, header, source, Decimal(str(days_per_month)), currency).read()


def _grids(name: str, path: Path, source: TableSource) -> list[Grid]:
    data = read_bytes(path)
    if not is_workbook(data, path):
        return text_grids(data, path, source.encoding)
    book = sheets(path)
    filled = [title for title, grid in book.items() if grid.rows]
    title = source.sheet or find_sheet(book, name) or (filled[0] if len(filled) == 1 else name)
    if title not in book:
        raise InputError(
            f"{path}: there is no sheet '{title}'. {suggest(title, book)} The table's `sheet` in "
            "the project file chooses one."
        )
    return [book[title]]


def _header_problems(
    name: str, header: Header, finder: HeaderFinder, source: TableSource
) -> Iterator[str]:
    where = f"{header.grid.where}, row {header.first_row + 1}"
    yield from (f"{where}: {problem}" for problem in header.problems)
    for match in header.matches.values():
        if match.fault and match.column.name not in source.units:
            yield f"{where}: in the header '{match.header}', {match.fault}. {UNITS_HELP}"
    near = {column.name: text for text, column in finder.near_misses(header)}
    for column in TABLES[name]:
        mapping = f'columns = {{ {column.name} = "{near.get(column.name, "its header")}" }}'
        if column.name in near:
            yield (
                f"{where}: '{near[column.name]}' looks like {column.name}, but its name or unit is "
                f"not known. Rename it, or give the table {mapping} in the project file."
            )
        elif column.name not in header.matches and (
            column.required or column.name in source.columns
        ):
            yield (
                f"{where}: no column '{source.columns.get(column.name, column.name)}' among "
                f"{', '.join(filter(None, header.texts))}. Add it, or give the table {mapping} in "
                "the project file."
            )
