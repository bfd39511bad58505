"""Re-plans, as a planner asks for them: what is under way goes on, and is not paid again."""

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
