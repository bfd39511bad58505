"""Ways to write a chainage, and the project's own way in what it prints."""

# ruff: noqa: E501
import pytest

import tunnelopt
from tests.project.small import GROUND, ground_of, load, refusal, settled
from tunnelopt.project.plans import read_faces

NO_ADITS = "name,from_m,ready_days,cost\n"
FOOT = 0.3048


def ground(*chainages, header="from;to;grade"):
    rows = zip(chainages, chainages[1:], ("V", "III", "IV"), strict=False)
    return "\n".join([header, *map(";".join, rows)])


@pytest.mark.parametrize(
    ("written", "settings", "shown"),
    [
        ("1K+000|2K+500|4k+000|6K+000", {}, "2K+500"),
        ("STA.1K+000|STA.2K+500|STA.4K+000|STA.6K+000", {}, "STA.2K+500"),
        ("1k000m|2k500m|4km000m|6K000M00", {}, "2k500m"),
        ("km 1,0+00|km 2,5+00|km 4,0+00|km 6,0+00", {}, "km 2,5+00"),
        ("km 1,000|km 2,500|km 4,000|km 6,000", {}, "km 2,5"),
        ("1,000 km|2,500 km|4,000 km|6,000 km", {}, "2,5 km"),
        ("PK 1+000|PK 2+500|PK 4+000|PK 6+000", {}, "PK 2+500"),
        ("RD 1000|RD 2500 m|R.D. 4000|RD-6000", {}, "2500"),
        ("K1+0|K2+500|K4+00|K6+0", {}, "K2+500"),
        ("10+00|25+00|40+00|60+00", {"station_length": 100}, "25+00"),
        ("ПК10|ПК25+00|ПК40+00|ПК60", {"station_length": "100 m"}, "ПК25+00"),
        ("No.50|No.125+0.0|NO.200|No.300+0", {"station_length": "20 m"}, "No.125+0"),
        (
            "Est. 50+0,00|Est. 125+0,00|Est. 200+0,00|Est. 300+0,00",
            {"station_length": 20},
            "Est. 125+0",
        ),
    ],
)
def test_forms_of_one_ground(tmp_path, written, settings, shown):
    opened = load(tmp_path, settings, ground=ground(*written.split("|")))
    assert (ground_of(opened), opened.tunnel.notation.format(2500)) == (GROUND, shown)


@pytest.mark.parametrize(
    "cells",
    [
        "K1+000~K2+500 (1500m)|K2+500~K4+000（长1500米）|K4+000-K6+000 L=2000m",
        "RD 1000-2500|RD 2500 to RD 4000|4000m - 6000m",
        "km 1,0 - 2,5|2,5-4,0 km|km 4,0 bis km 6,0",
        "1K+000~2K+500|2K+500至4K+000|4K+000～6K+000, 2000 m",
    ],
)
def test_ranges_in_one_cell(tmp_path, cells):
    rows = map(";".join, zip(cells.split("|"), ("V", "III", "IV"), strict=True))
    assert ground_of(load(tmp_path, ground="chainage;grade\n" + "\n".join(rows))) == GROUND


@pytest.mark.parametrize(
    ("label", "station_m", "unit_m"),
    [("100 ft", 100 * FOOT, FOOT), ("100 m", 100, 1), ("20 m", 20, 1)],
)
def test_a_station_s_length_is_asked(tmp_path, label, station_m, unit_m):
    tables = {
        "ground": ground("Sta. 10+05", "Sta. 90+15.5"),
        "adits": "name,at,ready,cost\nA,50+10,1,1",
    }
    tunnel = settled(tmp_path, f"stations of {label}", **tables).tunnel
    assert tunnel.ground[0].to_m == pytest.approx(90 * station_m + 15.5 * unit_m)
    assert tunnel.adits[0].from_m == pytest.approx(50 * station_m + 10 * unit_m)
    assert tunnel.place(-1) == "Sta. 90+15.5"


def test_feet_settle_a_station_and_put_bare_numbers_in_doubt(tmp_path):
    tables = {"ground": ground("10+00", "90+50", header="from (ft);to (ft);grade")}
    assert ground_of(load(tmp_path, **tables, adits=NO_ADITS)) == [(304.8, 2758.44, "V")]
    tables["adits"] = "name,chainage,ready,cost\nA,2000,1,1"
    assert settled(tmp_path, "ft", **tables).tunnel.adits[0].from_m == 609.6


@pytest.mark.parametrize(
    "adits",
    [
        "名称,里程,工期,造价\nA,X1DK0+000=DK3+000,1,1",
        "名称,起点里程,终点里程,与正洞交点里程,工期,造价\nA,X1DK0+000,X1DK1+250,K3+000,1,1",
        "名称,里程,工期,造价,备注\nA,改DK3+000,1,1,与正洞交于DK3+000",
    ],
)
def test_an_adit_stands_at_its_junction(tmp_path, adits):
    main = ground("DK1+000", "DK6+000")
    (adit,) = load(tmp_path, ground=main, adits=adits).tunnel.adits
    assert (adit.from_m, adit.to_m) == (3000, None)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("A,1#XJK1+200,1,1,", "prefix 1#XJK"),
        ("A,斜1+200,1,1,", "prefix 斜"),
        ("A,K1+000~K2+250,1,1,交正洞于DK3+000", "gives a junction"),
        ("A,K0+000~K2+250,1,1,", "adit's own chainage"),
        ("A,DK3+000~DK3+500 (400m),1,1,", "500 m apart"),
    ],
)
def test_another_line_s_chainage_is_refused(tmp_path, row, message):
    adits = f"名称,里程,工期,造价,备注\n{row}"
    refusal(tmp_path, f"row 2.*{message}", ground=ground("DK0+000", "DK6+000"), adits=adits)


def test_a_pilot_s_own_chainage_takes_an_offset(tmp_path):
    tables = {
        "pilots": "name,from,to,ready,cost,spacing,passage days,passage cost\nP,PDK1+000,PDK3+000,0,1,500,1,1",
        "pilot_rates": "grade,m_per_day,cost_per_m\nIII,9,1\nIV,9,1\nV,9,1",
    }
    assert settled(tmp_path, "it equals the main line's", **tables).tunnel.pilots[0].to_m == 3000
    assert load(tmp_path, {"other_lines.PDK": 30}, **tables).tunnel.pilots[0].to_m == 3030


@pytest.mark.parametrize(
    ("settings", "tables"),
    [
        (
            {},
            {
                "ground": ground("1000", "2400", "3850", "6000"),
                "breaks": "back_m,ahead_m\n2000,1900",
            },
        ),
        (
            {},
            {
                "ground": ground("K1+000", "K2+500", "K3+333", "K6+000"),
                "breaks": "断链\nK1+500=K1+620\nK4+700=K3+400",
            },
        ),
        ({"station_length": "100 ft"}, {"ground": ground("30+01", "80+33.3", "120+00", "200+07")}),
    ],
)
def test_our_own_plans_read_back(tmp_path, settings, tables):
    opened = load(tmp_path, settings | {"indirect_cost_per_day": 900}, adits=NO_ADITS, **tables)
    result = tunnelopt.solve(opened, algorithm="exact")
    tunnelopt.save(opened, result, tmp_path / "out")
    for name in ("plan.csv", "plan.xlsx", "result.json"):
        again = tunnelopt.evaluate(opened, tmp_path / "out" / name)
        assert [(f.from_m, f.to_m) for f in again.faces] == [
            (f.from_m, f.to_m) for f in result.faces
        ]


@pytest.mark.parametrize(
    ("settings", "text"),
    [
        ({"station_length": "20 m"}, ground("No.5+1", "No.290")),
        ({}, ground("3001", "20007", header="In feet\nfrom;to;grade")),
        ({}, ground("km 1,0+07", "km 6,0+00")),
        ({}, ground("1k007m", "6k000m")),
        ({}, ground("PK 1,007", "PK 6,000")),
    ],
)
def test_a_plan_is_read_as_its_project_prints_it(tmp_path, settings, text):
    opened = load(tmp_path, settings, ground=text, adits=NO_ADITS)
    places, shown = [1000 + 97.531 * n for n in range(1, 30)], opened.tunnel.notation.format
    rows = "".join(f"{shown(place)};{shown(5000)};light\n" for place in places)
    (tmp_path / "plan.csv").write_text(f"From;To;Mode\n{rows}")
    faces = read_faces(tmp_path / "plan.csv", opened)
    assert [face.from_m for face in faces] == pytest.approx(places, abs=1e-3)
