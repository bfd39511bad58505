"""Seeding the global generators, which DEAP's tools and many plug-ins draw from."""

import random
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from random import Random
from typing import Any

import numpy as np

global_generators = threading.RLock()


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


def drawing_from(rng: Random, function: Callable[..., Any], *given: Any) -> Any:
    """Call a function with global generators that follow from the state of `rng`.

    Parameters:
        rng: It moves on if the function drew from the global ones, so the next call differs.
        function: An operator, outside any run.
        given: Its arguments.

    Returns:
        What the function returns.
    """
    with seeded(hash(rng.getstate()[1])):
        before = _position()
        made = function(*given)
        if _position() != before:
            rng.random()
    return made


def _position() -> tuple[object, ...]:
    numpy_state: Any = np.random.get_state()
    return random.getstate(), numpy_state[1][0], numpy_state[2]
