from dataclasses import asdict, replace
from random import Random

import pytest

import tunnelopt
from tests import naive
from tests.cases import TINY_CASES, example, expected, plain_tunnel, real_tunnel
from tunnelopt import InputError
from tunnelopt.model.inputs import BARRED, Adit, Crew, Ground, Pilot, PilotRate, Portal, Rate
from tunnelopt.model.plan import broken_rules
from tunnelopt.model.price import Pricer
from tunnelopt.model.profiles import by_period
from tunnelopt.model.schedule import schedule
from tunnelopt.search.chromosome import Chromosome

NAMES = ("machines", "pilot", "pilot-shared", "few-crews", "all-together", "replan")
CASES = [*map(example, (*NAMES, "laerdal", "ceneri")), *TINY_CASES]
PLANS = [
    pytest.param(case, plan, id=f"{case.name} {name}")
    for case in CASES
    for name, plan in expected(case).items()
    if isinstance(plan, dict)
]
PILOT = {
    "pilots": (Pilot("P", 0, 800, 5, 1000, 200, 10, 50, faces_at_once=1),),
    "pilot_rates": (PilotRate("III", 20, 3),),
}


@pytest.mark.parametrize(("case", "plan"), PLANS)
def test_each_reference_plan_has_its_price_and_its_days(case, plan):
    result = tunnelopt.evaluate(case, plan["faces"], settings={"gap": False})
    assert result.status == "feasible"
    assert asdict(result.cost) == pytest.approx(
        plan["cost"] | {"extra": 0, "follow_on": 0}, abs=0.01
    )
    days = [face[key] for face in plan["faces"] for key in ("start_day", "finish_day")]
    ours = [day for face in result.faces for day in (face.start_day, face.finish_day)]
    assert ours == pytest.approx(days, abs=1e-4)


def test_the_scheduler_and_the_quick_price_equal_the_naive_ones():
    seen = set()
    for seed in range(400):
        tunnel, rng = real_tunnel(seed, most_rows=8), Random(seed)
        chromosome = Chromosome(tunnel)
        plan = chromosome.decode(chromosome.random(rng))
        assert naive.is_buildable(tunnel, plan) == (not broken_rules(tunnel, plan)), seed
        assert naive.is_buildable(tunnel, plan) == (not Pricer(tunnel)(plan)[0]), seed
        if not naive.is_buildable(tunnel, plan):
            continue
        assert chromosome.decode(chromosome.encode(plan, rng)) == plan, seed
        if seed % 3 == 0:
            start, stop, _ = rng.choice(plan)
            tunnel = replace(tunnel, holds=((tunnel.chainages[start], stop > start, 40.0),))
        priced, (cost, days) = schedule(tunnel, plan), naive.price(tunnel, plan)
        ours = [day for face in priced.faces for day in (face.start_day, face.finish_day)]
        theirs = [day for times in naive.timetable(tunnel, plan) for day in times[:2]]
        assert ours == pytest.approx(theirs), seed
        assert (priced.cost.total, priced.duration_days) == pytest.approx((cost, days)), seed
        assert Pricer(tunnel)(plan) == pytest.approx((0, cost, days)), seed
        assert sum(m for _, m in by_period(tunnel, plan, [days / 2, days])) == pytest.approx(cost)
        seen |= {face.waits_for for face in priced.faces}
    assert seen == {"access", "delivery", "not_before_day", "crew", "pilot"}


def test_one_crew_s_round_worked_out_on_paper():
    crew = Crew("crew", 10, 20, 1, 500, 20, 5, 1, 7, 90)
    tunnel = plain_tunnel(crews=(crew,), adits=(Adit("A", 600, 10, 0),))
    priced = schedule(tunnel, ((0, 2, 0), (6, 2, 0), (10, 6, 0)))
    # All are free on day 20, so the most work goes first: 100 days, then 80, then 40.
    assert [(f.start_day, f.finish_day) for f in priced.faces] == [
        (229, 269),
        (25, 125),
        (137, 217),
    ]
    assert [(f.waits_for, f.crew_from) for f in priced.faces] == [
        ("crew", 2),
        ("delivery", None),
        ("crew", 1),
    ]
    assert {(face.crew, face.float_days) for face in priced.faces} == {("crew 1", 0)}
    assert priced.cost.mobilisation == 500 + 2 * 90


def test_a_pilot_is_paid_to_its_furthest_passage_and_shares_its_air():
    tunnel = plain_tunnel(**PILOT)
    priced = schedule(tunnel, ((0, 2, 0), (2, 4, 0), (4, 6, 0), (10, 6, 0)))
    (pilot,) = priced.pilots
    assert (pilot.to_m, pilot.finish_day, pilot.passages) == (400, 25, (200, 400))
    assert pilot.cost == priced.cost.access == 1000 + 400 * 3 + 2 * 50
    assert [(f.start_day, f.waits_for) for f in priced.faces[1:3]] == [
        (25, "access"),
        (75, "pilot"),
    ]
    assert (priced.adits, schedule(tunnel, ((0, 10, 0),)).cost.access) == ((), 0)


def test_a_passage_overrides_a_zone_and_a_single_site_a_passage():
    adits = (Adit("zone", 100, 1, 1, to_m=500), Adit("single", 400, 1, 1))
    names = [access and access.name for access in plain_tunnel(adits=adits, **PILOT).accesses]
    assert names[1:9] == ["zone", "P", "zone", "single", None, "P", None, "P"]


@pytest.mark.parametrize(
    ("changes", "rule"),
    [
        ({"adits": (Adit("A", 500, 1, 1, direction="backward"),)}, "against the direction"),
        ({"adits": (Adit("A", 500, 1, 1, max_drive_m=400),)}, "max_drive_m of 'A' is 400"),
        ({"crews": (Crew("crew", 1, 1, accesses="portal"),)}, "accesses of mode 'crew' are portal"),
        ({"entrance": Portal(max_drive_m=450)}, "max_drive_m of 'entrance' is 450"),
        (
            {
                "ground": (Ground(0, 700, "III"), Ground(700, 1000, "V")),
                "rates": (Rate("crew", "III", 5, 4, 1), Rate("crew", "V", 2, BARRED, 1)),
            },
            "meets grade V at 700, which is barred to mode 'crew'",
        ),
    ],
)
def test_a_broken_limit_names_the_face_the_place_and_the_cause(changes, rule):
    tunnel = plain_tunnel(**{"adits": (Adit("A", 500, 1, 1),)} | changes)
    (found,) = broken_rules(tunnel, ((0, 5, 0), (5, 10, 0)))
    assert found.startswith("The face from ")
    assert rule in found


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"crews": (Crew("crew", 1, 1, crews=1), Crew("crew", 1, 1, 3, crews=2))}, "differs"),
        ({"crews": (Crew("crew", 1, 1, accesses="portl"),)}, "Did you mean 'portal'"),
        ({**PILOT, "pilot_rates": ()}, "no rate in grade III"),
        ({**PILOT, "pilots": (Pilot("P", 0, 1200, 0, 0, 200, 0, 0),)}, "not inside the tunnel"),
        ({**PILOT, "pilots": (Pilot("P", 0, 100, 0, 0, 200, 0, 0),)}, "has no passage"),
        (
            {**PILOT, "pilots": (*PILOT["pilots"], Pilot("Q", 1000, 700, 0, 0, 100, 0, 0))},
            "overlaps",
        ),
        ({"adits": (Adit("A", 500, 1, 1, begun_day=3),)}, "no status day"),
    ],
)
def test_tables_that_disagree_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        plain_tunnel(**changes)
