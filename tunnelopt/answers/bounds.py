"""How far a plan is from the best possible."""

from collections.abc import Sequence
from dataclasses import replace

from tunnelopt.common.tolerances import AT_THE_BOUND
from tunnelopt.model.plan import Plan
from tunnelopt.project.results import Result
from tunnelopt.search.fitness import Problem
from tunnelopt.search.search import INTERRUPTED, Proof, Search, searched

# The proof's effort, in the nominal seconds of `exact`: less than the search took, and repeatable.
LEAST_EFFORT = 0.5
EFFORT_PER_EVALUATION = 1e-5


def effort_after(evaluations: int) -> float:
    return max(LEAST_EFFORT, EFFORT_PER_EVALUATION * evaluations)


def exact_search(
    problem: Problem, effort: float, *, starts: Sequence[Plan] = (), frontier: bool = False
) -> Search:
    """Where faces wait, this gives a bound and seldom a proof."""
    return searched(
        problem, "exact", starts=starts, frontier=frontier, effort=effort, bound_only=True
    )


def front_points(search: Search) -> list[tuple[float, float]]:
    return [(score.duration_days, score.cost) for score, _ in search.evaluator.undominated]


def beats_bound(result: Result, proof: Proof) -> bool:
    """A bound holds for the units' boundaries, and a plan between them may be better."""
    if not result.ok or proof.bound is None:
        return False
    return objective(result) < proof.bound * (1 - 100 * AT_THE_BOUND)


def objective(result: Result) -> float:
    assert result.cost
    assert result.duration_days is not None
    return result.cost.total if result.budget is None else result.duration_days


def with_proof(result: Result, proof: Proof) -> Result:
    result = replace(
        result, shortest_days=proof.shortest_days, reason=proof.reason or result.reason
    )
    if proof.bound is None or beats_bound(result, proof):
        return result
    result = replace(result, bound=proof.bound, bound_is_optimum=proof.complete)
    if not result.ok:
        return result
    value = objective(result)
    if value <= proof.bound * (1 + AT_THE_BOUND):
        return replace(result, gap=0.0)
    return replace(result, gap=value / proof.bound - 1 if proof.bound > 0 else None)


def wants_proof(search: Search) -> bool:
    return (
        search.solver.gap
        and not (search.problem.beyond_model or search.proof.complete)
        and search.algorithm != "exact"
        and search.proof.bound is None
        and search.stopped != INTERRUPTED
    )
