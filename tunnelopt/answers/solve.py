"""The cheapest plan within a deadline, or the quickest within a budget."""

import logging
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import TYPE_CHECKING

from tunnelopt.answers.best_plan import best_within_limits
from tunnelopt.answers.bounds import effort_after, exact_search, wants_proof, with_proof
from tunnelopt.answers.fewer_crews import notes_on_fewer_crews
from tunnelopt.answers.question import (
    OnProgress,
    PlanLike,
    ProjectLike,
    Question,
    Settings,
    prepare,
)
from tunnelopt.common.interrupts import uninterrupted
from tunnelopt.messages import _
from tunnelopt.model.placing import Placed, moved, place
from tunnelopt.model.plan import Plan, broken_rules
from tunnelopt.parallel.pools import Workers
from tunnelopt.project.plans import TypedFace
from tunnelopt.project.results import Result
from tunnelopt.search.logbook import OnGeneration
from tunnelopt.search.repair import Repair
from tunnelopt.search.search import INTERRUPTED, Search

if TYPE_CHECKING:
    from deap.tools import Logbook


log = logging.getLogger("tunnelopt")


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
    on_generation: OnGeneration = None,
    logbook: "Logbook | None" = None,
) -> Result:
    """The cheapest plan within the deadline or, given a budget, the quickest within that.

    Args:
        project: A project, or the path of one.
        algorithm: A registered algorithm's name, in place of the project's.
        seed: One seed gives one result.
        evaluations: Stop after pricing this many plans.
        deadline_days: In place of the project's.
        budget: The most that the plan may cost.
        settings: Any keys of the project file or of its [solver] table, dotted if nested.
        start: A plan to start from. With progress, the plan that is being followed.
        workers: Processes on this machine.
        executor: A pool of the caller's, in place of those.
        hosts: Workers on other machines, by host.
        on_progress: Called with a `Progress` from time to time.
        on_generation: Called with each `Generation`.
        logbook: A DEAP logbook, to record each generation in.

    Returns:
        The plan with its figures, or the reason and the remedies if there is none. After Ctrl-C it
        is the best plan so far, with `stopped == "interrupted"`.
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
    question = question if start is None else question.following(start)
    faces = question.faces
    given = None if start is None else _start_of(question, start, faces)
    starts = [] if given is None else [_on_the_grid(question, given)]
    search = question.searched(
        Workers(workers, executor, hosts),
        on_progress,
        on_generation=on_generation,
        logbook=logbook,
        starts=starts,
    )
    result = result_of(search, then_stop=False)
    if question.solver.refine and search.stopped != INTERRUPTED:
        from tunnelopt.answers.refine import refined

        result = refined(search, result)
    if not result.ok and result.stopped != INTERRUPTED:
        from tunnelopt.answers.no_plan import with_remedies

        result = with_remedies(search, result)
    if given:
        from tunnelopt.answers.replan import against_carrying_on

        result = against_carrying_on(question, result, given)
    notes = (*result.notes, *notes_on_fewer_crews(search, result))
    own_deadline = question.project.config.deadline_days
    if budget is not None and own_deadline and (result.duration_days or 0) > own_deadline:
        late = _("The budget buys no plan within the project's {days:g} days.", days=own_deadline)
        notes += (late,)
    return replace(
        result,
        notes=notes,
        baseline=question.baseline(faces) if faces else (),
        project_settings=dict(question.project.changes),
    )


def _start_of(question: Question, start: PlanLike, faces: list[TypedFace]) -> Placed | None:
    if question.problem.tunnel.works.begun:
        # The works may have overtaken an old plan. That is a reason to plan again, not to refuse.
        placed = place(question.problem.tunnel, faces)
        if not placed.outside and (rules := broken_rules(placed.tunnel, placed.plan)):
            log.warning(
                _("The old plan cannot be carried on, and is left aside. {rule}", rule=rules[0])
            )
            return None
    return question.buildable_plan(start, faces)


def _on_the_grid(question: Question, given: Placed) -> Plan:
    tunnel = question.problem.tunnel
    plan = moved(given.plan, given.tunnel, tunnel)
    return Repair(tunnel)(plan) if given.tunnel.cuts else plan


def result_of(search: Search, *, then_stop: bool = True) -> Result:
    """Price a search's best plan in full. Ctrl-C waits until that is done.

    Args:
        search: A search that has ended.
        then_stop: Whether such a Ctrl-C is then raised, or is taken as answered.

    Returns:
        The plan with its figures and its gap, or the reason that there is none.
    """
    evaluator = search.evaluator
    with uninterrupted(then_stop=then_stop):
        result = best_within_limits(search)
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
        history=search.improvements(),
        cpu_seconds=evaluator.cpu_seconds,
        figures=search.figures.as_table(),
        solver=search.solver.as_table(),
    )
    if wants_proof(search):
        starts = [evaluator.best[1]] if result.ok else []
        exact = exact_search(search.problem, effort_after(evaluator.evaluations), starts=starts)
        result = with_proof(result, exact.proof)
    return result
