"""Crews, pilots and waits, in the tables, the exports and the pictures."""

import openpyxl
import pytest

import tunnelopt
from tests.cases import FIXED, ROOT
from tests.report.plans import CASES, HELD_DAY, entries_of, shown
from tunnelopt.report import figures, spreadsheets, tables
from tunnelopt.report.crew_chart import crew_chart
from tunnelopt.report.diagram import plan_scene
from tunnelopt.report.inputs import input_tables


def keys(scene):
    return {key.name for key in scene.legend}


@pytest.mark.parametrize("language", ["en", "zh"])
@pytest.mark.parametrize(
    ("name", "held"),
    [
        ("few-crews", 2),
        ("pilot-shared", None),
        ("replan", 0),
        ("ceneri", None),
        ("base-tunnel", None),
    ],
)
def test_the_exports_read_back_to_the_same_price(tmp_path, caplog, name, held, language):
    project, fmt, study = shown(name, language, held)
    (tmp_path / "plan.csv").write_bytes(spreadsheets.plan_csv(fmt, study.result).encode())
    (tmp_path / "plan.xlsx").write_bytes(
        spreadsheets.plan_workbook(fmt, study, entries_of(fmt, study))
    )
    for file in ("plan.csv", "plan.xlsx"):
        again = tunnelopt.evaluate(project, tmp_path / file, settings={"gap": False})
        assert (again.faces, again.cost) == (study.result.faces, study.result.cost)
    assert held is None or again.faces[held].not_before_day == HELD_DAY
    assert not caplog.records


@pytest.mark.parametrize("name", CASES)
def test_the_months_and_the_chain_add_up(tmp_path, name):
    project, fmt, study = shown(name)
    result = study.result
    (tmp_path / "plan.xlsx").write_bytes(
        spreadsheets.plan_workbook(fmt, study, entries_of(fmt, study))
    )
    _, first, *_, last = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Months"].values
    assert last[3:5] == pytest.approx((sum(f.length_m for f in result.faces), result.cost.total))
    assert first[0] == ("2027-12" if name == "replan" else "2027-03")
    steps = sum(row[-1] for row in tables.chain_table(fmt, result).rows)
    assert steps == pytest.approx(result.duration_days - (result.as_of_day or 0))
    for language in ("en", "zh"):
        assert all(table.rows for table in input_tables(shown(name, language)[1], project))


@pytest.mark.parametrize(
    ("name", "held", "steps"),
    [
        ("few-crews", None, ["Build A6", "up at face 5", "Face 5", "moves", "up", "face 5's crew"]),
        ("machines", None, ["Delivery of boring machine", "sets up", "Face 2 drives"]),
        ("pilot-shared", None, ["Prepare", "Pilot 1 drives to 5600", "passage 7", "Face 3"]),
        ("pilot-shared", 1, ["held back", "Face 2 drives"]),
    ],
)
def test_the_chain_names_each_wait(name, held, steps):
    _, fmt, study = shown(name, held=held)
    rows = tables.chain_table(fmt, study.result).rows
    assert all(step in row[0] for step, row in zip([*steps, "Finishing"], rows, strict=True))


def test_the_pictures_show_each_crew_s_way():
    _, fmt, study = shown("few-crews")
    scene = plan_scene(fmt, study)
    with figures.house_style():
        chart = crew_chart(fmt, study.result.faces, None)
    assert keys(scene) >= {"Waiting", "Setting up", "A crew moves on"}
    assert sum(shape.style.marker == "arrow" for shape in scene.panels[0].shapes) == 4
    crews = [label.get_text() for label in chart.axes[0].get_yticklabels()]
    bars = {text.get_text(): crews[text.get_position()[1]] for text in chart.axes[0].texts}
    assert bars == {str(n): face.crew for n, face in enumerate(study.result.faces, start=1)}


def test_a_pilot_is_drawn_to_its_last_passage():
    _, fmt, study = shown("pilot-shared")
    diagram = plan_scene(fmt, study)
    ends = [(shape.at_m[-1], shape.days[-1]) for shape in diagram.panels[0].shapes]
    assert all((pilot.to_m, pilot.finish_day) in ends for pilot in study.result.pilots)
    assert keys(diagram) >= {"Pilot tunnel", "Cross passage", "Waiting"}


def test_the_inputs_show_a_barred_rate_as_a_word(edited):
    rows = (FIXED / "rates.csv").read_text().splitlines()
    cells = rows[1].split(",")
    cells[rows[0].split(",").index("adit_m_per_day")] = "barred"
    project = tunnelopt.load_project(edited(rates=(rows[1], ",".join(cells))))
    rates = input_tables(shown("ceneri")[1], project)[3]
    assert rates.rows[0].count("barred") == 1


def test_the_nearest_miss_is_shown_but_not_exported(command, tmp_path):
    search = ("--algorithm=ga", "--evaluations=300", "--no-gap", "--deadline=900")
    ended = command("solve", ROOT / "examples" / "few-crews", *search, "--out", tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert (ended.status, "This is the nearest miss" in ended.out) == (1, True)
    assert all(part in page for part in ("nearest miss", "class=broken", 'id="crews"'))
    assert "Time-cost curve" not in page
    assert not list(tmp_path.glob("plan.*"))


def test_a_proof_is_said_to_be_for_the_grid_and_refining_gives_its_gain(command):
    assert "Proven optimal on the 200 m unit grid" in command("solve", FIXED).out
    assert "costs 2,140,141,509 CNY.\nLeaving" in command("solve", FIXED, "--refine").out
