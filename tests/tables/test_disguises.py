"""A clean project, disguised at random, gives the same tunnel or is refused."""

import csv
import io
import os
import re
from dataclasses import astuple, replace
from datetime import date, timedelta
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


FACES = {
    (1000, 1): ["Entrance", "entrance portal", "进口", "进口工区"],
    (6000, -1): ["Exit", "出口"],
    (3000, 1): ["A1 forward", "A1大里程", "A1 towards exit"],
    (3000, -1): ["A1 backward", "A1小里程方向"],
}
MEASURES = {
    "period": ["This week (m)", "Weekly advance", "本周进尺(m)", "Actual advance this week (m)"],
    "to date": ["Cumulative (m)", "开累进尺", "Driven to date", "Cumulative achieved"],
    "chainage": ["Face chainage", "掌子面里程"],
}
OTHER_ROWS = [("Actual", "Planned"), ("Top heading", "Bench"), ("开挖", "二衬"), ("实际", "计划")]
START = date(2027, 3, 1)


def clean_log(rng):
    """By face, the metres driven before the log begins, and then in each week."""
    faces = rng.sample(list(FACES), rng.randint(1, 4))
    weeks, early = rng.randint(3, 7), rng.choice([0, 1])
    return {
        face: [early * rng.randint(20, 90), rng.randint(1, 30)]
        + [rng.choice([0, *range(5, 20)]) for _ in range(weeks)]
        for face in faces
    }


def disguised_log(rng, log):
    names = {face: rng.choice(FACES[face]) for face in log}
    measures = rng.sample(list(MEASURES), rng.randint(1, 3))
    headers = [rng.choice(MEASURES[measure]) for measure in measures]
    shape = rng.choice(["plain", "other rows", "shifts", "planned column", "matrix"])
    labels, form = rng.choice(OTHER_ROWS), rng.choice(["%Y-%m-%d", "%d %b %Y", "%Y年%m月%d日"])

    def cells(face, gain, metres):
        figures = {"period": gain or rng.choice([0, "no work", "停工"]), "to date": metres}
        figures["chainage"] = face[0] + face[1] * metres
        return [figures[measure] for measure in measures]

    early = [face for face in log if log[face][0] and measures == ["period"]]
    if shape == "matrix":
        rows = [["Date", *(f"{names[face]} {header}" for face in log for header in headers)]]
        rows += [["Brought forward", *(log[face][0] for face in log)]] * bool(early)
    else:
        last = {"shifts": "Shift", "other rows": "Type", "planned column": "Target to date (m)"}
        rows = [["Date", "Face", *headers, last.get(shape, "Remarks")]]
        rows += [["Brought forward", names[face], log[face][0], ""] for face in early]
    for week in range(1, len(next(iter(log.values())))):
        day, across = (START + timedelta(100 + 7 * week)).strftime(form), []
        for face, gains in log.items():
            gain, metres, row = gains[week], sum(gains[: week + 1]), [day, names[face]]
            across += (own := cells(face, gain, metres))
            if shape == "shifts":
                rows += [[*row, *cells(face, gain / 2, metres - gain / 2), "Day"]]
                rows += [[*row, *cells(face, gain / 2, metres), "Night"]]
                rows += [[*row, *own, "Day total"]] * rng.randint(0, 1)
            elif shape == "other rows":
                pair = [[*row, *own, labels[0]], [*row, *cells(face, 14, 14 * week), labels[1]]]
                rows += rng.sample(pair, 2)
            elif shape != "matrix":
                rows += [[*row, *own, 14 * week if shape == "planned column" else "wet"]]
        rows += [[day, *across]] * (shape == "matrix")
        if shape != "matrix" and "period" in measures and rng.random() < 0.2:
            total = sum(gains[week] for gains in log.values())
            rows += [["Week total", "", *(total if m == "period" else "" for m in measures), ""]]
    return rows + [[], ["Prepared by:", "Approved by:"], ["Surveyor", "Agent"]] * rng.randint(0, 1)


@pytest.mark.parametrize("seed", range(int(os.environ.get("DISGUISES", 50))))
def test_a_disguised_log_gives_the_same_readings(tmp_path, seed):
    rng = Random(seed)
    log = clean_log(rng)
    typed = as_bytes(disguised_log(rng, log), rng.choice(",;\t"), rng.choice(["utf-8", "utf-16"]))
    read = load(tmp_path, {"start_date": START}, progress=typed).tunnel.progress
    assert sorted((row.day, row.from_m, row.at_m) for row in read) == sorted(
        (100 + 7 * week, start, start + sign * sum(gains[: week + 1]))
        for (start, sign), gains in log.items()
        for week in range(1, len(gains))
    )
