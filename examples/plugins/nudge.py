"""An operator. Try: --plugin nudge.py --algorithm ga --set mutation=nudge"""

from tunnelopt import Individual, Search, operator


@operator("mutation")
def nudge(search: Search, parent: Individual, *, reach: int = 3) -> list[int]:
    """Move one gene by a few steps."""
    genes = list(parent)
    index = search.rng.randrange(len(genes))
    low, high = search.chromosome.bounds[index]
    genes[index] = min(high, max(low, genes[index] + search.rng.randint(-reach, reach)))
    return genes
