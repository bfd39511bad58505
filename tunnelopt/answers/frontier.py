"""Every plan that no other beats on both duration and cost."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING

from tunnelopt.answers.bounds import effort_after, exact_search, front_points, wants_proof
from tunnelopt.answers.evaluate import verdict
from tunnelopt.answers.question import OnProgress, ProjectLike, Settings, prepare
from tunnelopt.common.interrupts import uninterrupted
from tunnelopt.errors import InputError
from tunnelopt.messages import _, joined
from tunnelopt.model.goal import Goal
from tunnelopt.parallel.pools import Workers
from tunnelopt.plugins.loading import entries, lookup
from tunnelopt.project.results import Frontier
from tunnelopt.search.logbook import OnGeneration
from tunnelopt.search.search import Search

if TYPE_CHECKING:
    from deap.tools import Logbook


def frontier(
    project: ProjectLike,
    *,
    algorithm: str | None = None,
    seed: int | None = None,
    evaluations: int | None = None,
    settings: Settings = None,
    workers: int = 1,
    executor: Executor | None = None,
    hosts: Mapping[str, int] | None = None,
    on_progress: OnProgress = None,
    on_generation: OnGeneration = None,
    logbook: "Logbook | None" = None,
) -> Frontier:
    """Every plan that no other beats on both duration and total cost, whatever the deadline.

    Args:
        project: A project, or the path of one.
        algorithm: The name of a registered algorithm that traces frontiers.
        seed: One seed gives one result.
        evaluations: Stop after pricing this many plans.
        settings: Any keys of the project file or of its [solver] table, dotted if nested.
        workers: Processes on this machine.
        executor: A pool of the caller's, in place of those.
        hosts: Workers on other machines, by host.
        on_progress: Called with a `Progress` from time to time.
        on_generation: Called with each `Generation`.
        logbook: A DEAP logbook, to record each generation in.

    Returns:
        The plans on the unit grid, shortest first.
    """
    question = prepare(project, settings, algorithm=algorithm, seed=seed, evaluations=evaluations)
    if not lookup(question.solver.algorithm, "strategy").frontier:
        if algorithm or {"algorithm", "solver.algorithm"} & set(settings or ()):
            able = ", ".join(entry.name for entry in entries("strategy") if entry.frontier)
            raise InputError(
                f"'{question.solver.algorithm}' traces no frontier. Choose from: {able}."
            )
        # The project's own algorithm is meant for `solve`.
        question = prepare(
            question.project, settings, algorithm="auto", seed=seed, evaluations=evaluations
        )
    uncertain = question.problem.confidence is not None
    question = replace(question, problem=replace(question.problem, goal=Goal(), confidence=None))
    search = question.searched(
        Workers(workers, executor, hosts),
        on_progress,
        on_generation=on_generation,
        logbook=logbook,
        frontier=True,
    )
    if uncertain:
        search.notes.append(_("The frontier is for nominal rates: the confidence is not applied."))
    if question.solver.refine:
        search.notes.append(
            _(
                "The frontier's plans are on the unit grid: refine is not applied. To refine one, "
                "solve with its duration as the deadline."
            )
        )
    return replace(frontier_of(search), project_settings=dict(question.project.changes))


def frontier_of(search: Search) -> Frontier:
    evaluator, seed, complete = search.evaluator, search.solver.seed, search.proof.complete
    seconds, cpu_seconds, points = evaluator.seconds, evaluator.cpu_seconds, front_points(search)
    with uninterrupted(then_stop=False):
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
    if plans and wants_proof(search) and not search.tunnel.coupling:
        exact = exact_search(search.problem, 3 * effort_after(evaluator.evaluations), frontier=True)
        share = hypervolume_share(points, front_points(exact)) if exact.proof.complete else None
    return Frontier(
        algorithm=search.algorithm,
        seed=seed,
        evaluations=evaluator.evaluations,
        seconds=seconds,
        cpu_seconds=cpu_seconds,
        figures=search.figures.as_table(),
        complete=complete,
        hypervolume_share=share,
        reason=None if plans else search.proof.reason or _why_none(search),
        notes=tuple(search.notes),
        plans=plans,
    )


def _why_none(search: Search) -> str:
    reason, nearest = _("No plan that keeps every rule was found."), search.evaluator.best[1]
    rules = verdict(search.problem, nearest, search.solver.seed).broken_rules if nearest else ()
    return (
        _("{reason} The nearest: {rule}", reason=reason, rule=joined(" ", rules))
        if rules
        else reason
    )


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
