"""Every control has a planner's words, in both languages."""

import re
from importlib.resources import files

from babel.messages.extract import extract_from_file
from babel.messages.pofile import read_po

from tunnelopt.messages import _, translate
from tunnelopt.project.config import ProjectConfig, Tables
from tunnelopt.project.results import Result
from tunnelopt.web import documents
from tunnelopt.web.controls import described

STATIC = files("tunnelopt.web") / "static"


def test_the_scripts_words_are_all_translated_and_all_used():
    options = {"parse_template_string": True, "jsx": False}
    used = {
        found[1]
        for path in STATIC.glob("*.js")
        for found in extract_from_file("javascript", path, {"_": None}, options=options)
    }
    with (STATIC / "words.zh.po").open("rb") as file:
        chinese = {one.id: one.string for one in read_po(file) if one.id}
    assert used == chinese.keys()
    for english, text in chinese.items():
        assert set(re.findall(r"\{\w+\}", english)) == set(re.findall(r"\{\w+\}", text)), english


def test_every_key_table_and_column_has_a_control_in_chinese():
    controls = described("zh")
    keys = {key.partition(".")[0] for key in controls["keys"]}
    assert ProjectConfig.model_fields.keys() - keys == {"format", "language", "tables"}
    assert {table["name"] for table in controls["tables"]} == {*Tables.model_fields, "plan"}
    columns = [column for table in controls["tables"] for column in table["columns"]]
    labels = [one["label"] for one in (*controls["keys"].values(), *controls["tables"], *columns)]
    labels += [label for column in columns for _word, label in column.get("options", ())]
    assert [label for label in labels if label.isascii()] == []


def test_a_kept_note_can_be_shown_in_another_language():
    note = _("Did you mean '{name}'?", name="{A1}")
    value = documents.stored(Result(status="feasible", notes=(note,)), [note])
    result, warnings = documents.revived(Result, value)
    assert value["document"]["notes"] == ["Did you mean '{A1}'?"]
    assert {translate(text, "zh") for text in (*result.notes, *warnings)} == {"是否指“{A1}”？"}


def test_a_kept_template_can_only_place_its_values():
    value = documents.stored(Result(status="feasible", notes=("<class 'str'>",)))
    value["messages"]["<class 'str'>"] = {"template": "{a.__class__}", "values": {"a": ""}}
    assert type(documents.revived(Result, value)[0].notes[0]) is str
