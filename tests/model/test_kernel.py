"""The kernel, plain and compiled, against the naive model and the reference plans."""

from dataclasses import asdict, replace
from functools import cache
from random import Random

import numpy as np
import pytest

import tunnelopt
from tests import naive
from tests.cases import PROGRAMMES, expected, programme_tunnel, real_tunnel, searched
from tunnelopt.model.goal import Goal
from tunnelopt.model.kernel import clock
from tunnelopt.model.kernel.compiling import compiled, has_compiler
from tunnelopt.model.kernel.price import price
from tunnelopt.model.paths import face_paths, follow_on_paths
from tunnelopt.model.plan import broken_rules, drives_of
from tunnelopt.model.price import Pricer
from tunnelopt.model.profiles import by_period
from tunnelopt.model.schedule import schedule
from tunnelopt.model.tabulation import tables_of
from tunnelopt.model.timing import face_days
from tunnelopt.model.uncertainty.scenarios import Scenarios, draw
from tunnelopt.model.uncertainty.simulation import Simulation, UncertainPricer, quantile
from tunnelopt.search.chromosome import Chromosome
from tunnelopt.search.fitness import Problem

CASES = sorted(path.parent for path in PROGRAMMES.rglob("expected.json"))
SEEDS = range(120)


@cache
def sampled(make, seed, count=6, **options):
    """A tunnel and some of its plans, as the decoder gives them: most can be built."""
    tunnel, rng = make(seed, **options), Random(seed)
    chromosome = Chromosome(tunnel)
    return tunnel, sorted({chromosome.decode(chromosome.random(rng)) for _ in range(count)})


def buildable(seeds=SEEDS, **options):
    for seed in seeds:
        tunnel, plans = sampled(programme_tunnel, seed, **options)
        yield from ((seed, tunnel, p) for p in plans if naive.is_buildable(tunnel, p))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_each_reference_plan_has_its_price_and_its_days(case):
    (plan,) = (plan for key, plan in expected(case).items() if key in ("optimum", "best_known"))
    result = tunnelopt.evaluate(case, plan["faces"], settings={"gap": False})
    assert asdict(result.cost) == pytest.approx(plan["cost"] | {"extra": 0}, abs=0.01)
    for key in ("start_day", "finish_day", "done_day"):
        days = [face[key] for face in plan["faces"]]
        assert [getattr(face, key) for face in result.faces] == pytest.approx(days, abs=1e-4)
    assert result.duration_days == pytest.approx(plan["duration_days"], abs=1e-4)


@pytest.mark.parametrize("form", ["plain", "compiled"])
@pytest.mark.parametrize("make", [real_tunnel, programme_tunnel])
def test_the_kernel_equals_the_naive_model(make, form):
    if form == "compiled" and not has_compiler():
        pytest.skip("Numba is not installed")
    counts = {True: 0, False: 0}
    for seed in SEEDS:
        tunnel, plans = sampled(make, seed)
        pricer = Pricer(tunnel)
        if form == "compiled":
            tables = tables_of(tunnel)
            given = tables.packed(), tables.packed_workspace(tunnel.units)

            def pricer(plan, given=given):
                return compiled(price)(*given, np.array(plan), len(plan))

        for plan in plans:
            breach, *figures = pricer(plan)
            counts[is_buildable := naive.is_buildable(tunnel, plan)] += 1
            assert (breach == 0) == is_buildable == (not broken_rules(tunnel, plan)), seed
            if is_buildable:
                assert figures == pytest.approx(naive.price(tunnel, plan), rel=1e-9), seed
    assert counts[True] > 150
    assert counts[False] > 20


def test_the_schedule_its_paths_and_its_spend_agree_with_the_price():
    for seed, tunnel, plan in buildable():
        priced, (cost, days) = schedule(tunnel, plan), naive.price(tunnel, plan)
        assert (priced.cost.total, priced.duration_days) == pytest.approx((cost, days)), seed
        for face, path, (start, finish, _, done) in zip(
            priced.faces, face_paths(tunnel, plan), naive.timetable(tunnel, plan), strict=True
        ):
            assert (face.start_day, face.finish_day, face.done_day) == pytest.approx(
                (start, finish, done)
            )
            assert (path.at_m[0], path.at_m[-1]) == pytest.approx((face.from_m, face.to_m))
            assert (path.days[0], path.days[-1]) == pytest.approx((start, finish)), seed
        if works := follow_on_paths(tunnel, plan):
            last = max(work.path.days[-1] for work in works) + tunnel.finishing_days
            assert last == pytest.approx(days), seed
        assert sum(work.cost for work in priced.follow_on) == pytest.approx(priced.cost.follow_on)
        assert sum(m for _, m in by_period(tunnel, plan, [days / 2, days])) == pytest.approx(cost)


def test_a_face_may_use_up_its_float_and_no_more():
    slack = 0
    for seed, tunnel, plan in buildable(range(50), waits=False):
        priced = schedule(tunnel, plan)
        for (start, stop, mode), face in zip(plan, priced.faces, strict=True):
            clock_, work = tunnel.drives.clock(start), tunnel.drives.work_days((start, stop, mode))
            for more in (-1e-6, 0.01):
                begins = clock_.before(face.finish_day + face.float_days, work) + more
                hold = (
                    tunnel.chainages[start],
                    stop > start,
                    begins - tunnel.mode_rules[mode].setup_days,
                )
                held = schedule(replace(tunnel, holds=(hold,)), plan)
                if not tunnel.calendar or more < 0:
                    assert (held.duration_days > priced.duration_days + 1e-6) == (more > 0), seed
            slack += face.float_days > 1
    assert slack > 50


def test_reach_and_meeting_are_the_best_that_trying_every_boundary_finds():
    met = 0
    for seed, tunnel, plan in buildable(waits=False):
        arrays, drives = tables_of(tunnel).plain, tunnel.drives
        for (start, stop, mode), (begins, _) in zip(plan, face_days(tunnel, plan), strict=True):
            (done,) = drives.earliest_done([(start, stop, mode)])
            assert clock.reach(arrays, start, mode, 1 if stop > start else -1, begins, done) == stop
        for pair in (drive for drive in drives_of(plan) if len(drive) == 2):
            (low, _, one), (high, _, other) = pair
            days = [begins for begins, _ in face_days(tunnel, pair)]
            options = meetings(tunnel, low, one, high, other)
            best = clock.meeting(arrays, low, one, days[0], high, other, days[1])
            assert options[best] == pytest.approx(min(options.values())), seed
            met += len(options) > 1
    assert met > 10


def meetings(tunnel, low, one, high, other):
    pairs = {at: [(low, at, one), (high, at, other)] for at in range(low + 1, high)}
    return {
        at: max(tunnel.drives.earliest_done(faces))
        for at, faces in pairs.items()
        if all(naive.may_drive(tunnel, face) for face in faces)
    }


@pytest.mark.parametrize("waits", [False, True])
def test_exact_agrees_with_enumeration_and_its_bound_holds(waits, monkeypatch):
    # Tunnels this small would otherwise be enumerated, which proves nothing of the paths.
    monkeypatch.setattr("tunnelopt.algorithms.exact.strategy.few_plans", lambda tunnel: False)
    proven = 0
    for seed in range(90):
        tunnel = programme_tunnel(seed, waits=waits)
        if tunnel.units > 7 or not (plans := naive.every_plan(tunnel)):
            continue
        priced = [figures[1:] for figures in map(Pricer(tunnel), plans)]
        deadline = Random(seed).choice(priced)[1]
        least = min(cost for cost, days in priced if days <= deadline + 1e-9)
        search = searched(
            Problem(tunnel, Goal(deadline)),
            "exact",
            bound_only=True,
            effort=0.1 if tunnel.coupling else None,
        )
        assert (search.proof.bound or 0) <= least * (1 + 1e-9), seed
        assert tunnel.coupling or search.proof.complete, seed
        if search.proof.complete:
            proven += 1
            assert search.evaluator.best[0].cost == pytest.approx(least), seed
        shortest = search.proof.shortest_days
        assert shortest is None or shortest == pytest.approx(min(days for _, days in priced)), seed
    assert proven > 15


def test_certain_scenarios_give_the_nominal_days_or_a_meeting_as_soon():
    pairs = 0
    for seed, tunnel, plan in buildable():
        simulation, priced = Simulation(tunnel, plan), schedule(tunnel, plan)
        found = simulation.run(Scenarios(np.ones((len(tunnel.ground), 2)), np.zeros(2)))
        if not simulation.meetings:
            assert (found.duration[0], found.cost[0]) == pytest.approx(
                (priced.duration_days, priced.cost.total)
            ), seed
        for faces, (at_m, _) in zip(simulation.meetings, found.meetings_m, strict=True):
            planned = max(simulation.turn(face).done_day for face in faces)
            assert found.done[faces, 0].max() <= planned + 1e-5, seed
            if found.work[faces, 0].min() > 0.01:
                pairs += 1
                cut = replace(tunnel, cuts=(at_m,))
                ends = [(tunnel.chainages[plan[face][0]], plan[face][2]) for face in faces]
                for face, (from_m, mode) in zip(faces, ends, strict=True):
                    own = (cut.boundary_at(from_m), cut.boundary_at(at_m), mode)
                    name, start = tunnel.access_at(plan[face][0]).name, found.start[face, 0]
                    done = naive.after(cut, name, start, naive.own_works(cut, own) - 1e-3)
                    assert found.done[face, 0] == pytest.approx(done, abs=0.01), seed
    assert pairs > 20


def test_a_search_s_remembered_stretches_give_the_simulation_s_figures():
    pricers = {}
    for seed, tunnel, plan in buildable(range(60), uncertain=True):
        scenarios = draw(tunnel, 50, np.random.default_rng(seed))
        pricer = pricers.setdefault(seed, UncertainPricer(tunnel, scenarios, 0.8))
        found = Simulation(tunnel, plan).run(scenarios)
        assert pricer(plan) == pytest.approx((found.cost.mean(), quantile(found.duration, 0.8))), (
            seed
        )
