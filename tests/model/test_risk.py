import tracemalloc
from dataclasses import replace
from math import asin, log, pi
from random import Random

import numpy as np
import pytest
from scipy import stats

from tests import naive
from tests.cases import plain_tunnel, real_tunnel, tiny_tunnel
from tunnelopt.experiments.benchmarks.plain_loop import draw_scenario, outcome
from tunnelopt.model.inputs import (
    BARRED,
    Adit,
    Crew,
    Ground,
    Hazard,
    Pilot,
    PilotRate,
    Portal,
    Rate,
    Spread,
)
from tunnelopt.model.plan import broken_rules, drives_of
from tunnelopt.model.schedule import schedule
from tunnelopt.model.uncertainty.analysis import analyse
from tunnelopt.model.uncertainty.scenarios import Purpose, Scenarios, _slowness, draw, generator
from tunnelopt.model.uncertainty.simulation import Simulation, UncertainPricer, quantile
from tunnelopt.search.chromosome import Chromosome

ALONE, MEETING = ((0, 10, 0),), ((0, 3, 0), (10, 3, 0))


def risk(tunnel, plan, samples=100_000, **more):
    return analyse(tunnel, plan, samples=samples, seed=1, **more)


def sure_hazard(at_m, days):
    return (Hazard("fault", at_m, 1, days, days, days),)


def random_cases(count):
    for seed in range(count):
        tunnel = tiny_tunnel(seed, most_rows=8, uncertain=True)
        chromosome, rng = Chromosome(tunnel), Random(seed)
        for plan in {chromosome.decode(chromosome.random(rng)) for _ in range(4)}:
            if naive.is_buildable(tunnel, plan):
                yield tunnel, plan


def test_one_face_in_one_row():
    # The duration is 200 / f, with f triangular on (0.5, 1, 1.5): P(f < x) = 2 (x - 0.5)^2.
    found = risk(plain_tunnel(spreads=(Spread("III", 0.5, 1.5),)), ALONE, deadline_days=250)
    assert found.on_time_probability == pytest.approx(0.82, abs=0.004)
    assert found.standard_error == pytest.approx((0.82 * 0.18 / 100_000) ** 0.5, rel=0.02)
    mean = 200 * (6 * log(1.5) - 2 * log(2))
    wanted = {
        "mean": mean,
        "p50": 200,
        "p80": 200 / (0.5 + 0.1**0.5),
        "p95": 200 / (0.5 + 0.025**0.5),
    }
    assert vars(found.duration_days) == pytest.approx(wanted, rel=0.004)
    assert found.cost.mean == pytest.approx(100_000 + 30 * found.duration_days.mean)
    assert found.mean_cost.total == pytest.approx(found.cost.mean)


def test_one_hazard():
    tunnel = plain_tunnel(hazards=(Hazard("fault", 500, 0.25, 10, 20, 60, 4000),))
    found = risk(tunnel, ALONE, deadline_days=220)
    # A fifth of the triangle lies below its peak, and its mean is 30.
    assert found.on_time_probability == pytest.approx(0.75 + 0.25 / 5, abs=0.004)
    assert found.duration_days.mean == pytest.approx(207.5, abs=0.15)
    assert found.cost.mean == pytest.approx(100_000 + 30 * 207.5 + 1000, abs=25)
    assert (found.drivers[0].name, found.drivers[0].duration_correlation) == (
        "fault",
        pytest.approx(1),
    )


@pytest.mark.parametrize(
    ("options", "days", "meeting_m"),
    [
        ({}, 100, 500),
        ({"exit": Portal(ready_days=40)}, 120, 600),
        ({"hazards": sure_hazard(100, 40)}, 120, 400),
        # The other face comes up to the one that stands, and the delay must still run out.
        ({"hazards": sure_hazard(400, 100)}, 180, 400),
        ({"exit": Portal(ready_days=150), "max_drive_m": 700}, 210, 700),
        ({"exit": Portal(ready_days=900)}, 200, 1000),
    ],
)
def test_faces_meet_wherever_they_meet(options, days, meeting_m):
    found = risk(plain_tunnel(**options), MEETING, samples=10)
    assert found.duration_days.p95 == pytest.approx(days)
    assert (found.breakthroughs[0].planned_m, found.breakthroughs[0].p50_m) == pytest.approx(
        (300, meeting_m)
    )


def test_any_other_face_stops_where_the_plan_says():
    found = risk(plain_tunnel(adits=(Adit("A", 200, 0, 0),)), ((0, 2, 0), (2, 10, 0)), samples=10)
    assert found.duration_days.mean == pytest.approx(800 / 4)
    assert [face.critical_share for face in found.faces] == [0, 1]


@pytest.mark.parametrize("correlation", [0, 0.5, 1])
def test_rows_of_a_grade_are_tied_by_a_gaussian_copula(correlation):
    ground = (Ground(0, 500, "III"), Ground(500, 1000, "III"))
    tunnel = plain_tunnel(
        ground=ground, spreads=(Spread("III", 0.6, 1.2),), correlation=correlation
    )
    rows = draw(tunnel, 40_000, generator(1, Purpose.REPORT)).draws
    assert stats.spearmanr(*rows).statistic == pytest.approx(
        6 / pi * asin(correlation / 2), abs=0.015
    )


@pytest.mark.parametrize(("low", "high"), [(0.55, 1.15), (1, 1.3), (0.8, 1), (0.2, 3)])
def test_the_table_of_draws_follows_the_formula(low, high):
    normal = np.linspace(-6, 6, 5001)
    factor = stats.triang((1 - low) / (high - low), low, high - low).ppf(stats.norm.cdf(normal))
    assert _slowness(normal, low, high) == pytest.approx(1 / factor, rel=1e-6)


def test_every_scenario_agrees_with_a_plain_loop():
    cases = list(random_cases(150))
    assert sum(len(drives_of(plan)) < len(plan) for _, plan in cases) > 60
    for tunnel, plan in cases:
        scenarios, rows = draw(tunnel, 12, generator(1, Purpose.REPORT)), len(tunnel.ground)
        found = Simulation(tunnel, plan).run(scenarios)
        plain = [
            outcome(tunnel, plan, list(1 / d[:rows]), list(d[rows:])) for d in scenarios.draws.T
        ]
        durations, costs = np.array(plain).T
        assert found.duration == pytest.approx(durations)
        assert found.cost == pytest.approx(costs + scenarios.hazard_cost)
        priced = UncertainPricer(tunnel, scenarios, 0.75)(plan)
        assert priced == pytest.approx((found.cost.mean(), quantile(found.duration, 0.75)))


def test_the_draws_agree_with_a_plain_loop_s():
    tunnel, plan = next(case for case in random_cases(50) if len(case[0].hazards) > 1)
    rng = Random(1)
    plain = [outcome(tunnel, plan, *draw_scenario(tunnel, rng)[:2])[0] for _ in range(10_000)]
    quick = Simulation(tunnel, plan).run(draw(tunnel, 10**5, generator(1, Purpose.REPORT))).duration
    assert stats.ks_2samp(plain, quick).pvalue > 0.01


def test_with_no_uncertainty_it_is_the_certain_model():
    for tunnel, plan in random_cases(80):
        tunnel = replace(tunnel, hazards=(), spreads=(Spread("A", 1, 1),))
        cost, days = naive.price(tunnel, plan)
        found = risk(tunnel, plan, samples=3)
        assert found.duration_days.p50 == pytest.approx(found.duration_days.mean)
        if len(drives_of(plan)) == len(plan):
            assert (found.cost.mean, found.duration_days.mean) == pytest.approx((cost, days))
        else:
            # Faces that meet need not wait for a boundary.
            assert found.duration_days.mean <= days + 1e-9


def test_memory_does_not_grow_with_samples_times_rows():
    ground = tuple(Ground(at, at + 10, "III") for at in range(0, 1000, 10))
    tunnel = plain_tunnel(ground=ground, spreads=(Spread("III", 0.7, 1.1),))
    tracemalloc.start()
    risk(tunnel, ((0, 50, 0), (100, 50, 0)), samples=200_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 200_000 * len(ground) * 8 / 6


def test_faces_wait_in_a_scenario_for_what_they_waited_for_in_the_plan():
    tunnel = plain_tunnel(
        crews=(Crew("crew", 10, 20, crews=2, move_days=7, setup_days=3),),
        adits=(Adit("A", 600, 50, 0),),
    )
    plan = ((0, 2, 0), (6, 2, 0), (10, 6, 0))
    outcomes = Simulation(tunnel, plan).run(Scenarios(np.array([[1.0, 2.0]]), np.zeros(2)))
    # The first face hands its crew to the second, so they stop where the plan says.
    assert outcomes.finish.tolist() == [[43, 83], [153, 293], [83, 163]]
    assert outcomes.meetings_m == []


def test_a_pilot_takes_its_ground_s_draw_and_faces_meet_short_of_barred_ground():
    tunnel = plain_tunnel(
        ground=(Ground(0, 700, "III"), Ground(700, 1000, "V")),
        rates=(Rate("crew", "III", 5, 50, 1), Rate("crew", "V", 1, BARRED, 1)),
        pilots=(Pilot("P", 0, 400, 5, 0, 400, 10, 0),),
        pilot_rates=(PilotRate("III", 20, 3),),
    )
    draws = Scenarios(np.array([[1.0, 2.0], [1.0, 1.0]]), np.zeros(2))
    outcomes = Simulation(tunnel, ((0, 4, 0), (4, 6, 0), (10, 6, 0))).run(draws)
    assert outcomes.start[1].tolist() == [35, 55]
    assert outcomes.meetings_m[0].tolist() == [700, 700]


def test_on_real_tunnels_certain_ground_is_never_later_and_the_quick_pricer_agrees():
    checked = 0
    for seed in range(150):
        tunnel = real_tunnel(seed, most_rows=8, waits=seed % 2, uncertain=True)
        chromosome = Chromosome(tunnel)
        plan = chromosome.decode(chromosome.random(Random(seed)))
        if broken_rules(tunnel, plan):
            continue
        simulation, priced = Simulation(tunnel, plan), schedule(tunnel, plan)
        lines = [[1.0]] * len(tunnel.ground) + [[0.0]] * len(tunnel.hazards)
        certain = simulation.run(Scenarios(np.array(lines), np.zeros(1)))
        assert certain.duration[0] <= priced.duration_days + 1e-9, seed
        if not simulation.meetings:
            assert certain.cost[0] == pytest.approx(priced.cost.total), seed
        scenarios = draw(tunnel, 20, generator(seed, Purpose.SEARCH))
        outcomes = simulation.run(scenarios)
        wanted = (outcomes.cost.mean(), quantile(outcomes.duration, 0.8))
        assert UncertainPricer(tunnel, scenarios, 0.8)(plan) == pytest.approx(wanted), seed
        checked += 1
    assert checked > 60
