"""Chain breaks: the model's metres run on, and people see the project's own chainage."""

# ruff: noqa: E501
import re

import pytest

from tests.project.small import GROUND, ground_of, load, refusal
from tunnelopt.project.plans import read_faces

LONG = "back_m,ahead_m\nK2+000,K1+880"
AFTER_LONG = "from,to,grade\nK1+000,K2+380,V\nK2+380,K3+880,III\nK3+880,K5+880,IV"


def adit_at(chainage):
    return f"name,chainage,ready,cost\nA1,{chainage},1,1"


@pytest.mark.parametrize(
    ("breaks", "ground", "adit", "end"),
    [
        (LONG, AFTER_LONG, "K2+880", "K5+880"),
        (
            LONG,
            "from,to,grade\nK5+880,K3+880,IV\nK3+880,K2+380,III\nK2+380,K1+000,V",
            "K2+880",
            "K5+880",
        ),
        (
            LONG,
            "length,grade,note\n1500,V,长链120m，K1+880=K2+000\n1500,III,\n2000,IV,",
            "K2+880",
            "K5+880",
        ),
        (
            "断前里程,断后里程\n2500,2600",
            "from,to,grade\n1000,2500,V\n2600,4100,III\n4100,6100,IV",
            "3100",
            "6100",
        ),
        (
            "back,ahead\n2500,2400",
            "from,to,grade\n1000,2500,V\n2500,2400,断链\n2400,3900,III\n3900,5900,IV",
            "2900",
            "5900",
        ),
        (
            "back,ahead\n2550,2430",
            "from,to,length,grade\n1000,2500,1500,V\n2500,3880,1500,III\n3880,5880,2000,IV",
            "2880",
            "5880",
        ),
        (
            "back,ahead\n2550,2430",
            "from,to,grade\n1000,2500 (back),V\n2500,3880,III\n3880,5880,IV",
            "2880",
            "5880",
        ),
        (
            "back,ahead\nK5+000,K5+050\nK2+000,K1+880",
            AFTER_LONG.replace("5+880", "5+930"),
            "K2+880",
            "K5+930",
        ),
        (
            "equation\nDK3+500=D1K0+000",
            "from,to,grade\nDK1+000,DK2+500,V\nDK2+500,D1K0+500,III\nD1K0+500,D1K2+500,IV",
            "DK3+000",
            "D1K2+500",
        ),
        (
            LONG,
            "from,to,grade\nK1+000,K2+380,V\nK2+380,K3+880,III\nK3+880,K5+880,IV\nNote: K2+000 = K1+880",
            "K2+880",
            "K5+880",
        ),
    ],
)
def test_lengths_are_true_and_chainages_the_project_s(tmp_path, breaks, ground, adit, end):
    settings = {"start_chainage": "K1+000"} if ground.startswith("length") else {}
    opened = load(tmp_path, settings, ground=ground, breaks=breaks, adits=adit_at(adit))
    tunnel = opened.tunnel
    assert (ground_of(opened), tunnel.adits[0].from_m) == (GROUND, 3000)
    assert (tunnel.notation.format(3000), tunnel.place(-1)) == (adit, end)


def test_a_repeated_chainage_says_which_is_meant(tmp_path):
    tables = {"ground": AFTER_LONG, "breaks": LONG}
    message = r"row 2: chainage 'K1\+900' is repeated.*K1\+900 \(back\) or K1\+900 \(ahead\)"
    refusal(tmp_path, message, adits=adit_at("K1+900"), **tables)
    for text, place in (("K1+900 (back)", 1900), ("K1+900 (ahead)", 2020), ("K2+000=K1+880", 2000)):
        assert load(tmp_path, adits=adit_at(text), **tables).tunnel.adits[0].from_m == place


def test_every_place_reads_back_as_it_is_printed(tmp_path):
    breaks = "back,ahead\n2000,1880\n1950,1900\n3000,3400"
    opened = load(tmp_path, ground="from,to,grade\n1000,6000,V", breaks=breaks, adits=adit_at(4000))
    notation, places = opened.tunnel.notation, range(1000, 5770, 10)
    rows = "".join(f"{notation.format(place)},6000,light\n" for place in places)
    (tmp_path / "plan.csv").write_text("from_m,to_m,mode\n" + rows)
    assert [face.from_m for face in read_faces(tmp_path / "plan.csv", opened)] == list(places)
    assert [notation.format(tick) for tick in notation.ticks(2500, 5770, 1000)] == [
        "3000",
        "4000",
        "5000",
        "6000",
    ]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"breaks": "back,ahead\n2900,3100"},
            "adits.csv, row 2.*skipped by the chain break 2900=3100",
        ),
        ({"breaks": "back,ahead\n2550,2430"}, "ground.csv, row 2: to_m '2500' is repeated"),
        ({"ground": "from,to,grade,断链\n1000,6000,V,120"}, "the column '断链' speaks of"),
        ({"ground": "from,to,grade,note\n1000,6000,V,Ch 2000 = Ch 1880"}, "row 2000,1880"),
        ({"ground": "from,to,grade,note\n1000,6000,V,km 2.000 = km 1.880"}, "row 2000,1880"),
        ({"breaks": "back,ahead\n9000,9100"}, "breaks.csv, row 2: the chain break is not inside"),
        ({"breaks": "back,ahead\n1500,1400\n1500,1400"}, "chain breaks overlap"),
        (
            {"ground": "from,to,grade,note\n1000,6000,V,short chain 12 m"},
            "row 2.*speaks of a chain break",
        ),
    ],
)
def test_what_a_break_leaves_open_is_refused(tmp_path, tables, message):
    refusal(tmp_path, message, **tables)


@pytest.mark.parametrize(
    "ground",
    [
        'from,to,grade,remark\nK1+000,K2+380,V,"wet; 长链120m，K2+000=K1+880"\nK2+380,K5+880,IV,无断链',
        "from,to,grade,remark\nK1+000,K2+380,V,Sta 2+000 Bk = Sta 1+880 Ah\nK2+380,K5+880,IV,",
        "from,to,length,grade\nK1+000,K2+380,1500,V\nK2+380,K5+880,3500,IV",
        "from,to,length,grade\nK1+000,K2+620,1500,V\nK2+620,K6+120,3500,IV",
        "from,to,grade\nK1+000,K2+500,V\nK2+380,K5+880,IV",
        "from,to,grade\nK1+000,K2+500,V\nK2+600,K6+100,IV",
    ],
)
def test_the_row_that_a_refusal_shows_declares_the_break(tmp_path, ground):
    (problem,) = refusal(tmp_path, 'chain break.*breaks = "breaks.csv"', ground=ground).problems
    row = re.search(r"K\d\+\d+,K\d\+\d+", problem)[0]
    opened = load(tmp_path, ground=ground, breaks=f"back_m,ahead_m\n{row}")
    assert ground_of(opened) == [(1000, 2500, "V"), (2500, 6000, "IV")]
