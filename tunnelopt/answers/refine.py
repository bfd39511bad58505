"""Freeing a plan from the grid: the same question again, on ever finer boundaries.

The first round cuts the whole tunnel finely, so the layout may change. Later rounds cut it only
around the plan's own chainages.
"""

from collections.abc import Iterator
from dataclasses import replace
from math import ceil
from time import perf_counter
from typing import Any, NamedTuple

from tunnelopt.answers.evaluate import verdict, with_plan_of
from tunnelopt.common.tolerances import SAME_OBJECTIVE
from tunnelopt.messages import _
from tunnelopt.model.goal import Score
from tunnelopt.model.placing import Placed, moved
from tunnelopt.model.plan import Plan
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.project.results import Result
from tunnelopt.search.evaluator import NO_SCORE
from tunnelopt.search.fitness import Problem, Scorer
from tunnelopt.search.search import INTERRUPTED, Search, searched

FINE_UNITS = 2_000
# Each round's step is this much shorter, and it looks two of the last steps to either side.
ZOOM, FINEST_STEP_M = 6, 0.01
WHOLE_EFFORT, ZOOM_EFFORT, ZOOM_EVALUATIONS = 3.0, 0.1, 3_000
# Cold, so that it moves the breakthroughs and keeps the layout.
ANNEALING = {
    "algorithm": "anneal",
    "evaluations": 30_000,
    "population": 1,
    "start_temperature": 1e-3,
    "end_temperature": 1e-6,
}
QUICKEST_ONLY: dict[str, Any] = {"effort": 1e-6, "bound_only": True}


class Refinement(NamedTuple):
    score: Score
    placed: Placed
    interrupted: bool


def refined(search: Search, result: Result) -> Result:
    """`result`, which `search` gave, or a better one with a plan from off the grid."""
    problem, started = search.problem, perf_counter()
    if problem.confidence is not None:
        note = _("Under a confidence faces meet where they meet, so the plan is not refined.")
        return replace(result, notes=(*result.notes, note))
    grid_score, plan = search.evaluator.best
    if not plan or grid_score.breach or not (result.ok or search.proof.complete):
        return result
    start, seed = Placed(problem.tunnel, plan, ()), search.solver.seed
    is_proven = search.proof.complete and not problem.tunnel.waits
    score, placed, interrupted = off_grid(problem, start, seed, by_proof=is_proven)
    stopped = INTERRUPTED if interrupted else result.stopped
    result = replace(result, stopped=stopped, seconds=result.seconds + perf_counter() - started)
    to_beat = grid_score.objective * (1 - SAME_OBJECTIVE)
    priced = verdict(replace(problem, tunnel=placed.tunnel), placed.plan, seed)
    if priced.ok and (grid_score.violation or score.objective < to_beat):
        return with_plan_of(priced, result)
    return replace(result, grid_cost=result.cost.total if result.cost else None)


def off_grid(
    problem: Problem, start: Placed, seed: int, *, by_proof: bool, quickest: bool = False
) -> Refinement:
    """The best plan that ever finer boundaries give.

    Args:
        problem: On the unit grid.
        start: The plan to begin with. It is empty if none on the grid can be built.
        seed: For the rounds that are searches.
        by_proof: Whether `exact` applies.
        quickest: Whether `exact` may stop at the quickest plan, which it finds first.

    Returns:
        A plan that is never worse than `start`, with its score.
    """
    tunnel, plan = start.tunnel, start.plan
    score = Scorer(replace(problem, tunnel=tunnel), seed)(plan) if plan else NO_SCORE
    for step_m, everywhere in _steps(problem.tunnel, whole=by_proof or not plan):
        finer = _cut(problem.tunnel, tunnel, plan, step_m, everywhere)
        settings: dict[str, Any] = {"algorithm": "exact"}
        if not plan or (by_proof and quickest):
            settings |= QUICKEST_ONLY
        elif by_proof:
            settings |= {"effort": WHOLE_EFFORT if everywhere else ZOOM_EFFORT}
        elif not problem.beyond_model:
            settings = ANNEALING
        else:
            settings = {"algorithm": "memetic", "evaluations": ZOOM_EVALUATIONS, "population": 2}
        starts = [moved(plan, tunnel, finer)] if plan else []
        again = searched(replace(problem, tunnel=finer), starts=starts, seed=seed, **settings)
        if again.evaluator.best[0] < score:
            (score, plan), tunnel = again.evaluator.best, finer
        if again.stopped == INTERRUPTED or not plan:
            return Refinement(score, Placed(tunnel, plan, ()), again.stopped == INTERRUPTED)
    return Refinement(score, Placed(tunnel, plan, ()), False)


def _steps(tunnel: Tunnel, *, whole: bool) -> Iterator[tuple[float, bool]]:
    """Each round's step, and whether it cuts the whole tunnel."""
    length_m = tunnel.open_metres[-1] - tunnel.open_metres[0]
    step_m = min(tunnel.unit_length_m, length_m)
    if whole and tunnel.units < FINE_UNITS / 2:
        step_m /= ceil(step_m * FINE_UNITS / length_m / 1.1)
        yield step_m, True
    while (step_m := step_m / ZOOM) > FINEST_STEP_M:
        yield step_m, False


def _cut(grid: Tunnel, tunnel: Tunnel, plan: Plan, step_m: float, everywhere: bool) -> Tunnel:
    at = tunnel.chainages
    own = sorted({at[end] for face in plan for end in face[:2]})
    if everywhere:
        stretches = [(at[first], at[last]) for first, last in tunnel.open_stretches]
        more = [a + n * step_m for a, b in stretches for n in range(1, ceil((b - a) / step_m))]
    else:
        more = [x + n * step_m for x in own for n in range(-2 * ZOOM, 2 * ZOOM + 1)]
    if not plan:
        # Two faces at their limits may meet only just.
        starts = [at for at, access in enumerate(grid.accesses) if access]
        modes = range(len(grid.modes))
        more += [end for at in starts for mode in modes for end in grid.drives.range_m(at, mode)]
    # The grid's own cuts would only add work.
    return replace(grid, unit_length_m=at[-1] - at[0], cuts=(*own, *(round(x, 3) for x in more)))
