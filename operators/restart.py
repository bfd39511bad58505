"""Renewing a population that has stopped improving."""

from tunnelopt import Individual, Search, kit, operator
from tunnelopt.kit import Count, Share

from .replacement import elitist

Population = list[Individual]


@operator("restart")
def none(search: Search, population: Population) -> Population:
    """Never restart."""
    return population


@operator("restart")
def catastrophe(
    search: Search, population: Population, *, after: Count = 10, survivors: Share = 0.1
) -> Population:
    """The paper's: after `after` generations with one best, all but a share are drawn anew.

    Parameters:
        after: The paper's Ca.
        survivors: The paper's pz: the share that stays, chosen at random.
    """
    if not _stalled(search, population, after, "catastrophe"):
        return population
    renewed = search.rng.sample(population, round(survivors * len(population)))
    renewed += [search.chromosome.random(search.rng) for _ in population[len(renewed) :]]
    search.evaluate(renewed)
    return elitist(search, population, renewed)


@operator("restart")
def start_over(search: Search, population: Population, *, after: Count = 6) -> Population:
    """After `after` generations with one best, new balanced plans replace everyone.

    The best of each earlier population returns for the last fifth of the run. Where `auto` has
    left good plans to start from, most of the new ones are drawn from those.
    """
    champions: Population = search.state.setdefault("champions", [])
    if search.progress > 0.8:
        returning = sorted(champions, key=lambda one: one.score)[: len(population) // 2]
        champions.clear()
        return sorted(population, key=lambda one: one.score)[: -len(returning) or None] + returning
    if not _stalled(search, population, after, "start_over"):
        return population
    champions.append(min(population, key=lambda one: one.score))
    good = search.state.get("good_starts", [])
    plans = search.rng.sample(good, min(len(good), 2 * len(population) // 3))
    plans += [kit.Moves.of(search).fresh() for _ in population[len(plans) :]]
    return [search.encode(plan) for plan in plans]


def _stalled(search: Search, population: Population, after: int, name: str) -> bool:
    search.evaluate(population)
    best = max(individual.fitness.wvalues for individual in population)
    previous, generations = search.state.get(f"{name}.stall", (None, 0))
    generations = generations + 1 if best == previous else 1
    search.state[f"{name}.stall"] = (best, 0 if generations >= after else generations)
    return bool(generations >= after)
