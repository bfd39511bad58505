"""One face through time: when it finishes, how far it gets by a day, and where two meet.

The functions on clocks and follow-on works also take arrays of days, one for each scenario.
"""

from typing import Any

import numpy as np

from tunnelopt.common.tolerances import SAME_DAY
from tunnelopt.model.kernel.arrays import NONE, Arrays, JobRow, StartRow, start_number

DAY, WORKED, FACTOR = 0, 1, 2


def worked_by(calendar: Any, clock: int, day: Any) -> Any:
    """The working days that a clock has counted by that day."""
    if clock == NONE:
        return day
    lines = calendar[clock]
    knot = np.searchsorted(lines[DAY], day, side="right") - 1
    return lines[WORKED][knot] + (day - lines[DAY][knot]) * lines[FACTOR][knot]


def first_day_of(calendar: Any, clock: int, worked: Any) -> Any:
    """The first day by which a clock has counted so many working days."""
    if clock == NONE:
        return worked
    lines = calendar[clock]
    # Work that ends as a stop begins must not be carried past it by rounding.
    knot = np.searchsorted(lines[WORKED], worked - SAME_DAY) - 1
    return lines[DAY][knot] + (worked - lines[WORKED][knot]) / lines[FACTOR][knot]


def after(calendar: Any, clock: int, day: Any, work: Any) -> Any:
    """When so many working days end, if they begin on that day."""
    if clock == NONE:
        return day + work
    return np.maximum(day, first_day_of(calendar, clock, worked_by(calendar, clock, day) + work))


def before(calendar: Any, clock: int, day: float, work: float) -> float:
    """The last day on which so many working days may begin, to end by that day."""
    if clock == NONE or work <= 0:
        return day - work
    lines, worked = calendar[clock], worked_by(calendar, clock, day) - work
    knot = np.searchsorted(lines[WORKED], worked + SAME_DAY, side="right") - 1
    return float(lines[DAY][knot] + (worked - lines[WORKED][knot]) / lines[FACTOR][knot])


def work_days(arrays: Arrays, own: StartRow, start: int, stop: int) -> float:
    days: float = abs(arrays.running[own.days + stop] - arrays.running[own.days + start])
    return days / own.rate_factor


def gang_lead(arrays: Arrays, own: StartRow, start: int, stop: int) -> float:
    """How long the slowest gang is held up by the face, if it sets out with it.

    That is the most by which the face's working days to any boundary exceed the gang's own.
    """
    running, days_per_m, lead = arrays.running, arrays.job[0].gang_days_per_m, 0.0
    for at in range(min(start, stop), max(start, stop) + 1):
        face = abs(running[own.days + at] - running[own.days + start]) / own.rate_factor
        lead = max(lead, face - abs(running[at] - running[start]) * days_per_m)
    return lead


def done_worked(job: JobRow, gang_day: Any, length_m: Any, driven_m: Any) -> Any:
    """The working day on which a face's follow-on works end.

    `gang_day` is when the slowest gang would have to set out to drive through unhindered.
    """
    own_days = job.face_days + (length_m + driven_m) * job.face_days_per_m
    return gang_day + length_m * job.gang_days_per_m + own_days


def face_times(
    arrays: Arrays, own: StartRow, start: int, stop: int, start_day: float
) -> tuple[float, float]:
    """A face's finish day, and the day that its own follow-on works end."""
    job, calendar, work = arrays.job[0], arrays.calendar, work_days(arrays, own, start, stop)
    begun = worked_by(calendar, own.clock, start_day)
    finish_day = max(start_day, first_day_of(calendar, own.clock, begun + work))
    if not (job.gang_days_per_m or job.face_days or job.face_days_per_m):
        return finish_day, finish_day
    lead = gang_lead(arrays, own, start, stop) if job.gang_days_per_m else work
    length_m = abs(arrays.running[stop] - arrays.running[start])
    done = done_worked(job, max(own.gang_day, begun + lead), length_m, own.driven_m)
    return finish_day, max(finish_day, first_day_of(calendar, own.clock, done))


def duration_after(job: JobRow, calendar: Any, last_done_day: Any) -> Any:
    """The project's duration, given when the last face's own works end."""
    last = np.maximum(last_done_day, job.least_done_day)
    return after(calendar, job.clock, last, job.final_days) + job.finishing_days


def reach(arrays: Arrays, start: int, mode: int, step: int, start_day: float, day: float) -> int:
    """The furthest boundary at which a face may stop and be done by that day. `step` is 1 or -1."""
    own = arrays.starts[start_number(arrays.job[0], start, start + step, mode)]
    near, far = 0, abs(own.limit - start)
    while near < far:
        units = (near + far + 1) // 2
        if face_times(arrays, own, start, start + step * units, start_day)[1] <= day + SAME_DAY:
            near = units
        else:
            far = units - 1
    return start + step * near


def meeting(
    arrays: Arrays,
    low: int,
    low_mode: int,
    low_day: float,
    high: int,
    high_mode: int,
    high_day: float,
) -> int:
    """Where two faces that start on those days should meet to be done soonest, or NONE.

    Each drives a unit at least, and keeps within its limits.
    """
    ahead = arrays.starts[start_number(arrays.job[0], low, high, low_mode)]
    back = arrays.starts[start_number(arrays.job[0], high, low, high_mode)]
    first, last = max(low + 1, back.limit), min(high - 1, ahead.limit)
    best, soonest = NONE, np.inf
    while first <= last:
        at = (first + last) // 2
        one = face_times(arrays, ahead, low, at, low_day)[1]
        other = face_times(arrays, back, high, at, high_day)[1]
        if max(one, other) < soonest:
            best, soonest = at, max(one, other)
        if one < other:
            first = at + 1
        else:
            last = at - 1
    return best
