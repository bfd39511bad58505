"""The best plan under a bound on duration, as a shortest path along the chainage.

A node is a boundary up to which the tunnel is covered, with a state: the adits and faces used.
Arriving by a backward face from an adit at that boundary is kept apart from arriving by a forward
one, because only the first has paid for the adit.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from math import inf

import numpy as np

from tunnelopt.model.plan import Face, Plan
from tunnelopt.model.scenarios import Array
from tunnelopt.model.schedule import access_at
from tunnelopt.model.tunnel import Access, Tunnel

# The work clock, in nominal seconds. It makes a limit on effort repeatable on any machine.
WORK_PER_SITE = 4e-5
WORK_PER_CELL = 2e-9


@dataclass(frozen=True)
class Tier:
    """Numbers of faces that share crew prices. `most` is None when there is no upper end."""

    fewest: int
    most: int | None


def tiers_of(tunnel: Tunnel) -> list[Tier]:
    possible = min(2 * tunnel.adit_limit + 2, tunnel.units)
    steps = sorted({crew.min_faces for crew in tunnel.crews if crew.min_faces <= possible})
    return [Tier(a, b and b - 1) for a, b in zip(steps, [*steps[1:], None], strict=True)]


class States:
    """(at most so many adits, so many faces), flattened, with one last state that is impossible.

    In a tier with no upper end the count means "at least so many", so it stops at `fewest`.
    """

    def __init__(self, adits: int, tier: Tier) -> None:
        open_ended = tier.most is None
        adits, faces = min(adits, tier.most or adits), tier.most or tier.fewest
        self.count = (adits + 1) * (faces + 1) + 1
        index = np.full((adits + 2, faces + 2), self.count - 1)
        index[1:, 1:] = np.arange(self.count - 1).reshape(adits + 1, faces + 1)
        if open_ended:
            index[:, 0] = index[:, 1]
        self.before_face = np.append(index[1:, :-1], self.count - 1)
        self.before_adit = np.append(index[:-1, 1:], self.count - 1)
        self.initial = index[1:, 1]
        self.final = index[-1, 1 + tier.fewest :]


Arcs = Callable[[int], tuple[int, Array]]
"""For a site: the first boundary in reach, and the value of a face to each, by mode."""


class Paths:
    def __init__(self, tunnel: Tunnel, spend: Callable[[float], None]) -> None:
        self._tunnel, self._spend = tunnel, spend
        self._days = np.array(tunnel.running_days)
        self._material = np.array(tunnel.running_material)
        self.covered = 0
        """The furthest boundary that the last path reached."""

    def cheapest(self, tier: Tier, bound_days: float) -> Plan | None:
        """The least direct cost among the tier's plans that take at most `bound_days`."""
        tunnel = self._tunnel
        crews = tunnel.crews_for(tier.fewest)
        per_day = np.array([[crew.labour_per_day + crew.equipment_per_day] for crew in crews])
        mobilisation = np.array([[crew.mobilisation] for crew in crews])

        def arcs(site: int) -> tuple[int, Array]:
            allowed = bound_days - tunnel.finishing_days - access_at(tunnel, site).ready_days
            first, work = self._work(site, allowed)
            window = self._material[:, first : first + work.shape[1]]
            cost = np.abs(window - self._material[:, site, None])
            cost += work * per_day + mobilisation
            cost[work > allowed] = inf
            return first, cost

        return self._best(States(tunnel.adit_limit, tier), arcs, np.add)

    def quickest(self, max_adits: int) -> Plan | None:
        """The same path, valued by its latest finish in place of its summed cost."""

        def arcs(site: int) -> tuple[int, Array]:
            first, work = self._work(site, inf)
            return first, work + access_at(self._tunnel, site).ready_days

        return self._best(States(max_adits, Tier(0, None)), arcs, np.maximum)

    def _work(self, site: int, allowed_days: float) -> tuple[int, Array]:
        """Days of work from a site to the boundaries that some mode reaches, by mode."""
        access = access_at(self._tunnel, site)
        # A little over, so that rounding never hides a face; the caller makes the exact cut.
        slack = max(allowed_days, 0) * access.rate_factor * (1 + 1e-9)
        running = self._tunnel.running_days[access.is_adit]
        first, last = self._tunnel.drive_range[site]
        first = max(first, min(bisect_left(days, days[site] - slack) for days in running))
        last = min(last, max(bisect_right(days, days[site] + slack) for days in running) - 1)
        days = self._days[int(access.is_adit)]
        return first, np.abs(days[:, first : last + 1] - days[:, site, None]) / access.rate_factor

    def _best(self, states: States, arcs: Arcs, join: np.ufunc) -> Plan | None:
        table = _Table(self._tunnel, states, arcs, join)
        for site in range(self._tunnel.units + 1):
            self._spend(table.visit(site))
        self.covered = int(np.flatnonzero(np.isfinite(table.either).any(axis=1))[-1])
        return table.walk_back()


class _Table:
    """The best value at each boundary and state: arriving forwards, backwards, or either way."""

    def __init__(self, tunnel: Tunnel, states: States, arcs: Arcs, join: np.ufunc) -> None:
        self._tunnel, self._states, self._arcs, self._join = tunnel, states, arcs, join
        shape = (3, tunnel.units + 1, states.count)
        self.forwards, self.backwards, self.either = np.full(shape, inf)
        self.forwards[0, states.initial] = 0

    def visit(self, site: int) -> float:
        """Settle a boundary and extend the faces that start there. Returns the work done."""
        access = self._tunnel.accesses[site]
        if access is None:
            self.either[site] = self.forwards[site]
            return 0.0
        first, by_mode = self._arcs(site)
        values = by_mode.min(axis=0)[:, None]
        if first < site:
            best = self._join(self.either[first:site], values[: site - first]).min(axis=0)
            self.backwards[site] = self._opened(access, best)[self._states.before_face]
        np.minimum(self.forwards[site], self.backwards[site], out=self.either[site])
        leaving = self._leaving(access, site)[self._states.before_face]
        ahead = self.forwards[site + 1 : first + len(values)]
        np.minimum(ahead, self._join(leaving, values[site - first + 1 :]), out=ahead)
        return WORK_PER_SITE + WORK_PER_CELL * len(values) * (self._states.count + 20)

    def walk_back(self) -> Plan | None:
        """The best plan, by finding again at each node the face that gave its value."""
        node, states = self._tunnel.units, self._states
        state = states.final[self.either[node, states.final].argmin()]
        if self.either[node, state] == inf:
            return None
        faces: list[Face] = []
        backwards = self.backwards[node, state] < self.forwards[node, state]
        while node:
            value, state = self.forwards[node, state], states.before_face[state]
            if backwards:
                if node < self._tunnel.units:
                    state = states.before_adit[state]
                faces.append(self._backward_face(node, state))
                node = faces[-1][1]
                backwards = self.backwards[node, state] < self.forwards[node, state]
            else:
                faces.append(self._forward_face(node, state, value))
                node = faces[-1][0]
                access = access_at(self._tunnel, node)
                alone = self._opened(access, self.forwards[node])[state]
                backwards = self._leaving(access, node)[state] < alone
                if node and not backwards:
                    state = states.before_adit[state]
        return tuple(reversed(faces))

    def _backward_face(self, site: int, state: int) -> Face:
        first, by_mode = self._arcs(site)
        totals = self._join(self.either[first:site, state], by_mode[:, : site - first])
        mode, offset = divmod(int(totals.argmin()), site - first)
        return site, first + offset, mode

    def _forward_face(self, stop: int, state: int, value: float) -> Face:
        for site in reversed(range(stop)):
            access = self._tunnel.accesses[site]
            if access and (before := self._leaving(access, site)[state]) <= value:
                first, by_mode = self._arcs(site)
                if stop < first + by_mode.shape[1]:
                    totals = self._join(before, by_mode[:, stop - first])
                    if totals.min() == value:
                        return site, stop, int(totals.argmin())
        raise AssertionError("no face gave this node its value")

    def _opened(self, access: Access, values: Array) -> Array:
        if access.is_adit:
            values = values[self._states.before_adit]
        return values + access.cost if self._join is np.add else values

    def _leaving(self, access: Access, site: int) -> Array:
        """The values with the access at `site` open and able to serve a forward face."""
        values = self._opened(access, self.forwards[site])
        return np.minimum(values, self.backwards[site]) if access.max_faces == 2 else values
