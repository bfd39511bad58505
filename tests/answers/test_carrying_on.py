"""Re-plans, as a planner asks for them: what is under way goes on, and is not paid again."""

import json

import pytest

import tunnelopt
from tests.cases import DATA

DELIVERY, MOVE, HANDOVER = (
    DATA / "re-plans" / name
    for name in ("delivery-restarts", "finished-crew-bought-again", "head-hides-adit")
)


def on(day):
    return {"as_of": day, "gap": False}


@pytest.mark.parametrize("day", [0, 200, 450, 510])
def test_an_ordered_machine_keeps_its_day(day):
    result = tunnelopt.evaluate(DELIVERY, DELIVERY / "plan.csv", settings=on(day))
    assert result.faces[-1].start_day == 520
    assert any("'tbm' was ordered on day 0" in note for note in result.notes) == (day > 0)


@pytest.mark.parametrize(("ordered_day", "start_day"), [(60, 580), (510, 1030)])
def test_the_table_s_own_order_day_comes_first(edited, ordered_day, start_day):
    modes = (DELIVERY / "modes.csv").read_text().splitlines()
    text = f"{modes[0]},ordered_day\n{modes[1]},\n{modes[2]},{ordered_day}\n"
    result = tunnelopt.evaluate(edited(DELIVERY, modes=text), DELIVERY / "plan.csv")
    assert result.faces[-1].start_day == start_day
    assert not any("was ordered" in note for note in result.notes)


@pytest.mark.parametrize(("day", "paid"), [(299, 1e7), (300, 1e7), (400, 1e7), (481, 0)])
def test_a_crew_that_has_finished_moves_and_is_not_bought_again(day, paid):
    result = tunnelopt.evaluate(MOVE, MOVE / "plan.csv", settings=on(day))
    assert (result.duration_days, result.cost.mobilisation) == (780 + max(0, day - 480), paid)


def test_with_no_plan_a_crew_at_its_drive_limit_has_finished():
    result = tunnelopt.solve(MOVE)
    assert (result.duration_days, result.cost.mobilisation) == (780, 1e7)


def test_a_late_face_holds_back_the_crew_s_next_one(edited):
    late = "day,from_m,at_m,mode\n290,0,2000,tbm\n420,0,3000,tbm\n"
    result = tunnelopt.evaluate(edited(MOVE, progress=late), MOVE / "plan.csv")
    assert result.faces[0].start_day == 290 + 100 + 180


def test_a_head_does_not_hide_the_adit_that_it_has_reached():
    for result in (tunnelopt.solve(HANDOVER), tunnelopt.evaluate(HANDOVER, HANDOVER / "plan.csv")):
        assert (result.duration_days, [face.access for face in result.faces]) == (1020, ["A1"])


def test_a_known_stoppage_survives_a_re_plan_and_the_next():
    plan = [
        {"from_m": 0, "to_m": 2850, "mode": "std", "not_before_day": 600},
        {"from_m": 6000, "to_m": 2850, "mode": "tbm"},
    ]
    for day in (480, 510):
        settings = on(day) | {"max_drive_m": 3300, "deadline_days": 2000}
        plan = tunnelopt.solve(DELIVERY, start=plan, settings=settings)
        assert [face.free_day for face in plan.faces] == [600, day]
        assert [face.not_before_day for face in plan.faces] == [600, None]


@pytest.mark.parametrize("file", ["result.json", "plan.csv"])
def test_a_saved_re_plan_keeps_what_was_under_way(tmp_path, file):
    project = tunnelopt.load_project(DELIVERY, {"as_of": 300})
    result = tunnelopt.solve(project, start=DELIVERY / "plan.csv")
    tunnelopt.save(project, result, tmp_path)
    assert tunnelopt.evaluate(project, tmp_path / file).cost == result.cost
    later = tunnelopt.evaluate(DELIVERY, tmp_path / file)
    assert later.faces[-1].start_day == result.faces[-1].start_day == 520


@pytest.mark.parametrize("at_m", [3000, 3000.4, 3000.44, 3000.48, 3001.3])
def test_a_head_that_is_all_but_at_its_stop_has_finished(edited, at_m):
    plan = [{"from_m": end, "to_m": 3000.444, "mode": "tbm"} for end in (0, 6000)]
    case = edited(MOVE, progress=f"day,from_m,at_m,mode\n300,0,{at_m},tbm\n400,0,{at_m},tbm\n")
    for day in (400, 450):
        plan = tunnelopt.evaluate(case, plan, settings=on(day) | {"max_drive_m": 4000})
        assert (plan.duration_days, len(plan.faces)) == (pytest.approx(780, abs=0.1), 1)


def test_a_head_that_is_truly_short_keeps_its_crew(edited):
    case = edited(MOVE, progress="day,from_m,at_m,mode\n400,0,2999.5,tbm\n")
    assert tunnelopt.evaluate(case, MOVE / "plan.csv").duration_days == pytest.approx(880.05)


@pytest.mark.parametrize("built_m", [3000.4, 2980, 3050])
def test_an_adit_built_elsewhere_in_its_zone_is_the_planned_one(edited, built_m):
    adits = "name,from_m,to_m,ready_days,cost\nZ,2500,3500,100,5000000\n"
    progress = f"day,from_m,at_m,mode\n200,0,500,std\n200,{built_m},3200,std\n"
    plan = [{"from_m": a, "to_m": b, "mode": "std"} for a, b in ((0, 3000.362), (3000.362, 6000))]
    case, settings = edited(HANDOVER, adits=adits, progress=progress), on(200) | {"max_adits": 1}
    result = tunnelopt.evaluate(case, plan, settings=settings)
    assert [(face.from_m, face.to_m) for face in result.faces] == [(500, built_m), (3200, 6000)]
    assert result.cost.access == 0
    assert any("is read from" in note for note in result.notes) == (built_m != 3000.4)


def test_a_bare_table_of_a_re_plan_says_what_it_lacks():
    result = tunnelopt.evaluate(MOVE, MOVE / "plan.csv", settings=on(400))
    for plan, lacks in ((result, False), ([{"from_m": 6000, "to_m": 3000, "mode": "tbm"}], True)):
        notes = tunnelopt.evaluate(MOVE, plan, settings=on(400)).notes
        assert any("Give its result.json" in note for note in notes) == lacks


def test_a_machine_whose_lining_is_the_limit_does_not_run_on_to_meet():
    case = DATA / "programmes" / "base-tunnel"
    plan = json.loads((case / "expected.json").read_text())["best_known"]
    days = tunnelopt.risk(case, plan["faces"], samples=10).duration_days.p50
    assert (
        days
        <= tunnelopt.evaluate(case, plan["faces"], settings={"gap": False}).duration_days + 1e-6
    )


@pytest.mark.parametrize(("at_m", "day"), [(2000, 200), (2900, 290), (2900, 400)])
def test_a_crew_that_took_its_faces_in_another_order_must_still_move(edited, at_m, day):
    plan = [{"from_m": end, "to_m": 2900, "mode": "tbm"} for end in (0, 6000)]
    case = edited(MOVE, progress=f"day,from_m,at_m,mode\n{at_m / 10},0,{at_m},tbm\n")
    result = tunnelopt.evaluate(case, plan, settings=on(day) | {"max_drive_m": 4000})
    assert (result.duration_days, result.cost.mobilisation) == (780, 1e7)


def test_an_adit_that_a_face_has_driven_past_is_named(edited):
    adits = "name,from_m,ready_days,cost\nA1,2000,520,5000000\n"
    case = edited(HANDOVER, adits=adits, progress="day,from_m,at_m,mode\n510,0,2015,std\n")
    notes = tunnelopt.evaluate(case, HANDOVER / "plan.csv").notes
    assert any("driven past 'A1' at 2000" in note for note in notes)


@pytest.mark.parametrize("file", ["plan.csv", "plan.xlsx"])
def test_a_re_plan_from_before_the_first_metres_keeps_its_day(edited, tmp_path, file):
    adits = "name,from_m,ready_days,cost\nA1,2000,520,5000000\n"
    case = edited(HANDOVER, adits=adits, progress="day,from_m,at_m,mode\n60,0,0,std\n")
    result = tunnelopt.solve(case, deadline_days=2000)
    tunnelopt.save(case, result, tmp_path / "out")
    assert tunnelopt.evaluate(case, tmp_path / "out" / file).duration_days == 60 + 520 + 500


def test_more_required_adits_than_are_allowed_is_given_as_the_cause(edited):
    adits = "name,from_m,ready_days,cost\nA1,2500,9,9\nA2,4000,9,9\n"
    limits = {"required": ["A1", "A2"], "max_adits": 1, "max_drive_m": 6000, "as_of": 0}
    reason = tunnelopt.solve(edited(HANDOVER, adits=adits), settings=limits).reason
    assert "max_adits and required allow" in reason


def test_rate_factor_under_learned_paces_gets_a_note():
    for factor in (1, 0.9):
        settings = on(340) | {"learn": True, "rate_factor": factor}
        notes = tunnelopt.evaluate(HANDOVER, HANDOVER / "plan.csv", settings=settings).notes
        assert any("undoes most of rate_factor" in note for note in notes) == (factor != 1)
