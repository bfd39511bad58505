"""The one reader behind every table. It notes each problem and carries on."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from tunnelopt.common.files import read_bytes
from tunnelopt.common.text import unicode_form
from tunnelopt.errors import Doubt, InputError, raise_any, suggest
from tunnelopt.messages import _
from tunnelopt.tables import doubts
from tunnelopt.tables.definition import Conventions, TableKind, TableSource
from tunnelopt.tables.files.delimited import text_grids
from tunnelopt.tables.files.grid import EMPTY, Grid
from tunnelopt.tables.files.workbooks import is_workbook, sheets
from tunnelopt.tables.layout import versions
from tunnelopt.tables.layout.blocks import blocks_of
from tunnelopt.tables.layout.headers import Header, find_header
from tunnelopt.tables.layout.matrix import unfolded
from tunnelopt.tables.layout.naming import Namer
from tunnelopt.tables.layout.rows import Body, Line, Note, RowSorter
from tunnelopt.tables.parsing import parse_lines
from tunnelopt.tables.table import Table
from tunnelopt.tables.vocabulary import key

CODE_PAGES = ("gb18030", "cp950", "cp932", "cp949", "cp1252", "cp1250", "cp1251", "cp1254")


def read_table(kind: TableKind, path: Path, source: TableSource, conventions: Conventions) -> Table:
    """Raises InputError only when there is no table to read; other problems are in the result."""
    names = [column.name for column in kind.columns]
    raise_any(
        _(
            "{path}: the project names '{name}', which is no column of {other_name}. {hint}",
            path=path,
            name=name,
            other_name=kind.name,
            hint=suggest(name, names),
        )
        for name in (*source.columns, *source.units, *source.fill_down)
        if name not in names
    )
    namer = Namer(kind, source, conventions.currency)
    grids, warnings = _grids(kind, path, source, namer)
    table = Table(kind, source, grids[0].where, grids[0].described, warnings=warnings)
    if source.hidden == "skip":
        grids = [_without_hidden(grid, table) for grid in grids]
    narrowed = [versions.one_version(grid, kind, source.only) for grid in grids]
    only = None if any(narrowed) else source.only
    header = _header([one or grid for one, grid in zip(narrowed, grids, strict=True)], namer, table)
    table.described = header.grid.described
    if kind.implied in kind.lacking(header.matches):
        table.kind = kind = kind.without_implied
        namer = Namer(kind, source, conventions.currency)

    neighbours = [Namer(other) for other in conventions.neighbours if other.name != kind.name]
    blocks, foreign = blocks_of(header, namer, neighbours)
    raise_any(p for block in blocks for p in doubts.header_problems(block, namer, source))
    body, numbered = _sorted_rows(blocks, foreign, namer, neighbours)
    headers = list(dict.fromkeys([*blocks, *(line.header for __, line in numbered)]))
    raise_any(p for h in headers[len(blocks) :] for p in doubts.header_problems(h, namer, source))
    chosen = versions.chosen_lines(versions.labelled(numbered, kind), kind, only)
    if source.only:
        table.notes.append(table.only_note)

    table.titles = [(note.origin, note.text) for note in body.notes]
    table.problems += body.problems
    table.warnings += body.warnings
    table.notes += body.left_out
    parse_lines(table, chosen, headers, body.notes, conventions)
    _add_doubts(table, [line for line, _labels in chosen], headers, namer)
    return table


def find_sheet(book: dict[str, Grid], name: str, titles: tuple[str, ...]) -> str | None:
    known = {
        key(title + tail) for title in (*titles, name.removesuffix("s")) for tail in ("", "表")
    }
    found = [title for title in book if key(title) in known]
    found = [title for title in found if not book[title].hidden] or found
    if len(found) > 1:
        raise InputError(
            _(
                "{where}: this and sheet '{found}' could both be the {name} table. Rename one.",
                where=book[found[0]].where,
                found=found[1],
                name=name,
            )
        )
    return found[0] if found else None


def _grids(
    kind: TableKind, path: Path, source: TableSource, namer: Namer
) -> tuple[list[Grid], list[str]]:
    """The ways to read the file or the sheet, and any warning of sheets that are left out."""
    data = read_bytes(path)
    if not is_workbook(data):
        if source.encoding or unicode_form(data):
            return text_grids(data, path, source.encoding), []
        return _in_a_code_page(data, path, namer), []
    book = sheets(path)
    filled = [title for title, grid in book.items() if grid.rows and not grid.hidden]
    title = source.sheet or find_sheet(book, kind.name, kind.sheets)
    title = title or (filled[0] if len(filled) == 1 else kind.name)
    logs = _logs({t: book[t] for t in filled}, namer, title) if not source.sheet else []
    together = [kind.choice(", ".join(logs), "sheets", logs)] * (len(logs) > 1)
    if title not in book:
        raise InputError(
            Doubt(
                _(
                    "{path}: there is no sheet '{title}'. {hint} Rename the sheet.",
                    path=path,
                    title=title,
                    hint=suggest(title, book),
                ),
                [*together, *(kind.choice(other, "sheet", other) for other in filled)],
            )
        )
    if not together:
        return [book[title]], []
    warning = _(
        "{where}: only this sheet is read, though {names} have the same columns. If the log goes "
        "on there, list them all under the table's `sheets`.",
        where=book[title].where,
        names=", ".join(logs),
    )
    return [book[title]], [Doubt(warning, [*together, kind.choice(title, "sheet", title)])]


def _logs(book: dict[str, Grid], namer: Namer, title: str) -> list[str]:
    """The sheets that could be parts of one log: those with the columns of `title`, or of most."""
    alike: dict[frozenset[str], list[str]] = {}
    for name, grid in book.items() if namer.kind.is_log and len(book) > 1 else ():
        header = find_header([grid], namer)
        is_whole = header and not namer.kind.without_implied.lacking(header.matches)
        if header and is_whole and (name == title or not namer.ignores(name)):
            alike.setdefault(frozenset(header.matches), []).append(name)
    return max((n for n in alike.values() if title in n or title not in book), key=len, default=[])


def _in_a_code_page(data: bytes, path: Path, namer: Namer) -> list[Grid]:
    """The likeliest one, unless another spells more of the headers."""

    def spelt(grids: list[Grid]) -> int:
        header = find_header(grids, namer)
        return len(header.matches) if header else 0

    def candidates() -> Iterator[list[Grid]]:
        for encoding in CODE_PAGES:
            with suppress(InputError):
                yield text_grids(data, path, encoding)

    try:
        likeliest = text_grids(data, path, None)
    except InputError:
        best = max(candidates(), key=spelt, default=[])
        header = find_header(best, namer)
        if header is None or all(match.header.isascii() for match in header.matches.values()):
            raise
        return best
    header = find_header(likeliest, namer)
    if header and not namer.kind.lacking(header.matches):
        return likeliest
    return max([likeliest, *candidates()], key=spelt)


def _without_hidden(grid: Grid, table: Table) -> Grid:
    for index, row in enumerate(grid.rows):
        if any(cell.hidden == "row" for cell in row):
            table.notes.append(
                _("{origin}: the row is hidden, and is left out.", origin=grid.origin(index))
            )
        elif any(cell.hidden for cell in row):
            table.notes.append(_("{where}: the hidden columns are left out.", where=grid.where))
    return replace(grid, rows=[[EMPTY if c.hidden else c for c in row] for row in grid.rows])


def _header(grids: list[Grid], namer: Namer, table: Table) -> Header:
    kind, header = namer.kind, find_header(grids, namer)
    if header is None or kind.lacking(header.matches) or header.rivals:
        long = find_header([grid for one in grids if (grid := unfolded(one, namer))], namer)
        if long and not kind.lacking(long.matches):
            table.notes.append(
                _("{origin}: the matrix is read as one row for each heading.", origin=long.origin)
            )
            table.is_matrix = True
            return long
    if header is None:
        raise InputError(
            _(
                "{where}: no header row found. The {name} table has the columns {names}; other "
                "headers can be mapped with the table's `columns` in the project file.",
                where=table.where,
                name=kind.name,
                names=", ".join(c.name for c in kind.columns),
            )
        )
    return header


def _sorted_rows(
    blocks: list[Header], foreign: list[Header], namer: Namer, neighbours: list[Namer]
) -> tuple[Body, list[tuple[int, Line]]]:
    """The lines in reading order, page by page, each with the number of its block."""
    body, numbered = Body(), list[tuple[int, Line]]()
    for number, block in enumerate(blocks, start=1):
        RowSorter(block, namer, neighbours, body).sort()
        numbered += [(number, line) for line in body.lines[len(numbered) :]]
        body.notes += [
            Note(block.origin, t) for t in block.ignored.values() if ":" in t or "：" in t
        ]
    if len(blocks) > 1:
        body.left_out.append(
            _(
                "{origin}: {count} blocks side by side are one table.",
                origin=blocks[0].origin,
                count=len(blocks),
            )
        )
    for other in foreign:
        body.left_out.append(
            _("{origin}: another table stands beside it, and is left out.", origin=other.origin)
        )
        for index, row in enumerate(other.grid.rows[: other.first_row]):
            text = " ".join(dict.fromkeys(cell.text for cell in row))
            body.notes.append(Note(other.grid.origin(index), text, distant=True))
    return body, sorted(numbered, key=lambda pair: (pair[1].page, pair[0]))


def _add_doubts(table: Table, lines: list[Line], headers: list[Header], namer: Namer) -> None:
    if table.source.hidden is None and not headers[0].grid.delimiter:
        table.hidden += dict.fromkeys(doubts.hidden_cells(table.kind, lines))
    if headers[0].grid.hidden:
        table.warnings.append(
            _("{where}: the sheet is hidden, but is used. Show or delete it.", where=table.where)
        )
    for header in headers:
        own = [line for line in lines if line.header is header]
        table.problems += doubts.split_thousands(header, own)
        table.warnings += doubts.unused_columns(header, namer, table.source, own)
    if not table.source.encoding:
        table.warnings += doubts.guessed_encoding(headers[0], lines)
