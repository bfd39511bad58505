"""Calendars, follow-on works, tubes and chambers: cases worked out on paper, and bad input."""

from dataclasses import replace
from datetime import date

import pytest

import tunnelopt
from tests.cases import PROGRAMMES, example, expected, plain_tunnel, searched
from tunnelopt import InputError
from tunnelopt.model.inputs import (
    Adit,
    CalendarPeriod,
    Crew,
    FollowOn,
    Ground,
    Pilot,
    PilotRate,
)
from tunnelopt.model.schedule import schedule
from tunnelopt.search.fitness import Problem

ADIT, CHAMBER = Adit("A", 500, 10, 70), Adit("C", 500, 10, 70, via="tunnel")
PILOT = Pilot("P", 500, 900, 0, 0, 200, 1, 0)
WITH_PILOT = {"pilot_rates": (PilotRate("III", 20, 0),), "adits": (ADIT,)}


def test_work_that_ends_as_a_stop_begins_is_not_carried_past_it():
    tunnel = plain_tunnel(calendar=(CalendarPeriod(200, 229),))
    assert schedule(tunnel, ((0, 10, 0),)).duration_days == pytest.approx(200)
    slower = replace(tunnel, calendar=(CalendarPeriod(199, 228), CalendarPeriod(0, 999, 0.5)))
    assert schedule(slower, ((0, 10, 0),)).duration_days == pytest.approx(430)


def test_a_yearly_stop_keeps_its_dates_through_leap_years():
    winter = CalendarPeriod(58, 59, yearly=True)  # 28 February and 1 March
    clock = plain_tunnel(calendar=(winter,), start_date=date(2027, 1, 1)).clock()
    years = [(date(year, 1, 1) - date(2027, 1, 1)).days for year in range(2026, 2031)]
    assert list(map(clock.worked, years, years[1:])) == pytest.approx([363] * 4)


def test_a_chamber_s_face_waits_for_the_face_that_digs_its_way_there():
    first, second = schedule(plain_tunnel(adits=(CHAMBER,)), ((0, 5, 0), (5, 10, 0))).faces
    assert (first.finish_day, second.start_day, second.finish_day) == (100, 110, 235)
    assert (second.waits_for, second.after_face, first.float_days) == ("face", 0, 0)


def test_tubes_that_are_alike_are_proven_to_mirror_each_other():
    tunnel = plain_tunnel(6000, adits=(Adit("A", 3000, 10, 7000),), indirect_cost_per_day=50)
    twin = replace(tunnel, tubes=("left", "right"), indirect_cost_per_day=100)
    halved = replace(tunnel, adits=(Adit("A", 3000, 10, 3500),))
    one, both = (searched(Problem(each), "exact") for each in (halved, twin))
    assert both.proof.complete
    assert both.evaluator.best[0].cost == pytest.approx(2 * one.evaluator.best[0].cost)


@pytest.mark.parametrize(
    "case", [PROGRAMMES / "seasons", *sorted((PROGRAMMES / "tiny").iterdir())], ids=lambda c: c.name
)
def test_auto_proves_the_reference_optimum(case):
    (plan,) = (plan for key, plan in expected(case).items() if key in ("optimum", "best_known"))
    result = tunnelopt.solve(case)
    assert (result.status, result.cost.total) == ("optimal", pytest.approx(plan["cost"]["total"]))


def test_ceneri_as_built_breaks_through_in_both_tubes():
    case = example("ceneri-twin")
    result = tunnelopt.evaluate(case, case / "as-built.csv", settings={"gap": False})
    assert result.ok
    assert [(adit.name, adit.tubes, adit.faces) for adit in result.adits] == [
        ("Sigirino", ("east", "west"), 4)
    ]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"calendar": (CalendarPeriod(0, 364, yearly=True),)}, "the works no working day"),
        ({"calendar": (CalendarPeriod(0, 364, 0, True, ("exit",)),)}, "exit no working day"),
        ({"calendar": (CalendarPeriod(9, 5),)}, "ends before it begins"),
        ({"calendar": (CalendarPeriod(1, 5, 1.5),)}, "Give 0 to 1"),
        ({"calendar": (CalendarPeriod(1, 5, access=("exot",)),)}, "Did you mean 'exit'"),
        ({"follow_on": (FollowOn("a", "after_all"), FollowOn("b", "after_face"))}, "in the order"),
        ({"follow_on": (FollowOn("a", "behind_face", 5, 3),)}, "has no days"),
        ({"tubes": ("l", "r"), "ground": (Ground(0, 9, "III", "l"),)}, "'r' has no ground"),
        ({"tubes": ("l", "r"), "adits": (replace(ADIT, tube="m"),)}, "unknown tube 'm'"),
        ({"adits": (replace(CHAMBER, to_m=600),)}, "is a zone"),
        ({"pilots": (replace(PILOT, via="B"),), **WITH_PILOT}, "via is 'B'"),
        ({"required": ("B",)}, "there is no adit 'B'"),
    ],
)
def test_bad_rows_are_named(options, message):
    with pytest.raises(InputError, match=message):
        plain_tunnel(**options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"crews": (Crew("crew", 1, 1, accesses="portal"),)}, "no face can start from it"),
        ({"max_adits": 0}, "Raise max_adits from 0"),
    ],
)
def test_a_required_adit_that_no_plan_can_use_is_named_as_the_cause(options, message):
    tunnel = plain_tunnel(adits=(ADIT,), required=("A",), **options)
    reason = searched(Problem(tunnel), "exact").proof.reason
    assert message in reason
    assert "without the required adits" in reason or "or the required adits" in reason


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pilots": (PILOT,), **WITH_PILOT}, "must include its own way in"),
        ({"adits": (ADIT, Adit("Z", 300, 5, 9, 800))}, "takes the place of zone 'Z'"),
        ({"pilots": (replace(PILOT, via="A"),), **WITH_PILOT}, None),
    ],
)
def test_a_layout_that_may_mislead_gets_a_warning(options, message):
    warnings = plain_tunnel(**options).warnings
    assert [message in warning for warning in warnings] == ([True] if message else [])
