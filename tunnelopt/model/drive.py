"""One face on its own: how far it may go, its days of work, and its material."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from math import inf
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tunnelopt.common.tolerances import SAME_PLACE_M
from tunnelopt.model.accesses import Access
from tunnelopt.model.inputs import BARRED, Rate
from tunnelopt.model.modes import Mode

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
    """Running days by boundary. Work is a difference of two, over `rate_factor`."""
    rate_factor: float
    free_day: float
    """When its access is ready and its mode delivered."""
    setup_days: float
    goes_on: bool
    """From a head in the head's mode: the crew that is there needs no set-up or mobilisation."""
    first: int
    last: int
    """The boundaries that it may reach, as its limits and the ground allow."""
    limit_m: float
    earliest_day: float
    """Its start day, if it waits for no other face."""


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
    ) -> None:
        self._at, self._accesses, self._modes = chainages, accesses, modes
        self._max_drive_m = max_drive_m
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
        self._starts: dict[int, list[Start]] = {}

    def starts(self, boundary: int) -> list[Start]:
        """By mode. The boundary must have an access."""
        if boundary not in self._starts:
            access = self._accesses[boundary]
            if access is None:
                raise ValueError(f"there is no access at boundary {boundary}")
            self._starts[boundary] = [
                self._start(boundary, access, m) for m in range(len(self._modes))
            ]
        return self._starts[boundary]

    def work_days(self, face: Face) -> float:
        start, stop, mode = face
        own = self.starts(start)[mode]
        return abs(own.days[stop] - own.days[start]) / own.rate_factor

    def material_cost(self, face: Face) -> float:
        start, stop, mode = face
        return abs(self.material[mode][stop] - self.material[mode][start])

    def earliest_finish(self, face: Face) -> float:
        """If it waits for no other face."""
        return self.starts(face[0])[face[2]].earliest_day + self.work_days(face)

    def reach(self, start: int, mode: int, day: float, backwards: bool) -> int:
        """The furthest boundary that a face gets to by that day, if it waits for no other."""
        starts = self._starts.get(start) or (self._accesses[start] and self.starts(start))
        if not starts:
            return start
        days, factor, _, _, _, first, last, _, earliest_day = starts[mode]
        allowed = (day - earliest_day) * factor + 1e-10
        if backwards:
            return bisect_left(days, days[start] - allowed, first, start)
        return bisect_right(days, days[start] + allowed, start + 1, last + 1) - 1

    def range_m(self, start: int, mode: int) -> tuple[float, float]:
        """The chainages that a face may get to, between boundaries too."""
        access, at = self._accesses[start], self._at
        assert access
        low, high = self._open_around(start, access.is_adit, mode)
        limit = self.starts(start)[mode].limit_m - SAME_PLACE_M
        return max(at[low], at[start] - limit), min(at[high], at[start] + limit)

    @cached_property
    def table(self) -> "StartTable":
        return StartTable(self, [at for at, access in enumerate(self._accesses) if access])

    def _open_around(self, boundary: int, from_adit: bool, mode: int) -> tuple[int, int]:
        closed = self._closed_units[from_adit][mode]
        after = bisect_left(closed, boundary)
        return closed[after - 1] + 1, closed[after]

    def _start(self, boundary: int, access: Access, index: int) -> Start:
        mode, at = self._modes[index], self._at
        limit = min(self._max_drive_m, access.max_drive_m, mode.max_drive_m)
        limit += SAME_PLACE_M - access.driven_m
        first = last = boundary
        if limit > 0 and mode.starts_from(access.kind):
            low, high = self._open_around(boundary, access.is_adit, index)
            if access.backward:
                first = bisect_left(at, at[boundary] - limit, low, boundary)
            if access.forward:
                last = bisect_right(at, at[boundary] + limit, boundary + 1, high + 1) - 1
        goes_on = access.head_mode == mode.name
        free_day = access.ready_days if goes_on else max(access.ready_days, mode.delivery_day)
        days = self.days[access.is_adit][index]
        earliest_day = free_day if goes_on else free_day + mode.setup_days
        return Start(
            days,
            access.rate_factor,
            free_day,
            mode.setup_days,
            goes_on,
            first,
            last,
            limit,
            earliest_day,
        )


class StartTable:
    """Every `Start` as arrays, with an entry for each access and mode that can drive at all."""

    def __init__(self, drives: Drives, boundaries: Sequence[int]) -> None:
        lines: dict[tuple[int, float], int] = {}
        days: list[Array] = []
        modes, rows = [], []
        for site in boundaries:
            for mode, own in enumerate(drives.starts(site)):
                if own.first < own.last:
                    line = lines.setdefault((id(own.days), own.rate_factor), len(lines))
                    if line == len(days):
                        days.append(np.array(own.days) / own.rate_factor)
                        modes.append(mode)
                    rows.append(
                        (
                            line,
                            site,
                            mode,
                            own.first,
                            own.last,
                            own.goes_on,
                            own.earliest_day,
                            own.free_day,
                        )
                    )
        columns = np.array(sorted(rows), dtype=float).reshape(-1, 8).T
        self.line, self.site, self.mode, self.first, self.last = columns[:5].astype(np.intp)
        self.goes_on, self.earliest_day, self.free_day = columns[5] > 0, *columns[6:]
        width = len(drives.material[0])
        self.days: Array = np.array(days).reshape(-1, width)
        """By line and boundary. Starts that share a mode and a pace share a line."""
        self.line_mode: Indices = np.array(modes, dtype=np.intp)
        self.material: Array = np.array(drives.material)[self.line_mode]
        self._line_ends = np.searchsorted(self.line, np.arange(len(days) + 1)).tolist()
        self._days_at_site = self.days[self.line, self.site]

    def reach_by(self, day: float) -> tuple[Indices, Indices]:
        """For each start, the first and last boundary that it gets to by that day, with no wait."""
        allowed = np.maximum(day - self.earliest_day, -1.0) if day < inf else inf
        behind, ahead = self._days_at_site - allowed, self._days_at_site + allowed
        first, last = np.empty((2, len(self.site)), dtype=np.intp)
        for days, (low, high) in zip(self.days, pairwise(self._line_ends), strict=True):
            first[low:high] = days.searchsorted(behind[low:high], "left")
            last[low:high] = days.searchsorted(ahead[low:high], "right")
        first = np.minimum(np.maximum(first, self.first), self.site)
        return first, np.maximum(np.minimum(last - 1, self.last), self.site)

    def finish_days(self, stops: Indices) -> Array:
        """For each start, the day that it gets to its stop, with no wait."""
        return np.asarray(self.earliest_day + abs(self.days[self.line, stops] - self._days_at_site))
