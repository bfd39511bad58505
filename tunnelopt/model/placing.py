"""A plan given by chainages, placed on a tunnel that is cut wherever its faces start and stop."""

from bisect import bisect_left, insort
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

from tunnelopt.common.text import normal
from tunnelopt.common.tolerances import MILLIMETRE
from tunnelopt.errors import raise_any, suggest
from tunnelopt.messages import _
from tunnelopt.model.plan import Plan, ground_left, in_order
from tunnelopt.model.tubes import Tube
from tunnelopt.model.tunnel import Tunnel


class GivenFace(Protocol):
    @property
    def from_m(self) -> float: ...
    @property
    def to_m(self) -> float: ...
    @property
    def mode(self) -> str: ...
    @property
    def not_before_day(self) -> float | None: ...
    @property
    def tube(self) -> str: ...


@dataclass(frozen=True)
class Placed:
    tunnel: Tunnel
    """With the plan's own cuts and holds. `plan` counts this tunnel's boundaries."""
    plan: Plan
    outside: tuple[str, ...]
    """A message for each face that leaves the tunnel. With any, the plan means nothing."""


def place(tunnel: Tunnel, faces: Sequence[GivenFace]) -> Placed:
    """Driven parts are cut off. Chainages within a millimetre are the same place."""
    modes, tubes = _modes(tunnel, faces), _tubes(tunnel, faces)
    at, shown = list(tunnel.chainages), tunnel.notation.format
    cuts, outside = [], []
    for face, tube in zip(faces, tubes, strict=True):
        first, last = tube.ends
        for chainage in (face.from_m + tube.shift_m, face.to_m + tube.shift_m):
            if not first - MILLIMETRE <= chainage <= last + MILLIMETRE:
                outside.append(
                    _(
                        "The face from {start} to {stop} is outside the tunnel, which runs from "
                        "{first} to {last}.",
                        start=shown(face.from_m),
                        stop=shown(face.to_m),
                        first=tunnel.format(first),
                        last=tunnel.format(last),
                    )
                )
            elif abs(at[nearest(at, chainage)] - chainage) > MILLIMETRE and not (
                tunnel.is_closed(chainage)
            ):
                cuts.append(float(chainage))
                insort(at, chainage)

    plan, holds = [], []
    for face, mode, tube in zip(faces, modes, tubes, strict=True):
        # An end in driven ground falls to either edge of it, and is cut off all the same.
        whole = (
            nearest(at, face.from_m + tube.shift_m),
            nearest(at, face.to_m + tube.shift_m),
            mode,
        )
        has_no_length = abs(face.to_m - face.from_m) <= MILLIMETRE
        plan += [whole] if has_no_length and not tunnel.driven_units else []
        if whole[0] != whole[1]:
            plan.append(whole)
            if face.not_before_day is not None:
                holds.append((whole, face.not_before_day))
    if cuts:
        tunnel = replace(tunnel, cuts=(*tunnel.cuts, *cuts))
    if holds:
        held = (
            (at[f[0]], f[1] > f[0], day) for one, day in holds for f in ground_left(tunnel, [one])
        )
        tunnel = replace(tunnel, holds=tuple(held))
    left = ground_left(tunnel, plan) if tunnel.driven_units else plan
    return Placed(tunnel, in_order(left), tuple(dict.fromkeys(outside)))


def moved(plan: Plan, source: Tunnel, target: Tunnel) -> Plan:
    """The plan on other boundaries of the same tunnel, each end at the nearest."""
    faces = (
        (
            nearest(target.chainages, source.chainages[start]),
            nearest(target.chainages, source.chainages[stop]),
            mode,
        )
        for start, stop, mode in plan
    )
    return tuple(face for face in faces if face[0] != face[1])


def nearest(chainages: Sequence[float], chainage_m: float) -> int:
    after = min(bisect_left(chainages, chainage_m), len(chainages) - 1)
    return min(max(after - 1, 0), after, key=lambda at: abs(chainages[at] - chainage_m))


def _modes(tunnel: Tunnel, faces: Sequence[GivenFace]) -> list[int]:
    known = {normal(mode).casefold(): index for index, mode in enumerate(tunnel.modes)}
    raise_any(
        _(
            "{place}: unknown mode '{mode}'. {remedy}",
            place=_origin(face),
            mode=face.mode,
            remedy=suggest(face.mode, tunnel.modes),
        )
        for face in faces
        if normal(face.mode).casefold() not in known
    )
    return [known[normal(face.mode).casefold()] for face in faces]


def _tubes(tunnel: Tunnel, faces: Sequence[GivenFace]) -> list[Tube]:
    if not tunnel.line.gaps:
        return [tunnel.line.tubes[0]] * len(faces)
    known = {normal(tube.name).casefold(): tube for tube in tunnel.line.tubes}
    raise_any(
        _(
            "{place}: unknown tube '{tube}'. {remedy}",
            place=_origin(face),
            tube=face.tube,
            remedy=suggest(face.tube, tunnel.tubes),
        )
        if face.tube
        else _(
            "{place}: the face has no tube. Add the column tube. {remedy}",
            place=_origin(face),
            remedy=suggest("", tunnel.tubes),
        )
        for face in faces
        if normal(face.tube).casefold() not in known
    )
    return [known[normal(face.tube).casefold()] for face in faces]


def _origin(face: GivenFace) -> str:
    return getattr(face, "origin", _("The plan"))
