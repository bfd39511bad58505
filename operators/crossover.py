"""Two parents in, two children's genes out."""

from tunnelopt import Individual, Search, operator

from .moves import Moves

Genes = list[int]


@operator("crossover")
def segmented(search: Search, first: Individual, second: Individual) -> tuple[Genes, Genes]:
    """The paper's: order-preserving on the cut points, one-point on each other segment."""
    draw, points = search.rng.random, search.chromosome.points
    position = 1 + int(draw() * (points - 1)) if points else 0
    one, other = first[:points], second[:points]
    if one != other:
        one, other = _keep_and_fill(one, other, position), _keep_and_fill(other, one, position)
    for segment in search.chromosome.segments[1:]:
        low, high = segment.start, segment.stop
        if high > low:
            cut = low + 1 + int(draw() * (high - low - 1))
            one += first[low:cut] + second[cut:high]
            other += second[low:cut] + first[cut:high]
    return one, other


def _keep_and_fill(keep: Genes, fill: Genes, position: int) -> Genes:
    genes = list(dict.fromkeys(keep[:position] + fill))[: len(keep)]
    # It falls short only if another operator left repeated points in the parents.
    return genes + keep[len(genes) :]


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
