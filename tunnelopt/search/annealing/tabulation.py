"""A tunnel as the moves' tables: lists for Python, and arrays for compiled code."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from tunnelopt.common.tolerances import MILLIMETRE
from tunnelopt.model.kernel.arrays import NONE
from tunnelopt.model.kernel.compiling import records
from tunnelopt.model.plan import Plan
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.search.annealing.layout import Layout, PlaceRow, SlackRow, StateRow

SPARE_FACES = 8


def room_for(tunnel: Tunnel) -> int:
    """The rows of a plan's table. One that breaks the limit on adits may need a few more."""
    return min(tunnel.most_faces + SPARE_FACES, tunnel.units + 2)


def blank(rows: int) -> list[list[int]]:
    return [[0, 0, 0] for _ in range(rows)]


def plan_of(table: Any, count: int) -> Plan:
    rows = table[:count]
    return tuple(map(tuple, rows if isinstance(rows, list) else rows.tolist()))


def layout_of(tunnel: Tunnel) -> Layout:
    """For plain Python."""
    places = [PlaceRow(zone_first=at, zone_last=at) for at in range(tunnel.units + 1)]
    for at, (place, access) in enumerate(zip(places, tunnel.accesses, strict=True)):
        if access:
            starts, place.faces = tunnel.drives.starts(at), access.max_faces
            place.backward = any(own.first < at for own in starts)
            place.forward = any(own.last > at for own in starts)
    usable = [place.backward or place.forward for place in places]
    for place, before in zip(places, accumulate(usable, initial=0), strict=False):
        place.site = before
    _mark_zones(tunnel, places, usable)
    _mark_twins(tunnel, places)
    sites, room = [at for at, is_usable in enumerate(usable) if is_usable], room_for(tunnel)
    slack = [SlackRow() for _ in range(room)]
    return Layout(places, sites or [0], tunnel.open_stretches, [StateRow()], blank(2 * room), slack)


def packed(layout: Layout) -> Layout:
    """For compiled code."""
    return Layout(
        records(PlaceRow, layout.places),
        np.array(layout.sites, dtype=np.int64),
        np.array(layout.stretches, dtype=np.int64).reshape(-1, 2),
        records(StateRow, layout.state),
        np.array(layout.draft, dtype=np.int64),
        records(SlackRow, layout.slack),
    )


def _mark_zones(tunnel: Tunnel, places: Sequence[PlaceRow], usable: Sequence[bool]) -> None:
    rows = [
        a.row if a and a.counted and usable[at] else None for at, a in enumerate(tunnel.accesses)
    ]
    links = [
        at
        for at in range(tunnel.units)
        if rows[at] is not None and rows[at] == rows[at + 1] and at not in tunnel.driven_units
    ]
    for at in links:
        places[at + 1].zone_first = places[at].zone_first
    for at in reversed(links):
        places[at].zone_last = places[at + 1].zone_last


def _mark_twins(tunnel: Tunnel, places: Sequence[PlaceRow]) -> None:
    tubes = tunnel.line.tubes
    for place, line_m in zip(places if len(tubes) > 1 else (), tunnel.chainages, strict=False):
        own = tunnel.line.tube_at(line_m)
        other = tubes[(own.number + 1) % len(tubes)]
        beside_m = line_m - own.shift_m + other.shift_m
        is_there = other.ends[0] - MILLIMETRE <= beside_m <= other.ends[1] + MILLIMETRE
        place.twin = tunnel.boundary_at(beside_m) if is_there else NONE
