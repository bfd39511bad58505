"""The two costly stages of a single move, written so that each is one call of compiled code."""

from math import inf
from typing import Any

from tunnelopt.model.kernel.arrays import Arrays, Workspace
from tunnelopt.model.kernel.dispatch import dispatch
from tunnelopt.search.annealing.balancing import balance, find_slack
from tunnelopt.search.annealing.edits import edit
from tunnelopt.search.annealing.joining import join
from tunnelopt.search.annealing.layout import Layout

BISECTIONS, WITHIN_REACH = 3, 0.2


def edit_and_join(
    arrays: Arrays, layout: Layout, plan: Any, count: int, least: float, seed: int
) -> int:
    """Write a neighbour over `plan`, and return its number of faces: 0 if they are too many.

    With a seed of 0, the random numbers go on from where they were.
    """
    if seed:
        layout.state[0].seed = seed
    edit(layout, arrays.job[0].modes, plan, count, least)
    return join(arrays, layout, plan)


def fit(
    arrays: Arrays,
    space: Workspace,
    layout: Layout,
    plan: Any,
    count: int,
    day: float,
    insist: bool,
) -> float:
    """Balance `plan` to `day`, or with `insist` as near as it can. Returns its last day."""
    # Where each further try would need a dispatch, faces are evened out at the first.
    is_timed = arrays.job[0].timed
    aim, low, last = day, inf, inf
    passes_on = day > 0 and not (insist and is_timed)
    for attempt in range(1 + BISECTIONS if insist and not is_timed else 1):
        if is_timed:
            dispatch(arrays, space, plan, count)
        last = find_slack(arrays, space, layout, plan, count)
        if attempt == 0 and last <= day:
            break
        last = balance(arrays, layout, plan, count, aim, passes_on)
        if last <= day:
            break
        if attempt == 0:
            low = max(day, (1 - WITHIN_REACH) * last)
        elif last > aim:
            low = aim
        aim, passes_on = (low + last) / 2, True
    return last
