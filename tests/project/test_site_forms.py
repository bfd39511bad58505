"""Whole tables as sites keep them: each gives what its plain form gives, or says why not."""

import re
import tomllib
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

from tunnelopt import InputError, load_project

CASES = tomllib.loads(Path(__file__).with_name("site_forms.toml").read_text("utf-8"))
BASE = {
    "ground.csv": "from_m,to_m,grade\n12400,12760,V\n12760,16540,III\n16540,17300,IV",
    "rates.csv": "mode,grade,m_per_day,material_per_m\nM1,III,4.5,1\nM1,IV,3,1\nM1,V,1.5,1",
    "modes.csv": "mode,labour_per_day,equipment_per_day\nM1,1,1",
    "adits.csv": "name,from_m,ready_days,cost\nA1,14200,150,1\nA2,15900,180,1",
}


def typed(text):
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return datetime.fromisoformat(text)
    return float(text) if re.fullmatch(r"[\d.]+", text) else text or None


def save_workbook(path, text):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for part in (text if text.startswith("## ") else "## Sheet\n" + text).split("## ")[1:]:
        title, *lines = part.splitlines()
        sheet, firsts = book.create_sheet(title), {}
        for row, line in enumerate(lines, 1):
            for column, cell in enumerate(line.split("|"), 1):
                merged = {"<": (row - 1, column), "<<": (row, column - 1)}.get(cell)
                firsts[row, column] = firsts[merged] if merged else (row, column)
                sheet.cell(row, column, None if merged else typed(cell))
        for first, last in {first: last for last, first in firsts.items()}.items():
            if first != last:
                sheet.merge_cells(None, *first, *last)
    book.save(path)


def opened(folder, case, answers=None, plain=False):
    file = Path(case["file"]).stem + ".csv" if plain else case["file"]
    files = BASE | {file: case["right" if plain else "text"]}
    for name, text in files.items():
        if name.endswith(".xlsx"):
            save_workbook(folder / name, text)
        else:
            (folder / name).write_text(text, "utf-8")
    tables = {Path(name).stem: name for name in files}
    (folder / "project.toml").write_text(
        f"currency = 'CNY'\nstart_date = 2027-03-01\n{case.get('settings', '')}[tables]\n"
        + "".join(f"{table} = '{name}'\n" for table, name in tables.items())
    )
    return load_project(folder, answers)


def rows(project, case):
    table = Path(case["file"]).stem
    found = getattr(project.tunnel, {"modes": "crews"}.get(table, table))
    found = [replace(row, name="") if table in ("calendar", "follow_on") else row for row in found]
    return sorted(map(repr, found))


def having(field):
    return pytest.mark.parametrize(
        "case", [pytest.param(case, id=name) for name, case in CASES.items() if field in case]
    )


@having("right")
def test_a_table_gives_what_its_plain_form_gives(tmp_path, case):
    answers = {}
    for label in case.get("answers", ()):
        with pytest.raises(InputError) as raised:
            opened(tmp_path, case, answers)
        offered = [c for problem in raised.value.problems for c in getattr(problem, "choices", ())]
        answers |= {k: v for c in offered if c.label == label for k, v in c.settings.items()}
    found = rows(opened(tmp_path, case, answers), case)
    assert found
    assert found == rows(opened(tmp_path, case, plain=True), case)


@having("refused")
def test_a_table_that_does_not_tell_is_refused_for_its_cause(tmp_path, case):
    with pytest.raises(InputError, match=case["refused"]):
        opened(tmp_path, case)


@having("warned")
def test_a_log_that_may_not_be_whole_gets_a_warning(tmp_path, case):
    assert any(case["warned"] in warning for warning in opened(tmp_path, case).warnings)


def test_a_log_that_goes_on_in_another_sheet_is_read_whole(tmp_path):
    sheets = {"tables.progress.sheets": ["Progress", "Progress (2)"]}
    project = opened(tmp_path, CASES["uk-sheet-per-month"], sheets)
    assert [17300 - row.at_m for row in project.tunnel.progress] == [20, 41, 60, 82]


def test_weeks_that_could_be_the_calendar_s_get_a_warning(tmp_path):
    assert any("calendar weeks" in warning for warning in opened(tmp_path, CASES["weeks"]).warnings)


def test_days_beside_a_column_of_months_are_not_taken_to_count_from_the_start(tmp_path):
    case = {"file": "progress.csv", "text": "月,日,工作面,当日进尺\n4,5,进口,3\n5,6,进口,4"}
    with pytest.raises(InputError, match="may hold days of the month"):
        opened(tmp_path, case, {"tables.progress.columns.day": "日"})
