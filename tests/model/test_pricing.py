from dataclasses import asdict
from random import Random

import pytest

import tunnelopt
from tests import naive
from tests.cases import IMPOSSIBLE, SOLVABLE, expected, plain_tunnel, project, tiny_tunnel
from tunnelopt.model.goal import Goal
from tunnelopt.model.inputs import Adit, Crew, Ground, Portal, Rate
from tunnelopt.model.plan import broken_rules
from tunnelopt.model.price import Pricer
from tunnelopt.model.profiles import by_period, unit_schedule
from tunnelopt.model.schedule import schedule
from tunnelopt.search.chromosome import Chromosome


def test_a_case_worked_out_on_paper():
    tunnel = plain_tunnel(
        ground=(Ground(0, 600, "III"), Ground(600, 1000, "V")),
        rates=(Rate("crew", "III", 5, 4, 100), Rate("crew", "V", 2, 1, 300)),
        crews=(Crew("crew", 10, 20, 1, 500), Crew("crew", 12, 24, 3, 700), Crew("crew", 99, 99, 4)),
        adits=(Adit("A", 500, 30, 9000, rate_factor=0.5),),
        entrance=Portal(ready_days=10, cost=1000),
        exit=Portal(usable=False),
        indirect_cost_per_day=7,
        finishing_days=20,
    )
    # Days of work: 300 / 5 = 60; 200 / 2 = 100; 100 / 2 + 400 / 0.5 = 850. In all, 1010.
    priced = schedule(tunnel, ((0, 3, 0), (5, 3, 0), (5, 10, 0)))
    assert [face.finish_day for face in priced.faces] == pytest.approx([70, 130, 880])
    assert [face.float_days for face in priced.faces] == pytest.approx([810, 750, 0])
    assert priced.duration_days == pytest.approx(900)
    assert asdict(priced.cost) == pytest.approx(
        {
            "labour": 1010 * 12,
            "equipment": 1010 * 24,
            "material": 600 * 100 + 400 * 300,
            "mobilisation": 3 * 700,
            "access": 1000 + 9000,
            "indirect": 900 * 7,
            "extra": 0,
            "follow_on": 0,
            "total": 234_760,
        }
    )


@pytest.mark.parametrize("case", SOLVABLE, ids=lambda case: case.name)
def test_each_case_s_expected_plan_has_its_expected_figures(case):
    optimum = expected(case)["optimum"]
    result = tunnelopt.evaluate(case, optimum["faces"], settings={"gap": False})
    assert result.status == "feasible"
    assert result.duration_days == pytest.approx(optimum["duration_days"], abs=1e-4)
    assert asdict(result.cost) == pytest.approx(
        optimum["cost"] | {"extra": 0, "follow_on": 0}, abs=0.01
    )


@pytest.mark.parametrize("case", [*SOLVABLE, IMPOSSIBLE], ids=lambda case: case.name)
def test_each_case_has_its_expected_units(case):
    assert project(case).tunnel.units == expected(case)["units"]


def test_fast_pricing_equals_a_unit_by_unit_sum():
    checked = 0
    for seed in range(200):
        tunnel, rng = tiny_tunnel(seed, most_rows=12), Random(seed)
        chromosome = Chromosome(tunnel)
        plan = chromosome.decode(chromosome.random(rng))
        if naive.is_buildable(tunnel, plan):
            cost, days = naive.price(tunnel, plan)
            priced = schedule(tunnel, plan)
            assert Pricer(tunnel)(plan) == pytest.approx((0, cost, days))
            assert (priced.cost.total, priced.duration_days) == pytest.approx((cost, days))
            metres, money = map(sum, zip(*by_period(tunnel, plan, [days / 3, days]), strict=True))
            assert (metres, money) == pytest.approx(
                (tunnel.chainages[-1] - tunnel.chainages[0], cost)
            )
            assert len(unit_schedule(tunnel, plan)) == tunnel.units
            checked += 1
    assert checked > 80


def test_units_and_sites():
    tunnel = plain_tunnel(
        ground=(Ground(0, 250, "III"), Ground(250, 520, "III")),
        adits=(Adit("zone", 150, 1, 1, to_m=450), Adit("single", 250, 2, 2)),
    )
    assert tunnel.chainages == [0, 100, 150, 200, 250, 350, 450, 520]
    names = [access and access.name for access in tunnel.accesses]
    assert names == ["entrance", None, "zone", "zone", "single", "zone", None, "exit"]


@pytest.mark.parametrize(
    ("plan", "rule"),
    [
        (((0, 4, 0), (10, 5, 0)), "No face covers 400 to 500"),
        (((0, 6, 0), (10, 5, 0)), "Two faces cover 500 to 600"),
        (((0, 4, 0), (4, 10, 0)), "does not start at a usable"),
        (((3, 0, 0), (3, 6, 0), (10, 6, 0)), "its max_faces is 1"),
        (((3, 0, 0), (7, 3, 0), (7, 10, 0)), "uses 2 adits; max_adits is 1"),
        (((0, 8, 0), (10, 8, 0)), "800 m long; max_drive_m is 600"),
    ],
)
def test_each_broken_rule_is_named(plan, rule):
    adits = (Adit("one", 300, 1, 1, max_faces=1), Adit("two", 700, 1, 1))
    tunnel = plain_tunnel(adits=adits, max_adits=1, max_drive_m=600)
    (found,) = broken_rules(tunnel, plan)
    assert rule in found
    assert Pricer(tunnel)(plan)[0] > 0


def test_scores_rank_on_time_then_late_then_unbuildable():
    score = Goal(deadline_days=100).score
    ranked = [
        score(0, 5, 100 + 1e-10),
        score(0, 9, 1),
        score(0, 9, 101),
        score(0, 1, 1e9),
        score(1e-9, 1, 1),
    ]
    assert sorted(ranked) == ranked
    assert [bool(one.violation) for one in ranked] == [False, False, True, True, True]
