"""The rows below a header: notes, totals and records."""

import re
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from tunnelopt.errors import InputError
from tunnelopt.io.cells import CellReader
from tunnelopt.io.config import TableSource
from tunnelopt.io.grid import Cell
from tunnelopt.io.headers import BRACKETS, Header, Match
from tunnelopt.io.numbers import NUMBER, CellError, marks_shown
from tunnelopt.io.records import Reading, Record, Table
from tunnelopt.io.schema import REMARKS, TABLES
from tunnelopt.io.text import compact, normal
from tunnelopt.io.units import Unit, describe, parse_unit

TOTAL = re.compile(r"(grand|sub)?(totals?|sum|summe|gesamt)(length)?|合计|总计|共计|小计|全长|总长")
NOTE = re.compile(r"#\s|#$|(注|备注|说明|来源|单位|notes?|remarks?|source|units?)\s*\d?\s*:", re.I)
# 单位 also means an organisation, as in 建设单位.
UNIT_NOTE = re.compile(r"(?:(?<![设工计制理报托标属])单位|\bunits?)\s*:\s*([^()。]+)", re.I)
UNITS_HELP = "Known units: m, km; days, weeks, months; 元, 万元, 亿元, EUR, kEUR and the like."


class Body:
    def __init__(
        self, name: str, header: Header, source: TableSource, month: Decimal, currency: str
    ) -> None:
        self._name, self._header, self._source = name, header, source
        self._month, self._currency = month, currency
        self._problems: list[str] = []
        self._warnings: list[str] = []
        self._rows: list[tuple[str, list[Cell]]] = []
        self._notes: list[tuple[str, str]] = []
        self._sort_rows()

    def _sort_rows(self) -> None:
        header, rows = self._header, self._header.grid.rows
        own = [[cell.text for cell in row] for row in rows[header.first_row : header.last_row + 1]]
        for index, row in enumerate(rows):
            origin = f"{header.grid.where}, row {index + 1}"
            texts = list(dict.fromkeys(cell.text for cell in row if cell.text))
            if not texts or [cell.text for cell in row] in own:
                continue
            lone_comment = len(texts) == 1 and texts[0].startswith("#")
            if index < header.first_row or lone_comment or NOTE.match(normal(texts[0])):
                self._notes.append((origin, normal(" ".join(texts))))
            elif any(cell.text for cell in row[len(header.texts) :]):
                self._problems.append(
                    f"{origin}: {len(row)} cells, but the header has {len(header.texts)}. Put "
                    "quotes around a value that holds the delimiter, or name the extra column."
                )
            else:
                self._rows.append((origin, row + [Cell()] * (len(header.texts) - len(row))))
        self._notes += [
            (header.grid.where, normal(text))
            for text in header.ignored.values()
            if NOTE.match(normal(text))
        ]

    def read(self) -> Table:
        header = self._header
        noted = list(self._noted_units())
        readers = {name: self._reader(match, noted) for name, match in header.matches.items()}
        records: list[Record] = []
        totals = []
        since = 0
        for origin, row in self._rows:
            label = compact(BRACKETS.sub("", normal(next(cell.text for cell in row if cell.text))))
            if TOTAL.fullmatch(label):
                first = since if label.startswith(("sub", "小")) else 0
                totals.append((origin, first, len(records), self._sums(origin, row, readers)))
                since = len(records)
            else:
                records.append(self._record(origin, row, readers, records[-1:]))
        self._warn_of_ignored_numbers()
        self._warn_of_guessed_encoding()
        self._warn_of_the_old_scale()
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
        return Table(reading, records, readers, self._problems, self._warnings, totals)

    def _noted_units(self) -> Iterator[Unit]:
        """Units stated in a title or a footnote, such as 单位：万元 or "costs in kEUR"."""
        for origin, text in self._notes:
            for stated in UNIT_NOTE.findall(text):
                whole = parse_unit(stated, self._currency)
                for part in [stated] if whole else re.split(r"[,;、\s]+", stated.strip()):
                    if unit := parse_unit(part, self._currency):
                        yield unit
                    else:
                        self._problems.append(f"{origin}: unknown unit '{part}'. {UNITS_HELP}")
            loose = re.findall(r"\bin ([^\s,;)]+)( [^\s,;)]+)?|以(\S+?)(?:计|为单位)", text)
            guesses = [[a + b, a, c] for a, b, c in loose] + [[b] for b in BRACKETS.findall(text)]
            for options in guesses:
                units = (parse_unit(option, self._currency) for option in options if option)
                if unit := next((u for u in units if u and u.top), None):
                    yield unit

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
                if cells:
                    values[name] = reader.read(cells[0])
                elif name == "mode" and self._name != "plan" and above:
                    # A merged cell, saved as CSV, keeps its text in the first row only.
                    values[name] = above[0].values.get(name)
                elif match.column.required:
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

    def _warn_of_ignored_numbers(self) -> None:
        matches = self._header.matches
        absent = [c.name for c in TABLES[self._name] if c.name not in matches and c.dimension]
        if self._name in ("ground", "plan") or not absent:
            return
        for at, text in self._header.ignored.items():
            numeric = any(NUMBER.fullmatch(normal(row[at].text)) for _, row in self._rows)
            if numeric and compact(text) not in REMARKS.split("|"):
                self._warnings.append(
                    f"{self._header.grid.where}: the column '{text}' is not used. If it holds "
                    f"{' or '.join(absent)}, map it with the table's `columns`."
                )

    def _warn_of_guessed_encoding(self) -> None:
        """Other East Asian and Cyrillic code pages can pass for GBK. A Chinese header proves it."""
        header = self._header
        proven = not all(match.header.isascii() for match in header.matches.values())
        if header.grid.described.startswith("gb18030") and not (proven or self._source.encoding):
            texts = (cell.text for _, row in self._rows for cell in row)
            if sample := next((text for text in texts if not text.isascii()), None):
                self._warnings.append(
                    f"{header.grid.where}: read as GBK, which gives '{sample[:30]}'. If that is "
                    "wrong, save it as UTF-8, or give the table's `encoding` in the project file."
                )

    def _warn_of_the_old_scale(self) -> None:
        match = self._header.matches.get("grade")
        if match and "类" in match.header:
            typed = "".join(row[match.places[0]].text for _, row in self._rows)
            if not re.search("[级級类類]", typed):
                self._warnings.append(
                    f"{self._header.grid.where}: the header '{match.header}' suggests the 类 "
                    "scale, but its grades name none and are taken as 级. Write Ⅳ级 or Ⅳ类."
                )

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
