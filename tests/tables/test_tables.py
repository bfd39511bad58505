"""Tables as people type them: the right value, or a message that names the cause."""

import pytest

import tunnelopt
from tests.cases import DATA, FIXED, expected, project
from tunnelopt import InputError

GROUND = [(132500, 133300, "V"), (133300, 133799.25, "III"), (133799.25, 135000, "IV")]
RATES = "mode,grade,portal_m_per_day,adit_m_per_day,material_per_m\n" + "".join(
    f"light,{grade},5,4,100\n" for grade in ("III", "IV", "V", "IVa", "IVb")
)
SMALL = {
    "ground": "from_m,to_m,grade\n" + "".join(f"{a},{b},{grade}\n" for a, b, grade in GROUND),
    "rates": RATES,
    "modes": "mode,labour_per_day,equipment_per_day\nlight,10,20\n",
    "adits": "name,from_m,ready_days,cost\n",
    "uncertainty": "grade,low,high\n",
    "hazards": "name,at_m,probability,low_days,likely_days,high_days\n",
}


@pytest.fixture
def read(edited):
    def load(settings=None, **files):
        tables = {f"tables.{name}": f"{name}.csv" for name in ("uncertainty", "hazards")}
        return tunnelopt.load_project(edited(**SMALL | files), tables | (settings or {}))

    return load


def ground_of(opened):
    return [(row.from_m, row.to_m, row.grade) for row in opened.tunnel.ground]


@pytest.mark.parametrize(
    ("name", "first"), [("chinese-gbk", "DK132+500"), ("european", "132,5 km")]
)
def test_both_offices_give_the_optimum_in_their_own_notation(name, first):
    opened = tunnelopt.load_project(DATA / "typed" / name)
    assert tunnelopt.solve(opened).cost.total == pytest.approx(
        expected(FIXED)["optimum"]["cost"]["total"], abs=0.01
    )
    assert opened.tunnel.chainages == project(FIXED).tunnel.chainages
    assert (opened.tunnel.place(0), opened.warnings) == (first, ())


@pytest.mark.parametrize(
    "text",
    [
        "From\tTo\tGrade\n132500\t133300\t5\n133300\t133799.25\t3\n133799.25\t135000\t4\n",
        " FROM (M) , To [m] ,ROCK  CLASS\n132+500,133+300, v\n133+300,133+799.25,iii \n"
        "133+799.25,135+000,iv",
        'Start,End,Class\n"132,500","133,300",V\n"133,300","133,799.25",III\n"133,799.25","135,000",IV',
        "from;to;grade\n132.500;133.300;V\n133.300;133.799,25;III\n133.799,25;135.000;IV",
        "from;to;grade\n132 500;133 300;V\n133 300;133\u202f799,25;III\n133'799,25;135\xa0000;IV",
        "from_km,to_km,grade\n132.5,133.3,V\n133.3,133.79925,III\n133.79925,135,IV",
        "sep=;\nfrom;to;grade\n132500;133300;V\n133300;133799,25;III\n133799,25;135000;IV",
        "Geology, rev. 2\n\n,,,,\n,No,Chainage from,Chainage to,Grade,Remarks\n"
        ",1,Ch. 132+ 500,Ch. 133+300,V,wet\n"
        ",,,,\n,2,Ch. 133+300,Ch. 133+799.25,III,\n,3,Ch. 133+799.25,Ch. 135+ 0,IV,\n"
        "Note: made up\n",
        "起点里程,终点里程,围岩等级\nD1K132+500,D1K133+300,五级\n改DK133+300,改DK133+799.25,三级\n"
        "k133+799.25,K135+000,Ⅳ",
        "起点，终点，围岩级别\nＤＫ１３２＋５００，ＤＫ１３３＋３００，Ｖ\nDK133+300，DK133+799．25，ⅲ\nDK133+799.25，DK135+000，Ⅳ级围岩",
        "里程范围,长度/m,围岩级别\nDK132+500—DK133+300,800,Ⅴ\nDK133+300~799.25,499.25,Ⅲ\n"
        "DK133+799.25-DK135+000,1200.75,Ⅳ\n合计,2500,",
        "里程,,长度,围岩级别\n起,止,(m),\nDK132+500,DK133+300,800,Ⅴ\nDK133+300,DK133+799.25,499.25,Ⅲ\n"
        "DK133+799.25,DK135+000,1200.75,Ⅳ",
        "起讫里程,,围岩级别\nDK132+500,DK133+300,Ⅴ\nDK133+300,DK133+799.25,Ⅲ\nDK133+799.25,DK135+000,Ⅳ",
        "起讫里程,,,围岩级别\nDK132+500,～,DK133+300,Ⅴ\nDK133+300,～,DK133+799.25,Ⅲ\n"
        "DK133+799.25,～,DK135+000,Ⅳ",
        "from,to,grade\n135000,133799.25,IV\n133799.25,133300,III\n133300,132500,V",
        "from,to,grade\n133799.25,135000,IV\n133300,133799.25,III\n132500,133300,V",
        "from,length (km),grade\nK132+500,0.8,V\nK133+300,0.49925,III\nK133+799.25,1.20075,IV\n"
        "Total,2.5,",
        "填表单位：中铁一局\n起点里程(DK),终点里程(km+m),围岩级别\n进口工区,,\nK132+500,K133+300,V\n"
        "K133+300,K133+799.25,III\n出口工区,,\nK133+799.25,K135+000,IV\n注：1.里程按2026年图\n"
        "2.围岩级别按2026年3月设计图\n制表：张三,,审核：李四",
        "备注,起点,终点,长度,围岩级别\n,132500,133300,,V\n注：浅埋,133300,133799.25,,III\n"
        "# 3,133799.25,135000,,IV\n4,隧道全长,,2500,",
        "from,to,grade\nm,m,\n132500,133300,V\n133300,133799.25,III\n133799.25,135000,IV",
    ],
)
def test_one_ground_typed_in_many_ways(read, text):
    assert ground_of(read(ground=text)) == GROUND


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *(
            (encoding, "1号斜井 é")
            for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")
        ),
        ("gbk", "1号斜井"),
        ("gbk", "堃龘横洞"),
        ("cp1252", "Fenêtre côté Süd"),
        ("cp1252", "Größe – Hürden"),
        ("cp1252", "ÖBB Zugang"),
    ],
)
def test_encodings(read, encoding, name):
    text = f"name,from_m,ready_days,cost\r\n{name},133000,1,2\r\n"
    assert read(adits=text.encode(encoding)).tunnel.adits[0].name == name


def test_gbk_that_no_header_confirms_is_announced_and_can_be_overruled(read):
    text = "name,from_m,ready_days,cost\n솔깎,133000,1,2\n".encode("cp949")
    assert "read as GBK" in read(adits=text).warnings[0]
    assert read({"tables.adits.encoding": "cp949"}, adits=text).tunnel.adits[0].name == "솔깎"


def test_bare_grades_under_a_header_of_the_old_scale_are_announced(read):
    assert "类 scale" in read(ground="from,to,围岩类别\n0,500,Ⅳ").warnings[0]
    assert read(ground="from,to,围岩类别\n0,500,Ⅳ级").warnings == ()


def test_a_zone_s_end_under_a_merged_header_is_kept(read):
    (zone,) = read(adits="名称,起讫里程,,工期,费用\nA,DK133+000,DK134+000,1,2").tunnel.adits
    assert (zone.from_m, zone.to_m) == (133000, 134000)


def test_lengths_alone(read):
    text = "长度（米）,围岩级别\n800,Ⅴ\n499.25,Ⅲ\n1200.75,Ⅳ\n"
    opened = read({"start_chainage": "DK132+500"}, ground=text)
    assert (ground_of(opened), opened.tunnel.place(-1)) == (GROUND, "DK135+000")
    assert ground_of(read(ground=text))[0] == (0, 800, "V")


def test_sub_grades_are_distinct(read):
    opened = read(ground="from,to,grade\n0,500,Ⅳa\n500,900,Ⅳ B\n900,990,IV级a\n")
    assert [row.grade for row in opened.tunnel.ground] == ["IVa", "IVb", "IVa"]


@pytest.mark.parametrize(
    ("header", "row", "settings"),
    [
        ("Portal rate (m/d),Adit rate [m/day],Material (CNY/m)", "6,3,45000", {}),
        ("portal_m_per_week,adit_m_per_month,material_per_km", "42,90,45000000", {}),
        ("正洞进度（米/月）,辅助坑道进度(m/周),材料费（万元/延米）", "180,21,4.5", {}),
        (
            "正洞进度(m/月),辅助坑道进度(m/月),材料费(亿元/km)",
            "150,75,0.45",
            {"days_per_month": 25},
        ),
        ("Portal rate,Adit rate,Material", "6 m/d,90 m/month,4.5万元", {}),
        (
            "Vortrieb (m/d),Adit rate (m/d),Material",
            "6,3,45000",
            {"tables.rates.columns.portal_m_per_day": "Vortrieb"},
        ),
        (
            "Portal rate,Adit rate (m/d),Material",
            "42,3,45000",
            {"tables.rates.units.portal_m_per_day": "m/week"},
        ),
    ],
)
def test_units_of_rates(read, header, row, settings):
    text = f"mode,grade,{header}\nLight,III,{row}\n,IV,{row}\n,V,{row}\n"
    rates = read(settings, rates=text).tunnel.rates
    assert {(r.mode, r.portal_m_per_day, r.adit_m_per_day, r.material_per_m) for r in rates} == {
        ("light", 6, 3, 45000)
    }


@pytest.mark.parametrize(
    "text",
    [
        "名称,交汇里程,工期（月）,费用（万元）\nA,DK133+000,4,486\n合计,,,486",
        "名称,里程,工期(天),造价\nA,DK133+000,120,486\n注：表中造价单位为万元。",
        "名称,里程,工期(天),造价(万元),备注\nA,DK133+000,120,486,含3个月准备",
        "万家岭隧道 总投资5000万元 2026年3月\n名称,里程,工期,造价\nA,DK133+000,120,4860000",
        "单位：万元\n名称,里程,工期(天),造价\nA,DK133+000,120,486",
        "Name,Chainage (km),Ready (months),Cost (million CNY)\nA,133,4,4.86",
        'name,from_m,ready_days,cost\nA,133000,120,"¥4,860,000.00"',
        "name,from_m,ready_days,cost\nA,133000,120,4.86E+06\nTotal,133000,120,4.86E+06",
    ],
)
def test_units_of_adits(read, text):
    (adit,) = read(adits=text).tunnel.adits
    assert (adit.from_m, adit.to_m, adit.ready_days, adit.cost) == (133000, None, 120, 4_860_000)


def test_the_risk_tables_go_through_the_same_reader(read):
    tunnel = read(
        uncertainty="围岩级别,下限,上限\nⅢ级,80%,110%\n",
        hazards="名称;里程;概率(%);最短延误(月);最可能延误(月);最长延误(月);费用(万元)\n断层;DK133+100;30;0,5;1;2;12\n",
    ).tunnel
    assert [list(vars(row).values())[1:] for row in (*tunnel.spreads, *tunnel.hazards)] == [
        ["III", 0.8, 1.1],
        ["断层", 133100, 0.3, 15, 30, 60, 120_000, ""],
    ]


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        (
            "ground",
            "from,to,grade\n0,500,V\n520,900,V",
            r"row 3.*a gap of 20 m.*chain break.*the row 500,520",
        ),
        ("ground", "from,to,grade\n0,500,V\n480,900,V", r"row 3.*an overlap of 20 m"),
        ("ground", "from,to,length,grade\n0,500,550,V", r"row 2.*length is 550 m.*500 m apart"),
        ("ground", "from,to,length,grade\n0,500,500,V\nTotal,,600,", r"row 3.*total.* is 600.*500"),
        ("ground", "from,to,grade\n0,500,Ⅳ类", r"row 2.*IV类.*different scales"),
        ("ground", "from,to,grade\n0,500,Ⅱ", r"row 2.*'II' has no rate"),
        ("ground", "from (rods),to (rods),grade\n0,500,V", r"row 1.*'rods' is not a unit"),
        ("ground", "from_rods,to_rods,grade\n0,500,V", r"row 1.*'from_rods'"),
        ("ground", "from;to;grade\n1.500;2.500;V", r"row 2.*could be 1500 or 1.500"),
        ("ground", "from,to,grade\n1.5,19.2,V", r"17.7 m long.*\(km\)"),
        ("ground", "from,to,grade\nK1+000,K1+1200,V", r"row 2.*1000 m or more"),
        (
            "ground",
            "里程,围岩级别\nK1+000~K1+900,V\nK1+900~100,V\nK2+100~K3+000,V",
            r"row 3.*other way",
        ),
        ("ground", "from,to,grade\n0,500,5,V", r"row 2.*4 cells"),
        ("ground", 'from,to,grade,note\n0,500,V,"wet\n500,900,V,\n', r"row 2.*quote"),
        ("ground", "from,start,to,grade\n0,0,500,V", r"both mean from_m"),
        ("ground", "", r"no header row"),
        ("ground", b"\x89PNG\r\n\x1a\n\0\0\xff\xfe", r"not text"),
        ("rates", RATES.replace("5,4", "0,4", 1), r"row 2.*'0' is too low"),
        (
            "rates",
            RATES.replace("portal_m_per_day", "portal (m/shift)"),
            r"'m/shift' is not a unit",
        ),
        (
            "rates",
            RATES.replace("portal_m_per_day", "portal").replace("5,4", "150,4"),
            r"no unit of time",
        ),
        ("rates", RATES + "light,Ⅲ级,5,4,1\n", r"row 7.*already given.*row 2"),
        ("modes", "mode,labour,equipment\nlight,-1,2", r"row 2.*'-1' is too low"),
        ("modes", "mode,labour,equipment\nlight,NaN,inf", r"'NaN' is not a finite(.|\n)*'inf'"),
        ("modes", "mode,labour,equipment\nlight,1e999,2", r"too high"),
        ("modes", "mode,labour,equipment,mobilistion\nlight,1,2,3", r"looks like mobilisation"),
        ("modes", "mode,labour (EUR/day),equipment (元/天)\nlight,1,2", r"mix currencies"),
        ("adits", "name,from_m,ready_days,cost\nA,99,1,1", r"row 2.*'A' at 99 is not inside"),
        ("adits", "name,from_m,ready_days,cost\nA,133000,1,1\nB,133000,1,1", r"row 3.*already"),
        (
            "adits",
            "name,from,to,ready,cost\nA,133000,134000,1,1\nB,133500,134500,1,1",
            r"row 3.*overlaps",
        ),
        ("adits", "name,from_m,ready (years),cost\nA,133000,1,1", r"'years' is not a unit"),
        *(
            (
                "adits",
                f"{title}\n名称,里程,工期(天),造价\nA,133000,1,400",
                r"row 1.*may be the unit of",
            )
            for title in (
                "万元",
                "Costs in zorkmids",
            )
        ),
        ("adits", "name,at,duration,unit,cost\nA,133000,6,months,4", r"row 2.*'months' may be"),
        ("adits", "名称,里程,工期(天),造价,单位\nA,133000,6,4,万元", r"row 2.*'万元' may be"),
        ("adits", "name,chainage,ready_days,cost\nA,133.2,1,1", r"at most 133.2 m.*\(km\)"),
        ("adits", "name,chainage,ready_days,cost\nA,K133+900~100,1,1", r"row 2.*backwards"),
        (
            "adits",
            "name,from_m,ready_days,cost,remarks\nA,133000,1,400,000",
            r"row 2.*400,000 is split",
        ),
        (
            "modes",
            "Weekly crew sheet\nmode,labour,equipment\nlight,1,2",
            r"row 1.*'weekly' may be",
        ),
        ("modes", "mode,Cost per year,\n,labour,equipment\nlight,1,2", r"'year' above"),
        (
            "modes",
            "mode,faces,labour,plant,mobilisation\nlight,1,1,2,9\n,3,1,2,",
            r"row 3.*is empty",
        ),
        ("ground", "from,to,grade\n0,500,V\n500;900;V", r"row 3"),
        ("uncertainty", "grade,low,high\nIII,1.1,1.2", r"row 2.*low <= 1 <= high"),
        ("uncertainty", "grade,low,high\nIII,80,110", r"row 2.*factors"),
        ("hazards", SMALL["hazards"] + "F,133000,30,1,2,3", r"row 2.*percentage"),
        ("hazards", SMALL["hazards"] + "F,133000,0.3,5,2,3", r"row 2.*out of order"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused(read, table, text, message):
    with pytest.raises(InputError, match=message) as raised:
        read(**{table: text})
    assert f"{table}.csv" in str(raised.value)


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        ("月费用（万元）", "120,150"),
        ("费用/万元", "4,5"),
        ("Cost per month", "1200000,1500000"),
        ("Cost kEUR/day", "40,50"),
        ("Cost (EUR/day/face)", "40000,50000"),
    ],
)
def test_a_unit_in_the_heading_above_two_columns(read, heading, row):
    (crew,) = read(modes=f"mode,{heading},\n,labour,equipment\nlight,{row}").tunnel.crews
    assert (crew.labour_per_day, crew.equipment_per_day) == (40_000, 50_000)


def test_rates_under_one_chinese_heading(read):
    rows = "".join(f"light,{grade},180,90,1\n" for grade in ("III", "IV", "V"))
    rate = read(
        rates=f"模式,围岩级别,进度指标(m/月),,材料费\n,,正洞,辅助坑道,\n{rows}"
    ).tunnel.rates[0]
    assert (rate.portal_m_per_day, rate.adit_m_per_day) == (6, 3)


def test_a_column_of_chainages_that_is_left_out_is_announced(read):
    opened = read(adits="name,from,bis,ready_days,cost\nA,K133+000,K134+000,1,1")
    assert "'bis' is not used" in opened.warnings[0]


def test_a_column_of_numbers_that_is_left_out_is_announced(read):
    opened = read(modes="mode,labour,equipment,Einrichtung\nlight,1,2,3000")
    assert "'Einrichtung' is not used" in opened.warnings[0]
