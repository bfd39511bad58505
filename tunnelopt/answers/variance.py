"""How far ahead or behind each driven face is, and at what pace."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from tunnelopt.common.tolerances import MILLIMETRE
from tunnelopt.model.inputs import Advance
from tunnelopt.model.progress import Heading
from tunnelopt.model.schedule import ScheduledFace
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.report.study import FaceVariance, ScheduleVariance, Track

# Long enough to even out good and bad weeks, and short enough to show a change.
RECENT_DAYS = 90


def variance_of(tunnel: Tunnel, baseline: Sequence[ScheduledFace]) -> ScheduleVariance | None:
    if not tunnel.works.begun:
        return None
    headings = tunnel.works.headings
    if all(face.start_day >= tunnel.works.status_day for face in baseline) and any(
        abs(face.from_m - one.head_m) <= MILLIMETRE < one.driven_m
        for face in baseline
        for one in headings
    ):
        # A plan made from today's heads cannot be ahead or behind.
        baseline = ()
    designed = replace(
        tunnel,
        progress=(),
        as_of_day=None,
        adits=tuple(replace(adit, begun_day=None) for adit in tunnel.adits),
        cuts=(*(one.from_m for one in headings), *(face.from_m for face in baseline)),
        holds=(),
        paces=(),
        other_pace=1.0,
    )
    standings = [_standing(tunnel, designed, heading, baseline) for heading in headings]
    return ScheduleVariance(standings, [_track(designed, face, headings) for face in baseline])


def _goes_on(face: ScheduledFace, heading: Heading) -> bool:
    """A baseline that was itself made from progress starts at a head of its time."""
    low, high = heading.span
    is_on_the_way = low - MILLIMETRE <= face.from_m <= high + MILLIMETRE
    return is_on_the_way and (face.to_m > face.from_m) == heading.forward


def _track(designed: Tunnel, face: ScheduledFace, headings: Sequence[Heading]) -> Track:
    origin = next((one.from_m for one in headings if _goes_on(face, one)), face.from_m)
    sign, days = 1 if face.to_m > face.from_m else -1, [face.start_day, face.finish_day]
    if designed.accesses[designed.boundary_at(origin)] is None:
        return Track([face.from_m, face.to_m], days)
    metres, work = _planned_work(designed, origin, sign > 0, face.mode)
    first, last = abs(face.from_m - origin), abs(face.to_m - origin)
    along = [first, *(m for m in metres if first < m < last), last]
    worked = np.interp(along, metres, work)
    return Track(
        [origin + sign * m for m in along], np.interp(worked, worked[[0, -1]], days).tolist()
    )


def _standing(
    tunnel: Tunnel, designed: Tunnel, heading: Heading, baseline: Sequence[ScheduledFace]
) -> FaceVariance:
    is_open, readings = heading in tunnel.open_headings, heading.readings
    if not is_open:
        # A face that is through may stay on the sheet, but its time stops.
        arrived = next(i for i, r in enumerate(readings) if r.at_m == heading.head_m)
        readings = readings[: arrived + 1]
    last = readings[-1]
    own = (face for face in baseline if _goes_on(face, heading))
    planned = min(own, key=lambda face: abs(face.from_m - heading.from_m), default=None)
    mode = planned.mode if planned else tunnel.mode_read(readings[0])
    metres, work = _planned_work(designed, heading.from_m, heading.forward, mode)
    if planned:
        least_m, most_m = (abs(end - heading.from_m) for end in (planned.from_m, planned.to_m))
        start_day = planned.start_day - float(np.interp(least_m, metres, work))
    else:
        least_m, most_m, start_day = 0.0, metres[-1], _first_day(tunnel, designed, heading, mode)
    due_m = float(np.clip(np.interp(last.day - start_day, work, metres), least_m, most_m))
    due_day = start_day + float(np.interp(heading.driven_m, metres, work))
    begin = Advance(start_day, heading.from_m, heading.from_m)
    return FaceVariance(
        heading.from_m,
        heading.head_m,
        heading.forward,
        tunnel.mode_read(last),
        is_open,
        last.day,
        heading.driven_m - due_m,
        due_day - last.day,
        *_pace(designed, heading, readings if len(readings) > 1 else (begin, last)),
    )


def _first_day(tunnel: Tunnel, designed: Tunnel, heading: Heading, mode: str) -> float:
    start = designed.drives.starts(designed.boundary_at(heading.from_m))[designed.modes.index(mode)]
    begun = (a for a in tunnel.adits if abs(a.from_m - heading.from_m) <= MILLIMETRE)
    ready = [adit.begun_day + adit.ready_days for adit in begun if adit.begun_day is not None]
    return max([start.free_day, *ready]) + start.setup_days


def _planned_work(
    designed: Tunnel, from_m: float, forward: bool, mode: str
) -> tuple[list[float], list[float]]:
    """Metres from the face's access, and the days of work to get there at the planned rates."""
    start, index = designed.boundary_at(from_m), designed.modes.index(mode)
    stops = range(start, designed.units + 1) if forward else range(start, -1, -1)
    return (
        [abs(designed.chainages[stop] - from_m) for stop in stops],
        [designed.drives.work_days((start, stop, index)) for stop in stops],
    )


def _pace(
    designed: Tunnel, heading: Heading, readings: Sequence[Advance]
) -> tuple[float | None, float | None]:
    """Metres a day of late, and that as a share of the planned rates in the same ground."""
    last = readings[-1]
    first = max((i for i, r in enumerate(readings) if r.day <= last.day - RECENT_DAYS), default=0)
    recent, days = readings[first:], last.day - readings[first].day
    if days <= 0:
        return None, None
    modes = set(map(designed.mode_read, recent))
    work = {mode: _planned_work(designed, heading.from_m, heading.forward, mode) for mode in modes}
    earned = 0.0
    for pair in pairwise(recent):
        metres = [abs(reading.at_m - heading.from_m) for reading in pair]
        before, after = np.interp(metres, *work[designed.mode_read(pair[1])])
        earned += float(after - before)
    return abs(last.at_m - recent[0].at_m) / days, earned / days
