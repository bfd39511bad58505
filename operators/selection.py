"""Choosing the parents of the next generation."""

from typing import Annotated

from pydantic import Field

from tunnelopt import Individual, Search, operator

from .paper_fitness import paper_fitness

Population = list[Individual]


@operator("selection")
def roulette(search: Search, population: Population, count: int) -> Population:
    """The paper's roulette: chances in proportion to 1 / cost, and next to none if late."""
    # DEAP's selRoulette would select by the first value, which here is the violation.
    return search.rng.choices(population, paper_fitness(population), k=count)


@operator("selection")
def rank_roulette(search: Search, population: Population, count: int) -> Population:
    """Linear rank selection: the worst has one share, the best one for each individual."""
    ranked = sorted(population, key=lambda individual: individual.fitness.wvalues)
    return search.rng.choices(ranked, range(1, len(ranked) + 1), k=count)


@operator("selection")
def tournament(
    search: Search,
    population: Population,
    count: int,
    *,
    size: Annotated[int, Field(ge=1, le=1000)] = 3,
) -> Population:
    """DEAP's tournament: the best of `size` random individuals.

    Parameters:
        size: The tournament's.
    """
    from deap.tools import selTournament

    return list(selTournament(population, count, size))


@operator("selection")
def everyone(search: Search, population: Population, count: int) -> Population:
    """Each individual in turn, for algorithms whose replacement does the selecting."""
    return [population[index % len(population)] for index in range(count)]
