"""A face's readings as periods of work at a pace, with its long stoppages set aside."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from statistics import median

import numpy as np
from numpy.typing import NDArray

from tunnelopt.common.tolerances import MILLIMETRE
from tunnelopt.model.drive import Array, Indices, days_per_metre
from tunnelopt.model.inputs import Advance
from tunnelopt.model.progress import Heading
from tunnelopt.model.tunnel import STALE_DAYS, Tunnel

# Closer readings are joined, so that a weekend is no stoppage.
SHORTEST_PERIOD_DAYS = 6.0
LONG_STOPPAGE_DAYS = 10.0
# A crew's shortfall in its first weeks falls by 1/e in this time.
SETTLING_DAYS = 35.0
# As shares of a face's usual pace.
STALLED, STANDING, TOO_QUICK = 0.45, 0.2, 2.5
# A face that crawls for longer is in slow ground, not stopped.
LONGEST_CRAWL_DAYS = 70.0
# How far out a face's start may be, when the tables give it and when they do not.
KNOWN_START_DAYS, UNKNOWN_START_DAYS = 5.0, 45.0
Marks = NDArray[np.bool_]


@dataclass(frozen=True)
class Halt:
    at_m: float
    from_day: float
    to_day: float
    lost_days: float


@dataclass(frozen=True)
class Record:
    """What one heading's readings say. The arrays have a line for each period of work."""

    heading: Heading
    days: Array
    work: Array
    """The days that the planned rates allow for its advance, by ground row."""
    settling: Array
    """The mean share of the first weeks' shortfall that was left."""
    start_doubt_days: float
    """How far out the first period's beginning may be. 0 if it begins at a reading."""
    halts: tuple[Halt, ...]
    """Those that have ended, long or short."""
    standing_days: float
    age_days: float
    """From its start to its last reading."""
    unread_days: float
    """Of the time since its last reading, the part in which no reading was due."""
    pace_so_far: float | None
    m_per_day_so_far: float | None


def settling(from_age: Array, to_age: Array) -> Array:
    before, after = np.exp(-from_age / SETTLING_DAYS), np.exp(-to_age / SETTLING_DAYS)
    return np.asarray(SETTLING_DAYS * (before - after) / np.maximum(to_age - from_age, 1e-9))


def record_of(tunnel: Tunnel, heading: Heading) -> Record:
    is_open = bool(heading.readings[0].pilot) or heading in tunnel.open_headings
    moved = [r for r in heading.readings if abs(r.at_m - heading.from_m) > MILLIMETRE]
    if not moved:
        return _not_begun(tunnel, heading)
    arrived = next(i for i, r in enumerate(moved) if abs(r.at_m - heading.head_m) <= MILLIMETRE)
    last, first = moved[-1], moved[0]
    start_day, doubt = _start_of(tunnel, heading, first)
    start = Advance(min(start_day, first.day), heading.from_m, heading.from_m)
    # The time that it has stood still is no period: nobody knows yet how long that will last.
    readings = [start, *_weekly(moved[: arrived + 1])]
    day = np.array([reading.day for reading in readings])
    days, work = np.diff(day), _planned_work(tunnel, heading, readings)
    earned = work.sum(axis=1)
    pace = earned / np.maximum(days, 1e-9)

    # Ground that the tables bar has no planned rate to set a pace against.
    usable = (days >= 1) & ((earned > 0) | (np.diff([r.at_m for r in readings]) == 0))
    if not is_open and len(days) > 2:
        # It broke through some time before this reading.
        usable[-1] = False
    # A first period that is far out shows a wrong start day, and not a pace.
    if usable[1:].any():
        usual = _usual(pace[1:][usable[1:]], days[1:][usable[1:]])
        lateness = days[0] - earned[0] / max(usual, 1e-9)
        is_late = lateness > SETTLING_DAYS and pace[0] < 0.6 * usual
        is_guess = doubt > max(days[0] / 2, KNOWN_START_DAYS)
        usable[0] &= not (is_late or is_guess or pace[0] > TOO_QUICK * usual)
    elif pace[0] > 2 * TOO_QUICK:
        usable[0] = False
    if not usable[0]:
        day[0] = first.day - earned[0]
    since = 0 if usable[0] else 1
    young = settling(day[:-1] - day[0], day[1:] - day[0])

    halts, standing = [], last.day - moved[arrived].day
    if usable.any():
        usual_paces = _usual(pace[usable], days[usable]) * (1 - young / 2)
        for run in _stalls(pace, days, usual_paces, usable):
            lost = float(np.sum(days[run] - earned[run] / usual_paces[run]))
            if run[-1] == len(days) - 1 and (standing or pace[-1] < STANDING * usual_paces[-1]):
                standing += lost
                usable[run] = False
                continue
            before, after = float(day[run[0]]), float(day[run[-1] + 1])
            halts.append(Halt(readings[run[0]].at_m, before, after, lost))
            usable[run] = lost < LONG_STOPPAGE_DAYS

    elapsed = float((last.day if is_open else day[-1]) - day[since])
    metres = abs(last.at_m - readings[since].at_m)
    return Record(
        heading,
        days[usable],
        work[usable],
        young[usable],
        doubt if usable[0] else 0.0,
        tuple(halts),
        standing if is_open else 0.0,
        last.day - float(day[0]),
        _unread_days(tunnel, heading.readings),
        float(earned[since:].sum() / elapsed) if elapsed > 0 else None,
        metres / elapsed if elapsed > 0 else None,
    )


def _not_begun(tunnel: Tunnel, heading: Heading) -> Record:
    none, work = np.zeros(0), np.zeros((0, len(tunnel.ground)))
    return Record(heading, none, work, none, 0.0, (), 0.0, 0.0, 0.0, None, None)


def _weekly(readings: Sequence[Advance]) -> list[Advance]:
    kept = [readings[0]]
    for reading, following in pairwise(readings[1:]):
        is_due = min(reading.day - kept[-1].day, readings[-1].day - reading.day)
        if is_due >= SHORTEST_PERIOD_DAYS or reading.mode != following.mode:
            kept.append(reading)
    return kept if len(readings) == 1 else [*kept, readings[-1]]


def _start_of(tunnel: Tunnel, heading: Heading, first: Advance) -> tuple[float, float]:
    """The day that the face began, and by how many days that may be out."""
    unmoved = [
        r.day
        for r in tunnel.progress
        if r.day < first.day
        and r.pilot == first.pilot
        and max(abs(r.at_m - heading.from_m), abs(r.from_m - heading.from_m)) <= MILLIMETRE
    ]
    ready, is_known = _ready_day(tunnel, heading, first)
    if unmoved and (max(unmoved) >= ready or ready >= first.day or not is_known):
        return max(unmoved), 0.15 * min(first.day - max(unmoved), 30.0)
    return ready, KNOWN_START_DAYS if is_known else UNKNOWN_START_DAYS


def _ready_day(tunnel: Tunnel, heading: Heading, first: Advance) -> tuple[float, bool]:
    """By the tables, which do not know when an adit with no `begun_day` was begun."""
    if first.pilot:
        return next(p.ready_days for p in tunnel.pilots if p.name == first.pilot), True
    ready, is_known = 0.0, False
    ends = ((tunnel.ground[0].from_m, tunnel.entrance), (tunnel.ground[-1].to_m, tunnel.exit))
    for at_m, portal in ends:
        if abs(at_m - heading.from_m) <= MILLIMETRE:
            ready, is_known = portal.ready_days, True
    for adit in tunnel.adits:
        if adit.to_m is None and abs(adit.from_m - heading.from_m) <= MILLIMETRE:
            ready, is_known = (adit.begun_day or 0.0) + adit.ready_days, adit.begun_day is not None
    mode = tunnel.mode_rules[tunnel.modes.index(tunnel.mode_read(first))]
    return max(ready, mode.delivery_day) + mode.setup_days, is_known


def _planned_work(tunnel: Tunnel, heading: Heading, readings: Sequence[Advance]) -> Array:
    if readings[-1].pilot:
        rates = {rate.grade: 1 / rate.m_per_day for rate in tunnel.pilot_rates}
        per_metre = np.array([rates.get(row.grade, 0.0) for row in tunnel.ground])
    else:
        access = tunnel.origins[heading.from_m]
        assert access
        by_mode = [[days_per_metre(r, access.is_adit) for r in own] for own in tunnel.row_rates]
        modes = [tunnel.modes.index(tunnel.mode_read(reading)) for reading in readings[1:]]
        per_metre = np.array(by_mode)[modes] / access.rate_factor
    low, high = np.array([(row.from_m, row.to_m) for row in tunnel.ground]).T
    within = np.clip(np.array([[reading.at_m] for reading in readings]), low, high)
    return np.asarray(abs(np.diff(within, axis=0)) * per_metre)


def _usual(pace: Array, days: Array) -> float:
    """The median pace by the work done at it, to which no stoppage adds anything."""
    order = np.argsort(pace)
    done = np.cumsum((pace * days)[order])
    return float(pace[order[np.searchsorted(done, done[-1] / 2)]])


def _stalls(pace: Array, days: Array, usual: Array, usable: Marks) -> Iterator[Indices]:
    stalled = usable & (pace < STALLED * usual)
    for run in _runs(stalled):
        if days[run].sum() <= LONGEST_CRAWL_DAYS:
            yield run
        else:
            for part in _runs(pace[run] < STANDING * usual[run]):
                # With the periods in which it stopped and went on again.
                first = part[0] - (part[0] == 1)
                yield run[first : part[-1] + 1 + (part[-1] == len(run) - 2)]


def _runs(marked: Marks) -> Iterator[Indices]:
    for is_marked, run in groupby(range(len(marked)), marked.tolist().__getitem__):
        if is_marked:
            yield np.array(list(run))


def _unread_days(tunnel: Tunnel, readings: Sequence[Advance]) -> float:
    gaps = [after.day - before.day for before, after in pairwise(readings[-13:])]
    due_after = max(median(gaps or [0.0]), STALE_DAYS)
    return min(tunnel.works.status_day - readings[-1].day, due_after)
