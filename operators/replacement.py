"""The next population, from the parents and their offspring."""

from collections import Counter
from dataclasses import dataclass
from operator import attrgetter

from deap import base

from tunnelopt import Individual, Search, operator
from tunnelopt.kit import Count

Population = list[Individual]
_fitness = attrgetter("fitness.wvalues")


@operator("replacement")
def elitist(search: Search, parents: Population, offspring: Population) -> Population:
    """The paper's: the offspring, with the best parent in place of the worst of them."""
    values = list(map(_fitness, offspring))
    survivors = list(offspring)
    survivors[values.index(min(values))] = max(parents, key=_fitness)
    return survivors


@operator("replacement")
def generational(search: Search, parents: Population, offspring: Population) -> Population:
    """The offspring alone."""
    return offspring


@operator("replacement")
def niches(
    search: Search, parents: Population, offspring: Population, *, per_layout: Count = 2
) -> Population:
    """The best of both, but first only `per_layout` with the same directions and modes.

    Parameters:
        per_layout: How many plans of one layout rank ahead of the next layout's best.
    """
    seen: Counter[object] = Counter()
    ranked = []
    for individual in sorted(offspring + parents, key=lambda one: one.score):
        plan = search.decode(individual)
        layout = tuple((start < stop, mode) for start, stop, mode in plan)
        ranked.append(((seen[plan], seen[layout] // per_layout), individual))
        seen[layout] += not seen[plan]
        seen[plan] += 1
    ranked.sort(key=lambda pair: pair[0])
    return [individual for _, individual in ranked[: len(parents)]]


class _TimeAndCost(base.Fitness):  # type: ignore[misc]
    weights = (-1.0, -1.0)


@dataclass
class _Point:
    individual: Individual
    fitness: _TimeAndCost


@operator("replacement")
def nondominated(search: Search, parents: Population, offspring: Population) -> Population:
    """DEAP's NSGA-II selection on duration and cost, among distinct buildable plans."""
    from deap.tools import selNSGA2

    everyone = sorted(parents + offspring, key=lambda one: one.score.breach)
    distinct = {(one.score.duration_days, one.score.cost): one for one in everyone[::-1]}
    points = [_Point(one, _TimeAndCost(at)) for at, one in distinct.items() if not one.score.breach]
    chosen = selNSGA2(points, len(parents), nd="log") if len(points) > 1 else points
    return ([point.individual for point in chosen] + everyone)[: len(parents)]
