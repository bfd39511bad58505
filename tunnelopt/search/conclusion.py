"""From a search that has ended to the answer that a user gets."""

from dataclasses import replace

from tunnelopt.result import Frontier, Improvement, Result
from tunnelopt.search.context import Search
from tunnelopt.search.gap import (
    effort_after,
    exact_search,
    front_points,
    hypervolume_share,
    with_proof,
)
from tunnelopt.search.run import INTERRUPTED
from tunnelopt.search.screening import shortlist
from tunnelopt.search.verdict import rejected, verdict

FRESH_TRIALS = 3


def result_of(search: Search) -> Result:
    evaluator = search.evaluator
    result = _best_within_limits(search)
    if search.proof.complete:
        result = replace(result, status="optimal" if result.ok else "infeasible")
    result = replace(
        with_proof(result, search.proof),
        algorithm=search.algorithm,
        seed=search.solver.seed,
        evaluations=evaluator.evaluations,
        seconds=evaluator.seconds,
        stopped=search.stopped,
        notes=tuple(search.notes),
        history=tuple(
            Improvement(evaluations, score.cost, score.duration_days)
            for evaluations, score in evaluator.history
            if not score.violation
        ),
        solver=search.solver.as_table(),
    )
    if _wants_proof(search):
        starts = [evaluator.best[1]] if result.ok else []
        exact = exact_search(search.problem, effort_after(evaluator.evaluations), starts=starts)
        result = with_proof(result, exact.proof)
    return result


def frontier_of(search: Search) -> Frontier:
    evaluator, seed, complete = search.evaluator, search.solver.seed, search.proof.complete
    seconds, points = evaluator.seconds, front_points(search)
    plans = tuple(
        replace(
            verdict(search.problem, plan, seed),
            status="optimal" if complete else "feasible",
            gap=0.0 if complete else None,
            algorithm=search.algorithm,
            seed=seed,
            evaluations=evaluator.evaluations,
            seconds=seconds,
        )
        for _, plan in evaluator.undominated
    )
    share = 1.0 if complete and plans else None
    if plans and _wants_proof(search):
        exact = exact_search(search.problem, 3 * effort_after(evaluator.evaluations), frontier=True)
        share = hypervolume_share(points, front_points(exact)) if exact.proof.complete else None
    return Frontier(
        algorithm=search.algorithm,
        seed=seed,
        evaluations=evaluator.evaluations,
        seconds=seconds,
        complete=complete,
        hypervolume_share=share,
        reason=None if plans else search.proof.reason or "No plan that can be built was found.",
        notes=tuple(search.notes),
        plans=plans,
    )


def _wants_proof(search: Search) -> bool:
    return (
        search.solver.gap
        and not (search.problem.beyond_model or search.proof.complete)
        and search.algorithm != "exact"
        and search.stopped != INTERRUPTED
    )


def _best_within_limits(search: Search) -> Result:
    problem, (score, best) = search.problem, search.evaluator.best
    reason = "No plan that keeps every rule was found."
    if not score.breach:
        plans = [best] if problem.confidence is None else shortlist(search)[:FRESH_TRIALS]
        for plan in plans:
            result = verdict(problem, plan, search.solver.seed)
            if result.ok:
                return result
            if plan is plans[0]:
                reason = (
                    f"No plan within the limits was found. The nearest: {result.broken_rules[0]}"
                )
    return replace(rejected(problem, []), status="not_found", reason=reason)
