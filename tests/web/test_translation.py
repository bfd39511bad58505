import json
import re

import pytest

import tunnelopt
from tests.cases import FIXED, IMPOSSIBLE, RAILWAY
from tests.web.templates import sources, templates_in
from tunnelopt.web.translation import catalogue, term_in_both, translated


def chinese(message):
    return translated(message, "zh")


def test_every_template_in_the_source_is_in_the_catalogue():
    known = {english for section in catalogue().values() for english in section}
    missing = {text for file in sources() for text in templates_in(file)} - known
    lines = "\n".join(f'{json.dumps(text, ensure_ascii=False)} = ""' for text in sorted(missing))
    assert not missing, f"Add to tunnelopt/web/messages.toml:\n{lines}"


def test_each_template_keeps_its_values_and_leaves_no_english():
    for english, template in catalogue()["sentences"].items():
        values = [f"{number}1,234.5" for number in range(english.count("{}"))]
        parts = zip(english.split("{}"), [*values, ""], strict=True)
        said = chinese("".join(part + value for part, value in parts))
        assert re.search("[\u4e00-\u9fff]", template), english
        assert all(value in said for value in values), (english, said)
        assert not re.search(r"[a-z]{2,} [a-z]{2,} [a-z]{2,}", said), (english, said)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        (
            {"adits": (",99,", ",leave it out,")},
            "adits.csv 第 3 行：ready_days 'leave it out' 不是有效的数。请用数字填写。",
        ),
        (
            {"project": ("max_adits = 5", "max_adits = -1")},
            "project.toml：不允许 max_adits = -1。应不小于 0。",
        ),
        (
            {"project": ("max_adits", "max_adit")},
            "project.toml：未知的参数“max_adit”。是否应为“max_adits”？",
        ),
    ],
)
def test_real_problems(edited, monkeypatch, changes, expected):
    monkeypatch.chdir(edited(RAILWAY, **changes))
    with pytest.raises(tunnelopt.InputError) as raised:
        tunnelopt.load_project("project.toml")
    assert chinese(raised.value.problems[0]) == expected


def test_reasons_broken_rules_and_notes():
    impossible, plan = tunnelopt.solve(IMPOSSIBLE), tunnelopt.solve(FIXED)
    faces = [vars(face) | {"from_m": face.from_m + 1} for face in plan.faces[:-2]]
    rules = tunnelopt.evaluate(FIXED, faces).broken_rules
    assert rules
    for message in (impossible.reason, *rules, *plan.notes):
        assert not re.search(r"[a-z]{2,} [a-z]{2,}", chinese(message)), chinese(message)
        assert set(re.findall(r"\d+", message)) == set(re.findall(r"\d+", chinese(message)))


def test_what_is_not_known_stays_as_it_is():
    assert chinese("A plug-in's own words: 3.5, or so.") == "A plug-in's own words: 3.5, or so."
    assert term_in_both("CNY per month of 30 days")["zh"] == "CNY/月（30 天）"
