"""Files become tables: with their doubts settled, a preview, and nothing left out in silence."""

import io
from dataclasses import replace

import openpyxl
import pytest

import tunnelopt
from tests.cases import FIXED, ROOT
from tests.web.serving import DATA, files_in, import_problems, texts
from tunnelopt.project.model_rows import tables_of
from tunnelopt.tables.writing import workbook_bytes
from tunnelopt.web import local
from tunnelopt.web.import_view import preview
from tunnelopt.web.questions import opened
from tunnelopt.web.records import Import, Inputs

PROJECTS = [
    *sorted((ROOT / "examples").glob("*/project.toml")),
    *sorted((ROOT / "tests" / "data" / "programmes").glob("*/project.toml")),
]
LOOSE = {name: data for name, data in files_in(FIXED).items() if name != "project.toml"}
ADITS = "name,chainage,ready_days,{}\nA1,137647,99,{}\n"


def source(preview, name):
    return next(one for one in preview["sources"] if one["name"] == name)


def choose(project, name, word):
    choices = source(project.view("import"), name)["problems"][0]["choices"]
    project.do("settle", choices=next(one["keys"] for one in choices if word in one["label"]))


def assert_imports_whole(path, folder, monkeypatch):
    files, choices = local.gathered(path)
    for step in ("import", "kept"):
        (folder / step).mkdir()
    monkeypatch.chdir(folder / "import")
    found = preview(files, Import(files={}, choices=choices), Inputs({}, {}), "zh")
    assert found["is_plain"], import_problems(found)
    monkeypatch.chdir(folder / "kept")
    kept, given = opened(found["outcome"]["inputs"]).tunnel, tunnelopt.load_project(path).tunnel
    assert tables_of(kept) == tables_of(given)
    assert replace(kept, notation=given.notation) == given


@pytest.mark.parametrize("path", PROJECTS, ids=lambda path: path.parent.name)
def test_the_kept_tables_make_the_same_tunnel_as_the_files(path, tmp_path, monkeypatch):
    assert_imports_whole(path, tmp_path, monkeypatch)


def test_units_chain_breaks_and_dates_survive_the_import(tmp_path, monkeypatch):
    files = {
        "project.toml": 'start_date = 2020-03-01\n[tables]\nground = "g.csv"\nrates = "r.csv"\n'
        'modes = "m.csv"\nadits = "a.csv"\nbreaks = "b.csv"\nprogress = "p.csv"\n',
        "g.csv": "起点里程,终点里程,围岩级别\nDK1+000,DK2+000,Ⅲ\nDK2+000,DK4+000,Ⅳ\n",
        "r.csv": "mode,grade,rate (m/month),material (万元/m)\n-d,III,100,4.5\n-d,IV,70,6\n",
        "m.csv": "mode,labour_per_day,equipment_per_day\n-d,1000,2000\n",
        "a.csv": "name,chainage,ready (months),cost (万元),begun\n1号,DK3+100,4,373,2020-04-01\n",
        "b.csv": "back_m,ahead_m\nDK2+500,DK2+450\n",
        "p.csv": "date,face,period_m\n2020-03-31,进口,80\n2020-04-30,进口,95.5\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text, "utf-8")
    assert_imports_whole(tmp_path / "project.toml", tmp_path, monkeypatch)


@pytest.mark.parametrize("unit", ["ft", "km"])
def test_chainages_keep_their_own_unit(unit, tmp_path, monkeypatch):
    first, last = {"ft": (12465, 23710), "km": (1.25, 4.5)}[unit]
    files = {
        "ground.csv": f"from ({unit}),to ({unit}),grade\n{first},{last},III\n",
        "adits.csv": f"name,chainage ({unit}),ready_days,cost\nA,{(first + last) / 2},9,9\n",
        "progress.csv": f"day,face,chainage ({unit})\n90,entrance,{first * 1.04}\n",
        "modes.csv": "mode,labour_per_day,equipment_per_day\nd,1,2\n",
        "rates.csv": "mode,grade,m_per_day,material_per_m\nd,III,3,4\n",
    }
    keys = "\n".join(f'tables.{name[:-4]} = "{name}"' for name in files)
    for name, text in (files | {"project.toml": keys}).items():
        (tmp_path / name).write_text(text, "utf-8")
    assert_imports_whole(tmp_path / "project.toml", tmp_path, monkeypatch)


def test_loose_files_are_told_apart_and_the_overhead_is_asked_for(server):
    renamed = {f"file {number}.csv": data for number, data in enumerate(LOOSE.values())}
    project = server.imported(renamed)
    assert [one.get("key") for one in project.view("check")["problems"]] == [
        "indirect_cost_per_day"
    ]
    assert len(project.rows("table:adits")) == 11


def test_a_corrected_file_replaces_its_table_after_a_preview_and_can_be_undone(server):
    project = server.example("fixed-sites")
    before = project.rows("table:rates")
    header, first, *rest = LOOSE["rates.csv"].splitlines()
    dearer = b"\n".join([header, first.rpartition(b",")[0] + b",99999", *rest])
    one = source(project.add({"rates_v2.csv": dearer}), "rates_v2.csv")
    assert (one["table"], one["change"]["counts"]) == ("rates", [1, 1, len(rest)])
    assert project.rows("table:rates") == before
    assert project.make_import().rows("table:rates")[0]["material_per_m"] == "99999"
    project.undo()
    assert project.rows("table:rates") == before


def test_a_second_file_of_one_table_is_shown_as_not_used(server):
    found = server.dropped(files_in(FIXED) | {"rates_v2.csv": LOOSE["rates.csv"]}).view("import")
    assert (source(found, "rates_v2.csv")["table"], found["is_plain"]) == ("", False)


def test_an_answer_to_a_doubt_ends_with_its_file(server):
    project = server.example("fixed-sites")
    for is_imported in (False, True):
        project.add({"adits.csv": ADITS.format("cost", 373).encode()})
        project.do("settle", choices={"tables.adits.units.cost": "万元"})
        if is_imported:
            assert project.make_import().rows("table:adits")[0]["cost"] == "3730000"
        project.add({"adits.csv": ADITS.format("cost (元)", 3730001).encode()})
        assert project.make_import().rows("table:adits")[0]["cost"] == "3730001"


def test_an_unknown_header_gets_a_list_in_the_table_that_the_file_is_most_like(server):
    project = server.example("fixed-sites")
    found = project.add({"shafts.csv": ADITS.format("Outlay", 5000000).encode()})
    assert (source(found, "shafts.csv")["table"], found["is_ready"]) == ("adits", False)
    choose(project, "shafts.csv", "Outlay")
    assert project.make_import().rows("table:adits")[0]["cost"] == "5000000"


def test_an_unused_column_can_be_named_and_brings_its_unit(server):
    project = server.example("fixed-sites")
    modes = "mode,labour_per_day,equipment_per_day,Get-in fee (万元)\nlight,1,2,350\n"
    one = source(project.add({"modes.csv": modes.encode()}), "modes.csv")
    assert one["ignored"] == ["Get-in fee (万元)"]
    assert "mobilisation" in one["free"]
    project.do("settle", choices={"tables.modes.columns.mobilisation": one["ignored"][0]})
    assert project.make_import().rows("table:modes")[0]["mobilisation"] == "3500000"


def test_a_warning_about_a_file_is_shown_before_it_ends_with_the_import(server):
    rates = LOOSE["rates.csv"].replace(b"portal_m_per_day", b"portal rate")
    found = server.example("fixed-sites").add({"rates.csv": rates})
    assert "no unit of time" in source(found, "rates.csv")["warnings"][0]
    assert (found["is_ready"], found["is_plain"]) == (True, False)


def test_a_faulty_cell_can_be_imported_and_is_then_marked(server):
    project = server.example("fixed-sites")
    one = source(project.add({"adits.csv": ADITS.format("cost", "tbc").encode()}), "adits.csv")
    assert one["problems"][0]["excerpt"]["marked"] == 3
    (problem,) = project.make_import().view("check")["problems"]
    assert (problem["table"], problem["row"], problem["column"]) == ("adits", 0, "cost")


def test_a_workbook_brings_its_own_settings_unless_they_are_declined(server):
    book = openpyxl.load_workbook(io.BytesIO(server.request("/api/starter").body))
    keys = {row[0].value: row[1] for row in book["project"].iter_rows()}
    keys["indirect_cost_per_day"].value, keys["max_adits"].value = 77, -1
    book.save(stream := io.BytesIO())
    project = server.example("fixed-sites")
    found = project.add({"other.xlsx": stream.getvalue()})
    assert found["is_whole"]
    assert ["indirect_cost_per_day", 150000, 77] in found["keys"]
    state = project.make_import().state
    assert state["keys"]["indirect_cost_per_day"] == 77
    assert "portals.exit.usable" not in state["keys"] or state["keys"]["portals.exit.usable"]
    assert [one["key"] for one in project.view("check")["problems"]] == ["max_adits"]
    project.undo()
    project.add({"other.xlsx": stream.getvalue()})
    project.do("settle", takes_keys=False)
    assert project.make_import().state["keys"]["indirect_cost_per_day"] == 150000


@pytest.mark.parametrize(
    "month",
    [
        "day,face,at_m\n60,entrance,132660\n",
        "day,face,period_m\n60,entrance,90\n",
        "day,face,driven_m\n30,entrance,70\n60,entrance,160\n",
    ],
)
def test_a_months_file_is_added_to_the_readings_however_often(server, month):
    project = server.example("fixed-sites")
    first = {"day": "30", "face": "132500", "at_m": "132570", "mode": "light"}
    project.edit({"portals.entrance.ready_days": 0, "as_of": 30}, progress=[first])
    for _ in range(2):
        project.add({"site.csv": month.encode()})
        rows = project.make_import().rows("table:progress")
        assert [(row["at_m"], row["mode"]) for row in rows] == [
            ("132570", "light"),
            ("132660", "light"),
        ]
    assert "as_of" not in project.state["keys"]


@pytest.mark.parametrize(
    "name", ["windows-gbk", "mac-utf8-unflagged", "mac-nfd-flagged", "loose-gbk", "with-outputs"]
)
def test_zips_from_any_system_open(server, name):
    found = server.dropped({"a.zip": (DATA / f"{name}.zip").read_bytes()}).view("import")
    assert found["is_plain"], import_problems(found)
    assert {one["table"] for one in found["sources"]} >= {"ground", "rates", "modes"}


def test_no_kind_of_file_vanishes(server):
    macros = workbook_bytes({"hazards": [["name", "at_m", "probability"]]})
    others = {"adits.et": (DATA / "adits.et").read_bytes(), "hazards.xlsm": macros}
    files = {name: data for name, data in LOOSE.items() if name != "adits.csv"} | others
    found = server.dropped(files | {"pilots.xlsb": b"PK\x03\x04", "site.dwg": b"x"}).view("import")
    tables = {one["name"].split(" ")[0]: one["table"] for one in found["sources"]}
    assert (tables["adits.et"], tables["hazards.xlsm"]) == ("adits", "hazards")
    assert "pilots.xlsb" in texts(source(found, "pilots.xlsb"))
    assert found["unreadable"] == ["site.dwg"]
