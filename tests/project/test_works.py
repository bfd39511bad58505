"""Crews, machines, pilots and dates, as a project states them."""

from datetime import date

from tunnelopt import load_project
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
    assert [face[-2:] for face in read_faces(path)] == [(30, 35), (None, None)]
    (face,) = listed_faces([{"from_m": 0, "to_m": 9, "mode": "a", "not_before_day": 4}], "Plan")
    assert (face.not_before_day, face.start_day) == (4, None)
