"""Sites' own tables: each gives the right metres or is refused, and every remedy is safe."""

# ruff: noqa: E501, PT017
# fmt: off
from datetime import date

import pytest

from tests.project.small import GROUND, TABLES, ground_of, load, refusal, settled
from tunnelopt import InputError

DATED = {"start_date": "2027-03-01"}
WEEKS = ("2027-03-14", "2027-03-21", "2027-03-28")
RIGHT = [(13, 1000, 1012), (20, 1000, 1022.5), (27, 1000, 1031.5)]


def weekly(header, *rows, above="", below=""):
    """Each of `rows` once for each week, with its date, metres, metres to date and number."""
    weeks = enumerate(zip(WEEKS, (12, 10.5, 9), (12, 22.5, 31.5), strict=True), start=1)
    lines = [r.format(d=d, m=m, c=c, n=n, h=m / 2, p=c - m, at=1000 + c) for n, (d, m, c) in weeks for r in rows]
    return "\n".join(filter(None, [above, header, *lines, below]))


def readings(opened):
    return [(row.day, row.from_m, row.at_m) for row in opened.tunnel.progress]


PLAIN = ("Date,Face,This week (m)", "{d},Entrance,{m}")
SAME = [
    weekly("Date,Face,Activity,Advance this week (m)", "{d},Entrance,Top heading,{m}", ",,Bench,8", ",,Final lining,6"),
    weekly("日期,工作面,工序,本周进尺(m)", "{d},进口,上台阶开挖,{m}", "{d},进口,下台阶开挖,8", "{d},进口,仰拱,6", "{d},进口,二衬,6"),
    weekly("Date,Face,This week (m)", "{d},Entrance top heading,{m}", "{d},Entrance bench,8"),
    weekly("Date,Face,Type,Cumulative (m)", "{d},Entrance,Planned,{n}4", "{d},Entrance,Actual,{c}"),
    weekly("Date,Face,This week (m),Remarks", "{d},Entrance,{m},lining", below="2027-04-04,Entrance,14,forecast"),
    weekly("Date,Face,This week (m),Status", "{d},Entrance,{m},", below="2027-04-04,Entrance,14,Forecast"),
    weekly("Date,Face,This week (m),Description", "{d},Entrance,{m},same as previous; total 5 blasts"),
    weekly(*PLAIN, above="Excavation", below="\nLook-ahead for April\nDate,Face,This week (m)\n2027-04-04,Entrance,14"),
    weekly(*PLAIN, below="Forecast\n2027-04-04,Entrance,14"),
    weekly("Date,Face,This week (m)", "{d},Entrance,{m}", "Stopped a day for lining repairs", above="Progress against plan"),
    weekly("Date,Face,Planned cumulative (m),Actual cumulative (m)", "{d},Entrance,{n}4,{c}"),
    weekly("Date,Face,Cumulative (planned),Cumulative achieved", "{d},Entrance,{n}4,{c}"),
    weekly("日期,工作面,本周计划(m),本周完成(m),开累计划(m),开累完成(m),剩余(m)", "{d},进口,14,{m},{n}4,{c},900"),
    weekly("Date,Face,Planned,,Actual,\n,,This week (m),Cumulative (m),This week (m),Cumulative (m)", "{d},Entrance,14,{n}4,{m},{c}"),
    weekly("Date,Face,Excavation,,Lining,\n,,This week,To date,This week,To date", "{d},Entrance,{m},{c},6,{n}"),
    weekly("Date,Face,Top heading (m),Bench (m),Lining (m)", "{d},Entrance,{c},{n},0", above="Metres to date"),
    weekly("日期,工作面,掌子面里程,仰拱里程,二衬里程", "{d},进口,{at},1002,1001"),
    weekly("Date,Entrance,\n,Planned,Actual", "{d},{n}4,{c}", above="Cumulative metres"),
    weekly("Date,Face,Shift,Advance in period (m)", "{d},Entrance,Day,{h}", ",,Night,{h}", ",,Day total,{m}"),
    weekly("Date,Face,Shift,Advance in period (m)", "{d},Entrance,A,{h}", ",,B,{h}", ",,24 h,{m}"),
    weekly("日期,工作面,班次,本期进尺(m)", "{d},进口,白班,{h}", "{d},进口,夜班,{h}", "{d},进口,小计,{m}"),
    weekly("Date,Face,Team,Advance in period (m)", "{d},Entrance,Day,{h}", "{d},Entrance,Night,{h}"),
    weekly(*PLAIN, below="March total,,31.5\nAverage per week,,10.5\nCumulative to date,,31.5"),
    weekly("日期,工作面,本周进尺(m)", "{d},进口,{m}", below="3月小计,,31.5\n\n制表：张三,审核：李四,2027-04-05"),
    weekly(*PLAIN, below="\nA. Smith,B. Jones,\nPrepared by,Approved by,\n2027-04-05,2027-04-06,"),
    weekly("Date,Face,Up to previous week (m),This week (m),Total (m)", "{d},Entrance,{p},{m},{c}"),
    weekly("日期,工作面,本日进尺,本周进尺,本月进尺,开累进尺", "{d},进口,1,{m},{c},{c}"),
    weekly("Week no.,Week ending,Entrance", "{n},{d},{c}", above="Metres to date"),
    weekly("周次,日期,进口", "第{n}周,{d},{c}", above="累计进尺"),
    weekly("Date,This week (m),Cumulative (m),Remarks", "{d},{m},{c},", above="Weekly log: entrance portal"),
    weekly("日期,掌子面里程", "{d},{at}", above="某隧道进口工区掘进台账"),
    weekly("Date,Face,Advance (m),Chainage", "{d},Entrance,{m},{at}"),
    weekly("Date,Face,Advance (m),Chainage,Length (m)", "{d},Entrance,{c},{at},5000"),
    weekly("Date,Vortrieb,This week (m)", "{d},Entrance,{m}"),
    "Week commencing,Face,This week (m)\n2027-03-08,Entrance,12\n2027-03-15,Entrance,10.5\n2027-03-22,Entrance,9",
    "Date,Face,This week (m)\nw/c 8 Mar 2027,Entrance,12\nw/e 21 Mar 2027,Entrance,10.5\n2027-W12,Entrance,9",
    "Metres to date\nFace,14-Mar-27,21-Mar-27,28-Mar-27\nEntrance,12,22.5,31.5",
    "Advance in the period (m)\nFace,14/03/2027,21/03/2027,28/03/2027,Total\nEntrance,12,10.5,9,31.5",
    "Face,Advance this week (m),,\n,14 Mar 2027,21 Mar 2027,28 Mar 2027\nEntrance,12,10.5,9",
    "各工作面开累进尺(m)\n工作面,2027年3月14日,2027年3月21日,2027年3月28日\n进口,12,22.5,31.5",
    "Cumulative metres\nFace,Type,2027-03-14,2027-03-21,2027-03-28\nEntrance,Planned,14,28,42\n,Actual,12,22.5,31.5",
    "Face chainages\nNo.,Face,w/e 14.03.2027,w/e 21.03.2027,w/e 28.03.2027\n1,Entrance,K1+012,K1+022.5,K1+031.5",
]


@pytest.mark.parametrize("text", SAME)
def test_only_the_actual_advance_moves_a_face(tmp_path, text):
    assert readings(load(tmp_path, DATED, progress=text)) == RIGHT


@pytest.mark.parametrize(
    "text",
    [
        "Date,Face,This week (m)\nBrought forward,Entrance,240\n2027-08-22,Entrance,10.5\n2027-08-29,,11",
        "Date,Face,This week (m)\nB/F,,240\n2027-08-22,Entrance,10.5\nCarried forward,,250.5\nBrought forward,,250.5\n2027-08-29,Entrance,11",
        "Date,Face,This week (m),Remarks\n,Entrance,240,Brought forward\n2027-08-22,Entrance,10.5,\n2027-08-29,Entrance,11,",
        "本周进尺(m)\n日期,进口\n上期累计,240\n2027-08-22,10.5\n2027-08-29,11\n合计,261.5",
        "Date,This week (m),Cumulative (m),Face\nPrevious total,,240,Entrance\n2027-08-22,10.5,,Entrance\n2027-08-29,11,,Entrance",
        "Date,Face,Previous (m),This week (m)\n2027-08-22,Entrance,240,10.5\n2027-08-29,Entrance,250.5,11",
    ],
)
def test_metres_brought_forward_are_kept(tmp_path, text):
    assert readings(load(tmp_path, DATED, progress=text)) == [(174, 1000, 1250.5), (181, 1000, 1261.5)]


@pytest.mark.parametrize(
    "last",
    ["no work,,", "停工,,", "Nil,12,", "-,,Face flooded; no work", ",,春节放假", ",stopped,", "0,12,"],
)
def test_a_standstill_is_a_reading(tmp_path, last):
    text = f"Date,Face,This week,To date,Remarks\n2027-03-14,Entrance,12,12,\n2027-03-21,Entrance,{last}"
    assert readings(load(tmp_path, DATED, progress=text)) == [(13, 1000, 1012), (20, 1000, 1012)]


@pytest.mark.parametrize(
    "header", ["Date,A1小里程,A1大里程", "日期,A1,\n,小里程,大里程", "A1斜井开累进尺\n日期,小里程方向,大里程方向"]
)
def test_an_adit_s_two_faces_by_their_chinese_names(tmp_path, header):
    text = f"累计进尺\n{header}\n2027-06-01,20,30"
    assert readings(load(tmp_path, DATED, progress=text)) == [(92, 3000, 2980), (92, 3000, 3030)]


ASKED = [
    (weekly("Date,Face,Teil,This week (m)", "{d},Entrance,Calotta,{m}", "{d},Entrance,Strozzo,8"), "marked Calotta, Strozzo", "only 'Calotta'"),
    (weekly("Date,Face,Work,This week (m)", "{d},Entrance,Excavation,{m}", below="2027-04-04,Entrance,Drainage,9"), "'Drainage' may not advance", "only 'Excavation'"),
    (weekly("No,Date,Face,This week (m)", "{n}1,{d},Entrance,{h}", "{n}2,{d},Entrance,{h}"), "nothing tells them apart", "they all count"),
    (weekly(*PLAIN, above="Nord", below="\nGewölbe\nDate,Face,This week (m)\n2027-03-14,Entrance,6"), "marked Nord, Gewölbe", "only 'Nord'"),
    (weekly("Date,Face,This week (m),Cumulative (m)", "{d},Entrance,{m},{c}").replace("31.5", "41.5"), "row 4.*differs from the 9 m", "leave out 'Cumulative (m)'"),
    (weekly("Date,Face,This week (m),Face chainage", "{d},Entrance,{m},{at}").replace(",9,", ",19,"), "row 4.*differs from the 19 m", "leave out 'This week (m)'"),
    (weekly("Date,Face,Previous,This week,Total", "{d},Entrance,{p},{m},{c}").replace("22.5,9", "2,9"), "row 4.*makes 11 m", "leave out 'Previous'"),
    (weekly(*PLAIN, below="2027-04-04,Entrance,-"), "no advance or no reading", "no reading"),
    (weekly("Date,This week (m)", "{d},{m}"), "names no face", "entrance"),
    (weekly("Date,Face,Stand", "{d},Entrance,{c}", above="Metres to date"), "no column", "Stand"),
    (weekly("Date,Face,Advance", "{d},Entrance,{c}"), "could be metres to date", "to date"),
    (weekly("Date,Face,Day shift,Night shift,Total (m)", "{d},Entrance,{h},{h},{m}"), "could be metres to date", "in the period"),
    (weekly("Date,Face,This week,To date", "{d},Entrance,{m},{c}", below="2027-04-04,Entrance,,31.5"), "row 5.*no advance or no reading", "no reading"),
    (weekly("Date,Face,Advance (m),Chainage", "{d},Entrance,{m},{at}").replace(",9,", ",19,"), "differs from the 19 m", "leave out 'Advance (m)'"),
]


@pytest.mark.parametrize(("text", "message", "label"), ASKED)
def test_what_is_not_clear_is_asked_and_the_answer_gives_the_right_metres(tmp_path, text, message, label):
    refusal(tmp_path, message, DATED, progress=text)
    assert readings(settled(tmp_path, label, DATED, progress=text)) == RIGHT


@pytest.mark.parametrize("text", [text for text, _, _ in ASKED])
def test_every_remedy_is_taken_and_none_makes_metres_a_chainage(tmp_path, text):
    problems = refusal(tmp_path, "Or put in the project", DATED, progress=text).problems
    for choice in (choice for problem in problems for choice in getattr(problem, "choices", ())):
        try:
            tunnel = load(tmp_path, DATED | dict(choice.settings), progress=text).tunnel
        except InputError as error:
            assert "with its settings" not in str(error)
            assert not set(error.problems) & set(problems)
        else:
            assert all(abs(row.at_m - row.from_m) < 100 for row in tunnel.progress)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (weekly(*PLAIN, below="March total,,41.5"), "row 5.*no run of rows.*41.5 m"),
        (weekly(*PLAIN, above="Brought forward: 240 m"), "row 1.*from before the first row"),
        (weekly(*PLAIN, above="Concrete lining"), "Only the metres excavated count"),
        (weekly("Date,Face,Planned cumulative", "{d},Entrance,{c}"), "no column"),
        ("Date,Face,This month (m),Gesamt\n2027-08-31,Entrance,40,265\n2027-09-30,Entrance,44,309", "'Gesamt' grows by"),
        ("Date,Face,Vormonat,This month (m),Gesamt\n2027-09-30,Entrance,265,44,309", "'Gesamt' grows by"),
        ("Date,Face,This month (m)\n2027-03-14,Entrance,2\n2027-03-15,Entrance,4\n2027-03-16,Entrance,5", "same period"),
        ("Date,Face,This week\nBrought forward,,9\n2027-03-14,Entrance,2\n2027-03-14,Exit,2", "name no face"),
        (weekly("Date,Face,This week (m)", "{d},Entrance,{m}", "{d},Entrance,{m}"), "nothing tells them apart"),
    ],
)
def test_a_log_that_contradicts_itself_is_refused(tmp_path, text, message):
    refusal(tmp_path, message, DATED, progress=text)


def test_a_gap_in_the_log_does_no_harm_beside_metres_to_date_and_is_announced_without(tmp_path):
    rows = "\n2027-03-14,Entrance,12,12\n2027-03-21,Entrance,9,21\n2027-04-11,Entrance,10,50"
    assert readings(load(tmp_path, DATED, progress="Date,Face,This week,To date" + rows))[-1][2] == 1050
    assert "no row for 21 days" in load(tmp_path, DATED, progress="Date,Face,This week,Crew size" + rows).warnings[0]


@pytest.mark.parametrize(
    ("last", "message", "expected"),
    [
        ("2027-04-30,entrance,1400", "row 3.*1340 m in 30 days.*22 times", (60, 1000, 2400)),
        ("2072-04-30,entrance,120", "row 3.*after 45.1 years", (16497, 1000, 1120)),
    ],
)
def test_a_reading_that_is_hard_to_believe_is_queried(tmp_path, last, message, expected):
    text = f"date,face,driven_m\n2027-03-31,entrance,60\n{last}"
    refusal(tmp_path, message, DATED, progress=text)
    assert readings(settled(tmp_path, "it is right", DATED, progress=text))[-1] == expected


def test_periods_alone_that_begin_late_are_announced(tmp_path):
    assert "Brought forward" in load(tmp_path, progress="Day,Face,This week\n200,exit,9").warnings[0]


def test_dates_before_1900(tmp_path):
    opened = load(tmp_path, {"start_date": date(1872, 9, 13)}, progress="date,face,driven_m\n13 Sep 1873,exit,500")
    assert readings(opened) == [(365, 6000, 5500)]


@pytest.mark.parametrize("word", ["both", "Total", "合计"])
def test_a_sum_of_two_faces_is_shared_by_their_days(tmp_path, word):
    text = f"day,face,driven_m\n50,{word},100\n200,{word},600\n300,entrance,650\n300,{word},1100\n900,{word},5010"
    opened = load(tmp_path, {"portals.exit.ready_days": 100}, progress=text)
    assert [(day, abs(at - start)) for day, start, at in readings(opened)] == [
        (50, 100), (200, 400), (200, 200), (300, 650), (300, 450), (900, 2600), (900, 2400)
    ]
    assert "only the sum" in opened.warnings[0]


def test_a_sum_must_agree_with_its_faces(tmp_path):
    refusal(tmp_path, "row 4.*cannot have driven 90 m", progress="day,face,driven_m\n9,entrance,20\n9,exit,30\n9,both,90")


GROUND_ZH = "小里程,大里程,长度(m),围岩级别\n" + "".join(f"{a},{b},{b - a},{g}\n" for a, b, g in GROUND)


@pytest.mark.parametrize(
    "below",
    [
        "合计,,5000,\n其中：Ⅲ级围岩,,1500,\nⅣ级围岩,,2000,\nⅤ级围岩,,1500,",
        "Total,,5000,\n,,1500,III\n,,2000,IV\n,,1500,V",
        "Total class III,,1500,\nTotal class IV,,2000,\nGrand total,,5000,",
        "Summary\nClass III,30%,1500,\nClass IV,40%,2000,",
        "Sub-total section 1,,5000,",
        ",,,\nPrepared by: ____,Checked by: ____,,Approved by: ____\nSite geologist,Design lead,,Project manager",
        "编制：,复核：,,审核：\n2027年3月1日,2027年3月2日,,2027年3月3日",
    ],
)
def test_summaries_and_signatures_are_no_ground(tmp_path, below):
    assert ground_of(load(tmp_path, ground=GROUND_ZH + below)) == GROUND


def test_a_summary_must_agree_with_the_ground(tmp_path):
    refusal(tmp_path, "row 6.*1400 m of this grade", ground=GROUND_ZH + "合计,,5000,\n其中：Ⅲ级,,1400,")


@pytest.mark.parametrize(
    "text",
    [
        "Adit,Chainage,Length (m),Duration (days),Unit cost,Amount\nA1,3000,420,60,20000,8400000",
        "名称,里程,长度(m),坡度(%),工期(天),延米造价(万元),总价(万元)\nA1,3000,420,8,60,2,840",
        "Adit,Chainage,Gradient,Duration (days),Cost (CNY/m),Total cost\nA1,3000,2,60,20000,8400000",
    ],
)
def test_an_adit_costs_its_amount_and_not_its_unit_price(tmp_path, text):
    opened = load(tmp_path, adits=text)
    assert (opened.tunnel.adits[0].cost, opened.warnings) == (8_400_000, ())


def test_a_unit_price_is_never_offered_or_taken_for_the_whole_cost(tmp_path):
    text = "Adit,Chainage,Laenge,Duration (days),Cost,Betrag\nA1,3000,420,60,20000,8400000"
    assert settled(tmp_path, "Betrag", adits=text).tunnel.adits[0].cost == 8_400_000
    text = "Adit,Chainage,Duration (days),Cost,Contingency,Total cost\nA1,3000,60,8000000,400000,8400000"
    assert settled(tmp_path, "Total cost", adits=text).tunnel.adits[0].cost == 8_400_000
    for header in ("Unit cost", "Cost (CNY/m)", "Cost per metre", "延米造价"):
        text = f"Adit,Chainage,Length (m),Duration (days),{header}\nA1,3000,420,60,20000"
        problems = refusal(tmp_path, "cost", adits=text).problems
        choices = [c for problem in problems for c in getattr(problem, "choices", ())]
        assert all(list(c.settings) == ["tables.adits.ignore"] for c in choices)


def rates(header, *cells):
    return f"Mode,Grade,{header},Material\n" + "".join(f"light,{g},{c},1\n" for g, c in zip(("III", "IV", "V"), cells, strict=True))


def test_a_rate_in_two_units_is_read_if_they_agree(tmp_path):
    header = "Advance (m/day),Advance (m/month)"
    read = load(tmp_path, rates=rates(header, "4.5,135", "3.33,100", "1.5,45")).tunnel.rates
    assert [rate.portal_m_per_day for rate in read] == pytest.approx([4.5, 10 / 3, 1.5], rel=1e-3)
    refusal(tmp_path, "both mean m_per_day", rates=rates(header, "4.5,135", "4,100", "1.5,45"))


@pytest.mark.parametrize("rate", [46056, 45, 0.0045])
def test_an_absurd_rate_is_queried_whatever_its_unit(tmp_path, rate):
    text = rates("Advance (m/day)", rate, 3, 1.5)
    refusal(tmp_path, "row 2.*hard to believe", rates=text)
    assert settled(tmp_path, "it is right", rates=text).tunnel.rates[0].portal_m_per_day == rate


def test_an_unused_column_of_money_is_offered_for_the_money_that_is_missing(tmp_path):
    text = TABLES["modes"].replace("\n", ",Get-in fee (万元)\n", 1).replace("20", "20,5")
    (warning,) = load(tmp_path, modes=text).warnings
    assert [choice.label for choice in warning.choices[:-1]] == ["mobilisation", "move_cost"]
    assert load(tmp_path, warning.choices[0].settings, modes=text).tunnel.crews[0].mobilisation == 50_000
