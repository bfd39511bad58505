"""A doubt's choices as the lines to put in the project file."""

import json
import re
from collections.abc import Mapping
from typing import Any

from tunnelopt.errors import Choice, Doubt
from tunnelopt.messages import _, joined
from tunnelopt.project.config import with_changes

MOST_SHOWN = 4


def with_remedy(problem: str, keys: Mapping[str, Any] | None) -> str:
    """`keys` are the TOML file's own. None stands for a workbook, which has dotted ones."""
    if not isinstance(problem, Doubt) or not problem.choices:
        return problem
    lines = joined(
        "; ", (_line(c, keys) + " (" + c.label + ")" for c in problem.choices[:MOST_SHOWN])
    )
    return Doubt(
        _("{problem} Or put in the project: {lines}", problem=problem, lines=lines), problem.choices
    )


def with_breaks_table(problem: str, keys: Mapping[str, Any] | None) -> str:
    """For a project that has no table of chain breaks yet, how to add the one that is asked for."""
    if "table `breaks`" not in problem:
        return problem
    if keys is None:
        return _("{problem} It is a sheet named breaks.", problem=problem)
    return _(
        '{problem} Save it as breaks.csv, and put in the project: [tables] breaks = "breaks.csv"',
        problem=problem,
    )


def _line(choice: Choice, keys: Mapping[str, Any] | None) -> str:
    first, *rest = next(iter(choice.settings)).split(".")
    if keys is None or not rest:
        return ", ".join(f"{key} = {_value(value)}" for key, value in choice.settings.items())
    if first != "tables":
        return ", ".join(
            f"[{key.rpartition('.')[0]}] {_key(key.rpartition('.')[2])} = {_value(value)}"
            for key, value in choice.settings.items()
        )
    name, tables = rest[0], keys.get("tables")
    entry = tables.get(name) if isinstance(tables, Mapping) else None
    changed = with_changes({"tables": {name: entry}}, choice.settings)["tables"][name]
    if isinstance(entry, Mapping):
        return f"[tables.{name}] {rest[1]} = {_value(changed[rest[1]])}"
    return f"[tables] {name} = {_value(changed)}"


def _key(text: str) -> str:
    return text if re.fullmatch(r"[A-Za-z0-9_-]+", text) else _value(text)


def _value(value: object) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_key(k)} = {_value(v)}" for k, v in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False, default=str)
