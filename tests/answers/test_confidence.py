from concurrent.futures import ThreadPoolExecutor

import pytest

import tunnelopt
from tests.cases import UNCERTAIN
from tunnelopt import InputError

QUICK = {"risk.samples": 20_000, "risk.search_samples": 1000, "unit_length_m": 1000, "max_adits": 4}
CERTAIN = QUICK | {"risk.confidence": None}


@pytest.fixture(scope="module")
def found():
    return tunnelopt.solve(UNCERTAIN, evaluations=4000, settings=QUICK)


def test_the_plan_holds_on_fresh_scenarios_and_is_never_called_optimal(found):
    assert (found.status, found.algorithm, found.gap) == ("feasible", "memetic", None)
    assert found.risk.on_time_probability >= 0.9
    assert found.nominal.duration_days < found.duration_days <= 810
    assert found.cost.total == pytest.approx(found.risk.cost.mean)
    assert tunnelopt.risk(UNCERTAIN, found, settings=QUICK) == found.risk
    assert tunnelopt.risk(UNCERTAIN, found, seed=77, settings=QUICK).on_time_probability > 0.89


def test_it_is_no_dearer_than_a_padded_deadline(found):
    plans = tunnelopt.frontier(UNCERTAIN, settings=CERTAIN).plans
    risks = [
        tunnelopt.risk(UNCERTAIN, p, settings=QUICK) for p in plans if 690 < p.duration_days <= 810
    ]
    assert risks[-1].on_time_probability < 0.5
    assert found.cost.total <= min(r.cost.mean for r in risks if r.on_time_probability >= 0.9)


def test_the_certain_optimum_is_judged_late():
    result = tunnelopt.evaluate(
        UNCERTAIN, tunnelopt.solve(UNCERTAIN, settings=CERTAIN), settings=QUICK
    )
    assert result.status == "infeasible"
    assert "at a confidence of 0.9" in result.broken_rules[0]


def test_a_search_misled_by_few_scenarios_is_not_believed():
    for seed in range(1, 4):
        settings = QUICK | {"risk.search_samples": 3}
        result = tunnelopt.solve(
            UNCERTAIN, algorithm="memetic", seed=seed, evaluations=1500, settings=settings
        )
        assert result.status == "not_found" or result.risk.on_time_probability >= 0.9


def test_a_deadline_that_only_nominal_rates_meet_is_not_found():
    result = tunnelopt.solve(UNCERTAIN, deadline_days=600, evaluations=500, settings=QUICK)
    assert tunnelopt.solve(UNCERTAIN, deadline_days=600, settings=CERTAIN).ok
    assert (result.status, result.faces) == ("not_found", ())


def test_a_budget_bounds_the_mean_cost():
    result = tunnelopt.solve(UNCERTAIN, budget=1.7e9, evaluations=500, settings=QUICK)
    assert 1.65e9 < result.risk.cost.mean <= 1.7e9


def test_any_search_takes_a_confidence_and_workers_change_nothing():
    given = {"algorithm": "iga", "evaluations": 600, "deadline_days": 1100, "settings": QUICK}
    alone = tunnelopt.solve(UNCERTAIN, **given)
    with ThreadPoolExecutor(3) as executor:
        shared = [
            tunnelopt.solve(UNCERTAIN, **given, **w)
            for w in ({"workers": 2}, {"executor": executor})
        ]
    assert alone.ok
    assert all(
        (r.faces, r.history, r.risk) == (alone.faces, alone.history, alone.risk) for r in shared
    )


def test_exact_declines():
    with pytest.raises(InputError, match="a confidence is set"):
        tunnelopt.solve(UNCERTAIN, algorithm="exact")
