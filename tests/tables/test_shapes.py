"""Tables that are not one header over one row for each record."""

# ruff: noqa: E501
import pytest

from tests.project.small import GROUND, TABLES, ground_of, load, refusal, settled
from tunnelopt.model.inputs import Rate

V, III, IV = "1000,2500,V", "2500,4000,III", "4000,6000,IV"
HEAD = "from,to,grade"
ADITS = "name,chainage,ready_days,cost"


@pytest.mark.parametrize(
    "text",
    [
        f"{HEAD},{HEAD}\n{V},{IV}\n{III},,,",
        f"No,{HEAD},No,{HEAD}\n1,{V},3,{IV}\n2,{III},,,,",
        f"Geology,,,,,,\n{HEAD},,from (km),to (km),grade\n{V},,4,6,IV\n{III},,,,",
        f"{HEAD},,{ADITS}\n{V},,A1,3000,60,1\n{III},,,,,\n{IV},,,,,",
        f"{ADITS},,{HEAD}\nA1,3000,60,1,,{V}\n,,,,,{III}\n,,,,,{IV}",
        f"Table 1 Ground\n{HEAD}\n{V}\n{III}\n{IV}\n\nTable 2 Adits\n{ADITS}\nA1,3000,60,1",
        f"Adits\n{ADITS}\nA1,3000,60,1\n\nGround\n{HEAD}\n{V}\n{III}\n{IV}",
        f"{HEAD}\n{V}\n\nPart 2 of rev 12\ngrade,from (km),to (km)\nIII,2.5,4\nIV,4,6",
        f"Report 2027-14\n{HEAD}\n{V}\nPage 1 of 3\nReport 2027-14\n{HEAD}\n{III}\nDoc 77-12,,Page 2 of 3\nTable 12 (continued)\n{HEAD}\n{IV}\n- 3 -",
        f"chainage,,grade\nfrom,to,\n{V}\nchainage,,grade\nfrom,to,\n{III}\n{IV}",
        f"{HEAD},length\n{V},1500\n{III},1500\n,,,3000\n{IV},2000\n,,,2000\n,,,5000",
        f'{HEAD},note\n{V},wet\n,,,and faulted\n{III},""""\n{IV},〃',
        "length,grade,,length,grade\n1500,V,,2000,IV\n1500,III,,,\n,,,5000,",
    ],
)
def test_one_ground_in_many_shapes(tmp_path, text):
    settings = {"start_chainage": 1000} if text.startswith("length") else {}
    assert ground_of(load(tmp_path, settings, ground=text)) == GROUND


def test_a_summary_is_not_more_ground(tmp_path):
    opened = load(tmp_path, ground=f"{HEAD}\n{V}\n{III}\n{IV}\n\ngrade,length\nIII,1500\nIV,2000")
    assert ground_of(opened) == GROUND
    assert "row 6: another table begins here" in opened.warnings[0]


def test_all_tables_in_one_file(tmp_path):
    text = "\n\n".join(f"{name.title()}\n{table}" for name, table in TABLES.items())
    clean = load(tmp_path).tunnel
    assert load(tmp_path, **dict.fromkeys(TABLES, text)).tunnel == clean


OTHER = ("1000,3000,III", "3000,6000,V")


@pytest.mark.parametrize(
    ("label", "text"),
    [
        ("右线", f"线别,{HEAD}\n左线,{OTHER[0]}\n,{OTHER[1]}\n右线,{V}\n,{III}\n,{IV}"),
        ("R", f"tube,{HEAD}\nL,{OTHER[0]}\nR,{V}\nL,{OTHER[1]}\nR,{III}\nR,{IV}"),
        (
            "YK",
            f"{HEAD}\nZK1+000,ZK6+000,V\nYK1+000,YK2+500,V\nYK2+500,YK4+000,III\nYK4+000,YK6+000,IV",
        ),
        (
            "right tube",
            f"Geology of the left tube\n{HEAD}\n{OTHER[0]}\n{OTHER[1]}\n\nGeology of the right tube\n{HEAD}\n{V}\n{III}\n{IV}",
        ),
        ("右线", f"左线,,,右线,,\n{HEAD},{HEAD}\n{OTHER[0]},{V}\n{OTHER[1]},{III}\n,,,{IV}"),
        (
            "右洞",
            "起点,终点,左洞围岩级别,右洞围岩级别\n1000,2500,IV,V\n2500,4000,IV,III\n4000,6000,V,IV",
        ),
        ("right", "Left\nlength,grade\n5000,V\nRight\nlength,grade\n1500,V\n1500,III\n2000,IV"),
        ("block 2", f"{HEAD},,{HEAD}\n{OTHER[0]},,{V}\n{OTHER[1]},,{III}\n,,,,{IV}"),
        (
            "southbound",
            "bore,length,grade\nnorthbound,5000,V\nsouthbound,1500,V\nsouthbound,1500,III\nsouthbound,2000,IV",
        ),
    ],
)
def test_one_of_twin_bores_is_chosen(tmp_path, label, text):
    settings = {"start_chainage": 1000} if "length" in text else {}
    assert ground_of(settled(tmp_path, label, settings, ground=text)) == GROUND


RATES = {
    Rate("light", g, *figures)
    for g, figures in (("III", (6, 5, 100)), ("IV", (4, 3, 200)), ("V", (2, 1, 300)))
}


@pytest.mark.parametrize(
    "text",
    [
        "模式,正洞进度(m/月),,,辅助坑道进度(m/月),,,材料费(元/m),,\n,Ⅲ级,Ⅳ级,Ⅴ级,Ⅲ级,Ⅳ级,Ⅴ级,Ⅲ级,Ⅳ级,Ⅴ级\nlight,180,120,60,150,90,30,100,200,300",
        "mode,III,,,IV,,,V,,\n,"
        + ",".join(["portal (m/d),adit (m/d),material"] * 3)
        + "\nlight,6,5,100,4,3,200,2,1,300",
        "mode,"
        + ",".join(
            f"{m} {g} {u}"
            for m, u in (("Portal rate", "(m/d)"), ("Adit rate", "(m/d)"), ("Material", ""))
            for g in ("III", "IV", "V")
        )
        + "\nlight,6,4,2,5,3,1,100,200,300",
        "Rates\nmode,item,III,IV,V\nlight,Portal rate (m/day),6,4,2\n,Adit rate (m/week),35,21,7\n,Material,100,200,300",
        "mode,item,unit,III,IV,V\nlight,Portal rate,m/day,6,4,2\nlight,Adit rate,m/day,5,3,1\nlight,Material,EUR/m,100,200,300",
        "Portal rate (m/day)\nmode,III,IV,V\nlight,6,4,2\n\nAdit rate (m/day)\nmode,III,IV,V\nlight,5,3,1\n\nMaterial\nmode,III,IV,V\nlight,100,200,300",
        "grade,material,light,\n,,portal (m/d),adit (m/d)\nIII,100,6,5\nIV,200,4,3\nV,300,2,1",
        "mode,grade,rate (m/d),adit rate (m/d),material\nlight,III,6,5,100\nditto,IV,4,3,200\n-do-,V,2,1,300",
    ],
)
def test_rates_in_many_shapes(tmp_path, text):
    assert set(load(tmp_path, rates=text).tunnel.rates) == RATES


def test_a_matrix_that_names_no_quantity_is_refused(tmp_path):
    refusal(
        tmp_path, "row 1: III, IV, V run across as in a matrix", rates="mode,III,IV,V\nlight,6,4,2"
    )


@pytest.mark.parametrize(
    ("label", "rate"), [("the middle", 4), ("the lower end", 3), ("the upper end", 5)]
)
@pytest.mark.parametrize("cell", ["90~150", "90 - 150", "120±30", "90m to 150m"])
def test_a_range_of_rates_is_asked(tmp_path, cell, label, rate):
    rows = "".join(f"light,{grade},{cell},1\n" for grade in ("III", "IV", "V"))
    opened = settled(tmp_path, label, rates=f"mode,grade,rate (m/month),material\n{rows}")
    assert (opened.tunnel.rates[0].portal_m_per_day, opened.tunnel.rates[0].adit_m_per_day) == (
        rate,
        rate,
    )


def test_merged_cells_saved_as_csv(tmp_path):
    rows = "".join(
        f"{grade},light,5,{n}\n,heavy,7,\n" for n, grade in enumerate(("III", "IV", "V"), 1)
    )
    tables = {
        "rates": f"grade,mode,rate (m/d),material\n{rows}",
        "modes": "mode,labour,plant\nlight,1,1\nheavy,1,1",
    }
    assert settled(tmp_path, "as the cell above", **tables).tunnel.rates[3] == Rate(
        "heavy", "IV", 7, 7, 2
    )
    opened = settled(tmp_path, "as the cell above", ground=f"{HEAD}\n{V}\n2500,6000,")
    assert ground_of(opened)[1] == (2500, 6000, "V")


def test_a_row_of_one_wrong_number_is_no_total(tmp_path):
    refusal(
        tmp_path,
        "row 4: the total of length_m is 700",
        ground="length,grade\n1500,V\n3000,IV\n700,",
    )


def test_check_shows_what_was_converted_and_left_out(tmp_path, command):
    load(tmp_path, ground=f"In feet\n{HEAD},length\n0,20000,Ⅴ级,20000\n,,,20000")
    shown = " ".join(command("check", tmp_path).out.split())
    for text in (
        "ft of 0.3048 m",
        "row 1: 'In feet' is a title",
        "row 4: the row is a total",
        "'Ⅴ级' is the grade V",
    ):
        assert text in shown
