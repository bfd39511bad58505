"""Finding the row, or the pair of rows, that names a table's columns."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import takewhile, zip_longest

from tunnelopt.common.text import normal
from tunnelopt.tables.files.grid import EMPTY, Cell, Grid
from tunnelopt.tables.layout.naming import BRACKETS, MAPPED, MISFIT, WEAKEST, Match, Namer, bare
from tunnelopt.tables.values.stoppages import no_advance
from tunnelopt.tables.values.units import parse_unit
from tunnelopt.tables.vocabulary import WORDS

VALUE = re.compile(r"\d|^-?(nan|inf)$", re.IGNORECASE)
DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}|\d+年\d+月\d+日|\d+[ -][A-Za-z]{3,9}[ -]\d+")
FIGURE = re.compile(r"\d[\d.,+]|^\W*\d+\W*[a-z]?$|^[=#]")
SEARCHED_ROWS = 40


@dataclass(eq=False)
class Header:
    grid: Grid
    first_row: int
    last_row: int
    texts: list[str]
    matches: dict[str, Match] = field(default_factory=dict)
    rivals: list[Match] = field(default_factory=list)
    """Headers that mean a column which another one names already."""
    groups: dict[int, str] = field(default_factory=dict)
    """In a header of two rows, the heading above each sub-header."""

    @property
    def origin(self) -> str:
        return self.grid.origin(self.first_row)

    @property
    def ignored(self) -> dict[int, str]:
        used = {place for match in self.matches.values() for place in match.places}
        return {at: text for at, text in enumerate(self.texts) if text and at not in used}


def holds_no_values(row: Sequence[Cell]) -> bool:
    for cell in row:
        text = cell.text
        if text[-1:].isdigit() or (text and VALUE.search(BRACKETS.sub("", normal(text)))):
            return False
    return True


def top_rows(grid: Grid) -> list[int]:
    """Where a header may be: among the first rows, and later in any row of words alone."""
    filled = [at for at, row in enumerate(grid.rows) if any(cell.text for cell in row)]
    later = (at for at in filled[SEARCHED_ROWS:] if holds_no_values(grid.rows[at]))
    return [*filled[:SEARCHED_ROWS], *later]


def find_header(grids: Sequence[Grid], namer: Namer) -> Header | None:
    """Among those that lack nothing, if any, the one that names the most columns."""
    found = (header_at(grid, at, namer) for grid in grids for at in top_rows(grid))
    return max(
        filter(None, found),
        key=lambda header: (
            not namer.kind.lacking(header.matches),
            len(header.matches),
            _is_wide(header),
        ),
        default=None,
    )


def _is_wide(header: Header) -> bool:
    """A title may be a column's name too."""
    return len(set(header.texts) - {""}) > 1


def header_at(grid: Grid, at: int, namer: Namer) -> Header | None:
    upper = grid.rows[at]
    lower = grid.rows[at + 1] if at + 1 < len(grid.rows) else []
    if namer.kind.may_be_words and any(
        cell.text and not (namer.match(cell.text) or parse_unit(cell.text.strip("()（）")))
        for cell in lower
    ):
        lower = []
    if _continues(upper, lower):
        readings, groups = _two_rows(upper, lower)
        header = _named(Header(grid, at, at + 1, [], groups=groups), readings, namer)
    elif any(namer.match(cell.text) for cell in upper):
        readings = [["" if cell.struck else cell.text, ""] for cell in upper]
        header = _named(Header(grid, at, at, []), readings, namer)
        header.texts = [cell.text for cell in upper]
    else:
        return None
    return header if header.matches else None


def _continues(upper: list[Cell], lower: list[Cell]) -> bool:
    """Whether `lower` is a second line of the header: sub-headers or units, and no values."""
    if not holds_no_values(lower):
        return False
    texts = [cell.text for cell in lower if cell.text]
    heads = [cell.text for cell in upper if cell.text]
    if all(re.search(r":\s*\S", normal(head)) for head in heads):
        return False  # A form's fields, such as "Date: 26 May", head no columns.
    if len(set(heads)) < 2 or len(set(texts)) != 1:
        return len(set(heads)) > 1 and bool(texts)
    # One text alone heads a section, unless it is a unit or stands where one would.
    is_repeated = 1 < len(texts) < len(heads) and " " not in texts[0] and texts[0].isascii()
    is_bracketed = not lower[0].text and BRACKETS.fullmatch(normal(texts[0]))
    return bool(is_repeated or is_bracketed or parse_unit(texts[0].strip("()（）")))


def stacked(upper: list[Cell], lower: list[Cell]) -> Iterator[tuple[str, Cell]]:
    """Each lower cell with the heading over it."""
    spanning = ""
    for above, below in zip_longest(upper, lower, fillvalue=EMPTY):
        # In a CSV, a merged cell's text stands in its first column only.
        spanning = above.text or (spanning if below.text else "")
        yield normal(spanning), below


def _two_rows(upper: list[Cell], lower: list[Cell]) -> tuple[list[list[str]], dict[int, str]]:
    readings: list[list[str]] = []
    groups = {}
    for top, cell in stacked(upper, lower):
        bottom = normal(cell.text)
        if bottom in ("", "-", "/", top) or not top:
            readings.append([top or bottom])
        elif parse_unit(unit := BRACKETS.sub(r"\1", bottom)):
            readings.append([f"{top} ({unit})"])
        else:
            groups[len(readings)] = top
            inside = BRACKETS.sub(r"\1", bottom)
            units = "".join(f"({unit})" for unit in BRACKETS.findall(top))
            readings.append([f"{top} {bottom}", f"{bottom} {units}".strip(), f"{top} ({inside})"])
    return readings, groups


def _named(header: Header, readings: list[list[str]], namer: Namer) -> Header:
    header.texts = [texts[0] for texts in readings]
    for place, texts in enumerate(readings):
        match = next(filter(None, map(namer.match, texts)), None)
        if match and namer.kind.is_log and match.column.kind == "chainage" and match.rank < MAPPED:
            match = _by_its_cells(header, place, match, namer)
        if match is None or any(map(namer.ignores, texts)):
            continue
        match = match._replace(places=(place,))
        name = match.column.name
        earlier = header.matches.get(name)
        if earlier is None or earlier.rank < match.rank:
            header.matches[name] = match
            header.rivals = [rival for rival in header.rivals if rival.column.name != name]
        elif earlier.header == match.header and earlier.places[-1] == place - 1:
            header.matches[name] = earlier._replace(places=(*earlier.places, place))
        elif earlier.rank == match.rank:
            header.rivals.append(match)
    for name, match in list(header.matches.items()):
        column = match.column
        is_spare = not header.matches.keys().isdisjoint(column.spare_beside) and any(
            rival.column is column and rival.header != match.header for rival in header.rivals
        )
        if namer.kind.is_log and match.rank == MISFIT and column.name == "metres":
            is_spare = not namer.kind.without_implied.lacking(header.matches.keys() - {name})
        if is_spare or (column.unless and all(other in header.matches for other in column.unless)):
            del header.matches[name]
            header.rivals = [rival for rival in header.rivals if rival.column.name != name]
    _span_merged_chainages(header, namer)
    _doubt_a_bare_total(header, namer)
    return header


def _by_its_cells(header: Header, place: int, match: Match, namer: Namer) -> Match | None:
    """In a log, "From" and "To" may be a period's dates, and "Location" the face's name."""
    rows = header.grid.rows[header.last_row + 1 :][:SEARCHED_ROWS]
    cells = [row[place] for row in rows if row[place:] and row[place].text]
    columns = {column.name: column for column in namer.kind.columns}
    is_dated = any(cell.day or DATE.fullmatch(cell.text) for cell in cells[:1])
    is_words = cells and not any(FIGURE.search(c.text) or no_advance(c.text) for c in cells)
    if is_dated or (is_words and not match.column.or_text):
        column = columns["date" if is_dated else "face"]
        return match._replace(column=column, rank=WEAKEST) if match.column.name == "at_m" else None
    return match


def _doubt_a_bare_total(header: Header, namer: Namer) -> None:
    """In a log with no other metres, "Total" may be that of a day's shifts."""
    total = header.matches.get("driven_m")
    is_bare = total and total.rank < MAPPED and WORDS.meaning("rows", bare(total.header)) == "total"
    if (
        total
        and is_bare
        and header.matches.keys().isdisjoint(("period_m", "earlier_m", "metres", "at_m"))
    ):
        column = next(column for column in namer.kind.columns if column.name == "metres")
        header.matches["metres"] = header.matches.pop("driven_m")._replace(column=column)


def _span_merged_chainages(header: Header, namer: Namer) -> None:
    """Saved as CSV, one header over a start and an end leaves the end's column with none."""
    start, stop, *_ = [c.name for c in namer.kind.columns if c.kind == "chainage"] + ["", ""]
    if stop and (match := header.matches.get(start)) and stop not in header.matches:
        after = range(match.places[-1] + 1, min(len(header.texts), match.places[0] + 3))
        blank = takewhile(lambda place: not header.texts[place], after)
        header.matches[start] = match._replace(places=(*match.places, *blank))
