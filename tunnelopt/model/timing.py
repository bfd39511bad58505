"""When each face starts: the one rule that turns a plan into days."""

from heapq import heappop, heappush
from math import inf

from tunnelopt.common.tolerances import SAME_DAY
from tunnelopt.model.plan import Plan
from tunnelopt.model.tunnel import Tunnel

NOBODY = -1

Turn = tuple[int, float, float, float, int, int]
"""(face, free day, start day, finish day, the face that hands it its crew, the face that hands it
its place in a pilot). Faces are indices into the plan, or NOBODY."""


def turns(tunnel: Tunnel, plan: Plan) -> list[Turn]:
    """The faces in the order that they are manned. Each must start at an access.

    The face that can be manned soonest goes next. It takes a new crew while its mode has one, and
    then the crew that finishes first. Places in a pilot are shared in the same way.
    """
    starts_at, holds, modes = tunnel.drives.starts, tunnel.held_until, tunnel.mode_rules
    shared_in = tunnel.shared_pilots
    waiting = []
    for index, (start, stop, mode) in enumerate(plan):
        days, factor, ready, setup, goes_on, _, _, _, _ = starts_at(start)[mode]
        work = abs(days[stop] - days[start]) / factor
        if holds:
            ready = max(ready, holds.get((start, stop > start), ready))
        # Sorted by the rule for ties. Rounded, so that float noise does not decide one.
        rank = -round(work / SAME_DAY)
        waiting.append(
            (rank, start, stop, ready, mode, shared_in[start], goes_on, index, work, setup)
        )
    waiting.sort()

    # Each mode's crews and each pilot's places are a pool. The last pool stands for no pilot.
    unused = tunnel.pool_sizes.copy()
    free_on = [-inf] * len(unused)
    finishing: list[list[tuple[float, int]]] = [[] for _ in unused]
    taken: list[Turn] = []
    while waiting:
        soonest, chosen = inf, waiting[0]
        for face in waiting:
            free = face[3]
            if free < free_on[face[4]]:
                free = free_on[face[4]]
            if free < free_on[face[5]]:
                free = free_on[face[5]]
            if free < soonest - SAME_DAY or (
                face[6]
                and free <= soonest + SAME_DAY
                and unused[face[4]]
                and not (chosen[6] and unused[chosen[4]])
            ):
                soonest, chosen = free, face
        waiting.remove(chosen)
        _, _, _, _, mode, pilot, goes_on, index, work, setup = chosen
        start_day = soonest if goes_on and unused[mode] else soonest + setup
        finish_day = start_day + work

        crew_from = place_from = NOBODY
        if unused[mode]:
            unused[mode] -= 1
        else:
            crew_from = heappop(finishing[mode])[1]
        heappush(finishing[mode], (finish_day, index))
        if not unused[mode]:
            free_on[mode] = finishing[mode][0][0] + modes[mode].move_days
        if pilot != NOBODY:
            if unused[pilot]:
                unused[pilot] -= 1
            else:
                place_from = heappop(finishing[pilot])[1]
            heappush(finishing[pilot], (finish_day, index))
            if not unused[pilot]:
                free_on[pilot] = finishing[pilot][0][0]
        taken.append((index, soonest, start_day, finish_day, crew_from, place_from))
    return taken


def face_days(tunnel: Tunnel, plan: Plan) -> list[tuple[float, float]]:
    """By face: its start day and its finish day."""
    return [turn[2:4] for turn in sorted(turns(tunnel, plan))]


def float_days(tunnel: Tunnel, plan: Plan, taken: list[Turn]) -> list[float]:
    """By face: how much later it could finish, with every crew keeping its round."""
    last = max(turn[3] for turn in taken)
    latest, floats = [last] * len(plan), [0.0] * len(plan)
    for face, free_day, _, finish_day, crew_from, place_from in reversed(taken):
        floats[face] = max(0.0, latest[face] - finish_day)
        move_days = tunnel.mode_rules[plan[face][2]].move_days
        for before, lag in ((crew_from, move_days), (place_from, 0.0)):
            if before != NOBODY:
                latest[before] = min(latest[before], free_day + floats[face] - lag)
    return floats
