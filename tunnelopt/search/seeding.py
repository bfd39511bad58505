"""Seeding the global generators, which DEAP's tools and many plug-ins draw from."""

import random
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from random import Random
from typing import Any

import numpy as np

global_generators = threading.RLock()
_spare_generator: Any = np.random.PCG64()
# Its type stubs do not export the functions that exchange the global generator.
_numpy_random: Any = np.random


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Lend the global generators to one run at a time, and restore them afterwards.

    Parameters:
        seed: The run's.
    """
    with global_generators:
        python_state, numpy_state = random.getstate(), np.random.get_state()
        # Not the seed itself, or DEAP's tools would repeat the draws of `Search.rng`.
        random.seed(f"global {seed}")
        np.random.seed(seed % 2**32)
        try:
            yield
        finally:
            random.setstate(python_state)
            np.random.set_state(numpy_state)


@contextmanager
def reseeded(rng: Random, seed: int) -> Iterator[None]:
    """Start a run's own generator and the global ones from a seed, and restore them afterwards.

    Parameters:
        rng: The run's generator. It is seeded in place, since operators hold on to it.
        seed: The stage's.
    """
    state = rng.getstate()
    rng.seed(seed)
    try:
        with seeded(seed):
            yield
    finally:
        rng.setstate(state)


def call_seeded(seed: int, function: Callable[..., Any], *given: Any) -> Any:
    """What `seeded` does, for one call and several times quicker, with other draws.

    Parameters:
        seed: Below 2**128.
        function: An operator, outside any run.
        given: Its arguments.

    Returns:
        What the function returns.
    """
    with global_generators:
        python_state, numpy_generator = random.getstate(), _numpy_random.get_bit_generator()
        random.seed(seed)
        state = _spare_generator.state
        state.update(has_uint32=0, state={"state": random.getrandbits(128), "inc": 1})
        _spare_generator.state = state
        _numpy_random.set_bit_generator(_spare_generator)
        try:
            return function(*given)
        finally:
            random.setstate(python_state)
            _numpy_random.set_bit_generator(numpy_generator)
