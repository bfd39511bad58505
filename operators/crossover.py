"""Two parents in, two children's genes out."""

from math import floor

from tunnelopt import Individual, Search, kit, operator

Genes = list[int]


@operator("crossover")
def segmented(search: Search, first: Individual, second: Individual) -> tuple[Genes, Genes]:
    """The paper's: order-preserving on the cut points, one-point on each other segment."""
    draw, chromosome = search.rng.random, search.chromosome
    one, other = list.copy(first), list.copy(second)
    if points := chromosome.points:
        position, head = 1 + floor(draw() * (points - 1)), chromosome.segments[0]
        own, theirs = one[head], other[head]
        if own != theirs:
            one[head] = _keep_and_fill(own, theirs, position)
            other[head] = _keep_and_fill(theirs, own, position)
    for parts in chromosome.crossings:
        part = parts[floor(draw() * len(parts))]
        own, theirs = one[part], other[part]
        if own != theirs:
            one[part], other[part] = theirs, own
    return one, other


def _keep_and_fill(keep: Genes, fill: Genes, position: int) -> Genes:
    genes = keep[:position]
    if genes == fill[:position] and len({*fill}) == len(fill):
        return fill
    genes, count = [*dict.fromkeys(genes + fill)], len(keep)
    # It falls short only if another operator left repeated points in the parents.
    return genes[:count] if len(genes) >= count else genes + keep[len(genes) :]


@operator("crossover")
def splice(search: Search, first: Individual, second: Individual) -> tuple[Genes, Genes]:
    """One parent's faces up to a chainage and the other's beyond it, refitted where they join."""
    search.evaluate([first, second])
    moves = kit.Moves.of(search)
    one, other = search.decode(first), search.decode(second)
    return (
        search.encode(moves.splice(one, other, first.score)),
        search.encode(moves.splice(other, one, second.score)),
    )
