import csv
import json
from contextlib import nullcontext
from dataclasses import replace
from datetime import date

import openpyxl
import pytest

import tunnelopt
from tests.cases import DATA, FIXED, project
from tunnelopt import InputError, load_project
from tunnelopt.common.limits import MAX_FILE_BYTES

TOML = (FIXED / "project.toml").read_text()


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


def rows_of(name):
    rows = csv.reader((FIXED / f"{name}.csv").read_text().splitlines())
    return [[float(cell) if cell[:1].isdigit() else cell or None for cell in row] for row in rows]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gbk"])
def test_a_project_file_saved_by_notepad(edited, encoding):
    text = (
        TOML.replace("Fixed adit sites", "云岭隧道")
        .replace("\n", "\r\n")
        .replace(" = 6", " =\u30006")
    )
    opened = load_project(edited(project=text.encode(encoding)))
    assert opened.config.name.startswith("云岭隧道")
    assert opened.tunnel == project(FIXED).tunnel


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            ("deadline_days", "dedline_days"),
            "unknown key 'dedline_days'. Did you mean 'deadline_days'",
        ),
        (("usable", "useable"), "'portals.exit.useable'. Did you mean 'usable'"),
        (("= 1400", "= -5"), "deadline_days = -5 is not allowed"),
        (("= 1400", "= nan"), "deadline_days = nan is not allowed"),
        (("= 1400", "= 1,400"), "line 4.*no commas"),
        (("= 6", "= true"), "max_adits = True is not allowed"),
        (("= 6", "= 1000000"), "less than or equal to 50"),
        (("= 200", "= 0.001"), "21,400,011 units.*limit is 10,000"),
        (("format = 1", "format = 2"), "later release"),
        (('"ground.csv"', '"grund.csv"'), "no such file. Did you mean 'ground.csv'"),
        (('"ground.csv"', '"."'), "cannot be read"),
        (('modes = "modes.csv"', ""), "'tables.modes' is missing"),
        (("[tables]", "[risk]\nconfidence = 90\n[tables]"), "risk.confidence = 90.*less than 1"),
        (("[tables]", "[risk]\nconfidence = 0.9\n[tables]"), "nothing is uncertain"),
    ],
)
def test_a_bad_project_file(edited, change, message):
    with pytest.raises(InputError, match=message):
        load_project(edited(project=change))


def test_an_oversized_file_is_refused(edited):
    with pytest.raises(InputError, match="larger than the limit"):
        load_project(edited(ground=b"0" * (MAX_FILE_BYTES + 1)))


def test_tables_in_the_sheets_of_one_workbook_with_merged_cells(edited):
    folder = edited(
        project=TOML.replace('"ground.csv"', '"all.xlsx"').replace('"rates.csv"', '"all.xlsx"')
    )
    book = workbook(
        folder / "all.xlsx", 围岩=[["围岩分级表"], [], *rows_of("ground")], Rates=rows_of("rates")
    )
    book["围岩"].merge_cells("A1:C1")
    for first in (2, 6, 10):
        book["Rates"].merge_cells(f"A{first}:A{first + 3}")
    book.save(folder / "all.xlsx")
    assert load_project(folder).tunnel == project(FIXED).tunnel


@pytest.mark.parametrize(
    ("value", "message"),
    [("=1+1", "formula with no value"), (date(2027, 3, 1), "is a date"), ("#REF!", "error value")],
)
def test_a_workbook_cell_that_holds_no_number(edited, value, message):
    folder = edited(project=('"modes.csv"', '"modes.xlsx"'))
    rows = rows_of("modes")
    rows[2][4] = value
    workbook(folder / "modes.xlsx", Sheet1=rows)
    with pytest.raises(InputError, match=f"sheet 'Sheet1', row 3.*{message}"):
        load_project(folder)


def test_a_record_merged_over_two_rows_counts_once(edited):
    folder = edited(project=('"ground.csv"', '"ground.xlsx"'))
    rows = [
        ["长度(m)", "围岩级别", "岩性"],
        [153_000, "III", "砂岩"],
        [None, None, "泥岩"],
        [900, "IV"],
    ]
    book = workbook(folder / "ground.xlsx", Sheet1=rows)
    book["Sheet1"].merge_cells("A2:A3")
    book["Sheet1"]["B3"] = "V"
    book.save(folder / "ground.xlsx")
    with pytest.raises(InputError, match=r"row 3.*merged across two rows"):
        load_project(folder)
    book["Sheet1"].merge_cells("B2:B3")
    book.save(folder / "ground.xlsx")
    assert [row.to_m for row in load_project(folder).tunnel.ground] == [153_000, 153_900]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["deadline_days", "merged", 800]], None),
        ([["key", "unit", "value"], ["deadline_days", "days", 800]], None),
        ([["deadline_days", None, 800]], "not in the column of values"),
        ([["参数", "值", "单位"], ["deadline_days", 27, "月"]], "has the unit '月'"),
    ],
)
def test_a_project_sheet_loses_no_setting(tmp_path, rows, message):
    tables = {name: rows_of(name) for name in ("ground", "rates", "modes")}
    book = workbook(path := tmp_path / "project.xlsx", project=rows, **tables)
    if "merged" in rows[0]:
        book["project"].merge_cells("A1:B1")
        book.save(path)
    with pytest.raises(InputError, match=message) if message else nullcontext():
        assert load_project(path).config.deadline_days == 800


def test_the_two_templates_are_one_project_and_solve(tmp_path):
    text, book = (load_project(tunnelopt.init(tmp_path / "new", workbook=w)) for w in (False, True))
    assert book.tunnel == text.tunnel
    assert book.config.model_dump(exclude={"tables"}) == text.config.model_dump(exclude={"tables"})
    refined, on_the_grid = tunnelopt.solve(book), tunnelopt.solve(book, settings={"refine": False})
    assert (book.warnings, book.tunnel.progress, on_the_grid.status) == ((), (), "optimal")
    assert refined.cost.total <= refined.grid_cost == on_the_grid.cost.total


def test_a_workbook_project_takes_a_date_and_further_keys(tmp_path):
    path = tunnelopt.init(tmp_path, workbook=True)
    book = openpyxl.load_workbook(path)
    next(row for row in book["project"] if row[0].value == "start_date")[1].value = date(2027, 3, 1)
    book["project"].append(["solver.population", 20])
    book.save(path)
    config = load_project(path).config
    assert (config.start_date, config.solver["population"]) == (date(2027, 3, 1), 20)


def test_init_replaces_nothing(tmp_path):
    (tmp_path / "rates.csv").write_text("mine")
    with pytest.raises(InputError, match=r"rates\.csv: the file exists"):
        tunnelopt.init(tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def leaves(data, path=()):
    if not isinstance(data, dict | list):
        return {path: data}
    pairs = data.items() if isinstance(data, dict) else enumerate(data)
    return {at: leaf for key, item in pairs for at, leaf in leaves(item, (*path, key)).items()}


def test_projects_stored_in_format_1_open():
    folder = DATA / "format-1" / "project"
    text, book = (load_project(folder / f"project.{suffix}") for suffix in ("toml", "xlsx"))
    assert text.tunnel == book.tunnel
    assert tunnelopt.solve(book).cost.total == pytest.approx(971_886_118, abs=1)


def test_results_stored_in_format_1_open_whole():
    folder = DATA / "format-1"
    for name in ("result.json", "confident.json", "frontier.json"):
        opened = json.loads(tunnelopt.load_result(folder / name).to_json())
        assert leaves(opened).items() >= leaves(json.loads((folder / name).read_text())).items()
    stored = tunnelopt.load_result(folder / "result.json")
    assert tunnelopt.evaluate(FIXED, folder / "result.json").cost.total == pytest.approx(
        stored.cost.total
    )


def test_a_result_from_a_later_release_is_refused(tmp_path):
    (tmp_path / "new.json").write_text(replace(tunnelopt.solve(FIXED), format=2).to_json())
    with pytest.raises(InputError, match="later release"):
        tunnelopt.load_result(tmp_path / "new.json")
