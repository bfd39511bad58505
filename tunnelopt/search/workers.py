"""Workers that know the caller's plug-ins, and sharing a dear fitness among them."""

import pickle
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache, partial
from math import inf

from tunnelopt.errors import InputError
from tunnelopt.model.goal import Score
from tunnelopt.model.plan import Plan
from tunnelopt.parallel.pools import Workers
from tunnelopt.parallel.tasks import Failure, Item, Pool, Value
from tunnelopt.plugins.loading import Source, blame, load_sources, sources_of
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


@contextmanager
def spread_scoring(
    workers: Workers, problem: Problem, seed: int
) -> Iterator[Callable[[list[Plan]], list[Score]] | None]:
    if not workers.requested:
        yield None
        return
    plugins = sources_of(Terms(problem.terms).entries)
    # Sent with every chunk, so that any worker, even a new one, can take any chunk.
    packed = pickle.dumps((problem, seed))
    with pool_with(workers, plugins, short_tasks=True) as pool:

        def score(plans: list[Plan]) -> list[Score]:
            parts = min(pool.size, len(plans))
            # The largest last, since that one may stay in this process.
            chunks = [(packed, plans[part::parts]) for part in reversed(range(parts))]
            scores: dict[Plan, Score] = {}
            for part, outcome in pool.map_unordered(_score_chunk, chunks):
                if isinstance(outcome, Failure):
                    raise InputError(outcome.message)
                scores.update(zip(chunks[part][1], outcome, strict=True))
            return [scores[plan] for plan in plans]

        try:
            yield score
        finally:
            _scorer.cache_clear()


def _score_chunk(chunk: tuple[bytes, list[Plan]]) -> list[Score]:
    packed, plans = chunk
    return list(map(_scorer(packed), plans))


@lru_cache(maxsize=1)
def _scorer(packed: bytes) -> Scorer:
    return Scorer(*pickle.loads(packed))
