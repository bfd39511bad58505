"""`exact`: which proof applies, and what it has established when it ends."""

from collections.abc import Callable
from dataclasses import replace
from math import inf

from tunnelopt import InputError, Search, strategy
from tunnelopt.kit import LimitReached, Positive, Proof

from .durations import Ranges
from .enumeration import every_plan, few_plans
from .explain import why_late, why_late_with_waits, why_unbuildable
from .paths import Paths
from .quickest import Cover
from .waiting import bound_with_waits

BATCH = 500
OVER_BUDGET = "No plan fits the budget. Solve without it to see the least cost possible."


@strategy(limits={}, frontier=True)
def exact(search: Search, *, effort: Positive | None = None, bound_only: bool = False) -> None:
    """The proven optimum. `effort` caps its work, in nominal seconds that no clock affects.

    Where faces wait for each other, it tries every plan if there are few. Otherwise it declines,
    or with `bound_only` gives a lower bound and the best plan met on the way.
    """
    if reason := search.problem.beyond_model:
        raise InputError(f"'exact' does not apply, because {reason}. Use 'auto' or 'memetic'.")
    tunnel, spend = search.tunnel, _work_clock(search, effort or inf)
    enumerable = tunnel.waits and few_plans(tunnel)
    if tunnel.waits and not (enumerable or bound_only):
        raise InputError(
            f"'exact' does not apply, because {tunnel.waits}, so that faces wait for each other. "
            "Use 'auto' or 'memetic'."
        )
    cover = Cover(tunnel)
    quickest = cover.quickest(tunnel.adit_limit)
    if quickest is None:
        search.proof = Proof(complete=True, reason=why_unbuildable(tunnel, cover))
        return
    reached = search.score([quickest])[0].duration_days
    shortest = max(map(tunnel.drives.earliest_finish, quickest)) + tunnel.finishing_days
    search.proof = Proof(shortest_days=reached if reached <= shortest + 1e-9 else None)
    if shortest > search.goal.last_day:
        search.proof = replace(search.proof, complete=True)
        search.proof = replace(search.proof, reason=why_late(tunnel, cover, quickest))
    elif enumerable:
        _try_every_plan(search, shortest)
    elif tunnel.waits:
        bound_with_waits(search, Paths(tunnel, spend), shortest, effort)
    else:
        Ranges(search, Paths(tunnel, spend), shortest, search.goal.last_day).close_all()
        _conclude(search, reached, OVER_BUDGET)


def _work_clock(search: Search, effort: float) -> Callable[[float], None]:
    def spend(work: float) -> None:
        nonlocal effort
        effort -= work
        if effort < 0:
            raise LimitReached("effort")
        search.evaluator.check_time()

    return spend


def _try_every_plan(search: Search, without_waits: float) -> None:
    plans, shortest = list(every_plan(search.tunnel)), inf
    for first in range(0, len(plans), BATCH):
        scores = search.score(plans[first : first + BATCH])
        shortest = min(shortest, *(score.duration_days for score in scores))
    late = shortest > search.goal.last_day
    reason = why_late_with_waits(search.tunnel, shortest, without_waits) if late else OVER_BUDGET
    _conclude(search, shortest, reason)


def _conclude(search: Search, shortest: float, why_none: str) -> None:
    best = search.evaluator.best[0]
    if best.violation:
        search.proof = Proof(True, None, shortest, why_none)
    else:
        search.proof = Proof(True, best.objective, shortest)
