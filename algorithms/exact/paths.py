"""The cheapest plan under a bound on duration, as a shortest path along the chainage.

A node is a boundary up to which the tunnel is covered, and each step adds one face. Arriving by a
backward face from an access at that boundary is kept apart from arriving by a forward one, because
only the first has paid for the access.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from math import inf, log2

import numpy as np

from tunnelopt import Plan, Tunnel

from .faces import Array, FaceFigures, FaceMatrix, Faces
from .opening import Opening
from .range_minima import RangeMinima

# The work clock, in nominal seconds. It makes a limit on effort repeatable on any machine.
WORK_PER_PATH = 4e-4
# Of (access, mode, stop). Beyond this, range minima are quicker than a matrix.
MOST_IN_A_MATRIX = 80_000
# The first Lagrange multiplier on the number of adits, as a share of the cost.
FIRST_MULTIPLIER, MULTIPLIER_TRIES = 0.002, 3


@dataclass(frozen=True)
class Tier:
    """Numbers of faces that share crew prices."""

    fewest: int
    most: int


def tiers_of(tunnel: Tunnel) -> list[Tier]:
    firsts = {max(1, crew.min_faces - tunnel.under_way.faces_done) for crew in tunnel.crews}
    steps = sorted(faces for faces in firsts if faces <= tunnel.most_faces)
    return [Tier(a, b - 1) for a, b in zip(steps, [*steps[1:], tunnel.most_faces + 1], strict=True)]


@dataclass(frozen=True)
class Path:
    plan: Plan | None
    cost: float
    starts: list[int]
    """Each face's index in `tunnel.drives.table`."""
    floors: list[float]
    """By number of faces, from 0: no plan of that many is cheaper at these prices."""


class Paths:
    def __init__(self, tunnel: Tunnel, spend: Callable[[float], None]) -> None:
        self.tunnel, self.spend = tunnel, spend
        self._opening = lru_cache(8)(partial(Opening, tunnel))
        table = tunnel.drives.table
        small = len(table.site) * tunnel.units <= MOST_IN_A_MATRIX
        # A matrix has one row for an access in a mode, which one-sided starts do not fit.
        small &= len(set((table.site * len(tunnel.modes) + table.mode).tolist())) == len(table.site)
        self._faces: Callable[[float, Array, Array], Faces] = (
            partial(FaceMatrix, FaceFigures(tunnel)) if small else partial(RangeMinima, tunnel)
        )
        self._multipliers: dict[Tier, float] = {}
        two = [bool(access and access.max_faces > 1) for access in (*tunnel.accesses, None)]
        self._second_face = np.where(two, 0.0, inf)[:, None]
        self._driven = np.array(tunnel.driven_units, dtype=np.intp)

    def prices(self, tier: Tier) -> tuple[Array, Array]:
        """For each start: its crew's price a day, and what it pays to arrive."""
        crews, table = self.tunnel.crews_for(tier.fewest), self.tunnel.drives.table
        per_day, fee = np.array([[c.per_day, c.mobilisation] for c in crews], float)[table.mode].T
        return per_day, np.where(table.goes_on, 0.0, fee)

    def cheapest(
        self, tier: Tier, bound_days: float, prices: tuple[Array, Array], most_faces: int = 0
    ) -> Path:
        """The least direct cost among the tier's plans that take at most `bound_days`.

        `floors` go on to `most_faces`, if that is beyond the tier.
        """
        return self.done_by(tier, self.tunnel.last_done_day(bound_days), prices, most_faces)

    def done_by(
        self, tier: Tier, day: float, prices: tuple[Array, Array], most_faces: int = 0
    ) -> Path:
        """The same, for plans whose faces are all done by that day."""
        tunnel = self.tunnel
        self.spend(WORK_PER_PATH)
        faces = self._faces(day, *prices)
        # Counting adits multiplies the work. A Lagrange multiplier mostly does as well: a path that
        # is best with it, and uses just the adits allowed, is the best within the limit.
        limit = tunnel.adit_limit
        for _ in range(MULTIPLIER_TRIES):
            multiplier = self._multipliers.get(tier, 0.0)
            path = self._best(faces, tier, most_faces, self._opening(None, multiplier))
            used = tunnel.adits_counted(face[0] for face in path.plan) if path.plan else 0
            if path.plan is None or used == limit or (used < limit and not multiplier):
                floors = [floor - multiplier * limit for floor in path.floors]
                return Path(path.plan, path.cost - multiplier * limit, path.starts, floors)
            if used > limit:
                self._multipliers[tier] = 4 * multiplier or 2.0 ** round(
                    log2(1 + path.cost * FIRST_MULTIPLIER)
                )
            else:
                self._multipliers[tier] = (
                    multiplier / 8 if multiplier > path.cost * FIRST_MULTIPLIER else 0.0
                )
        return self._best(faces, tier, most_faces, self._opening(limit, 0.0))

    def _best(self, faces: Faces, tier: Tier, most_faces: int, opening: Opening) -> Path:
        end, driven = self.tunnel.units, self._driven
        forwards, backwards = np.full((2, end + 2, opening.states), inf)
        forwards[0, opening.starting] = self.tunnel.job.follow_on_cost
        steps, floors, best_so_far = [], [], None
        while True:
            covered = np.minimum(forwards, backwards)
            if len(driven):
                covered[driven + 1] = forwards[driven + 1] = covered[driven]
            # The value with the access there paid for, and able to serve a forward face.
            leaving = np.minimum(opening(forwards), backwards + self._second_face)
            steps.append((forwards, backwards, covered, leaving))
            floors.append(float(covered[end, opening.final].min(initial=inf)))
            if len(steps) > max(tier.most, most_faces):
                break
            if tier.most == self.tunnel.most_faces and len(steps) > tier.fewest:
                # In the last tier, once a further face improves no path, none ever will.
                both = np.array([covered, leaving])
                if best_so_far is not None and not (both < best_so_far).any():
                    break
                best_so_far = both if best_so_far is None else np.minimum(both, best_so_far)
            self.spend(faces.work * opening.states)
            forwards, backwards = faces.forwards(leaving), opening(faces.backwards(covered))
        within = floors[tier.fewest : tier.most + 1]
        cost = min(within, default=inf)
        floors += [cost] * (tier.most + 1 - len(floors))
        if cost == inf:
            return Path(None, inf, [], floors)
        count = tier.fewest + within.index(cost)
        plan, starts = self._walk_back(faces, opening, steps[: count + 1])
        return Path(plan, cost, starts, floors)

    def _walk_back(
        self, faces: Faces, opening: Opening, steps: list[tuple[Array, Array, Array, Array]]
    ) -> tuple[Plan, list[int]]:
        """The best plan, by finding again at each node the face that gave its value."""
        table, driven = self.tunnel.drives.table, self.tunnel.driven_units
        node, plan, starts = self.tunnel.units, [], []
        forwards, backwards, covered, _ = steps.pop()
        state = min(opening.final, key=covered[node].__getitem__)
        came_backwards = backwards[node, state] < forwards[node, state]
        while steps:
            if node - 1 in driven:
                node -= 1
                came_backwards = backwards[node, state] < forwards[node, state]
            forwards, backwards, covered, leaving = steps.pop()
            if came_backwards:
                if opening.states > 1:
                    state = opening.state_before(faces.backwards(covered), node, state)
                start, stop = faces.backward_face(node, covered[:, state])
                site, node = node, stop
                came_backwards = backwards[node, state] < forwards[node, state]
            else:
                start, stop = faces.forward_face(node, leaving[:, state]), node
                site = node = int(table.site[start])
                shared = backwards[node, state] + self._second_face[node, 0]
                came_backwards = shared == leaving[node, state]
                if not came_backwards and opening.states > 1:
                    state = opening.state_before(forwards, node, state)
            plan.append((site, stop, int(table.mode[start])))
            starts.append(start)
        return tuple(reversed(plan)), starts[::-1]
