import pytest

import tunnelopt
from tests.cases import FIXED, RAILWAY, example, expected
from tunnelopt import InputError

LAERDAL, REPLAN = example("laerdal"), example("replan")


def faces(*ends, mode="drill and blast", **more):
    return [{"from_m": a, "to_m": b, "mode": mode, **more} for a, b in ends]


@pytest.mark.parametrize("name", ["laerdal", "ceneri"])
def test_the_plan_as_built_is_priced_simulated_and_improved_on(name):
    case, known = example(name), expected(example(name))
    plan, cost = case / "as-built.csv", known["as_built"]["cost"]["total"]
    assert tunnelopt.evaluate(case, plan).cost.total == pytest.approx(cost, abs=0.01)
    assert len(tunnelopt.risk(case, plan, samples=10).breakthroughs) == 2
    result = tunnelopt.solve(case, start=plan)
    assert result.status == "optimal"
    assert result.replan.saving == pytest.approx(cost - known["optimum"]["cost"]["total"], abs=0.1)


def test_chainages_within_a_millimetre_are_one_place():
    plan = faces((0.0004, 10_600.2), (18_000.0009, 10_600.2008), (24_510, 18_000))
    result = tunnelopt.evaluate(LAERDAL, plan)
    assert result.ok
    assert [face.to_m for face in result.faces] == [10_600.2, 10_600.2, 18_000]


@pytest.mark.parametrize(
    ("plan", "rule"),
    [
        (
            faces((0, 10_600), (18_000, 10_600.5), (24_510, 18_000)),
            "No face covers 10600 to 10600.5",
        ),
        (faces((0, 17_990), (17_990, 24_510)), "The nearest is 'Tynjadalen' at 18000"),
        (faces((0, 24_600)), "The face from 0 to 24600 is outside the tunnel"),
    ],
)
def test_a_plan_that_cannot_be_built_says_where(plan, rule):
    (found,) = tunnelopt.evaluate(LAERDAL, plan).broken_rules
    assert rule in found
    with pytest.raises(InputError, match="cannot be built"):
        tunnelopt.risk(LAERDAL, plan)


def test_a_zone_has_a_site_at_every_chainage():
    plan = faces((0, 1000), (4321.5, 1000), (4321.5, 18_226), mode="light")
    (adit,) = tunnelopt.evaluate(RAILWAY, plan, settings={"gap": False}).adits
    assert (adit.at_m, adit.faces) == (4321.5, 2)


def test_a_typed_start_day_warns_and_not_before_day_holds(caplog):
    (face,) = tunnelopt.evaluate(LAERDAL, faces((0, 24_510), start_day=40)).faces
    assert (face.start_day, "not_before_day" in caplog.text) == (0, True)
    caplog.clear()
    held = tunnelopt.evaluate(LAERDAL, faces((0, 24_510), not_before_day=40))
    (face,) = tunnelopt.evaluate(LAERDAL, held).faces
    assert (face.start_day, face.waits_for, caplog.text) == (40, "not_before_day", "")


@pytest.mark.parametrize("case", [RAILWAY, FIXED], ids=lambda case: case.name)
def test_refining_is_as_good_as_a_ten_metre_grid(case):
    refined = tunnelopt.solve(case, settings={"refine": True})
    fine = tunnelopt.solve(case, settings={"unit_length_m": 10})
    assert (refined.status, refined.gap) == ("feasible", None)
    assert refined.grid_cost == pytest.approx(expected(case)["optimum"]["cost"]["total"])
    assert refined.cost.total <= fine.cost.total * 1.0001 < refined.grid_cost
    again = tunnelopt.evaluate(case, refined)
    assert (again.gap, again.status) == (None, "feasible")
    assert again.cost.total == pytest.approx(refined.cost.total, rel=1e-12)
    assert tunnelopt.solve(case, start=refined).cost == again.cost


def test_refining_finds_a_plan_where_the_grid_has_none():
    assert tunnelopt.solve(LAERDAL, deadline_days=1640).status == "infeasible"
    result = tunnelopt.solve(LAERDAL, deadline_days=1640, settings={"refine": True})
    assert (result.status, result.grid_cost, result.reason) == ("feasible", None, None)


def test_refining_where_faces_wait_is_never_dearer(monkeypatch):
    monkeypatch.setattr("tunnelopt.answers.refine.ZOOM_EVALUATIONS", 300)
    case = example("few-crews")
    settings = {"refine": True, "gap": False, "algorithm": "memetic", "evaluations": 50}
    result = tunnelopt.solve(case, start=expected(case)["best_known"]["faces"], settings=settings)
    assert result.cost.total < result.grid_cost
    again = tunnelopt.evaluate(case, result, settings={"gap": False})
    assert again.cost.total == pytest.approx(result.cost.total, rel=1e-12)


def test_a_plan_of_the_whole_tunnel_goes_on_from_its_heads():
    ends = (
        (0, 3000),
        (5706, 3000),
        (5706, 9000),
        (12_706, 9000),
        (12_706, 14_000),
        (17_000, 14_000),
    )
    old = faces(*ends, mode="standard")
    carried = tunnelopt.evaluate(REPLAN, old)
    assert [face.from_m for face in carried.faces] == [
        789.9,
        5538.7,
        5864.9,
        12570.5,
        12785.4,
        16089.8,
    ]
    assert [(face.from_m, face.to_m) for face in carried.baseline] == list(ends)
    result = tunnelopt.solve(REPLAN, start=old)
    assert result.as_of_day == 300
    assert result.replan.days_gained == pytest.approx(carried.duration_days - result.duration_days)
    assert [c.access for c in result.replan.changes if c.old_to_m is None] == ["A6"]


def test_last_month_s_plan_is_this_month_s_baseline():
    last = tunnelopt.solve(REPLAN, settings={"as_of": 270})
    assert tunnelopt.evaluate(REPLAN, last).baseline == last.faces


def test_with_no_plan_found_the_nearest_miss_is_given():
    result = tunnelopt.solve(FIXED, algorithm="ga", evaluations=300, deadline_days=400)
    assert (result.status, result.nearest.status) == ("not_found", "infeasible")
    assert "the deadline is 400" in result.nearest.broken_rules[0]
