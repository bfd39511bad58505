"""Calendars, follow-on works, twin tubes and chambers, as they are typed."""

# ruff: noqa: E501
# fmt: off
import csv
import json
from dataclasses import astuple, replace
from datetime import date

import pytest

from tests.cases import ROOT
from tests.project.small import GROUND, TABLES, load, refusal
from tunnelopt import InputError, init, load_project
from tunnelopt.model.inputs import CalendarPeriod, FollowOn
from tunnelopt.project.config import parse_value
from tunnelopt.project.plans import read_faces
from tunnelopt.tables.writing import workbook_bytes

DATED = {"start_date": "2027-03-01"}
TWIN = {"tubes": ["left", "right"]}
PILOT = {
    "pilots": "name,from_m,to_m,ready_days,cost,passage_every_m,passage_days,passage_cost,via\nP1,3000,5000,0,1,500,1,1,a1",
    "pilot_rates": "grade,m_per_day,cost_per_m\nIII,9,1\nIV,9,1\nV,9,1",
}


@pytest.mark.parametrize(
    "text",
    [
        "from,to,factor,yearly,access,name\n2027-02-20,2027-03-10,0.5,yes,entrance; A1,Thaw\n30,40,,,,",
        "Start date;End date;Productivity (%);Every year;Applies to;Reason\n20 Feb 2027;10 Mar 2027;50;Y;North, a1;Thaw\n31 Mar 2027;10 Apr 2027;0;no;all;",
        "名称,开始日期,结束日期,工效系数,每年重复,适用范围\nThaw,2027年2月20日,2027年3月10日,50%,是,进口、A1\n,2027/3/31,2027/4/10,,否,全部",
    ],
)
def test_a_calendar_typed_in_many_ways(tmp_path, text):
    tunnel = load(tmp_path, DATED | {"portals.entrance.name": "North"}, calendar=text).tunnel
    assert tunnel.start_date == date(2027, 3, 1)
    assert tunnel.calendar == (CalendarPeriod(-9, 9, 0.5, True, ("entrance", "A1"), "Thaw"), CalendarPeriod(30, 40))


@pytest.mark.parametrize("days", ["1 Dec,29 Feb", "12月1日,2月29日", "December,February", "2027-12,2028-02", "46722,20280229"])
def test_a_yearly_period_needs_no_year_and_a_month_counts_whole(tmp_path, days):
    (row,) = load(tmp_path, DATED, calendar=f"from,to,yearly\n{days},yes").tunnel.calendar
    assert (row.from_day, row.to_day) == (275, 365)


@pytest.mark.parametrize(
    "text",
    [
        "name,starts,m_per_day,days,lag_days,cost_per_m\nLining,behind_face,6,,30,11000\nTest,after_all,,120,,",
        "Activity,Starts,Rate (m/month),Duration (months),Lag (days),Unit cost\nLining,Behind the face,180,-,30,\"11,000\"\nTest,after all,-,4,0,0",
        "工序名称,开始方式,进度(m/月),固定工期(天),滞后时间(月),单价(万元/m)\nLining,紧跟掌子面,180,,1,1.1\nTest,全隧贯通后,,120,,",
    ],
)
def test_follow_on_works_typed_in_many_ways(tmp_path, text):
    assert load(tmp_path, follow_on=text).tunnel.follow_on == (
        FollowOn("Lining", "behind_face", 6, 0, 30, 11000), FollowOn("Test", "after_all", days=120)
    )


RIGHT_TUBE = [(1000, 3000, "IV"), (3000, 6100, "III")]


def rows(ground, form):
    return "".join(form.format(a=a, b=b, g=g, k=f"{a // 1000}+{a % 1000:03}", l=f"{b // 1000}+{b % 1000:03}") + "\n" for a, b, g in ground)


SIDE_BY_SIDE = "1000,2500,V,1000,3000,IV\n2500,4000,III,3000,6100,III\n4000,6000,IV,,,"


@pytest.mark.parametrize(
    "text",
    [
        "from_m,to_m,grade,tube\n" + rows(RIGHT_TUBE[::-1], "{a},{b},{g},Right") + rows(GROUND, "{a},{b},{g},left tube"),
        "线别,起点里程,终点里程,围岩级别\n" + rows(GROUND, "左线,{a},{b},{g}") + rows(RIGHT_TUBE, "右线,{a},{b},{g}"),
        "起点里程,终点里程,围岩级别\n" + rows(GROUND, "ZK{k},ZK{l},{g}") + rows(RIGHT_TUBE, "YK{k},YK{l},{g}"),
        "Left tube\nfrom,to,grade\n" + rows(GROUND, "{a},{b},{g}") + "\nRight tube\nfrom,to,grade\n" + rows(RIGHT_TUBE, "{a},{b},{g}"),
        "左线,,,右线,,\n起点,终点,围岩,起点,终点,围岩\n" + SIDE_BY_SIDE,
        "Röhre,from,to,grade\n" + rows(GROUND, "L,{a},{b},{g}") + rows(RIGHT_TUBE, "R,{a},{b},{g}"),
    ],
)
@pytest.mark.parametrize("tubes", [["left", "right"], ["左线", "右线"]])
def test_two_tubes_typed_in_many_ways(tmp_path, text, tubes):
    ground = load(tmp_path, {"tubes": tubes}, ground=text).tunnel.ground
    assert [astuple(row)[1:] for row in ground] == [*((*r, tubes[0]) for r in GROUND), *((*r, tubes[1]) for r in RIGHT_TUBE)]


@pytest.mark.parametrize(
    "text",
    [
        "from,to,Left,Right\n1000,3000,V,V\n3000,6000,III,IV",
        "from,to,grade (left),grade (right)\n1000,3000,V,V\n3000,6000,III,IV",
        "from,to,Left grade,Right grade\n1000,3000,V,V\n3000,6000,III,IV",
        "起点,终点,左线围岩级别,右线围岩级别\n1000,3000,V,V\n3000,6000,III,IV",
        "起点,终点,围岩级别,\n,,左洞,右洞\n1000,3000,V,V\n3000,6000,III,IV",
        "from,to,grade,tube\n1000,3000,V,\n3000,6000,III,east\n3000,6000,IV,W",
    ],
)
def test_tubes_that_share_their_chainages(tmp_path, text):
    ground = load(tmp_path, {"tubes": "east, west"}, ground=text).tunnel.ground
    assert [(row.tube, row.grade) for row in ground] == [("east", "V"), ("east", "III"), ("west", "V"), ("west", "IV")]


def test_without_tubes_a_column_of_that_name_is_not_used(tmp_path):
    typed = {n: TABLES[n].replace("\n", ",east\n").replace("east", "tube", 1) for n in ("ground", "adits")}
    assert load(tmp_path, **typed).tunnel == load(tmp_path).tunnel


@pytest.mark.parametrize(
    "text",
    [
        "day,tube,face,driven_m\n9,left,entrance,20\n9,right,entrance,10\n9,,exit,5",
        "day,face,driven_m\n9,\"Entrance, left tube\",20\n9,Right entrance,10\n9,exit (right),5",
        "施工天数,工作面,累计进尺\n9,左线进口,20\n9,右洞进口,10\n9,出口右线,5",
        "Metres to date\nday,Left tube entrance,Right tube entrance,Right tube exit\n9,20,10,5",
        "Metres to date\nday,Left entrance,Right entrance,Right exit\n9,20,10,5",
        "day,face,at_m\n9,entrance,ZK1+020\n9,entrance,YK1+010\n9,exit,YK6+095",
    ],
)
def test_readings_by_tube(tmp_path, text):
    ground = "from,to,grade\n" + rows(GROUND, "ZK{k},ZK{l},{g}") + rows(RIGHT_TUBE, "YK{k},YK{l},{g}")
    read = load(tmp_path, TWIN, ground=ground, progress=text).tunnel.progress
    assert [(row.tube, row.from_m, row.at_m) for row in read] == [("left", 1000, 1020), ("right", 1000, 1010), ("right", 6100, 6095)]


def test_a_plan_s_tubes_from_a_table_and_from_json(tmp_path):
    project = load(tmp_path, TWIN)
    (tmp_path / "plan.csv").write_text("线别,from_m,to_m,mode\n左线,1000,6000,light\n右线,6000,1000,light", "utf-8")
    (tmp_path / "plan.json").write_text(json.dumps({"faces": [{"from_m": 1, "to_m": 2, "mode": "light", "tube": tube} for tube in ("left", "Right")]}))
    for name in ("plan.csv", "plan.json"):
        assert [face.tube for face in read_faces(tmp_path / name, project)] == ["left", "right"]


def test_the_new_columns_take_days_or_dates(tmp_path):
    tunnel = load(
        tmp_path,
        DATED | TWIN | {"portals.exit.not_before_day": "2027-03-11", "as_of": 20},
        adits="名称,里程,工期(天),造价,最早开工日期,同时工作面数,经由,线别,最多工作面数\nA1,3000,60,1,2027-04,3,,,\nC1,1200,9,1,,,正洞,右线,1",
        modes="mode,labour,equipment,delivery_days,ordered\nlight,1,2,90,2027-02-01",
        pilots=PILOT["pilots"].replace("via", "via,begun").replace("a1", ",2027-03-06"),
        pilot_rates=PILOT["pilot_rates"],
    ).tunnel
    assert [(a.not_before_day, a.faces_at_once, a.via, a.tube) for a in tunnel.adits] == [(31, 3, "", ""), (None, None, "tunnel", "right")]
    assert (tunnel.exit.not_before_day, tunnel.crews[0].ordered_day, tunnel.pilots[0].begun_day) == (10, -28, 5)


@pytest.mark.parametrize(
    ("settings", "tables", "message"),
    [
        ({}, {"calendar": "from,to\n2027-04-01,2027-04-09"}, "no start_date. Add"),
        (DATED, {"calendar": "from,to\n2027-12-01,2027-02-20"}, "row 2: to '2027-02-20' is before the first day"),
        (DATED, {"calendar": "from,to\n1 Dec,20 Feb"}, "row 2: from '1 Dec' has no year"),
        ({}, {"calendar": "from,to,factor\n1,9,50"}, "row 2: factor '50' is too high.*% sign"),
        ({}, {"calendar": "from,to,yearly\n1,9,maybe"}, "row 2: yearly 'maybe' is not known.*no, yes"),
        ({}, {"calendar": "from,to,access\n1,9,A11"}, "row 2.*A11"),
        ({}, {"follow_on": "name,starts\nLining,behind_fase"}, "row 2: starts.*Did you mean 'behind_face'"),
        ({}, {"follow_on": "name,starts,m_per_day\nLining,behind_face,0"}, "row 2: m_per_day '0' is too low"),
        ({}, {"follow_on": "name,starts,rate\nLining,behind_face,180"}, "gives no unit of time"),
        ({}, {"follow_on": "name,starts,m_per_day,days\nLining,behind_face,6,9"}, "row 2.*days"),
        ({}, {"adits": "name,from_m,ready_days,cost,via\nC1,3000,1,1,tunel"}, "row 2: via 'tunel'.*Write tunnel"),
        (TWIN, {"adits": "name,from_m,ready_days,cost,tube\nA1,3000,1,1,lefy"}, "row 2: tube 'lefy'.*Did you mean 'left'"),
        (TWIN, {"ground": "from_m,to_m,grade,tube\n1000,6000,V,left"}, "'right' has no ground"),
        (TWIN, {"ground": "from_m,to_m,grade,tube\n1000,6000,V,left\n1000,2000,V,right\n2100,6000,V,right"}, "row 4.*a gap of 100 m"),
        (TWIN, {"progress": "day,face,driven_m\n9,exit,5"}, "row 2.*names no tube"),
        ({}, {"ground": "from,to,Left,Right\n1000,6000,V,V"}, 'set tubes = \\["left", "right"\\]'),
        ({"tubes": ["a", "A"]}, {}, "different names"),
        ({"required": ["A2"]}, {}, "required names 'A2', which is no adit"),
        ({"delay_days.A2": 9}, {}, "delay_days names 'A2'"),
        ({"required": ["A1"], "ruled_out": ["A1"]}, {}, "both required and ruled out"),
        ({"rate_factor": 0}, {}, "rate_factor = 0 is not allowed"),
        ({"portals.exit.not_before_day": "2027-04-01"}, {}, "portals.exit.not_before_day is a date, but there is no start_date"),
    ],
)
def test_a_bad_value_gets_its_place_and_a_remedy(tmp_path, settings, tables, message):
    refusal(tmp_path, message, settings, **tables)


def test_an_adit_that_is_ruled_out_takes_what_names_it_along(tmp_path):
    calendar = "from,to,access\n1,9,A1; exit\n11,19,A1; P1\n21,29,"
    project = load(tmp_path, {"delay_days.A1": 30}, calendar=calendar, **PILOT)
    assert (project.tunnel.delay_days, project.tunnel.pilots[0].via) == ((("A1", 30),), "A1")
    without = project.with_settings({"ruled_out": ["A1"]})
    assert [row.access for row in without.tunnel.calendar] == [("exit",), ()]
    assert without.tunnel.pilots == without.tunnel.delay_days == ()
    assert "pilot 'P1' is left out" in without.warnings[0]


@pytest.mark.parametrize(
    "settings",
    [{"rate_factor": 0.9}, {"ruled_out": ["A1"], "max_adits": 0}, {"crews.light": 2, "portals.exit.usable": False}, {"deadline_date": "2029-03-01"}],
)
def test_changed_keys_need_no_files_and_give_what_loading_would(tmp_path, settings):
    expected = load(tmp_path, DATED | settings)
    project = load(tmp_path, DATED | {"rate_factor": 2, "deadline_days": 9})
    for file in tmp_path.iterdir():
        file.unlink()
    changed = project.with_settings({"rate_factor": 1} | settings)
    assert changed.tunnel == expected.tunnel
    assert changed.config.deadline_days == (731 if "deadline_date" in settings else 9)
    with pytest.raises(InputError, match="no such file"):
        project.with_settings({"days_per_month": 25})


def test_rate_factor_scales_the_main_tunnel_alone(tmp_path):
    tunnel = load(tmp_path, {"rate_factor": 0.5}, **PILOT).tunnel
    assert (tunnel.rates[0].portal_m_per_day, tunnel.rates[0].adit_m_per_day, tunnel.pilot_rates[0].m_per_day) == (3, 2.5, 9)


def test_a_whole_programme_as_one_workbook(tmp_path):
    folder = ROOT / "tests" / "data" / "programmes" / "base-tunnel"
    keys = {"start_date": date(2027, 3, 1), "tubes": "left; right", "tube_lag_days": 60, "indirect_cost_per_day": 200000, "unit_length_m": 600}
    extra = {"required": "A1，A2", "delay_days.A3": 9, "portals.exit.not_before_day": date(2027, 3, 6), "scenarios.Late A3.delay_days.A3": 90}
    sheets = {"project": [["key", "value"], *(keys | extra).items()]}
    for file in folder.glob("*.csv"):
        sheets[file.stem] = [list(map(parse_value, row)) for row in csv.reader(file.read_text().splitlines())]
    (tmp_path / "project.xlsx").write_bytes(workbook_bytes(sheets))
    book = load_project(tmp_path)
    assert book.tunnel == load_project(folder, {"required": ["A1", "A2"], "delay_days.A3": 9, "portals.exit.not_before_day": 5}).tunnel
    assert book.config.scenarios == {"Late A3": {"delay_days": {"A3": 90}}}


@pytest.mark.parametrize("workbook", [False, True])
def test_the_chinese_starter_is_the_english_one_with_every_header_known(tmp_path, workbook):
    english, chinese = (load_project(init(tmp_path / language, workbook=workbook, language=language)) for language in ("en", "zh"))
    assert (chinese.warnings, chinese.config.language) == ((), "zh")
    for one, other in zip(english.readings, chinese.readings, strict=True):
        assert [column[1] for column in one.columns] == [column[1] for column in other.columns]
        assert not one.ignored + other.ignored
        assert not any(header.isascii() for header, _, _ in other.columns)
    assert [replace(rate, mode="") for rate in chinese.tunnel.rates] == [replace(rate, mode="") for rate in english.tunnel.rates]
    assert [adit.cost for adit in chinese.tunnel.adits] == [adit.cost for adit in english.tunnel.adits]
