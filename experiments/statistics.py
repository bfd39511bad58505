"""Rank tests within a case and across cases.

Importing scipy.stats takes longer than all of this, so it is left to large samples. The tests of
this file hold every figure to SciPy's.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, count, permutations, product
from math import comb, erf, factorial, inf, pi, sqrt
from operator import add
from typing import Any, NamedTuple

import numpy as np

from .samples import Samples

SIGNIFICANCE = 0.05
MOST_EXACT_RUNS = 100
MOST_EXACT_STEPS, MOST_SHUFFLED_RANKS, SHUFFLES = 200_000, 600, 99_999


class RankTest(NamedTuple):
    case: str
    first: str
    second: str
    p_value: float | None
    p_holm: float | None
    a12: float | None
    """Vargha and Delaney's: the chance that a run of `first` beats one of `second`, ties half."""
    better: str
    first_failed: int
    second_failed: int


@dataclass(frozen=True)
class Ranking:
    mean_ranks: dict[str, float]
    """Best first."""
    cases: int
    p_value: float
    critical_difference: float

    @property
    def groups(self) -> list[tuple[float, float]]:
        """The widest spans of mean ranks within which no difference is shown."""
        ranks = list(self.mean_ranks.values())
        reach = self.critical_difference if self.p_value < SIGNIFICANCE else inf
        first_by_last: dict[int, int] = {}
        for first, rank in enumerate(ranks):
            first_by_last.setdefault(bisect_left(ranks, rank + reach) - 1, first)
        return [
            (ranks[first], ranks[last]) for last, first in first_by_last.items() if first < last
        ]


def rank_tests(samples: Samples) -> list[RankTest]:
    """Two-sided Mann-Whitney tests on the runs' scores, with Holm's correction within each case.

    A pair with a failed run has no winner: the runs that are left may be the easy ones.
    """
    rows = []
    for case, of_case in samples.items():
        pairs = list(combinations(of_case, 2))
        tests = {
            (first, second): mann_whitney(of_case[first].scores, of_case[second].scores)
            for first, second in pairs
            if of_case[first].traces and of_case[second].traces
        }
        corrected = dict(zip(tests, holm([p for p, _ in tests.values()]), strict=True))
        for pair in pairs:
            failed = of_case[pair[0]].failed, of_case[pair[1]].failed
            p_value, a12 = tests.get(pair, (None, None))
            shown = not any(failed) and corrected[pair] < SIGNIFICANCE
            better = pair[(a12 or 0) < 0.5] if shown else ""
            rows.append(RankTest(case, *pair, p_value, corrected.get(pair), a12, better, *failed))
    return rows


def holm(p_values: Sequence[float]) -> list[float]:
    """The `p_values` corrected by Holm's step-down method, in their own order."""
    corrected, running = [0.0] * len(p_values), 0.0
    for place, index in enumerate(np.argsort(p_values, kind="stable")):
        running = max(running, min(1.0, (len(p_values) - place) * p_values[index]))
        corrected[index] = running
    return corrected


def seeds_needed(algorithms: int) -> int:
    """The fewest with which even the clearest difference survives Holm's correction."""
    pairs = comb(algorithms, 2)
    return next(n for n in count(1) if pairs * 2 / comb(2 * n, n) < SIGNIFICANCE)


def mann_whitney(first: Sequence[float], second: Sequence[float]) -> tuple[float, float]:
    """The p-value and A12. The usual normal approximation is far out for few runs with ties."""
    ranks, size = _ranks([*first, *second]), len(first)
    a12 = 1 - float(ranks[:size].sum() - size * (size + 1) / 2) / (size * len(second))
    if ranks.min() == ranks.max():
        return 1.0, a12
    if len(ranks) > MOST_EXACT_RUNS:
        from scipy.stats import mannwhitneyu

        return float(mannwhitneyu(ranks[:size], ranks[size:], method="asymptotic").pvalue), a12
    doubled = (2 * ranks).astype(int)
    # ways[k, s]: of all the choices of k runs, how many have doubled ranks that sum to s.
    ways = np.zeros((size + 1, doubled.sum() + 1))
    ways[0, 0] = 1
    for rank in doubled:
        ways[1:, rank:] += ways[:-1, :-rank]
    seen = doubled[:size].sum()
    tail = min(ways[size, : seen + 1].sum(), ways[size, seen:].sum())
    return min(1.0, float(2 * tail / ways[size].sum())), a12


def friedman(samples: Samples) -> Ranking | None:
    """Rank the algorithms of `samples` that have no failed run. None without two, and two cases.

    In each case they rank by their share of runs on time, then by those runs' median.
    """
    names = [
        n for n in next(iter(samples.values())) if not any(c[n].failed for c in samples.values())
    ]
    cases, entrants = len(samples), len(names)
    if min(cases, entrants) < 2:
        return None
    ranks = np.array([_ranks([merit(c[n].scores) for n in names]) for c in samples.values()])
    means = sorted(zip(names, ranks.mean(axis=0).tolist(), strict=True), key=lambda pair: pair[1])
    nemenyi = normal_range(entrants) * sqrt(entrants * (entrants + 1) / (12 * cases))
    return Ranking(dict(means), cases, friedman_p(ranks), nemenyi)


def friedman_p(ranks: Any) -> float:
    """The chance of rank sums so far apart, were each case's row of `ranks` in random order.

    The usual chi-squared approximation gives too small a p for few cases: 0.046 for four wins of
    four, whose chance is 0.125. So it serves only for large tables.
    """
    entrants = ranks.shape[1]
    centred = np.rint(2 * ranks - entrants - 1).astype(int)
    seen = int((centred.sum(axis=0) ** 2).sum())
    if not seen:
        return 1.0
    if (chances := _rank_sums(centred.tolist())) is not None:
        return min(1.0, sum(p for sums, p in chances.items() if np.dot(sums, sums) >= seen))
    if ranks.size > MOST_SHUFFLED_RANKS:
        from scipy.special import chdtrc

        return float(chdtrc(entrants - 1, (entrants - 1) * seen / (centred**2).sum()))
    rng = np.random.default_rng(0)
    sums = sum(rng.permuted(np.tile(row, (SHUFFLES, 1)), axis=1) for row in centred)
    return (1 + int((np.square(sums).sum(axis=1) >= seen).sum())) / (1 + SHUFFLES)


def _rank_sums(rows: list[list[int]]) -> dict[tuple[int, ...], float] | None:
    """The chance of each set of column sums, or None if there are too many to list."""
    chances, steps = {tuple(sorted(rows[0])): 1.0}, 0
    for row in rows[1:]:
        if (steps := steps + len(chances) * factorial(len(row))) > MOST_EXACT_STEPS:
            return None
        orders, after = set(permutations(row)), defaultdict[tuple[int, ...], float](float)
        for (sums, chance), order in product(chances.items(), orders):
            after[tuple(sorted(map(add, sums, order)))] += chance / len(orders)
        chances = after
    return chances


def merit(scores: Sequence[float]) -> tuple[float, float]:
    """What an algorithm with these `scores` ranks by in a case, least first."""
    on_time = [score for score in scores if score < inf]
    return -len(on_time) / len(scores), float(np.median(on_time or [inf]))


def normal_range(draws: int) -> float:
    """The range that so many standard normal draws pass with the chance SIGNIFICANCE."""
    step = 0.001
    at = np.arange(-10, 10, step)
    below = np.array([1 + erf(z / sqrt(2)) for z in at]) / 2
    weights = draws * step * np.exp(-(at**2) / 2) / sqrt(2 * pi)
    low, high = 0.0, 12.0
    while high - low > 1e-7:
        width = (low + high) / 2
        within = weights @ (np.interp(at + width, at, below) - below) ** (draws - 1)
        low, high = (width, high) if within < 1 - SIGNIFICANCE else (low, width)
    return high


def _ranks(values: Sequence[Any]) -> Any:
    ordered = sorted(values)
    return np.array([(bisect_left(ordered, v) + bisect_right(ordered, v) + 1) / 2 for v in values])
