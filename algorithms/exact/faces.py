"""Every face that is done by a given day, as a matrix: quickest while the accesses are few."""

from math import inf
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from tunnelopt import Tunnel

Array = NDArray[np.float64]


class Faces(Protocol):
    """Adds one face to all paths at once.

    Values have a line for each boundary, one more that is infinite, and a column for each state.
    A start is an index into `tunnel.drives.table`.
    """

    work: float
    """Of adding a face in one state, in nominal seconds."""

    def backwards(self, covered: Array) -> Array:
        """At each access: the best of `covered` at a stop behind it, plus the face between."""

    def forwards(self, leaving: Array) -> Array:
        """At each boundary: the best of `leaving` at an access behind it, plus the face between."""

    def backward_face(self, site: int, covered: Array) -> tuple[int, int]:
        """The start and the stop that gave `backwards` its value, in one state."""

    def forward_face(self, stop: int, leaving: Array) -> int:
        """The start that gave `forwards` its value, in one state."""


class FaceFigures:
    """What depends on neither the day nor the prices, indexed [mode, access, stop]."""

    def __init__(self, tunnel: Tunnel) -> None:
        table = tunnel.drives.table
        self.sites, row = np.unique(table.site, return_inverse=True)
        self.row_of = {site: index for index, site in enumerate(self.sites.tolist())}
        self.start = np.zeros((len(tunnel.modes), len(self.sites)), dtype=np.intp)
        self.start[table.mode, row] = np.arange(len(row))
        stops = np.minimum(np.arange(tunnel.units + 2), tunnel.units)
        line, site = table.line[self.start], self.sites
        self.work, self.material = (
            np.abs(sums[:, stops][line] - sums[line, site][..., None])
            for sums in (table.days, table.material)
        )
        stops[-1] += 1
        able = (table.first[self.start, None] <= stops) & (stops <= table.last[self.start, None])
        able &= (table.mode[self.start] == np.arange(len(tunnel.modes))[:, None])[..., None]
        able &= (table.site[self.start] == site)[..., None]
        self.finish = np.where(
            able, table.done_days(self.start[..., None], np.minimum(stops, tunnel.units)), inf
        )
        self.not_ahead = np.where(stops > site[:, None], 0.0, inf)
        self.not_behind = np.where(stops < site[:, None], 0.0, inf)


class FaceMatrix:
    def __init__(self, figures: FaceFigures, last_day: float, per_day: Array, fee: Array) -> None:
        self._figures, self._sites = figures, figures.sites
        self._by_mode = cost = figures.work * per_day[figures.start, None]
        cost += figures.material
        cost += fee[figures.start, None]
        np.putmask(cost, figures.finish > min(last_day, 1e300), inf)
        best = np.minimum.reduce(cost)
        self._ahead, self._behind = best + figures.not_ahead, (best + figures.not_behind).T.copy()
        self.work = 1.5e-5 + 2e-9 * best.size

    def backwards(self, covered: Array) -> Array:
        values = np.empty_like(covered)
        values.fill(inf)
        values[self._sites] = np.minimum.reduce(covered.T[:, :, None] + self._behind, axis=1).T
        return values

    def forwards(self, leaving: Array) -> Array:
        at_sites = leaving.take(self._sites, axis=0).T[:, :, None]
        return np.ascontiguousarray(np.minimum.reduce(at_sites + self._ahead, axis=1).T)

    def backward_face(self, site: int, covered: Array) -> tuple[int, int]:
        row = self._figures.row_of[site]
        stop = int((covered + self._behind[:, row]).argmin())
        return self._start(row, stop), stop

    def forward_face(self, stop: int, leaving: Array) -> int:
        return self._start(int((leaving[self._sites] + self._ahead[:, stop]).argmin()), stop)

    def _start(self, row: int, stop: int) -> int:
        return int(self._figures.start[self._by_mode[:, row, stop].argmin(), row])
