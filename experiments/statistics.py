"""Summaries and rank tests. A run with no on-time plan is worse than any run with one."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.stats import mannwhitneyu

ON_TIME = ("optimal", "feasible")
SIGNIFICANCE = 0.05
TEST_COLUMNS = ["case", "first", "second", "p_value", "p_holm", "a12", "better"]


def summarise(runs: pd.DataFrame) -> pd.DataFrame:
    """Columns that end in `_on_time` leave the other runs out; the medians count them as worst."""
    marked = runs.assign(
        ok=runs["status"].isin(ON_TIME),
        failed=runs["status"] == "error",
        at_optimum=(runs["gap"] == 0).where(runs["optimum_proven"]),
        cost_or_worst=runs["cost"].fillna(np.inf),
    )
    summary = marked.groupby(["case", "algorithm"], sort=False).agg(
        runs=("seed", "size"),
        failed=("failed", "sum"),
        share_on_time=("ok", "mean"),
        share_optimal=("at_optimum", "mean"),
        min_cost=("cost", "min"),
        median_cost=("cost_or_worst", "median"),
        mean_cost_on_time=("cost", "mean"),
        std_cost_on_time=("cost", "std"),
        min_gap=("gap", "min"),
        mean_gap_on_time=("gap", "mean"),
        mean_evaluations=("evaluations", "mean"),
        mean_seconds=("seconds", "mean"),
    )
    return summary.reset_index()


def rank_tests(runs: pd.DataFrame) -> pd.DataFrame:
    """Two-sided Mann-Whitney tests on cost, with Holm's correction within each case.

    `a12` is Vargha and Delaney's effect size: the chance that a run of `first` beats one of
    `second`, ties counting half.
    """
    rows = []
    for case, of_case in runs.groupby("case", sort=False):
        # To the cent, or rounding error would rank two copies of one plan.
        ranks = of_case["cost"].round(2).fillna(np.inf).rank()
        samples = {
            label: r.to_numpy() for label, r in ranks.groupby(of_case["algorithm"], sort=False)
        }
        pairs = list(combinations(samples, 2))
        tests = [_test(samples[first], samples[second]) for first, second in pairs]
        corrected = holm([p_value for p_value, _ in tests])
        for (first, second), (p_value, a12), p_holm in zip(pairs, tests, corrected, strict=True):
            better = "" if p_holm >= SIGNIFICANCE else first if a12 > 0.5 else second
            rows.append((case, first, second, p_value, p_holm, a12, better))
    return pd.DataFrame(rows, columns=TEST_COLUMNS)


def holm(p_values: Sequence[float]) -> list[float]:
    corrected, running = [0.0] * len(p_values), 0.0
    for place, index in enumerate(np.argsort(p_values, kind="stable")):
        running = max(running, min(1.0, (len(p_values) - place) * p_values[index]))
        corrected[index] = running
    return corrected


def _test(first: np.ndarray, second: np.ndarray) -> tuple[float, float]:
    if len({*first, *second}) == 1:
        return 1.0, 0.5
    test = mannwhitneyu(second, first)
    return float(test.pvalue), float(test.statistic) / (len(first) * len(second))
