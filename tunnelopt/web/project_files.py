"""Kept inputs as an ordinary project's files, which are both what is solved and what is exported.

The tables' paths are always ours, so nothing that is kept can lead to another file.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import tomli_w

from tunnelopt.messages import _
from tunnelopt.project.config import with_changes
from tunnelopt.tables.writing import csv_text
from tunnelopt.web.controls import CONFIRMED, KINDS, NEEDED, columns_of, is_kept, is_usual
from tunnelopt.web.records import Inputs, Json, Row

PROJECT_FILE = "project.toml"
PLAN_FILE = "plan.csv"
OVERHEAD = "indirect_cost_per_day"
OTHER_UNIT = re.compile(r"\d ?(ft|km)$")
UNITLESS = {name: name[:-2] for name in ("from_m", "to_m", "junction_m", "back_m", "ahead_m")}
UNITLESS["at_m"] = "chainage"


def files_of(inputs: Inputs, language: str, heading: Sequence[str] = ()) -> dict[str, bytes]:
    """The project file and a CSV file for each table, by name. `heading` opens it as a comment."""
    tables = table_files(inputs.tables)
    data = nested({"solver.refine": True} | inputs.keys)
    data["tables"] = sources_of(tables, inputs.keys)
    comment = "".join(f"# {line}\n" for text in heading for line in _printable(text))
    text = comment + tomli_w.dumps({"format": 1, "language": language} | data)
    return {PROJECT_FILE: text.encode(), **tables}


def table_files(tables: Mapping[str, list[Row]]) -> dict[str, bytes]:
    """A CSV file, by name, for each of `tables` that has a row or is needed."""
    return {
        f"{name}.csv": table_text(name, tables.get(name, [])).encode()
        for name in KINDS
        if name in NEEDED or (name != "plan" and _filled(name, tables.get(name, [])))
    }


def sources_of(files: Mapping[str, bytes], keys: Mapping[str, Any], folder: str = "") -> Json:
    """The project's `[tables]` for the files of `table_files`, in `folder`."""
    sources: Json = {Path(name).stem: {"file": folder + name, "decimal": "."} for name in files}
    for table, source in sources.items():
        if texts := keys.get(f"{CONFIRMED}.{table}"):
            source[CONFIRMED] = texts
    return sources


def table_text(table: str, rows: Sequence[Row]) -> str:
    """`rows` as CSV. An empty row stays, so that a problem's row number is the page's plus one."""
    kind, names = KINDS[table], _filled(table, rows)
    for group in kind.lacking(names):
        names.add(next((name for name in group if is_usual(table, name)), group[0]))
    header = [column.name for column in columns_of(table) if column.name in names]
    cells = ([row.get(name, "") for name in header] for row in rows)
    return csv_text([[_header(name, rows) for name in header], *cells])


def _header(column: str, rows: Sequence[Row]) -> str:
    """A column's own name says metres, which a chainage in feet or kilometres would contradict."""
    written = (OTHER_UNIT.search(row.get(column, "")) for row in rows if column in UNITLESS)
    unit = next(filter(None, written), None)
    return f"{UNITLESS[column]} ({unit[1]})" if unit else column


def nested(keys: Mapping[str, Any]) -> Json:
    """Dotted `keys` as a project file's tables."""
    data: Json = {}
    for key in sorted(filter(is_kept, keys), key=lambda key: key.count(".")):
        data = with_changes(data, {key: keys[key]})
    data.pop(CONFIRMED, None)
    return data


def write(files: Mapping[str, bytes], folder: Path = Path()) -> None:
    folder.mkdir(exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)


def own_problems(inputs: Inputs) -> Iterator[str]:
    """What the page asks of `inputs` beyond what the project's reader does."""
    if OVERHEAD not in inputs.keys:
        yield f"{PROJECT_FILE}: " + _(
            "{key} has not been given, and it decides what a shorter plan is worth. Give it, or 0 "
            "if there is none.",
            key=OVERHEAD,
        )
    scenarios = nested(inputs.keys).get("scenarios")
    for name, keys in scenarios.items() if isinstance(scenarios, dict) else ():
        if isinstance(keys, dict) and any(key.partition(".")[0] == "tables" for key in keys):
            yield f"{PROJECT_FILE}: " + _(
                "{key}: '{name}' reads a table from a file, which the page never does. Remove "
                "that line, and copy the project to try another table.",
                key="scenarios",
                name=name,
            )


def _filled(table: str, rows: Sequence[Row]) -> set[str]:
    given = {name for row in rows for name, text in row.items() if text}
    return given & {column.name for column in KINDS[table].columns}


def _printable(text: str) -> list[str]:
    return ["".join(filter(str.isprintable, line)) for line in text.splitlines()]
