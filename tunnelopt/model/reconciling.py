"""A survey never gives quite the chainages of a plan. Where they mean one place, make them one."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

from tunnelopt.common.tolerances import MILLIMETRE, OVERLAP_M, SAME_PLACE_M
from tunnelopt.model.inputs import Advance
from tunnelopt.model.placing import GivenFace, Placed
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.model.under_way import UnderWay


def at_planned_stops(tunnel: Tunnel, faces: Sequence[GivenFace], under_way: UnderWay) -> Tunnel:
    """The tunnel with each reading that is all but at an end of a planned face put there.

    Otherwise a few centimetres would keep a crew at a finished face, or bury a chamber.
    """
    stops = {(tunnel.on_line(f.tube, f.to_m), f.to_m > f.from_m) for f in faces}
    stops |= {(tunnel.on_line(f.tube, f.at_m), f.forward) for f in under_way.finished}
    ends = {at for at, _ in stops} | {tunnel.on_line(f.tube, f.from_m) for f in faces}
    rounding_m: dict[tuple[str, float, str], float] = {}
    for one in tunnel.progress:
        face = (one.tube, one.from_m, one.pilot)
        if one.day <= tunnel.works.status_day and one.at_m != one.from_m:
            rounding_m[face] = min(rounding_m.get(face, inf), _rounding_m(one.at_m))

    def placed(reading: Advance) -> Advance:
        shift_m, forward = tunnel.on_line(reading.tube, 0), reading.at_m > reading.from_m
        end = min(ends, key=lambda at: abs(at - shift_m - reading.at_m))
        beyond_m = (reading.at_m + shift_m - end) * (1 if forward else -1)
        slack_m = rounding_m.get((reading.tube, reading.from_m, reading.pilot), 0.0) + MILLIMETRE
        is_there = -slack_m <= beyond_m <= (OVERLAP_M if (end, forward) in stops else slack_m)
        has_moved = abs(reading.at_m - reading.from_m) > 2 * OVERLAP_M
        is_there &= reading.day <= tunnel.works.status_day
        if is_there and has_moved and abs(beyond_m) > MILLIMETRE and not reading.pilot:
            return replace(reading, at_m=tunnel.locate(end)[1])
        return reading

    readings = tuple(map(placed, tunnel.progress)) if ends else tunnel.progress
    return tunnel if readings == tunnel.progress else replace(tunnel, progress=readings)


def _rounding_m(chainage_m: float) -> float:
    """Half of its last digit, down to the centimetre."""
    digits = (d for d in range(3) if abs(round(chainage_m, d) - chainage_m) < SAME_PLACE_M)
    return next((0.5 * 0.1**d for d in digits), 0.0)


def sites_as_built(tunnel: Tunnel, then: Placed) -> dict[tuple[str, float], float]:
    """Where the readings show that a planned adit was built elsewhere in its zone.

    Args:
        tunnel: With today's readings.
        then: The plan as it was made.

    Returns:
        By tube and planned chainage, the adit's true chainage.
    """
    old, works = then.tunnel, tunnel.works
    starts = {face[0] for face in then.plan}
    ends = starts | {face[1] for face in then.plan}
    moves: dict[tuple[str, float], float] = {}
    for built_m in (at for at in works.read_from if ends and not old.works.was_read_from(at)):
        # With no other end between, the faces keep their order.
        end = min(ends, key=lambda end: abs(old.chainages[end] - built_m))
        planned, built = old.accesses[end], tunnel.origins[built_m]
        if not (end in starts and planned and built and planned.head_mode is None):
            continue
        if built.row is not None and built.row == planned.row:
            at_m = old.locate(old.chainages[end])[1]
            moves |= {
                (tube.name, round(at_m, 3)): tunnel.locate(built_m)[1]
                for tube in tunnel.line.tubes
                if tube.meets(tunnel.adits[built.row])
                if not works.was_read_from(at_m + tube.shift_m)
            }
    return moves
