"""A unit is converted, or asked about, wherever it stands."""

import tomllib

import pytest

from tests.project.small import load, refusal, settled
from tunnelopt import load_project


def titled(title, ready=60, cost=8_400_000):
    return f'"{title}"\nname,from_m,ready,cost\nA1,3000,{ready},{cost}'


def figures(opened):
    (adit,) = opened.tunnel.adits
    return adit.ready_days, pytest.approx(adit.cost)


@pytest.mark.parametrize(
    ("title", "ready", "cost"),
    [
        ("Angaben in Tsd. EUR", 60, 8400),
        ("Kosten in Mio. CHF, Bauzeit in Monaten", 2, 8.4),
        ("Montants en k€ HT", 60, 8400),
        ("Importi in migliaia di euro", 60, 8400),
        ("Importes en miles de euros", 60, 8400),
        ("Beløp i mill. kr", 60, 8.4),
        ("All costs are in millions of Chilean pesos", 60, 8.4),
        ("Costs in Rs. crore; durations in months", 2, 0.84),
        ("Adits (US$ million)", 60, 8.4),
        ("Adits ($'000)", 60, 8400),
        ("Units: months, MNOK", 2, 8.4),
        ("Currency: kEUR", 60, 8400),
        ("(単位：百万円)", 60, 8.4),
        ("單位：新臺幣仟元", 60, 8400),
        ("Costs × 10³ EUR", 60, 8400),
        ("Costs in EUR (thousands)", 60, 8400),
        ("x 1000 EUR", 60, 8400),
        ("Költségek (millió Ft)", 60, 8.4),
        ("金额：万元", 60, 840),
        ("本表费用以亿元计，工期以月计", 2, 0.084),
        ("단위: 백만원", 60, 8.4),
        ("Стоимость в млн руб.", 60, 8.4),
        ("Adits in Norway, 3 months of study, km 12 to km 30", 60, 8_400_000),
        ("Ten Mile tunnel: costs in 2026 prices, budget 40 million", 60, 8_400_000),
        ("天山隧道 建设单位：中铁 2026年3月5日", 60, 8_400_000),
    ],
)
def test_a_title_s_unit(tmp_path, title, ready, cost):
    assert figures(load(tmp_path, adits=titled(title, ready, cost))) == (60, 8_400_000)


@pytest.mark.parametrize(
    "title",
    [
        "Costs in Xyz EUR",
        "Kustannukset milj. €",
        "Valores em R$ mil",
        "All in talers",
        "Angaben in Talern",
        "单位：贯",
        "Durations in working days",
        "Adits, MEUR",
        "Costs in mil USD",
        "Costs in kEUR. Totals in MEUR",
    ],
)
def test_a_word_that_may_be_a_unit_is_asked(tmp_path, title):
    refusal(tmp_path, "row 1: .*(may be the unit of|has another unit)", adits=titled(title))
    stated = {"tables.adits.units": {"cost": "1", "ready_days": "days"}}
    assert figures(load(tmp_path, stated, adits=titled(title))) == (60, 8_400_000)


@pytest.mark.parametrize(
    ("ready", "cost", "row"),
    [
        ("Bauzeit Monate", "Kosten Mio. EUR netto", "2,8.4"),
        ("Baumonate", "Kosten_TEUR", "2,8400"),
        ("Durée en mois", "Coût M€ HT", "2,8.4"),
        ("工期ヶ月", "工事費百万円", "2,8.4"),
        ("建造月數", "經費萬元", "2,840"),
        ("Czas mies.", "Koszt mln zł", "2,8.4"),
        ("Time needed", "Price of the works EUR (thousands)", "60,8400"),
        ("Byggetid", "Kostnad x1000", "60,8400"),
    ],
)
def test_a_unit_in_a_header_that_is_mapped_by_hand(tmp_path, ready, cost, row):
    mapping = {"tables.adits.columns": {"ready_days": ready, "cost": cost}}
    opened = load(tmp_path, mapping, adits=f"name,from_m,{ready},{cost}\nA1,3000,{row}")
    assert figures(opened) == (60, 8_400_000)


@pytest.mark.parametrize("header", ["Kesto kk", "Bauzeit (AT)"])
def test_a_mapped_header_s_unknown_word_is_asked(tmp_path, header):
    mapping = {"tables.adits.columns.ready_days": header}
    opened = settled(tmp_path, "months", mapping, adits=f"name,from_m,{header},cost\nA1,3000,2,1")
    assert opened.tunnel.adits[0].ready_days == 60


@pytest.mark.parametrize("header", ["Bauzeit Jahre", "Time (shifts)"])
def test_no_other_unit_is_offered_for_one_that_is_known(tmp_path, header):
    mapping = {"tables.adits.columns.ready_days": header}
    error = refusal(
        tmp_path, "not a unit", mapping, adits=f"name,from_m,{header},cost\nA1,3000,2,1"
    )
    assert not error.problems[0].choices


def test_feet_in_rates_and_prices(tmp_path):
    rows = "".join(f"light,{grade},70,3.048\n" for grade in ("III", "IV", "V"))
    rate = load(tmp_path, rates=f"mode,grade,rate (ft/week),material ($/ft)\n{rows}").tunnel.rates[
        0
    ]
    assert (rate.portal_m_per_day, rate.material_per_m) == (3.048, 10)
    refusal(
        tmp_path,
        "'feet' may be the unit of 'material'",
        rates=f"Lengths in feet\nmode,grade,rate per week,material\n{rows}",
    )


def test_a_title_that_every_header_contradicts_is_asked(tmp_path):
    refusal(
        tmp_path,
        "row 1: the title gives 'feet'",
        ground="All distances in feet\nfrom_m,to_m,grade\n0,6000,V",
    )


def test_a_revised_column_is_asked(tmp_path):
    text = "name,from_m,ready_days,cost,Revised cost\nA1,3000,60,1,8400000"
    assert figures(settled(tmp_path, "Revised cost", adits=text)) == (60, 8_400_000)


def test_the_line_that_a_refusal_shows_can_be_pasted(tmp_path):
    (problem,) = refusal(tmp_path, "may be", adits=titled("Adits, MEUR", cost=8.4)).problems
    line = problem.split("[tables] ")[-1].rpartition(" (")[0]
    assert tomllib.loads(line)["adits"]["units"] == {"cost": "million"}
    path = tmp_path / "project.toml"
    path.write_text(path.read_text().replace('adits = "adits.csv"', line))
    assert figures(load_project(path)) == (60, 8_400_000)


@pytest.mark.parametrize(
    ("ground", "message"),
    [
        ("from,to,grade\nrods,rods,\n1000,6000,V", "'rods' is not a unit"),
        ("From (Sta.),To (Sta.),grade\n10,6000,V", "could be metres or stations"),
        ("from,to,grade\n1000',6000',V", "runs from 1000 ft to 6000 ft"),
    ],
)
def test_a_chainage_s_unit_is_not_passed_over(tmp_path, ground, message):
    refusal(tmp_path, message, ground=ground)


def test_a_price_that_may_be_in_thousands_is_asked(tmp_path):
    text = "name;from_m;ready_days;cost\nA1;3000.5;60;41.000"
    assert settled(tmp_path, "decimal point", adits=text).tunnel.adits[0].cost == 41
