"""A plan's days, as the kernel's dispatch gives them."""

from typing import NamedTuple

from tunnelopt.model.kernel.arrays import NONE
from tunnelopt.model.kernel.dispatch import dispatch
from tunnelopt.model.plan import Plan
from tunnelopt.model.tabulation import tables_of, workspace
from tunnelopt.model.tunnel import Tunnel

NOBODY = NONE


class Turn(NamedTuple):
    """Faces are indices into the plan, or NOBODY."""

    face: int
    free_day: float
    start_day: float
    finish_day: float
    crew_from: int
    place_from: int
    """The face that hands it its place in a pilot or an adit."""
    after_face: int
    """The face that digs its way to its chamber."""
    done_day: float
    moved_on: float | None
    """When its crew was free to come, if it is moved: from a face, or from idling on site."""
    goes_on: bool


def turns(tunnel: Tunnel, plan: Plan) -> list[Turn]:
    """The faces in the order that they are manned. Each must start at an access."""
    for start, _stop, _mode in plan:
        tunnel.access_at(start)
    space, count = workspace(), len(plan)
    dispatch(tables_of(tunnel).plain, space, plan, count)
    return [
        Turn(
            face,
            float(turn.free_day),
            float(turn.start_day),
            float(turn.finish_day),
            turn.crew_from if turn.crew_from < count else NOBODY,
            turn.place_from,
            turn.after_face,
            float(turn.done_day),
            None if turn.crew_from == NONE else float(space.turns[turn.crew_from].finish_day),
            turn.goes_on,
        )
        for face in map(space.order.get, range(count))
        if (turn := space.turns[face])
    ]


def face_days(tunnel: Tunnel, plan: Plan) -> list[tuple[float, float]]:
    """Work out when each face of a plan is driven, under the scheduling rule.

    Args:
        tunnel: The tunnel, such as `search.tunnel`.
        plan: Faces in order of chainage, each from an access.

    Returns:
        By face: its start day and its finish day.
    """
    return [turn[2:4] for turn in sorted(turns(tunnel, plan))]


def float_days(tunnel: Tunnel, plan: Plan, taken: list[Turn]) -> list[float]:
    """By face: how much later it could finish, with every crew keeping its round."""
    drives = tunnel.drives
    last = max(tunnel.job.least_done_day, *(turn.done_day for turn in taken))
    latest, floats = [last] * len(plan), [0.0] * len(plan)
    for turn in reversed(taken):
        face, own_clock = plan[turn.face], drives.clock(plan[turn.face][0])
        tail = own_clock.worked(turn.finish_day, turn.done_day)
        finish = max(turn.finish_day, min(latest[turn.face], own_clock.before(last, tail)))
        floats[turn.face] = finish - turn.finish_day
        free = own_clock.before(finish, drives.work_days(face)) - (turn.start_day - turn.free_day)
        access = tunnel.access_at(face[0])
        for before, day in (
            (turn.crew_from, free - tunnel.mode_rules[face[2]].move_days),
            (turn.place_from, free),
            (turn.after_face, own_clock.before(free - access.delay_days, access.chamber_days or 0)),
        ):
            if before != NOBODY:
                latest[before] = min(latest[before], day)
    return floats
