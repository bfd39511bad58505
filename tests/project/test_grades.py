"""Shares of grades, spellings of one grade, and revised ones."""

# ruff: noqa: E501
import pytest

from tests.project.small import GROUND, ground_of, load, refusal, settled


@pytest.mark.parametrize(
    "text",
    [
        'from,to,grade\n1000,6000,"V 30%, III 30%, IV 40%"',
        "里程,围岩级别\nK1+000~K4+000,Ⅴ级占50%、Ⅲ级占50%\nK4+000~K6+000,Ⅳ级(2000m)",
        "from,to,grade\n1000,2500,V\n2500,6000,1500 m III + 2 km IV",
        "from,to,V,III,IV\n1000,4000,50%,50%,\n4000,6000,0,-,100%",
        "from,to,V (%),III (%),IV (%)\n1000,6000,30,30,40",
        "from,to,length,Class V,Class III,Class IV\n1000,4000,3000,1500,1500,\n4000,6000,2000,,,2000\nTotal,,5000,1500,1500,2000",
        "起讫里程,各级围岩长度(m),,,合计\n,Ⅴ级,Ⅲ级,Ⅳ级,\nK1+000~K6+000,1500,1500,2000,5000",
        "from,to,grade,share\n1000,6000,V,0.3\n1000,6000,III,0.3\n,,IV,0.4",
        "from,to,grade,length\n1000,4000,V,1500\n,,III,1500\n4000,6000,IV,2000",
        "from,to,grade\n6000,1000,IV 40%; III 30%; V 30%",
    ],
)
def test_a_reach_of_several_grades_is_laid_end_to_end(tmp_path, text):
    opened = load(tmp_path, ground=text)
    assert ground_of(opened) == GROUND
    assert "end to end in the order written" in opened.warnings[0]


def test_a_row_s_share_of_the_whole_tunnel_is_no_mixture(tmp_path):
    text = "from,to,grade,percentage\n1000,2500,V,30%\n2500,4000,III,30%\n4000,6000,IV,40%"
    assert ground_of(load(tmp_path, ground=text)) == GROUND


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,grade\n1000,6000,V 30% III 60%", "add up to 90%"),
        ("from,to,V,III\n1000,6000,3000,1900", "add up to 4900"),
        ("from,to,V,III\n1000,6000,60%,", "add up to 60%"),
        ("from,to,grade\n1000,6000,III/IV", "several grades"),
        ("起点,终点,围岩级别,备注\n1000,6000,Ⅲ,变更为Ⅳ级", "revised grade"),
    ],
)
def test_grades_that_do_not_make_the_reach_are_refused(tmp_path, text, message):
    refusal(tmp_path, f"row 2.*{message}", ground=text)


@pytest.mark.parametrize(
    ("in_ground", "in_rates"),
    [
        ("Class B", "B"),
        ("B", "Rock class b"),
        ("B级", "Type B"),
        ("第Ⅳ級圍岩", "Rock class 4"),
        ("CⅡ", "CII"),
    ],
)
def test_spellings_of_one_grade(tmp_path, in_ground, in_rates):
    rates = f"mode,grade,m_per_day,material\nlight,{in_rates},5,1"
    tunnel = load(tmp_path, ground=f"from,to,grade\n0,6000,{in_ground}", rates=rates).tunnel
    assert tunnel.ground[0].grade == tunnel.rates[0].grade


@pytest.mark.parametrize(
    ("design", "other"),
    [("Design class", "Revised class"), ("围岩级别", "变更后"), ("grade", "Mapped")],
)
def test_a_second_column_of_grades_is_asked(tmp_path, design, other):
    text = f"from,to,{design},{other}\n1000,2500,V,\n2500,4000,IV,III\n4000,6000,IV,-"
    assert ground_of(settled(tmp_path, f"use '{other}'", ground=text)) == GROUND
    assert ground_of(settled(tmp_path, f"leave out '{other}'", ground=text))[1][2] == "IV"


def test_another_classification_is_no_revision(tmp_path):
    text = (
        "from,to,grade,Support class,Block\n1000,2500,V,IV,A\n2500,4000,III,II,B\n4000,6000,IV,V,C"
    )
    assert ground_of(load(tmp_path, ground=text)) == GROUND
