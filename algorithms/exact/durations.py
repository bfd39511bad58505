"""Branch and bound over the duration, which brings in the indirect cost.

Within a tier, the least direct cost never rises as the bound on duration grows. So one path,
found under a bound, settles every duration from its own up to that bound, and gives a floor for
all shorter ones. What remains open is a set of ranges, each with such a floor.
"""

from bisect import bisect_left
from dataclasses import dataclass, field, replace
from heapq import heappop, heappush
from itertools import pairwise
from math import inf

import numpy as np

from tunnelopt import Plan, Search

from .faces import Array
from .paths import Path, Paths, Tier, tiers_of
from .quickest import SAME_DURATION

# A floor that is carried over from other prices must not pass the true one by rounding.
SAFE = 1 - 1e-12
NARROW = 0.05


@dataclass(frozen=True, order=True)
class Range:
    """A tier's plans that take from `low` to `high` days. None costs less than `floor` directly."""

    bound: float
    low: float
    high: float
    floor: float
    tier: Tier = field(compare=False)
    probe_top: bool = True
    """Halving closes in on the optimum fastest, but only a probe at the top can end a range."""


class Floors:
    """What a path at one tier's prices says of the other tiers, which saves most of their paths.

    At other prices a plan costs what it did, plus at least the least change on each unit.
    """

    def __init__(self, paths: Paths, tiers: list[Tier]) -> None:
        self._tunnel, self._tiers = paths.tunnel, tiers
        self._known: dict[Tier, list[tuple[float, float]]] = {tier: [] for tier in tiers}
        self._changes: dict[Tier, tuple[Array, Array]] = {}
        crews = [self._tunnel.crews_for(tier.fewest) for tier in tiers]
        self._prices = np.array(
            [[[c.per_day, c.mobilisation] for c in row] for row in crews], float
        )

    def add(self, tier: Tier, bound_days: float, path: Path) -> None:
        on_units, on_face = self._change_from(tier)
        for index, other in enumerate(self._tiers):
            if other != tier and other.most < len(path.floors):
                faces = range(other.fewest, other.most + 1)
                floor = min(path.floors[k] + k * on_face[index] for k in faces) + on_units[index]
                self._known[other].append((bound_days, float(floor) * SAFE))

    def until(self, tier: Tier, days: float) -> float:
        """No plan of the tier that takes at most that long costs less directly."""
        return max((floor for bound, floor in self._known[tier] if bound >= days), default=-inf)

    def _change_from(self, tier: Tier) -> tuple[Array, Array]:
        if tier not in self._changes:
            table = self._tunnel.drives.table
            change = self._prices - self._prices[self._tiers.index(tier)]
            unit_days = np.delete(np.diff(table.days), self._tunnel.driven_units, axis=1)
            on_units = [
                (own[table.line_mode, :1] * unit_days).min(axis=0, initial=inf).sum()
                for own in change
            ]
            on_face = change[:, :, 1].min(axis=1, initial=0.0 if table.goes_on.any() else inf)
            self._changes[tier] = (np.array(on_units), on_face)
        return self._changes[tier]


class Ranges:
    def __init__(self, search: Search, paths: Paths, shortest: float, longest: float) -> None:
        self._search, self._paths, self._tunnel = search, paths, search.tunnel
        self._open: list[Range] = []
        tiers = tiers_of(search.tunnel)
        self._floors, self._prices = Floors(paths, tiers), {t: paths.prices(t) for t in tiers}
        self._first_path = True
        for tier in tiers:
            self._push(shortest * (1 - SAME_DURATION), longest, -inf, tier, probe_top=True)

    def close_all(self) -> None:
        search, closed = self._search, 0
        while self._open:
            # The ranges come lowest bound first, so the first one's is a bound on all.
            bound = min(self._open[0].bound, search.evaluator.best[0].objective)
            if bound > 0 and not search.wants_frontier:
                search.proof = replace(search.proof, bound=bound)
            self._probe(heappop(self._open))
            closed += 1
            search.own_progress = max(search.own_progress, closed / (closed + 3 * len(self._open)))

    def _probe(self, span: Range) -> None:
        high = min(span.high, self._worth_until(span.floor))
        if high < span.low:
            return
        if (floor := self._floors.until(span.tier, high)) > span.floor:
            self._push(span.low, high, floor, span.tier, probe_top=span.probe_top)
            return
        # A frontier wants every step, so halving only serves there to find short plans early.
        top = span.probe_top or (self._search.wants_frontier and high - span.low < high * NARROW)
        bound = high if top else (span.low + high) / 2
        most_faces = self._tunnel.most_faces if self._first_path else 0
        path = self._paths.cheapest(span.tier, bound, self._prices[span.tier], most_faces)
        self._floors.add(span.tier, bound, path)
        self._first_path, promising = False, False
        if path.plan:
            score = self._search.score([self._evened(path.plan)])[0]
            days = min(score.duration_days, bound)
            is_best = score == self._search.evaluator.best[0] or self._search.wants_frontier
            promising = is_best and days > span.low
            floor = score.cost - self._tunnel.overhead(score.duration_days)
            self._push(span.low, days * (1 - SAME_DURATION), floor, span.tier, probe_top=False)
        if bound < high:
            self._push(bound, high, span.floor, span.tier, probe_top=not promising)

    def _evened(self, plan: Plan) -> Plan:
        """Two faces of one pace and price meet anywhere for the same cost: take the soonest."""
        drives, faces = self._tunnel.drives, list(plan)
        for index, ((low, meet, mode), (high, end, other)) in enumerate(pairwise(plan)):
            if meet == end and mode == other:
                ahead, back = drives.start(low, True, mode), drives.start(high, False, mode)
                if (days := ahead.days) is back.days and ahead.rate_factor == back.rate_factor:
                    lead = (back.earliest_day - ahead.earliest_day) * ahead.rate_factor
                    first, last = max(low + 1, back.first), min(high - 1, ahead.last)
                    even = (days[low] + days[high] + lead) / 2
                    after = bisect_left(days, even, first, last)
                    meet = min(max(first, after - 1), after, key=lambda at: abs(days[at] - even))
                    faces[index : index + 2] = (low, meet, mode), (high, meet, mode)
        if not self._tunnel.is_simple and max(drives.earliest_done(faces)) > max(
            drives.earliest_done(plan)
        ):
            return plan
        return tuple(faces)

    def _push(self, low: float, high: float, floor: float, tier: Tier, *, probe_top: bool) -> None:
        if low <= high and floor < inf:
            by_duration = self._search.goal.budget is not None
            bound = low if by_duration else floor + self._tunnel.overhead(low)
            heappush(self._open, Range(bound, low, high, floor, tier, probe_top))

    def _worth_until(self, floor: float) -> float:
        """The longest duration at which a plan with this direct cost could still be wanted."""
        search = self._search
        best, budget = search.evaluator.best[0], search.goal.most_cost
        if search.wants_frontier:
            until = inf
            for score, _ in search.evaluator.undominated:
                if score.duration_days >= until:
                    break
                until = min(until, max(score.duration_days, self._days_for(score.cost, floor)))
            return until
        if budget is None:
            return inf if best.violation else self._days_for(best.cost, floor)
        affordable = self._days_for(budget / SAFE, floor)
        # A plan as quick as the best is still wanted: it may be cheaper.
        return min(affordable, inf if best.violation else best.duration_days * (1 + SAME_DURATION))

    def _days_for(self, total: float, floor: float) -> float:
        """The duration at which indirect cost lifts `floor` to `total`."""
        if per_day := self._tunnel.indirect_cost_per_day:
            return self._tunnel.works.status_day + (total - floor) / per_day
        return inf if floor < total else -inf
