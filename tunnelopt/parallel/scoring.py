"""Sharing each batch of a dear fitness among workers."""

import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache

from tunnelopt.errors import InputError
from tunnelopt.model.goal import Score
from tunnelopt.model.plan import Plan
from tunnelopt.parallel.pools import Workers
from tunnelopt.parallel.tasks import Failure
from tunnelopt.search.plugins import load_sources, sources_of
from tunnelopt.search.problem import Problem, Scorer, Terms


@contextmanager
def spread_scoring(
    workers: Workers, problem: Problem, seed: int
) -> Iterator[Callable[[list[Plan]], list[Score]] | None]:
    if not workers.requested:
        yield None
        return
    plugins = sources_of(Terms(problem.terms).entries)
    # Sent with every chunk, so that any worker, even a new one, can take any chunk.
    packed = pickle.dumps((plugins, problem, seed))
    with workers.pool(plugins, short_tasks=True) as pool:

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
    plugins, problem, seed = pickle.loads(packed)
    load_sources(plugins)
    return Scorer(problem, seed)
