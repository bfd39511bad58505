"""Units of length, time and money, as they are written in headers and cells."""

import re
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from tunnelopt.common.text import compact

MONTH = Decimal(-1)
"""Stands for the project's days_per_month."""


class Measure(NamedTuple):
    dimension: str
    scale: Decimal
    currency: str = ""


def _measures(dimension: str, spellings: dict[str, str | Decimal]) -> dict[str, Measure]:
    return {
        word: Measure(dimension, Decimal(scale))
        for words, scale in spellings.items()
        for word in words.split()
    }


MEASURES = {
    **_measures(
        "length",
        {
            "m metre metres meter meters lm 米 延米 延长米": "1",
            "km kilometre kilometres kilometer kilometers 公里 千米": "1000",
        },
    ),
    **_measures(
        "time",
        {
            "d day days calendardays 天 日 日历天": "1",
            "w wk wks week weeks 周 星期": "7",
            "mo mon mth mths month months 月 个月": MONTH,
        },
    ),
    **_measures("ratio", {"% percent pct": "0.01", "倍 x ×": "1"}),
    **_measures("count", {"个 no nr number faces": "1"}),
}
CURRENCIES = {
    word: code
    for code, words in {
        "CNY": "元 ¥ cny rmb yuan 人民币 元人民币",
        "EUR": "€ eur euro euros 欧元",
        "USD": "$ usd us$ dollar dollars 美元",
        "GBP": "£ gbp",
        **{c: c.lower() for c in "CHF JPY INR AUD CAD NOK SEK DKK HKD SGD PLN KRW".split()},  # noqa: SIM905
    }.items()
    for word in words.split()
}
MULTIPLES = {
    word: Decimal(10) ** power
    for words, power in {
        "千 k thousand thousands 000 1000": 3,
        "万 10000 10k": 4,
        "百万 m mn mio million millions": 6,
        "亿": 8,
        "bn billion billions": 9,
    }.items()
    for word in words.split()
}


@dataclass(frozen=True)
class Unit:
    """`top` per `bottom`. A part that was not written is None."""

    top: Measure | None = None
    bottom: Measure | None = None

    def fits(self, top: str, bottom: str | None) -> bool:
        return (self.top is None or self.top.dimension == top) and (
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
        top, bottom = (
            1 if part is None else days_per_month if part.scale == MONTH else part.scale
            for part in (self.top, self.bottom)
        )
        return value * top / bottom


def parse_unit(text: str, currency: str = "") -> Unit | None:
    """None if the text is no unit that we know. `currency` is the project's own label."""
    text = compact(text).removeprefix("单位").removeprefix("unit")
    # Crew prices are for one face in any case.
    text = re.sub("(?<=.)(/|per|每)(face|crew|工作面|班组)", "", text)
    for candidate in dict.fromkeys((text, text.removeprefix("in"))):
        top_text, per, bottom_text = re.sub("per(?!cent)|每", "/", candidate).partition("/")
        top = MEASURES.get(top_text) or _money(top_text, compact(currency))
        bottom = MEASURES.get(bottom_text)
        if (top or not top_text) and (bottom or not per):
            return Unit(top, bottom)
    return None


def _money(text: str, own: str) -> Measure | None:
    currencies = {own: own.upper(), **CURRENCIES}
    for word, code in currencies.items():
        if word and text == word:
            return Measure("money", Decimal(1), code)
        if word and (text.startswith(word) or text.endswith(word)):
            rest = text.removeprefix(word) if text.startswith(word) else text.removesuffix(word)
            if rest in MULTIPLES:
                return Measure("money", MULTIPLES[rest], code)
    return Measure("money", MULTIPLES[text]) if text in MULTIPLES and not text.isdigit() else None


def describe(unit: Unit, top: str, bottom: str | None, days_per_month: Decimal) -> str:
    def name(measure: Measure | None, dimension: str) -> str:
        scale = measure.scale if measure else Decimal(1)
        if dimension == "length":
            return "m" if scale == 1 else "km"
        if dimension == "time":
            return {1: "day", 7: "week"}.get(int(scale), f"month of {float(days_per_month):g} days")
        if dimension == "money":
            currency = (measure and measure.currency) or "money"
            return currency if scale == 1 else f"{scale:,f} {currency}"
        return "%" if scale < 1 else "number"

    return name(unit.top, top) + (f" per {name(unit.bottom, bottom)}" if bottom else "")
