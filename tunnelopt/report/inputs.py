"""A project's inputs as they were understood, for the report."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, replace
from itertools import pairwise
from typing import Any

from tunnelopt.model.inputs import BARRED, Rate
from tunnelopt.project.model_rows import tables_of
from tunnelopt.project.reader import Project
from tunnelopt.report.tables import Table
from tunnelopt.report.voice import Voice, figure

MOST_READINGS = 500
CHAINAGES = {"from_m": "from", "to_m": "to", "at_m": "chainage"}


def input_tables(say: Voice, project: Project, solver: Mapping[str, Any]) -> list[Table]:
    tunnel = project.tunnel
    keys = project.config.model_dump(exclude={"tables", "solver"}) | {"solver": solver}
    if not (tunnel.spreads or tunnel.hazards):
        del keys["risk"]
    tables = [Table(say("settings"), [say("item"), say("value")], list(flattened(keys)))]
    for name, rows in tables_of(tunnel).items():
        if rows:
            records = (
                _record(say, row) for row in rows[-MOST_READINGS if name == "progress" else 0 :]
            )
            table = Table.of(_title(say, project, name), records)
            if len(table.rows) < len(rows):
                counts = {"shown": f"{len(table.rows):,}", "rows": f"{len(rows):,}"}
                table = replace(table, title=say("latest_rows", title=table.title, **counts))
            tables.append(table)
    if breaks := tunnel.notation.breaks:
        runs, written = pairwise(tunnel.notation.runs()), tunnel.notation.written
        sides: list[list[object]] = [
            [written(back, before.prefix), written(ahead, after.prefix)]
            for (back, ahead), (before, after) in zip(breaks, runs, strict=True)
        ]
        tables.append(Table(say("breaks"), [say("back_m"), say("ahead")], sides))
    return tables


def _title(say: Voice, project: Project, name: str) -> str:
    source = getattr(project.config.tables, name)
    # The name alone: a report is passed on, and its author's folders are their own.
    file = source.file.replace("\\", "/").rpartition("/")[2]
    return f"{say(name)} ({file})"


def flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[list[object]]:
    for key, value in table.items():
        if isinstance(value, Mapping) and value:
            yield from flattened(value, f"{prefix}{key}.")
        elif value not in (None, "", [], ()) and (prefix or value != {}):
            yield [prefix + key, f"{value:,.12g}" if isinstance(value, float) else str(value)]


def _record(say: Voice, row: Any) -> dict[str, object]:
    record: dict[str, object] = {}
    for name in sorted((item.name for item in fields(row)), key=lambda name: _rank(row, name)):
        value = getattr(row, name)
        if name in CHAINAGES:
            record[say(CHAINAGES[name])] = None if value is None else say.place(value)
        elif isinstance(row, Rate) and name.endswith("_m_per_day") and value == BARRED:
            record[say(name)] = say("barred")
        elif name == "direction":
            record[say(name)] = None if value == "both" else say(value)
        elif isinstance(value, int | float):
            record[say(name)] = figure(round(value, 4), ",.12g")
        elif name != "origin":
            record[say(name)] = value
    return record


def _rank(row: Any, name: str) -> int:
    """Labels first, then chainages."""
    return 0 if isinstance(getattr(row, name), str) else 1 if name in CHAINAGES else 2
