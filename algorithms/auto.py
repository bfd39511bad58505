"""The default: the exact method where it applies, and the best search elsewhere."""

from dataclasses import replace
from typing import Any

from tunnelopt import Search, strategy
from tunnelopt.model.goal import Goal
from tunnelopt.plugins.settings import resolve
from tunnelopt.search.search import INTERRUPTED, run

# Nominal seconds for the exact plans that a search under uncertainty starts from.
STARTS_EFFORT = 10


@strategy(frontier=True, settings_of="memetic")
def auto(search: Search, **settings: Any) -> None:
    """exact where it applies; otherwise memetic, or nsga2 for a frontier."""
    reason = search.problem.beyond_model
    if reason is None:
        search.notes.append("auto chose exact, because it applies and can prove the optimum.")
        search.run("exact")
    elif search.wants_frontier:
        search.notes.append(f"auto chose nsga2, because {reason}.")
        search.run("nsga2")
    else:
        search.algorithm = "memetic"
        search.notes.append(f"auto chose memetic, because {reason}.")
        if search.problem.confidence is not None:
            search.notes.append("It started from the exact plans for tighter deadlines.")
            _start_from_exact_plans(search, settings["population"] // 2)
        search.run("memetic", **settings)


def _start_from_exact_plans(search: Search, count: int) -> None:
    """The exact frontier holds the best plan for every padded deadline."""
    certain = replace(search.problem, goal=Goal(), terms={}, confidence=None)
    seconds = search.solver.limits.seconds
    table = {"algorithm": "exact", "effort": STARTS_EFFORT, "seconds": seconds and seconds / 3}
    side = run(Search(certain, resolve(table), frontier=True))
    plans = [plan for _, plan in side.evaluator.undominated]
    if side.stopped == INTERRUPTED:
        search.score(plans[:1])
        raise KeyboardInterrupt
    ranked = sorted(zip(search.score(plans), plans, strict=True))
    search.starts += [plan for _, plan in ranked[:count]]
