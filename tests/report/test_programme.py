"""Twin tubes, calendars and follow-on works, in the scene, the tables and the report."""

import csv
import html
import io
import json
import re
import shutil
import zipfile
from dataclasses import asdict
from xml.etree import ElementTree

import openpyxl
import pytest

import tunnelopt
from tests.cases import FIXED
from tests.report.hostile import HOSTILE
from tests.report.plans import FOLDER, PROGRAMMES, entries_of, known_plan, shown, under_way
from tests.report.test_progress import OLD_PLAN, REPLAN
from tunnelopt.answers.save import study_of
from tunnelopt.model.schedule import schedule
from tunnelopt.report import figures, monthly, spreadsheets, tables
from tunnelopt.report.diagram import plan_scene, tunnel_scene
from tunnelopt.report.formatting import Formatter
from tunnelopt.report.inputs import input_tables, search_table
from tunnelopt.report.tornado import tornado


def on_layer(panel, layer):
    return [shape for shape in panel.shapes if shape.layer == layer]


def check_sums(fmt, study):
    result, plan = study.result, monthly.monthly(fmt, study)
    steps = sum(row[-1] for row in tables.chain_table(fmt, result).rows)
    assert steps == pytest.approx(result.duration_days - (result.as_of_day or 0), abs=1e-4)
    *parts, total = (row[1] for row in tables.cost_table(fmt, result).rows)
    assert [sum(parts), sum(plan.total.spend)] == pytest.approx([total] * 2)
    for site, usage in plan.sites.items():
        metres = sum(face.length_m for face in result.faces if face.access == site)
        assert sum(usage.metres) == pytest.approx(metres)
        assert all(n or m < 1e-3 for n, m in zip(usage.faces, usage.metres, strict=True))
    scene = plan_scene(fmt, study)
    assert json.loads(json.dumps(asdict(scene), allow_nan=False))["panels"]
    for shape in (shape for panel in scene.panels for shape in panel.shapes):
        assert 0 <= min(shape.days) <= max(shape.days) <= scene.last_day
        assert scene.from_m - 1e-3 <= min(shape.at_m) <= max(shape.at_m) <= scene.to_m + 1e-3


@pytest.mark.parametrize("name", PROGRAMMES)
def test_the_chain_the_months_and_the_cost_add_up(name):
    check_sums(*shown(name)[1:])


@pytest.mark.parametrize("name", ["base-tunnel", "seasons", *PROGRAMMES[4::3]])
def test_so_they_do_for_the_work_that_is_left(name, tmp_path):
    check_sums(*under_way(name, 0.7, tmp_path)[1:])


def test_each_tube_has_a_panel_with_its_own_faces_and_works():
    _, fmt, study = shown("base-tunnel")
    result, panels = study.result, plan_scene(fmt, study).panels
    assert [(panel.tube, panel.to_m) for panel in panels] == [("left", 30000), ("right", 29980)]
    for panel in panels:
        drawn = {s.face: (s.at_m[0], s.at_m[-1]) for s in on_layer(panel, "faces")}
        own = {i: (f.from_m, f.to_m) for i, f in enumerate(result.faces) if f.tube == panel.tube}
        assert drawn == own
        works = [(s.name, s.face, max(s.days)) for s in on_layer(panel, "follow_on")]
        due = [(w.name, w.face, w.finish_day) for w in result.follow_on if w.tube == panel.tube]
        assert works == due
    assert [len(panel.accesses) for panel in tunnel_scene(fmt).panels] == [11, 11]


def test_a_stop_is_shaded_only_where_it_applies():
    _, fmt, study = shown("seasons")
    stops = on_layer(plan_scene(fmt, study).panels[0], "stops")
    (holiday,) = (shape for shape in stops if shape.name == "Holiday: no work")
    assert (holiday.at_m[:2], holiday.days[1:3]) == ((0, 19000), (327, 346))
    snowed_in = ("A9", "A6", "A7", "A8", "A4", "exit")
    ground = {(face.from_m, face.to_m) for face in study.result.faces if face.access in snowed_in}
    assert {shape.at_m[:2] for shape in stops if shape.name == "Winter: no work"} == ground != set()


def test_the_chain_leaves_a_face_where_its_lining_falls_behind():
    _, fmt, study = shown("base-tunnel")
    steps = [row[0] for row in tables.chain_table(fmt, study.result).rows]
    assert steps[3:5] == ["Build C2", "Crew boring machine 3 sets up at face 2"]
    # The machine outruns a lining of 6 m a day almost at once, so its drive gains nothing.
    (lining,) = (step for step in steps if step.startswith("Lining"))
    start, stop = map(int, re.findall(r"\d+", lining))
    assert (start > 11000, stop) == (True, 2094)
    assert steps[-4:] == [
        "Lag before Track slab",
        "Track slab, on face 2's ground",
        "Rails",
        "Testing",
    ]


def test_faces_and_crews_are_the_most_at_one_time():
    _, fmt, study = shown("few-crews")
    plan = monthly.monthly(fmt, study)
    assert max(plan.total.crews) == len({face.crew for face in study.result.faces}) == 5
    assert monthly._peaks([(0, 10), (10, 20), (15, 40)], [0, 12, 30, 40, 50]) == [1, 2, 1, 0]


def test_the_workbook_has_the_works_their_links_and_the_s_curve():
    _, fmt, study = shown("seasons")
    entries = entries_of(fmt, study)
    data = io.BytesIO(spreadsheets.plan_workbook(fmt, study, entries))
    book = openpyxl.load_workbook(data)
    _, *works = book["Follow-on works"].values
    assert sum(row[-1] for row in works) == pytest.approx(study.result.cost.follow_on)
    _, *rows = book["Tasks"].values
    flat = list(csv.DictReader(io.StringIO(spreadsheets.tasks_csv(fmt, entries))))
    assert [(row[0], f"{row[3]:%Y-%m-%d %H:%M}") for row in rows] == [
        (int(task["id"]), task["start"]) for task in flat
    ]
    names = {task["id"]: task["name"] for task in flat}
    lining = next(task for task in flat if task["shape_code"] == "WORK-Lining")
    above, lag = lining["predecessors"].split("SS")
    assert (names[above].split()[0], lag) == ("Invert", "+32d")
    assert b"Months!$E$2" in zipfile.ZipFile(data).read("xl/charts/chart1.xml")


def test_the_new_tables_are_among_the_inputs():
    project, fmt, _ = shown("base-tunnel")
    listed = {table.title: table for table in input_tables(fmt, project)}
    winter, holiday, _ = ([*map(str, row)] for row in listed["Calendar (calendar.csv)"].rows)
    assert winter == ["Winter", "2027-12-01", "2028-02-20", "0.5", "yes", "C1; C2; C4; A2; A4; A3"]
    assert holiday[-1] == "all accesses"
    assert listed["Follow-on works (follow_on.csv)"].rows[1][:2] == ["Lining", "behind each face"]
    assert ["Tubes", "left; right"] in listed["Settings"].rows


def test_a_chinese_report_has_no_english_but_the_user_s_own(tmp_path):
    case = FOLDER / "base-tunnel"
    result = tunnelopt.evaluate(case, known_plan(case), settings={"language": "zh", "gap": False})
    tunnelopt.save(case, result, tmp_path)
    page = re.sub(
        r"(?s)<style.*?</style>|<[^>]*>", " ", (tmp_path / "report.html").read_text("utf-8")
    )
    typed = " ".join(path.read_text() for path in case.glob("*.csv")) + " Base tunnel made data"
    allowed = {*re.findall("[A-Za-z]{3,}", typed), "CNY", "csv", "tunnelopt"}
    allowed |= {word for path in case.iterdir() for word in path.stem.split("_")}
    headers = {"name", "days", "cost", "from", "mode", "grade", "tube", "kind", "starts", "access"}
    assert set(re.findall("[A-Za-z]{3,}", html.unescape(page))) - (allowed - headers) == set()


def test_only_settings_that_applied_are_listed():
    _, fmt, _ = shown("ceneri")
    proof = tunnelopt.solve(FIXED, settings={"seed": 7})
    search = tunnelopt.solve(FIXED, algorithm="ga", settings={"evaluations": 300, "gap": False})
    assert search_table(fmt, proof).rows == [["Algorithm", "exact"]]
    listed = dict(search_table(fmt, search).rows)
    assert (listed["solver.selection.name"], "none" in listed.values()) == ("roulette", False)


def test_chainages_are_rounded_for_people_and_whole_in_the_plan():
    project = tunnelopt.load_project(FIXED)
    result, fmt = tunnelopt.solve(project, settings={"refine": True}), Formatter(project)
    table = tables.faces_table(fmt, result)
    assert all(str(row[table.header.index("To")]).isdigit() for row in table.rows)
    whole = [row["to_m"] for row in csv.DictReader(io.StringIO(spreadsheets.plan_csv(fmt, result)))]
    assert [*map(float, whole)] == [face.to_m for face in result.faces]
    assert any(face.to_m % 1 for face in result.faces)


def test_an_explanation_is_saved_with_its_tornado(tmp_path):
    project = tunnelopt.load_project(FOLDER / "tiny" / "00")
    explanation = tunnelopt.explain(project, workers=1)
    written = {path.name for path in tunnelopt.save(project, explanation, tmp_path)}
    assert written >= {"explanation.json", "result.json", "plan.xml"}
    assert "With the plan held" in (tmp_path / "report.html").read_text("utf-8")
    with figures.house_style():
        held = tornado(shown("tiny/00")[1], explanation, "cost").axes[0]
    base = explanation.base.cost
    changes = [one.held.cost - base for one in explanation.sensitivities if one.held.cost]
    widths = [bar.get_width() for bar in held.patches]
    assert sorted(filter(round, widths)) == pytest.approx(sorted(filter(round, changes)))


def test_users_text_stays_text_in_the_programme(tmp_path):
    case = shutil.copytree(FOLDER / "tiny" / "00", tmp_path / "case")
    cell = '"' + HOSTILE.replace('"', '""') + '"'
    (case / "follow_on.csv").write_text(f"name,starts,m_per_day\n{cell},behind_face,5\n")
    (case / "calendar.csv").write_text(f"from,to,name\n20,30,{cell}\n")
    keys = {"tables.calendar": "calendar.csv", "deadline_days": 9000, "gap": False}
    plan = [
        face | {"tube": tube} for tube in (HOSTILE, "b") for face in known_plan(FOLDER / "tiny/00")
    ]
    result = tunnelopt.evaluate(case, plan, settings={"tubes": [HOSTILE, "b"], **keys})
    tunnelopt.save(case, result, case / "out")
    assert "<script>" not in (case / "out" / "report.html").read_text("utf-8")
    assert HOSTILE in ElementTree.parse(case / "out" / "plan.xml").getroot().itertext()
    assert HOSTILE in ElementTree.parse(case / "out" / "diagram.svg").getroot().itertext()
    book = openpyxl.load_workbook(case / "out" / "plan.xlsx")
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= {"s", "n", "d"}
    again = tunnelopt.evaluate(
        case, case / "out" / "plan.csv", settings={"tubes": [HOSTILE, "b"], **keys}
    )
    assert again.faces == result.faces


def test_a_new_plan_is_drawn_at_the_paces_that_it_was_made_with(tmp_path):
    (tmp_path / "old.csv").write_text(OLD_PLAN)
    project = tunnelopt.load_project(REPLAN, {"learn": True, "deadline_days": 2000})
    result = tunnelopt.solve(project, start=tmp_path / "old.csv")
    study = study_of(project, result, quick=True)
    assert schedule(study.tunnel, study.plan).cost.total == pytest.approx(
        result.cost.total, rel=1e-12
    )
