"""The island model: several populations, which exchange individuals now and then."""

from copy import copy
from operator import attrgetter
from typing import Annotated, Any, Literal

from pydantic import Field

from tunnelopt import Individual, Search, kit, strategy
from tunnelopt.kit import Count

Population = list[Individual]
Topology = Literal["ring", "random", "complete"]


@strategy(frontier=True, nested={"island": "strategy"}, parallel=True)
def islands(
    search: Search,
    *,
    island: Any = "iga",
    islands: Annotated[int, Field(ge=1, le=1000)] = 4,
    interval: Count = 10,
    migrants: Annotated[int, Field(ge=0)] = 2,
    topology: Topology = "ring",
) -> None:
    """An island model of a loop algorithm, with migration. Workers share the islands.

    Parameters:
        island: An algorithm on the shared loop, with its settings.
        islands: How many.
        interval: Generations between migrations.
        migrants: How many individuals each island takes in.
        topology: Where they come from: the island before, a random other, or all others.
    """
    model = kit.Islands(search, island, islands)
    while True:
        model.evolve(interval)
        _migrate(search, model.populations, migrants, topology)


def _migrate(search: Search, populations: list[Population], count: int, topology: Topology) -> None:
    """Copies of the best of each island's sources replace its worst, but never its best."""
    for population in populations:
        _rank(search, population)
    emigrants = [population[:count] for population in populations]
    for index, population in enumerate(populations):
        # In a ring, the last of these is the neighbour.
        sources = emigrants[index + 1 :] + emigrants[:index]
        if sources and topology != "complete":
            sources = [sources[-1] if topology == "ring" else search.rng.choice(sources)]
        arriving = [copy(one) for source in sources for one in source]
        _rank(search, arriving)
        if arriving := arriving[: max(0, min(count, len(population) - 1))]:
            population[-len(arriving) :] = arriving
            search.tally("migrants", len(arriving))


def _rank(search: Search, population: Population) -> None:
    if search.wants_frontier:
        # No point of a frontier is better than another.
        search.rng.shuffle(population)
    else:
        population.sort(key=attrgetter("score"))
