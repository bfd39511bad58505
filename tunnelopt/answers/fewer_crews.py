"""A mode's crews are all hired before any is moved, so allowing fewer can be cheaper."""

from collections.abc import Iterator
from dataclasses import replace

from tunnelopt.answers.evaluate import verdict
from tunnelopt.common.tolerances import SAME_OBJECTIVE
from tunnelopt.messages import _
from tunnelopt.model.placing import Placed, moved, place
from tunnelopt.model.plan import Plan
from tunnelopt.project.results import Result
from tunnelopt.search.fitness import Problem, Scorer
from tunnelopt.search.repair import Repair
from tunnelopt.search.search import INTERRUPTED, Search, searched

# Of the run's evaluations, for each number of crews that is tried.
EFFORT_SHARE = 0.04


def notes_on_fewer_crews(search: Search, result: Result) -> Iterator[str]:
    """A note for each mode with which fewer crews beat `result`, the plan that `search` gave."""
    problem = search.problem
    if not (result.ok and result.cost and search.solver.gap) or problem.goal.budget is not None:
        return
    tunnel = problem.tunnel
    for mode, prices in zip(tunnel.mode_rules, tunnel.crews_for(len(result.faces)), strict=True):
        hired = len({face.crew for face in result.faces if face.mode == mode.name})
        # A mode that says nothing of moves has a crew at every face by design.
        can_move = mode.crews or mode.move_days or mode.move_cost
        if hired > 1 and can_move and prices.mobilisation > mode.move_cost:
            try:
                count, fewer = _cheapest_with_fewer(search, result, mode.name, hired)
            except KeyboardInterrupt:
                return
            if fewer.ok and fewer.cost and count < hired:
                yield _(
                    "Fewer crews would be cheaper: with {count} of '{mode}' in place of {hired}, a "
                    "plan costs {saving:,.0f} less and takes {days:,.1f} days. Every crew that is "
                    "allowed is hired before any is moved. Try --set {setting}.",
                    count=count,
                    mode=mode.name,
                    hired=hired,
                    saving=result.cost.total - fewer.cost.total,
                    days=fewer.duration_days,
                    setting=_quoted(f"crews.{mode.name}={count}"),
                )


def _cheapest_with_fewer(
    search: Search, result: Result, mode: str, hired: int
) -> tuple[int, Result]:
    """The plan is priced with every smaller number, and searched from while that pays."""
    seed, given = search.solver.seed, place(search.problem.tunnel, result.faces)
    held = replace(search.problem, tunnel=given.tunnel)
    least = Scorer(held, seed)(given.plan).cost
    best: tuple[int, Problem, Plan] | None = None
    searches = search.solver.algorithm in ("auto", "exact") and result.stopped != INTERRUPTED
    for count in range(hired - 1, 0, -1):
        from tunnelopt.answers.variants import with_crews

        tried = [(with_crews(held, mode, count), given.plan)]
        if searches and (fewer := with_crews(search.problem, mode, count)):
            tried.append((fewer, _searched_from(search, fewer, given)))
        searches = False
        for problem, plan in ((p, plan) for p, plan in tried if p):
            score = Scorer(problem, seed)(plan)
            if not score.violation and score.cost < least * (1 - SAME_OBJECTIVE):
                least, best, searches = score.cost, (count, problem, plan), len(tried) > 1
    if best is None:
        return hired, result
    priced = verdict(best[1], best[2], seed)
    assert priced.cost
    assert result.cost
    return (best[0], priced) if priced.cost.total < result.cost.total else (hired, result)


def _searched_from(search: Search, problem: Problem, given: Placed) -> Plan:
    start = Repair(problem.tunnel)(moved(given.plan, given.tunnel, problem.tunnel))
    evaluations = round(EFFORT_SHARE * search.evaluator.evaluations)
    from tunnelopt.answers.variants import short_search

    settings = short_search(problem, search.algorithm, evaluations)
    short = searched(problem, starts=[start], seed=search.solver.seed, **settings)
    if short.stopped == INTERRUPTED:
        raise KeyboardInterrupt
    return short.evaluator.best[1]


def _quoted(setting: str) -> str:
    return f'"{setting}"' if " " in setting else setting
