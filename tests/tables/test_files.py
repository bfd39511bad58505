"""Workbooks in each format, what they show against what they store, and code pages."""

import re
import zipfile
from datetime import date, datetime
from typing import NamedTuple

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

from tests.project.small import GROUND, ground_of, load, refusal, settled
from tunnelopt import InputError, load_project
from tunnelopt.common.document import read_json
from tunnelopt.messages import from_data, to_data, translate
from tunnelopt.tables.places import Place, place_of


class Styled(NamedTuple):
    value: object
    number_format: str = "General"
    struck: bool = False


def styled(rows):
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            yield r, c, cell if isinstance(cell, Styled) else Styled(cell)


def write_xlsx(path, rows, hidden=(), merged=None):
    book = openpyxl.Workbook()
    for r, c, (value, number_format, struck) in styled(rows):
        cell = book.active.cell(r + 1, c + 1, value)
        cell.font = openpyxl.styles.Font(strike=struck)
        if not isinstance(value, date):
            cell.number_format = number_format
        book.active.row_dimensions[r + 1].hidden = r in hidden
    if merged:
        book.active.merge_cells(None, merged[0] + 1, merged[1] + 1, merged[0] + 2, merged[1] + 1)
    book.save(path)


def write_xls(path, rows, hidden=(), merged=None):
    import xlwt

    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet", cell_overwrite_ok=True)
    if merged:
        sheet.merge(merged[0], merged[0] + 1, merged[1], merged[1])
    for r, c, (value, number_format, struck) in styled(rows):
        code = "yyyy-mm-dd" if isinstance(value, date) else number_format
        sheet.write(r, c, value, xlwt.easyxf(f"font: struck_out {struck}", code))
        sheet.row(r).hidden = r in hidden
    book.save(path)


def write_ods(path, rows, hidden=(), merged=None):
    from odf import number, opendocument, style, table, text

    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Sheet")
    thousands = number.NumberStyle(name="N1")
    thousands.addElement(number.Number(displayfactor=1000))
    crossed = style.Style(name="struck", family="table-cell")
    crossed.addElement(style.TextProperties(textlinethroughstyle="solid"))
    for one in (
        thousands,
        crossed,
        style.Style(name="scaled", family="table-cell", datastylename="N1"),
    ):
        book.automaticstyles.addElement(one)
    for r, c, (value, number_format, struck) in styled(rows):
        if c == 0:
            sheet.addElement(
                row := table.TableRow(visibility="filter" if r in hidden else "visible")
            )
        own = (
            {"stylename": "struck"}
            if struck
            else {"stylename": "scaled"}
            if number_format == "#,##0,"
            else {}
        )
        own |= {"numberrowsspanned": 2} if (r, c) == merged else {}
        if isinstance(value, int | float):
            own |= {"valuetype": "float", "value": value}
        elif isinstance(value, date):
            own |= {"valuetype": "date", "datevalue": value.isoformat()}
        row.addElement(
            cell := table.CoveredTableCell() if value is None else table.TableCell(**own)
        )
        if value is not None:
            cell.addElement(text.P(text=str(value)))
    sheet.addElement(row := table.TableRow(numberrowsrepeated=1_000_000))
    row.addElement(table.TableCell(numbercolumnsrepeated=1024))
    book.spreadsheet.addElement(sheet)
    book.save(str(path))


@pytest.fixture(params=[write_xlsx, write_xls, write_ods])
def book(request, tmp_path):
    """Writes a table as a workbook, and gives the setting that names it."""

    def write(table, rows, **more):
        name = f"{table}.{request.param.__name__.removeprefix('write_')}"
        request.param(tmp_path / name, rows, **more)
        return {f"tables.{table}": name}

    return write


HEADER = ["name", "chainage", "ready_days", "cost"]
A1, A2 = ["A1", 3000, 60, 5], ["A2", "K4+000", 70, 6]


def names(opened):
    return [adit.name for adit in opened.tunnel.adits]


def test_merged_cells_dates_and_scaled_numbers(tmp_path, book):
    rows = [
        ["名称", "里程", "工期(天)", "造价(千元)", "开工日期"],
        ["A1", 3000.5, 60, Styled(8_400_000, "#,##0,"), date(2027, 3, 11)],
        ["A2", "K4+000", None, 7, ""],
    ]
    settings = book("adits", rows, merged=(1, 2)) | {"start_date": "2027-03-01", "as_of": 20}
    read = [
        (a.from_m, a.ready_days, a.cost, a.begun_day) for a in load(tmp_path, settings).tunnel.adits
    ]
    assert read == [(3000.5, 60, 8_400_000, 10), (4000, 60, 7000, None)]


def test_a_hidden_row_is_asked(tmp_path, book):
    settings = book("adits", [HEADER, A1, A2], hidden=[1])
    assert names(settled(tmp_path, "leave it out", settings)) == ["A2"]
    assert names(settled(tmp_path, "it counts", settings)) == ["A1", "A2"]


def test_hidden_ground_counts_where_its_neighbours_adjoin_it(tmp_path, book):
    rows = [["from", "to", "grade"], *GROUND]
    assert ground_of(load(tmp_path, book("ground", rows, hidden=[2]))) == GROUND
    refusal(tmp_path, "row 4: the row is hidden", book("ground", rows, hidden=[3]))


def test_a_struck_row_is_left_out_and_a_struck_cell_refused(tmp_path, book):
    opened = load(tmp_path, book("adits", [HEADER, [Styled(v, struck=True) for v in A1], A2]))
    assert (names(opened), "row 2: the row is struck out" in opened.warnings[0]) == (["A2"], True)
    settings = book("adits", [HEADER, [Styled("A1", struck=True), *A1[1:]]])
    refusal(tmp_path, "row 2: name 'A1' is struck out", settings)


def test_a_hidden_column_is_asked(tmp_path):
    write_xlsx(path := tmp_path / "a.xlsx", [[*HEADER, "rate factor"], [*A1, 0.5]])
    book = openpyxl.load_workbook(path)
    book.active.column_dimensions["E"].hidden = True
    book.save(path)
    for label, factor in (("leave it out", 1), ("it counts", 0.5)):
        opened = settled(tmp_path, label, {"tables.adits": "a.xlsx"})
        assert opened.tunnel.adits[0].rate_factor == factor


def test_a_cell_that_is_partly_struck_out_is_refused(tmp_path):
    cell = CellRichText(TextBlock(InlineFont(strike=True), "150"), " 180")
    write_xlsx(tmp_path / "a.xlsx", [HEADER, ["A1", 3000, cell, 5]])
    refusal(tmp_path, "row 2: ready_days '150 180' is partly struck", {"tables.adits": "a.xlsx"})


@pytest.mark.parametrize(
    ("header", "stored", "number_format", "cost"),
    [
        ("造价(万元)", 8_400_000, "0!.0,", 8_400_000),
        ("造价(万元)", 8_400_000, '0"."0000', 8_400_000),
        ("造价(万元)", 8_400_000, "0.00,,\n%", 8_400_000),
        ("造价(万元)", 840, '"¥"#,##0.00_);[Red]\\("¥"#,##0.00\\)', 8_400_000),
        ("造价", 840, '0"万元"', 8_400_000),
        ("造价(元)", 8_400_000, '0\\.0,"万"', 8_400_000),
        ("cost (MEUR)", 8_400_000, "0.0,,", 8_400_000),
        ("cost (kEUR)", 8400, '0.0,"M"', 8_400_000),
        ("cost", 8_400_000, '[>=1000000]0.0,,"M";[>=1000]0,"k";0', 8_400_000),
        ("cost (EUR)", 8_400_000, "#,##0, [$€-407]", 8_400_000),
        ("cost (MEUR)", 8_400_000, "#,##0,", None),
        ("cost (MEUR)", 8400, '0" kEUR"', None),
        ("cost", 84, '0" zorkmids"', None),
    ],
)
def test_number_formats(tmp_path, header, stored, number_format, cost):
    write_xlsx(
        tmp_path / "a.xlsx", [[*HEADER[:3], header], [*A1[:3], Styled(stored, number_format)]]
    )
    if cost is None:
        refusal(tmp_path, "row 2.*by its number format", {"tables.adits": "a.xlsx"})
    else:
        assert load(tmp_path, {"tables.adits": "a.xlsx"}).tunnel.adits[0].cost == cost


def test_percent_signs_and_chainages_in_a_format(tmp_path):
    factors = [Styled(85, '0"%"'), Styled(0.85, "0%"), Styled(85, "0\\%"), 0.85]
    rows = [
        [f"A{n}", Styled(3000 + n, '"DK"0"+"000'), Styled(2, '0" months"'), 1, f]
        for n, f in enumerate(factors)
    ]
    write_xlsx(tmp_path / "a.xlsx", [["name", "at", "ready", "cost", "rate factor"], *rows])
    adits = load(tmp_path, {"tables.adits": "a.xlsx"}).tunnel.adits
    assert [(a.from_m, a.ready_days, a.rate_factor) for a in adits] == [
        (3000 + n, 60, 0.85) for n in range(4)
    ]


@pytest.mark.parametrize(
    ("encoding", "header", "name"),
    [
        ("big5", "名稱,里程,工期(天),造價", "一號橫坑"),
        ("cp932", "名称,測点,工期(日),費用", "第一斜坑"),
        ("big5", ",".join(HEADER), "一號橫坑"),
    ],
)
def test_a_table_in_an_east_asian_code_page(tmp_path, encoding, header, name):
    assert names(load(tmp_path, adits=f"{header}\n{name},3000,1,1".encode(encoding))) == [name]


@pytest.mark.parametrize(
    ("encoding", "name", "is_read"),
    [
        ("cp1252", "TÚNEL DE LIGAÇÃO", True),
        ("cp1252", "Fenêtre Süd – 5 €", True),
        ("gbk", "云岭隧道（1号）", True),
        ("big5", "雪山隧道", True),
        ("cp932", "青函トンネル", True),
        ("cp1251", "Северомуйский тоннель", False),
        ("cp1250", "Tunel Łódź", False),
        ("cp1250", "Tunel Příbram", False),
        ("cp1254", "Ilgaz Dağı Tüneli", False),
        ("cp949", "인제 터널", False),
    ],
)
def test_a_project_file_s_code_page_is_told_or_refused(tmp_path, encoding, name, is_read):
    path = load(tmp_path).path
    path.write_bytes(f'name = "{name}"\n{path.read_text()}'.encode(encoding))
    if is_read:
        assert load_project(path).config.name == name
    else:
        with pytest.raises(InputError, match="Save it with the encoding UTF-8"):
            load_project(path)


@pytest.mark.parametrize(
    "text",
    [
        "x = " + "[" * 30 + "]" * 30,
        "x = " + "{a=" * 5000 + "1" + "}" * 5000,
        "a" + ".a" * 5000 + " = 1",
    ],
    ids=["lists", "tables", "keys"],
)
def test_deep_nesting_is_refused_with_the_limit(tmp_path, text):
    (tmp_path / "project.toml").write_text(text)
    with pytest.raises(InputError, match="limit of 20 levels"):
        load_project(tmp_path)


def rewritten(path, part, old, new):
    with zipfile.ZipFile(path) as package:
        parts = {name: package.read(name) for name in package.namelist()}
    with zipfile.ZipFile(path, "w") as package:
        for name, data in parts.items():
            package.writestr(name, re.sub(old, new, data) if part in name else data)


def with_built_in_format(path, rows, number, epoch=None):
    """Its cells in the format 0.00 are given a built-in one that only Excel spells out."""
    write_xlsx(path, rows)
    book = openpyxl.load_workbook(path)
    book.epoch = epoch or book.epoch
    book.save(path)
    rewritten(path, "styles", rb'numFmtId="2"', b'numFmtId="%d"' % number)


@pytest.mark.parametrize("number", [28, 31, 32, 57, 58])
def test_a_rate_that_chinese_excel_made_a_date_is_refused(tmp_path, number):
    rows = [["mode", "grade", "m_per_day", "material"], ["light", "V", Styled(46056, "0.00"), 1]]
    with_built_in_format(tmp_path / "site.xlsx", rows, number)
    refusal(tmp_path, "row 2: m_per_day .* is a date", {"tables.rates": "site.xlsx"})


@pytest.mark.parametrize(
    ("number", "serial", "epoch", "day"),
    [(31, 46478, None, 31), (57, 46478, None, 60), (31, 46478 - 1462, datetime(1904, 1, 1), 31)],
)
def test_chinese_excel_s_dates_and_months_in_either_system(tmp_path, number, serial, epoch, day):
    rows = [["date", "face", "driven_m"], [Styled(serial, "0.00"), "exit", 20]]
    with_built_in_format(tmp_path / "site.xlsx", rows, number, epoch)
    opened = load(tmp_path, {"start_date": "2027-03-01", "tables.progress": "site.xlsx"})
    assert opened.tunnel.progress[0].day == day


def test_a_strict_workbook_with_a_line_break_in_a_header(tmp_path):
    path = tmp_path / "site.xlsx"
    write_xlsx(path, [["from", "to", "rock_x000D_\nclass"], *GROUND])
    usual = rb"http://schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006/"
    rewritten(path, "", usual, rb"http://purl.oclc.org/ooxml/\1/")
    assert ground_of(load(tmp_path, {"tables.ground": "site.xlsx"})) == GROUND


def test_a_damaged_or_binary_workbook_is_refused(tmp_path):
    write_ods(tmp_path / "site.ods", [["from", "to", "grade"], *GROUND])
    rewritten(tmp_path / "site.ods", "content", b">IV<", b">I&V<")
    refusal(tmp_path, "site.ods: not a readable workbook", {"tables.ground": "site.ods"})
    with zipfile.ZipFile(tmp_path / "site.xlsb", "w") as package:
        package.writestr("xl/workbook.bin", b"")
    refusal(tmp_path, r"binary workbook \(.xlsb\)", {"tables.ground": "site.xlsb"})


def test_a_size_refusal_names_the_limit_that_was_passed(tmp_path):
    assert "cells" not in str(refusal(tmp_path, "20,000 rows", ground="1,2,V\n" * 20_001))
    assert "rows" not in str(refusal(tmp_path, "2,000,000 cells", ground="1," * 2_000_001))


def test_a_problem_carries_its_cell_and_its_chinese(tmp_path):
    rows = [["Name", "Chainage", "Build time", "Cost"], ["A1", 3000, "'-5", 1]]
    write_xlsx(tmp_path / "site.xlsx", rows)
    (problem,) = refusal(tmp_path, "time '-5' is too low", {"tables.adits": "site.xlsx"}).problems
    cell = Place(str(tmp_path / "site.xlsx"), "Sheet", 2, "Build time", "ready_days")
    assert place_of(problem) == place_of(from_data(to_data(problem))) == cell
    assert "工作表“Sheet”，第 2 行：Build time“-5” 过小" in translate(problem, "zh")


def test_a_number_too_long_for_a_float_is_refused(tmp_path):
    (tmp_path / "result.json").write_text('{"faces": [{"from_m": %s}]}' % ("9" * 5000))
    with pytest.raises(InputError, match="more than 300 digits"):
        read_json(tmp_path / "result.json")
