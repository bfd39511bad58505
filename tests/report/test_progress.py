"""The works so far, a new plan and a forecast, as the planner sees them."""

import json
import re

import openpyxl
import pytest

import tunnelopt
from tests.cases import ROOT
from tunnelopt.project.results import FaceChange, Replan, Result
from tunnelopt.report.formatting import Formatter
from tunnelopt.report.progress_tables import changes_table, gain_sentences

REPLAN = ROOT / "examples" / "replan"
OLD_PLAN = """from_m,to_m,mode
0,3606,standard
5706,3606,standard
5706,7961,standard
11161,7961,mechanised
12706,11161,light
12706,13967,light
17000,13967,light
"""


@pytest.fixture
def old_plan(tmp_path):
    (tmp_path / "old.csv").write_text(OLD_PLAN)
    return tmp_path / "old.csv"


def test_a_new_plan_is_set_against_the_old_one(command, tmp_path, old_plan):
    out = command("solve", REPLAN, "--start", old_plan, "--out", tmp_path).out
    page = (tmp_path / "report.html").read_text("utf-8")
    for text in (out, page):
        assert all(part in text for part in ("Cost to complete", "2,241 m of 17,000 m", "-122"))
        assert all(part in text for part in ("400 m shorter, to 3206", "7.4 days sooner"))
    assert all(key in page for key in ("Status, day 300", "Baseline plan", "Driven, as read"))
    sheets = openpyxl.load_workbook(tmp_path / "plan.xlsx").sheetnames
    assert sheets[-2:] == ["Against the baseline", "What changed"]


def test_each_kind_of_change_has_its_words():
    changes = (
        FaceChange("A1", 2488, None, 3000, None, "light"),
        FaceChange("A2", 2830, 2000, None, "light", None),
        FaceChange("entrance", 789.9, 2000, 2488, "standard", "light"),
    )
    result = Result(
        status="feasible", deadline_days=990, replan=Replan(1000, 5e6, 20, -1e6, changes)
    )
    fmt = Formatter(tunnelopt.load_project(REPLAN))
    assert [row[-2:] for row in changes_table(fmt, result).rows] == [
        ["forward", "new: 512 m, light"],
        ["backward", "dropped, with 830 m to go"],
        ["forward", "light in place of standard; 488 m longer, to 2488"],
    ]
    assert gain_sentences(fmt, result)[1:] == [
        "That misses the deadline by 10.0 days.",
        "This plan ends 20.0 days sooner and costs 1,000,000 CNY more.",
    ]


@pytest.mark.parametrize(
    ("language", "band"), [("en", "Forecast, P10–P90"), ("zh", "预测 P10–P90")]
)
def test_a_forecast_is_shown_and_saved(command, tmp_path, old_plan, language, band):
    options = ("--samples=500", f"--language={language}", "--set=start_date=2026-01-05")
    ended = command("forecast", REPLAN, old_plan, *options, "--out", tmp_path)
    stored = json.loads((tmp_path / "forecast.json").read_text())
    page = (tmp_path / "report.html").read_text("utf-8")
    days = [stored["duration_days"][share] for share in ("p10", "p50", "p90")]
    days += [one["day"]["p50"] for one in stored["breakthroughs"]]
    assert ended.status == 0
    assert all(f"{day:,.0f}" in text for day in days for text in (ended.out, page))
    assert band in re.findall(">([^<]+)</text>", (tmp_path / "diagram.svg").read_text("utf-8"))
    assert len(openpyxl.load_workbook(tmp_path / "forecast.xlsx").sheetnames) >= 4
