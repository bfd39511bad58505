"""A new operator: non-uniform mutation, whose steps shrink as the run goes on."""

from tunnelopt import Individual, Search, operator
from tunnelopt.kit import Count, Share


@operator("mutation")
def creep(search: Search, parent: Individual, *, genes: Count = 2, width: Share = 0.2) -> list[int]:
    """Move some genes by a normal step, at first `width` of their range and at last one."""
    child = list(parent)
    for index in search.rng.choices(range(len(child)), k=genes):
        low, high = search.chromosome.bounds[index]
        step = round(search.rng.gauss(0, 1 + width * (high - low) * (1 - search.progress)))
        child[index] = min(high, max(low, child[index] + step))
    # A column of runs.csv: how often the operator wastes its turn.
    search.tally("creep.unchanged", child == list(parent))
    return child
