"""How far a plan, or a frontier, is from the best possible."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from tunnelopt.model.plan import Plan
from tunnelopt.result import Result
from tunnelopt.search.context import Proof, Search
from tunnelopt.search.problem import Problem
from tunnelopt.search.run import run
from tunnelopt.search.settings import resolve

# The proof's effort, in the nominal seconds of `exact`: less than the search took, and repeatable.
LEAST_EFFORT = 0.5
EFFORT_PER_EVALUATION = 1e-5
SAME_OBJECTIVE = 1e-10


def effort_after(evaluations: int) -> float:
    return max(LEAST_EFFORT, EFFORT_PER_EVALUATION * evaluations)


def exact_search(
    problem: Problem, effort: float, *, starts: Sequence[Plan] = (), frontier: bool = False
) -> Search:
    solver = resolve({"algorithm": "exact", "effort": effort})
    return run(Search(problem, solver, starts=starts, frontier=frontier))


def front_points(search: Search) -> list[tuple[float, float]]:
    return [(score.duration_days, score.cost) for score, _ in search.evaluator.undominated]


def with_proof(result: Result, proof: Proof) -> Result:
    result = replace(
        result, shortest_days=proof.shortest_days, reason=proof.reason or result.reason
    )
    if proof.bound is None:
        return result
    result = replace(result, bound=proof.bound, bound_is_optimum=proof.complete)
    if not result.ok or result.cost is None or result.duration_days is None:
        return result
    value = result.cost.total if result.budget is None else result.duration_days
    if value <= proof.bound * (1 + SAME_OBJECTIVE):
        return replace(result, gap=0.0)
    return replace(result, gap=value / proof.bound - 1 if proof.bound > 0 else None)


def hypervolume_share(
    found: Sequence[tuple[float, float]], whole: Sequence[tuple[float, float]]
) -> float:
    """Of (duration, cost) points, shortest first.

    The reference point lies a tenth of the whole frontier's range beyond its worst values.
    """
    (shortest, dearest), (longest, cheapest) = whole[0], whole[-1]
    last_day = longest + ((longest - shortest) or longest) / 10
    top_cost = dearest + ((dearest - cheapest) or dearest or 1) / 10

    def area(points: Sequence[tuple[float, float]]) -> float:
        inside = [(days, cost) for days, cost in points if days < last_day and cost < top_cost]
        steps = pairwise([*inside, (last_day, 0.0)])
        return sum((until - days) * (top_cost - cost) for (days, cost), (until, _) in steps)

    return min(1.0, area(found) / area(whole))
