"""A configured algorithm as a DEAP toolbox, with DEAP's names and calling conventions."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from deap.base import Toolbox

from tunnelopt.plugins.loading import lookup
from tunnelopt.plugins.settings import SLOTS
from tunnelopt.search.individual import Individual, clone
from tunnelopt.search.operator_output import guarded
from tunnelopt.search.search import Search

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
            if not entry.module.startswith("tunnelopt."):
                function = partial(guarded, search, entry, function)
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
