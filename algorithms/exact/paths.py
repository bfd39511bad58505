"""The best plan under a bound on duration, as a shortest path along the chainage.

A node is a boundary up to which the tunnel is covered, with a state: the adits and faces used.
Arriving by a backward face from an adit at that boundary is kept apart from arriving by a forward
one, because only the first has paid for the adit.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf

import numpy as np

from tunnelopt.model.plan import Face, Plan
from tunnelopt.model.scenarios import Array
from tunnelopt.model.schedule import access_at
from tunnelopt.model.tunnel import Access, Tunnel

from .arcs import Arcs, Blocks

# The work clock, in nominal seconds. It makes a limit on effort repeatable on any machine.
WORK_BETWEEN_CHECKS = 0.005
WORK_PER_SITE = 2e-5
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


class Paths:
    def __init__(self, tunnel: Tunnel, spend: Callable[[float], None]) -> None:
        self._tunnel, self._spend, self._blocks = tunnel, spend, Blocks(tunnel)
        self.covered = 0
        """The furthest boundary that the last path reached."""

    def cheapest(self, tier: Tier, bound_days: float) -> Plan | None:
        """The least direct cost among the tier's plans that take at most `bound_days`."""
        arcs = Arcs(self._blocks, bound_days, self._tunnel.crews_for(tier.fewest))
        return self._best(States(self._tunnel.adit_limit, tier), arcs, np.add)

    def quickest(self, max_adits: int) -> Plan | None:
        """The same path, valued by its latest finish in place of its summed cost."""
        return self._best(States(max_adits, Tier(0, None)), Arcs(self._blocks, inf), np.maximum)

    def _best(self, states: States, arcs: Arcs, join: np.ufunc) -> Plan | None:
        table, work = _Table(self._tunnel, states, arcs, join), 0.0
        for site in range(self._tunnel.units + 1):
            work += table.visit(site)
            if work > WORK_BETWEEN_CHECKS or site == self._tunnel.units:
                self._spend(work)
                work = 0.0
        self.covered = int(np.flatnonzero(np.isfinite(table.either).any(axis=1))[-1])
        plan = table.walk_back()
        arcs.release()
        return plan


class _Table:
    """The best value at each boundary and state: arriving forwards, backwards, or either way."""

    def __init__(self, tunnel: Tunnel, states: States, arcs: Arcs, join: np.ufunc) -> None:
        self._tunnel, self._states, self._arcs, self._join = tunnel, states, arcs, join
        shape = (4, tunnel.units + 1, states.count)
        # `_leaving` is the value with the access there open, and able to serve a forward face.
        self.forwards, self.backwards, self.either, self._leaving = np.full(shape, inf)
        self.forwards[0, states.initial] = 0

    def visit(self, site: int) -> float:
        """Settle a boundary and extend the faces that start there. Returns the work done."""
        access = self._tunnel.accesses[site]
        if access is None:
            self.either[site] = self.forwards[site]
            return 0.0
        first, values = self._arcs.best(site)
        values = values[:, None]
        if first < site:
            best = self._join(self.either[first:site], values[: site - first]).min(axis=0)
            self.backwards[site] = self._opened(access, best)[self._states.before_face]
        np.minimum(self.forwards[site], self.backwards[site], out=self.either[site])
        leaving = self._opened(access, self.forwards[site])
        if access.max_faces == 2:
            leaving = np.minimum(leaving, self.backwards[site])
        self._leaving[site] = leaving
        leaving = leaving[self._states.before_face]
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
                backwards = self._leaving[node, state] < alone
                if node and not backwards:
                    state = states.before_adit[state]
        return tuple(reversed(faces))

    def _backward_face(self, site: int, state: int) -> Face:
        first, values = self._arcs.best(site)
        totals = self._join(self.either[first:site, state], values[: site - first])
        stop = first + int(totals.argmin())
        return site, stop, self._arcs.mode(site, stop)

    def _forward_face(self, stop: int, state: int, value: float) -> Face:
        for site in reversed(range(stop)):
            if self._tunnel.accesses[site]:
                first, values = self._arcs.best(site)
                if stop < first + len(values) and (
                    self._join(self._leaving[site, state], values[stop - first]) == value
                ):
                    return site, stop, self._arcs.mode(site, stop)
        raise AssertionError("no face gave this node its value")

    def _opened(self, access: Access, values: Array) -> Array:
        if access.is_adit:
            values = values[self._states.before_adit]
        return values + access.cost if self._join is np.add else values
