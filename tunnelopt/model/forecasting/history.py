"""A face's readings as periods of work, with its waits and long stoppages set aside."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from statistics import median

import numpy as np
from numpy.typing import NDArray

from tunnelopt.common.tolerances import MILLIMETRE
from tunnelopt.model.checks import STALE_DAYS
from tunnelopt.model.drive import Array, Indices
from tunnelopt.model.forecasting.planned import FaceDates, clock_of, planned_work
from tunnelopt.model.inputs import Advance
from tunnelopt.model.progress import Heading
from tunnelopt.model.tunnel import Tunnel

# Closer readings are joined, so that a weekend is no stoppage.
SHORTEST_INTERVAL_DAYS, WEEKEND_DAYS = 6.0, 4.0
SHORTEST_PERIOD_DAYS, MOST_PERIODS = 13.0, 24
LONG_STOPPAGE_DAYS = 10.0
# Real drives recover from one long stoppage without another, so no more of it counts in the pace.
COUNTED_STOPPAGE_DAYS = 30.0
# As shares of a face's usual pace.
STALLED, STANDING, TOO_QUICK = 0.45, 0.2, 2.5
# A face that crawls for longer is in slow ground, not stopped.
LONGEST_CRAWL_DAYS = 70.0
# For this long, a new crew's slowness is its learning curve and no stoppage.
FIRST_WEEKS_DAYS = 35.0
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class PastStoppage:
    at_m: float
    from_day: float
    to_day: float
    lost_days: float


@dataclass(frozen=True)
class Period:
    from_day: float
    to_day: float
    age_days: float
    """The face's working days before it."""
    days: float
    """Working days, less what is not counted of a long stoppage."""
    work: Array
    """By ground row: the days that the planned rates allow for its advance."""


@dataclass(frozen=True)
class History:
    """What one heading's readings say. Its lengths of time are working days."""

    heading: Heading
    periods: tuple[Period, ...] = ()
    stoppages: tuple[PastStoppage, ...] = ()
    """The long ones that have ended."""
    standing_days: float = 0.0
    age_days: float = 0.0
    unread_days: float = 0.0
    """Of the elapsed days since its last reading, those in which no reading was due."""
    pace_so_far: float | None = None
    m_per_day_so_far: float | None = None


def history_of(tunnel: Tunnel, heading: Heading, dates: FaceDates) -> History:
    """Divide a heading's readings into periods.

    Args:
        tunnel: The tunnel at its planned rates.
        heading: A face or a pilot that has readings.
        dates: When the tunnel's headings began.

    Returns:
        The heading's history, with no period if its readings show no pace.
    """
    moved = [r for r in heading.readings if abs(r.at_m - heading.from_m) > MILLIMETRE]
    if not moved:
        return History(heading)
    is_open = bool(moved[0].pilot) or heading in tunnel.open_headings
    is_open &= not dates.is_at_planned_stop(heading)
    arrived = next(i for i, r in enumerate(moved) if abs(r.at_m - heading.head_m) <= MILLIMETRE)
    start_day, clock = dates.start_day(heading), clock_of(tunnel, heading)
    start_day = moved[0].day if start_day is None else min(start_day, moved[0].day)
    readings = [Advance(start_day, heading.from_m, heading.from_m), *_weekly(moved[: arrived + 1])]
    day = [reading.day for reading in readings]
    days = np.diff(clock.worked_by(np.array(day, dtype=float)))
    work = planned_work(tunnel, heading, readings)
    earned, metres = work.sum(axis=1), abs(np.diff([reading.at_m for reading in readings]))
    usable = _usable(tunnel, readings, days, earned, is_open=is_open)
    # Where the days do not show a pace, the face is taken to have aged at the planned one.
    counted = np.where(usable, days, earned)

    idle = float(clock.worked(moved[arrived].day, moved[-1].day)) if is_open else 0.0
    elapsed, shown = float(days[usable].sum()) + idle, usable.copy()
    stoppages, standing = [], idle
    for run, lost in _stalls(days, earned, np.cumsum(counted), usable):
        if run[-1] == len(days) - 1 and (idle or lost[-1] > (1 - STANDING) * days[-1]):
            standing += float(lost.sum())
            counted[run] -= lost
        elif (total := float(lost.sum())) >= LONG_STOPPAGE_DAYS:
            at_m = readings[run[0]].at_m
            stoppages.append(PastStoppage(at_m, day[run[0]], day[run[-1] + 1], total))
            counted[run] -= lost * max(0.0, 1 - COUNTED_STOPPAGE_DAYS / total)
    ages = np.cumsum(counted) - counted
    intervals = [
        Period(day[i], day[i + 1], ages[i], counted[i], work[i]) for i in np.flatnonzero(usable)
    ]
    return History(
        heading,
        _joined(intervals),
        tuple(stoppages),
        standing if is_open else 0.0,
        float(counted.sum()),
        _unread_days(tunnel, heading.readings),
        float(earned[shown].sum()) / elapsed if shown.any() else None,
        float(metres[shown].sum()) / elapsed if shown.any() else None,
    )


def _weekly(readings: Sequence[Advance]) -> list[Advance]:
    kept = [readings[0]]
    for reading, following in pairwise(readings[1:]):
        gap = min(reading.day - kept[-1].day, readings[-1].day - reading.day)
        if gap >= SHORTEST_INTERVAL_DAYS or reading.mode != following.mode:
            kept.append(reading)
    return kept if len(readings) == 1 else [*kept, readings[-1]]


def _usable(
    tunnel: Tunnel, readings: Sequence[Advance], days: Array, earned: Array, *, is_open: bool
) -> Mask:
    """Which intervals between the readings show a pace."""
    # Ground that the tables bar has no planned rate to set a pace against.
    usable = (days >= 1) & ((earned > 0) | (np.diff([r.at_m for r in readings]) == 0))
    # A change of mode holds a delivery or a set-up.
    usable[1:] &= np.array(
        [tunnel.mode_read(a) == tunnel.mode_read(b) for a, b in pairwise(readings[1:])], dtype=bool
    )
    if not is_open:
        # It got to its end some time before this reading.
        usable[-1] = False
    # A first interval that is far from the plan and from the rest shows a wrong start day.
    later = np.flatnonzero(usable[1:] & (earned[1:] > 0)) + 1
    if len(later):
        least, most = sorted((earned[0], earned[0] / _usual_pace(days[later], earned[later])))
        is_late = days[0] - most > FIRST_WEEKS_DAYS and most < STALLED * days[0]
        usable[0] &= not is_late and least <= TOO_QUICK * days[0]
    else:
        usable[0] &= earned[0] <= 2 * TOO_QUICK * days[0]
    return np.asarray(usable & (earned[usable].sum() > 0))


def _usual_pace(days: Array, earned: Array) -> float:
    """The median pace by the work done at it, to which no stoppage adds anything."""
    pace = earned / days
    order = np.argsort(pace)
    done = np.cumsum(earned[order])
    return float(pace[order[np.searchsorted(done, done[-1] / 2)]])


def _stalls(
    days: Array, earned: Array, ages: Array, usable: Mask
) -> Iterator[tuple[Indices, Array]]:
    """Each run of intervals in which the face all but stopped, and the days lost in each."""
    # The interval after a standstill holds an unknown part of it.
    typical = usable & (earned > 0) & np.append(True, earned[:-1] > 0)
    if not typical.any():
        return
    usual = _usual_pace(days[typical], earned[typical])
    due = earned / usual / np.where(ages - days / 2 < FIRST_WEEKS_DAYS, 0.5, 1.0)
    for run in _runs(usable & (due < STALLED * days)):
        parts = [run]
        if days[run].sum() > LONGEST_CRAWL_DAYS:
            still = due[run] < STANDING * days[run]
            # With the intervals in which it stopped and went on again.
            still = still | np.append(still[1:], False) | np.append(False, still[:-1])
            parts = [run[part] for part in _runs(still)]
        yield from ((part, days[part] - due[part]) for part in parts)


def _runs(marked: Mask) -> Iterator[Indices]:
    for is_marked, run in groupby(range(len(marked)), marked.tolist().__getitem__):
        if is_marked:
            yield np.array(list(run))


def _joined(intervals: Sequence[Period]) -> tuple[Period, ...]:
    """Few periods, each with some work in it, so that its pace has a log."""
    least = sum(float(one.work.sum()) for one in intervals) / MOST_PERIODS

    def is_short(period: Period) -> bool:
        return period.days < SHORTEST_PERIOD_DAYS or period.work.sum() < least

    def join(a: Period, b: Period) -> Period:
        return Period(a.from_day, b.to_day, a.age_days, a.days + b.days, a.work + b.work)

    periods: list[Period] = []
    for one in intervals:
        periods.append(join(periods.pop(), one) if periods and is_short(periods[-1]) else one)
    if len(periods) > 1 and is_short(periods[-1]):
        periods[-2:] = [join(*periods[-2:])]
    return tuple(periods)


def _unread_days(tunnel: Tunnel, readings: Sequence[Advance]) -> float:
    gaps = [after.day - before.day for before, after in pairwise(readings[-13:])]
    due_after = max(median(gaps or [0.0]), STALE_DAYS)
    return min(tunnel.works.status_day - readings[-1].day, due_after)
