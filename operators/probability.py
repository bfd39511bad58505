"""For each individual, the chance that it is crossed or mutated."""

from math import exp

from tunnelopt import Individual, Search, operator
from tunnelopt.kit import Share

from .paper_fitness import paper_fitness


@operator("probability")
def fixed(search: Search, population: list[Individual], *, value: Share) -> list[float]:
    """The same for all. A bare number in the slot means this.

    Parameters:
        value: The probability.
    """
    return [value] * len(population)


@operator("probability", slot_defaults={"mutation_probability": {"high": 0.1, "low": 0.001}})
def adaptive(
    search: Search, population: list[Individual], *, high: Share = 0.9, low: Share = 0.5
) -> list[float]:
    """The paper's equation (12), reconstructed: higher early in the run and for the fitter.

    Parameters:
        high: The paper's pc1 or pm1. For mutation the default is 0.1.
        low: The paper's pc2 or pm2. For mutation the default is 0.001.
    """
    search.evaluate(population)
    fitness = paper_fitness(population)
    least, spread = min(fitness), max(fitness) - min(fitness)
    earliness = 1 / (1 + exp(10 * (search.progress - 0.5)))
    return [
        low + (high - low) * (earliness + ((value - least) / spread if spread else 1)) / 2
        for value in fitness
    ]
