"""The default: the exact method where it applies, and the best search elsewhere."""

from typing import Any

from tunnelopt import Plan, Search, strategy
from tunnelopt.kit import Goal, Problem, searched

from .exact.enumeration import few_plans
from .exact.waiting import lifted

# Nominal seconds for the exact plans that a search starts from.
STARTS_EFFORT = 10
# So many of them are kept for when the search starts over.
GOOD_STARTS = 16
# A plan is dear to simulate, and the exact plans are a near start.
PATIENCE_WITH_A_CONFIDENCE = 6_000


@strategy(frontier=True, settings_of="memetic")
def auto(search: Search, **settings: Any) -> None:
    """exact where it applies; otherwise memetic, or nsga2 for a frontier."""
    tunnel, solver = search.tunnel, search.solver
    reason = search.problem.beyond_model
    most = (solver.budget_given and solver.limits.evaluations) or 10**9
    if reason is None and tunnel.coupling and not few_plans(tunnel, most - 1 - len(search.starts)):
        reason = tunnel.coupling
    if reason is None:
        search.notes.append("auto chose exact, because it applies and can prove the optimum.")
        search.default_limits(patience=None, evaluations=None)
        search.run("exact")
    elif not search.problem.beyond_model:
        search.algorithm = "anneal"
        search.notes.append(f"auto chose anneal, because {reason}.")
        if solver.gap and not search.wants_frontier:
            _start_from_the_bound(search, 3)
        if not search.proof.complete:
            search.run("tunnelopt.anneal")
    elif search.wants_frontier:
        search.algorithm = "nsga2"
        search.notes.append(f"auto chose nsga2, because {reason}.")
        if tunnel.waits:
            _start_from_exact_frontier(search, 50)
        search.run("nsga2")
    else:
        search.algorithm = "memetic"
        search.notes.append(f"auto chose memetic, because {reason}.")
        if search.problem.confidence is not None:
            search.notes.append("It started from the exact plans for tighter deadlines.")
            search.default_limits(patience=PATIENCE_WITH_A_CONFIDENCE * (5 if tunnel.waits else 1))
            _start_from_exact_frontier(search, settings["population"])
        if not search.proof.complete:
            search.run("memetic", **settings)


def _start_from_exact_frontier(search: Search, count: int) -> None:
    """It holds the best plan for every padded deadline."""
    certain = Problem(lifted(search.tunnel), Goal())
    side = _exact_beside(search, certain, frontier=True)
    _start_from(search, side, [plan for _, plan in side.evaluator.undominated], count)


def _start_from_the_bound(search: Search, count: int) -> None:
    """The plans that the bound rests on are good ones, but for their waits."""
    side = _exact_beside(search, search.problem, frontier=False)
    _start_from(search, side, list(dict.fromkeys(side.starts)), count)
    search.proof = side.proof


def _exact_beside(search: Search, problem: Problem, *, frontier: bool) -> Search:
    seconds = search.solver.limits.seconds
    limits: dict[str, Any] = {"effort": STARTS_EFFORT, "seconds": seconds and seconds / 3}
    return searched(problem, "exact", frontier=frontier, bound_only=True, **limits)


def _start_from(search: Search, side: Search, plans: list[Plan], count: int) -> None:
    best = [side.evaluator.best[1]] if side.evaluator.best[1] else []
    search.score(best)
    if side.stopped == "interrupted":
        raise KeyboardInterrupt
    ranked = sorted(zip(search.score(plans), plans, strict=True))
    search.starts += [plan for _, plan in ranked[:count]]
    search.state["good_starts"] = [plan for _, plan in ranked[:GOOD_STARTS]]
