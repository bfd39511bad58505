"""Every plan that can be built, for a tunnel small enough to try them all.

With tubes, pilots' adits or required ones, some that break the limits on adits come too.
"""

from collections.abc import Iterator
from functools import cache

from tunnelopt import Plan, Tunnel

MOST_UNITS, MOST_PLANS = 40, 150_000
Face = tuple[int, int, int]
Node = tuple[int, int, bool]
"""(the boundary covered so far, the adits left, whether the access there has a face already)"""


def few_plans(tunnel: Tunnel, most: int = MOST_PLANS) -> bool:
    @cache
    def count(node: Node) -> int:
        return int(node[0] == tunnel.units) or sum(count(on) for _, on in _steps(tunnel, node))

    return tunnel.units <= MOST_UNITS and count(_first(tunnel)) <= min(most, MOST_PLANS)


def every_plan(tunnel: Tunnel) -> list[Plan]:
    @cache
    def onwards(node: Node) -> list[Plan]:
        if node[0] == tunnel.units:
            return [()]
        return [(face, *rest) for face, on in _steps(tunnel, node) for rest in onwards(on)]

    return onwards(_first(tunnel))


def _first(tunnel: Tunnel) -> Node:
    return int(0 in tunnel.driven_units), tunnel.adits_left * len(tunnel.line.tubes), False


def _steps(tunnel: Tunnel, node: Node) -> Iterator[tuple[Face, Node]]:
    low, adits, served = node
    for high in range(low + 1, tunnel.units + 1):
        past_driven = high + (high in tunnel.driven_units)
        for start, stop in ((low, high), (high, low)):
            second_face = served and start == low
            if (access := tunnel.accesses[start]) and access.max_faces > second_face:
                left = adits - (access.counted and not second_face)
                for mode, own in enumerate(tunnel.drives.starts(start)):
                    if left >= 0 and own.first <= stop <= own.last:
                        yield (start, stop, mode), (past_driven, left, start == past_driven)
