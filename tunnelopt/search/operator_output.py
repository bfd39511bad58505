"""Checking what a stranger's operator returns, so that its slip is not a traceback in the loop."""

from collections.abc import Callable
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from tunnelopt.errors import InputError
from tunnelopt.plugins.registry import Entry
from tunnelopt.search.individual import Individual, clone
from tunnelopt.search.input_checks import is_list

if TYPE_CHECKING:
    from tunnelopt.search.search import Search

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


def guarded(search: "Search", entry: Entry, operate: Callable[..., Any], *given: Any) -> Any:
    if entry.kind in ("crossover", "mutation"):
        # Copies, since DEAP's operators work in place.
        made = operate(*map(clone, given))
        # A mutation may return its child bare or, as DEAP's do, in a tuple.
        children = made if len(given) == 2 or _holds(made, 1) else [made]
        wanted = (
            f"{len(given)} list(s) of {len(search.chromosome.bounds)} whole numbers within "
            "search.chromosome.bounds"
        )
        if _holds(children, len(given)):
            genes = [_checked(search, entry, child, wanted) for child in children]
            return genes if len(given) == 2 else genes[0]
    else:
        made, last = operate(*given), given[-1]
        count = len(last) if is_list(last) else last
        fits, name = ITEMS.get(entry.kind, INDIVIDUALS)
        if entry.kind in ("local_search", "replacement", "restart") and _holds(made):
            # These may change the population's size.
            count = len(made) or count
        if _holds(made, count) and all(map(fits, made)):
            for one in made if entry.kind not in ITEMS else ():
                if not one.fitness.wvalues:
                    one[:] = _checked(search, entry, one, "genes within search.chromosome.bounds")
            return list(made)
        wanted = f"a list of {count} {name}"
    raise InputError(f"The {entry.kind} '{entry.name}' returned {made!r:.80}. Return {wanted}.")


def _checked(search: "Search", entry: Entry, genes: Any, wanted: str) -> list[int]:
    if not search.gene_check.is_plain(genes) and (fault := search.gene_check.fault(genes)):
        raise InputError(
            f"The {entry.kind} '{entry.name}' returned a faulty individual: {fault}. "
            f"Return {wanted}."
        )
    return list(map(int, genes))


def _holds(items: Any, count: int | None = None) -> bool:
    return is_list(items) and count in (None, len(items))
