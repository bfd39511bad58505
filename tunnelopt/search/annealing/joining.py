"""Turning a draft into a plan: the ground between two accesses is driven from one, or from both."""

from typing import Any

from tunnelopt.model.kernel.arrays import NONE, Arrays, start_number
from tunnelopt.model.kernel.clock import meeting
from tunnelopt.search.annealing.layout import (
    MODE,
    START,
    STOP,
    Layout,
    StateRow,
    below,
    put,
    uniform,
)

# Of the new breakthroughs: the share put where the faces would finish together, and at random.
EVEN, ANYWHERE = 0.4, 0.2
HELPED = 0.7
"""The share of the faces that fall short which get one to meet them, and not another mode."""


def join(arrays: Arrays, layout: Layout, plan: Any) -> int:
    """Write the draft to `plan`, and return the number of faces: 0 if they are too many.

    The plan may still break a rule, which its price then shows.
    """
    state, draft, places = layout.state[0], layout.draft, layout.places
    rows, row, count = _sort(layout), 0, 0
    for stretch in range(len(layout.stretches)):
        low, last = layout.stretches[stretch][0], layout.stretches[stretch][1]
        ahead, may_go_ahead = NONE, places[low].forward
        while low < last:
            high = min(draft[row][START], last) if row < rows else last
            place, back, onward = places[high], NONE, NONE
            while row < rows and draft[row][START] == high:
                if draft[row][STOP] > high:
                    onward = row
                else:
                    back = row
                row += 1
            if place.faces < 2 and back != NONE and onward != NONE:
                # The later edit wins.
                back, onward = (back, NONE) if back > onward else (NONE, onward)
            if low < high:
                if count + 2 > len(plan):
                    return 0
                if ahead != NONE and back != NONE and _meet(arrays, draft[ahead], draft[back]):
                    at = draft[ahead][STOP]
                    put(plan, count, low, at, draft[ahead][MODE])
                    put(plan, count + 1, high, at, draft[back][MODE])
                    count += 2
                else:
                    ends = (low, ahead, high, back)
                    may_go = (may_go_ahead, place.backward and place.faces > (onward != NONE))
                    count = _cover(arrays, state, draft, plan, count, ends, may_go)
                may_go_ahead = place.forward and place.faces > (plan[count - 1][START] == high)
            low, ahead = high, onward
    return count


def _sort(layout: Layout) -> int:
    """By start, and without the faces that were dropped or cannot start. Returns the rows left."""
    draft, kept = layout.draft, 0
    for row in range(layout.state[0].rows):
        start, stop, mode = draft[row][START], draft[row][STOP], draft[row][MODE]
        place = layout.places[start]
        if mode != NONE and (place.forward if stop > start else place.backward):
            at = kept
            while at and draft[at - 1][START] > start:
                put(draft, at, draft[at - 1][START], draft[at - 1][STOP], draft[at - 1][MODE])
                at -= 1
            if at != row:
                put(draft, at, start, stop, mode)
            kept += 1
    return kept


def _meet(arrays: Arrays, ahead: Any, back: Any) -> bool:
    """Whether two opposite faces can stay as they are, as most do."""
    low, at, high = ahead[START], ahead[STOP], back[START]
    return bool(
        at == back[STOP]
        and _limit(arrays, high, at, back[MODE]) <= at <= _limit(arrays, low, at, ahead[MODE])
    )


def _cover(
    arrays: Arrays,
    state: StateRow,
    draft: Any,
    plan: Any,
    count: int,
    ends: tuple[int, int, int, int],
    may_go: tuple[bool, bool],
) -> int:
    """Add the faces between two boundaries, each of which comes with its draft's row or NONE."""
    (low, ahead, high, back), (may_go_ahead, may_go_back) = ends, may_go
    modes = arrays.job[0].modes
    low_mode, low_stop = (NONE, low) if ahead == NONE else (draft[ahead][MODE], draft[ahead][STOP])
    high_mode, high_stop = (NONE, low) if back == NONE else (draft[back][MODE], draft[back][STOP])
    if ahead == NONE and back == NONE:
        if may_go_ahead and (not may_go_back or uniform(state) < 0.5):
            low_mode = below(state, modes)
        else:
            high_mode = below(state, modes)
    if high_mode == NONE:
        is_short = may_go_back and _limit(arrays, low, high, low_mode) < high
        high_mode = below(state, modes) if is_short and uniform(state) < HELPED else NONE
    elif low_mode == NONE:
        is_short = may_go_ahead and _limit(arrays, high, low, high_mode) > low
        low_mode = below(state, modes) if is_short and uniform(state) < HELPED else NONE
    if high_mode == NONE or (low_mode != NONE and high - low == 1):
        put(plan, count, low, high, _able_mode(arrays, state, low, high, low_mode))
        return count + 1
    if low_mode == NONE:
        put(plan, count, high, low, _able_mode(arrays, state, high, low, high_mode))
        return count + 1

    first = max(low + 1, _limit(arrays, high, low, high_mode))
    last = min(high - 1, _limit(arrays, low, high, low_mode))
    if first > last:
        low_mode = _able_mode(arrays, state, low, min(first, high - 1), low_mode)
        last = max(low + 1, min(high - 1, _limit(arrays, low, high, low_mode)))
        high_mode = _able_mode(arrays, state, high, last, high_mode)
        first = min(last, max(low + 1, _limit(arrays, high, low, high_mode)))
    at = low_stop
    if low_stop != high_stop or not low < at < high:
        chance = uniform(state)
        if chance < EVEN:
            at = _even(arrays, low, low_mode, high, high_mode)
        elif chance < EVEN + ANYWHERE:
            at = first + below(state, last + 1 - first)
        elif not low < at < high or (low < high_stop < high and uniform(state) < 0.5):
            at = high_stop
    at = max(first, min(last, at))
    put(plan, count, low, at, low_mode)
    put(plan, count + 1, high, at, high_mode)
    return count + 2


def _limit(arrays: Arrays, start: int, towards: int, mode: int) -> int:
    limit: int = arrays.starts[start_number(arrays.job[0], start, towards, mode)].limit
    return limit


def _able_mode(arrays: Arrays, state: StateRow, start: int, stop: int, mode: int) -> int:
    """That mode if it can drive the face, or else any that can."""
    if abs(_limit(arrays, start, stop, mode) - start) >= abs(stop - start):
        return mode
    modes = arrays.job[0].modes
    first = below(state, modes)
    for turn in range(modes):
        other: int = (first + turn) % modes
        if abs(_limit(arrays, start, stop, other) - start) >= abs(stop - start):
            return other
    return mode


def _even(arrays: Arrays, low: int, low_mode: int, high: int, high_mode: int) -> int:
    job, starts = arrays.job[0], arrays.starts
    low_day = starts[start_number(job, low, high, low_mode)].earliest_day
    high_day = starts[start_number(job, high, low, high_mode)].earliest_day
    return meeting(arrays, low, low_mode, low_day, high, high_mode, high_day)
