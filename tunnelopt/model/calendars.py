"""The calendar's rows as clocks, which count working days. Each access runs on one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache
from math import floor
from typing import Any

import numpy as np

from tunnelopt.model.inputs import CalendarPeriod
from tunnelopt.model.kernel import clock
from tunnelopt.model.kernel.arrays import NONE

YEAR_DAYS = 365
# Yearly rows are laid out for these years from day 0. Later, work goes at a year's mean rate.
YEARS = range(-20, 121)
LONG_AGO = -1e7


@dataclass(frozen=True)
class Clock:
    """Its days may be numbers or arrays."""

    table: Any
    number: int

    def worked_by(self, day: Any) -> Any:
        return clock.worked_by(self.table, self.number, day)

    def worked(self, from_day: Any, to_day: Any) -> Any:
        """The working days between two days."""
        return self.worked_by(to_day) - self.worked_by(from_day)

    def day_of(self, worked: Any) -> Any:
        """The first day with that `worked_by`."""
        return clock.first_day_of(self.table, self.number, worked)

    def after(self, day: Any, working_days: Any) -> Any:
        found = clock.after(self.table, self.number, day, working_days)
        return float(found) if isinstance(found, np.floating) else found

    def before(self, day: float, working_days: float) -> float:
        return clock.before(self.table, self.number, day, working_days)

    def changes(self, from_day: float, to_day: float) -> list[float]:
        """The days strictly between two on which its rate changes."""
        if self.number == NONE:
            return []
        days, _, factors = self.table[self.number]
        is_change = (days > from_day) & (days < to_day) & (factors != np.roll(factors, 1))
        return list(days[is_change].tolist())

    @property
    def ever_works(self) -> bool:
        return self.number == NONE or bool(self.table[self.number, clock.FACTOR, -1] > 0)


class Calendar:
    def __init__(self, periods: tuple[CalendarPeriod, ...], start_date: date | None) -> None:
        self._periods = periods
        self._spans = [np.array(list(_spans(period, start_date)), float) for period in periods]
        general = frozenset(index for index, period in enumerate(periods) if not period.access)
        self._rows_of = {"": general} | {
            name: general | {index for index, one in enumerate(periods) if name in one.access}
            for period in periods
            for name in period.access
        }
        self._clocks = list(dict.fromkeys(filter(None, self._rows_of.values())))
        self.table = self._tabulated() if periods else np.zeros((0, 3, 1))

    def clock(self, name: str = "") -> Clock:
        """Of a portal, an adit or a pilot. With no name, that of the rows for all."""
        rows = self._rows_of.get(name, self._rows_of[""])
        return Clock(self.table, self._clocks.index(rows) if rows else NONE)

    def periods_within(
        self, from_day: float, to_day: float
    ) -> Iterator[tuple[CalendarPeriod, float, float]]:
        """Each time that a row applies between two days, with the days that it begins and ends."""
        for period, spans in zip(self._periods, self._spans, strict=True):
            for begins, ends in spans[(spans[:, 1] > from_day) & (spans[:, 0] < to_day)].tolist():
                yield period, max(begins, from_day), min(ends, to_day)

    def _tabulated(self) -> Any:
        horizon = (YEARS[-1] - 1) * YEAR_DAYS
        ends = (
            spans[-1, 1]
            for p, spans in zip(self._periods, self._spans, strict=True)
            if not p.yearly
        )
        horizon = max([horizon, *ends])
        days = np.unique([LONG_AGO, 0, horizon, *np.concatenate(self._spans).ravel()])
        days = days[days <= horizon]
        table = np.empty((len(self._clocks), 3, len(days)))
        for lines, rows in zip(table, self._clocks, strict=True):
            factors, yearly = np.ones((2, len(days)))
            for row in rows:
                period, (begins, ends_) = self._periods[row], self._spans[row].T
                applies = np.searchsorted(begins, days, "right") > np.searchsorted(
                    ends_, days, "right"
                )
                for line in (factors, yearly) if period.yearly else (factors,):
                    line[applies] = np.minimum(line[applies], period.factor)
            in_four_years = np.diff(np.clip(days, 0, 4 * YEAR_DAYS + 1))
            factors[-1] = in_four_years @ yearly[:-1] / in_four_years.sum()
            lines[clock.DAY], lines[clock.FACTOR] = days, factors
            lines[clock.WORKED] = _counted_from_day_0(days, factors)
        return table


@lru_cache(maxsize=16)
def calendar_of(periods: tuple[CalendarPeriod, ...], start_date: date | None) -> Calendar:
    return Calendar(periods, start_date)


def _counted_from_day_0(days: Any, factors: Any) -> Any:
    steps, zero = np.diff(days) * factors[:-1], int(np.searchsorted(days, 0))
    return np.concatenate([-np.cumsum(steps[:zero][::-1])[::-1], [0], np.cumsum(steps[zero:])])


def _spans(period: CalendarPeriod, start_date: date | None) -> Iterator[Sequence[float]]:
    """From the start of its first day to the end of its last."""
    if not period.yearly:
        yield period.from_day, period.to_day + 1
        return
    first_year = -floor(period.from_day / 365.25)
    for years in range(first_year + YEARS.start, first_year + YEARS.stop + 1):
        begins, last = (
            _years_on(day, years, start_date, leap_day)
            for day, leap_day in ((period.from_day, (3, 1)), (period.to_day, (2, 28)))
        )
        yield begins, last + 1


def _years_on(day: float, years: int, start_date: date | None, leap_day: tuple[int, int]) -> float:
    """The same date in another year. `leap_day` stands in for a 29 February that it lacks."""
    if start_date is None:
        return day + years * YEAR_DAYS
    given = start_date + timedelta(floor(day))
    try:
        other = given.replace(year=given.year + years)
    except ValueError:
        other = date(given.year + years, *leap_day)
    return day + (other - given).days
