"""The one evolutionary loop. An algorithm is a choice of operators for its slots."""

import sys
from collections.abc import Mapping
from typing import Annotated, Any

from deap.base import Toolbox
from pydantic import Field

from tunnelopt.common.limits import MAX_POPULATION
from tunnelopt.errors import raise_any, suggest
from tunnelopt.plugins.decorators import register
from tunnelopt.plugins.registry import DEFAULT_LIMITS, Entry
from tunnelopt.plugins.settings import SLOTS
from tunnelopt.search.individual import Individual
from tunnelopt.search.search import Search
from tunnelopt.search.toolbox import build_toolbox

PopulationSize = Annotated[int, Field(ge=2, le=MAX_POPULATION)]
Population = list[Individual]

PLAIN_GA: dict[str, Any] = {
    "start": "random",
    "selection": "roulette",
    "crossover": "segmented",
    "crossover_probability": 0.9,
    "crossover_check": "none",
    "mutation": "redraw",
    "mutation_probability": 0.1,
    "mutation_check": "none",
    "local_search": "none",
    "replacement": "elitist",
    "restart": "none",
}


def evolve(search: Search, *, population: PopulationSize = 100, **operators: Any) -> None:
    # Individuals are never changed in place, so one may stand in several places uncopied.
    toolbox = build_toolbox(search, operators)
    parents = with_starts(search, toolbox.population(population))
    for _ in search.generations():
        # Shuffled, to pair them at random. Sorting does it quicker than shuffle.
        offspring = sorted(toolbox.select(parents, population), key=lambda _: search.rng.random())
        cross(search, toolbox, parents, offspring)
        mutate(search, toolbox, parents, offspring)
        search.evaluate(offspring)
        if toolbox.local_search:
            offspring = toolbox.local_search(offspring)
            search.evaluate(offspring)
        parents = toolbox.replacement(parents, offspring)
        if toolbox.restart:
            search.evaluate(parents)
            parents = toolbox.restart(parents)
        search.evaluate(parents)


def with_starts(search: Search, population: Population) -> Population:
    """The population, evaluated, with the plans that the run starts from in its first places."""
    given = [search.encode(plan) for plan in search.starts[: len(population)]]
    population = given + population[len(given) :]
    search.evaluate(population)
    return population


def cross(search: Search, toolbox: Toolbox, parents: Population, offspring: Population) -> None:
    """Try crossover on neighbouring pairs, each with its higher probability."""
    chances, draw, mate = toolbox.crossover_probability(offspring), search.rng.random, toolbox.mate
    children: dict[int, Individual] = {}
    for first in range(0, len(offspring) - 1, 2):
        second = first + 1
        chance = draw()
        if chance < chances[first] or chance < chances[second]:
            children[first], children[second] = mate(offspring[first], offspring[second])
    _admit(search, toolbox.crossover_check, parents, offspring, children)


def mutate(search: Search, toolbox: Toolbox, parents: Population, offspring: Population) -> None:
    """Try mutation on as many random individuals as the population holds."""
    chances, draw, size = toolbox.mutation_probability(offspring), search.rng.random, len(offspring)
    children: dict[int, Individual] = {}
    for _ in range(size):
        index = int(draw() * size)
        if draw() < chances[index]:
            if index in children:
                _admit(search, toolbox.mutation_check, parents, offspring, children)
                children = {}
            (children[index],) = toolbox.mutate(offspring[index])
    _admit(search, toolbox.mutation_check, parents, offspring, children)


def _admit(
    search: Search,
    check: Any,
    parents: Population,
    offspring: Population,
    children: dict[int, Individual],
) -> None:
    """Put each child that passes the check in its parent's place."""
    if check and children:
        search.evaluate([*offspring, *children.values()])
        passed = check(parents, [(offspring[index], child) for index, child in children.items()])
        children = {i: child for (i, child), ok in zip(children.items(), passed, strict=True) if ok}
    for index, child in children.items():
        offspring[index] = child


def loop_strategy(
    name: str,
    summary: str,
    *,
    population: int = 100,
    limits: Mapping[str, float] = DEFAULT_LIMITS,
    frontier: bool = False,
    **operators: Any,
) -> None:
    """Register an algorithm on the shared loop. Slots left out are those of a plain GA."""
    raise_any(
        f"The loop has no slot '{slot}'. {suggest(slot, SLOTS)}"
        for slot in operators
        if slot not in SLOTS
    )
    caller = sys._getframe(1).f_globals["__name__"]
    register(
        Entry(
            "strategy",
            name,
            evolve,
            summary,
            caller,
            operators=PLAIN_GA | operators,
            defaults={"population": population},
            limits=limits,
            frontier=frontier,
        )
    )
