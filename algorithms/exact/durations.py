"""Branch and bound over the duration, which brings in the indirect cost.

Within a tier, the least direct cost never rises as the bound on duration grows. So one path,
found under a bound, settles every duration from its own up to that bound, and gives a floor for
all shorter ones. What remains open is a set of ranges, each with such a floor.
"""

from dataclasses import dataclass, field, replace
from heapq import heappop, heappush
from math import inf

from tunnelopt import InputError, Search, strategy
from tunnelopt.kit import Positive
from tunnelopt.model.goal import BUDGET_TOLERANCE, DEADLINE_TOLERANCE_DAYS, Score
from tunnelopt.model.plan import Plan
from tunnelopt.plugins.loading import lookup
from tunnelopt.search.evaluator import LimitReached
from tunnelopt.search.search import Proof

from .explain import why_late, why_unbuildable
from .paths import Paths, Tier, tiers_of

# Durations closer than this, relatively, are one duration.
SAME_DURATION = 1e-10
MANY_UNITS, ROUGH_PLANS = 1000, 20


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


@strategy(limits={}, frontier=True)
def exact(search: Search, *, effort: Positive | None = None) -> None:
    """The proven optimum. `effort` caps its work, in nominal seconds that no clock affects."""
    if reason := search.problem.beyond_model:
        raise InputError(f"'exact' does not apply, because {reason}. Use 'auto' or 'memetic'.")
    remaining = effort or inf

    def spend(work: float) -> None:
        nonlocal remaining
        remaining -= work
        if remaining < 0:
            raise LimitReached("effort")
        search.evaluator.check_time()

    tunnel, goal = search.tunnel, search.goal
    if tunnel.units > MANY_UNITS:
        # Even the first path takes a while, and a time limit should still find a plan in hand.
        search.evaluate(lookup("balanced", "start").function(search, ROUGH_PLANS))
    paths = Paths(tunnel, spend)
    quickest = paths.quickest(tunnel.adit_limit)
    if quickest is None:
        search.proof = Proof(complete=True, reason=why_unbuildable(tunnel, paths))
        return
    shortest = search.score([quickest])[0].duration_days
    search.proof = Proof(shortest_days=shortest)
    longest = inf if goal.deadline_days is None else goal.deadline_days + DEADLINE_TOLERANCE_DAYS
    if shortest > longest:
        search.proof = replace(search.proof, complete=True)
        search.proof = replace(search.proof, reason=why_late(tunnel, paths, quickest))
        return
    _Ranges(search, paths, shortest, longest).close_all()
    best = search.evaluator.best[0]
    if best.violation:
        reason = "No plan fits the budget. Solve without it to see the least cost possible."
        search.proof = Proof(True, None, shortest, reason)
    else:
        search.proof = Proof(True, best.objective, shortest)


class _Ranges:
    def __init__(self, search: Search, paths: Paths, shortest: float, longest: float) -> None:
        self._search, self._paths = search, paths
        self._per_day = search.tunnel.indirect_cost_per_day
        self._open: list[Range] = []
        for tier in tiers_of(search.tunnel):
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
        bound = high if span.probe_top else (span.low + high) / 2
        plan = self._paths.cheapest(span.tier, bound)
        days = -inf
        if plan:
            score = self._price(plan)
            days = min(score.duration_days, bound)
            floor = score.cost - self._per_day * score.duration_days
            self._push(span.low, days * (1 - SAME_DURATION), floor, span.tier, probe_top=False)
        if bound < high:
            self._push(bound, high, span.floor, span.tier, probe_top=days <= span.low)

    def _price(self, plan: Plan) -> Score:
        return self._search.score([plan])[0]

    def _push(self, low: float, high: float, floor: float, tier: Tier, *, probe_top: bool) -> None:
        if low <= high:
            by_duration = self._search.goal.budget is not None
            bound = low if by_duration else floor + self._per_day * low
            heappush(self._open, Range(bound, low, high, floor, tier, probe_top))

    def _worth_until(self, floor: float) -> float:
        """The longest duration at which a plan with this direct cost could still be wanted."""
        search = self._search
        best, budget = search.evaluator.best[0], search.goal.budget
        if search.wants_frontier:
            until = inf
            for score, _ in search.evaluator.undominated:
                if score.duration_days >= until:
                    break
                until = min(until, max(score.duration_days, self._days_for(score.cost, floor)))
            return until
        if budget is None:
            return inf if best.violation else self._days_for(best.cost, floor)
        affordable = self._days_for(budget * (1 + 2 * BUDGET_TOLERANCE), floor)
        # A plan as quick as the best is still wanted: it may be cheaper.
        return min(affordable, inf if best.violation else best.duration_days * (1 + SAME_DURATION))

    def _days_for(self, total: float, floor: float) -> float:
        """The duration at which indirect cost lifts `floor` to `total`."""
        if self._per_day:
            return (total - floor) / self._per_day
        return inf if floor < total else -inf
