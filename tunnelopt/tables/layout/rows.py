"""Telling a table's rows from its titles, notes, page breaks, totals and other tables."""

import re
from dataclasses import dataclass, field
from itertools import takewhile
from typing import NamedTuple

from tunnelopt.common.text import normal
from tunnelopt.messages import _
from tunnelopt.tables.files.grid import EMPTY, Cell
from tunnelopt.tables.layout.blocks import is_same_table
from tunnelopt.tables.layout.headers import Header, header_at, holds_no_values
from tunnelopt.tables.layout.naming import Namer, bare
from tunnelopt.tables.values.numbers import NUMBER
from tunnelopt.tables.values.stoppages import no_advance
from tunnelopt.tables.vocabulary import WORDS, folded

CHAINAGE = re.compile(r"\d[Kk]?\s*\+\s*\d")
LABELLED = re.compile(r"(\D{1,20}?)\s*\d?\s*:")
DATE = re.compile(r"\d{1,4} ?[-/.年] ?\d{1,2} ?[-/.月] ?\d{1,4}|\d+ [A-Za-z]{3,9} \d+")
TOTALS = ("carried", "subtotal", "total")
LONGEST_LABEL = 40
PAGE_NUMBER = re.compile(r"[-–—] ?\d{1,3} ?[-–—]|\d{1,3} ?/ ?\d{1,3}")


class Line(NamedTuple):
    origin: str
    cells: list[Cell]
    header: Header
    page: int
    """How often the header has been repeated above it."""
    heading: str
    """The last title or section heading above it."""
    total: str | None
    """If it is no record: total, subtotal, carried (from or to another page), or summary."""


class Note(NamedTuple):
    origin: str
    text: str
    distant: bool = False
    """It stands by another table, and may speak of that one alone."""


@dataclass
class Body:
    lines: list[Line] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class RowSorter:
    """Goes down one block, under the header that it last met."""

    def __init__(self, header: Header, namer: Namer, neighbours: list[Namer], body: Body) -> None:
        self._main, self._namer, self._neighbours, self._body = header, namer, neighbours, body
        self._header: Header | None = None
        self._headers = {tuple(header.texts): header}
        self._in_other_table = self._in_notes = self._in_signatures = False
        self._summary = ""
        """What the rows below may be a summary after: total, or summary."""
        self._waiting: list[Note] = []
        """The notes since the last row, which may be the next table's title."""
        self._titles: set[str] = set()
        self._index, self._page, self._heading = 0, 0, ""

    def sort(self) -> None:
        grid, resume = self._main.grid, 0
        for index, cells in enumerate(grid.rows):
            texts = list(dict.fromkeys([cell.text for cell in cells if cell.text]))
            if index < resume or not texts:
                continue
            self._index = index
            if header := self._header_at(index, texts):
                resume = header.last_row + 1
            elif self._header and not self._in_other_table:
                self._sort_row(self._header, grid.origin(index), cells, texts)
            elif len(texts) == 1 or not self._in_other_table:
                self._note(grid.origin(index), texts)
            else:
                self._keep_notes(distant=True)
        self._keep_notes(distant=self._in_other_table)

    def _header_at(self, index: int, texts: list[str]) -> Header | None:
        """Begins a page of this table, or another table, if a header stands here."""
        main, kind, grid = self._main, self._namer.kind, self._main.grid
        if index == main.first_row:
            header: Header | None = main
        elif len(texts) < 2 or not (texts[0] in main.texts or holds_no_values(grid.rows[index])):
            return None
        else:
            header = header_at(grid, index, self._namer)
        if header and header is not main and header.last_row >= main.first_row > index:
            return None
        if header and not kind.lacking(header.matches) and is_same_table(header, main, kind):
            self._keep_notes(distant=False)
            self._header = self._headers.setdefault(tuple(header.texts), header)
            self._page, self._in_other_table, self._in_notes = self._page + 1, False, False
            self._in_signatures, self._summary = False, ""
            return header
        for namer in (self._namer, *self._neighbours):
            other = header_at(grid, index, namer)
            if other and not namer.kind.lacking(other.matches):
                self._keep_notes(distant=True)
                self._in_other_table = True
                message = _(
                    "{origin}: another table begins here, and is left out.", origin=other.origin
                )
                (self._body.warnings if namer is self._namer else self._body.left_out).append(
                    message
                )
                return other
        return None

    def _keep_notes(self, *, distant: bool) -> None:
        self._body.notes += [note._replace(distant=distant) for note in self._waiting]
        self._waiting = []

    def _note(self, origin: str, texts: list[str]) -> None:
        text = normal(" ".join(texts))
        self._waiting.append(Note(origin, text))
        self._body.left_out.append(
            _("{origin}: '{text}' is a title or a note.", origin=origin, text=text[:40])
        )
        if self._header is None:
            self._titles.add(text)
        if not (_is_labelled(text) or _is_page_mark(text)):
            self._heading = text

    def _sort_row(self, header: Header, origin: str, cells: list[Cell], texts: list[str]) -> None:
        width = len(header.texts)
        row = cells + [EMPTY] * (width - len(cells))
        used = [row[at] for match in header.matches.values() for at in match.places if row[at].text]
        if used and all(cell.struck for cell in used):
            self._body.warnings.append(
                _("{origin}: the row is struck out, and is left out.", origin=origin)
            )
        elif self._is_signature(header, row):
            self._body.left_out.append(
                _("{origin}: the row is part of a signature block.", origin=origin)
            )
        elif self._is_note(header, row, texts, used):
            self._note(origin, texts)
            if len(texts) == 1 and _begins("summary", texts[0]):
                self._summary = "summary"
            self._in_notes = self._in_notes or _is_labelled(normal(texts[0]))
        elif any(cell.text for cell in row[width:]):
            self._body.problems.append(
                _(
                    "{origin}: {count} cells, but the header has {width}. Put quotes around a "
                    "value that holds the delimiter, or name the extra column.",
                    origin=origin,
                    count=len(row),
                    width=width,
                )
            )
        elif used and all(cell.continued for cell in used):
            # It is the record above, merged down beside a second line of remarks.
            remarks = " ".join(cell.text for cell in row if not cell.continued)
            self._body.notes.append(Note(origin, normal(remarks), distant=True))
        else:
            self._keep_notes(distant=False)
            self._in_notes = False
            total = _total(header, row, texts, is_log=self._namer.kind.is_log)
            total = total if self._namer.kind.is_log else self._in_summary(header, row, total)
            self._body.lines.append(Line(origin, row, header, self._page, self._heading, total))

    def _is_signature(self, header: Header, row: list[Cell]) -> bool:
        """Names and titles stand above and below words such as "Checked by"."""
        if not (self._body.lines and _has_no_figures(header, row)):
            self._in_signatures = False
        elif not self._in_signatures:
            is_words = not any(re.search(r"\d", cell.text) for cell in row)
            below = self._main.grid.rows[self._index : self._index + (4 if is_words else 1)]
            block = takewhile(lambda cells: _has_no_figures(header, cells), below)
            is_apart = not any(cell.text for cell in self._main.grid.rows[self._index - 1])
            texts = [
                c.text
                for cells in (block if is_apart else [row])
                for c in cells[: None if is_apart else 1]
            ]
            self._in_signatures = any(_begins("signature", text) for text in texts)
        # A note among them may still give a unit.
        first = normal(next(cell.text for cell in row if cell.text))
        is_remark = _is_labelled(first) or len({cell.text for cell in row} - {""}) == 1
        return self._in_signatures and not (is_remark and self._is_note_alone(header, row))

    def _is_note_alone(self, header: Header, row: list[Cell]) -> bool:
        texts = list(dict.fromkeys(cell.text for cell in row if cell.text))
        used = [row[at] for match in header.matches.values() for at in match.places if row[at].text]
        return self._is_note(header, row, texts, used)

    def _in_summary(self, header: Header, row: list[Cell], total: str | None) -> str | None:
        """Below a total, or words such as "of which", rows with no chainage break it down."""
        places = [m.places[0] for m in header.matches.values() if m.column.kind == "chainage"]
        is_placed = bool(places) and _is_a_figure(row[min(places)].text)
        first = next(cell.text for cell in row if cell.text)
        if is_placed or not any(m.column.summed or places for m in header.matches.values()):
            self._summary = ""
        elif _begins("summary", first):
            self._summary = "summary"
        if self._summary == "summary" or (self._summary and places and not total):
            return "summary"
        self._summary = "total" if total == "total" and _begins("total", first) else ""
        return total

    def _is_note(self, header: Header, row: list[Cell], texts: list[str], used: list[Cell]) -> bool:
        first, is_aside = normal(texts[0]), self._namer.kind.is_aside
        needed = [row[m.places[0]].text for m in header.matches.values() if m.column.required]
        if is_aside and any(not t or is_aside(t) for t in needed) and any(map(is_aside, texts)):
            return True
        if len(texts) > 2 and all(needed) and ":" not in first and first[0] != "#":
            return False
        numeric = [
            row[at]
            for m in header.matches.values()
            if m.column.dimension or m.column.kind == "date"
            for at in m.places
        ]
        if _is_labelled(first) or any(map(_is_page_mark, texts)):
            # Not if it has values: the note is then a remark on a row, or the row's name.
            values = (normal(cell.text) for cell in numeric if cell.text != texts[0])
            return not any(
                NUMBER.fullmatch(text[:80]) or CHAINAGE.search(text)
                for text in values
                if not (_is_labelled(text) or _is_page_mark(text))
            )
        if normal(" ".join(texts)) in self._titles:
            return True
        numbers = len(re.findall(r"\d+", " ".join(texts)))
        if not used:
            return numbers < 2 and not first.isdigit()
        if len(texts) > 1:
            return False
        if first[0] == "#" or (self._in_notes and not re.match(r"\W*\w{0,4}\d+\s*[+,;\t]", first)):
            return True
        # Words alone where a number belongs head a section. With more digits they may be a row
        # that was split at the wrong delimiter.
        is_words = numbers < 2 and not re.search(r"\d\d", first) and not first.isdigit()
        return (is_words and any(cell.text for cell in numeric)) or self._heads_a_table(first)

    def _heads_a_table(self, text: str) -> bool:
        """Whether a header follows, so that this row is its title."""
        rows = self._main.grid.rows
        near = range(self._index + 1, min(len(rows), self._index + 6))
        at = next((at for at in near if len({cell.text for cell in rows[at]} - {""}) > 1), None)
        if at is None or re.search(r"\d\s*[,;|]\s*\w*\d|^[\d.,]+$", text):
            return False
        namers = (self._namer, *self._neighbours) if holds_no_values(rows[at]) else ()
        headers = ((namer, header_at(self._main.grid, at, namer)) for namer in namers)
        return any(header and not namer.kind.lacking(header.matches) for namer, header in headers)


def _is_labelled(text: str) -> bool:
    """As in "Note 2: ..." or "# ..."."""
    label = LABELLED.match(text)
    is_comment = text == "#" or text.startswith("# ")
    return is_comment or bool(label and WORDS.meaning("notes", label[1]) == "label")


def _is_page_mark(text: str) -> bool:
    text = folded(text)
    return bool(PAGE_NUMBER.fullmatch(text) or WORDS.pattern("notes", "page").search(text))


def _begins(meaning: str, text: str) -> bool:
    return bool(WORDS.pattern("rows", meaning).match(folded(text)))


def _is_a_figure(text: str) -> bool:
    text = normal(text)
    number = NUMBER.fullmatch(text[:80])
    is_amount = number and len(number["before"]) < 5 and number["after"].isascii()
    return bool(CHAINAGE.search(text) or is_amount or (text[:1].isdigit() and text[-1].isdigit()))


def _has_no_figures(header: Header, row: list[Cell]) -> bool:
    """In its columns of quantities. A date is none."""
    quantities = (m for m in header.matches.values() if m.column.dimension and not m.column.or_text)
    places = (at for match in quantities for at in match.places)
    cells = (row[at] for at in places if at < len(row))
    return not any(
        (_is_a_figure(cell.text) and not DATE.search(cell.text)) or no_advance(cell.text)
        for cell in cells
    )


def _total_within(header: Header, row: list[Cell], *, is_log: bool) -> str | None:
    """As in "March total", where a date or a chainage belongs, or anywhere in a log."""
    columns = {at: match.column for match in header.matches.values() for at in match.places}
    for at in range(len(header.texts)):
        text, column = row[at].text, columns.get(at)
        if not text or len(text) > LONGEST_LABEL or (text[-1].isdigit() and text[0].isdigit()):
            continue
        is_placing = column and column.kind in ("chainage", "date", "day") and not column.or_text
        if not (is_placing or is_log) or CHAINAGE.search(text):
            continue
        is_naming = column and column.or_text
        for meaning in (
            *TOTALS,
            *["running"] * bool(is_placing),
            *["statistic"] * bool(is_placing or is_naming),
        ):
            rest, found = WORDS.pattern("rows", meaning).subn("", folded(text))
            # In an unused column, a remark may hold the word too.
            rest = WORDS.pattern("rows", "total_of").sub("", rest)
            is_sure = is_placing if meaning == "statistic" else column
            if found and (is_sure or not any(map(str.isalpha, rest))):
                return {"carried": "carried", "statistic": "summary"}.get(meaning, "subtotal")
    return None


def _total(header: Header, row: list[Cell], texts: list[str], *, is_log: bool) -> str | None:
    """A total says so, past any running number, or has nothing but the sums."""
    first = next((text for text in texts if not text.isdigit()), "")
    if (
        first
        and not first[-1].isdigit()
        and (label := WORDS.meaning("rows", bare(first))) in TOTALS
    ):
        return label
    if label := _total_within(header, row, is_log=is_log):
        return label
    filled = [m.column for m in header.matches.values() if row[m.places[0]].text]
    is_unnamed = all(column.dimension and column.kind != "chainage" for column in filled)
    return "total" if is_unnamed and any(column.summed for column in filled) else None
