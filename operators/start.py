"""The first population."""

from tunnelopt import Individual, Search, kit, operator
from tunnelopt.kit import Count


@operator("start")
def random(search: Search, size: int, *, attempts: Count = 10) -> list[Individual]:
    """Random genes, drawn again while nobody meets the limits, at most `attempts` times.

    Parameters:
        attempts: How many whole populations may be drawn.
    """
    draws: list[Individual] = []
    for _ in range(attempts):
        population = [search.chromosome.random(search.rng) for _ in range(size)]
        search.evaluate(population)
        draws = min(
            draws or population, population, key=lambda draw: min(one.score for one in draw)
        )
        if any(not individual.score.violation for individual in draws):
            break
    return draws


@operator("start")
def balanced(search: Search, size: int) -> list[Individual]:
    """Plans with any number of adits, spread out, whose faces finish together."""
    moves = kit.Moves.of(search)
    return [search.encode(moves.fresh()) for _ in range(size)]
