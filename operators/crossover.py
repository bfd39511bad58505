"""Two parents in, two children's genes out."""

from math import floor

from tunnelopt import Individual, Search, operator

from .moves import Moves

Genes = list[int]
_in_order = dict.fromkeys


@operator("crossover")
def segmented(search: Search, first: Individual, second: Individual) -> tuple[Genes, Genes]:
    """The paper's: order-preserving on the cut points, one-point on each other segment."""
    draw, points = search.rng.random, search.chromosome.points
    one, other = list.copy(first), list.copy(second)
    if points:
        position = 1 + floor(draw() * (points - 1))
        own, theirs = one[:points], other[:points]
        if own != theirs:
            one[:points] = _keep_and_fill(own, theirs, position)
            other[:points] = _keep_and_fill(theirs, own, position)
    for low, high in search.chromosome.tail_spans:
        cut = low + 1 + floor(draw() * (high - low - 1))
        one[cut:high], other[cut:high] = other[cut:high], one[cut:high]
    return one, other


def _keep_and_fill(keep: Genes, fill: Genes, position: int) -> Genes:
    genes, count = [*_in_order(keep[:position] + fill)], len(keep)
    # It falls short only if another operator left repeated points in the parents.
    return genes[:count] if len(genes) >= count else genes + keep[len(genes) :]


@operator("crossover")
def splice(search: Search, first: Individual, second: Individual) -> tuple[Genes, Genes]:
    """One parent's faces up to a chainage and the other's beyond it, refitted at the joint."""
    search.evaluate([first, second])
    moves = Moves.of(search)
    one, other = search.decode(first), search.decode(second)
    return (
        search.encode(moves.splice(one, other, first.score)),
        search.encode(moves.splice(other, one, second.score)),
    )
