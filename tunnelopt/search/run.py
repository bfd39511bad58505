"""Running a search: seeded, stopped by its limits or by Ctrl-C, and never empty-handed."""

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from tunnelopt.errors import InputError
from tunnelopt.search.context import Search
from tunnelopt.search.evaluator import LimitReached
from tunnelopt.search.plugins import blame

INTERRUPTED = "interrupted"
_global_random = threading.RLock()


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Lend the global generators, which DEAP's tools draw from, to one run at a time."""
    with _global_random:
        python_state, numpy_state = random.getstate(), np.random.get_state()
        # Not the seed itself, or DEAP's tools would repeat the draws of `Search.rng`.
        random.seed(f"global {seed}")
        np.random.seed(seed % 2**32)
        try:
            yield
        finally:
            random.setstate(python_state)
            np.random.set_state(numpy_state)


def run(search: Search) -> Search:
    with seeded(search.solver.seed):
        try:
            search.score(search.starts)
            search.run(search.solver.algorithm, **search.solver.settings)
        except LimitReached as limit:
            search.stopped = str(limit)
        except KeyboardInterrupt:
            search.stopped = INTERRUPTED
        except SystemExit as ending:
            # A plug-in's exit status must not pass for ours. The caller's own may.
            if blamed := blame(ending):
                raise InputError(blamed) from ending
            raise
    return search
