"""One face on its own: how far it may go, its days of work, and its material."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from math import inf
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tunnelopt.common.tolerances import SAME_DAY, SAME_PLACE_M
from tunnelopt.model.accesses import Access
from tunnelopt.model.calendars import Calendar, Clock
from tunnelopt.model.inputs import BARRED, Rate
from tunnelopt.model.kernel.arrays import JobRow
from tunnelopt.model.modes import Mode
from tunnelopt.model.start_table import StartTable

Face: TypeAlias = tuple[int, int, int]
"""(start boundary, stop boundary, index into `Tunnel.modes`). Bare tuples, for speed."""
Array = NDArray[np.float64]
Indices = NDArray[np.intp]


def days_per_metre(rate: Rate, from_adit: bool) -> float:
    """0 in barred ground, which no face reaches: the running sums must stay finite."""
    speed = rate.adit_m_per_day if from_adit else rate.portal_m_per_day
    return 0.0 if speed == BARRED else 1 / speed


class Start(NamedTuple):
    """What a face from one access in one mode can do."""

    days: list[float]
    """Running working days by boundary. Work is a difference of two, over `rate_factor`."""
    rate_factor: float
    free_day: float
    """When its access is ready, its mode delivered and any hold over."""
    setup_days: float
    goes_on: bool
    """Whether a crew of the mode is there, and needs no more set-up and no mobilisation."""
    first: int
    last: int
    """The boundaries that it may reach, as its limits and the ground allow."""
    limit_m: float
    earliest_day: float
    """Its start day, if it waits for no other face."""


@dataclass(frozen=True)
class StartState:
    """What the status day and a given plan add to the accesses. Keys begin with a boundary."""

    holds: Mapping[tuple[int, bool], float]
    """By (boundary, forward?): a `not_before_day`."""
    manned: Mapping[tuple[int, bool, int], float]
    """By (boundary, forward?, mode): the day that the crew there may drive on."""
    gang_days: Mapping[int, float]
    """By head: as `StartRow.gang_day`."""


class Drives:
    """Running sums along the tunnel make any face's figures a subtraction."""

    def __init__(
        self,
        chainages: list[float],
        accesses: Sequence[Access | None],
        modes: Sequence[Mode],
        unit_rates: Sequence[Sequence[Rate]],
        driven_units: Sequence[int],
        max_drive_m: float,
        calendar: Calendar,
        job: JobRow,
        state: StartState,
    ) -> None:
        self._at, self._accesses, self._modes = chainages, accesses, modes
        self._max_drive_m, self._calendar, self._job = max_drive_m, calendar, job
        self.state = state
        lengths = [b - a for a, b in pairwise(chainages)]

        def running(per_metre: Sequence[float]) -> list[float]:
            return list(accumulate(map(float.__mul__, map(float, lengths), per_metre), initial=0.0))

        portal, adit = (
            [[days_per_metre(rate, from_adit) for rate in rates] for rates in unit_rates]
            for from_adit in (False, True)
        )
        self.days = (list(map(running, portal)), list(map(running, adit)))
        """From boundary 0, indexed [from an adit?][mode][boundary]."""
        self.material = [running([rate.material_per_m for rate in rates]) for rates in unit_rates]
        """From boundary 0, indexed [mode][boundary]."""
        self._closed_units = [
            [
                [
                    -1,
                    *sorted({*driven_units, *(u for u, days in enumerate(own) if not days)}),
                    len(own),
                ]
                for own in by_mode
            ]
            for by_mode in (portal, adit)
        ]
        chambers = (at for at, one in enumerate(accesses) if one and one.chamber_days is not None)
        self._one_sided = {*chambers, *(key[0] for key in (*state.holds, *state.manned))}
        """The boundaries at which the two directions may have different days."""
        self._starts: dict[int, list[Start]] = {}
        self._ways: dict[tuple[int, bool, int], Start] = {}

    def starts(self, boundary: int) -> list[Start]:
        """By mode, for both directions, with the days of the sooner. There must be an access."""
        if boundary not in self._starts:
            modes = range(len(self._modes))
            if boundary in self._one_sided:
                self._starts[boundary] = [self._both_ways(boundary, mode) for mode in modes]
            else:
                self._starts[boundary] = [self._start(boundary, mode) for mode in modes]
        return self._starts[boundary]

    def start(self, boundary: int, forward: bool, mode: int) -> Start:
        """With the days of that direction."""
        if boundary not in self._one_sided:
            return self.starts(boundary)[mode]
        key = (boundary, forward, mode)
        if key not in self._ways:
            self._ways[key] = self._one_way(*key)
        return self._ways[key]

    def clock(self, boundary: int) -> Clock:
        return self._calendar.clock(self._access(boundary).name)

    def work_days(self, face: Face) -> float:
        start, stop, mode = face
        access = self._access(start)
        days = self.days[access.is_adit][mode]
        return abs(days[stop] - days[start]) / access.rate_factor

    def material_cost(self, face: Face) -> float:
        start, stop, mode = face
        return abs(self.material[mode][stop] - self.material[mode][start])

    def earliest_finish(self, face: Face) -> float:
        """If it waits for no other face."""
        day, work = (
            self.start(face[0], face[1] > face[0], face[2]).earliest_day,
            self.work_days(face),
        )
        return self.clock(face[0]).after(day, work) if len(self._calendar.table) else day + work

    def earliest_done(self, faces: Sequence[Face]) -> list[float]:
        """When each face's own follow-on works end, if it waits for no other face."""
        if not self.table.has_follow_on:
            return [self.earliest_finish(face) for face in faces]
        rows = [self.table.rows[start, mode, stop > start] for start, stop, mode in faces]
        return list(self.table.done_days(np.array(rows), np.array(faces)[:, 1]).tolist())

    def reach(self, start: int, mode: int, day: float, backwards: bool) -> int:
        """The furthest boundary that a face gets to by that day, if it waits for no other."""
        if not self._accesses[start]:
            return start
        own = self.start(start, not backwards, mode)
        worked = day - own.earliest_day
        if len(self._calendar.table) and 0 < worked < inf:
            worked = self.clock(start).worked(own.earliest_day, day)
        allowed = worked * own.rate_factor + SAME_DAY / 10
        if backwards:
            return bisect_left(own.days, own.days[start] - allowed, own.first, start)
        return bisect_right(own.days, own.days[start] + allowed, start + 1, own.last + 1) - 1

    def range_m(self, start: int, mode: int) -> tuple[float, float]:
        """The chainages that a face may get to, between boundaries too."""
        at = self._at
        low, high = self._open_around(start, self._access(start).is_adit, mode)
        limit = self.starts(start)[mode].limit_m - SAME_PLACE_M
        return max(at[low], at[start] - limit), min(at[high], at[start] + limit)

    @cached_property
    def table(self) -> StartTable:
        return StartTable(self._at, self.material, self._calendar.table, self._job, self._rows())

    def _rows(self) -> Iterator[tuple[list[float], float, tuple[float, ...]]]:
        for site, access in enumerate(self._accesses):
            if access is None:
                continue
            rest = (self.clock(site).number, access.driven_m, self.state.gang_days.get(site, -inf))
            ways = list(enumerate(self.starts(site)))
            if site in self._one_sided:
                ways = [(m, self.start(site, way, m)) for m, _ in ways for way in (False, True)]
            for mode, own in ways:
                if own.first < own.last:
                    figures = (own.first, own.last, own.goes_on, own.earliest_day, own.free_day)
                    yield own.days, own.rate_factor, (site, mode, *figures, *rest)

    def _access(self, boundary: int) -> Access:
        if (access := self._accesses[boundary]) is None:
            raise ValueError(f"there is no access at boundary {boundary}")
        return access

    def _open_around(self, boundary: int, from_adit: bool, mode: int) -> tuple[int, int]:
        closed = self._closed_units[from_adit][mode]
        after = bisect_left(closed, boundary)
        return closed[after - 1] + 1, closed[after]

    def _start(self, boundary: int, index: int) -> Start:
        access, mode, at = self._access(boundary), self._modes[index], self._at
        limit = min(self._max_drive_m, access.max_drive_m, mode.max_drive_m)
        limit += SAME_PLACE_M - access.driven_m
        first = last = boundary
        if limit > 0 and mode.starts_from(access.kind):
            low, high = self._open_around(boundary, access.is_adit, index)
            if access.backward:
                first = bisect_left(at, at[boundary] - limit, low, boundary)
            if access.forward:
                last = bisect_right(at, at[boundary] + limit, boundary + 1, high + 1) - 1
        free_day = max(access.ready_days, mode.delivery_day)
        days, setup = self.days[access.is_adit][index], mode.setup_days
        return Start(
            days, access.rate_factor, free_day, setup, False, first, last, limit, free_day + setup
        )

    def _one_way(self, boundary: int, forward: bool, mode: int) -> Start:
        own, access = self._start(boundary, mode), self._access(boundary)
        own = own._replace(first=boundary) if forward else own._replace(last=boundary)
        manned = self.state.manned.get((boundary, forward, mode))
        free_day = own.free_day if manned is None else access.ready_days
        free_day = max(free_day, self.state.holds.get((boundary, forward), free_day))
        if access.chamber_days is not None and own.first < own.last:
            dug = self._soonest_arrival(boundary, forward)
            if dug == inf:
                return own._replace(first=boundary, last=boundary)
            built = self.clock(boundary).after(dug, access.chamber_days) + access.delay_days
            free_day = max(free_day, built)
        earliest_day = free_day + own.setup_days if manned is None else max(free_day, manned)
        return own._replace(
            free_day=free_day, earliest_day=earliest_day, goes_on=manned is not None
        )

    def _both_ways(self, boundary: int, mode: int) -> Start:
        back, ahead = (self.start(boundary, forward, mode) for forward in (False, True))
        sooner = min(back, ahead, key=lambda own: (own.first == own.last, own.earliest_day))
        return sooner._replace(first=back.first, last=ahead.last)

    def _soonest_arrival(self, boundary: int, forward: bool) -> float:
        behind = range(boundary) if forward else range(boundary + 1, len(self._at))
        return min(
            (
                self.earliest_finish((start, boundary, mode))
                for start in behind
                for mode in range(len(self._modes) if self._accesses[start] else 0)
                if (own := self.start(start, forward, mode)).first <= boundary <= own.last
            ),
            default=inf,
        )
