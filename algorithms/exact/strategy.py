"""`exact`: which proof applies, and what it has established when it ends."""

from collections.abc import Callable
from dataclasses import replace
from math import inf

from tunnelopt import InputError, Search, strategy
from tunnelopt.kit import LimitReached, Positive, Proof
from tunnelopt.kit import message as _

from .durations import Ranges
from .enumeration import every_plan, few_plans
from .paths import Paths
from .quickest import SAME_DURATION, Cover, duration_of
from .reasons import why_late, why_late_with_waits, why_unbuildable
from .waiting import bound_with_waits, relaxed

BATCH = 500
OVER_BUDGET = _("No plan fits the budget. Solve without it to see the least cost possible.")


@strategy(limits={}, frontier=True)
def exact(search: Search, *, effort: Positive | None = None, bound_only: bool = False) -> None:
    """The proven optimum. `effort` caps its work, in nominal seconds that no clock affects.

    Where faces wait for each other, it tries every plan if there are few. Otherwise it declines,
    or with `bound_only` gives a lower bound and the best plan met on the way. Where tubes
    only share adits it gives that bound, which is a proof if a plan meets it.
    """
    if reason := search.problem.beyond_model:
        raise InputError(_does_not_apply(reason))
    tunnel, spend = search.tunnel, _work_clock(search, effort or inf)
    enumerable = tunnel.coupling and few_plans(tunnel)
    if tunnel.waits and not (enumerable or bound_only):
        raise InputError(_does_not_apply(tunnel.coupling or ""))
    free = relaxed(tunnel)
    cover = Cover(free)
    quickest = cover.quickest()
    if quickest is None:
        search.proof = Proof(complete=True, reason=why_unbuildable(tunnel, cover))
        return
    score, shortest = search.score([quickest])[0], duration_of(free, quickest)
    is_reached = not score.breach and score.duration_days <= shortest * (1 + SAME_DURATION)
    search.proof = Proof(shortest_days=score.duration_days if is_reached else None)
    if shortest > search.goal.last_day:
        search.proof = replace(search.proof, complete=True)
        search.proof = replace(search.proof, reason=why_late(tunnel, quickest))
    elif enumerable:
        _try_every_plan(search, shortest)
    elif tunnel.coupling:
        bound_with_waits(search, Paths(free, spend), shortest, effort)
    else:
        Ranges(search, Paths(tunnel, spend), shortest, search.goal.last_day).close_all()
        _conclude(search, score.duration_days, OVER_BUDGET)


def _does_not_apply(reason: str) -> str:
    return _("'exact' does not apply, because {reason}. Use 'auto' or 'memetic'.", reason=reason)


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
        shortest = min([shortest, *(score.duration_days for score in scores if not score.breach)])
    if shortest == inf:
        search.proof = Proof(True, reason=why_unbuildable(search.tunnel, None))
        return
    late = shortest > search.goal.last_day
    reason = why_late_with_waits(search.tunnel, shortest, without_waits) if late else OVER_BUDGET
    _conclude(search, shortest, reason)


def _conclude(search: Search, shortest: float, why_none: str) -> None:
    best = search.evaluator.best[0]
    if best.violation:
        search.proof = Proof(True, None, shortest, why_none)
    else:
        search.proof = Proof(True, best.objective, shortest)
