"""Crews, machines, pilots and dates, as a project states them."""

from datetime import date

import openpyxl
import pytest

from tunnelopt import InputError, init, load_project
from tunnelopt.model.inputs import BARRED, Advance, Crew, Pilot, PilotRate
from tunnelopt.project.plans import listed_faces, read_faces

WORKS = {
    "ground": "from_m,to_m,grade\n0,3000,III\n3000,5000,V\n",
    "rates": "mode,grade,portal_m_per_day,adit_m_per_day,material_per_m\n"
    "light,III,5,4,1\nlight,V,2,1,1\nborer,III,15,14,1\nborer,V,barred,barred,1\n",
    "modes": "mode,labour_per_day,equipment_per_day,delivery_days,setup_days,accesses,crews,"
    "move_days,move_cost,max_drive_m\nlight,1,2,,,,,,,\n"
    "borer,3,4,400,90,portal; lateral,1,9,8,4000",
    "adits": "name,kind,from_m,ready_days,cost,direction,max_drive_m,begun_day\n"
    "A,lateral,2000,50,7,backward,1500,12\n",
    "pilots": "name,from_m,to_m,ready_days,cost,passage_every_m,passage_days,passage_cost,"
    "faces_at_once\nP,5000,3000,20,6,500,25,3,2\n",
    "pilot_rates": "grade,m_per_day,cost_per_m\nIII,12,9\nV,4,20\n",
    "progress": "day,from_m,at_m,mode\n30,0,120,light\n15,0,60,light\n",
}
TOML = "start_date = 2027-03-01\n[tables]\n" + "".join(f'{t} = "{t}.csv"\n' for t in WORKS)


def test_every_table_of_the_works_loads(edited):
    folder = edited(project=TOML, **WORKS)
    tunnel = load_project(folder, {"portals.exit.max_drive_m": 900}).tunnel
    assert tunnel.crews[1] == Crew("borer", 3, 4, 1, 0, 400, 90, 1, 9, 8, 4000, "portal; lateral")
    assert tunnel.rates[3].portal_m_per_day == BARRED
    (adit,) = tunnel.adits
    assert (adit.direction, adit.max_drive_m, adit.begun_day) == ("backward", 1500, 12)
    assert tunnel.exit.max_drive_m == 900
    assert tunnel.pilots == (Pilot("P", 5000, 3000, 20, 6, 500, 25, 3, faces_at_once=2),)
    assert tunnel.pilot_rates[1] == PilotRate("V", 4, 20)
    assert set(tunnel.progress) == {Advance(30, 0, 120, "light"), Advance(15, 0, 60, "light")}


def test_dates_become_days(edited):
    folder = edited(project="deadline_date = 2028-03-01\n" + TOML, **WORKS)
    assert load_project(folder).config.deadline_days == 366
    assert load_project(folder, {"deadline_days": 500}).config.deadline_days == 500
    for as_of in (20, "20", "2027-03-21", date(2027, 3, 21)):
        assert load_project(folder, {"as_of": as_of}).tunnel.as_of_day == 20


def test_a_plan_s_days_are_read(tmp_path):
    (path := tmp_path / "plan.csv").write_text(
        "from_m,to_m,mode,not_before_day,start_day\n0,9,light,30,35\n20,9,light,,\n"
    )
    assert [face[4:6] for face in read_faces(path)] == [(30, 35), (None, None)]
    (face,) = listed_faces([{"from_m": 0, "to_m": 9, "mode": "a", "not_before_day": 4}], "Plan")
    assert (face.not_before_day, face.start_day) == (4, None)


CHINESE = {
    "rates": "施工模式,围岩级别,正洞进度(m/月),辅助坑道进度(m/月),材料费\n"
    "light,Ⅲ,150,120,1\nlight,Ⅴ,60,30,1\nborer,Ⅲ,450,420,1\nborer,Ⅴ,不适用,禁止,1\n",
    "modes": "施工模式,人工费,机械费,到货时间(天),组装时间(月),可用通道,班组数,转场时间,转场费,"
    "最大独头掘进长度(km)\nlight,1,2,,,不限,,,,\nborer,3,4,400,3,洞口、横洞,1,9,8,4",
    "adits": "名称,类型,里程,工期,费用,掘进方向,最大独头掘进长度,开工日期\n"
    "A,lateral,2000,50,7,小里程,1500,2027年3月13日\n",
    "pilots": "平导名称,起讫里程,工期,费用,横通道间距,横通道工期,横通道费用,同时工作面数\n"
    "P,5000~3000,20,6,500,25,3,2\n",
    "pilot_rates": "围岩级别,月进尺,单价\nⅢ,360,9\nⅤ,120,20\n",
    "progress": "日期,工作面,累计进尺,施工模式\n2027-03-31,进口,120,light\n"
    "2027-03-16,进口,60,light\n",
}


def test_the_works_in_chinese(edited):
    english = load_project(edited(project=TOML, **WORKS)).tunnel
    assert load_project(edited(project=TOML, **WORKS | CHINESE)).tunnel == english


def test_accesses_name_the_adits_own_kinds(edited):
    adits = WORKS["adits"].replace("lateral", "横洞")
    tunnel = load_project(edited(project=TOML, **WORKS | {"adits": adits})).tunnel
    assert tunnel.mode_rules[1].starts_from("横洞")


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        ("rates", "barred,barred", "0,1", "row 5: portal_m_per_day '0' is too low.*barred"),
        ("modes", "portal; lateral", "portal; laterl", "row 3.*Did you mean 'lateral'"),
        ("modes", "lateral,1,", "lateral,1.5,", "row 3: crews '1.5' is not a whole number"),
        ("adits", "backward", "backwrd", "row 2: direction 'backwrd'.*Did you mean 'backward'"),
        ("pilots", "5000,3000", "5000,", "row 2: the pilot has no end"),
        ("pilot_rates", "V,4,20\n", "", "pilots.csv, row 2.*no rate in grade V"),
    ],
)
def test_a_bad_value_gets_its_place_and_a_remedy(edited, table, old, new, message):
    with pytest.raises(InputError, match=message):
        load_project(edited(project=TOML, **WORKS | {table: WORKS[table].replace(old, new)}))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"deadline_date": "2027-01-01"}, "not after start_date"),
        ({"as_of": "01/02/2028"}, "as_of.*Write a date as"),
        ({"station_length": "1 chain"}, "station_length.*Give a length"),
        ({"ruled_out": ["B"]}, "'B', which is no adit"),
        ({"ruled_out": ["A"]}, "'A', which has been begun"),
        ({"crews.drill": 2}, "'drill', which is no mode"),
    ],
)
def test_a_bad_key(edited, settings, message):
    with pytest.raises(InputError, match=message):
        load_project(edited(project=TOML, **WORKS), settings)


def test_what_ifs_overrule_the_tables(edited):
    folder = edited(project=TOML, **WORKS | {"adits": WORKS["adits"].replace(",12", ",")})
    tunnel = load_project(folder, {"ruled_out": ["A"], "crews": {"light": 3, "borer": 0}}).tunnel
    assert (tunnel.adits, [crew.crews for crew in tunnel.crews]) == ((), [3, None])


@pytest.mark.parametrize("workbook", [False, True])
def test_the_starter_takes_readings_as_it_is(tmp_path, workbook):
    path, reading = init(tmp_path, workbook=workbook), [30, "entrance", "K10+050", "standard"]
    if workbook:
        book = openpyxl.load_workbook(path)
        book["progress"].append(reading)
        book.save(path)
    else:
        with (tmp_path / "progress.csv").open("a") as file:
            file.write(",".join(map(str, reading)))
    assert load_project(path).tunnel.progress == (Advance(30, 10_000, 10_050, "standard"),)
