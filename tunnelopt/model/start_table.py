"""Every way to start a face as arrays, for methods that look at all of them at once."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tunnelopt.common.tolerances import SAME_DAY
from tunnelopt.model.kernel import clock
from tunnelopt.model.kernel.arrays import JobRow

Array = NDArray[np.float64]
Indices = NDArray[np.intp]


class StartTable:
    """An entry for each access and mode that can drive, and two if its directions' days differ."""

    def __init__(
        self,
        chainages: Sequence[float],
        material: Sequence[Sequence[float]],
        calendar: Any,
        job: JobRow,
        starts: Iterable[tuple[list[float], float, tuple[float, ...]]],
    ) -> None:
        lines: dict[tuple[int, float], int] = {}
        days: list[Array] = []
        modes, rows = [], []
        for running, factor, figures in starts:
            line = lines.setdefault((id(running), factor), len(lines))
            if line == len(days):
                days.append(np.array(running) / factor)
                modes.append(figures[1])
            rows.append((line, *figures))
        columns = np.array(sorted(rows), dtype=float).reshape(-1, 11).T
        self.line, self.site, self.mode, self.first, self.last = columns[:5].astype(np.intp)
        self.goes_on, self.earliest_day, self.free_day = columns[5] > 0, *columns[6:8]
        self._clock, self._driven_m, self._gang_day = columns[8:]
        self.days: Array = np.array(days).reshape(-1, len(chainages))
        """By line and boundary. Starts that share a mode and a pace share a line."""
        self.line_mode: Indices = np.array(modes, dtype=np.intp)
        self.material: Array = np.array(material)[self.line_mode]
        self._line_ends = np.searchsorted(self.line, np.arange(len(days) + 1)).tolist()
        self._days_at_site = self.days[self.line, self.site]
        self._at, self._calendar, self._job = np.array(chainages, float), calendar, job
        self.has_follow_on = bool(job.gang_days_per_m or job.face_days or job.face_days_per_m)
        self._begun = self._on_clocks(clock.worked_by, self.earliest_day, self._clock)

    @cached_property
    def rows(self) -> dict[tuple[int, int, bool], int]:
        """Each entry's index, by (boundary, mode, forward?)."""
        columns = (self.site, self.mode, self.first, self.last)
        return {
            (site, mode, forward): row
            for row, (site, mode, first, last) in enumerate(np.transpose(columns).tolist())
            for forward in (False, True)
            if (last > site if forward else first < site)
        }

    def reach_by(self, day: float, *, done: bool = False) -> tuple[Indices, Indices]:
        """For each start, the first and last boundary that it gets to by that day, with no wait.

        With `done`, its own follow-on works must have ended by then too.
        """
        worked = np.full(len(self.site), float(day))
        if len(self._calendar) and abs(day) < inf:
            worked = self._on_clocks(clock.worked_by, worked, self._clock) + SAME_DAY / 10
        if done and self.has_follow_on:
            return self._furthest(self.first, worked), self._furthest(self.last, worked)
        allowed = np.maximum(worked - self._begun, -1.0)
        behind, ahead = self._days_at_site - allowed, self._days_at_site + allowed
        first, last = np.empty((2, len(self.site)), dtype=np.intp)
        for days, (low, high) in zip(self.days, pairwise(self._line_ends), strict=True):
            first[low:high] = days.searchsorted(behind[low:high], "left")
            last[low:high] = days.searchsorted(ahead[low:high], "right")
        first = np.minimum(np.maximum(first, self.first), self.site)
        return first, np.maximum(np.minimum(last - 1, self.last), self.site)

    def finish_days(self, stops: Indices) -> Array:
        """For each start, the day that it gets to its stop, with no wait."""
        worked = self._begun + abs(self.days[self.line, stops] - self._days_at_site)
        return self._on_clocks(clock.first_day_of, worked, self._clock)

    def done_days(self, starts: Indices, stops: Indices) -> Array:
        """When faces' own follow-on works end, with no wait. The arguments are broadcast."""
        worked = self._done_worked(starts, stops)
        return self._on_clocks(clock.first_day_of, worked, self._clock[starts])

    def _done_worked(self, starts: Any, stops: Indices) -> Array:
        line, site, job = self.line[starts], self.site[starts], self._job
        if job.gang_days_per_m:
            lead = self._gang_lead(line, site, stops)
        else:
            lead = abs(self.days[line, stops] - self._days_at_site[starts])
        gang_day = self._begun[starts] + lead
        if not self.has_follow_on:
            return np.asarray(gang_day)
        gang_day = np.maximum(gang_day, self._gang_day[starts])
        length_m = abs(self._at[stops] - self._at[site])
        return np.asarray(clock.done_worked(job, gang_day, length_m, self._driven_m[starts]))

    def _gang_lead(self, line: Indices, site: Indices, stops: Indices) -> Array:
        """`clock.gang_lead`, by two look-ups in a table of maxima over ranges of 1, 2, 4, ..."""
        low, high, way = np.minimum(site, stops), np.maximum(site, stops), 1 * (stops < site)
        level = np.frexp(high - low + 1)[1] - 1
        maxima, other = self._maxima, high + 1 - (1 << level)
        most = np.maximum(maxima[level, way, line, low], maxima[level, way, line, other])
        return np.asarray(most - maxima[0, way, line, site])

    @cached_property
    def _maxima(self) -> Array:
        """[level, backwards?, line, boundary], of a face's running days less the gang's."""
        ahead = self.days - (self._at - self._at[0]) * self._job.gang_days_per_m
        levels = [np.array([ahead, -ahead])]
        while (width := 1 << (len(levels) - 1)) * 2 <= len(self._at):
            levels.append(np.maximum(levels[-1], np.roll(levels[-1], -width, axis=-1)))
        return np.array(levels)

    def _furthest(self, limits: Indices, worked: Array) -> Indices:
        step, far = np.sign(limits - self.site), abs(limits - self.site)
        near = np.zeros_like(far)
        while (near < far).any():
            units = (near + far + 1) // 2
            fits = self._done_worked(slice(None), self.site + step * units) <= worked
            near, far = (
                np.where(fits, units, near),
                np.where(fits, far, np.maximum(units - 1, near)),
            )
        return np.asarray(self.site + step * near)

    def _on_clocks(self, function: Any, values: Array, clocks: Array) -> Array:
        if not len(self._calendar):
            return values
        found, clocks = values.copy(), np.broadcast_to(clocks, values.shape)
        for number in range(len(self._calendar)):
            own = clocks == number
            found[own] = function(self._calendar, number, values[own])
        return found
