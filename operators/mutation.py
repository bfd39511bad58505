"""One parent in, one child's genes out."""

from typing import Annotated

from pydantic import Field

from tunnelopt import Individual, Search, operator

from .moves import Moves


@operator("mutation")
def redraw(search: Search, parent: Individual) -> list[int]:
    """The paper's: one gene of each segment is drawn anew, a cut point unlike the others."""
    rng, chromosome = search.rng, search.chromosome
    genes = list(parent)
    taken = set(genes[: chromosome.points])
    if 0 < len(taken) < search.tunnel.units - 1:
        while (point := rng.randrange(1, search.tunnel.units)) in taken:
            pass
        genes[rng.randrange(chromosome.points)] = point
    for segment in chromosome.segments[1:]:
        if segment.stop > segment.start:
            index = rng.randrange(segment.start, segment.stop)
            genes[index] = rng.randint(*chromosome.bounds[index])
    return genes


@operator("mutation")
def reshape(
    search: Search, parent: Individual, *, moves: Annotated[int, Field(ge=1, le=1000)] = 1
) -> list[int]:
    """Add, drop or move adits and faces, then refit the plan to its duration."""
    search.evaluate([parent])
    plan = search.decode(parent)
    for _ in range(moves):
        plan = Moves.of(search).leap(plan, parent.score)
    return search.encode(plan)
