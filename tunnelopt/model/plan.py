"""Plans, and the rules that decide whether one can be built."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import TypeAlias

from tunnelopt.common.notation import plain
from tunnelopt.messages import _
from tunnelopt.model.drive import Face, days_per_metre
from tunnelopt.model.tunnel import Tunnel

Plan: TypeAlias = tuple[Face, ...]
"""Faces in order of chainage. They cover the ground that is left."""


def in_order(faces: Iterable[Face]) -> Plan:
    return tuple(sorted(faces, key=lambda face: sorted(face[:2])))


def drives_of(plan: Plan) -> list[Plan]:
    """The plan's faces, with two that drive towards each other kept together."""
    drives: list[Plan] = []
    for face in plan:
        if drives and drives[-1][-1][0] < drives[-1][-1][1] == face[1] < face[0]:
            drives[-1] += (face,)
        else:
            drives.append((face,))
    return drives


def ground_left(tunnel: Tunnel, faces: Iterable[Face]) -> Plan:
    """The faces with their driven parts cut off."""
    parts = []
    for start, stop, mode in faces:
        for first, last in tunnel.open_stretches:
            low, high = max(first, min(start, stop)), min(last, max(start, stop))
            if low < high:
                parts.append((low, high, mode) if start < stop else (high, low, mode))
    return tuple(parts)


def uncovered(tunnel: Tunnel, plan: Plan) -> Iterator[tuple[int, int]]:
    """The stretches that are left to drive and have no face."""
    covered = 0
    for low, high in (*(sorted(face[:2]) for face in plan), (tunnel.units, tunnel.units)):
        if covered < low:
            yield from (part[:2] for part in ground_left(tunnel, [(covered, low, 0)]))
        covered = max(covered, high)


def layout_problems(tunnel: Tunnel, plan: Plan) -> Iterator[str]:
    """Broken rules that leave a plan without a meaningful price."""
    place, covered = tunnel.place, 0
    for low, high in uncovered(tunnel, plan):
        yield _("No face covers {low} to {high}.", low=place(low), high=place(high))
    for start, stop, mode in plan:
        (low, high), ends = sorted((start, stop)), {"start": place(start), "stop": place(stop)}
        if low < covered:
            yield _(
                "Two faces cover {low} to {high}. One is the face from {start} to {stop}.",
                low=place(low),
                high=place(min(covered, high)),
                **ends,
            )
        covered = max(covered, high)
        if low == high:
            yield _("The face at {start} has no length.", start=place(start))
        if (access := tunnel.accesses[start]) is None:
            yield _(
                "The face from {start} to {stop} does not start at a usable portal or an adit "
                "site.",
                **ends,
            ) + _nearest_access(tunnel, start)
            continue
        own = tunnel.drives.starts(start)[mode]
        if own.first <= stop <= own.last:
            continue
        if any(low <= unit < high for unit in tunnel.driven_units):
            yield _("The face from {start} to {stop} crosses ground that is driven.", **ends)
        for unit in range(low, high) if start < stop else reversed(range(low, high)):
            rate = tunnel.row_rates[mode][tunnel.unit_rows[unit]]
            if not days_per_metre(rate, access.is_adit):
                yield _(
                    "The face from {start} to {stop} meets grade {grade} at {at}, which is barred "
                    "to mode '{mode}'.",
                    grade=rate.grade,
                    at=place(unit + (stop < start)),
                    mode=rate.mode,
                    **ends,
                )
                break


def _nearest_access(tunnel: Tunnel, boundary: int) -> str:
    at, tube = tunnel.chainages, tunnel.line.tube_at(tunnel.chainages[boundary])
    usable = [
        b
        for b, access in enumerate(tunnel.accesses)
        if access and tunnel.line.tube_at(at[b]) is tube
    ]
    nearest = min(usable, key=lambda other: abs(at[other] - at[boundary]), default=None)
    if nearest is None:
        return ""
    name = tunnel.access_at(nearest).name
    return " " + _("The nearest is '{name}' at {at}.", name=name, at=tunnel.place(nearest))


def limit_problems(tunnel: Tunnel, plan: Plan) -> Iterator[str]:
    """Broken rules that still leave a plan with a price."""
    served = Counter(face[0] for face in plan if tunnel.accesses[face[0]])
    for start, faces in served.items():
        if faces > (access := tunnel.access_at(start)).max_faces:
            values = {"name": access.name, "at": tunnel.place(start)}
            if access.chamber_days is not None:
                yield _(
                    "Chamber '{name}' at {at} serves one face, onwards from where another stops.",
                    **values,
                )
            else:
                yield _(
                    "'{name}' at {at} serves {faces} faces; its max_faces is {most}.",
                    faces=faces,
                    most=access.max_faces,
                    **values,
                )
    adits = tunnel.max_adits - tunnel.adits_left + tunnel.adits_counted(served)
    if adits > tunnel.max_adits:
        yield _(
            "The plan uses {adits} adits; max_adits is {most}.", adits=adits, most=tunnel.max_adits
        )
    for name in tunnel.still_required:
        if not any(name in tunnel.adits_used(start) for start in served):
            yield _("The plan does not use '{name}', which is required.", name=name)
    for face in plan:
        if face[0] in served:
            yield from _face_limits(tunnel, face)


def _face_limits(tunnel: Tunnel, face: Face) -> Iterator[str]:
    start, stop, index = face
    access, mode = tunnel.access_at(start), tunnel.mode_rules[index]
    own = tunnel.drives.starts(start)[index]
    if own.first <= stop <= own.last:
        return
    ends = {"start": tunnel.place(start), "stop": tunnel.place(stop)}
    if stop != start and not (access.forward if stop > start else access.backward):
        yield _(
            "The face from {start} to {stop} drives against the direction that '{name}' serves "
            "there.",
            name=access.name,
            **ends,
        )
    if not mode.starts_from(access.kind):
        yield _(
            "The face from {start} to {stop} starts at '{name}', of kind '{kind}'; the accesses of "
            "mode '{mode}' are {kinds}.",
            name=access.name,
            kind=access.kind,
            mode=mode.name,
            kinds="; ".join(sorted(mode.accesses)),
            **ends,
        )
    length = abs(tunnel.chainages[stop] - tunnel.chainages[start])
    if length > own.limit_m:
        limits = {
            "max_drive_m": tunnel.max_drive_m or float("inf"),
            _("max_drive_m of '{name}'", name=access.name): access.max_drive_m,
            _("max_drive_m of mode '{mode}'", mode=mode.name): mode.max_drive_m,
        }
        limit = min(limits, key=limits.__getitem__)
        values = {
            "metres": plain(length + access.driven_m),
            "limit": limit,
            "most": plain(limits[limit]),
            **ends,
        }
        if access.driven_m:
            yield _(
                "The face from {start} to {stop} is {metres} m long from its access; {limit} is "
                "{most}.",
                **values,
            )
        else:
            yield _(
                "The face from {start} to {stop} is {metres} m long; {limit} is {most}.", **values
            )


def broken_rules(tunnel: Tunnel, plan: Plan) -> list[str]:
    return [*layout_problems(tunnel, plan), *limit_problems(tunnel, plan)]
