"""The terminal's language and its help."""

import re

import pytest

from tests.cases import DATA, FIXED, IMPOSSIBLE, example

CHINESE = re.compile("[\u4e00-\u9fff]")
# Three English words running are a sentence that was not translated.
ENGLISH = re.compile(r"(?<![\w./-])[A-Za-z]{2,} [a-z]{2,} [a-z]{2,}\b")
UNNAMED = ["--set", "name=T"]


@pytest.mark.parametrize(
    "arguments",
    [
        ["solve", FIXED],
        ["solve", FIXED, "--budget", 1e9],
        ["solve", IMPOSSIBLE],
        ["solve", DATA / "extra-crew-dearer", "--set", "crews.tbm=2"],
        ["solve", FIXED, "--set", "ruled_out=['A99']"],
        ["frontier", FIXED, "--set", "refine=true"],
        ["explain", FIXED, "--set", "scenarios.s.rate_factor=0.5"],
        ["explain", example("replan")],
    ],
)
def test_the_terminal_is_wholly_chinese(command, arguments):
    ended = command(*arguments, *UNNAMED, "--language", "zh")
    assert CHINESE.search(ended.out + ended.err)
    assert ENGLISH.findall(ended.out + ended.err) == []


def test_the_project_s_language_holds_for_its_errors_and_for_that_run_alone(command, edited):
    folder = edited(project=("max_adits = 6", 'language = "zh"\nruled_out = ["A99"]'))
    assert command("solve", folder).err.startswith("错误：")
    assert command("solve", folder, "--language", "en").err.startswith("error: ")
    assert command("solve", "nowhere", "--language=zh").err.startswith("错误：")
    assert command("solve", "nowhere", "--set", "language=zh").err.startswith("错误：")
    assert command("solve", "nowhere").err.startswith("error: ")


@pytest.mark.parametrize("name", ["solve", "explain"])
def test_json_stays_english(command, name):
    english, chinese = (
        command(name, DATA / "shortest-is-not-shortest", "--json", "--language", language).json
        for language in ("en", "zh")
    )
    for key in ("reason", "remedies", "notes"):
        assert english.get("result", english)[key] == chinese.get("result", chinese)[key]


def test_help_sets_planners_apart_from_researchers(command):
    planners, researchers = command("--help").out.split("Commands for researchers:")
    assert ("explain" in planners, "compare" in researchers) == (True, True)
    planners, researchers = command("solve", "--help").out.split("Options for researchers:")
    assert ("--deadline" in planners, "--algorithm" in researchers) == (True, True)


def test_tubes_follow_on_works_and_the_opening_day_are_shown(command):
    shown = command("solve", DATA / "programmes" / "seasons", "--refine").out
    assert all(text in shown for text in ("Last breakthrough", "Follow-on works", "finishing day"))
    twin = DATA / "programmes" / "twin-tubes"
    shown = command("solve", twin, "--no-gap", "--evaluations", 20_000, "--deadline", 3000).out
    assert all(text in shown for text in ("Tube", "left", "right"))
