"""The cheapest plan within a deadline, or the quickest within a budget."""

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import replace

from tunnelopt.answers.bounds import effort_after, exact_search, wants_proof, with_proof
from tunnelopt.answers.confidence import shortlist
from tunnelopt.answers.evaluate import rejected, verdict
from tunnelopt.answers.question import OnProgress, PlanLike, ProjectLike, Settings, prepare
from tunnelopt.parallel.pools import Workers
from tunnelopt.project.results import Improvement, Result
from tunnelopt.search.search import Search

FRESH_TRIALS = 3


def solve(
    project: ProjectLike,
    *,
    algorithm: str | None = None,
    seed: int | None = None,
    evaluations: int | None = None,
    deadline_days: float | None = None,
    budget: float | None = None,
    settings: Settings = None,
    start: PlanLike | None = None,
    workers: int = 1,
    executor: Executor | None = None,
    hosts: Mapping[str, int] | None = None,
    on_progress: OnProgress = None,
) -> Result:
    """The cheapest plan within the deadline or, given a budget, the quickest within that.

    `settings` holds any key of the project file or of its [solver] table, dotted if nested.
    After Ctrl-C this returns the best plan so far, with `stopped == "interrupted"`.
    """
    question = prepare(
        project,
        settings,
        algorithm=algorithm,
        seed=seed,
        evaluations=evaluations,
        deadline_days=deadline_days,
        budget=budget,
    )
    starts = [] if start is None else [question.buildable_plan(start)]
    search = question.searched(Workers(workers, executor, hosts), on_progress, starts=starts)
    result = result_of(search)
    notes = result.notes
    own_deadline = question.project.config.deadline_days
    if budget is not None and own_deadline and (result.duration_days or 0) > own_deadline:
        notes += (f"The budget buys no plan within the project's {own_deadline:g} days.",)
    return replace(result, notes=notes, project_settings=dict(question.project.changes))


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
    if wants_proof(search):
        starts = [evaluator.best[1]] if result.ok else []
        exact = exact_search(search.problem, effort_after(evaluator.evaluations), starts=starts)
        result = with_proof(result, exact.proof)
    return result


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
