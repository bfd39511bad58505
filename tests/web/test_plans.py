"""Plans remember their inputs, and are compared like for like."""

import json

import pytest

import tunnelopt
from tests.cases import FIXED
from tests.web.serving import texts

OVERHEAD = "indirect_cost_per_day"
NOMINAL = {"risk.confidence": None, "learn": None}


@pytest.fixture
def project(server):
    return server.example("fixed-sites")


def test_the_first_plan_is_the_refined_one_and_the_baseline(project):
    plan, expected = project.solve(), tunnelopt.solve(FIXED, settings={"refine": True})
    assert plan["figures"]["cost"] == expected.cost.total < expected.grid_cost
    project.solve("Second", deadline_days=1100)
    assert project.state["baseline"] == plan["id"]


def test_a_plan_is_out_of_date_until_its_inputs_come_back_or_it_is_updated(project):
    plan = project.solve()
    project.edit({"name": "Renamed"})
    assert project.plan(plan["id"])["changes"] == []
    project.edit({OVERHEAD: "300,000"})
    assert project.plan(plan["id"])["changes"] == [f"key:{OVERHEAD}"]
    assert project.view("plan", plan["id"])["cost"] == plan["figures"]["cost"]
    report = project.download(f"plan/{plan['id']}/report.html")
    assert "out-of-date-report.html" in report.getheader("Content-Disposition")
    assert b"OUT OF DATE: Renamed" in report.body
    project.undo()
    assert project.plan(plan["id"])["changes"] == []

    project.edit({OVERHEAD: 300000})
    alike = project.view("alike", plan["id"], basis=NOMINAL)
    assert alike["cost"] == pytest.approx(plan["figures"]["cost"] + 150000 * alike["days"])
    updated = project.plan(project.on_plan("update", plan))
    assert (updated["changes"], updated["figures"]["cost"]) == ([], alike["cost"])


def test_a_what_if_leaves_the_project_alone_until_it_is_adopted(project):
    before = project.state["keys"]
    trial = project.solve("", deadline_days="1100", ruled_out=["A5"])
    assert (trial["id"], project.state["keys"], project.state["baseline"]) == (
        "trial",
        before,
        None,
    )
    kept = project.plan(project.on_plan("adopt", trial, name="Sooner"))
    assert project.state["keys"] == before | {"deadline_days": 1100, "ruled_out": ["A5"]}
    assert (kept["changes"], kept["figures"]) == ([], project.solve("Again")["figures"])


def test_plans_made_at_different_confidences_are_compared_at_one(server):
    project = server.example("uncertain-18km")
    project.edit({"risk.samples": 2000, "risk.confidence": None})
    plan = project.solve(**{"solver.refine": False})
    days = [
        project.view("alike", plan["id"], basis={"risk.confidence": c})["days"]
        for c in (None, 0.9, 0.99)
    ]
    assert plan["figures"]["days"] == days[0] < days[1] < days[2]


def test_an_edited_plan_is_kept_with_its_warning_even_as_the_baseline(project):
    faces = project.view("plan", project.solve()["id"])["faces"]
    faces[0]["not_before_day"] = "600"
    plan = project.plan(project.do("faces", name="Mine", rows=faces, like=None))
    project.on_plan("price", plan)
    project.on_plan("baseline", plan)
    project.solve("", deadline_days=1200)
    assert "the deadline is 1400" in texts(project.view("alike", plan["id"], basis=NOMINAL))

    faces[1]["to_m"] = "abc"
    project.edit(**{f"faces:{plan['id']}": faces})
    project.on_plan("price", plan)
    (problem,) = project.view("plan", plan["id"])["problems"]
    assert (problem["row"], problem["column"]) == (1, "to_m")


def test_a_refused_value_is_marked_in_the_planners_words(project):
    adits = project.rows("table:adits")
    adits[2]["max_drive_m"] = "-5"
    project.edit({"deadline_days": "-5"}, adits=adits)
    key, cell = project.view("check")["problems"]
    assert (key["key"], cell["table"], cell["row"], cell["column"]) == (
        "deadline_days",
        "adits",
        2,
        "max_drive_m",
    )
    assert cell["text"].startswith("Adits, row 3: Longest drive (m) '-5'")
    chinese = texts(project.view("check", language="zh"))
    assert "辅助坑道第 3 行" in chinese
    assert "_" not in chinese + key["text"]


@pytest.mark.parametrize(
    ("table", "column", "text"),
    [("adits", "from_m", "99"), ("ground", "from_m", "133400"), ("modes", "crews", "1.5")],
)
def test_a_problem_is_marked_at_its_own_cell(project, table, column, text):
    rows = project.rows(f"table:{table}")
    rows[2][column] = text
    project.edit(**{table: rows})
    problem = project.view("check")["problems"][0]
    assert (problem["table"], problem["row"], problem["column"]) == (table, 2, column)


def test_a_deadline_out_of_reach_offers_one_that_works(project):
    remedy = project.view("plan", project.solve("", deadline_days=700)["id"])["remedies"][-1]
    assert project.solve("", **{"deadline_days": 700} | remedy)["figures"]["ok"]


def test_stop_keeps_the_best_plan_however_often_it_is_pressed(project):
    project.edit({"solver": 'algorithm = "ga"\nevaluations = 1000000000\ngenerations = 100000000'})
    identifier = project.send("solve", name="Stopped", what_if={"deadline_days": None})["plan"]
    project.until(lambda state: not state["jobs"] or state["jobs"][0].get("best_cost"))
    project.send("stop")
    project.do("stop")
    assert project.plan(identifier)["figures"]["ok"]
    assert project.view("plan", identifier)["was_stopped"]


def test_a_plans_reasons_are_kept_with_it_in_both_languages(server):
    project = server.example("laerdal")
    plan = project.solve()
    project.on_plan("explain", plan)
    english, chinese = (project.view("explanation", plan["id"], one) for one in ("en", "zh"))
    assert english["bars"]
    assert len(english["sentences"]) == len(chinese["sentences"]) > 0
    assert not any(map(str.isascii, chinese["sentences"] + chinese["notes"]))
    assert "Tynjadalen" in json.dumps(english["tables"])
