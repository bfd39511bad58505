"""The rows below a header as records and totals, each column in its unit."""

import re
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from tunnelopt.common.text import normal
from tunnelopt.errors import InputError
from tunnelopt.tables import doubts
from tunnelopt.tables.cells import CellReader
from tunnelopt.tables.grid import Cell
from tunnelopt.tables.headers import Header, Match
from tunnelopt.tables.lines import sort_lines, total_label
from tunnelopt.tables.mentions import UNITS_HELP, mentioned, stated_units
from tunnelopt.tables.numbers import CellError, marks_shown
from tunnelopt.tables.records import Reading, Record, Table
from tunnelopt.tables.source import TableSource
from tunnelopt.tables.units import Unit, describe, parse_unit


class Body:
    def __init__(
        self, name: str, header: Header, source: TableSource, month: Decimal, currency: str
    ) -> None:
        self._name, self._header, self._source = name, header, source
        self._month, self._currency = month, currency
        self._lines = sort_lines(header)
        self._rows, self._problems = self._lines.rows, self._lines.problems

    def read(self) -> Table:
        header = self._header
        noted = list(self._noted_units())
        readers = {name: self._reader(match, noted) for name, match in header.matches.items()}
        records: list[Record] = []
        totals = []
        since = 0
        for origin, row in self._rows:
            if label := total_label(row):
                first = since if re.search("sub|小", label) else 0
                totals.append((origin, first, len(records), self._sums(origin, row, readers)))
                since = len(records)
            else:
                records.append(self._record(origin, row, readers, records[-1:]))
        lines = self._lines
        self._problems += doubts.units_left_out(header, lines, readers)
        self._problems += doubts.split_thousands(header, lines)
        warnings = [
            *doubts.unused_numbers(self._name, header, lines),
            *doubts.old_scale(header, lines),
        ]
        if not self._source.encoding:
            warnings += doubts.guessed_encoding(header, lines)
        columns = tuple(
            (m.header, name, self._unit_text(readers[name])) for name, m in header.matches.items()
        )
        reading = Reading(
            self._name,
            header.grid.where,
            header.grid.described,
            len(records),
            columns,
            tuple(header.ignored.values()),
        )
        return Table(reading, records, readers, self._problems, warnings, totals)

    def _noted_units(self) -> Iterator[Unit]:
        for origin, text in self._lines.notes:
            for unit in stated_units(text, self._currency):
                if isinstance(unit, Unit):
                    yield unit
                else:
                    self._problems.append(f"{origin}: unknown unit '{unit}'. {UNITS_HELP}")

    def _reader(self, match: Match, noted: list[Unit]) -> CellReader:
        column, unit = match.column, match.unit
        if not column.dimension:
            return CellReader(column)
        where = self._header.grid.where
        if stated := self._source.units.get(column.name):
            given = parse_unit(stated, self._currency)
            if given is None or not given.fits(column.dimension, column.per):
                raise InputError(f"{where}: '{stated}' is no unit of {column.name}. {UNITS_HELP}")
            unit = given.filled_from(unit)
        group = self._header.groups.get(match.places[0], "")
        for word, meaning in list(mentioned(group, column, unit)):
            if meaning is None or meaning.contradicts(unit):
                raise InputError(
                    f"{where}: '{word}' above '{match.header}' is no known unit. {UNITS_HELP}"
                )
            unit = unit.filled_from(meaning)
        for other in noted:
            if other.fits(column.dimension, column.per) and not other.contradicts(unit):
                unit = unit.filled_from(other)
        return CellReader(
            column, unit, self._decimal_mark(match, unit), self._month, self._currency
        )

    def _decimal_mark(self, match: Match, unit: Unit) -> str | None:
        """By the project file; else by the column's numbers; else the table's; else convention."""

        def texts(*matches: Match) -> list[str]:
            cells = [row[at] for _, row in self._rows for m in matches for at in m.places]
            return [normal(cell.text) for cell in cells if cell.number is None]

        if self._source.decimal:
            return self._source.decimal
        own = texts(match)
        if shown := Counter(mark for text in own for mark in marks_shown([text])):
            return shown.most_common(1)[0][0]
        used = set(re.findall("[.,]", "".join(own)))
        if (
            len(used) == 1
            and unit.top
            and unit.top[:2] == ("length", Decimal(1000))
            and not match.column.per
        ):
            return str(used.pop())  # No tunnel lies at 135,649 km.
        numeric = [m for m in self._header.matches.values() if m.column.dimension]
        if len(in_table := marks_shown(texts(*numeric))) == 1:
            return in_table.pop()
        return "." if self._header.grid.delimiter in (",", "，") and not in_table else None

    def _record(
        self, origin: str, row: list[Cell], readers: dict[str, CellReader], above: list[Record]
    ) -> Record:
        values: dict[str, Any] = {}
        mode = self._header.matches.get("mode")
        # Under a merged mode, an empty price may be merged too, and must not pass for 0.
        follows = bool(above and mode and not row[mode.places[0]].text)
        for cell in row:
            if "quote" in cell.fault:
                self._problems.append(f"{origin}: the cell '{cell.text[:30]}' {cell.fault}.")
        for name, match in self._header.matches.items():
            reader = readers[name]
            cells = list(
                dict.fromkeys(row[at] for at in match.places if not reader.is_blank(row[at]))
            )
            try:
                if len(cells) > 1 and match.column.kind == "chainage":
                    cells = [Cell("~".join(cell.text for cell in cells))]
                if len(cells) > 1:
                    raise CellError("shares its header with another value. Rename one column.")
                if cells and cells[0].continued and name == "length_m":
                    raise CellError("is merged across two rows. Give each row its own length.")
                if cells:
                    values[name] = reader.read(cells[0])
                elif name == "mode" and self._name != "plan" and above:
                    # A merged cell, saved as CSV, keeps its text in the first row only.
                    values[name] = above[0].values.get(name)
                elif match.column.required or (
                    follows and above[0].values.get(name) and match.column.kind == "money"
                ):
                    raise CellError("is empty. Fill it in, or remove the row.")
            except CellError as error:
                values[name] = None
                shown = f" '{cells[0].text[:60]}'" if cells else ""
                self._problems.append(f"{origin}: {match.header}{shown} {error}")
        return Record(origin, values)

    def _sums(
        self, origin: str, row: list[Cell], readers: dict[str, CellReader]
    ) -> dict[str, Decimal]:
        sums = {}
        for name in readers.keys() & {"length_m", "cost"}:
            cell = row[self._header.matches[name].places[0]]
            if re.search(r"\d", cell.text):
                try:
                    sums[name] = readers[name].quantity(cell)
                except CellError as error:
                    self._problems.append(f"{origin}: the total '{cell.text}' {error}")
        return sums

    def _unit_text(self, reader: CellReader) -> str:
        column = reader.column
        if not column.dimension:
            return ""
        if reader.notations and all(n.style == "km+m" for n in reader.notations):
            return "km+m"
        units = reader.cell_units or {reader.unit}
        text = ", ".join(
            sorted({describe(u, column.dimension, column.per, self._month) for u in units})
        )
        assumed = column.kind in ("chainage", "length", "time") and units == {Unit()}
        comma = ", decimal comma" if reader.decimal_mark == "," else ""
        return text + (" (assumed)" if assumed else "") + comma
