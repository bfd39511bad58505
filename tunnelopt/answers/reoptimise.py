"""Planning many variants of one problem: by proof where that applies, else by short searches."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from tunnelopt.answers.best_plan import best_within_limits
from tunnelopt.answers.evaluate import verdict, with_plan_of
from tunnelopt.answers.no_plan import is_searched, shortest_off_grid
from tunnelopt.answers.question import OnProgress
from tunnelopt.answers.refine import QUICKEST_ONLY
from tunnelopt.answers.solve import result_of
from tunnelopt.common.tolerances import SAME_OBJECTIVE
from tunnelopt.errors import InputError
from tunnelopt.model.placing import Placed, moved, place
from tunnelopt.model.plan import Plan
from tunnelopt.model.schedule import schedule
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.parallel.pools import Workers
from tunnelopt.parallel.tasks import Failure, Pool
from tunnelopt.plugins.loading import sources_of
from tunnelopt.project.results import Result
from tunnelopt.search.fitness import Problem, Scorer, Terms
from tunnelopt.search.repair import Repair
from tunnelopt.search.search import INTERRUPTED, Progress, searched
from tunnelopt.search.workers import pool_with

# Workers take about a second to start.
WORTH_WORKERS_SECONDS = 3.0
MOST_WORKERS = 8
# For a scenario that adds a confidence or a term, and so prices far more slowly than the base.
SCENARIO_EVALUATIONS = 2_000
# Under a confidence, a variant's plan is chosen on no more scenarios. It is priced on all.
SCREEN_SAMPLES = 20_000


@dataclass(frozen=True)
class Task:
    problem: Problem
    starts: tuple[Plan, ...]
    settings: Mapping[str, Any]
    wants_off_grid: bool = False
    """Whether to look for the shortest duration off the grid, if there is no plan on it."""


def task_of(problem: Problem, starts: Sequence[Placed], seed: int, **settings: Any) -> Task:
    """A run of `auto` on `problem`. Only a search takes the `starts` and the `settings`."""
    if not is_searched(problem):
        return Task(problem, (), {"algorithm": "auto", "seed": seed})
    repair = Repair(problem.tunnel)
    plans = tuple(repair(plan) for plan in _on_grid(starts, problem.tunnel))
    if problem.beyond_model and settings.get("algorithm") == "anneal":
        settings = settings | {"algorithm": "auto", "evaluations": SCENARIO_EVALUATIONS}
    return Task(problem, plans, {"algorithm": "auto", "seed": seed, "gap": False} | settings)


def run_task(task: Task) -> Result:
    """The result of `task`. Ctrl-C is raised, since half a search would mislead."""
    problem, search = task.problem, None
    if problem.tunnel.coupling and not problem.beyond_model:
        # What cannot be done even if no face waits is quick to prove, and needs no search.
        search = searched(problem, "exact", **QUICKEST_ONLY)
    if not (search and (search.proof.complete or search.stopped == INTERRUPTED)):
        quicker = replace(problem, samples=min(problem.samples, SCREEN_SAMPLES))
        search = searched(quicker, starts=task.starts, **task.settings)
    if search.stopped == INTERRUPTED:
        raise KeyboardInterrupt
    if problem.confidence is not None:
        return best_within_limits(search, problem.samples)
    result = result_of(search)
    if task.wants_off_grid and result.status == "infeasible" and not is_searched(problem):
        start = Placed(problem.tunnel, search.evaluator.best[1], ())
        if quickest := shortest_off_grid(problem, start, search.solver.seed):
            days = schedule(quickest.tunnel, quickest.plan).duration_days
            return replace(result, shortest_off_grid_days=days)
    return result


def placed_plan(problem: Problem, result: Result) -> list[Placed]:
    """The plan of `result`, or its nearest miss, on the tunnel of `problem`. Empty with neither."""
    faces = result.faces or (result.nearest.faces if result.nearest else ())
    return [place(problem.tunnel, faces)] if faces else []


def best_of(problem: Problem, own: Result, plans: Sequence[Placed], seed: int) -> Result:
    """`own`, unless one of `plans`, which were made for other variants, is better for `problem`."""
    if own.status in ("optimal", "infeasible"):
        return own
    scorer = Scorer(problem, seed)
    scored = [(scorer(plan), plan) for plan in _on_grid(plans, problem.tunnel)]
    to_beat = own.cost.total * (1 - SAME_OBJECTIVE) if own.cost else float("inf")
    if scored and not (best := min(scored))[0].violation and best[0].cost < to_beat:
        priced = verdict(problem, best[1], seed)
        if priced.ok and priced.cost and priced.cost.total < to_beat:
            return replace(with_plan_of(priced, own), grid_cost=None)
    return own


def _on_grid(plans: Sequence[Placed], tunnel: Tunnel) -> list[Plan]:
    alike = (p for p in plans if (p.tunnel.modes, p.tunnel.tubes) == (tunnel.modes, tunnel.tubes))
    moves = (moved(one.plan, one.tunnel, tunnel) for one in alike)
    return [plan for plan in dict.fromkeys(moves) if plan]


class Runner:
    """Runs tasks on a pool, and reports the share of `total` tasks that is done."""

    def __init__(self, pool: Pool, total: int, on_progress: OnProgress) -> None:
        self._pool, self._total, self._on_progress = pool, total, on_progress
        self._done = self._evaluations = 0
        self.interrupted = False

    def __call__(self, tasks: Sequence[Task]) -> list[Result | None]:
        """The result of each of `tasks`, or None if Ctrl-C came before it."""
        results: list[Result | None] = [None] * len(tasks)
        try:
            for index, result in self._pool.map_unordered(
                run_task, () if self.interrupted else tasks
            ):
                if isinstance(result, Failure):
                    raise InputError(result.message)
                results[index] = result
                self._done += 1
                self._evaluations += result.evaluations
                if self._on_progress:
                    done = min(1.0, self._done / self._total)
                    self._on_progress(Progress(done, self._evaluations, None))
        except KeyboardInterrupt:
            self.interrupted = True
        return results


@contextmanager
def pool_for(tasks: Sequence[Task], workers: int | None, seconds: float) -> Iterator[Pool]:
    """A pool of `workers`. With None, every core if `tasks` should take enough `seconds`."""
    terms = {name: given for task in tasks for name, given in task.problem.terms.items()}
    plugins = sources_of(Terms(terms).entries)
    if workers is None:
        can_send = all(source.module != "__main__" for source in plugins)
        workers = _cores() if can_send and seconds > WORTH_WORKERS_SECONDS else 1
    with pool_with(Workers(workers), plugins if workers > 1 else (), preload=__name__) as pool:
        yield pool


def _cores() -> int:
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(allowed or 1, MOST_WORKERS)
