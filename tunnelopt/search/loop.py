"""The one evolutionary loop. An algorithm is a choice of operators for its slots."""

import sys
from collections.abc import Mapping
from functools import partial
from itertools import compress
from math import floor
from operator import attrgetter
from random import Random
from types import SimpleNamespace
from typing import Annotated, Any, Literal

from pydantic import Field

from tunnelopt.common.limits import MAX_POPULATION
from tunnelopt.errors import InputError, raise_any, suggest
from tunnelopt.plugins.decorators import register
from tunnelopt.plugins.loading import lookup
from tunnelopt.plugins.registry import DEFAULT_LIMITS, Entry
from tunnelopt.plugins.settings import SLOTS
from tunnelopt.search.individual import Individual, individuals_of, inherit_attributes
from tunnelopt.search.search import Search

PopulationSize = Annotated[int, Field(ge=2, le=MAX_POPULATION)]
Population = list[Individual]
Genes = list[int]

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
OPTIONAL_SLOTS = ("crossover_check", "mutation_check", "local_search", "restart")
Slots = SimpleNamespace
"""Each slot's operator, bound to a search and to its parameters."""


def slots_of(search: Search, operators: Mapping[str, Mapping[str, Any]]) -> Slots:
    """Bind each slot's operator. An optional slot that is "none" holds None."""
    slots = Slots()
    for slot in SLOTS:
        # With None the loop skips the step, and the evaluations that a check would need.
        skipped = slot in OPTIONAL_SLOTS and operators[slot]["name"] == "none"
        setattr(slots, slot, None if skipped else search.bind(slot, operators[slot]))
    return slots


def evolve(
    search: Search,
    *,
    population: PopulationSize = 100,
    offspring: PopulationSize | None = None,
    pairing: Literal["once", "random"] = "once",
    **operators: Any,
) -> None:
    """Run generations until a limit is reached.

    Parameters:
        search: The run.
        population: The size of the first population. Operators may change it.
        offspring: How many are selected to be varied. By default, the population's size.
            With it, a built-in replacement keeps `population` individuals.
        pairing: Whether each is paired "once" for crossover, or pairs are drawn at "random".
        operators: The choice for each slot.
    """
    # Individuals are never changed in place, so one may stand in several places uncopied.
    slots, recorder = slots_of(search, operators), search.recorder
    cross = cross_neighbours if pairing == "once" else cross_random_pairs
    # A plug-in's replacement sets the size itself.
    is_fixed = offspring and lookup(operators["replacement"]["name"], "replacement").built_in
    generations = search.generations()
    if recorder:
        recorder.on_shared_loop()
    search.population = parents = search.first_population(population, slots.start)
    for _ in generations:
        children = shuffled(slots.selection(parents, offspring or len(parents)), search.rng)
        cross(search, slots, parents, children)
        mutate(search, slots, parents, children)
        search.evaluate(children)
        if slots.local_search:
            children = improve(search, slots, children)
        survivors = slots.replacement(parents, children)
        parents = resized(survivors, parents, population) if is_fixed else survivors
        if slots.restart:
            search.evaluate(parents)
            before, parents = list(parents), slots.restart(parents)
            if recorder:
                recorder.restarted(before, parents)
        if len(parents) > MAX_POPULATION:
            raise InputError(
                f"The operators grew the population to {len(parents):,}. Keep it within "
                f"{MAX_POPULATION:,}, or fix the number bred with the setting 'offspring'."
            )
        search.evaluate(parents)
        search.population = parents


def resized(survivors: Population, parents: Population, size: int) -> Population:
    """Too many are cut to the best, and too few are filled up with the best of the parents."""
    if len(survivors) == size:
        return survivors
    kept, by_fitness = set(map(id, survivors)), attrgetter("fitness.wvalues")
    spare = sorted((one for one in parents if id(one) not in kept), key=by_fitness, reverse=True)
    return (sorted(survivors, key=by_fitness, reverse=True) + spare + parents)[:size]


def shuffled(population: Population, rng: Random) -> Population:
    """To pair them at random. Sorting does it quicker than shuffle."""
    draw = rng.random
    keys = iter([draw() for _ in population])
    return sorted(population, key=partial(next, keys))


def cross_neighbours(
    search: Search, slots: Slots, parents: Population, offspring: Population
) -> None:
    """Try crossover on neighbouring pairs, each with its higher probability."""
    chances, draw, mate = slots.crossover_probability(offspring), search.rng.random, slots.crossover
    if search.recorder:
        search.recorder.chances("crossover", chances)
    children: dict[int, Genes] = {}
    for first in range(0, len(offspring) - 1, 2):
        second = first + 1
        chance = draw()
        if chance < chances[first] or chance < chances[second]:
            children[first], children[second] = mate(offspring[first], offspring[second])
    _admit(search, "crossover", slots.crossover_check, parents, offspring, children)


def cross_random_pairs(
    search: Search, slots: Slots, parents: Population, offspring: Population
) -> None:
    """The paper's way: draw one pair for every two individuals. Some cross twice, some never."""
    chances, rng, size = slots.crossover_probability(offspring), search.rng, len(offspring)
    if search.recorder:
        search.recorder.chances("crossover", chances)
    children: dict[int, Genes] = {}
    for _ in range(size // 2):
        first, second = rng.sample(range(size), 2)
        if rng.random() < max(chances[first], chances[second]):
            if first in children or second in children:
                _admit(search, "crossover", slots.crossover_check, parents, offspring, children)
                children = {}
            children[first], children[second] = slots.crossover(offspring[first], offspring[second])
    _admit(search, "crossover", slots.crossover_check, parents, offspring, children)


def mutate(search: Search, slots: Slots, parents: Population, offspring: Population) -> None:
    """Try mutation on as many random individuals as the population holds."""
    chances, draw, size = slots.mutation_probability(offspring), search.rng.random, len(offspring)
    if search.recorder:
        search.recorder.chances("mutation", chances)
    children: dict[int, Genes] = {}
    for _ in range(size):
        index = floor(draw() * size)
        if draw() < chances[index]:
            if index in children:
                _admit(search, "mutation", slots.mutation_check, parents, offspring, children)
                children = {}
            children[index] = slots.mutation(offspring[index])
    _admit(search, "mutation", slots.mutation_check, parents, offspring, children)


def improve(search: Search, slots: Slots, offspring: Population) -> Population:
    """Apply the local search, whose results are taken to be in the order of their originals."""
    improved: Population = slots.local_search(offspring)
    search.evaluate(improved)
    pairs = list(zip(offspring, improved, strict=False))
    if search.checks_input and len(improved) == len(offspring):
        for original, result in pairs:
            inherit_attributes(result, original)
    if search.recorder:
        search.recorder.varied("local_search", len(offspring), pairs)
    return improved


def _admit(
    search: Search,
    step: str,
    check: Any,
    parents: Population,
    offspring: Population,
    genes: dict[int, Genes],
) -> None:
    """Put each child that passes the check in its parent's place."""
    children = list(zip(genes, individuals_of(genes.values()), strict=True))
    if search.checks_input:
        for index, child in children:
            inherit_attributes(child, offspring[index])
    if check and children:
        search.evaluate(offspring + [child for _, child in children])
        passed = check(parents, [(offspring[index], child) for index, child in children])
        children = list(compress(children, passed))
    if search.recorder:
        search.recorder.varied(step, len(genes), [(offspring[i], child) for i, child in children])
    for index, child in children:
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
    """Register an algorithm on the shared loop.

    Parameters:
        name: What `algorithm` calls it.
        summary: A line for `tunnelopt list`.
        population: Its default size.
        limits: They apply when the user gives no budget.
        frontier: Whether it can trace the time-cost curve.
        operators: The default choice for each slot. Those left out are a plain GA's.
    """
    raise_any(
        f"The loop has no slot '{slot}'. {suggest(slot, SLOTS)}"
        for slot in operators
        if slot not in SLOTS
    )
    caller = sys._getframe(1)
    register(
        Entry(
            "strategy",
            name,
            evolve,
            summary,
            caller.f_globals.get("__name__", "__main__"),
            operators=PLAIN_GA | operators,
            defaults={"population": population},
            limits=limits,
            frontier=frontier,
        ),
        caller.f_lineno,
    )
