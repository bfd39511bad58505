"""Improving each offspring by small moves. All climb in step, so that workers share each batch."""

from collections.abc import Callable

from tunnelopt import Individual, Score, Search, kit, operator
from tunnelopt.kit import Amount, Count, Goal

Population = list[Individual]


@operator("local_search")
def none(search: Search, population: Population) -> Population:
    """No local search."""
    return population


@operator("local_search")
def climb(search: Search, population: Population, *, steps: Count = 30) -> Population:
    """Shift breakthroughs and adits, change modes and rebalance; keep what is no worse."""
    return _climb(search, population, steps, lambda new, old, first: new <= old)


@operator("local_search")
def climb_hastily(search: Search, population: Population, *, steps: Count = 20) -> Population:
    """The same, but a move that cannot keep the plan's pace is seldom priced."""
    return _climb(search, population, steps, lambda new, old, first: new <= old, hasty=True)


@operator("local_search")
def climb_frontier(search: Search, population: Population, *, steps: Count = 15) -> Population:
    """The same moves, kept when they save money and add no time, or reach the known frontier."""
    front, hasty = search.evaluator.front, not search.problem.beyond_model

    def better(new: Score, old: Score, first: Score) -> bool:
        if new.breach or old.breach:
            return new.breach <= old.breach
        if front is not None and new.cost <= front.cost_by(new.duration_days):
            return True
        return new.cost <= old.cost and new.duration_days <= first.duration_days

    return _climb(search, population, steps, better, free=True, hasty=hasty)


@operator("local_search")
def anneal(
    search: Search, population: Population, *, steps: Count = 500, temperature: Amount = 0.001
) -> Population:
    """The same moves in compiled code. Each individual keeps where it ends, if that is no worse.

    Parameters:
        steps: The plans priced for each individual.
        temperature: A share of the cost of one face. With 0, no step is for the worse.
    """
    if not population:
        return population
    search.evaluate(population)
    # On a frontier, each looks for a cheaper plan that takes no longer than itself.
    goals = [Goal(one.score.duration_days) for one in population if search.wants_frontier]
    plans = [search.decode(one) for one in population]
    walked = kit.Annealer.of(search).walk(plans, steps, temperature, goals=goals)
    return [
        search.encode(new.plan, new.score) if new.score <= old.score else old
        for old, new in zip(population, walked, strict=True)
    ]


def _climb(
    search: Search,
    population: Population,
    steps: int,
    better: Callable[[Score, Score, Score], bool],
    *,
    free: bool = False,
    hasty: bool = False,
) -> Population:
    moves = kit.Moves.of(search)
    current = [(search.decode(individual), individual.score) for individual in population]
    for _ in range(steps):
        tried = [moves.step(plan, score, free=free, hasty=hasty) for plan, score in current]
        for index, (plan, score) in enumerate(zip(tried, search.score(tried), strict=True)):
            if better(score, current[index][1], population[index].score):
                current[index] = (plan, score)
    return [search.encode(plan, score) for plan, score in current]
