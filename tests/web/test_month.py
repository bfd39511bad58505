"""The monthly routine, on a tunnel of which two accesses are at work."""

import numpy as np
import pytest

from tests.web.serving import texts


def reading(day, face, direction, at_m):
    return {
        "day": str(day),
        "face": face,
        "direction": direction,
        "at_m": str(at_m),
        "mode": "light",
    }


def at_pace(project, share, days=(120, 150, 180)):
    """Readings of the faces that the first plan has at work, at a share of their planned metres."""
    shapes = project.view("plan", project.state["baseline"])["scene"]["panels"][0]["shapes"]
    rows = []
    for shape in (one for one in shapes if (one["layer"], one["kind"]) == ("faces", "line")):
        start, way = (
            shape["at_m"][0],
            "forward" if shape["at_m"][1] > shape["at_m"][0] else "backward",
        )
        for day in (day for day in days if day > shape["days"][0]):
            planned = np.interp(day, shape["days"], shape["at_m"])
            rows.append(reading(day, f"{start:g}", way, round(start + share * (planned - start))))
    return rows


@pytest.fixture
def project(server):
    project = server.example("fixed-sites")
    project.edit({"risk.samples": 2000})
    project.solve("Contract")
    return project


def test_on_plan_the_adits_that_are_being_built_do_not_start_again(project):
    planned = project.state["plans"][0]["figures"]["days"]
    project.edit(progress=at_pace(project, 1))
    project.do("forecast")
    carrying_on = project.view("alike", project.state["baseline"], basis={"learn": None})
    assert carrying_on["days"] == pytest.approx(planned, abs=1)
    early, _, late = project.state["forecasts"][0]["days"]
    assert early < planned < late
    form = project.view("month")
    assert len(form["faces"]) == 9
    assert [one["name"] for one in form["begun"] if one["is_planned"]] == ["A5", "A8", "A9", "A11"]


def test_a_forecast_and_a_re_plan_share_their_paces(project):
    project.edit({"deadline_days": None}, progress=at_pace(project, 0.65))
    project.do("forecast")
    replan = project.plan(project.do("replan", name="Again"))
    carrying_on = project.view("alike", project.state["baseline"], basis={"learn": True})
    assert replan["what_if"] == {"learn": True}
    planned, likely = (
        project.state["plans"][0]["figures"]["days"],
        project.state["forecasts"][0]["days"][1],
    )
    # The forecast ends with the latest of several uncertain faces, so its median is later still.
    assert 1.1 * planned < carrying_on["days"] < likely
    assert replan["figures"]["cost"] <= carrying_on["cost"]


def test_plans_are_compared_from_the_state_of_the_one_being_followed(project):
    other = project.solve("Other adits", ruled_out=["A5"])
    (unbegun,) = set(other["figures"]["adits"]) - set(project.state["plans"][0]["figures"]["adits"])
    project.edit({"as_of": 60})
    adits = project.view("alike", other["id"], basis={})["tables"][1]
    costs = {row[0]: row[-1] for row in adits["rows"]}
    assert costs["A8"] == "0" != costs[unbegun]


def test_a_face_that_is_held_still_waits_after_a_re_plan(project):
    project.edit(progress=at_pace(project, 1))
    contract = project.state["baseline"]
    faces = project.view("plan", contract)["faces"]
    faces[0]["not_before_day"] = "300"
    held = project.plan(project.do("faces", name="Held", rows=faces, like=contract))
    project.on_plan("price", held)
    project.on_plan("follow", held)
    replan = project.do("replan", name="Again")
    assert project.view("plan", replan)["faces"][0]["not_before_day"] == "300"
    copy = project.on_plan("update", project.plan(contract), name="Priced again")
    assert (project.plan(copy)["changes"], project.plan(contract)["figures"]["as_of_day"]) == (
        [],
        None,
    )


def test_a_forecast_is_out_of_date_with_other_readings_or_another_plan(project):
    rows = at_pace(project, 1)
    project.edit(progress=rows)
    project.do("forecast")
    project.on_plan("follow", project.plan(project.do("replan", name="Again")))
    assert project.state["forecasts"][0]["changes"] == ["followed"]
    project.undo()
    project.edit(progress=[*rows, *at_pace(project, 1, [210])])
    assert not project.state["forecasts"][0]["is_corrected"]
    project.edit(progress=rows[1:])
    (forecast,) = project.state["forecasts"]
    assert (forecast["changes"], forecast["is_corrected"]) == (["table:progress"], True)
    file = project.download(f"forecast/{forecast['part']}/forecast.xlsx")
    assert "out-of-date-forecast.xlsx" in file.getheader("Content-Disposition")


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (reading(240, "A5", "forward", 140480), "behind the start"),
        (reading(240, "A5", "forward", 142616), "times its planned rate"),
        (reading("2072-01-31", "A5", "forward", 140500), "years with no reading"),
    ],
)
def test_a_slip_is_marked_at_its_box_and_the_form_stays(project, row, words):
    keys = {"start_date": "2020-01-01", "as_of": 240}
    project.edit(keys, progress=[reading(210, "A5", "forward", 140490), row])
    check = project.view("check")
    assert words in texts(check)
    assert (check["problems"][0]["table"], check["problems"][0]["row"]) == ("progress", 1)
    assert len(project.view("month")["faces"]) == 9
    for choice in check["problems"][0]["choices"]:
        project.edit(choice["keys"])
        assert words not in texts(project.view("check"))


def test_the_form_tells_passages_apart(server):
    project = server.example("pilot")
    project.solve()
    labels = [face["label"] for face in project.view("month")["faces"]]
    assert len(set(labels)) == len(labels)
    assert {"Pilot 1 passage 4", "Pilot 1", "entrance"} <= set(labels)


def test_the_final_breakthrough_can_be_entered_and_looked_back_from(server):
    project = server.example("sandoy")
    ground, rows = project.rows("table:ground"), project.rows("table:progress")
    last = {row["face"]: row for row in rows}
    middle = str(round(sum(float(row["at_m"]) for row in last.values()) / 2))
    assert float(ground[0]["from_m"]) < float(middle)
    project.edit(
        {"as_of": None},
        progress=[*rows, *(row | {"day": "1400", "at_m": middle} for row in last.values())],
    )
    project.do("forecast")
    (forecast,) = project.state["forecasts"]
    assert forecast["days"][0] == forecast["days"][2] >= 1400
    assert project.view("forecast", forecast["part"])["headline"]
    assert {face["row"] for face in project.view("month")["faces"]} == {len(rows), len(rows) + 1}
    project.edit({"as_of": 400})
    project.do("forecast")
    assert [one["day"] for one in project.state["forecasts"]] == [400, 1400]
