"""The faces that a forecast drives: those at work, whether or not a plan says so."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import inf

import numpy as np

from tunnelopt.common.tolerances import MILLIMETRE
from tunnelopt.errors import InputError
from tunnelopt.model.forecasting.pace import Learned
from tunnelopt.model.forecasting.readings import LONG_STOPPAGE_DAYS
from tunnelopt.model.placing import GivenFace, Placed, place
from tunnelopt.model.plan import broken_rules
from tunnelopt.model.tunnel import Tunnel


@dataclass(frozen=True)
class Leg:
    from_m: float
    to_m: float
    mode: str
    not_before_day: float | None = None


def carrying_on(tunnel: Tunnel) -> list[Leg]:
    """Every open head drives on. Where the heads cannot finish, the begun accesses join in."""
    faces = []
    for first, last in tunnel.open_stretches:
        begun = [
            at
            for at in range(first, last + 1)
            if (access := tunnel.accesses[at]) and not access.counted
            if access.pilot is None
            or tunnel.works.was_read_from(tunnel.chainages[at])
            or access.head_mode
        ]
        heads = [at for at in begun if tunnel.access_at(at).head_mode]
        try:
            faces += _between(tunnel, first, last, heads)
        except InputError:
            faces += _between(tunnel, first, last, begun)
    return faces


def _between(tunnel: Tunnel, first: int, last: int, starts: Sequence[int]) -> list[Leg]:
    at, faces, shown = tunnel.chainages, [], tunnel.notation.format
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
                f"No face at work can drive {shown(reach)} to {shown(other_reach)}: it is behind "
                "every head, beyond a drive limit, or barred. Give a plan, such as the result of "
                "`tunnelopt solve`, or add the readings of the face that is driving it."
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
    finish, first, second = (
        tunnel.drives.earliest_finish,
        *map(tunnel.modes.index, (onward.mode, back.mode)),
    )
    lead = [finish((low, b, first)) - finish((high, b, second)) for b in range(low, high + 1)]
    margin = (back.from_m - onward.from_m) / 100
    meeting = np.interp(0, lead, tunnel.chainages[low : high + 1])
    meeting = np.clip(meeting, onward.from_m + margin, back.from_m - margin)
    return float(np.clip(meeting, back.to_m, onward.to_m))


def with_overruns(tunnel: Tunnel, faces: Sequence[GivenFace], learned: Learned) -> Placed:
    """A face that is at work beyond where it was to meet another goes on until it does."""
    legs = [Leg(face.from_m, face.to_m, face.mode, face.not_before_day) for face in faces]
    legs.sort(key=lambda leg: leg.from_m + leg.to_m)
    placed = place(tunnel, legs)
    for heading in tunnel.open_headings:
        record = learned.record_at(heading.head_m, heading.forward)
        if record is None or record.standing_days >= LONG_STOPPAGE_DAYS:
            continue
        (low, high), step = heading.span, 1 if heading.forward else -1
        for index, leg in enumerate(legs):
            other = legs[index + step] if 0 <= index + step < len(legs) else None
            ends = sorted((leg.from_m, leg.to_m))
            is_done = low - MILLIMETRE <= ends[0] and ends[1] <= high + MILLIMETRE
            if other and is_done and _forward(leg) == heading.forward != _forward(other):
                tried, meeting = legs.copy(), heading.head_m + step * 0.01
                tried[index] = replace(leg, to_m=meeting)
                tried[index + step] = replace(other, to_m=meeting)
                again = place(tunnel, tried)
                # With too few crews, this one is wanted elsewhere.
                is_free = not again.tunnel.waits or _has_crew(again, leg.mode)
                if is_free and not (again.outside or broken_rules(again.tunnel, again.plan)):
                    legs, placed = tried, again
                break
    return placed


def _forward(leg: Leg) -> bool:
    return leg.to_m > leg.from_m


def _has_crew(placed: Placed, mode: str) -> bool:
    rules = placed.tunnel.mode_rules
    own = [rules[index] for _, _, index in placed.plan if rules[index].name == mode]
    return all(len(own) <= (rule.crews or inf) for rule in own)
