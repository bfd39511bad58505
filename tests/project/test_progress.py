"""Progress as sites keep it."""

# ruff: noqa: E501
from datetime import date

import openpyxl
import pytest

from tests.project.small import load, refusal, settled
from tunnelopt.model.inputs import Advance

DATED = {"start_date": "2027-03-01"}
READINGS = {
    Advance(14, 1000, 1060, "light"),
    Advance(14, 6000, 5950, "light"),
    Advance(28, 1000, 1125.5, "light"),
    Advance(28, 6000, 5890, "light"),
    Advance(28, 3000, 2980, "light"),
}


@pytest.mark.parametrize(
    "text",
    [
        "day,from_m,at_m,mode\n28,1000,1125.5,light\n14,1000,1060,Light\n14,6000,5950,light\n"
        "28,6000,5890,light\n28,3000,2980,light",
        "day,from_m,at_m\n14,entrance,K1+060\n2027-03-15,Exit portal,K5+950\n28,K1+000,K1+125.5\n"
        "28,exit,K5+890\n28,A1,K2+980",
        "date,face,driven_m,direction,source\n15.03.2027,entrance,60,,a\n,exit,50,,b\n"
        "29.03.2027,entrance,125.5,,c\n,exit,110,,d\n,A1,20,backward,e",
        "Date,Heading,Driven (this week)\n3/29/27,Entrance,65.5\n3/15/27,Entrance,60\n3/15/27,Exit,50\n"
        "3/29/27,Exit,60\n3/29/27,A1 towards entrance,20",
        "日期,工作面,本期进尺(m),开累进尺(m),掌子面里程\n2027年3月15日,进口,60,60,K1+060\n"
        "2027年3月15日,出口,50,50,K5+950\n2027年3月29日,进口工区,65.5,125.5,K1+125.5\n"
        "2027年3月29日,出口,60,110,K5+890\n2027年3月29日,A1小里程方向,20,20,K2+980",
        "Metres to date,,,,\nDate,Entrance,Exit,A1 (backward),Total\n15 Mar 2027,60,50,,110\n"
        '22 Mar 2027,,,-,\n"Mon, March 29th, 2027",125.5,110,20,255.5',
        "date;Entrance;Exit;A1;Remarks\n20270315;K1+060;K5+950;;wet\n20270329;K1+125,5;K5+890;K2+980;",
        "Day,Entrance driven (m),Exit driven (m),A1 backward driven (m)\n14,60,50,\n28,125.5,110,20",
        "日期,本月进尺(m),,\n,进口,出口,A1小里程\n2027/3/15,60,50,\n2027/3/29,65.5,60,20\n合计,125.5,110,20",
        "Date,Entrance,,Exit,,A1 backward,\n,This week,To date,This week,To date,This week,To date\n"
        "2027-03-15,60,60,50,50,,\n2027-03-29,65.5,125.5,60,110,20,20",
        "Cumulative metres\nFace,2027-03-15,2027-03-29\nEntrance,60,125.5\nExit,50,110\nA1 backward,,20",
        "week,face,driven (m)\n2,entrance,60\n2,exit,50\n4,entrance,125.5\n4,exit,110\n4,A1 ←,20",
        "date,face,from,to\n2027-03-15,entrance,1000,1060\n2027-03-29,entrance,1060,1125.5\n"
        "2027-03-15,exit,6000,5950\n2027-03-29,exit,5950,5890\n2027-03-29,A1,3000,2980",
    ],
)
def test_one_record_kept_in_many_ways(tmp_path, text):
    assert set(load(tmp_path, DATED, progress=text).tunnel.progress) == READINGS


def test_a_workbook_s_dates_and_months(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Date", "Entrance to date"], [date(2027, 3, 15), 60], [date(2027, 4, 1), 200]):
        book.active.append(row)
    book.active["A3"].number_format = "mmm-yy"
    book.save(tmp_path / "site.xlsx")
    opened = load(tmp_path, DATED | {"tables.progress": "site.xlsx"})
    assert [(r.day, r.at_m) for r in opened.tunnel.progress] == [(14, 1060), (60, 1200)]


@pytest.mark.parametrize(
    ("text", "label", "expected"),
    [
        ("date,face,driven_m\n04/05/2027,exit,50", "day first", (64, 5950)),
        ("date,face,driven_m\n04/05/2027,exit,50", "month first", (35, 5950)),
        ("day,face,advance\n10,exit,20\n20,exit,30", "to date", (20, 5970)),
        ("day,face,advance\n10,exit,20\n20,exit,30", "in the period", (20, 5950)),
        ("day,Exit (m)\n10,5980\n20,5930", "chainage", (20, 5930)),
        ("day,face,driven_m\n10,Tradadalur,20", "it is the exit", (10, 5980)),
    ],
)
def test_a_doubt_is_asked_and_its_choice_settles_it(tmp_path, text, label, expected):
    last = settled(tmp_path, label, DATED, progress=text).tunnel.progress[-1]
    assert (last.day, last.at_m) == expected


TWO_MODES = {
    "modes": "mode,labour,equipment\nlight,1,2\nheavy,3,4",
    "rates": "mode,grade,rate (m/day),material\n"
    + "".join(f"{m},{g},5,1\n" for m in ("light", "heavy") for g in ("III", "IV", "V")),
}


def test_each_face_s_mode(tmp_path):
    text = "day,face,driven_m,mode\n1,exit,2,HEAVY\n2,exit,4,\n2,entrance (light),4,"
    read = load(tmp_path, progress=text, **TWO_MODES).tunnel.progress
    assert [reading.mode for reading in read] == ["heavy", "heavy", "light"]
    asked = settled(tmp_path, "heavy", progress="day,Exit to date\n1,2", **TWO_MODES)
    assert asked.tunnel.progress[0].mode == "heavy"


def test_a_pilot_s_readings_name_it(tmp_path):
    tables = {
        "pilots": "名称,起点里程,终点里程,工期(天),费用,横通道间距(m),横通道工期(天),横通道费用\n"
        "平导1,K6+000,K4+000,0,1,500,1,1",
        "pilot_rates": "围岩级别,进度(m/月),单价(元/m)\nⅢ,300,1\nⅣ,300,1\nⅤ,300,1",
        "progress": "day,from_m,at_m,mode\n50,平导1,5500,\n60,6000,5400,平导1\n60,5500,5490,light",
    }
    assert load(tmp_path, **tables).tunnel.progress == (
        Advance(50, 6000, 5500, pilot="平导1"),
        Advance(60, 6000, 5400, pilot="平导1"),
        Advance(60, 5500, 5490, "light"),
    )


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("2027-03-09,A1,20", "row 2.*either way.*'A1 forward'"),
        ("2027-03-09,entrance,20\n2027-03-16,entrance,10", "row 3.*goes backwards"),
        ("2027-02-09,entrance,20", "row 2: date '2027-02-09' is before"),
        ("2027-02-30,entrance,20", "row 2: date '2027-02-30' is not a date"),
        ("13/04/2027,exit,1\n14/04/2027,exit,2\n04/15/2027,exit,3", "row 4.*another order"),
        ("2027-03-09,entrance backward,20", "row 2.*cannot drive backward"),
        ("2027-03-09,A2,20", "row 2: face 'A2' is no portal, adit or pilot"),
        ("2027-03-09,exit,-4", "row 2.*too low"),
        ("2029-03-09,exit,5200", "row 2.*not inside"),
    ],
)
def test_a_reading_that_cannot_be_true(tmp_path, rows, message):
    refusal(tmp_path, message, DATED, progress=f"date,face,driven_m\n{rows}")


def test_dates_need_a_start_date_unless_days_stand_beside_them(tmp_path):
    refusal(tmp_path, "no start_date", progress="date,face,driven_m\n2027-03-09,exit,4")
    both = "date,day,face,driven_m\n2027-03-09,8,exit,4"
    assert load(tmp_path, progress=both).tunnel.progress[0].day == 8


def test_an_old_reading_is_announced(tmp_path):
    opened = load(tmp_path, {"as_of": 40}, progress="day,face,driven_m\n8,exit,4")
    assert "32 days before the status day" in opened.warnings[0]


def test_learn_plans_with_the_pace_shown(tmp_path):
    slow = "day,face,driven_m\n" + "".join(f"{d},entrance,{d}\n" for d in range(30, 600, 30))
    ((head_m, pace),) = load(tmp_path, {"learn": True}, progress=slow).tunnel.paces
    assert (head_m, pace < 0.8) == (1570, True)
    assert "no reading" in load(tmp_path, {"learn": True}).warnings[0]
