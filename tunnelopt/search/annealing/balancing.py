"""Sliding breakthroughs and adits, so that the faces that end last hand ground to their neighbours.

The days are estimates, which take the order of the crews as it is. Only a price judges the plan.
"""

from math import inf
from typing import Any

from tunnelopt.common.tolerances import SAME_DAY
from tunnelopt.model.kernel.arrays import NONE, Arrays, Workspace, start_number
from tunnelopt.model.kernel.clock import work_days
from tunnelopt.search.annealing.layout import MODE, START, STOP, Layout, copy, uniform

FAILURES = 4
"""So many slides in a row that gain nothing end the balancing."""
NOISE = 0.02
"""Of the last day. Neighbours that end within so much of each other take turns."""


def find_slack(arrays: Arrays, space: Workspace, layout: Layout, plan: Any, count: int) -> float:
    """Fill `layout.slack` for a plan that has just been dispatched. Returns its last day."""
    slack, turns, last = layout.slack, space.turns, -inf
    for face in range(count):
        if arrays.job[0].timed:
            end_day = turns[face].done_day
        else:
            end_day = _days(arrays, plan[face][START], plan[face][STOP], plan[face][MODE])
        slack[face].sequence, slack[face].end_day, slack[face].handed = face, end_day, 0
        last = max(last, end_day)
    for place in range(count - 1 if arrays.job[0].timed else 0, 0, -1):
        face = space.order[place]
        turn = turns[face]
        for cause in range(3):
            before = (turn.crew_from, turn.place_from, turn.after_face)[cause]
            if 0 <= before < count:
                move_days = arrays.modes[turn.mode].move_days if cause == 0 else 0.0
                free_day = turn.ready_day if cause == 2 else turns[before].finish_day + move_days
                end_day = slack[face].end_day - (turn.free_day - free_day)
                if end_day > slack[before].end_day:
                    is_waited_for = turn.free_day <= free_day + SAME_DAY
                    slack[before].sequence = slack[face].sequence if is_waited_for else before
                    slack[before].end_day = end_day
    return last


def balance(
    arrays: Arrays, layout: Layout, plan: Any, count: int, day: float, passes_on: bool
) -> float:
    """Bring the plan's last day towards `day`. Returns the last day that is expected.

    A late face hands over until it ends with its neighbour or, with `passes_on`, all its excess,
    which then travels along the tunnel until a face has room for it.
    """
    state, slack, trial = layout.state[0], layout.slack, layout.draft
    copy(plan, trial, count)
    best, failures = inf, 0
    for _slide in range(4 * count):
        late, last = NONE, -inf
        for face in range(count):
            if slack[face].end_day > last and slack[face].sequence == face:
                late, last = face, slack[face].end_day
        failures += 1
        if last < best - SAME_DAY:
            if best < inf:
                copy(trial, plan, count)
            best, failures = last, 0
        if best <= day or late == NONE or (failures > FAILURES and not passes_on):
            break
        giver, taker, room, soonest = NONE, NONE, 0, inf
        for one in range(count):
            if slack[one].sequence != late:
                continue
            for other in range(one - 1, one + 2, 2):
                if 0 <= other < count and slack[other].sequence != late:
                    handed = slack[max(one, other)].handed
                    is_undone = handed * (other - one) < 0
                    end_day = slack[slack[other].sequence].end_day
                    end_day += 1e9 if is_undone else NOISE * last * uniform(state)
                    if end_day < soonest and not (is_undone and abs(handed) > 1):
                        units = _room(arrays, layout, one, other)
                        if units > 0:
                            giver, taker, room, soonest = one, other, units, end_day
        if giver == NONE:
            break
        _slide_between(arrays, layout, giver, taker, room, day, passes_on)
        joint, way = slack[max(giver, taker)], taker - giver
        if joint.handed * way <= 0:
            joint.handed = 2 * way if joint.handed else way
    return best


def _days(arrays: Arrays, start: int, stop: int, mode: int) -> float:
    """About when a face is done, if it waits for no other."""
    job = arrays.job[0]
    own = arrays.starts[start_number(job, start, stop, mode)]
    days = work_days(arrays, own, start, stop)
    if job.timed:
        length_m = abs(arrays.running[stop] - arrays.running[start])
        days = max(days, length_m * job.gang_days_per_m) + length_m * job.face_days_per_m
    day: float = own.earliest_day + days
    return day


def _room(arrays: Arrays, layout: Layout, giver: int, taker: int) -> int:
    """The most units that a face can hand to its neighbour."""
    one, other = layout.draft[giver], layout.draft[taker]
    if giver < taker:
        at, beside = max(one[START], one[STOP]), min(other[START], other[STOP])
    else:
        at, beside = min(one[START], one[STOP]), max(other[START], other[STOP])
    if at != beside or at == layout.state[0].pinned:
        return 0
    room: int = abs(one[STOP] - one[START]) - 1
    if at in (one[START], other[START]):
        place = layout.places[at]
        room = min(room, at - place.zone_first if giver < taker else place.zone_last - at)
    if room > 0:
        own = arrays.starts[start_number(arrays.job[0], other[START], other[STOP], other[MODE])]
        if at == other[STOP]:
            room = min(room, abs(own.limit - at))
    return room


def _slide_between(
    arrays: Arrays, layout: Layout, giver: int, taker: int, room: int, day: float, passes_on: bool
) -> None:
    """By one unit at least."""
    one, other, slack = layout.draft[giver], layout.draft[taker], layout.slack
    late, early = slack[slack[giver].sequence], slack[slack[taker].sequence]
    step = 1 if taker < giver else -1
    at = min(one[START], one[STOP]) if taker < giver else max(one[START], one[STOP])
    late_rest = late.end_day - _days(arrays, one[START], one[STOP], one[MODE])
    early_rest = early.end_day - _days(arrays, other[START], other[STOP], other[MODE])
    near, far = 1, room
    while near < far:
        # Most slides are short.
        units = min(2 * near - 1, (near + far) // 2)
        end_day = late_rest + _days_to(arrays, one, at, at + step * units)
        if end_day <= day or (
            not passes_on
            and end_day <= early_rest + _days_to(arrays, other, at, at + step * (units + 1))
        ):
            far = units
        else:
            near = units + 1
    new = at + step * near
    one[START if one[START] == at else STOP] = new
    other[START if other[START] == at else STOP] = new
    late.end_day = late_rest + _days(arrays, one[START], one[STOP], one[MODE])
    early.end_day = early_rest + _days(arrays, other[START], other[STOP], other[MODE])


def _days_to(arrays: Arrays, face: Any, old: int, new: int) -> float:
    """With one of its ends moved."""
    if face[START] == old:
        return _days(arrays, new, face[STOP], face[MODE])
    return _days(arrays, face[START], new, face[MODE])
