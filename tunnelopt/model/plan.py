"""Plans, and the rules that decide whether one can be built."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import TypeAlias

from tunnelopt.common.notation import plain
from tunnelopt.model.tunnel import Tunnel

Face: TypeAlias = tuple[int, int, int]
"""(start boundary, stop boundary, index into `Tunnel.modes`). Bare tuples, for speed."""

Plan: TypeAlias = tuple[Face, ...]
"""Faces in order of chainage."""


def in_order(faces: Iterable[Face]) -> Plan:
    return tuple(sorted(faces, key=lambda face: sorted(face[:2])))


def layout_problems(tunnel: Tunnel, plan: Plan) -> Iterator[str]:
    """Broken rules that leave a plan without a meaningful price."""
    place, covered = tunnel.place, 0
    for start, stop, _ in plan:
        low, high = sorted((start, stop))
        if low > covered:
            yield f"No face covers {place(covered)} to {place(low)}."
        elif low < covered:
            yield f"Two faces cover {place(low)} to {place(min(covered, high))}."
        if low == high:
            yield f"The face at {place(start)} has no length."
        if tunnel.accesses[start] is None:
            yield (
                f"The face from {place(start)} to {place(stop)} does not start at a usable "
                "portal or an adit site."
            )
        covered = max(covered, high)
    if covered < tunnel.units:
        yield f"No face covers {place(covered)} to {place(tunnel.units)}."


def limit_problems(tunnel: Tunnel, plan: Plan) -> Iterator[str]:
    """Broken rules that still leave a plan with a price."""
    adits = 0
    for start, faces in Counter(face[0] for face in plan).items():
        if access := tunnel.accesses[start]:
            adits += access.is_adit
            if faces > access.max_faces:
                yield (
                    f"'{access.name}' at {tunnel.place(start)} serves {faces} faces; "
                    f"its max_faces is {access.max_faces}."
                )
    if adits > tunnel.max_adits:
        yield f"The plan uses {adits} adits; max_adits is {tunnel.max_adits}."
    for start, stop, _ in plan:
        length = abs(tunnel.chainages[stop] - tunnel.chainages[start])
        if length > tunnel.drive_limit_m:
            yield (
                f"The face from {tunnel.place(start)} to {tunnel.place(stop)} is "
                f"{plain(length)} m long; max_drive_m is {plain(tunnel.drive_limit_m)}."
            )


def broken_rules(tunnel: Tunnel, plan: Plan) -> list[str]:
    return [*layout_problems(tunnel, plan), *limit_problems(tunnel, plan)]
