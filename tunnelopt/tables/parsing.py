"""A table's rows as records and totals, each column in its unit."""

import re
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from math import isclose
from typing import Any

from tunnelopt.common.text import normal
from tunnelopt.errors import Choice, Doubt, InputError
from tunnelopt.messages import _
from tunnelopt.tables.column_units import ColumnUnits
from tunnelopt.tables.definition import Conventions
from tunnelopt.tables.doubts import rival_doubt
from tunnelopt.tables.files.grid import EMPTY, OPEN_QUOTE, Cell
from tunnelopt.tables.layout.headers import Header
from tunnelopt.tables.layout.naming import Match
from tunnelopt.tables.layout.rows import Line, Note
from tunnelopt.tables.places import cell_place, row_place
from tunnelopt.tables.table import Record, Table, Total
from tunnelopt.tables.values.column_reader import ColumnReader
from tunnelopt.tables.values.numbers import CellError, marks_shown
from tunnelopt.tables.values.units import Unit, parse_unit
from tunnelopt.tables.vocabulary import WORDS

# Longer text in an unused column is prose, not a unit.
LONGEST_UNIT_CELL = 12
MOST_ROUNDING = 0.02
CARRIED = re.compile(WORDS.pattern("rows", "carried").pattern, re.IGNORECASE)
DITTOS = {word: side for side in ("ditto", "ditto_left") for word in WORDS.section("rows")[side]}


def parse_lines(
    table: Table,
    lines: list[tuple[Line, dict[str, str]]],
    headers: list[Header],
    notes: list[Note],
    conventions: Conventions,
) -> None:
    """Fills `table` from its lines, each with its labels."""
    units = ColumnUnits(table.kind, table.source, conventions, notes)
    parsers = {}
    for header in headers:
        rows = [line.cells for line, _labels in lines if line.header is header and not line.total]
        parsers[header] = _Parser(table, header, rows, units, conventions)
    since = 0
    for line, labels in lines:
        if line.total:
            firsts = (since, 0) if line.total == "subtotal" else (0, since)
            parser, texts = parsers[line.header], tuple(c.text for c in line.cells if c.text)
            record = parser.total(line, labels) if table.kind.is_log else None
            table.totals.append(
                Total(
                    line.origin,
                    firsts,
                    len(table.records),
                    parser.sums(line),
                    line.total,
                    texts,
                    record,
                )
            )
            table.notes.append(_("{origin}: the row is a total.", origin=line.origin))
            since = len(table.records)
        else:
            table.records.append(parsers[line.header].record(line, labels))
    cells = [
        Note(
            record.origin,
            f"({text})" if WORDS.meaning("grammar", title) == "unit" and parse_unit(text) else text,
        )
        for record in table.records
        for title, text in record.others.items()
        if len(text) <= LONGEST_UNIT_CELL and not text.isdigit()
    ]
    for header, parser in parsers.items():
        read = [(header.matches[name], reader.units) for name, reader in parser.readers.items()]
        table.problems += units.doubts(
            read, list({note.text: note for note in cells[::-1]}.values())[::-1]
        )
        parser.describe()


class _Parser:
    """For the rows under one header."""

    def __init__(
        self,
        table: Table,
        header: Header,
        rows: list[list[Cell]],
        units: ColumnUnits,
        conventions: Conventions,
    ) -> None:
        self._table, self._header, self._rows = table, header, rows
        self._conventions, self._units = conventions, units
        self._settle_rivals()
        self._ignored = header.ignored
        self._above: list[Cell] = []
        self._asked: set[str] = set()
        self.readers: dict[str, ColumnReader] = {}
        problems: list[str] = []
        for name, match in header.matches.items():
            try:
                self.readers[name] = self._reader(match)
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(*problems)
        for name, reader in self.readers.items():
            if (kind := reader.column.kind) in ("chainage", "date", "day"):
                like = [m for m in header.matches.values() if m.column.kind == kind]
                reader.survey(self._cells(*like if kind == "chainage" else [header.matches[name]]))

    def _reader(self, match: Match) -> ColumnReader:
        unit = self._units.of(self._header, match)
        mark = self._decimal_mark(match, unit) if match.column.dimension else None
        return ColumnReader(match.column, self._conventions, unit, mark, self._table.source)

    def _settle_rivals(self) -> None:
        """Two columns for one quantity do no harm if they agree. The more precise one is used."""
        header, table = self._header, self._table
        for rival in header.rivals:
            used = header.matches[rival.column.name]
            try:
                figures = [self._figures(match) for match in (used, rival)]
            except (CellError, InputError):
                figures = []
            if not figures or not all(map(_agree, *figures)):
                raise InputError(rival_doubt(header, table.kind, rival))
            rounding = [sum(share for _value, share in own) for own in figures]
            is_exact = [value for value, _share in figures[0]] == [v for v, _share in figures[1]]
            if rounding[1] < rounding[0] and not is_exact:
                header.matches[rival.column.name] = rival
            table.notes.append(
                _(
                    "{origin}: '{header}' and '{other_header}' agree.",
                    origin=header.origin,
                    header=used.header,
                    other_header=rival.header,
                )
            )

    def _figures(self, match: Match) -> list[tuple[object, float]]:
        """Each cell's value, and the share of it that rounding may have changed."""
        reader, figures = self._reader(match), list[tuple[object, float]]()
        for cell in self._cells(match):
            digits = int(re.sub(r"\D", "", normal(cell.text))[:15] or 0)
            figures.append(
                (None if reader.is_blank(cell) else reader.read(cell), 0.5 / (digits or 1))
            )
        return figures

    def _cells(self, *matches: Match) -> Iterator[Cell]:
        return (row[at] for row in self._rows for match in matches for at in match.places)

    def _decimal_mark(self, match: Match, unit: Unit) -> str | None:
        """By the project file; else by the column's numbers; else the table's; else convention."""

        def texts(*matches: Match) -> list[str]:
            cells = self._cells(*matches)
            written = (normal(cell.text) for cell in cells if cell.number is None)
            return [text for text in written if "." in text or "," in text]

        if self._table.source.decimal:
            return self._table.source.decimal
        own = texts(match)
        if shown := Counter(mark for text in own for mark in marks_shown([text])):
            return shown.most_common(1)[0][0]
        used = set(re.findall("[.,]", "".join(own)))
        in_km = unit.top and unit.top[:2] == ("length", Decimal(1000))
        if len(used) == 1 and in_km and not match.column.per:
            return str(used.pop())  # No tunnel lies at 135,649 km.
        numeric = [m for m in self._header.matches.values() if m.column.dimension]
        in_table = marks_shown(texts(*numeric))
        delimiter = self._header.grid.delimiter
        if delimiter == ";" and match.column.kind == "money" and used == in_table == {"."}:
            return None  # Where semicolons are the custom, a price of 41.000 is in thousands.
        if len(in_table) == 1:
            return in_table.pop()
        return "." if delimiter in (",", "，") and not in_table else None

    def record(self, line: Line, labels: dict[str, str]) -> Record:
        row, values, cells = self._with_repeats(line), dict[str, Any](), {}
        for name, match in self._header.matches.items():
            reader = self.readers[name]
            filled = [row[at] for at in match.places if not reader.is_blank(row[at])]
            if filled:
                cells[name] = filled[0]
            try:
                if len(filled) > 1:
                    cells[name] = _as_one(match, filled)
                if filled and cells[name].struck:
                    raise CellError(
                        _(
                            "is struck out, but the rest of its row is not. Strike out the whole "
                            "row, or none of it."
                        )
                    )
                if filled:
                    values[name] = reader.read(cells[name])
                else:
                    self._check_empty(line, match)
            except CellError as error:
                values[name] = None
                self._report(line, match, cells.get(name, EMPTY), error)
        self._above = row
        others = {title: row[at].text for at, title in self._ignored.items() if row[at].text}
        return Record(line.origin, values, cells, others, labels)

    def total(self, line: Line, labels: dict[str, str]) -> Record:
        """The cells of a total that can be read. One of them is its label, and need not be."""
        row, values, cells = self._with_repeats(line), dict[str, Any](), {}
        for name, match in self._header.matches.items():
            cell, reader = row[match.places[0]], self.readers[name]
            if match.column.or_text and (label := CARRIED.search(cell.text)):
                cell = cell._replace(text=cell.text.replace(label[0], "").strip(" ,:-()"))
            if not reader.is_blank(cell) and WORDS.meaning("rows", cell.text) != "carried":
                try:
                    values[name], cells[name] = reader.read(cell), cell
                except CellError as error:
                    if match.column.kind == "length" and cell.text[:1].isdigit():
                        self._report(line, match, cell, error)
        self._above = self._above or row
        others = {title: row[at].text for at, title in self._ignored.items() if row[at].text}
        return Record(line.origin, values, cells, others, labels)

    def _with_repeats(self, line: Line) -> list[Cell]:
        """The row with its ditto marks, and the cells that were merged, filled from above."""
        row, table = list(line.cells), self._table
        for cell in row:
            if cell.fault == OPEN_QUOTE:
                table.problems.append(
                    _(
                        "{origin}: the cell '{text}' {fault}.",
                        origin=line.origin,
                        text=cell.text[:30],
                        fault=cell.fault,
                    )
                )
        for name, match in self._header.matches.items():
            for at in match.places:
                text = row[at].text
                ditto = DITTOS.get(text.casefold())
                fills = not text and table.source.fill_down.get(name, match.column.fills_down)
                if ditto == "ditto_left" and at:
                    row[at] = row[at - 1]
                elif (ditto or fills) and self._above and self._above[at].text:
                    row[at] = self._above[at]._replace(continued=bool(fills))
                elif ditto:
                    row[at] = row[at]._replace(
                        fault=_("is a ditto mark with no cell above; type it")
                    )
                if ditto or (fills and row[at].text):
                    self.readers[name].conversions[_("has cells that repeat their neighbour.")] = (
                        None
                    )
        return row

    def _check_empty(self, line: Line, match: Match) -> None:
        column, matches = match.column, self._header.matches.values()
        was_filled = bool(self._above and self._above[match.places[0]].text)
        could_repeat = was_filled and not line.cells[match.places[0]].text
        # Beside a merged cell, an empty price may be merged too, and must not pass for 0.
        is_merged = (
            column.may_be_merged
            and could_repeat
            and any(m.column.fills_down and not line.cells[m.places[0]].text for m in matches)
        )
        if column.required or column.filled or is_merged:
            repeat = Choice(_("as the cell above"), {f".fill_down.{column.name}": True})
            if could_repeat:
                raise CellError(
                    _("is empty, as a merged cell would be. Fill it in, or remove the row."),
                    [repeat],
                )
            raise CellError(_("is empty. Fill it in, or remove the row."))

    def _report(self, line: Line, match: Match, cell: Cell, error: CellError) -> None:
        if error.once and (topic := next(iter(error.choices[0].settings))):
            if topic in self._asked:
                return
            self._asked.add(topic)
        origin = row_place(self._header.grid.where, cell.row) if cell.row else line.origin
        place = cell_place(origin, match.header, match.column.name, cell.text)
        self._table.problems.append(problem_at(place, error, self._table.kind.name))

    def sums(self, line: Line) -> dict[str, Decimal]:
        sums = {}
        for name, match in self._header.matches.items():
            cell = line.cells[match.places[0]]
            if match.column.summed and re.search(r"\d", cell.text):
                try:
                    sums[name] = self.readers[name].quantity(cell)[0]
                except CellError as error:
                    if line.total != "summary":
                        self._report(line, match, cell, error)
        return sums

    def describe(self) -> None:
        table = self._table
        table.ignored += self._ignored.values()
        for name, reader in self.readers.items():
            header = self._header.matches[name].header
            table.headers.setdefault(name, header)
            table.units.setdefault(name, set()).update(reader.units)
            table.columns.append((header, name, reader.unit_text))
            table.notes += [
                _("{table}: {header} {remark}", table=table.where, header=header, remark=remark)
                for remark in reader.conversions
            ]


def _agree(one: tuple[object, float], other: tuple[object, float]) -> bool:
    if isinstance(one[0], float) and isinstance(other[0], float):
        return isclose(one[0], other[0], rel_tol=min(max(one[1], other[1]), MOST_ROUNDING))
    return one[0] == other[0]


def problem_at(place: str, error: CellError, table: str) -> str:
    """A cell's error as a message, and as a Doubt if the project's keys could settle it."""
    choices = [
        Choice(
            c.label, {f"tables.{table}{k}" if k[0] == "." else k: v for k, v in c.settings.items()}
        )
        for c in error.choices
    ]
    problem = place + " " + error.message
    return Doubt(problem, choices) if choices else problem


def _as_one(match: Match, cells: list[Cell]) -> Cell:
    """The cells under a header that spans several."""
    distinct = list({cell.text: cell for cell in cells}.values())
    if len(distinct) == 1:
        return distinct[0]
    if match.column.kind != "chainage":
        raise CellError(_("shares its header with another value. Rename one column."))
    fault = next((cell.fault for cell in cells if cell.fault), "")
    return Cell(
        "~".join(c.text for c in distinct), fault=fault, struck=any(c.struck for c in cells)
    )
