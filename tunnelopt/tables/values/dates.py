"""Dates in the usual spellings. Where day and month could be swapped, the column decides."""

import re
from calendar import monthrange
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, timedelta
from itertools import pairwise

from tunnelopt.errors import Choice
from tunnelopt.messages import _
from tunnelopt.tables.places import either
from tunnelopt.tables.values.numbers import CellError
from tunnelopt.tables.vocabulary import WORDS, folded

ORDERS = {"dmy": _("day first"), "mdy": _("month first"), "ymd": _("year first")}
ANY_ORDER, MONTH_END = "any", "month end"
TIME_OF_DAY = re.compile(r"(?:t|,? )\d{1,2}:\d\d.*")
PERIOD_MARK = re.compile(r"[~〜–—至]| - | to |(?<=[\d日])-(?=\d{4}[./年]|\d\d?([./])\d\d?\1\d)")
WEEK_MARK = re.compile(r"^w[/.]?[ceb]\.? ")
ISO_WEEK = re.compile(r"(\d{4})-?w(\d\d?)")
SHORT_MONTH = re.compile(r"([A-Za-z]{3,9})(?:-| ?')(\d\d)")
SERIAL_ZERO = date(1899, 12, 30)
# Taiwan counts its years from 1912.
REPUBLIC_ZERO = 1911
FIRST_YEAR = 1600
LONGEST_WORKS = timedelta(days=365 * 30)


def readings(text: str) -> dict[str, date]:
    """The dates that a text could be, by the order of its parts. A period gives its last day."""
    text = TIME_OF_DAY.sub("", PERIOD_MARK.split(folded(text[:80]))[-1].strip())
    text = WEEK_MARK.sub("", text)
    if week := ISO_WEEK.fullmatch(text):
        with suppress(ValueError):
            return {ANY_ORDER: date.fromisocalendar(int(week[1]), int(week[2]), 7)}
    numbers, month = [], None
    for token in re.findall(r"[0-9]+|[^\W0-9]+", text):
        if token.isascii() and token.isdigit():
            numbers.append(token)
        elif month is None and (named := WORDS.meaning("months", token)):
            month = named
        elif not WORDS.meaning("dates", token):
            return {}
    sizes = [len(number) for number in numbers]
    parts: dict[str, list[str]] = {}
    if month and len(numbers) == 2:
        day, year = numbers[::-1] if sizes[0] == 4 else numbers
        parts = {ANY_ORDER: [year, month, day]}
    elif month:
        parts = {MONTH_END: [numbers[0], month]} if sizes == [4] else {}
    elif sizes == [8]:
        parts = {ANY_ORDER: [numbers[0][:4], numbers[0][4:6], numbers[0][6:]]}
    elif sizes == [5] and numbers[0] == text and "20000" < text < "80000":
        return {ANY_ORDER: SERIAL_ZERO + timedelta(int(text))}
    elif len(sizes) == 2 and 4 in sizes:
        parts = {MONTH_END: sorted(numbers, key=len, reverse=True)}
    elif len(sizes) == 3 and (sizes[0] > 2 or "年" in text):
        parts = {ANY_ORDER: numbers}
    elif len(sizes) == 3:
        first, second, third = numbers
        parts = {"dmy": [third, second, first], "mdy": [third, first, second]}
        parts |= {"ymd": numbers} if sizes[0] == 2 >= sizes[2] else {}
    return {order: day for order, texts in parts.items() if (day := _date(*texts)) is not None}


def _date(year: str, month: str, day: str | None = None) -> date | None:
    with suppress(ValueError, OverflowError):
        full = int(year) + {2: 2000 if year < "70" else 1900, 3: REPUBLIC_ZERO}.get(len(year), 0)
        if FIRST_YEAR <= full <= 3000:
            return date(full, int(month), int(day) if day else monthrange(full, int(month))[1])
    return None


class DayOfYear(date):
    """A date that was given with no year. Its own is a leap year, and means nothing."""


def day_of_year(text: str, *, begins: bool) -> DayOfYear | None:
    """As in "1 Dec" or 12月1日. A month alone is its last day or, with `begins`, its first."""
    text = WORDS.pattern("dates", "yearly").sub("", text)
    is_named = any(WORDS.meaning("months", word) for word in re.findall(r"[^\W\d]+", text))
    if len(re.findall(r"\d+", text)) > 2 - is_named or re.search(r"\d{3}", text):
        return None
    found = (
        readings(f"2000年{text}") if "月" in text else readings(f"{text} 2000") if is_named else {}
    )
    for order, day in found.items():
        return DayOfYear(day.year, day.month, 1 if begins and order == MONTH_END else day.day)
    return None


def month_end(day: date) -> date:
    return day.replace(day=monthrange(day.year, day.month)[1])


def _short_months(texts: list[str], first_date: date | None) -> dict[str, dict[str, date]]:
    """ "Mar-27" is a month, not a day, in a run of months that lies within the works."""
    short = filter(None, map(SHORT_MONTH.fullmatch, texts))
    months = {m[0]: found for m in short if (found := readings(f"{m[1]} 20{m[2]}"))}
    days = sorted({found[MONTH_END] for found in months.values()})
    is_a_run = len(days) > 1 and all((b - a).days < 100 for a, b in pairwise(days))
    return months if is_a_run and first_date and days[0] >= first_date else {}


class DateReader:
    def __init__(self, texts: Iterable[str], order: str | None, first_date: date | None) -> None:
        self.orders = [order] if order else list(ORDERS)
        self.month_ends = False
        """Whether a month alone was read as its last day."""
        texts = list(texts)
        self._months = _short_months(texts, first_date)
        unsure = [found for text in texts if (found := readings(text)).keys() & ORDERS.keys()]
        fitting = {o: sum(o in found for found in unsure) for o in self.orders}
        self.orders = [o for o in self.orders if fitting[o] == max(fitting.values())]
        if first_date and "ymd" in self.orders and len(self.orders) > 1:
            # With years of two digits, the wrong order soon leaves the time of the works.
            years = range(first_date.year, (first_date + LONGEST_WORKS).year)
            within = [o for o in self.orders if all(f[o].year in years for f in unsure if o in f)]
            self.orders = within or self.orders

    def read(self, text: str) -> date:
        found = self._months.get(text) or readings(text)
        self.month_ends = self.month_ends or MONTH_END in found
        days = {o: day for o, day in found.items() if o in self.orders or o not in ORDERS}
        if len(set(days.values())) > 1:
            listed = either(dict.fromkeys(day.isoformat() for day in days.values()))
            raise CellError(
                _(
                    "could be {listed}: day and month could be swapped. Write the dates as "
                    "2027-03-01.",
                    listed=listed,
                ),
                [Choice(ORDERS[order], {".date_order": order}) for order in days],
                once=True,
            )
        if found and not days:
            raise CellError(
                _(
                    "has its day and month in another order than the other dates. Write it as "
                    "2027-03-01."
                )
            )
        if not days:
            raise CellError(
                _("is not a date with a day, a month and a year. Write it as 2027-03-01.")
            )
        return next(iter(days.values()))
