"""Units of length, time and money, as they are written in headers and cells."""

import re
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, lru_cache
from typing import NamedTuple

from tunnelopt.messages import _, joined
from tunnelopt.tables.vocabulary import WORDS, key

QUANTITY = re.compile(r"(?:m|ft|yd)\^?[23]|cum|sqm|cy|t|kg|ring|[立平]?方米?|环|吨")
FOOT = Decimal("0.3048")
MONTH = Decimal(-1)
"""Stands for the project's days_per_month."""


class Measure(NamedTuple):
    dimension: str
    scale: Decimal
    currency: str = ""


@dataclass(frozen=True)
class Unit:
    """`top` per `bottom`. A part that was not written is None."""

    top: Measure | None = None
    bottom: Measure | None = None

    def fits(self, top: str, bottom: str | None) -> bool:
        tops = ("length", "ratio") if top == "portion" else (top,)
        return (self.top is None or self.top.dimension in tops) and (
            self.bottom is None or self.bottom.dimension == bottom
        )

    def filled_from(self, other: "Unit") -> "Unit":
        return Unit(self.top or other.top, self.bottom or other.bottom)

    def contradicts(self, other: "Unit") -> bool:
        pairs = ((self.top, other.top), (self.bottom, other.bottom))
        return any(
            a and b and (a.scale != b.scale or len({a.currency, b.currency} - {""}) > 1)
            for a, b in pairs
        )

    def convert(self, value: Decimal, days_per_month: Decimal) -> Decimal:
        """To metres, days and single units of money."""
        if self.top is None and self.bottom is None:
            return value
        top, bottom = (
            1 if part is None else days_per_month if part.scale == MONTH else part.scale
            for part in (self.top, self.bottom)
        )
        return value * top / bottom


@lru_cache(maxsize=4096)
def parse_unit(text: str, currency: str = "") -> Unit | None:
    """None if the text is no unit that we know. `currency` is the project's own label."""
    text = key(text)
    if len(text) > 60:
        return None
    opening, each, per = _grammar()
    # Crew prices are for one face in any case.
    text = each.sub("", text)
    for candidate in dict.fromkeys((text, opening.sub("", text) or text)):
        splits = [(candidate[: m.start()], candidate[m.end() :]) for m in per.finditer(candidate)]
        for top_text, bottom_text in [(candidate, None), *splits]:
            top = _measures().get(top_text) or _money(top_text, key(currency))
            bottom = _measures().get(bottom_text or "")
            if (top or not top_text) and (bottom or bottom_text is None):
                return Unit(top, bottom)
        if period := WORDS.meanings("periods").get(candidate):
            return Unit(None, Measure("time", _scale(period)))
    return None


def is_another_unit(text: str) -> bool:
    """Whether it is surely a unit, and none that `parse_unit` knows: rings, shifts or m3."""
    is_known = WORDS.meaning("unconvertible", text) and not parse_unit(text.split()[-1])
    return bool(is_known or QUANTITY.fullmatch(key(text)))


def _scale(text: str) -> Decimal:
    return MONTH if text == "month" else Decimal(text)


@cache
def _measures() -> dict[str, Measure]:
    return {
        word: Measure(dimension, _scale(scale))
        for dimension in ("count", "ratio", "time", "length")
        for word, scale in WORDS.meanings(dimension).items()
    }


@cache
def _grammar() -> tuple[re.Pattern[str], ...]:
    unit, within, per, each = (
        "|".join(
            sorted(filter(_is_a_word, map(key, WORDS.section("grammar")[name])), key=len)[::-1]
        )
        for name in ("unit", "in", "per", "each")
    )
    patterns = (f"^(?:{unit})?(?:{within})?", f"(?<=.)(?:/|{per})(?:{each})", f"/|{per}")
    return tuple(map(re.compile, patterns))


def _is_a_word(text: str) -> bool:
    """With the spaces gone, one Latin letter could as well begin a unit."""
    return len(text) > 1 or not text.isascii()


@cache
def _currencies() -> dict[str, list[str]]:
    codes: dict[str, list[str]] = {}
    for code, words in WORDS.section("currencies").items():
        for word in words:
            codes.setdefault(key(word), []).append(code)
    return codes


def _money(text: str, own: str) -> Measure | None:
    """A currency, a multiple, or both in either order: kEUR, €m, millions of yen, 新台币万元."""
    if code := _currency(text, own):
        return Measure("money", Decimal(1), code)
    if power := WORDS.meanings("multiples").get(text):
        return Measure("money", Decimal(10) ** int(power))
    for at in range(1, len(text)):
        for word, rest in ((text[:at], text[at:]), (text[at:], text[:at])):
            if not (code := _currency(word, own)):
                continue
            joins = [*WORDS.section("grammar")["of"], *WORDS.section("grammar")["in"]]
            for multiple in (rest, *(rest.removesuffix(j).removeprefix(j) for j in joins)):
                for section in ("multiples", "multiples_of_a_currency"):
                    if power := WORDS.meanings(section).get(multiple):
                        return Measure("money", Decimal(10) ** int(power), code)
            if (
                text.startswith(word)
                and not word.isascii()
                and (more := _money(rest, code.lower()))
            ):
                return more if more.currency == code else None
    return None


def _currency(word: str, own: str) -> str | None:
    if codes := _currencies().get(word):
        return next((code for code in _currencies().get(own, ()) if code in codes), codes[0])
    return own.upper() if own and word == own else None


def describe(unit: Unit, top: str, bottom: str | None, days_per_month: Decimal) -> str:
    def name(measure: Measure | None, dimension: str) -> str:
        scale = measure.scale if measure else Decimal(1)
        dimension = measure.dimension if measure else dimension
        if dimension == "length":
            word = WORDS.section("length")[str(scale)][0]
            return (
                word
                if word in ("m", "km")
                else _("{unit} of {metres} m", unit=word, metres=str(scale))
            )
        if dimension == "time":
            return {1: _("day"), 7: _("week")}.get(
                int(scale),
                _("month of {days_per_month:g} days", days_per_month=float(days_per_month)),
            )
        if dimension == "money":
            currency = (measure and measure.currency) or _("money")
            return currency if scale == 1 else joined(" ", [format(scale, ",f"), currency])
        return "%" if scale < 1 else _("number")

    if bottom is None:
        return name(unit.top, top)
    return _("{top} per {bottom}", top=name(unit.top, top), bottom=name(unit.bottom, bottom))
