"""What the tables allow a driven face: its first day, and its days for the ground."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from tunnelopt.common.tolerances import MILLIMETRE
from tunnelopt.model.accesses import Access
from tunnelopt.model.calendars import Clock
from tunnelopt.model.drive import Array, days_per_metre
from tunnelopt.model.inputs import Advance
from tunnelopt.model.progress import Heading
from tunnelopt.model.schedule import ScheduledFace
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.model.under_way import UnderWay


def at_planned_rates(tunnel: Tunnel) -> Tunnel:
    """The tunnel without any learned paces."""
    return (
        replace(tunnel, paces=(), other_pace=1.0, pilot_paces=()) if tunnel.has_learned else tunnel
    )


def metres_by_row(tunnel: Tunnel, places: Sequence[float]) -> Array:
    """Between each two places on the line, the metres in each row of `tunnel.ground`."""
    low, high = np.array([(row.from_m, row.to_m) for row in tunnel.line.ground]).T
    on_line = abs(np.diff(np.clip(np.array(places)[:, None], low, high), axis=0))
    metres = np.zeros((len(tunnel.ground), len(on_line)))
    np.add.at(metres, tunnel.line.rows, on_line.T)
    return metres.T


def planned_days_per_m(tunnel: Tunnel, access: Access, mode: str) -> Array:
    """By ground row, for a face of that mode from that access."""
    rates = tunnel.row_rates[tunnel.modes.index(mode)]
    return np.array([days_per_metre(rate, access.is_adit) / access.rate_factor for rate in rates])


def planned_profile(
    tunnel: Tunnel, access: Access, from_m: float, forward: bool, mode: str
) -> tuple[Array, Array]:
    """Metres from a place to the end of its tube, and the working days that each is away."""
    tube, sign = tunnel.line.tube_at(from_m), 1 if forward else -1
    edges = [*(row.from_m for row in tube.ground), tube.ends[1]][::sign]
    places = [from_m, *(edge for edge in edges if sign * (edge - from_m) > 0)]
    days = metres_by_row(tunnel, places) @ planned_days_per_m(tunnel, access, mode)
    return abs(np.array(places) - from_m), np.append(0, np.cumsum(days))


def planned_work(tunnel: Tunnel, heading: Heading, readings: Sequence[Advance]) -> Array:
    """Between each two readings, the working days that the planned rates allow, by ground row."""
    metres = metres_by_row(tunnel, [reading.at_m for reading in readings])
    if heading.readings[0].pilot:
        rates = {rate.grade: 1 / rate.m_per_day for rate in tunnel.pilot_rates}
        return np.asarray(metres * [rates.get(row.grade, 0.0) for row in tunnel.ground])
    modes = [tunnel.mode_read(after) for _, after in pairwise(readings)]
    by_mode = {m: planned_days_per_m(tunnel, origin_of(tunnel, heading), m) for m in set(modes)}
    return np.asarray(metres * np.reshape([by_mode[mode] for mode in modes], metres.shape))


def origin_of(tunnel: Tunnel, heading: Heading) -> Access:
    """The access that a face of the main tunnel came from."""
    origin = tunnel.origins[heading.from_m]
    assert origin
    return origin


def name_of(tunnel: Tunnel, heading: Heading) -> str:
    """Of a heading's pilot, or else of its access."""
    return heading.readings[0].pilot or origin_of(tunnel, heading).name


def clock_of(tunnel: Tunnel, heading: Heading) -> Clock:
    """The clock that a heading's working days run on."""
    return tunnel.clock(name_of(tunnel, heading))


class FaceDates:
    """When the driven faces began and ended, by the tables, the plan and the readings."""

    def __init__(self, tunnel: Tunnel, baseline: Sequence[ScheduledFace]) -> None:
        self._tunnel, self._baseline, state = tunnel, baseline, tunnel.under_way
        begun = UnderWay(accesses=state.accesses, orders=state.orders)
        self._day_0 = replace(tunnel, progress=(), as_of_day=0, under_way=begun, holds=())

    def earliest_day(self, heading: Heading) -> float:
        """The day that a heading could begin if it waited for no other."""
        tunnel, first = self._day_0, _first_moved(heading)
        if first.pilot:
            return next(d.start_day for d in tunnel.pilot_drives if d.pilot.name == first.pilot)
        access, mode = tunnel.design.at(heading.from_m), tunnel.mode_named(tunnel.mode_read(first))
        assert access
        return max(access.ready_days, mode.delivery_day) + mode.setup_days

    def start_day(self, heading: Heading) -> float | None:
        """The day that a heading began. None if it may have waited for an unknown time."""
        tunnel, first = self._tunnel, _first_moved(heading)
        if not first.pilot and self._may_have_waited(heading):
            return None
        readings = (tunnel.line.reading(reading, tunnel.pilots) for reading in tunnel.progress)
        days = [
            r.day
            for r in readings
            if r.pilot == first.pilot
            and max(abs(r.at_m - heading.from_m), abs(r.from_m - heading.from_m)) <= MILLIMETRE
        ]
        days += [
            face.start_day
            for face in (() if first.pilot else self._baseline)
            if abs(tunnel.on_line(face.tube, face.from_m) - heading.from_m) <= MILLIMETRE
            and (face.to_m > face.from_m) == heading.forward
        ]
        days = [day for day in days if day < first.day]
        if days or self._is_dated(heading):
            return max([self.earliest_day(heading), *days])
        return None

    def is_at_planned_stop(self, heading: Heading) -> bool:
        """Whether a face stands where the plan has it end, so that its standing is no stoppage."""
        return not heading.readings[0].pilot and any(
            abs(self._tunnel.on_line(face.tube, face.to_m) - heading.head_m) <= MILLIMETRE
            and (face.to_m > face.from_m) == heading.forward
            for face in self._baseline
        )

    def _is_dated(self, heading: Heading) -> bool:
        """Whether the day is known on which work on its access began."""
        tunnel, name = self._day_0, heading.readings[0].pilot
        if name:
            return any(p.name == name and p.begun_day is not None for p in tunnel.pilots)
        site = tunnel.design.site_at(heading.from_m)
        return site is None or site in tunnel.design.begun

    def _may_have_waited(self, heading: Heading) -> bool:
        """For a pilot, for the way to a chamber, for a place in an adit, or for a crew."""
        tunnel, first = self._tunnel, _first_moved(heading)
        origin, mode = origin_of(tunnel, heading), tunnel.mode_named(tunnel.mode_read(first))
        if origin.pilot is not None or (
            origin.row is not None and tunnel.adits[origin.row].is_chamber
        ):
            return True
        others = (one for one in tunnel.works.headings if one.driven_m and one is not heading)
        before = [one for one in others if _first_moved(one).day <= first.day]
        crews = sum(any(tunnel.mode_read(r) == mode.name for r in h.readings) for h in before)
        places = sum(origin_of(tunnel, h).row == origin.row for h in before)
        return crews >= (mode.crews or np.inf) or places >= (origin.faces_at_once or np.inf)


def _first_moved(heading: Heading) -> Advance:
    moved = (r for r in heading.readings if abs(r.at_m - heading.from_m) > MILLIMETRE)
    return next(moved, heading.readings[-1])
