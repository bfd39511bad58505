"""DEAP's individual and fitness, as module-level classes so that any process can unpickle them."""

from collections.abc import Iterable
from typing import Any

from deap import base

from tunnelopt.model.goal import Score


class TunnelFitness(base.Fitness):  # type: ignore[misc]
    """(violation, cost), both minimised in that order. Under a budget, (violation, duration)."""

    weights = (-1.0, -1.0)

    def __init__(self, values: tuple[float, ...] = ()) -> None:
        # DEAP's own constructor re-checks the weights, at a tenth of an evaluation's cost.
        if values:
            self.values = values


class Individual(list[int]):
    """Genes. Once evaluated, `score` holds the figures behind `fitness`."""

    __slots__ = ("fitness", "score")
    score: Score

    def __init__(self, genes: Iterable[int] = ()) -> None:
        self.extend(genes)
        self.fitness = TunnelFitness()

    def __setitem__(self, where: Any, genes: Any) -> None:
        """A changed individual needs evaluating again."""
        super().__setitem__(where, genes)
        self.fitness.wvalues = ()


def clone(individual: Individual) -> Individual:
    copy = Individual(individual)
    copy.fitness.wvalues = individual.fitness.wvalues
    if hasattr(individual, "score"):
        copy.score = individual.score
    return copy
