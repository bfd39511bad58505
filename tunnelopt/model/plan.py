"""Plans, and the rules that decide whether one can be built."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import TypeAlias

from tunnelopt.common.notation import plain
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


def layout_problems(tunnel: Tunnel, plan: Plan) -> Iterator[str]:
    """Broken rules that leave a plan without a meaningful price."""
    place, covered = tunnel.place, 0
    for face in plan:
        start, stop, mode = face
        low, high = sorted((start, stop))
        yield from _uncovered(tunnel, covered, low)
        if low < covered:
            yield (
                f"Two faces cover {place(low)} to {place(min(covered, high))}. One is the face "
                f"from {place(start)} to {place(stop)}."
            )
        covered = max(covered, high)
        if low == high:
            yield f"The face at {place(start)} has no length."
        if (access := tunnel.accesses[start]) is None:
            yield (
                f"The face from {place(start)} to {place(stop)} does not start at a usable "
                f"portal or an adit site.{_nearest_access(tunnel, start)}"
            )
            continue
        own = tunnel.drives.starts(start)[mode]
        if own.first <= stop <= own.last:
            continue
        if any(low <= unit < high for unit in tunnel.driven_units):
            yield f"The face from {place(start)} to {place(stop)} crosses ground that is driven."
        for unit in range(low, high) if start < stop else reversed(range(low, high)):
            rate = tunnel.row_rates[mode][tunnel.unit_rows[unit]]
            if not days_per_metre(rate, access.is_adit):
                yield (
                    f"The face from {place(start)} to {place(stop)} meets grade {rate.grade} at "
                    f"{place(unit + (stop < start))}, which is barred to mode '{rate.mode}'."
                )
                break
    yield from _uncovered(tunnel, covered, tunnel.units)


def _uncovered(tunnel: Tunnel, low: int, high: int) -> Iterator[str]:
    for first, last, _ in ground_left(tunnel, [(low, high, 0)]) if low < high else ():
        yield f"No face covers {tunnel.place(first)} to {tunnel.place(last)}."


def _nearest_access(tunnel: Tunnel, boundary: int) -> str:
    at = tunnel.chainages
    usable = [other for other, access in enumerate(tunnel.accesses) if access]
    nearest = min(usable, key=lambda other: abs(at[other] - at[boundary]), default=None)
    if nearest is None:
        return ""
    return f" The nearest is '{tunnel.access_at(nearest).name}' at {tunnel.place(nearest)}."


def limit_problems(tunnel: Tunnel, plan: Plan) -> Iterator[str]:
    """Broken rules that still leave a plan with a price."""
    adits = tunnel.max_adits - tunnel.adits_left
    for start, faces in Counter(face[0] for face in plan).items():
        if access := tunnel.accesses[start]:
            adits += access.counted
            if faces > access.max_faces:
                yield (
                    f"'{access.name}' at {tunnel.place(start)} serves {faces} faces; "
                    f"its max_faces is {access.max_faces}."
                )
    if adits > tunnel.max_adits:
        yield f"The plan uses {adits} adits; max_adits is {tunnel.max_adits}."
    for face in plan:
        if tunnel.accesses[face[0]]:
            yield from _face_limits(tunnel, face)


def _face_limits(tunnel: Tunnel, face: Face) -> Iterator[str]:
    start, stop, index = face
    access, mode = tunnel.access_at(start), tunnel.mode_rules[index]
    own = tunnel.drives.starts(start)[index]
    if own.first <= stop <= own.last:
        return
    first, last = tunnel.place(start), tunnel.place(stop)
    if stop != start and not (access.forward if stop > start else access.backward):
        yield (
            f"The face from {first} to {last} drives against the direction that '{access.name}' "
            "serves there."
        )
    if not mode.starts_from(access.kind):
        yield (
            f"The face from {first} to {last} starts at '{access.name}', of kind '{access.kind}'; "
            f"the accesses of mode '{mode.name}' are {'; '.join(sorted(mode.accesses))}."
        )
    length = abs(tunnel.chainages[stop] - tunnel.chainages[start])
    if length > own.limit_m:
        limits = {
            "": tunnel.max_drive_m or float("inf"),
            f" of '{access.name}'": access.max_drive_m,
            f" of mode '{mode.name}'": mode.max_drive_m,
        }
        owner = min(limits, key=limits.__getitem__)
        yield (
            f"The face from {first} to {last} is {plain(length + access.driven_m)} m long"
            f"{' from its access' if access.driven_m else ''}; max_drive_m{owner} is "
            f"{plain(limits[owner])}."
        )


def broken_rules(tunnel: Tunnel, plan: Plan) -> list[str]:
    return [*layout_problems(tunnel, plan), *limit_problems(tunnel, plan)]
