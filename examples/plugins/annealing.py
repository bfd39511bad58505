"""A strategy. Try: --plugin annealing.py --algorithm annealing"""

from math import exp

from tunnelopt import Individual, Search, strategy


@strategy()
def annealing(search: Search, *, heat: float = 0.01) -> None:
    """Simulated annealing on the genes."""
    rng, bounds = search.rng, search.chromosome.bounds
    current = search.encode(search.starts[0]) if search.starts else search.chromosome.random(rng)
    for _ in search.generations():
        near = Individual(current)
        for index in rng.sample(range(len(bounds)), rng.randint(1, 2)):
            near[index] = rng.randint(*bounds[index])
        search.evaluate([current, near])
        now, then = current.score, near.score
        worse = then.violation - now.violation or then.objective / now.objective - 1
        if worse <= 0 or rng.random() < exp(-worse / (heat * (1.001 - search.progress))):
            current = near
