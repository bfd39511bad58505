"""A configured algorithm as a DEAP toolbox, with DEAP's names and calling conventions."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from deap.base import Toolbox

from tunnelopt.errors import InputError
from tunnelopt.search.context import Search
from tunnelopt.search.individual import Individual, clone
from tunnelopt.search.registry import lookup
from tunnelopt.search.settings import SLOTS

OPTIONAL_SLOTS = ("crossover_check", "mutation_check", "local_search", "restart")


def build_toolbox(search: Search, operators: Mapping[str, Mapping[str, Any]]) -> Toolbox:
    toolbox = Toolbox()
    for slot, kind in SLOTS.items():
        parameters = dict(operators[slot])
        entry = lookup(parameters.pop("name"), kind)
        if slot in OPTIONAL_SLOTS and entry.name == "none":
            # The loop then skips the step, and the evaluations that a check would need.
            setattr(toolbox, slot, None)
        else:
            function = partial(entry.function, search, **parameters)
            if kind in ("crossover", "mutation") and not entry.module.startswith("tunnelopt."):
                function = partial(_checked, search, entry.name, function)
            setattr(toolbox, slot, function)
    crossover, mutation = toolbox.crossover, toolbox.mutation

    def mate(first: Individual, second: Individual) -> tuple[Individual, Individual]:
        one, other = crossover(first, second)
        return Individual(one), Individual(other)

    def evaluate(individual: Individual) -> tuple[float, float]:
        individual.score = search.score([search.decode(individual)])[0]
        return individual.score[:2]

    toolbox.register("individual", search.chromosome.random, search.rng)
    toolbox.register("population", lambda n: toolbox.start(n))
    toolbox.register("select", lambda population, k: toolbox.selection(population, k))
    toolbox.register("mate", mate)
    toolbox.register("mutate", lambda individual: (Individual(mutation(individual)),))
    toolbox.register("evaluate", evaluate)
    toolbox.register("clone", clone)
    toolbox.register("decode", search.decode)
    return toolbox


def _checked(search: Search, name: str, vary: Callable[..., Any], *parents: Individual) -> Any:
    """A stranger's operator gets copies, as DEAP's work in place, and its genes are checked."""
    made = vary(*map(clone, parents))
    children = [made] if len(parents) == 1 else made
    if not _holds(children, len(parents)) or not all(is_valid(search, c) for c in children):
        raise InputError(
            f"The operator '{name}' returned {made!r:.80}. Return {len(parents)} list(s) of "
            f"{len(search.chromosome.bounds)} whole numbers within search.chromosome.bounds."
        )
    return made


def is_valid(search: Search, genes: Any) -> bool:
    bounds = search.chromosome.bounds
    return _holds(genes, len(bounds)) and all(
        hasattr(gene, "__index__") and low <= gene <= high
        for gene, (low, high) in zip(genes, bounds, strict=True)
    )


def _holds(items: Any, count: int) -> bool:
    return isinstance(items, Sequence) and len(items) == count
