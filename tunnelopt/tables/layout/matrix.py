"""A table with one column's values across the top, unfolded into one row for each record."""

import re
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from tunnelopt.common.text import normal
from tunnelopt.errors import InputError
from tunnelopt.messages import _
from tunnelopt.tables.definition import Matrix
from tunnelopt.tables.files.grid import EMPTY, Cell, Grid, check_size
from tunnelopt.tables.layout.headers import SEARCHED_ROWS, stacked, top_rows
from tunnelopt.tables.layout.naming import BRACKETS, Match, Namer, bare, is_remarks
from tunnelopt.tables.places import row_place
from tunnelopt.tables.values.dates import readings
from tunnelopt.tables.values.stoppages import no_advance
from tunnelopt.tables.values.units import parse_unit
from tunnelopt.tables.vocabulary import WORDS

NUMBER_LIKE = re.compile(r"[\d.]|\D{0,8}\d.*\+")
LONGEST_HEADING = 60


class Heading(NamedTuple):
    text: str
    match: Match | None = None
    key: Cell | None = None
    """The value that the column stands for, if it is one of those across the top."""


def unfolded(grid: Grid, namer: Namer) -> Grid | None:
    """None if the grid is no such matrix. Rows keep their numbers."""
    matrix = namer.kind.matrix
    grid = _titles_as_items(grid, namer)
    for at in top_rows(grid)[:SEARCHED_ROWS] if matrix else ():
        for last in (at + 1, at):
            if matrix and last < len(grid.rows) - 1:
                found = _Unfolder(grid, namer, matrix, at, last).grid()
                if found:
                    return found
    return None


def _titles_as_items(grid: Grid, namer: Namer) -> Grid:
    """Several small matrices, each under its quantity's name, as one with those in a column."""
    matrix, item = namer.kind.matrix, None
    rows: list[list[Cell]] = []
    measures: set[str] = set()
    header: list[Cell] = []
    for row in grid.rows if matrix and not matrix.default else ():
        texts = {cell.text for cell in row} - {""}
        match = namer.match(min(texts)) if len(texts) == 1 else None
        if match and matrix and match.column.name in matrix.measures:
            item = Cell(match.header)
            measures.add(match.column.name)
            rows.append([])
        elif item is None or len(texts) < 2:
            rows.append(row)
        elif not header or [cell.text for cell in row] == [cell.text for cell in header]:
            header = row
            rows.append([Cell("item"), *row])
        elif row[0].text == header[0].text:
            return grid  # Its columns are in another order.
        else:
            rows.append([item, *row])
    return replace(grid, rows=rows) if len(measures) > 1 else grid


class _Unfolder:
    def __init__(self, grid: Grid, namer: Namer, matrix: Matrix, first: int, last: int) -> None:
        self._grid, self._namer, self._matrix = grid, namer, matrix
        self._first, self._last = first, last
        self._upper, self._lower = grid.rows[first] if last > first else [], grid.rows[last]

    def grid(self) -> Grid | None:
        pairs = list(stacked(self._upper, self._lower))
        plain = {at: h for at, pair in enumerate(pairs) if (h := self._plain(*pair))}
        names = {heading.match.column.name for heading in plain.values() if heading.match}
        missing = [group[0] for group in self._matrix.across if names.isdisjoint(group)]
        is_title = self._upper and len({top for top, cell in pairs if top or cell.text}) == 1
        if is_title or len(missing) != 1 or not names - set(self._matrix.measures):
            return None
        rest = [at for at in range(len(pairs)) if at not in plain]
        if not self._upper and (items := self._item_column(rest)) is not None:
            return self._by_items(plain, items, missing[0])
        keyed = {at: h for at in rest if (h := self._keyed(at, *pairs[at]))}
        totals = [at for at, h in plain.items() if self._is_measure(h.match, numeric=True)]
        named = [at for at in totals if WORDS.meaning("rows", bare(plain[at].text)) != "total"]
        if len(keyed) < (2 if named or not self._matrix.default else 1):
            return None
        is_dated = missing[0] == "date"
        if is_dated and 2 * sum(
            h.key.text[-1:].isdigit() or bool(readings(h.key.text)) for h in keyed.values() if h.key
        ) < len(keyed):
            return None
        others = {at: Heading(f"{pairs[at][0]} {pairs[at][1].text}".strip()) for at in rest}
        plain |= {at: heading for at, heading in others.items() if at not in keyed}
        if self._matrix.default:
            # Beside the columns for each key, one for all of them is their sum.
            plain = {at: heading for at, heading in plain.items() if at not in totals}
        return self._by_keys(dict(sorted(plain.items())), keyed, missing[0])

    def _is_measure(self, match: Match | None, *, numeric: bool = False) -> bool:
        is_one = match and match.column.name in self._matrix.measures
        return bool(match and is_one and (match.column.dimension or not numeric))

    def _plain(self, top: str, below: Cell) -> Heading | None:
        bottom = normal(below.text)
        if bottom in ("", top) or not top:
            texts = [top or bottom]
        elif self._is_key(bottom):
            return None
        elif parse_unit(unit := BRACKETS.sub(r"\1", bottom)):
            texts = [f"{top} ({unit})"]
        elif self._is_key(top) or self._is_measure(self._namer.match(bottom)):
            return None
        else:
            texts = [f"{top} {bottom}", bottom]
        return next((Heading(t, match) for t in texts if (match := self._namer.match(t))), None)

    def _is_key(self, text: str) -> bool:
        return bool(self._matrix.is_key and self._matrix.is_key(_less_units(text)))

    def _keyed(self, place: int, top: str, below: Cell) -> Heading | None:
        bottom = normal(below.text)
        text = bottom if top in ("", bottom) else f"{top} {bottom}".strip()
        if not text or is_remarks(text) or self._namer.ignores(text) or len(text) > LONGEST_HEADING:
            return None
        if any(
            WORDS.meaning("rows", bare(part)) in ("total", "subtotal") for part in (top, bottom)
        ):
            return None
        splits = [(top, bottom), (bottom, top)] if top and bottom and top != bottom else []
        words, units = _less_units(text), "".join(f"({unit})" for unit in _units(text))
        cuts = [at for at in range(1, len(words)) if not words[at - 1 : at + 1].encode().isalpha()]
        whole = [m for word in self._matrix.whole_words for m in re.finditer(word, words)]
        cuts = [at for at in cuts if not any(m.start() < at < m.end() for m in whole)]
        halves = [(words[:at], words[at:]) for at in cuts]
        splits += sorted([*halves, *(pair[::-1] for pair in halves)], key=lambda p: -len(p[0]))
        for measure, name in splits:
            header = f"{_less_units(measure).strip(' (,:-/')} {units}".strip()
            match, name = self._namer.match(header), _less_units(name).strip(" (),:-/")
            if name and self._is_measure(match):
                return Heading(header, match, below if below.day else Cell(name))
        default, is_key = self._matrix.default, self._matrix.is_key
        if is_key:
            names = [_less_units(part) for part in (bottom, top) if self._is_key(part)]
        else:
            cells = (row[place] for row in self._grid.rows[self._last + 1 :] if place < len(row))
            filled = [cell.text for cell in cells if cell.text and not no_advance(cell.text)]
            is_numeric = 2 * sum(bool(NUMBER_LIKE.match(t)) for t in filled) >= len(filled)
            names = [_less_units(bottom) if self._namer.match(top) else words] * is_numeric
        if not (default and names):
            return None
        header = f"{default} {units}".strip()
        return Heading(header, self._namer.match(header), below if below.day else Cell(names[0]))

    def _body(self) -> list[tuple[int, list[Cell]]]:
        rows, width = self._grid.rows, max(len(self._upper), len(self._lower))
        own = [[cell.text for cell in row] for row in rows[self._first : self._last + 1]]
        return [
            (self._grid.number(at), row + [EMPTY] * (width - len(row)))
            for at, row in enumerate(rows)
            if at > self._last and [cell.text for cell in row] not in own
        ]

    def _by_keys(self, plain: dict[int, Heading], keyed: dict[int, Heading], across: str) -> Grid:
        measures: dict[str, Heading] = {}
        places: dict[str, dict[str, int]] = {}
        for at, heading in keyed.items():
            name = heading.match.column.name if heading.match else heading.text
            first = measures.setdefault(name, heading)
            of_key = places.setdefault(heading.key.text if heading.key else "", {})
            if name in of_key and self._matrix.is_key and self._matrix.default:
                continue  # The same again, as a share beside the metres.
            if name in of_key or (_size(first) != _size(heading)):
                raise InputError(
                    _(
                        "{origin}: '{text}' and '{other_text}' repeat a heading of the matrix, or "
                        "differ in unit. Give each once, in one unit.",
                        origin=self._grid.origin(self._last),
                        text=first.text,
                        other_text=heading.text,
                    )
                )
            of_key[name] = at
        keys = {h.key.text: h.key for h in keyed.values() if h.key}
        body, width = self._body(), len(plain) + len(keyed)
        check_size(self._grid.where, 0, len(body) * len(keys) * (len(plain) + len(measures) + 1))
        # In a log, a dash may be a reading of no advance.
        rows, blanks = [], ("",) if self._namer.kind.is_log else ("", "-", "–", "—", "/")
        for number, row in body:
            shared = [row[at] for at in plain]
            records = [
                [*shared, keys[key], *(row[own[m]] if m in own else EMPTY for m in measures)]
                for key, own in places.items()
                if any(row[at].text not in blanks for at in own.values())
            ]
            is_note = len({cell.text for cell in row} - {""}) == 1 and any(c.text for c in shared)
            if is_note or not records:
                records = [shared + [EMPTY] * (1 + len(measures))]
            beyond = [
                cell for cell in row[max(width, len(self._upper), len(self._lower)) :] if cell.text
            ]
            rows += [(number, record + beyond) for record in records]
        header = [*(h.text for h in plain.values()), across, *(h.text for h in measures.values())]
        return self._with(header, rows)

    def _item_column(self, places: list[int]) -> int | None:
        """The column, if any, whose cells say which measure their row holds."""
        for place in places if not self._matrix.default else ():
            found = (self._namer.match(row[place].text) for _number, row in self._body())
            if len({m.column.name for m in found if m and self._is_measure(m)}) > 1:
                return place
        return None

    def _by_items(self, plain: dict[int, Heading], items: int, across: str) -> Grid:
        keys = {
            at: cell
            for at, cell in enumerate(self._lower)
            if at not in (*plain, items) and cell.text and not is_remarks(cell.text)
        }
        units = [at for at, cell in keys.items() if WORDS.meaning("grammar", cell.text) == "unit"]
        records: dict[tuple[str, ...], tuple[int, list[Cell], dict[str, Cell]]] = {}
        shared, notes = [EMPTY] * len(plain), []
        for number, row in self._body():
            if not any(row[at].text for at in keys):
                notes.append((number, row))
                continue
            shared = [
                row[at] if row[at].text else above for at, above in zip(plain, shared, strict=True)
            ]
            item = row[items].text + "".join(f" ({row[at].text})" for at in units if row[at].text)
            for at in sorted(keys.keys() - set(units)):
                cells = [*shared, keys[at]]
                _number, _cells, values = records.setdefault(
                    tuple(c.text for c in cells), (number, cells, {})
                )
                if item in values:
                    raise InputError(
                        _(
                            "{origin}: '{item}' is already given in row {row}. Remove one.",
                            origin=row_place(self._grid.where, number),
                            item=item,
                            row=values[item].row,
                        )
                    )
                values[item] = row[at]._replace(row=number)
        names = list(dict.fromkeys(item for *_row, values in records.values() for item in values))
        rows = [(n, [*c, *(v.get(item, EMPTY) for item in names)]) for n, c, v in records.values()]
        return self._with([*(h.text for h in plain.values()), across, *names], rows + notes)

    def _with(self, header: list[str], body: list[tuple[int, list[Cell]]]) -> Grid:
        grid = self._grid
        above = [(grid.number(at), row) for at, row in enumerate(grid.rows[: self._first])]
        rows = [*above, (grid.number(self._last), list(map(Cell, header))), *body]
        return replace(grid, rows=[row for __, row in rows], numbers=[n for n, __ in rows])


def _size(heading: Heading) -> Decimal | None:
    return heading.match.unit.convert(Decimal(1), Decimal(30)) if heading.match else None


def _units(text: str) -> list[str]:
    return [inside for inside in dict.fromkeys(BRACKETS.findall(text)) if _is_unit(inside)]


def _is_unit(text: str) -> bool:
    return bool(parse_unit(text) or "/" in text or WORDS.meaning("unconvertible", text))


def _less_units(text: str) -> str:
    return BRACKETS.sub(lambda found: "" if _is_unit(found[1]) else found[0], text).strip()
