import csv
import io
import warnings
from datetime import datetime
from itertools import combinations
from xml.etree import ElementTree

import openpyxl
import pytest

import tunnelopt
from tests.cases import BASE, DATA, FIXED, ROOT, UNCERTAIN, project
from tests.report.hostile import HOSTILE, hostile_case
from tunnelopt import InputError
from tunnelopt.answers.save import study_of
from tunnelopt.model.placing import place
from tunnelopt.report import diagram, figures, labels, sheet
from tunnelopt.report.formatting import Formatter
from tunnelopt.report.study import Study

CHINESE = DATA / "typed" / "chinese-gbk"


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("out")
    result = tunnelopt.solve(CHINESE, settings={"start_date": "2027-03-01", "language": "zh"})
    tunnelopt.save(CHINESE, result, folder)
    return result, folder


def drawn(opened):
    result = tunnelopt.solve(opened)
    study = Study(result, opened.tunnel, place(opened.tunnel, result.faces).plan, [], None)
    figure = figures.painted(sheet.report_sheet(diagram.plan_scene(Formatter(opened), study)))
    figure.canvas.draw()
    return figure


@pytest.mark.parametrize("name", ["result.json", "plan.csv", "plan.xlsx"])
def test_a_saved_plan_reads_back(saved, name):
    result, folder = saved
    assert tunnelopt.evaluate(CHINESE, folder / name).faces == result.faces


def test_the_workbook_adds_up(saved):
    result, folder = saved
    book = openpyxl.load_workbook(folder / "plan.xlsx")
    assert book.sheetnames == [
        "概要",
        "工作面",
        "辅助坑道",
        "单元进度",
        "月度计划",
        "工区",
        "工区月度计划",
        "任务",
    ]
    _, *months = book["月度计划"].values
    assert (months[0][0], months[9][0], months[-1][0]) == ("2027-03", "2027-12", "2030-04")
    assert months[-1][3:5] == pytest.approx((21_400, result.cost.total))
    assert book["单元进度"].max_row == 1 + project(FIXED).tunnel.units
    assert [cell.value for cell in book["工作面"][2]][1:4] == ["进口", "DK132+500", "DK135+857"]
    assert book["工作面"]["I2"].value == datetime(2027, 4, 15)


def test_chinese_is_drawn_and_carried_in_the_files(saved):
    _, folder = saved
    for name in ("diagram.svg", "report.html"):
        text = (folder / name).read_text("utf-8")
        assert all(part in text for part in ("控制工期", "DK137+647", "2027-03-01", "@font-face"))
        assert text.count("<text ") == text.count("font-family: 'tunnelopt-cjk', 'DejaVu Sans'")
    with figures.house_style():
        warnings.simplefilter("error")
        drawn(tunnelopt.load_project(CHINESE, {"language": "zh", "name": "云岭隧道"}))


@pytest.mark.parametrize(
    "settings", [{}, {"max_adits": 30, "deadline_days": 480, "start_date": "2027-03-01"}]
)
def test_labels_do_not_collide_on_the_57_km_tunnel(settings):
    with figures.house_style():
        figure = drawn(tunnelopt.load_project(BASE, settings))
        boxes = [text.get_window_extent() for text in figure.texts]
    assert len(boxes) > 45
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert all(figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max) for box in boxes)


def test_the_57_km_tunnel_has_its_curve():
    result = tunnelopt.solve(BASE)
    curve = study_of(project(BASE), result).curve
    within = min(cost for days, cost in curve if days <= result.deadline_days)
    assert within == pytest.approx(result.cost.total)


def test_crowded_labels_spread_about_their_places():
    assert labels.spread([1, 50, 52, 99], [10] * 4, 0, 100) == [5, 46, 56, 95]


def test_users_text_stays_text(command, tmp_path):
    folder, out = hostile_case(tmp_path / "case"), tmp_path / "out"
    ended = command("solve", folder, "--out", out)
    assert ended.out.count(HOSTILE) > 3
    assert "<script>" not in (out / "report.html").read_text("utf-8")
    for name in ("diagram.svg", "plan.xml"):
        assert any(HOSTILE in text for text in ElementTree.parse(out / name).getroot().itertext())
    cells = [
        cell for sheet in openpyxl.load_workbook(out / "plan.xlsx") for row in sheet for cell in row
    ]
    assert {cell.data_type for cell in cells if cell.value == HOSTILE} == {"s"}
    rows = list(csv.DictReader(io.StringIO((out / "plan.csv").read_text("utf-8-sig"))))
    assert "'" + HOSTILE in {row["mode"] for row in rows}
    tasks = csv.reader(io.StringIO((out / "tasks.csv").read_text("utf-8-sig")))
    marks = {cell[0] for row in tasks for cell in row if "<script>" in cell}
    assert ("'" in marks, "=" in marks) == (True, False)
    assert command("evaluate", folder, out / "plan.csv").status == 0


def test_an_output_never_overwrites_an_input(command, edited):
    folder = edited(project=('"adits.csv"', '"plan.csv"'))
    before = (folder / "adits.csv").rename(folder / "plan.csv").read_bytes()
    with pytest.raises(InputError, match="this is an input"):
        tunnelopt.save(folder, tunnelopt.solve(folder), folder)
    assert (folder / "plan.csv").read_bytes() == before
    (folder / "result.json").write_text(tunnelopt.solve(FIXED).to_json())
    assert (
        "this is an input"
        in command("evaluate", FIXED, folder / "result.json", "--out", folder).err
    )


def test_the_frontier_s_files(command, tmp_path):
    plans = command("frontier", FIXED, "--out", tmp_path, "--json").json["plans"]
    rows = list(csv.DictReader(io.StringIO((tmp_path / "frontier.csv").read_text())))
    dearer = plans[0]["cost"]["total"] - plans[1]["cost"]["total"]
    sooner = plans[1]["duration_days"] - plans[0]["duration_days"]
    assert len(rows) == len(plans)
    assert float(rows[0]["cost_per_day_saved"]) == pytest.approx(dearer / sooner)
    assert "Time-cost curve" in (tmp_path / "frontier.svg").read_text()
    assert (tmp_path / "frontier.png").read_bytes().startswith(b"\x89PNG")


def test_the_report_of_a_search_under_uncertainty(command, tmp_path):
    quick = ("--set=risk.samples=2000", "--set=risk.search_samples=200", "--set=max_adits=2")
    command(
        "solve",
        UNCERTAIN,
        "--algorithm=ga",
        "--evaluations=300",
        "--deadline=1500",
        *quick,
        "--out",
        tmp_path,
    )
    page = (tmp_path / "report.html").read_text("utf-8")
    titles = (
        "Duration and cost by scenario",
        "Chance of finishing",
        "driving alone",
        "Convergence",
    )
    assert all(title in page for title in (*titles, "Time-cost curve", "Fault F1"))


@pytest.mark.parametrize(
    ("ground", "site", "breaks", "labels"),
    [
        (
            "K0+000,K5+000,north\nK5+250.5,K9+000,south",
            "K7+000",
            "K5+000,K5+250.5",
            "K7+000 K6+000",
        ),
        ("0,5000,north\n4700,9000,south", "7000", "5000,4700", "7000 6000"),
    ],
)
def test_a_broken_chainage_is_the_project_s_own_everywhere(edited, ground, site, breaks, labels):
    case = edited(
        ROOT / "examples" / "ceneri",
        project=(
            "[tables]",
            '[portals.entrance]\nname = "Vigana"\n[tables]\nbreaks = "breaks.csv"',
        ),
        ground=f"from_m,to_m,grade\n{ground}\n",
        adits=f"name,from_m,ready_days,cost\nSigirino,{site},0,1000\n",
        breaks=f"back_m,ahead_m\n{breaks}\n",
    )
    result = tunnelopt.solve(case, settings={"refine": True})
    tunnelopt.save(case, result, case / "out")
    drawn = set(ElementTree.parse(case / "out" / "diagram.svg").getroot().itertext())
    assert drawn >= {*labels.split(), "Chain break", "Vigana"}
    assert "Chain breaks" in (case / "out" / "report.html").read_text("utf-8")
    for name in ("plan.csv", "plan.xlsx"):
        again = tunnelopt.evaluate(case, case / "out" / name, settings={"gap": False})
        assert (again.ok, again.cost.total) == (True, pytest.approx(result.cost.total, rel=1e-9))
