"""Who waits for whom: for a crew, for a place in a pilot or an adit, and for ground to be dug."""

from math import inf
from typing import Any

from tunnelopt.common.tolerances import SAME_DAY
from tunnelopt.model.kernel.arrays import (
    NONE,
    Arrays,
    Workspace,
    start_number,
)
from tunnelopt.model.kernel.clock import after, face_times, work_days

# Added to a rank, which is days of work in steps of SAME_DAY, so that a crew in place wins ties.
IN_PLACE = 2**62


def dispatch(arrays: Arrays, space: Workspace, plan: Any, count: int) -> float:
    """Give the first `count` faces of a plan their days, in `space.turns` and `space.order`.

    The face that can be manned soonest goes next. Among ties goes one whose crew is in place, then
    the one with more work, then the first. Returns the day that the last face is done.
    """
    turns, order, pools = space.turns, space.order, space.pools
    _line_up(arrays, space, plan, count)
    holders, last = _count_crews(arrays, space, count), -inf
    for manned in range(count):
        soonest, top, chosen = inf, -1, manned
        for place in range(manned, count):
            turn = turns[order[place]]
            free, rank, crews = turn.ready_day, turn.rank, pools[turn.mode]
            if turn.goes_on and (turn.keeps_crew or crews.unused):
                rank += IN_PLACE
            elif free < crews.free_day:
                free = crews.free_day
            if turn.pool != NONE and free < pools[turn.pool].free_day:
                free = pools[turn.pool].free_day
            if free < soonest - SAME_DAY or (rank > top and free <= soonest + SAME_DAY):
                soonest, top, chosen = free, rank, place
        face = order[chosen]
        for place in range(chosen, manned, -1):
            order[place] = order[place - 1]
        order[manned] = face
        _man(arrays, space, plan, count, holders, face, soonest)
        if turns[face].done_day > last:
            last = turns[face].done_day
    return last


def _line_up(arrays: Arrays, space: Workspace, plan: Any, count: int) -> None:
    job, pools = arrays.job[0], space.pools
    for face in range(count):
        start, stop, mode = plan[face][0], plan[face][1], plan[face][2]
        turn, space.order[face] = space.turns[face], face
        turn.start = start_number(job, start, stop, mode)
        own = arrays.starts[turn.start]
        turn.mode, turn.pool, turn.ready_day = mode, own.pool, own.free_day
        turn.work = work_days(arrays, own, start, stop)
        # Rounded, so that float noise does not decide a tie.
        turn.rank = round(min(turn.work, 1e9) / SAME_DAY)
        turn.has_crew = turn.has_place = turn.keeps_crew = False
        turn.crew_from = turn.place_from = turn.after_face = NONE
        turn.goes_on = own.goes_on
        if own.pool != NONE:
            pools[own.pool].unused, pools[own.pool].free_day = own.places, -inf
        behind = face - 1 if stop > start else face + 1
        if own.in_chamber and 0 <= behind < count and plan[behind][1] == start:
            turn.after_face, turn.ready_day = behind, inf


def _count_crews(arrays: Arrays, space: Workspace, count: int) -> int:
    """Crews on site that no face keeps in place join the turns, idle. Returns the turns in use."""
    turns, pools, holders = space.turns, space.pools, count
    for mode in range(arrays.job[0].modes):
        pools[mode].unused = arrays.modes[mode].new_crews
        pools[mode].free_day = -inf if pools[mode].unused else inf
    for index in range(len(arrays.crews)):
        crew, is_idle = arrays.crews[index], True
        for face in range(count):
            if turns[face].start == crew.start and not turns[face].keeps_crew:
                turns[face].keeps_crew, is_idle = True, False
        if is_idle:
            turn, pool = turns[holders], pools[crew.mode]
            turn.mode, turn.finish_day, turn.has_crew = crew.mode, crew.since_day, True
            pool.free_day = min(pool.free_day, crew.since_day + arrays.modes[crew.mode].move_days)
            holders += 1
    return holders


def _man(
    arrays: Arrays, space: Workspace, plan: Any, count: int, holders: int, face: int, day: float
) -> None:
    turns = space.turns
    turn = turns[face]
    own, rules, crews = arrays.starts[turn.start], arrays.modes[turn.mode], space.pools[turn.mode]
    turn.free_day, turn.start_day = day, day + rules.setup_days
    turn.goes_on = turn.goes_on and (turn.keeps_crew or crews.unused > 0)
    if turn.goes_on:
        turn.start_day = max(day, own.earliest_day)
    if turn.keeps_crew:
        pass
    elif crews.unused:
        crews.unused -= 1
    else:
        turn.crew_from = _first_crew(turns, holders, turn.mode)
        turns[turn.crew_from].has_crew = False
    start, stop = plan[face][0], plan[face][1]
    turn.finish_day, turn.done_day = face_times(arrays, own, start, stop, turn.start_day)

    turn.has_crew = True
    if not crews.unused:
        crews.free_day = turns[_first_crew(turns, holders, turn.mode)].finish_day + rules.move_days
    if turn.pool != NONE:
        places = space.pools[turn.pool]
        if places.unused:
            places.unused -= 1
        else:
            turn.place_from = _first_place(turns, count, turn.pool)
            turns[turn.place_from].has_place = False
        turn.has_place = True
        if not places.unused:
            places.free_day = turns[_first_place(turns, count, turn.pool)].finish_day
    ahead = face + 1 if stop > start else face - 1
    if 0 <= ahead < count and turns[ahead].after_face == face:
        chamber = arrays.starts[turns[ahead].start]
        built = after(arrays.calendar, chamber.clock, turn.finish_day, chamber.chamber_days)
        turns[ahead].ready_day = max(chamber.free_day, built + chamber.delay_days)


def _first_crew(turns: Any, holders: int, mode: int) -> int:
    first, soonest = NONE, inf
    for index in range(holders):
        turn = turns[index]
        if turn.has_crew and turn.mode == mode and turn.finish_day < soonest:
            first, soonest = index, turn.finish_day
    return first


def _first_place(turns: Any, count: int, pool: int) -> int:
    first, soonest = NONE, inf
    for index in range(count):
        turn = turns[index]
        if turn.has_place and turn.pool == pool and turn.finish_day < soonest:
            first, soonest = index, turn.finish_day
    return first
