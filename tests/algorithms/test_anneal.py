import logging
import sys
from dataclasses import replace
from itertools import count

import pytest

import tunnelopt
from tests import naive
from tests.cases import (
    RAILWAY,
    example,
    expected,
    problem_of,
    programme_tunnel,
    real_tunnel,
    searched,
)
from tunnelopt.algorithms.exact.enumeration import few_plans
from tunnelopt.answers.bounds import front_points
from tunnelopt.kit import Goal, Problem
from tunnelopt.model.kernel.compiling import has_compiler
from tunnelopt.search.annealing import annealer

CREWS = example("few-crews")
PROGRAMMES = RAILWAY.parents[1] / "tests" / "data" / "programmes"


@pytest.fixture
def without_numba(monkeypatch):
    def hide():
        has_compiler.cache_clear()
        monkeypatch.setitem(sys.modules, "numba", None)

    yield hide
    has_compiler.cache_clear()


def small_tunnels():
    drawn = [make(seed) for seed in range(40) for make in (real_tunnel, programme_tunnel)]
    return [tunnel for tunnel in drawn if few_plans(tunnel, 1500)]


def test_it_finds_the_optimum_of_small_tunnels_of_every_kind():
    solved = 0
    for number, tunnel in enumerate(small_tunnels()):
        front = front_points(searched(Problem(tunnel), "exact", frontier=True))
        days, cost = front[len(front) // 2] if front else (100, 1)
        problem = Problem(tunnel, [Goal(), Goal(days), Goal(budget=cost)][number % 3])
        score, plan = searched(problem, "anneal", evaluations=20_000).evaluator.best
        assert naive.is_buildable(tunnel, plan) == bool(front) == (not score.violation)
        if front:
            best = searched(problem, "exact").evaluator.best[0]
            assert score.objective == pytest.approx(best.objective)
            assert (score.cost, score.duration_days) == pytest.approx(naive.price(tunnel, plan))
            solved += 1
    assert solved > 20


@pytest.mark.parametrize("name", ["twin-tubes", "base-tunnel"])
def test_auto_reaches_the_best_known_programme(name):
    result, known = tunnelopt.solve(PROGRAMMES / name), expected(PROGRAMMES / name)["best_known"]
    assert result.bound <= result.cost.total <= known["cost"]["total"] + 0.01


def test_without_numba_it_takes_the_same_steps_and_says_that_it_is_slower(without_numba, caplog):
    problems = [problem_of(CREWS), problem_of(PROGRAMMES / "base-tunnel")]
    quick = [searched(problem, "anneal", evaluations=1500).evaluator.best for problem in problems]
    without_numba()
    with caplog.at_level(logging.WARNING):
        plain = [searched(one, "anneal", evaluations=1500).evaluator.best for one in problems]
    assert plain == quick
    assert caplog.text.count("searches are slower") == 1


def test_it_counts_every_plan_that_it_prices(without_numba, monkeypatch):
    without_numba()
    priced, price = [], annealer.chains.price
    monkeypatch.setattr(annealer.chains, "price", lambda *given: priced.append(1) or price(*given))
    search = searched(problem_of(CREWS), "anneal", generations=2, evaluations=50_000)
    # The first plan is priced by the evaluator.
    assert search.evaluator.evaluations == len(priced) + 1


def test_the_settings_in_a_result_repeat_its_run():
    first = tunnelopt.solve(CREWS, algorithm="anneal", seed=4, settings={"gap": False})
    again = tunnelopt.solve(CREWS, settings=first.solver | {"gap": False}, on_generation=id)
    assert [step.evaluations for step in again.history] == [s.evaluations for s in first.history]
    assert (again.faces, again.evaluations) == (first.faces, first.evaluations)


def test_ctrl_c_keeps_the_best_plan_so_far():
    calls = count()

    def interrupt(generation):
        if next(calls) == 3:
            raise KeyboardInterrupt

    result = tunnelopt.solve(CREWS, evaluations=10**9, on_generation=interrupt)
    assert (result.stopped, result.ok, result.algorithm) == ("interrupted", True, "anneal")


def test_a_plug_in_constraint_is_heeded():
    @tunnelopt.constraint()
    def no_standard(schedule):
        return sum(face.mode == "standard" for face in schedule.faces)

    settings = {"deadline_days": 9000, "gap": False}
    free = tunnelopt.solve(CREWS, evaluations=5000, settings=settings)
    settings["terms.no_standard"] = True
    result = tunnelopt.solve(CREWS, algorithm="anneal", evaluations=600, settings=settings)
    assert no_standard(free) > 0
    assert (result.ok, no_standard(result)) == (True, 0)


def test_as_a_local_search_it_lifts_the_paper_s_ga():
    problem, small = problem_of(CREWS), {"population": 6, "generations": 5}
    plain = searched(problem, "ga", **small).evaluator
    lifted = searched(problem, "ga", local_search="anneal", **small).evaluator
    assert lifted.evaluations > plain.evaluations + 5000
    assert lifted.best[0] < plain.best[0]
    assert lifted.best[0].cost < 1.01 * expected(CREWS)["best_known"]["cost"]["total"]


def test_its_frontier_is_near_the_exact_one():
    found = tunnelopt.frontier(example("fixed-sites"), algorithm="anneal", evaluations=100_000)
    assert found.hypervolume_share > 0.995


@pytest.mark.parametrize("name", ["memetic", "anneal"])
def test_a_limit_that_binds_nothing_changes_no_move(name):
    problem = problem_of(RAILWAY)
    tunnel = replace(problem.tunnel, exit=replace(problem.tunnel.exit, max_drive_m=1e6))
    costs = [
        searched(one, name, evaluations=4000).evaluator.best[0].cost
        for one in (problem, replace(problem, tunnel=tunnel))
    ]
    assert costs[1] == pytest.approx(costs[0], rel=2e-3)


def test_auto_runs_memetic_where_its_operators_are_set():
    settings = {"mutation_probability": 0.5, "evaluations": 300, "gap": False}
    assert tunnelopt.solve(CREWS, settings=settings).algorithm == "memetic"
