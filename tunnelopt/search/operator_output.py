"""Calling a plug-in operator, so that a fault in it is neither a traceback nor a wrong result."""

from collections.abc import Callable, Iterable
from numbers import Real
from typing import Any, NoReturn

import numpy as np

from tunnelopt.errors import InputError
from tunnelopt.model.goal import Score
from tunnelopt.model.plan import Plan
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.plugins.registry import Entry
from tunnelopt.search.chromosome import Chromosome
from tunnelopt.search.individual import Individual, clone, set_score
from tunnelopt.search.input_checks import GeneCheck, is_list, plain_plan

Items = tuple[Callable[[Any], bool], str]
INDIVIDUALS: Items = (
    lambda one: isinstance(one, Individual),
    "individuals, as search.encode gives",
)
ITEMS: dict[str, Items] = {
    "probability": (
        lambda one: isinstance(one, Real) and 0 <= float(one) <= 1,
        "numbers from 0 to 1",
    ),
    "check": (lambda one: isinstance(one, bool | np.bool_), "truth values"),
}
RESIZING = ("local_search", "replacement", "restart")
"""The kinds that may change the population's size."""


class OperatorGuard:
    def __init__(self, tunnel: Tunnel, chromosome: Chromosome, gene_check: GeneCheck) -> None:
        self._tunnel, self._chromosome, self._gene_check = tunnel, chromosome, gene_check
        self.priced: dict[Plan, Score] | None = None
        """While an operator runs: the plans that it has paid for."""

    def call(self, entry: Entry, operate: Callable[..., Any], *given: Any) -> Any:
        """Call an operator.

        Parameters:
            entry: What it is registered as.
            operate: Its function, bound to the search and to its parameters.
            given: The arguments of its kind.

        Returns:
            What it returned, checked and in plain types. A fault raises InputError.
        """
        outer, self.priced = self.priced, {}
        try:
            if entry.kind in ("crossover", "mutation"):
                return self._children(entry, operate, given)
            if entry.kind in ("local_search", "restart"):
                return self._on_copies(entry, operate, *given)
            if entry.kind == "move":
                return plain_plan(self._tunnel, operate(*given))
            if entry.kind == "rule":
                return _index(entry, operate(*given), len(given[0]))
            return self._read_only(entry, operate, given)
        finally:
            if outer is not None:
                outer.update(self.priced)
            self.priced = outer

    def _children(self, entry: Entry, operate: Callable[..., Any], parents: tuple[Any, ...]) -> Any:
        # Copies, since DEAP's operators work in place.
        copies = list(map(clone, parents))
        made = operate(*copies)
        # A mutation may return its child bare or, as DEAP's do, in a tuple.
        returned = made if len(parents) == 2 or _holds(made, 1) else [made]
        wanted = (
            f"{len(parents)} list(s) of {len(self._chromosome.bounds)} whole numbers within "
            "search.chromosome.bounds"
        )
        if not _holds(returned, len(parents)):
            _refuse(entry, made, wanted)
        children = [Individual(self._checked(entry, genes, wanted)) for genes in returned]
        for child, *sources in zip(children, copies, returned, strict=True):
            for source in _individuals(sources):
                vars(child).update(vars(source))
        self._keep_scores([*children, *_individuals(parents)])
        return children if len(parents) == 2 else children[0]

    def _on_copies(self, entry: Entry, operate: Callable[..., Any], population: Any) -> list[Any]:
        """One individual may stand in several places, so changing it in place would change all."""
        originals, copies = list(population), list(map(clone, population))
        made = self._listed(entry, operate(list(copies)), len(copies))
        unchanged = {}
        for copy, original in zip(copies, originals, strict=True):
            alike = isinstance(original, Individual) and copy == original
            if alike and copy.fitness.wvalues == original.fitness.wvalues:
                original.__dict__, unchanged[id(copy)] = vars(copy), original
        return [unchanged.get(id(one), one) for one in made]

    def _read_only(self, entry: Entry, operate: Callable[..., Any], given: tuple[Any, ...]) -> Any:
        seen = _individuals(one for items in given if is_list(items) for one in items)
        if entry.kind == "check":
            seen += _individuals(one for pair in given[-1] for one in pair)
        genes = list(map(list.copy, seen))
        made = operate(*given)
        if seen != genes:
            raise InputError(
                f"The {entry.kind} '{entry.name}' changed an individual that it was given, which "
                "may stand in other places too. Change a copy: copy.copy(individual)."
            )
        return self._listed(entry, made, len(given[-1]) if is_list(given[-1]) else given[-1])

    def _listed(self, entry: Entry, made: Any, count: int) -> list[Any]:
        fits, name = ITEMS.get(entry.kind, INDIVIDUALS)
        if entry.kind in RESIZING and _holds(made):
            count = len(made) or count
        if not (_holds(made, count) and all(map(fits, made))):
            _refuse(entry, made, f"a list of {count} {name}")
        if entry.kind not in ITEMS:
            for one in made:
                if not one.fitness.wvalues:
                    one[:] = self._checked(entry, one, "genes within search.chromosome.bounds")
            self._keep_scores(made)
        return list(made)

    def _keep_scores(self, individuals: Iterable[Individual]) -> None:
        """Or the loop would pay again for what the operator has priced."""
        for one in individuals if self.priced else ():
            if not one.fitness.wvalues and self._gene_check.is_plain(one) and self.priced:
                score = self.priced.get(self._chromosome.decode(one))
                if score is not None:
                    set_score(one, score)

    def _checked(self, entry: Entry, genes: Any, wanted: str) -> list[int]:
        if not self._gene_check.is_plain(genes) and (fault := self._gene_check.fault(genes)):
            raise InputError(
                f"The {entry.kind} '{entry.name}' returned a faulty individual: {fault}. "
                f"Return {wanted}."
            )
        return list(map(int, genes))


def _index(entry: Entry, made: Any, count: int) -> int:
    if isinstance(made, bool) or not isinstance(made, int | np.integer) or not 0 <= made < count:
        _refuse(entry, made, f"the index of an operator, from 0 to {count - 1}")
    return int(made)


def _individuals(items: Iterable[Any]) -> list[Individual]:
    return [one for one in items if isinstance(one, Individual)]


def _refuse(entry: Entry, made: Any, wanted: str) -> NoReturn:
    raise InputError(f"The {entry.kind} '{entry.name}' returned {made!r:.80}. Return {wanted}.")


def _holds(items: Any, count: int | None = None) -> bool:
    return is_list(items) and count in (None, len(items))
