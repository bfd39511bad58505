"""The paper's scalar fitness, which its roulette selection and its adaptive probabilities use."""

from collections.abc import Sequence
from operator import itemgetter

from tunnelopt import Individual

TINY = 1e-300


def paper_fitness(population: Sequence[Individual]) -> list[float]:
    """1 / cost, and a tiny number if late. While nobody is on time, less late is fitter."""
    values = [individual.fitness.wvalues for individual in population]
    if all(map(itemgetter(0), values)):
        return [-1 / violation for violation, _ in values]
    # The floor is for a project whose prices are all zero.
    return [
        TINY if violation else 1 / (-cost if cost < -1e-9 else 1e-9) for violation, cost in values
    ]
