"""A clean project, disguised at random, gives the same tunnel or is refused."""

import csv
import io
import os
import re
from dataclasses import astuple, replace
from decimal import Decimal
from itertools import accumulate, pairwise
from random import Random

import pytest

from tests.project.small import load, refusal

FOOT = Decimal("0.3048")
GRADES = {"III": "3 Ⅲ级 iii 三級", "IV": "4 Ⅳ级 iv 第IV級", "V": "5 Ⅴ级 v 五级"}
HEADERS = {
    "from_m": ["From", "起点里程", "起點里程", "Start chainage"],
    "to_m": ["To", "终点里程", "END"],
    "grade": ["Rock class", "围岩级别", "圍岩級別"],
    "name": ["Name", "名称", "名稱"],
    "ready_days": ["Build time", "工期"],
    "cost": ["Cost", "造价", "造價"],
}
# The words for a unit, among them some that the reader cannot know, and its size.
UNITS = {
    "ready_days": {"days": 1, "月": 30, "Monaten": 30, "weeks": 7, "dekads": 10},
    "cost": {"EUR": 1, "万元": 10**4, "Tsd. EUR": 1000, "百万円": 10**6, "myriads": 10**4},
}
SUBJECTS = {"ready_days": "Durations", "cost": "Costs"}


def plain(number):
    return f"{Decimal(number).normalize():f}"


FORMS = {
    "metres": plain,
    "km+m": lambda m: f"DK{int(m // 1000)}+{m % 1000:07.3f}",
    "Taiwan": lambda m: f"{int(m // 1000)}K+{m % 1000:07.3f}",
    "km": lambda m: f"km {m / 1000:.6f}".replace(".", ","),
    "hectometres": lambda m: f"km {int(m // 1000)},{int(m % 1000 // 100)}+{m % 100:06.3f}",
    "feet": lambda m: f"{plain(m / FOOT)} ft",
    "100 ft": lambda m: f"Sta. {int(m / FOOT // 100)}+{m / FOOT % 100:05.2f}",
    "100 m": lambda m: f"{int(m // 100)}+{m % 100:06.3f}",
    "20 m": lambda m: f"No.{int(m // 20)}+{m % 20:.3f}",
}


def clean_tables(rng):
    """Chainages are whole multiples of five feet, so that every notation holds them exactly."""
    steps = [rng.randint(100, 900) for _ in range(rng.randint(4, 8))]
    at = [5 * FOOT * count for count in accumulate(steps)]
    ground = [[a, b, rng.choice(list(GRADES))] for a, b in pairwise(at)]
    adits = [
        [f"A{n}", place, 210 * rng.randint(1, 2), 10**5 * rng.randint(1, 99)]
        for n, place in enumerate(at[1:-1], start=1)
    ]
    return {
        "ground": [["from_m", "to_m", "grade"], *ground],
        "adits": [["name", "from_m", "ready_days", "cost"], *adits],
    }


def disguised(rng, table, form):
    columns, *rows = table
    titles, header, cells = [], [], []
    shape = rng.choice(["plain", "pages", "blocks"])
    for column, values in zip(columns, zip(*rows, strict=True), strict=True):
        name = rng.choice(HEADERS[column])
        if column in UNITS:
            word, size = rng.choice(list(UNITS[column].items()))
            place = rng.choice(["header", "title", "cell"])
            name += f" ({word})" * (place == "header")
            titles += [[f"{SUBJECTS[column]} in {word}"]] * (place == "title")
            values = [plain(Decimal(v) / size) + f" {word}" * (place == "cell") for v in values]
        elif column == "grade":
            values = [rng.choice([*GRADES[v].split(), f"Class {v}"]) for v in values]
        elif column != "name":
            values = list(map(FORMS[form], values))
        if shape != "blocks" and rng.random() < 0.4:
            values = [values[0], *("〃" if a == b else b for a, b in pairwise(values))]
        header.append(name)
        cells.append(values)
    if rng.random() < 0.4:
        header.append(rng.choice(["Remarks", "备注"]))
        cells.append([rng.choice(["", "wet", "见图 2"]) for _ in rows])
    order = rng.sample(range(len(header)), len(header))
    header, *rows = ([row[at] for at in order] for row in (header, *zip(*cells, strict=True)))
    half = (len(rows) + 1) // 2
    if shape == "pages":
        rows = [*rows[:half], ["Page 1 of 2"], [], *titles, header, *rows[half:]]
    elif shape == "blocks":
        rows = [[*a, "", *b] for a, b in zip(rows[:half], [*rows[half:], []], strict=False)]
        header = [*header, "", *header]
    return [*titles, header, *rows]


def as_bytes(rows, delimiter=",", encoding="utf-8"):
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter).writerows(rows)
    return stream.getvalue().encode(encoding)


def figures(tunnel):
    rows = [astuple(replace(row, origin="")) for row in (*tunnel.ground, *tunnel.adits)]
    return [value for row in rows for value in row]


@pytest.mark.parametrize("seed", range(int(os.environ.get("DISGUISES", 50))))
def test_a_disguised_project_is_the_same_or_is_refused(tmp_path, seed):
    rng = Random(seed)
    tables, form = clean_tables(rng), rng.choice(list(FORMS))
    clean = load(tmp_path, **{name: as_bytes(rows) for name, rows in tables.items()}).tunnel
    typed = {name: disguised(rng, rows, form) for name, rows in tables.items()}
    encodings = ["utf-8", "utf-8-sig", "utf-16", "gb18030"]
    files = {
        n: as_bytes(rows, rng.choice(",;\t"), rng.choice(encodings)) for n, rows in typed.items()
    }
    settings = {"station_length": form} if form[0].isdigit() and rng.random() < 0.7 else {}
    if re.search("dekads|myriads", str(typed)) or (form[0].isdigit() and not settings):
        refusal(tmp_path, "dekads|myriads|counts stations", settings, **files)
    else:
        tunnel = load(tmp_path, settings, **files).tunnel
        assert figures(tunnel) == pytest.approx(figures(clean), abs=1e-5)
