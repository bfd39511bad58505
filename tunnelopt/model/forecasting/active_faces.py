"""The faces that a forecast drives: those at work, whether or not a plan says so."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import inf

import numpy as np

from tunnelopt.common.tolerances import MILLIMETRE
from tunnelopt.errors import InputError
from tunnelopt.messages import _
from tunnelopt.model.forecasting.history import LONG_STOPPAGE_DAYS
from tunnelopt.model.forecasting.pace import Paces
from tunnelopt.model.placing import GivenFace, Placed, place
from tunnelopt.model.plan import broken_rules
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.model.uncertainty.driving import Stretch


@dataclass(frozen=True)
class Leg:
    """A face by its chainages, which are on the line until it has a `tube`."""

    from_m: float
    to_m: float
    mode: str
    not_before_day: float | None = None
    tube: str = ""


def carrying_on(tunnel: Tunnel) -> Placed:
    """Let every open head drive on. Where the heads cannot finish, the begun accesses join in.

    Args:
        tunnel: A tunnel with readings, and ground left.

    Returns:
        A plan of those faces.
    """
    faces = []
    for first, last in tunnel.open_stretches:
        begun = [
            at
            for at in range(first, last + 1)
            if (access := tunnel.accesses[at]) and not access.counted
            if access.chamber_days is None
            if access.pilot is None
            or tunnel.works.was_read_from(tunnel.chainages[at])
            or access.head_mode
        ]
        heads = [at for at in begun if tunnel.access_at(at).head_mode]
        try:
            faces += _between(tunnel, first, last, heads)
        except InputError:
            faces += _between(tunnel, first, last, begun)
    return _placed(tunnel, faces)


def _between(tunnel: Tunnel, first: int, last: int, starts: Sequence[int]) -> list[Leg]:
    at, faces, shown = tunnel.chainages, [], tunnel.format
    room = {start: tunnel.access_at(start).max_faces for start in starts}
    for low, high in pairwise(sorted({first, last, *starts})):
        onward = _furthest(tunnel, low, high) if room.get(low) else None
        back = _furthest(tunnel, high, low) if room.get(high) else None
        reach = onward.to_m if onward else at[low]
        # An adit's last face is kept for the ground beyond it, unless it is needed here.
        if reach >= at[high] - MILLIMETRE and high < last and room.get(high) == 1:
            back = None
        other_reach = back.to_m if back else at[high]
        if reach < other_reach - MILLIMETRE:
            raise InputError(
                _(
                    "No face at work can drive {first} to {last}: it is behind every head, beyond "
                    "a drive limit, or barred. Give a plan, such as the result of `tunnelopt "
                    "solve`, or add the readings of the face that is driving it.",
                    first=shown(reach),
                    last=shown(other_reach),
                )
            )
        if onward and back:
            meeting = _meeting(tunnel, low, high, onward, back)
            onward, back = replace(onward, to_m=meeting), replace(back, to_m=meeting)
        faces += [face for face in (onward, back) if face]
        if back:
            room[high] -= 1
    return faces


def _furthest(tunnel: Tunnel, start: int, towards: int) -> Leg | None:
    """In the head's mode, or else in the mode that gets furthest and has most readings."""
    access, at = tunnel.access_at(start), tunnel.chainages
    if not (access.forward if towards > start else access.backward):
        return None
    read = [tunnel.mode_read(r) for heading in tunnel.works.headings for r in heading.readings]
    legs = [
        Leg(at[start], float(np.clip(at[towards], *tunnel.drives.range_m(start, index))), mode.name)
        for index, mode in enumerate(tunnel.mode_rules)
        if access.head_mode in (None, mode.name) and mode.starts_from(access.kind)
        if tunnel.drives.starts(start)[index].limit_m > 2 * MILLIMETRE
    ]
    legs = [leg for leg in legs if abs(leg.to_m - leg.from_m) > MILLIMETRE]
    return max(legs, key=lambda f: (abs(f.to_m - f.from_m), read.count(f.mode)), default=None)


def _meeting(tunnel: Tunnel, low: int, high: int, onward: Leg, back: Leg) -> float:
    """Where two would meet with no wait. Each gets some ground, so that both stay in the plan."""
    faces = (
        (low, high, tunnel.modes.index(onward.mode)),
        (high, low, tunnel.modes.index(back.mode)),
    )
    stretch, nominal = (
        Stretch(tunnel, faces),
        np.zeros((len(tunnel.ground) + len(tunnel.hazards), 1)),
    )
    nominal[: len(tunnel.ground)] = 1
    starts = [np.array([tunnel.drives.start(a, b > a, mode).earliest_day]) for a, b, mode in faces]
    meeting = stretch.run([stretch.running(face, nominal) for face in (0, 1)], starts).meeting_m
    assert meeting is not None
    margin = (back.from_m - onward.from_m) / 100
    inside = np.clip(meeting[0], onward.from_m + margin, back.from_m - margin)
    return float(np.clip(inside, back.to_m, onward.to_m))


def with_overruns(placed: Placed, faces: Sequence[GivenFace], paces: Paces) -> Placed:
    """Let a face that is at work beyond where it was to meet another go on until it does.

    Args:
        placed: The given faces on the tunnel at the learned paces.
        faces: The same, as they were given.
        paces: What was learned from the readings.

    Returns:
        The plan, with such meetings moved to just beyond the head.
    """
    tunnel = paces.tunnel
    legs = [
        Leg(
            tunnel.on_line(f.tube, f.from_m),
            tunnel.on_line(f.tube, f.to_m),
            f.mode,
            f.not_before_day,
        )
        for f in faces
    ]
    legs.sort(key=lambda leg: leg.from_m + leg.to_m)
    for heading in tunnel.open_headings:
        history = paces.histories[paces.of_head(heading.head_m, heading.forward)]
        if history.standing_days >= LONG_STOPPAGE_DAYS:
            continue
        (low, high), step = heading.span, 1 if heading.forward else -1
        for index, leg in enumerate(legs):
            other = legs[index + step] if 0 <= index + step < len(legs) else None
            ends = sorted((leg.from_m, leg.to_m))
            is_done = low - MILLIMETRE <= ends[0] and ends[1] <= high + MILLIMETRE
            is_done &= abs(leg.to_m - heading.head_m) > MILLIMETRE
            if other and is_done and _forward(leg) == heading.forward != _forward(other):
                tried, meeting = legs.copy(), heading.head_m + step * 0.01
                tried[index] = replace(leg, to_m=meeting)
                tried[index + step] = replace(other, to_m=meeting)
                again = _placed(tunnel, tried)
                is_buildable = not (again.outside or broken_rules(again.tunnel, again.plan))
                # With too few crews, this one is wanted elsewhere.
                if is_buildable and (not again.tunnel.waits or _has_crew(again, leg.mode)):
                    legs, placed = tried, again
                break
    return placed


def _placed(tunnel: Tunnel, legs: Sequence[Leg]) -> Placed:
    def in_its_tube(leg: Leg) -> Leg:
        (tube, from_m), (_tube, to_m) = map(tunnel.locate, (leg.from_m, leg.to_m))
        return replace(leg, from_m=from_m, to_m=to_m, tube=tube)

    return place(tunnel, [in_its_tube(leg) for leg in legs])


def _forward(leg: Leg) -> bool:
    return leg.to_m > leg.from_m


def _has_crew(placed: Placed, mode: str) -> bool:
    rules = placed.tunnel.mode_rules
    own = [rules[index] for _start, _stop, index in placed.plan if rules[index].name == mode]
    return all(len(own) <= (rule.crews or inf) for rule in own)
