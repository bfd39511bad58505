"""One column's cells as values in metres, days and money."""

import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from tunnelopt.common.limits import MAX_NUMBER, MIN_POSITIVE
from tunnelopt.common.notation import Notation, plain
from tunnelopt.common.text import normal, unguard
from tunnelopt.errors import suggest
from tunnelopt.messages import _, joined
from tunnelopt.tables.definition import Column, Conventions, TableSource
from tunnelopt.tables.files.grid import Cell
from tunnelopt.tables.values.chainages import ChainageReader, Stretch
from tunnelopt.tables.values.dates import DateReader, day_of_year, month_end, readings
from tunnelopt.tables.values.number_formats import Display, display_of
from tunnelopt.tables.values.numbers import NUMBER, CellError, parse_number, parse_range
from tunnelopt.tables.values.stoppages import no_advance
from tunnelopt.tables.values.units import Unit, describe, parse_unit
from tunnelopt.tables.vocabulary import WORDS, key

BLANKS = frozenset(["", *WORDS.section("rows")["blank"]])
YES_NO: dict[object, str] = {True: "yes", False: "no"}


class Portion(NamedTuple):
    amount: float
    dimension: str | None
    """length, ratio, or None if nothing says which."""


class ColumnReader:
    def __init__(
        self,
        column: Column,
        conventions: Conventions,
        unit: Unit | None = None,
        decimal_mark: str | None = None,
        source: TableSource | None = None,
    ) -> None:
        self.column, self.unit, self.decimal_mark = column, unit or Unit(), decimal_mark
        self._conventions, self._source = conventions, source
        self._texts: list[str] = []
        self.units: set[Unit] = set()
        """Of the numbers read so far."""
        self.notations: dict[int, Notation] = {}
        self.conversions: dict[str, None] = {}
        """Remarks for `check`, each to follow the column's header."""

    def survey(self, cells: Iterable[Cell]) -> None:
        """The cells whose form settles how a chainage or a date is meant."""
        self._texts = [self._as_shown(cell) or normal(cell.text) for cell in cells if not cell.day]

    @cached_property
    def _chainages(self) -> ChainageReader:
        own = self._conventions
        mark = self.decimal_mark or "."
        reader = ChainageReader(self._written, self.unit, mark, own.stations, own.usual)
        reader.survey(self._texts)
        return reader

    @cached_property
    def _dates(self) -> DateReader:
        order = self._source.date_order if self._source else None
        return DateReader(self._texts, order, self._conventions.first_date)

    def is_blank(self, cell: Cell) -> bool:
        if self.column.kind == "text" or cell.text[:1].isdigit():
            return not cell.text
        if self.column.may_stop and no_advance(cell.text):
            return False
        return normal(cell.text).casefold() in BLANKS or key(cell.text) in BLANKS - {""}

    def read(self, cell: Cell) -> object:
        """Text, a number, a date, a Stretch or a Portion, by the column's kind."""
        column = self.column
        if column.kind != "text" and cell.text[:1] == "'":
            cell = cell._replace(text=unguard(cell.text))
        if column.may_recur and (yearly := day_of_year(normal(cell.text), begins=column.begins)):
            return yearly
        if column.kind in ("date", "day") and (day := self._date(cell)):
            return day
        if cell.fault:
            raise CellError(_("{fault}.", fault=cell.fault))
        if column.may_stop and (stop := no_advance(cell.text)):
            return stop
        if column.kind == "text":
            return unguard(cell.text)
        if column.kind == "date":
            raise CellError(_("is not a date. Write it as 2027-03-01, or head the column day."))
        if column.words and key(cell.text) in column.words:
            return column.words[key(cell.text)]
        if column.kind == "choice":
            known = {YES_NO.get(meant, str(meant)) for meant in column.words.values()}
            raise CellError(_("is not known. {hint}", hint=suggest(cell.text, known)))
        if column.kind == "chainage":
            return self._place(cell)
        value, unit = self.quantity(cell)
        if column.kind == "portion":
            return Portion(self._within_bounds(value), unit.top.dimension if unit.top else None)
        return self._within_bounds(value)

    def quantity(self, cell: Cell) -> tuple[Decimal, Unit]:
        if cell.number is None:
            value, unit = self._written(normal(cell.text))
        else:
            value, unit = self._stored(cell.number, display_of(cell.number_format, cell.number))
        self.units.add(unit)
        return value, unit

    def stretch(self, cell: Cell) -> Stretch:
        if shown := self._as_shown(cell):
            stretch = self._chainages.stretch(shown)
        elif cell.number is None:
            stretch = self._chainages.stretch(normal(cell.text))
        else:
            stretch = Stretch((self._chainages.measured(*self.quantity(cell)),))
        for end in stretch.ends:
            self.notations[id(end.notation)] = end.notation
        return stretch

    @property
    def unit_text(self) -> str:
        column, month = self.column, self._conventions.days_per_month
        may_be_words = column.kind == "day" or column.or_text
        if not column.dimension or (may_be_words and not (self.units or self.notations)):
            return ""
        forms = {
            _(
                "stations of {station} {value}",
                station=plain(n.station),
                value="ft" if n.in_feet else "m",
            )
            if n.style == "station"
            else "km"
            if n.style == "km"
            else "km+m"
            for n in self.notations.values()
            if n.style not in ("m", "ft")
        }
        units = self.units or (set() if forms else {self.unit})
        forms |= {describe(unit, column.dimension, column.per, month) for unit in units}
        assumed = column.kind in ("chainage", "length", "time") and units == {Unit()}
        comma = ", " + _("decimal comma") if self.decimal_mark == "," else ""
        named = joined(", ", sorted(forms))
        return (_("{unit} (assumed)", unit=named) if assumed else named) + comma

    def _place(self, cell: Cell) -> Stretch | str:
        if self.column.or_text and cell.number is None and "+" not in cell.text:
            try:
                return self.stretch(cell)
            except CellError as error:
                if error.choices:
                    raise
                return unguard(cell.text)
        return self.stretch(cell)

    def _date(self, cell: Cell) -> date | None:
        """None if the cell is a number of days."""
        self._dates.month_ends = False
        if cell.day:
            code = re.sub(r'"[^"]*"|\[[^\]]*\]', "", cell.number_format.lower())
            if "y" not in code or "d" in code:
                return cell.day
            self._dates.month_ends = True
        elif cell.fault or (self.column.kind == "day" and NUMBER.fullmatch(normal(cell.text))):
            # No works last until day 46,000 or 20,270,301: those are dates that lost their format.
            is_dated = cell.text.isdigit() or len(re.findall(r"\d+", cell.text)) > 2
            if cell.fault or not (is_dated and readings(cell.text)):
                return None
        elif cell.text.isdigit() and len(cell.text) < 5:
            return None
        if cell.number is not None and 20_000 < cell.number < 80_000:
            cell = Cell(str(int(cell.number)))
        day = month_end(cell.day) if cell.day else self._dates.read(cell.text)
        if self._dates.month_ends and self.column.begins:
            self.conversions[_("gives months, which are read as their first days.")] = None
            return day.replace(day=1)
        if self._dates.month_ends:
            self.conversions[_("gives months, which are read as their last days.")] = None
        return day

    def _as_shown(self, cell: Cell) -> str | None:
        """A number in a chainage's format, such as "K"0+000, as text."""
        if (
            cell.number is None
            or self.column.kind != "chainage"
            or not 0 <= cell.number < MAX_NUMBER
        ):
            return None
        display = display_of(cell.number_format, cell.number)
        if not 1 < display.after_plus < 5 or (self.unit.top and self.unit.top.scale > 1):
            return None
        whole, rest = divmod(cell.number, 10**display.after_plus)
        return f"{display.before}{whole:f}+{rest:0{display.after_plus + 7}.6f}"

    def _written(self, text: str) -> tuple[Decimal, Unit]:
        try:
            value, words = parse_number(text, self.decimal_mark)
        except CellError:
            pick = self._source.ranges if self._source else None
            found = self.column.kind != "chainage" and parse_range(text, self.decimal_mark, pick)
            if not found:
                raise
            value, words = found
            self.conversions[_("has ranges, which are read by ranges = '{pick}'.", pick=pick)] = (
                None
            )
        unit = self._with(words) if words else self.unit
        if value:
            self.units.add(unit)
        return unit.convert(value, self._conventions.days_per_month), unit

    def _with(self, words: str) -> Unit:
        """The column's unit, with what a cell adds to it."""
        column, in_feet = self.column, words in ("'", "′")
        own = parse_unit("ft" if in_feet else words, self._conventions.currency)
        if set(words) <= set("()（） "):
            raise CellError(
                _("is in brackets, as accounts write a number below 0. Write its sign.")
            )
        if own is None or not own.fits(column.dimension or "", column.per):
            raise CellError(
                _(
                    "holds '{words}', which is not a unit of {name}. Remove it.",
                    words=words,
                    name=column.name,
                )
            )
        if own.contradicts(self.unit):
            raise CellError(_("has another unit than its header. Use one unit in a column."))
        return own.filled_from(self.unit)

    def _stored(self, number: Decimal, display: Display) -> tuple[Decimal, Unit]:
        """A workbook's number, whose format may scale it or name its unit."""
        column, month = self.column, self._conventions.days_per_month
        as_stored = self.unit.convert(number, month), self.unit
        words = normal(display.before + display.after).strip("()+-~≈ ")
        if not words and display.factor == 1:
            return as_stored
        shown = parse_unit(words, self._conventions.currency)
        if column.kind == "money" and key(words) in ("m", "b"):
            shown = parse_unit("million" if key(words) == "m" else "billion")
        if shown and shown.top and shown.top.dimension == "money" and shown.top.scale == 1:
            shown = Unit(None, shown.bottom)  # A currency's sign is put on any amount.
        if shown is None or not shown.fits(column.dimension or "", column.per):
            is_label = column.kind in ("chainage", "count") and not display.after
            if display.factor == 1 and (
                is_label or self.unit.top or not any(map(str.isalpha, words))
            ):
                return as_stored
            raise CellError(
                _(
                    "is shown with '{words}' by its number format, which is no unit of {name}. "
                    "Give the cell the format General, and put the unit in the header.",
                    words=words,
                    name=column.name,
                )
            )
        unit = shown.filled_from(self.unit)
        as_shown = unit.convert(number * display.factor, month), unit
        if as_shown[0] == as_stored[0]:
            return as_shown
        scale = unit.top.scale if unit.top else 1
        if display.factor != 1 and scale == 1:
            self.conversions[_("has a number format that scales it. It is read as stored.")] = None
            return as_stored
        if shown.contradicts(self.unit) or display.factor not in (1, 1 / Decimal(scale)):
            raise CellError(
                _(
                    "is shown as {amount}{words} by its number format, which does not fit the "
                    "header's unit. Give the cell the format General, and type the number in that "
                    "unit.",
                    amount=plain(float(number * display.factor)),
                    words=words,
                )
            )
        self.conversions[_("is read as its number format shows it.")] = None
        return as_shown

    def _within_bounds(self, value: Decimal) -> float:
        column = self.column
        if value < 0 or (column.positive and value < MIN_POSITIVE):
            if value == 0 and column.words:
                word = next(iter(column.words))
                raise CellError(_("is too low. Give more than 0, or write {word}.", word=word))
            raise CellError(
                _("is too low. Give more than 0.")
                if column.positive
                else _("is too low. Give 0 or more.")
            )
        most = column.most or MAX_NUMBER
        if value > most and column.kind == "ratio":
            raise CellError(
                _("is too high. Give at most {most:g}. For a percentage, add a % sign.", most=most)
            )
        if value > most:
            raise CellError(_("is too high. Give at most {most:g}.", most=most))
        if column.kind != "count":
            return float(value)
        if value != int(value):
            raise CellError(_("is not a whole number. Give one."))
        return int(value)
