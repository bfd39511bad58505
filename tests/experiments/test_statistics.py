from itertools import permutations, product
from math import inf, sqrt
from random import Random
from types import SimpleNamespace as Stub

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tunnelopt.experiments import statistics
from tunnelopt.experiments.analysis import summarise
from tunnelopt.experiments.latex import escaped, latex_table
from tunnelopt.experiments.samples import ecdf, sampled, trace_of
from tunnelopt.experiments.statistics import (
    Ranking,
    friedman,
    friedman_p,
    holm,
    mann_whitney,
    normal_range,
    rank_tests,
    seeds_needed,
)


def result(cost, history=(), target=None):
    steps = [Stub(evaluations=n, cpu_seconds=n / 1000, cost=best) for n, best in history]
    found = Stub(
        ok=cost < inf, cost=Stub(total=cost), evaluations=1000, cpu_seconds=1, history=steps
    )
    return trace_of(found, target)


def samples(**cases):
    """A cost of None is a crash, and an infinite one a run with no plan."""
    return sampled(
        (case, name, cost and result(cost))
        for case, of_case in cases.items()
        for name, costs in of_case.items()
        for cost in costs
    )


def test_worked_out_on_paper():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    (test,) = rank_tests(samples(c={"a": [1, 2, 3, 4], "b": [5, 6, 7, inf]}))
    assert (test.p_value, test.a12, test.better) == (pytest.approx(2 / 70), 1, "a")
    assert mann_whitney([2, 2, 2], [1, 1, 1]) == (pytest.approx(2 / 20), 0)
    assert [seeds_needed(algorithms) for algorithms in (1, 2, 4, 9)] == [1, 4, 5, 7]


@pytest.mark.parametrize("seed", range(8))
def test_with_ties_p_is_that_of_every_permutation(seed):
    rng = Random(seed)
    first, second = (rng.choices(range(n, n + 3), k=rng.randint(2, 5)) for n in (0, 1))
    every = stats.mannwhitneyu(second, first, method=stats.PermutationMethod())
    a12 = every.statistic / len(first) / len(second)
    assert mann_whitney(first, second) == pytest.approx((every.pvalue, a12))


def test_the_exact_test_meets_the_approximate_one_at_many_runs():
    exact, approximate = (mann_whitney(range(n), range(6, n + 6))[0] for n in (50, 51))
    assert approximate == pytest.approx(exact, rel=0.1)


def test_a_crash_is_neither_ranked_nor_counted_as_late():
    runs = {"a": [1] * 6, "late": [inf] * 6, "raises": [None] * 6, "flaky": [None] + [2] * 5}
    late, raises, flaky = rank_tests(samples(c=runs))[:3]
    assert (late.better, raises.p_value, raises.better, raises.second_failed) == ("a", None, "", 6)
    assert (flaky.p_value, flaky.better) == (pytest.approx(2 / 462), "")
    frame = pd.DataFrame(
        {"status": ["feasible"] * 3 + ["not_found", "error"], "cost": [5, 6, 7, None, None]}
    ).assign(
        case="c", algorithm="b", seed=1, gap=0.1, optimum_proven=True, evaluations=1, seconds=1
    )
    row = summarise(frame).iloc[0]
    assert (row.failed, row.share_on_time, row.mean_cost_on_time, row.median_cost) == (
        1,
        0.75,
        6,
        6.5,
    )


def test_mean_ranks_and_nemenyi_agree_with_scipy():
    costs = np.random.default_rng(1).integers(1, 5, (12, 4)) + np.arange(4)
    cases = {
        f"c{n}": {name: [cost] for name, cost in zip("abcd", row, strict=True)}
        | {"crashes": [None]}
        for n, row in enumerate(costs)
    }
    ranking = friedman(samples(**cases))
    means = dict(zip("abcd", stats.rankdata(costs, axis=1).mean(axis=0), strict=True))
    assert ranking.mean_ranks == pytest.approx(means)
    assert ranking.critical_difference == pytest.approx(2.569 * sqrt(4 * 5 / 6 / 12), rel=1e-3)
    for draws in (2, 10, 500):
        assert normal_range(draws) == pytest.approx(
            stats.studentized_range.isf(0.05, draws, inf), 1e-5
        )
    assert friedman(samples(c0=cases["c0"])) is None
    assert friedman(samples(x={"a": [1], "b": [1]}, y={"a": [inf], "b": [inf]})).p_value == 1


@pytest.mark.parametrize(("cases", "entrants"), [(4, 2), (9, 2), (3, 3), (5, 3), (3, 4)])
def test_friedman_s_p_is_that_of_every_permutation(cases, entrants, monkeypatch):
    costs = np.random.default_rng(cases).integers(0, 3, (cases, entrants)) + np.arange(entrants)
    ranks = stats.rankdata(costs, axis=1)
    every = np.array(list(product(*map(permutations, ranks)))).sum(axis=1)
    exact = np.mean((every**2).sum(axis=1) >= (ranks.sum(axis=0) ** 2).sum())
    assert friedman_p(ranks) == pytest.approx(exact)
    monkeypatch.setattr(statistics, "MOST_EXACT_STEPS", 0)
    assert friedman_p(ranks) == pytest.approx(exact, abs=0.005)


def test_friedman_s_p_for_few_cases_and_for_many():
    assert friedman_p(np.array([[1, 2]] * 4)) == 1 / 8
    costs = np.random.default_rng(1).integers(1, 9, (200, 4))
    expected = stats.friedmanchisquare(*costs.T).pvalue
    assert friedman_p(stats.rankdata(costs, axis=1)) == pytest.approx(expected)


def test_the_share_on_time_ranks_before_the_cost():
    runs = {"none": [inf] * 4, "one": [1, inf, inf, inf], "three": [2, 2, 2, inf], "all": [3] * 4}
    ranking = friedman(samples(x=runs, y=runs))
    assert ranking.mean_ranks == {"all": 1, "three": 2, "one": 3, "none": 4}


def test_runs_that_reach_a_target_rank_by_how_soon():
    soon, late, never = ((99, [(10, 99)]), (90, [(5, 120), (800, 90)]), (101, [(1, 101)]))
    scores = [result(*run, target=100).score for run in (soon, late, never)]
    assert scores[0] < scores[1] < scores[2]


def test_bars_join_what_the_test_cannot_tell_apart():
    ranks = {"a": 1.0, "b": 2.5, "c": 3.0, "d": 3.4, "e": 4.2}
    assert Ranking(ranks, 9, 0.01, 1.0).groups == [(2.5, 3.4), (3.4, 4.2)]
    assert Ranking(ranks, 9, 0.2, 1.0).groups == [(1.0, 4.2)]


def test_the_ecdf_counts_pairs_of_run_and_target():
    runs = sampled([("c", "a", result(101, [(10, 109), (500, 101)])), ("c", "a", result(inf))])
    for optima, last in (({"c": 100}, 2 / 6), ({"c": 101}, 3 / 6)):
        shares = {at: share for _, at, share in ecdf(runs, optima, [0.1, 0.02, 0])}
        assert [shares[1], shares[12], shares[1000]] == pytest.approx([0, 1 / 6, last])


def test_latex_keeps_text_as_text():
    assert (
        escaped("[a_b] 5% \\input{x}--\n$") == r"{[}a\_b{]} 5\% \textbackslash{}input\{x\}-{}- \$"
    )
    runs = samples(**{"R&D": {"a_1": [101, 103], "b": [100, inf], "c": [None, None]}})
    lines = latex_table(runs, {"R&D": 100}).splitlines()
    assert r"Case & a\_1 & b & c \\" in lines
    assert r"{R\&D} & \textbf{2.00} $\pm$ 1.41 & 0.00 (1 with no plan) & -- (2 failed) \\" in lines
