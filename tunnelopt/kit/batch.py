"""Many whole searches on workers, none of which can hold up the rest."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack
from dataclasses import dataclass, replace
from math import inf
from typing import Any, Self

from tunnelopt.answers import question
from tunnelopt.answers.solve import result_of
from tunnelopt.errors import InputError
from tunnelopt.model.goal import Goal, Score
from tunnelopt.model.plan import Plan
from tunnelopt.parallel.pools import Workers
from tunnelopt.parallel.tasks import Failure, Item, Pool, Value
from tunnelopt.parallel.watchdog import watched
from tunnelopt.plugins.loading import entries, sources_of
from tunnelopt.plugins.registry import Entry
from tunnelopt.plugins.settings import Solver, override, resolve
from tunnelopt.project.results import Improvement, Result
from tunnelopt.search.evaluator import Evaluator
from tunnelopt.search.fitness import Problem, Terms
from tunnelopt.search.front import Front
from tunnelopt.search.search import INTERRUPTED, Search, run, seeded
from tunnelopt.search.workers import pool_with

# A run is given up at this multiple of its `seconds`, plus the grace.
OVERRUN, GRACE_SECONDS = 2, 5.0
WARM_UP_EVALUATIONS, WARM_UP_SECONDS = 200, 2.0

_warm: set[str] = set()


def problem_of(project: question.ProjectLike, settings: question.Settings = None) -> Problem:
    """What `solve` would be asked. The project's [solver] table plays no part.

    Parameters:
        project: A project, or its path.
        settings: Changes to keys of the project file.

    Returns:
        The least cost within the project's deadline, as a problem.
    """
    opened = question.opened(project, settings or {})
    return question.problem_of(opened, Goal(opened.config.deadline_days))


@dataclass(frozen=True)
class Job:
    problem: Problem
    settings: Mapping[str, Any]
    """The keys of [solver], dotted if nested."""
    stall_seconds: float = inf
    """It is given up once it has priced no plan for so long."""
    frontier: bool = False
    """Whether it traces the time-cost frontier. The result is then its cheapest plan, and the
    `history` holds every point that entered the frontier."""

    def checked(self, where: str = "settings") -> dict[str, Any]:
        """Check the settings, and raise InputError for a bad one.

        Parameters:
            where: Their place, for the error.

        Returns:
            Every setting, with the defaults filled in.
        """
        return _solver(self, where).as_table()

    def fingerprints(self) -> dict[str, str]:
        """A digest for each piece of its strategy's, operators' and terms' code."""
        from tunnelopt.kit.fingerprints import fingerprints

        return fingerprints(_entries(self))


class Batch:
    """A context in which jobs run on workers, which are chosen as for `solve`.

    With `isolated`, plug-ins from files run in a process of their own even with one worker.
    """

    def __init__(
        self,
        workers: int = 1,
        executor: Executor | None = None,
        hosts: Mapping[str, int] | None = None,
        *,
        isolated: bool = False,
    ) -> None:
        self._workers, self._isolated = Workers(workers, executor, hosts), isolated
        self._open = ExitStack()
        self._pool: Pool | None = None
        self._idle_with: object = None
        self.size = self._workers.size

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool = self._idle_with = None
        self._open.close()

    def run(self, jobs: Sequence[Job]) -> Iterator[tuple[int, Result | Failure]]:
        """Run jobs. The workers stay up for the next call.

        Parameters:
            jobs: The runs to make.

        Returns:
            Each job's index and outcome, as it ends.
        """
        if not jobs:
            return
        kinds = list({_kind(job): job for job in jobs}.values())
        used = sources_of(entry for job in kinds for entry in _entries(job))
        # One plug-in may hand the search to another.
        loaded = sources_of(entries())
        files = [source for source in loaded if source.code is not None]
        apart = self._isolated and bool(used) and len(files) == len(loaded)
        plugins = list(dict.fromkeys([*files, *used]))
        if self._pool is None or self._idle_with != (plugins, apart):
            self.__exit__()
            self._pool = self._open.enter_context(
                pool_with(self._workers, plugins, apart=apart, preload=__name__)
            )
        self._idle_with = None
        patience = max(min(job.stall_seconds, _latest(_solver(job))) for job in kinds)
        yield from self._pool.map_unordered(_perform, jobs, patience)
        self._idle_with = plugins, apart

    def map(self, function: Callable[[Item], Value], items: Sequence[Item]) -> list[Value]:
        """Other work, such as drawing: on the workers that `run` has started, or else here.

        Parameters:
            function: One that pickles.
            items: Its arguments.

        Returns:
            Its values, in the order of `items`.
        """
        if self._pool is None or not (self._idle_with and self._workers.started_here):
            return [function(item) for item in items]
        ended = dict(self._pool.map_unordered(function, items))
        # What failed there is done again here, where its exception is whole.
        return [
            function(item) if isinstance(outcome := ended[index], Failure) else outcome
            for index, item in enumerate(items)
        ]


def _kind(job: Job) -> str:
    settings = {key: value for key, value in job.settings.items() if key != "seed"}
    return repr((settings, list(job.problem.terms), job.stall_seconds, job.frontier))


def _solver(job: Job, where: str = "settings") -> Solver:
    settings = dict(job.settings)
    table = {"algorithm": settings.pop("algorithm", "auto")}
    solver = resolve(override(table, settings), where)
    if solver.refine:
        raise InputError(f"{where}: these runs stay on the units' boundaries. Remove 'refine'.")
    if job.frontier and not next(solver.entries()).frontier:
        able = ", ".join(entry.name for entry in entries("strategy") if entry.frontier)
        raise InputError(f"{where}: '{solver.algorithm}' traces no frontier. Choose from: {able}.")
    return solver


def _entries(job: Job) -> list[Entry]:
    return [*_solver(job).entries(), *Terms(job.problem.terms).entries]


def _latest(solver: Solver) -> float:
    return OVERRUN * (solver.limits.seconds or inf) + GRACE_SECONDS


class _RecordedFront(Front):
    def __init__(self, evaluator: Evaluator) -> None:
        super().__init__()
        self._evaluator, self.history = evaluator, list[Improvement]()

    def add(self, score: Score, plan: Plan) -> bool:
        days, by = score.duration_days, self._evaluator
        if added := super().add(score, plan):
            step = Improvement(by.evaluations, score.cost, days, by.seconds, by.cpu_seconds)
            self.history.append(step)
        return added


def _perform(job: Job) -> Result:
    if (cpu_seconds := job.settings.get("cpu_seconds")) and _kind(job) not in _warm:
        # Imports and compiling are not the algorithm's time.
        short = {
            "evaluations": WARM_UP_EVALUATIONS,
            "cpu_seconds": max(cpu_seconds, WARM_UP_SECONDS),
        }
        _search(replace(job, settings={**job.settings, **short}))
        _warm.add(_kind(job))
    search = _search(job)
    result, front = result_of(search), search.evaluator.front
    if isinstance(front, _RecordedFront):
        return replace(result, history=tuple(front.history))
    return result


def _search(job: Job) -> Search:
    solver = _solver(job)
    # Runs in threads take turns at the global generators, and waiting for one's turn is no stall.
    with seeded(solver.seed):
        search = Search(job.problem, solver, frontier=job.frontier)
        if job.frontier:
            search.evaluator.front = _RecordedFront(search.evaluator)
        with watched(_overdue(search, job.stall_seconds)):
            run(search)
    if search.stopped == INTERRUPTED:
        # A run cut short is no result.
        raise KeyboardInterrupt
    return search


def _overdue(search: Search, stall_seconds: float) -> Callable[[float], str | None]:
    latest, limit = _latest(search.solver), search.solver.limits.seconds
    cpu_limit, evaluator = search.solver.limits.cpu_seconds or inf, search.evaluator
    seen, seen_at = (0, 0.0), 0.0

    def overdue(seconds: float) -> str | None:
        nonlocal seen, seen_at
        if (now := (evaluator.evaluations, search.own_progress)) != seen:
            seen, seen_at = now, seconds
        # The evaluator's clocks stand still for compiling, and ours for a suspended machine.
        if min(seconds, evaluator.seconds) > latest:
            return f"It hung, and was given up after {latest:g} s. Its limit was {limit:g} s."
        if (used := evaluator.cpu_seconds) > OVERRUN * cpu_limit + GRACE_SECONDS:
            return f"It hung, and was given up after {used:.0f} CPU seconds of {cpu_limit:g}."
        if seconds - seen_at > stall_seconds:
            return (
                f"It hung, and was given up after pricing no plan for {stall_seconds:g} s. If it "
                "needs longer, raise stall_seconds."
            )
        return None

    return overdue
