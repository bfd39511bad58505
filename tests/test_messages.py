"""Messages stay English text, and each has a translation that fits its values."""

import copy
import json
import pickle
from string import Formatter

import pytest
from babel.messages.extract import extract_from_file

from tests.cases import ROOT
from tunnelopt.errors import Doubt, suggest
from tunnelopt.messages import _, catalogue, from_data, joined, to_data, translate


def fields(template):
    return {(name, spec) for _, name, spec, _ in Formatter().parse(template) if name}


def test_every_message_is_translated_with_its_own_values_and_no_other_is():
    raised = {
        found[1]
        for top in ("tunnelopt", "operators", "algorithms")
        for path in (ROOT / top).rglob("*.py")
        if path.name != "messages.py"
        for found in extract_from_file("python", path, keywords={"_": None})
    }
    chinese = catalogue("zh")
    assert sorted(raised ^ chinese.keys()) == []
    assert [text for text in raised if fields(text) != fields(chinese[text])] == []


@pytest.mark.parametrize(
    "keep",
    [
        lambda message: message,
        copy.deepcopy,
        Doubt,
        lambda message: pickle.loads(pickle.dumps(message)),
        lambda message: from_data(json.loads(json.dumps(to_data(message)))),
    ],
)
def test_a_message_is_english_and_can_be_translated_later(keep):
    message = keep("a.csv: " + joined(" ", [suggest("{b}x", ["{b}"]), "Choose from: me."]))
    assert message == "a.csv: Did you mean '{b}'? Choose from: me."
    assert json.dumps(message) == json.dumps(str(message))
    assert translate(message, "zh") == "a.csv: 是否指“{b}”？ Choose from: me."


def test_a_message_with_no_translation_stays_english():
    assert translate(_("Of a plug-in: {n:.1f}", n=2), "zh") == "Of a plug-in: 2.0"
