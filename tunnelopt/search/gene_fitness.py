"""A problem as a function of genes, which can be pickled for another process or another day."""

import pickle
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from math import isfinite
from numbers import Real
from typing import Any

from tunnelopt.model.goal import Score
from tunnelopt.model.plan import Plan
from tunnelopt.plugins.loading import Source, entries, load_missing, sources_of
from tunnelopt.plugins.registry import TERM_KINDS
from tunnelopt.plugins.settings import Limits, Solver, resolve
from tunnelopt.search.fitness import Problem, Terms
from tunnelopt.search.input_checks import is_list
from tunnelopt.search.search import Search

# Above any cost or duration, so that a plan within the limits beats every plan that is not.
PENALTY = 1e30


def open_search(problem: Problem, solver: Solver) -> Search:
    """A search that somebody else's loop drives: no limit applies, and all input is checked."""
    search = Search(problem, solver)
    search.evaluator.limits, search.checks_input = Limits(), True
    return search


class GeneFitness:
    def __init__(self, search: Search) -> None:
        self._search = search
        self.bounds = list(search.chromosome.bounds)
        """Each gene's least and greatest value."""

    def decode(self, genes: Sequence[float]) -> Plan:
        """Real numbers are rounded, so that an optimiser of continuous variables can be used."""
        whole: Any = genes
        if is_list(genes) and set(map(type, genes)) != {int}:
            whole = [round(g) if isinstance(g, Real) and isfinite(g) else g for g in genes]
        return self._search.decode(whole)

    def score(self, genes: Sequence[float]) -> Score:
        return self._search.evaluator.score([self.decode(genes)])[0]

    def __call__(self, genes: Sequence[float]) -> float:
        """One number to minimise, for an optimiser that knows no constraints."""
        score = self.score(genes)
        return PENALTY * (1 + score.violation) if score.violation else score.objective

    def evaluate(self, individual: Any) -> tuple[float, float]:
        """As DEAP's toolbox has it."""
        score = self.score(individual)
        with suppress(AttributeError):
            individual.score = score
        return score[:2]

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpack, (type(self), *self._packed)

    @cached_property
    def _packed(self) -> tuple[bytes, tuple[Source, ...]]:
        problem = self._search.problem
        plugins = sources_of(Terms(problem.terms).entries)
        return pickle.dumps((problem, self._search.solver.seed)), plugins


def _unpack(kind: type, packed: bytes, plugins: tuple[Source, ...]) -> GeneFitness:
    load_missing(plugins)
    return _built(kind, packed, *(entry.function for entry in entries(*TERM_KINDS)))


@lru_cache(maxsize=2)
def _built(kind: Callable[[Search], GeneFitness], packed: bytes, *terms: object) -> GeneFitness:
    """A pool sends the problem with every task. It is built again only if a term is redefined."""
    problem, seed = pickle.loads(packed)
    return kind(open_search(problem, resolve({"algorithm": "ga", "seed": seed})))
