"""Whether each child takes its parent's place. The parent stays if it does not."""

from tunnelopt import Individual, Search, operator

Population = list[Individual]
Pairs = list[tuple[Individual, Individual]]


@operator("check")
def none(search: Search, population: Population, pairs: Pairs) -> list[bool]:
    """Every child stays."""
    return [True] * len(pairs)


@operator("check")
def on_time(search: Search, population: Population, pairs: Pairs) -> list[bool]:
    """The paper's crossover check: a late child is dropped."""
    violations = [individual.score.violation for individual in population]
    if all(violations):
        latest = max(violations)
        return [child.score.violation < latest for _, child in pairs]
    return [not child.score.violation for _, child in pairs]


@operator("check")
def beats_worst(search: Search, population: Population, pairs: Pairs) -> list[bool]:
    """The paper's mutation check: on time, and fitter than the parent population's worst."""
    worst = min(individual.fitness.wvalues for individual in population)
    return [
        passes and child.fitness.wvalues > worst
        for passes, (_, child) in zip(on_time(search, population, pairs), pairs, strict=True)
    ]
