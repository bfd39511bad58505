"""Schedule variance: how far ahead or behind each driven face is, and at what pace."""

from collections.abc import Sequence

import numpy as np

from tunnelopt.common.tolerances import MILLIMETRE
from tunnelopt.model.forecasting.planned import (
    FaceDates,
    clock_of,
    origin_of,
    planned_profile,
    planned_work,
)
from tunnelopt.model.inputs import Advance
from tunnelopt.model.progress import Heading
from tunnelopt.model.schedule import ScheduledFace
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.report.study import FaceVariance, ScheduleVariance, Track

# Long enough to even out good and bad weeks, and short enough to show a change.
RECENT_DAYS = 90


def variance_of(tunnel: Tunnel, baseline: Sequence[ScheduledFace]) -> ScheduleVariance | None:
    """Set the readings against a baseline. Days ahead or behind are working days.

    Args:
        tunnel: The tunnel, with its readings.
        baseline: A plan as it was scheduled. With none, the planned rates serve.

    Returns:
        Each driven face's variance and the baseline's tracks, or None before the works begin.
    """
    if not tunnel.works.begun:
        return None
    headings = tunnel.works.headings
    if all(face.start_day >= tunnel.works.status_day for face in baseline) and any(
        abs(_from_m(tunnel, face) - one.head_m) <= MILLIMETRE < one.driven_m
        for face in baseline
        for one in headings
    ):
        # A plan made from today's heads cannot be ahead or behind.
        baseline = ()
    dates = FaceDates(tunnel, baseline)
    return ScheduleVariance(
        [_face_variance(tunnel, heading, baseline, dates) for heading in headings],
        [_track(tunnel, face) for face in baseline],
    )


def _from_m(tunnel: Tunnel, face: ScheduledFace) -> float:
    return tunnel.on_line(face.tube, face.from_m)


def _is_on(tunnel: Tunnel, face: ScheduledFace, heading: Heading) -> bool:
    """A baseline that was itself made from progress starts at a head of its time."""
    low, high = heading.span
    is_on_the_way = low - MILLIMETRE <= _from_m(tunnel, face) <= high + MILLIMETRE
    is_its_own = face.access in ("", origin_of(tunnel, heading).name) or (
        abs(_from_m(tunnel, face) - heading.from_m) <= MILLIMETRE
    )
    return is_on_the_way and is_its_own and (face.to_m > face.from_m) == heading.forward


def _track(tunnel: Tunnel, face: ScheduledFace) -> Track:
    from_m, forward = _from_m(tunnel, face), face.to_m > face.from_m
    origins = (origin_of(tunnel, h) for h in tunnel.works.headings if _is_on(tunnel, face, h))
    access = next(origins, None) or tunnel.design.at(from_m)
    if access is None or face.mode not in tunnel.modes:
        return Track([face.from_m, face.to_m], [face.start_day, face.finish_day], face.tube)
    metres, work = planned_profile(tunnel, access, from_m, forward, face.mode)
    along, clock = (
        np.append(metres[metres < face.length_m], face.length_m),
        tunnel.clock(access.name),
    )
    # Stretched to the baseline's own days, in case the rates have changed since it was made.
    work = np.interp(along, metres, work)
    worked = np.interp(
        work, work[[0, -1]], clock.worked_by(np.array([face.start_day, face.finish_day]))
    )
    changes = clock.changes(face.start_day, face.finish_day)
    points = sorted(
        [
            (face.start_day, 0.0),
            *zip(clock.day_of(worked[1:-1]).tolist(), along[1:-1].tolist(), strict=True),
            *((day, float(np.interp(clock.worked_by(day), worked, along))) for day in changes),
            (face.finish_day, face.length_m),
        ]
    )
    at_m = [face.from_m + (m if forward else -m) for _, m in points]
    return Track(at_m, [day for day, _ in points], face.tube)


def _face_variance(
    tunnel: Tunnel, heading: Heading, baseline: Sequence[ScheduledFace], dates: FaceDates
) -> FaceVariance:
    own = (face for face in baseline if _is_on(tunnel, face, heading))
    planned = min(own, key=lambda face: abs(_from_m(tunnel, face) - heading.from_m), default=None)
    is_known = planned is not None and planned.mode in tunnel.modes
    mode = planned.mode if planned and is_known else tunnel.mode_read(heading.readings[0])
    origin, clock = origin_of(tunnel, heading), clock_of(tunnel, heading)
    metres, work = planned_profile(tunnel, origin, heading.from_m, heading.forward, mode)
    least_m, most_m, start_day = 0.0, metres[-1], dates.earliest_day(heading)
    if planned:
        least_m, start_day = abs(_from_m(tunnel, planned) - heading.from_m), planned.start_day
        most_m = least_m + planned.length_m
    begun = clock.worked_by(start_day) - np.interp(least_m, metres, work)
    due = begun + np.interp(heading.driven_m, metres, work)

    is_open, readings = heading in tunnel.open_headings, list(heading.readings)
    is_through = not is_open or abs(heading.driven_m - most_m) <= MILLIMETRE
    if is_through:
        # A face that is through may stay on the sheet, but its time stops.
        readings = [reading for reading in readings if reading.day <= heading.arrived_day]
    last, now = readings[-1], clock.worked_by(readings[-1].day)
    if is_through and (len(readings) < 2 or clock.worked_by(readings[-2].day) <= due):
        # It got there some time before this reading, which may have been on time.
        now = min(now, due)
        readings = readings[:-1] or readings
    if heading.driven_m <= least_m + MILLIMETRE:
        now = max(now, due)
    due_m = np.clip(np.interp(now - begun, work, metres), least_m, most_m)
    # Readings before its first metres show a wait, and no pace.
    readings = [r for r in readings if abs(r.at_m - heading.from_m) > MILLIMETRE]
    if len(readings) == 1 and (first_day := dates.start_day(heading)) is not None:
        readings.insert(0, Advance(first_day, heading.from_m, heading.from_m))
    (tube, from_m), (_, head_m) = tunnel.locate(heading.from_m), tunnel.locate(heading.head_m)
    return FaceVariance(
        from_m,
        head_m,
        heading.forward,
        tunnel.mode_read(last),
        is_open,
        last.day,
        float(heading.driven_m - due_m),
        float(due - now),
        *(_recent_pace(tunnel, heading, readings) if readings else (None, None)),
        tube,
    )


def _recent_pace(
    tunnel: Tunnel, heading: Heading, readings: Sequence[Advance]
) -> tuple[float | None, float | None]:
    """Metres a working day of late, and that as a share of the planned rates in the same ground."""
    clock, last = clock_of(tunnel, heading), readings[-1]
    older = (i for i, r in enumerate(readings) if clock.worked(r.day, last.day) >= RECENT_DAYS)
    recent = readings[max(older, default=0) :]
    if (days := float(clock.worked(recent[0].day, last.day))) <= 0:
        return None, None
    earned = float(planned_work(tunnel, heading, recent).sum())
    return abs(last.at_m - recent[0].at_m) / days, earned / days
