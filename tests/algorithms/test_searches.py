import pytest

import tunnelopt
from tests import naive
from tests.cases import FIXED, IMPOSSIBLE, RAILWAY, TIGHT, searched, tiny_tunnel
from tunnelopt.experiments.generator import varied_case
from tunnelopt.model.goal import Goal
from tunnelopt.plugins.settings import keys_of
from tunnelopt.search.fitness import Problem

STRATEGIES = [entry["name"] for entry in tunnelopt.catalogue() if entry["kind"] == "strategy"]
SEARCHES = [name for name in STRATEGIES if name not in ("auto", "exact")]


@pytest.mark.parametrize("name", STRATEGIES)
def test_every_strategy_conforms(name):
    tunnelopt.check_strategy(name)


@pytest.mark.parametrize("name", SEARCHES)
def test_on_odd_tunnels_a_plan_is_buildable_and_truly_priced(name):
    found, small = 0, {"population": 6} if "population" in keys_of(name) else {}
    small |= {"islands": {"island.population": 6}, "stages": {"stages.0.population": 6}}.get(
        name, {}
    )
    for seed in range(70):
        tunnel = tiny_tunnel(seed, most_rows=9)
        goal = [Goal(), Goal(deadline_days=90), Goal(budget=40_000)][seed % 3]
        score, plan = searched(Problem(tunnel, goal), name, evaluations=500, **small).evaluator.best
        assert naive.is_buildable(tunnel, plan) == (not score.breach)
        if not score.breach:
            assert (score.cost, score.duration_days) == pytest.approx(naive.price(tunnel, plan))
            found += 1
    assert found > 30


@pytest.mark.parametrize("case", [RAILWAY, FIXED], ids=lambda case: case.name)
def test_iga_is_on_time_on_every_seed(case):
    settings = {"generations": 60, "gap": False}
    results = [
        tunnelopt.solve(case, algorithm="iga", seed=s, settings=settings) for s in range(1, 11)
    ]
    assert all(result.ok for result in results)


@pytest.mark.parametrize("name", SEARCHES)
def test_an_impossible_deadline_ends_in_not_found(name):
    result = tunnelopt.solve(IMPOSSIBLE, algorithm=name, evaluations=3000)
    assert (result.status, result.cost) == ("not_found", None)
    assert "shortest possible duration is 478.75" in result.reason


def test_the_paper_s_defaults():
    iga, ga, pso = (
        tunnelopt.solve(RAILWAY, algorithm=name, evaluations=1).solver
        for name in ("iga", "ga", "pso")
    )
    assert iga["crossover_probability"] == {"name": "adaptive", "high": 0.9, "low": 0.5}
    assert iga["mutation_probability"] == {"name": "adaptive", "high": 0.1, "low": 0.001}
    assert iga["restart"] == {"name": "catastrophe", "after": 10, "survivors": 0.1}
    assert iga["selection"] == ga["selection"] == {"name": "roulette"}
    assert (ga["crossover_probability"]["value"], ga["mutation_probability"]["value"]) == (0.9, 0.1)
    assert {ga[slot]["name"] for slot in ("crossover_check", "mutation_check", "restart")} == {
        "none"
    }
    assert [pso[key] for key in ("inertia", "cognitive", "social", "max_speed")] == [0.8, 2, 2, 1]
    assert iga["population"] == ga["population"] == pso["population"] == 100


def test_memetic_meets_a_tight_deadline():
    assert tunnelopt.solve(TIGHT, algorithm="memetic", evaluations=8000).ok


@pytest.mark.parametrize("seed", [100, 101])
def test_memetic_comes_close_to_the_optimum_with_no_help_from_exact(seed, monkeypatch):
    problem = varied_case(seed).problem
    optimum = searched(problem, "exact").evaluator.best[0].cost
    monkeypatch.delitem(tunnelopt.plugins.registry.registered, ("strategy", "exact"))
    best = searched(problem, "memetic", evaluations=15_000).evaluator.best[0]
    assert not best.violation
    assert optimum * (1 - 1e-9) <= best.cost <= optimum * 1.002


def test_a_search_takes_a_budget():
    exact = tunnelopt.solve(RAILWAY, budget=1.7e9)
    found = tunnelopt.solve(RAILWAY, budget=1.7e9, algorithm="memetic", evaluations=15_000)
    assert found.cost.total <= 1.7e9
    assert found.gap == pytest.approx(found.duration_days / exact.duration_days - 1, abs=1e-8)
    assert 0 <= found.gap < 0.03


def test_nsga2_traces_most_of_the_frontier():
    found = tunnelopt.frontier(FIXED, algorithm="nsga2", evaluations=15_000)
    points = [(plan.duration_days, -plan.cost.total) for plan in found.plans]
    assert [list(column) for column in zip(*points, strict=True)] == [
        sorted(set(column)) for column in zip(*points, strict=True)
    ]
    assert not found.complete
    assert 0.95 < found.hypervolume_share <= 1


def test_auto_says_what_it_chose():
    result = tunnelopt.solve(FIXED)
    assert result.algorithm == "exact"
    assert "auto chose exact" in result.notes[0]
