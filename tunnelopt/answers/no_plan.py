"""When a run has no plan: the shortest duration off the grid too, and changes that give a plan.

Each remedy works by construction. It rests on a fallback plan that is found without regard to the
limit that is missed. So the run with the remedy finds it too, and takes it if it has no other.
"""

from collections.abc import Iterator
from dataclasses import replace
from math import ceil
from time import perf_counter
from typing import Any, NamedTuple

from tunnelopt.answers.best_plan import best_within_limits
from tunnelopt.answers.bounds import with_proof
from tunnelopt.answers.evaluate import verdict, with_plan_of
from tunnelopt.answers.meeting import driven_until_they_meet
from tunnelopt.answers.refine import QUICKEST_ONLY, off_grid, refined
from tunnelopt.common.tolerances import SAME_DAY, SAME_SHOWN_DAY
from tunnelopt.messages import _, joined
from tunnelopt.model.goal import Goal
from tunnelopt.model.placing import Placed, place
from tunnelopt.project.results import Remedy, Result
from tunnelopt.search.fitness import Problem, Scorer
from tunnelopt.search.search import INTERRUPTED, Search, searched

QUICKEST = Goal(budget=1e30)
# In place of a limit on time, with which a run could not be repeated.
EVALUATIONS_FOR_SECONDS, SLOW_EVALUATIONS_FOR_SECONDS = 100_000, 3_000


class Fallback(NamedTuple):
    placed: Placed
    priced: Result
    """Judged by the limits that were asked for."""
    is_quickest: bool
    needs_refine: bool


def is_searched(problem: Problem) -> bool:
    """Whether `problem` is beyond the method that proves an optimum quickly."""
    return bool(problem.tunnel.coupling or problem.beyond_model)


def with_remedies(search: Search, result: Result) -> Result:
    """`result`, which `search` gave with no plan, with its remedies or with a plan after all."""
    solver, started = search.solver, perf_counter()
    if not solver.gap:
        return result
    # A researcher's algorithm is reported as it ended.
    falls_back = solver.algorithm == "auto" or (
        solver.algorithm == "exact" and search.proof.complete
    )
    found = []
    try:
        for one in _fallbacks(search):
            if falls_back and one.priced.ok and (solver.refine or not one.needs_refine):
                result = _improved(search, result, one)
                return replace(result, seconds=result.seconds + perf_counter() - started)
            found.append(one)
    except KeyboardInterrupt:
        return replace(result, stopped=INTERRUPTED)
    if found and not found[0].is_quickest:
        del found[1:]
    remedies = {(r := _remedy(search, one, falls_back)).text: r for one in _distinct(search, found)}
    shortest = [one.priced.duration_days or 0.0 for one in found if one.is_quickest]
    if shortest and result.nearest and not search.evaluator.best[0].breach:
        shortest.append(result.nearest.duration_days or 0.0)
    return replace(
        result,
        reason=joined(" ", filter(None, [result.reason, *_findings(result, found)])),
        shortest_off_grid_days=min(shortest, default=None),
        remedies=tuple(remedies.values()),
    )


def shortest_off_grid(problem: Problem, start: Placed, seed: int) -> Placed | None:
    """The quickest plan found for `problem` from `start`, with faces that stop at any chainage."""
    problem, by_proof = replace(problem, goal=QUICKEST), not is_searched(problem)
    if start.plan and not by_proof:
        # A search that moves one breakthrough at a time stalls where several pairs are critical.
        start = min(
            (start, driven_until_they_meet(start)),
            key=lambda one: Scorer(replace(problem, tunnel=one.tunnel), seed)(one.plan),
        )
    score, placed, interrupted = off_grid(problem, start, seed, by_proof=by_proof, quickest=True)
    if interrupted:
        raise KeyboardInterrupt
    return None if score.breach else placed


def _fallbacks(search: Search) -> Iterator[Fallback]:
    """The cheapest plan if a budget is given, and unless that is on time, the quickest."""
    problem, seed = search.problem, search.solver.seed

    def fallback(placed: Placed, *, is_quickest: bool, needs_refine: bool) -> Fallback:
        priced = verdict(replace(problem, tunnel=placed.tunnel), placed.plan, seed)
        return Fallback(placed, priced, is_quickest, needs_refine)

    if problem.goal.budget is not None:
        side = _beside(search, Goal(problem.goal.deadline_days))
        if (cheapest := best_within_limits(side)).ok:
            yield fallback(
                place(problem.tunnel, cheapest.faces), is_quickest=False, needs_refine=False
            )
            # A search may miss the quickest plan's cost, on which an earlier remedy may rest.
            if problem.goal.deadline_days is None or not is_searched(problem):
                return
    quickest = best_within_limits(_beside(search, QUICKEST))
    start = Placed(problem.tunnel, (), ())
    if quickest.ok:
        start = place(problem.tunnel, quickest.faces)
        yield fallback(start, is_quickest=True, needs_refine=False)
    may_refine = problem.confidence is None if quickest.ok else not problem.beyond_model
    if may_refine and (finer := shortest_off_grid(problem, start, seed)):
        yield fallback(finer, is_quickest=True, needs_refine=True)


def _beside(search: Search, goal: Goal, starts: tuple[Placed, ...] = ()) -> Search:
    """A run for another goal, with the limits on effort that the user gave."""
    problem, given = replace(search.problem, goal=goal), search.solver.given
    settings: dict[str, Any] = {"algorithm": "auto", "seed": search.solver.seed, "gap": False}
    if is_searched(problem):
        settings |= given.model_dump(include={"evaluations", "patience"}, exclude_none=True)
        if search.solver.budget_given and not given.evaluations:
            is_slow = problem.beyond_model
            settings["evaluations"] = (
                SLOW_EVALUATIONS_FOR_SECONDS if is_slow else EVALUATIONS_FOR_SECONDS
            )
    elif goal == QUICKEST:
        settings |= {"algorithm": "exact", **QUICKEST_ONLY}
    side = searched(problem, starts=[one.plan for one in starts], **settings)
    if side.stopped == INTERRUPTED:
        raise KeyboardInterrupt
    return side


def _improved(search: Search, result: Result, start: Fallback) -> Result:
    """The fallback keeps the limits, but it was made for another goal."""
    problem, seed = search.problem, search.solver.seed
    if start.needs_refine:
        placed = off_grid(problem, start.placed, seed, by_proof=not is_searched(problem)).placed
        priced = verdict(replace(problem, tunnel=placed.tunnel), placed.plan, seed)
        return with_plan_of(priced, result)
    again = _beside(search, problem.goal, (start.placed,))
    priced = best_within_limits(again)
    note = _(
        "The first search found no plan within the limits, so it was run again from one that keeps "
        "them, which took a further search to find."
    )
    result = replace(result, notes=(*result.notes, note))
    result = with_proof(with_plan_of(priced if priced.ok else start.priced, result), search.proof)
    return refined(again, result) if search.solver.refine else result


def _distinct(search: Search, found: list[Fallback]) -> list[Fallback]:
    """With refine on, the grid's plan is no further remedy. Nor is refining, if it gains no day."""
    if len(found) < 2:
        return found
    on_grid, finer = found
    if not finer.priced.ok and _whole_days(finer.priced) >= _whole_days(on_grid.priced):
        return [on_grid]
    return [finer] if search.solver.refine else [on_grid] if on_grid.priced.ok else [finer, on_grid]


def _whole_days(priced: Result) -> int:
    return ceil((priced.duration_days or 0.0) - SAME_DAY / 2)


def _remedy(search: Search, fallback: Fallback, falls_back: bool) -> Remedy:
    goal, priced = search.problem.goal, fallback.priced
    assert priced.cost
    settings: dict[str, Any] = {}
    flags, budget = [], None
    if not falls_back:
        settings["algorithm"] = "auto"
        flags.append("--algorithm auto")
    if fallback.needs_refine and not search.solver.refine:
        settings["refine"] = True
        flags.append("--refine")
    if (priced.duration_days or 0.0) > goal.last_day:
        settings["deadline_days"] = _whole_days(priced)
        flags.append(f"--deadline {_whole_days(priced)}")
    if goal.most_cost is not None and priced.cost.total > goal.most_cost:
        budget = ceil(priced.cost.total)
        flags.append(f"--budget {budget}")
    return Remedy(_("There is a plan with {flags}.", flags=" ".join(flags)), settings, budget)


def _findings(result: Result, found: list[Fallback]) -> Iterator[str]:
    on_grid = None
    for one in found:
        days, cost = one.priced.duration_days or 0.0, one.priced.cost
        if not one.is_quickest and cost:
            yield _("The cheapest plan found on the unit grid costs {cost:,.0f}.", cost=cost.total)
        elif not one.needs_refine:
            on_grid = days
            if result.shortest_days is None:
                yield _(
                    "The shortest plan found on the unit grid takes {days:.2f} days.", days=days
                )
        elif on_grid is None or days < on_grid - SAME_SHOWN_DAY:
            yield _(
                "Off the grid, with faces that stop at any chainage, the shortest plan found takes "
                "{days:.2f} days.",
                days=days,
            )
        else:
            yield _("No shorter plan was found off the grid, with faces that stop at any chainage.")
