from dataclasses import replace
from functools import cache
from itertools import islice
from random import Random

import pytest

import tunnelopt
from tests import naive
from tests.cases import PLUGINS, TINY_CASES, example, expected, plain_tunnel, real_tunnel, searched
from tunnelopt import InputError
from tunnelopt.algorithms.exact import enumeration, paths
from tunnelopt.answers.bounds import front_points
from tunnelopt.answers.solve import result_of
from tunnelopt.model.goal import Goal
from tunnelopt.model.inputs import Adit, Crew, Portal
from tunnelopt.search.fitness import Problem

PROVABLE = [*map(example, ("machines", "pilot", "replan", "laerdal", "ceneri")), *TINY_CASES]


@cache
def enumerated(waits):
    tunnels = (real_tunnel(seed, waits=waits) for seed in range(260))
    small = [t for t in tunnels if t.units - len(t.driven_units) <= 6]
    small = [t for t in small if bool(t.waits) == waits and enumeration.few_plans(t, 150)]
    return [(t, [naive.price(t, plan) for plan in naive.every_plan(t)]) for t in small]


def questions(waits):
    for number, (tunnel, prices) in enumerate(enumerated(waits)):
        durations = [days for _, days in prices] or [50]
        for deadline in (None, Random(number).choice(durations), min(durations) - 0.01):
            costs = [cost for cost, days in prices if deadline is None or days <= deadline + 1e-9]
            yield Problem(tunnel, Goal(deadline)), min(costs, default=None)


@pytest.mark.parametrize("case", PROVABLE, ids=lambda case: case.name)
def test_auto_proves_each_case_s_optimum(case):
    result, optimum = tunnelopt.solve(case), expected(case)["optimum"]
    assert result.status == ("optimal" if optimum else "infeasible")
    assert not optimum or result.cost.total == pytest.approx(optimum["cost"]["total"], abs=0.01)


@pytest.mark.parametrize(("waits", "matrix"), [(False, 10**9), (False, -1), (True, 10**9)])
def test_exact_agrees_with_enumeration(waits, matrix, monkeypatch):
    monkeypatch.setattr(paths, "MOST_IN_A_MATRIX", matrix)
    assert len(enumerated(waits)) > 60
    for problem, least in questions(waits):
        result = result_of(searched(problem, "exact"))
        assert result.status == ("infeasible" if least is None else "optimal")
        assert result.reason if least is None else result.cost.total == pytest.approx(least)


def test_the_frontier_of_the_ground_that_is_left_agrees_with_enumeration():
    for tunnel, prices in enumerated(False):
        wanted = []
        for days, cost in sorted((round(days, 7), cost) for cost, days in prices):
            if not wanted or cost < wanted[-1] - 1e-7:
                wanted += [days, cost]
        found = front_points(searched(Problem(tunnel), "exact", frontier=True))
        assert [value for point in found for value in point] == pytest.approx(wanted)


def test_where_faces_wait_the_bound_is_true_and_no_weaker_than_the_simple_one(monkeypatch):
    enumerated(True)
    monkeypatch.setattr(enumeration, "MOST_UNITS", 0)
    monkeypatch.setattr("tunnelopt.algorithms.exact.waiting.MOST_PATHS", 6)
    tighter = 0
    for problem, least in islice(questions(True), 150):
        proof = searched(problem, "exact", bound_only=True).proof
        if least is not None:
            crews = tuple(
                replace(c, crews=None, mobilisation=min(c.mobilisation, c.move_cost or 0))
                if c.crews
                else c
                for c in problem.tunnel.crews
            )
            pilots = tuple(replace(p, faces_at_once=None) for p in problem.tunnel.pilots)
            lifted = replace(problem, tunnel=replace(problem.tunnel, crews=crews, pilots=pilots))
            simple = searched(lifted, "exact").proof.bound
            assert simple * (1 - 1e-9) <= proof.bound <= least * (1 + 1e-9)
            assert not proof.complete or proof.bound == pytest.approx(least)
            tighter += proof.bound > simple * 1.001
    assert tighter > 20


@pytest.mark.parametrize("name", ["ga", "iga", "pso", "memetic", "nsga2", "anneal"])
def test_every_search_gives_buildable_and_truly_priced_plans(name):
    found = 0
    for seed in range(30):
        tunnel = real_tunnel(seed, most_rows=8)
        score, plan = searched(Problem(tunnel), name, evaluations=200, population=6).evaluator.best
        assert naive.is_buildable(tunnel, plan) == (not score.breach)
        if not score.breach:
            assert (score.cost, score.duration_days) == pytest.approx(naive.price(tunnel, plan))
            found += 1
    assert found > 12


def test_auto_searches_where_faces_wait_and_states_a_true_gap():
    case = example("pilot-shared")
    result, known = tunnelopt.solve(case, evaluations=6000), expected(case)
    assert (result.status, result.algorithm, result.bound_is_optimum) == (
        "feasible",
        "anneal",
        False,
    )
    assert (
        known["bound"]
        < result.bound
        < result.cost.total
        < 1.02 * known["best_known"]["cost"]["total"]
    )
    assert result.gap == pytest.approx(result.cost.total / result.bound - 1)
    with pytest.raises(InputError, match="faces wait for each other"):
        tunnelopt.solve(case, algorithm="exact")


@pytest.mark.parametrize("case", ["few-crews", "replan"])
def test_the_first_release_s_plug_ins_run_unchanged(case):
    for name in ("nudge", "annealing", "haulage"):
        tunnelopt.load_plugin(PLUGINS / f"{name}.py")
    settings = {"terms.haulage": True, "deadline_days": 5000, "evaluations": 600}
    for more in ({"algorithm": "ga", "mutation": "nudge"}, {"algorithm": "annealing"}):
        assert tunnelopt.solve(example(case), settings=settings | more).extra_costs["haulage"] > 0


@pytest.mark.parametrize(
    ("changes", "deadline", "limit"),
    [
        ({"crews": (Crew("crew", 1, 1, crews=1),)}, 150, "because crews are limited"),
        ({"crews": (Crew("crew", 1, 1, delivery_days=90),)}, 150, "the modes' delivery_days"),
        ({"crews": (Crew("crew", 1, 1, max_drive_m=300),)}, None, "the modes' max_drive_m"),
        (
            {
                "adits": (Adit("A", 500, 1, 1, direction="backward"),),
                "exit": Portal(usable=False),
                "max_drive_m": 500,
            },
            None,
            "the adits' direction",
        ),
    ],
)
def test_an_impossible_project_names_the_limit(changes, deadline, limit):
    result = result_of(searched(Problem(plain_tunnel(**changes), Goal(deadline)), "auto"))
    assert result.status == "infeasible"
    assert limit in result.reason
