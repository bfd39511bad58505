"""One column's cells as values in metres, days and money."""

import re
from dataclasses import dataclass, field
from decimal import Decimal

from tunnelopt.common.limits import MAX_NUMBER, MIN_POSITIVE
from tunnelopt.common.notation import Notation
from tunnelopt.common.text import normal, unguard
from tunnelopt.tables.chainages import parse_station, split_range
from tunnelopt.tables.grades import canonical_grade
from tunnelopt.tables.grid import Cell
from tunnelopt.tables.numbers import CellError, parse_number
from tunnelopt.tables.schema import Column
from tunnelopt.tables.units import Unit, parse_unit

BLANKS = ("", "-", "--", "–", "—", "——", "/", "n/a", "无")
LITERAL = re.compile(r'"([^"]*)"|\\(.)|([^\x00-\x7f])')
MAX_CHAINAGE_M = 1e8


@dataclass
class CellReader:
    column: Column
    unit: Unit = field(default_factory=Unit)
    decimal_mark: str | None = None
    days_per_month: Decimal = Decimal(30)
    currency: str = ""
    notations: list[Notation] = field(default_factory=list)
    """Of the chainages read so far."""
    cell_units: set[Unit] = field(default_factory=set)

    def is_blank(self, cell: Cell) -> bool:
        return normal(cell.text).casefold() in BLANKS if self.column.dimension else not cell.text

    def read(self, cell: Cell) -> str | float | tuple[float, ...]:
        """Text, a number, or for a chainage column one or two chainages."""
        if cell.fault:
            raise CellError(f"{cell.fault}.")
        if self.column.kind == "grade":
            return canonical_grade(cell.text)
        if self.column.kind == "text":
            return unguard(cell.text)
        if self.column.name.endswith("_m_per_day") and cell.text.casefold() == "barred":
            return 0.0
        if self.column.kind == "chainage":
            return self.chainages(cell)
        return self._within_bounds(self.quantity(cell))

    def chainages(self, cell: Cell) -> tuple[float, ...]:
        parts = [cell] if cell.number is not None else map(Cell, split_range(normal(cell.text)))
        return tuple(self._chainage(part) for part in parts)

    def quantity(self, cell: Cell) -> Decimal:
        unit, column = self.unit, self.column
        if cell.number is None:
            value, written = parse_number(normal(cell.text), self.decimal_mark)
        else:
            value, written = cell.number, ""
            if "%" in cell.number_format and column.kind == "ratio":
                return value  # Excel has divided by 100 already.
            self._check_format(cell.number_format)
        if written:
            own = parse_unit(written, self.currency)
            if own is None or not own.fits(column.dimension or "", column.per):
                raise CellError(
                    f"holds '{written}', which is not a unit of {column.name}. Remove it."
                )
            if own.contradicts(unit):
                raise CellError("has another unit than its header. Use one unit in a column.")
            unit = own.filled_from(unit)
        self.cell_units.add(unit)
        return unit.convert(value, self.days_per_month)

    def _check_format(self, number_format: str) -> None:
        shown = parse_unit("".join(map("".join, LITERAL.findall(number_format.split(";")[0]))))
        if (
            shown
            and self.column.kind != "chainage"
            and shown.fits(self.column.kind, self.column.per)
        ):
            sizes = {u.convert(Decimal(1), self.days_per_month) for u in (shown, self.unit)}
            if len(sizes) > 1 and not (self.unit.top or self.unit.bottom):
                raise CellError("has its unit in the cell's format only. Put it in the header.")

    def _chainage(self, cell: Cell) -> float:
        if cell.number is None and (station := parse_station(cell.text)):
            metres, notation = station
        else:
            try:
                metres = self.quantity(cell)
            except CellError:
                if re.fullmatch(r"[\d.,' ]+(k?m)?", cell.text):
                    raise
                raise CellError("is not a chainage. Write 132500 or K132+500.") from None
            in_km = self.unit.convert(Decimal(1), self.days_per_month) > 1 or "km" in cell.text
            notation = Notation("km" if in_km else "m", "", self.decimal_mark or ".")
            if pattern := re.fullmatch(r'(.*?)[0#]+"?\\?\+"?000.*', cell.number_format):
                notation = Notation("km+m", re.sub(r'["\\]', "", pattern[1]))
        if not 0 <= metres <= MAX_CHAINAGE_M:
            raise CellError(
                f"is not between 0 and {MAX_CHAINAGE_M / 1000:,.0f} km. Check its unit."
            )
        self.notations.append(notation)
        return round(float(metres), 6)

    def _within_bounds(self, value: Decimal) -> float:
        column = self.column
        if value < 0 or (column.positive and value < MIN_POSITIVE):
            raise CellError(
                f"is too low. Give {'more than 0' if column.positive else '0 or more'}."
            )
        if value > (column.most or MAX_NUMBER):
            percent = " For a percentage, add a % sign." if column.kind == "ratio" else ""
            raise CellError(f"is too high. Give at most {column.most or MAX_NUMBER:g}.{percent}")
        if column.kind != "count":
            return float(value)
        if value != int(value):
            raise CellError("is not a whole number. Give a number of faces.")
        return int(value)
