from dataclasses import replace
from functools import cache
from random import Random

import pytest

import tunnelopt
from tests import naive
from tests.cases import (
    BASE,
    FIXED,
    IMPOSSIBLE,
    RAILWAY,
    SOLVABLE,
    expected,
    plain_tunnel,
    searched,
    tiny_tunnel,
)
from tunnelopt.answers.bounds import front_points
from tunnelopt.answers.solve import result_of
from tunnelopt.model.goal import Goal
from tunnelopt.model.inputs import Adit, Portal
from tunnelopt.search.fitness import Problem

TINY = [seed for seed in range(330) if tiny_tunnel(seed).units <= 6]


@cache
def enumerated(seed):
    tunnel = tiny_tunnel(seed)
    return tunnel, [naive.price(tunnel, plan) for plan in naive.every_plan(tunnel)]


def solved(tunnel, **goal):
    return result_of(searched(Problem(tunnel, Goal(**goal)), "exact"))


@pytest.mark.parametrize("case", SOLVABLE, ids=lambda case: case.name)
def test_it_proves_each_case_s_optimum(case):
    result, wanted = tunnelopt.solve(case, algorithm="exact"), expected(case)
    assert (result.status, result.gap) == ("optimal", 0)
    assert result.cost.total == pytest.approx(wanted["optimum"]["cost"]["total"], abs=0.01)
    assert result.shortest_days == pytest.approx(wanted["shortest_days"], abs=1e-4)


def test_least_cost_agrees_with_enumeration():
    statuses = set()
    for seed in TINY:
        tunnel, prices = enumerated(seed)
        # Deadlines that some plan meets exactly, and one that none does.
        durations = [days for _, days in prices] or [50]
        for deadline in (
            None,
            Random(seed).choice(durations),
            min(durations),
            min(durations) - 0.01,
        ):
            costs = [cost for cost, days in prices if deadline is None or days <= deadline + 1e-9]
            result = solved(tunnel, deadline_days=deadline)
            assert result.status == ("optimal" if costs else "infeasible"), seed
            assert not costs or result.cost.total == pytest.approx(min(costs), rel=1e-9), seed
            assert not prices or result.shortest_days == pytest.approx(min(durations)), seed
            assert costs or result.reason
            statuses.add((result.status, bool(prices)))
    assert len(statuses) == 3


def test_least_duration_within_a_budget_agrees_with_enumeration():
    for seed in TINY:
        tunnel, prices = enumerated(seed)
        costs = [cost for cost, _ in prices]
        for budget in (Random(seed).choice(costs), min(costs), min(costs) - 1) if costs else ():
            within = [(round(days, 7), cost) for cost, days in prices if cost <= budget + 1e-7]
            result = solved(tunnel, budget=budget)
            assert result.status == ("optimal" if within else "infeasible"), seed
            if within:
                assert (result.duration_days, result.cost.total) == pytest.approx(min(within)), seed


def test_the_frontier_agrees_with_enumeration():
    for seed in TINY:
        tunnel, prices = enumerated(seed)
        wanted = []
        for days, cost in sorted((round(days, 7), cost) for cost, days in prices):
            if not wanted or cost < wanted[-1] - 1e-7:
                wanted += [days, cost]
        found = front_points(searched(Problem(tunnel), "exact", frontier=True))
        assert [value for point in found for value in point] == pytest.approx(wanted), seed


def test_an_impossible_deadline_gives_the_shortest_duration_and_its_cause():
    result = tunnelopt.solve(IMPOSSIBLE)
    assert (result.status, result.faces, result.cost) == ("infeasible", (), None)
    assert result.shortest_days == pytest.approx(expected(IMPOSSIBLE)["shortest_days"], abs=1e-4)
    assert "478.75" in result.reason
    assert "max_adits = 5" in result.reason


def test_a_stretch_out_of_reach_is_named():
    assert "300 to 700 cannot be reached" in solved(plain_tunnel(max_drive_m=300)).reason


def test_too_few_adits_are_told_from_too_few_sites():
    zone = (Adit("zone", 0, 10, 10, 1000),)
    tunnel = plain_tunnel(max_drive_m=200, max_adits=1, adits=zone, exit=Portal(usable=False))
    assert "Raise max_adits" in solved(tunnel).reason
    assert solved(replace(tunnel, max_adits=2)).status == "optimal"


def test_a_solve_cut_short_gives_a_plan_and_a_true_bound():
    result = tunnelopt.solve(BASE, algorithm="exact", settings={"effort": 0.02})
    assert (result.status, result.stopped, result.bound_is_optimum) == ("feasible", "effort", False)
    assert result.bound <= expected(BASE)["optimum"]["cost"]["total"] <= result.cost.total + 0.01


def test_a_very_large_solve_has_a_plan_before_its_first_path_ends():
    settings = {"unit_length_m": 10, "effort": 0.01}
    assert tunnelopt.solve(BASE, algorithm="exact", settings=settings).status == "feasible"


def test_a_time_limit_stops_it():
    settings = {"unit_length_m": 10, "seconds": 0.2}
    assert tunnelopt.solve(BASE, algorithm="exact", settings=settings).stopped == "seconds"


def test_each_plan_of_the_frontier_is_the_optimum_for_its_duration_and_for_its_cost():
    plans = tunnelopt.frontier(FIXED).plans
    assert len(plans) > 10
    for plan in plans[::4]:
        by_deadline = tunnelopt.solve(FIXED, deadline_days=plan.duration_days)
        by_budget = tunnelopt.solve(FIXED, budget=plan.cost.total)
        assert by_deadline.cost.total == pytest.approx(plan.cost.total)
        assert by_budget.duration_days == pytest.approx(plan.duration_days)


def test_a_budget_sets_the_project_s_deadline_aside_unless_it_is_restated():
    result = tunnelopt.solve(RAILWAY, budget=1.6e9)
    assert result.duration_days > 810
    assert any("810 days" in note for note in result.notes)
    assert tunnelopt.solve(RAILWAY, budget=1.6e9, deadline_days=810).status == "infeasible"
