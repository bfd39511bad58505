"""One parent in, one child's genes out."""

from collections.abc import Callable
from typing import Annotated

from pydantic import Field

from tunnelopt import Individual, Search, kit, operator


@operator("mutation")
def redraw(search: Search, parent: Individual) -> list[int]:
    """The paper's: one gene of each segment is drawn anew, a cut point unlike the others."""
    bits, chromosome, cuts = search.rng.getrandbits, search.chromosome, search.tunnel.units - 1
    genes = list(parent)
    taken = set(genes[: chromosome.points])
    if 0 < len(taken) < cuts:
        while (point := 1 + _below(cuts, bits)) in taken:
            pass
        genes[_below(chromosome.points, bits)] = point
    for start, stop in chromosome.tail_spans:
        index = start + _below(stop - start, bits)
        genes[index] = _below(chromosome.bounds[index][1] + 1, bits)
    return genes


def _below(count: int, bits: Callable[[int], int]) -> int:
    """The draw that `randrange(count)` makes, in half its time."""
    width = count.bit_length()
    while (drawn := bits(width)) >= count:
        pass
    return drawn


@operator("mutation")
def reshape(
    search: Search, parent: Individual, *, moves: Annotated[int, Field(ge=1, le=1000)] = 1
) -> list[int]:
    """Add, drop or move adits and faces, then refit the plan to its duration.

    Parameters:
        moves: How many such changes.
    """
    search.evaluate([parent])
    plan = search.decode(parent)
    for _ in range(moves):
        plan = kit.Moves.of(search).leap(plan, parent.score)
    return search.encode(plan)
