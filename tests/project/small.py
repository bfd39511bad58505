"""A small project whose tables a test replaces."""

import re

import pytest

from tunnelopt import InputError, load_project

GROUND = [(1000, 2500, "V"), (2500, 4000, "III"), (4000, 6000, "IV")]
TABLES = {
    "ground": "from_m,to_m,grade\n" + "".join(f"{a},{b},{grade}\n" for a, b, grade in GROUND),
    "rates": "mode,grade,portal_m_per_day,adit_m_per_day,material_per_m\n"
    "light,III,6,5,100\nlight,IV,4,3,200\nlight,V,2,1,300\n",
    "modes": "mode,labour_per_day,equipment_per_day\nlight,10,20\n",
    "adits": "name,from_m,ready_days,cost\nA1,3000,60,8400000\n",
}


def load(folder, settings=None, **tables):
    tables = TABLES | tables
    for name, text in tables.items():
        (folder / f"{name}.csv").write_bytes(text.encode() if isinstance(text, str) else text)
    (folder / "project.toml").write_text("".join(f'tables.{n} = "{n}.csv"\n' for n in tables))
    return load_project(folder, settings)


def refusal(folder, message, settings=None, **tables):
    with pytest.raises(InputError, match=message) as raised:
        load(folder, settings, **tables)
    return raised.value


def settled(folder, label, settings=None, **tables):
    """The project, once the choice with that label has answered its refusal."""
    problems = refusal(folder, re.escape(label), settings, **tables).problems
    choices = [c for p in problems for c in getattr(p, "choices", ()) if c.label == label]
    assert choices
    answers = {key: value for choice in choices for key, value in choice.settings.items()}
    return load(folder, (settings or {}) | answers, **tables)


def ground_of(opened):
    return [(row.from_m, row.to_m, row.grade) for row in opened.tunnel.ground]
