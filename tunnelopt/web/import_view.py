"""An import as the page shows it before it is made: how each file is read, and what will change."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from tunnelopt.messages import translate
from tunnelopt.web.controls import KINDS, shown
from tunnelopt.web.importing import Importer, Incoming
from tunnelopt.web.problems import MOST_PROBLEMS, choices_of, is_query, worded_of_file
from tunnelopt.web.records import Import, Inputs, Json, Row

MOST_ROWS, MOST_CELLS, LONGEST_CELL, LOWEST_HEADER = 8, 12, 60, 50
ROW = re.compile(r", row (\d+)\b(.*)")


def preview(files: Mapping[str, bytes], said: Import, inputs: Inputs, language: str) -> Json:
    """What importing `files` into `inputs` would do. `outcome` is for the server, not the page."""
    importer = Importer(files, said, inputs)
    after, used = importer.inputs, {one.table for one in importer.incoming}
    keys = [k for k in {**inputs.keys, **after.keys} if inputs.keys.get(k) != after.keys.get(k)]
    has_problems = any(one.problems for one in importer.incoming)
    is_warned = any(one.warnings for one in importer.incoming)
    unused = [one for one in importer.incoming if not one.table and not one.source.sheet]
    return {
        "project_file": importer.main and importer.main.name,
        "is_whole": importer.is_whole,
        "is_ready": importer.is_ready,
        "is_plain": importer.is_ready
        and not (has_problems or is_warned or unused or said.unreadable),
        "has_problems": has_problems,
        "problems": [worded_of_file(one, language) for one in importer.problems],
        "warnings": [worded_of_file(one, language) for one in importer.warnings],
        "unreadable": said.unreadable,
        "sources": [_source(one, inputs, language) for one in importer.incoming],
        "emptied": [name for name in inputs.tables if importer.is_whole and name not in used],
        "keys": [[k, *(shown(k, one.keys.get(k)) for one in (inputs, after))] for k in keys],
        "outcome": {"inputs": after, "plans": importer.plans, "comment": importer.comment},
    }


def _source(one: Incoming, inputs: Inputs, language: str) -> Json:
    top = (row for grid in one.source.grids for row in grid.rows[:LOWEST_HEADER])
    headers = {cell.text for row in top for cell in row}

    def said(message: str) -> str:
        return worded_of_file(message, language, one.table, headers)

    view: Json = {"name": one.source.name, "table": one.table, "adds": one.adds}
    view["is_settled"] = one.is_settled
    view["warnings"] = list(map(said, one.warnings[:MOST_PROBLEMS]))
    view["problems"] = [
        {
            "text": said(problem),
            "choices": [
                {"label": said(c.label), "keys": dict(c.settings)}
                for c in choices_of(problem)
                if not is_query(c)
            ],
            "excerpt": _excerpt(one, problem),
        }
        for problem in one.problems[:MOST_PROBLEMS]
    ]
    if one.read:
        reading = one.read.reading
        taken = {name for _, name, _ in reading.columns}
        view["columns"] = [[h, name, translate(u, language)] for h, name, u in reading.columns]
        view["ignored"] = reading.ignored
        view["free"] = [c.name for c in KINDS[one.table].columns if c.name not in taken]
        view["notes"] = list(map(said, reading.notes[:MOST_PROBLEMS]))
    if one.rows is not None:
        old = inputs.tables.get(one.table, [])
        added, removed = _lacking(one.rows, old), _lacking(old, one.rows)
        view["change"] = {
            "added": added[:MOST_ROWS],
            "removed": removed[:MOST_ROWS],
            "counts": [len(added), len(removed), len(old) - len(removed)],
        }
    return view


def _lacking(rows: Sequence[Row], others: Sequence[Row]) -> list[Row]:
    extra = Counter(frozenset(row.items()) for row in rows)
    extra.subtract(frozenset(row.items()) for row in others)
    return [dict(cells) for cells in extra.elements()]


def _excerpt(one: Incoming, problem: str) -> Json | None:
    """The file's row that a problem names, under its header, with its cell marked."""
    place = ROW.search(problem)
    grid = max(one.source.grids, key=lambda g: sum(len(row) > 1 for row in g.rows), default=None)
    if not (place and grid and 0 < (number := int(place[1])) <= len(grid.rows)):
        return None
    above = range(1, min(number, LOWEST_HEADER))
    rows = {at: [cell.text for cell in grid.rows[at - 1]] for at in (*above, number)}
    known = set(one.read.headers.values()) if one.read else set()
    top = max(rows, key=lambda at: (len(known.intersection(rows[at])), -at)) if known else number
    named = (at for at, text in enumerate(rows[top]) if text and place[2].startswith(f": {text} "))
    quoted = (at for at, text in enumerate(rows[number]) if text and f"'{text}'" in place[2])
    marked = next(named, next(quoted, None))
    first = max(0, (marked or 0) + 1 - MOST_CELLS)
    return {
        "rows": [
            [at, [text[:LONGEST_CELL] for text in rows[at][first : first + MOST_CELLS]]]
            for at in sorted({top, number})
        ],
        "marked": None if marked is None else marked - first,
    }
