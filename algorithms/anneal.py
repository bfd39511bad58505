"""The compiled search: population annealing on the common moves."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import accumulate
from math import exp, inf
from typing import Annotated

from pydantic import Field

from tunnelopt import Plan, Score, Search, kit, strategy
from tunnelopt.kit import Goal, Positive

# The default number of evaluations is so many for each face beyond two, within these limits.
PER_FACE, LEAST, MOST = 55_000, 40_000, 1_200_000
THROUGH_THE_EVALUATOR = 30_000
FIRST_LOOK, GENERATIONS = 2_000, 40
SMALL_GENERATION, LARGE_GENERATION = 500, 20_000
STEPS_PER_FACE, LARGEST_POPULATION = 1_500, 128
"""Each plan of the population should get so many steps for each of its faces."""
PRICED_A_SECOND = 400_000
"""About, for sizing the population of a run that is limited by time."""
LEAST_PENALTY, MOST_PENALTY = 0.5, 1e3
MERGED, BEST_RETURNS = 0.6, 0.8
"""Shares of a cooling, after which the starts and then the best plan so far compete with all."""
ROUNDS, LEAST_ROUND, LAST_ROUND = 5, 3_000, 0.15
"""The most coolings apart; the fewest evaluations in one, for each face; the share of the last."""
DEADLINES, FRONTIER_FACTOR, ENDS, POLISH = 14, 3, 0.1, 0.15
"""A frontier's coolings; its evaluations in solves; the share of each end, and of the last pass."""


@strategy(frontier=True, limits={"evaluations": LEAST})
def anneal(
    search: Search,
    *,
    population: Annotated[int, Field(ge=1, le=10_000)] | None = None,
    start_temperature: Positive = 0.03,
    end_temperature: Positive = 0.002,
) -> None:
    """Population annealing in compiled code: the best search where faces wait.

    Parameters:
        population: The plans that cool together. By default it grows with the budget.
        start_temperature: A share of the cost of one face.
        end_temperature: The same, at the end of the run or the stage.
    """
    generations, annealer = search.generations(), kit.Annealer.of(search)
    starts = list(dict.fromkeys(search.starts))
    look = min(FIRST_LOOK, search.evaluator.remaining.get("evaluations", inf) / 20)
    look /= 20 if search.problem.beyond_model else 1
    annealer.walk([*starts[:1], kit.Moves.of(search).fresh()], 1 + int(look / 2), start_temperature)

    faces = len(search.evaluator.best[1])
    usual = max(LEAST, min(MOST, PER_FACE * (faces - 2)))
    usual = THROUGH_THE_EVALUATOR if search.problem.beyond_model else usual
    usual *= FRONTIER_FACTOR if search.wants_frontier else 1
    search.default_limits(evaluations=usual, patience=None)
    left = search.evaluator.remaining
    budgets = [left[name] * PRICED_A_SECOND for name in left.keys() & {"seconds", "cpu_seconds"}]
    budget = min([*budgets, left.get("evaluations", inf if budgets else usual)])
    size = min(budget, usual) if search.problem.beyond_model else budget
    cooling = _Cooling(search, generations, population, start_temperature, end_temperature, size)
    try:
        if search.wants_frontier:
            _trace_frontier(search, cooling)
        else:
            _find_best(search, cooling, starts)
    finally:
        _show(search, cooling.latest)


@dataclass
class _Cooling:
    search: Search
    generations: Iterator[int]
    population: int | None
    hottest: float
    coldest: float
    budget: float
    """About the evaluations of the whole stage."""
    latest: list[tuple[Score, Plan]] = field(default_factory=list)

    def keep(self, population: list[tuple[Score, Plan]]) -> None:
        self.latest = population
        if self.search.recorder:
            _show(self.search, population)

    def run(
        self,
        goal: Goal,
        starts: list[Plan],
        until: float,
        best: Callable[[], Plan] | None,
        only_starts: bool = False,
    ) -> None:
        """Cool a population for a goal, until the search's progress is `until`.

        `best` gives a plan that joins it near the end.
        """
        search, annealer = self.search, kit.Annealer.of(self.search)
        begun = search.progress
        span = max(min(until, 1.0) - begun, 1e-9)
        budget = self.budget * span
        size = self.population or _population_for(budget, len(search.evaluator.best[1]))
        size = max(1, int(min(size, search.evaluator.remaining.get("evaluations", inf))))
        size = max(size, len(starts)) if only_starts else size
        plans = (starts * size)[:size] if only_starts else starts[: (size + 2) // 3]
        given = len(plans)
        plans += [kit.Moves.of(search).fresh() for _ in range(size - len(plans))]
        steps = _steps(budget, size)
        penalty, temperature, has_best = LEAST_PENALTY, self.hottest, False
        for _ in self.generations:
            walked = annealer.walk(plans, steps, temperature, penalty=penalty, goals=[goal] * size)
            search.record("temperature", temperature)
            self.keep([(one.score, one.plan) for one in walked])
            if search.progress >= until:
                return
            over = sum(goal.score(0, *one.score[2:4]).violation > 0 for one in walked) / size
            penalty *= 1.15 if over > 0.5 else 1 / 1.1 if over < 0.2 else 1
            penalty = max(LEAST_PENALTY, min(MOST_PENALTY, penalty))
            share = (search.progress - begun) / span
            colder = self.hottest * (self.coldest / self.hottest) ** share
            pressure = max(0.0, 1 / colder - 1 / temperature) * len(search.evaluator.best[1])
            # Good starts would crowd out the new plans before those have settled.
            groups = [walked] if share > MERGED else [walked[:given], walked[given:]]
            plans, temperature = [], colder
            for group in filter(None, groups):
                chosen = _resampled([one.energy * pressure for one in group], search.rng.random())
                plans += [group[index].plan for index in chosen]
            if best and share > BEST_RETURNS and not has_best:
                plans[-1], has_best = best(), True


def _steps(evaluations: float, plans: int) -> int:
    """For each plan in a generation."""
    small = min(SMALL_GENERATION, evaluations / 20)
    return 2 + int(max(small, min(evaluations / GENERATIONS, LARGE_GENERATION)) / plans)


def _show(search: Search, population: list[tuple[Score, Plan]]) -> None:
    """For the logbook and the next stage. Whether anyone looks must not change the run."""
    state = search.rng.getstate()
    search.population = [search.encode(plan, score) for score, plan in population]
    search.rng.setstate(state)


def _population_for(evaluations: float, faces: int) -> int:
    return max(2, min(LARGEST_POPULATION, round(evaluations / (STEPS_PER_FACE * faces))))


def _resampled(exponents: list[float], offset: float) -> list[int]:
    """Systematic resampling, in proportion to the Boltzmann weights."""
    least, count = min(exponents), len(exponents)
    ends = list(accumulate(exp(least - exponent) for exponent in exponents))
    return [bisect_left(ends, (index + offset) / count * ends[-1]) for index in range(count)]


def _find_best(search: Search, cooling: _Cooling, starts: list[Plan]) -> None:
    """A population soon settles on one layout, so several cool apart before their best do."""
    evaluator, champions = search.evaluator, list[Plan]()
    rounds = min(ROUNDS, int(cooling.budget / (LEAST_ROUND * len(evaluator.best[1]))))
    for number in range(rounds if rounds > 1 else 0):
        until = (1 - LAST_ROUND) * (number + 1) / rounds
        cooling.run(search.goal, [] if number else starts, until, None)
        champions.append(min(cooling.latest)[1])
    if champions:
        cooling.hottest = (cooling.hottest**2 * cooling.coldest) ** (1 / 3)
    cooling.run(search.goal, champions or starts, inf, lambda: evaluator.best[1], bool(champions))


def _trace_frontier(search: Search, cooling: _Cooling) -> None:
    """Cool for each end, then for deadlines between, and last polish every plan at its own."""
    evaluator = search.evaluator

    def best_by(days: float) -> Plan:
        points = evaluator.undominated or [evaluator.best]
        within = [plan for score, plan in points if score.duration_days <= days]
        return within[-1] if within else points[0][1]

    def cool(goal: Goal, days: float, until: float) -> None:
        cooling.run(goal, [best_by(days)], until, lambda: best_by(days))

    cool(Goal(), inf, ENDS)
    cool(Goal(budget=inf), 0.0, 2 * ENDS)
    for number in range(DEADLINES):
        points = evaluator.undominated or [evaluator.best]
        shortest, longest = points[0][0].duration_days, points[-1][0].duration_days
        # Closer together towards the shortest, where the frontier is steep.
        days = shortest * (longest / shortest) ** ((1 - (number + 0.5) / DEADLINES) ** 1.5)
        cool(Goal(days), days, 2 * ENDS + (1 - 2 * ENDS - POLISH) * (number + 1) / DEADLINES)
    for _ in cooling.generations:
        points = evaluator.undominated or [evaluator.best]
        goals = [Goal(score.duration_days) for score, _plan in points]
        steps = _steps(cooling.budget, len(points))
        kit.Annealer.of(search).walk(
            [plan for _score, plan in points], steps, cooling.coldest, goals=goals
        )
        cooling.keep(points)
