"""Workers that know the caller's plug-ins, and sharing one run's work among them."""

import os
import pickle
import platform
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import chain
from math import inf
from time import process_time

from tunnelopt.errors import InputError
from tunnelopt.model.goal import Score
from tunnelopt.model.plan import Plan
from tunnelopt.parallel.pools import Workers
from tunnelopt.parallel.tasks import Failure, Item, Pool, Value
from tunnelopt.plugins.loading import Source, blame, entries, load_sources, sources_of
from tunnelopt.plugins.settings import Solver
from tunnelopt.search.fitness import Problem, Scorer, Terms


@contextmanager
def pool_with(
    workers: Workers,
    plugins: Sequence[Source],
    *,
    short_tasks: bool = False,
    apart: bool = False,
    preload: str = __name__,
) -> Iterator[Pool]:
    """A pool whose tasks find these plug-ins loaded, and whose failures blame the right one."""
    if workers.started_here and any(source.module == "__main__" for source in plugins):
        raise InputError(
            "Workers cannot import a plug-in that is defined in the main script or a "
            "notebook. Move it to a file of its own, and load that with load_plugin."
        )
    with workers.pool(short_tasks=short_tasks, apart=apart, preload=[preload]) as pool:
        yield _PluginPool(pool, plugins, pool.size)


@dataclass
class _PluginPool:
    pool: Pool
    plugins: Sequence[Source]
    size: int

    def map_unordered(
        self, function: Callable[[Item], Value], items: Sequence[Item], patience: float = inf
    ) -> Iterator[tuple[int, Value | Failure]]:
        task = partial(_with_plugins, self.plugins, function)
        return self.pool.map_unordered(task, items, patience)


def _with_plugins(
    plugins: Sequence[Source], function: Callable[[Item], Value], item: Item
) -> Value:
    load_sources(plugins)
    try:
        return function(item)
    except (Exception, SystemExit) as error:
        if blamed := blame(error):
            raise InputError(blamed) from error
        raise


class SearchWorkers:
    """The workers of one run, and the CPU time that they have spent on it."""

    def __init__(self, pool: Pool, problem: Problem, seed: int) -> None:
        self._pool, self.size, self.cpu_seconds = pool, pool.size, 0.0
        self.packed = pickle.dumps((problem, seed))
        """Sent with every task, so that any worker, even a new one, can take any task."""

    def map(self, function: Callable[[Item], Value], items: Sequence[Item]) -> list[Value]:
        """Apply a function on the workers.

        Parameters:
            function: One that pickles.
            items: Its argument in each task.

        Returns:
            The values, in the order of the items. A task that fails raises InputError.
        """
        values = {}
        for index, outcome in self._pool.map_unordered(partial(_timed, function), items):
            if isinstance(outcome, Failure):
                raise InputError(outcome.message)
            values[index], process, cpu_seconds = outcome
            self.cpu_seconds += 0 if process == _process() else cpu_seconds
        return [values[index] for index in range(len(items))]

    def score(self, plans: list[Plan]) -> list[Score]:
        parts = min(self.size, len(plans))
        # The largest last, since that one may stay in this process.
        chunks = [plans[part::parts] for part in reversed(range(parts))]
        priced = self.map(_score_chunk, [(self.packed, chunk) for chunk in chunks])
        scores = dict(zip(chain(*chunks), chain(*priced), strict=True))
        return [scores[plan] for plan in plans]


@contextmanager
def workers_for(
    workers: Workers, problem: Problem, solver: Solver
) -> Iterator[SearchWorkers | None]:
    """Start the workers that a run can use.

    Parameters:
        workers: Those that the user asked for.
        problem: An expensive fitness is shared among them.
        solver: Islands are shared among them.

    Returns:
        A context with the workers, or with None if none were asked for or none would help.
    """
    used = list(solver.entries())
    has_islands = any(entry.parallel for entry in used)
    if not workers.requested or not (has_islands or problem.beyond_model):
        yield None
        return
    plugins = sources_of(Terms(problem.terms).entries)
    if has_islands:
        # One plug-in may bind another by its name.
        files = [source for source in sources_of(entries()) if source.code is not None]
        named = sources_of(entry for entry in used if entry.kind != "strategy" or entry.operators)
        plugins = tuple(dict.fromkeys([*files, *plugins, *named]))
    preload = "tunnelopt.search.islands" if has_islands else __name__
    with pool_with(workers, plugins, short_tasks=not has_islands, preload=preload) as pool:
        try:
            yield SearchWorkers(pool, problem, solver.seed)
        finally:
            _scorer.cache_clear()


def _timed(function: Callable[[Item], Value], item: Item) -> tuple[Value, object, float]:
    started = process_time()
    return function(item), _process(), process_time() - started


def _process() -> object:
    return platform.node(), os.getpid()


def _score_chunk(chunk: tuple[bytes, list[Plan]]) -> list[Score]:
    packed, plans = chunk
    return list(map(_scorer(packed), plans))


@lru_cache(maxsize=1)
def _scorer(packed: bytes) -> Scorer:
    return Scorer(*pickle.loads(packed))
