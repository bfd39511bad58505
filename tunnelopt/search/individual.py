"""DEAP's individual and fitness, as module-level classes so that any process can unpickle them."""

import sys
from collections.abc import Callable, Iterable
from copy import deepcopy
from dataclasses import dataclass
from functools import wraps
from random import Random
from typing import Any

from deap import base

from tunnelopt.model.goal import Score

ROULETTE_SELECTIONS = ("selRoulette", "selStochasticUniversalSampling")
# So small that a late plan has a chance only while every plan is late.
LATE_SHARE = 1e-100
LEAST_OBJECTIVE = 1e-9


class TunnelFitness(base.Fitness):  # type: ignore[misc]
    """(violation, cost), both minimised in that order. Under a budget, (violation, duration)."""

    weights = (-1.0, -1.0)

    def __init__(self, values: tuple[float, ...] = ()) -> None:
        # DEAP's own constructor re-checks the weights, at a tenth of an evaluation's cost.
        if len(values):
            self.values = values

    def _values(self) -> tuple[float, ...]:
        values: tuple[float, ...] = self.getValues()
        # DEAP's roulette selections ignore the weights and maximise values[0], so they would favour
        # the latest plans. They have no hook, and all other code relies on the pair, so they alone
        # are given the paper's fitness.
        caller = sys._getframe(1)
        in_deap = caller.f_globals.get("__name__") == "deap.tools.selection"
        if in_deap and values and caller.f_code.co_qualname.startswith(ROULETTE_SELECTIONS):
            violation, objective = values
            return (LATE_SHARE / violation if violation else 1 / max(objective, LEAST_OBJECTIVE),)
        return values

    values = property(_values, base.Fitness.setValues, base.Fitness.delValues)


@dataclass(eq=False)
class Origin:
    """A toolbox's generator. It travels with pickled individuals, so that their run can go on."""

    seed: int
    rng: Random
    unpickled: bool = False
    calls: int = 0
    """Of operators that were lent the global generators, each with a seed of its own."""

    def __reduce__(self) -> tuple[Any, ...]:
        return Origin, (self.seed, self.rng, True, self.calls)

    def __deepcopy__(self, memo: object) -> "Origin":
        return self


def _forgetting(change: Callable[..., Any]) -> Any:
    """A list's method that also takes away the fitness and the score."""

    @wraps(change)
    def changed(self: "Individual", /, *given: Any, **named: Any) -> Any:
        # While it is being unpickled, an individual has genes before it has a fitness.
        if hasattr(self, "fitness"):
            self.fitness.wvalues = ()
            if hasattr(self, "score"):
                del self.score
        return change(self, *given, **named)

    return changed


class Individual(list[int]):
    """Genes. From its evaluation until a gene changes, `score` has the figures behind `fitness`."""

    # With a __dict__, since DEAP's History and its strategies add attributes of their own.
    __slots__ = ("__dict__", "drawn_from", "fitness", "score")
    score: Score
    drawn_from: Origin

    def __init__(self, genes: Iterable[int] = ()) -> None:
        list.extend(self, genes)
        self.fitness = TunnelFitness()

    __setitem__ = _forgetting(list.__setitem__)
    __delitem__ = _forgetting(list.__delitem__)
    __iadd__ = _forgetting(list.__iadd__)
    __imul__ = _forgetting(list.__imul__)
    append = _forgetting(list.append)
    clear = _forgetting(list.clear)
    extend = _forgetting(list.extend)
    insert = _forgetting(list.insert)
    pop = _forgetting(list.pop)
    remove = _forgetting(list.remove)
    reverse = _forgetting(list.reverse)
    sort = _forgetting(list.sort)

    def __copy__(self) -> "Individual":
        """With a fitness of its own, or evaluating one would misprice the other."""
        return clone(self)

    def __reduce__(self) -> tuple[Any, ...]:
        # The genes come first. By default a copy appends them last, and would lose its score.
        return _with_genes, (type(self), list(self)), self.__getstate__()


def set_score(individual: Individual, score: Score) -> None:
    """Give an individual its score, and the fitness that follows from it."""
    individual.score = score
    individual.fitness.wvalues = (-score[0], -score[1])


def inherit_attributes(child: Individual, parent: Individual) -> None:
    """As a child does that DEAP varies in place. Its own attributes, if it has any, stay."""
    if vars(parent) and not vars(child):
        child.__dict__ = deepcopy(vars(parent))


def individuals_of(all_genes: Iterable[Iterable[int]]) -> list[Individual]:
    """`Individual(genes)` for each that is not one yet, in half the time."""
    made, new_list, fill, new_object = [], list.__new__, list.extend, object.__new__
    for genes in all_genes:
        if isinstance(genes, Individual):
            made.append(genes)
            continue
        individual = new_list(Individual)
        fill(individual, genes)
        individual.fitness = new_object(TunnelFitness)
        made.append(individual)
    return made


def _with_genes(kind: type[Individual], genes: list[int]) -> Individual:
    individual = kind.__new__(kind)
    list.extend(individual, genes)
    return individual


def clone(individual: Individual) -> Individual:
    """What `deepcopy` gives, many times quicker."""
    if type(individual) is not Individual or type(individual.fitness) is not TunnelFitness:
        return deepcopy(individual)
    copy = Individual(individual)
    copy.fitness.wvalues = individual.fitness.wvalues
    if hasattr(individual, "score"):
        copy.score = individual.score
    if hasattr(individual, "drawn_from"):
        copy.drawn_from = individual.drawn_from
    if individual.__dict__:
        copy.__dict__ = deepcopy(individual.__dict__)
    return copy
