"""Single-solution searches on the common moves: simulated annealing and iterated local search."""

from collections.abc import Callable
from math import log
from typing import Any

from tunnelopt import Plan, Score, Search, strategy
from tunnelopt.kit import Amount, Count, Positive

STEPS_A_GENERATION = 100
Solution = tuple[Score, Plan]


@strategy(nested={"move": "move"})
def sa(
    search: Search,
    *,
    move: Any = "step",
    start_temperature: Positive = 0.03,
    end_temperature: Positive = 0.0003,
) -> None:
    """Simulated annealing, cooled geometrically. A temperature is a share of the cost.

    Parameters:
        move: The operator that proposes a neighbour.
        start_temperature: At the start of the run or the stage.
        end_temperature: At its end.
    """
    generations, neighbour = search.generations(), _neighbours(search, move)
    current = _first(search)
    for _ in generations:
        temperature = start_temperature * (end_temperature / start_temperature) ** search.progress
        search.record("temperature", temperature)
        for _ in range(STEPS_A_GENERATION):
            candidate = neighbour(current)
            if _is_within(candidate[0], current[0], -temperature * log(1 - search.rng.random())):
                current = candidate
        _show(search, current)


@strategy(nested={"move": "move", "perturbation": "move"})
def ils(
    search: Search,
    *,
    move: Any = "step",
    perturbation: Any = "leap",
    strength: Count = 2,
    failures: Count = 60,
    tolerance: Amount = 0.003,
) -> None:
    """Iterated local search: perturb, descend, and go on from there if it is near the best.

    Parameters:
        move: The operator of the descent.
        perturbation: The operator that leaves a local optimum.
        strength: The most perturbations before a descent.
        failures: So many moves in a row with no gain end a descent.
        tolerance: The share by which an accepted plan may be worse than the best.
    """
    generations = search.generations()
    neighbour, perturbed = _neighbours(search, move), _neighbours(search, perturbation)
    current = best = _first(search)
    for _ in generations:
        candidate = current
        for _ in range(search.rng.randint(1, strength)):
            candidate = perturbed(candidate)
        candidate = _descend(candidate, neighbour, failures)
        if _is_within(candidate[0], best[0], tolerance):
            current, best = candidate, min(best, candidate)
            _show(search, current)


def _descend(
    current: Solution, neighbour: Callable[[Solution], Solution], failures: int
) -> Solution:
    """First improvement, until so many moves in a row have failed."""
    failed = 0
    while failed < failures:
        candidate = neighbour(current)
        failed = 0 if candidate[0] < current[0] else failed + 1
        if candidate[0] <= current[0]:
            current = candidate
    return current


def _neighbours(search: Search, choice: Any) -> Callable[[Solution], Solution]:
    move = search.bind("move", choice)

    def neighbour(solution: Solution) -> Solution:
        plan = move(solution[1], solution[0])
        return search.score([plan])[0], plan

    return neighbour


def _first(search: Search) -> Solution:
    """The best that the stage was handed or the run starts from, or else a new plan."""
    search.population = (first,) = search.first_population(1, search.bind("start", "balanced"))
    return first.score, search.decode(first)


def _show(search: Search, solution: Solution) -> None:
    """As the population, for the logbook and for the next stage."""
    search.population = [search.encode(solution[1], solution[0])]


def _is_within(new: Score, old: Score, share: float) -> bool:
    """Whether `new` is at most that share worse. A violation is a share already."""
    if old.violation:
        return new.violation <= old.violation + share
    return not new.violation and new.objective <= old.objective * (1 + share)
