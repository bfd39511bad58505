"""One workbook as a whole project: a sheet of keys and values, and a sheet for each table."""

from decimal import Decimal
from pathlib import Path
from typing import Any

from tunnelopt.common.document import check_format
from tunnelopt.common.text import normal
from tunnelopt.errors import InputError, raise_any
from tunnelopt.messages import _
from tunnelopt.project.config import Tables, parse_value, with_changes
from tunnelopt.project.vocabulary import WORDS
from tunnelopt.tables.files.grid import Cell, Grid
from tunnelopt.tables.files.workbooks import sheets
from tunnelopt.tables.places import row_place
from tunnelopt.tables.reader import find_sheet
from tunnelopt.tables.values.number_formats import display_of
from tunnelopt.tables.values.numbers import EITHER_WAY
from tunnelopt.tables.values.units import parse_unit

TEXT_KEYS = ("name", "currency", "start_chainage", "portals.entrance.name", "portals.exit.name")
DATE_KEYS = ("start_date", "deadline_date", "as_of", "not_before_day")
LIST_KEYS = ("tubes", "required", "ruled_out")
NAMING = ("other_lines", "crews", "modes", "delay_days")
"""Tables whose keys are the user's own names."""


def read_workbook_project(
    path: Path, problems: list[str] | None = None
) -> tuple[dict[str, Any], list[str]]:
    """The project's keys, and warnings. Given `problems`, faulty keys are put there, not raised."""
    book = sheets(path)
    own = _sheet_of(book, "project")
    if own is None:
        raise InputError(
            _(
                "{path}: there is no sheet 'project' among {names}. `tunnelopt init DIR "
                "--workbook` writes a template.",
                path=path,
                names=", ".join(book),
            )
        )
    found = {table: title for table in Tables.model_fields if (title := _sheet_of(book, table))}
    tables = {table: {"file": path.name, "sheet": title} for table, title in found.items()}
    faults = [] if problems is None else problems
    data = with_changes({"tables": tables}, _keys(book[own], faults))
    raise_any(faults if problems is None else ())
    check_format(data, path)
    used = {own, _sheet_of(book, "help")}
    if isinstance(data["tables"], dict):
        for source in data["tables"].values():
            if isinstance(source, dict):
                source.setdefault("file", path.name)
                used.add(source.get("sheet", own))
                if isinstance(source.get("sheets"), list):
                    used.update(map(str, source["sheets"]))
    unused = [title for title, grid in book.items() if grid.rows and title not in used]
    return data, [
        _(
            "{path}: the sheet '{title}' is not used. Tables are read from sheets named {names}.",
            path=path,
            title=title,
            names=", ".join(Tables.model_fields),
        )
        for title in unused
    ]


def _sheet_of(book: dict[str, Grid], table: str) -> str | None:
    return find_sheet(book, table, tuple(WORDS.section("sheets")[table]))


def _keys(grid: Grid, problems: list[str]) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    left = min((at for row in grid.rows for at, cell in enumerate(row) if cell.text), default=0)
    values_at = None
    for number, row in enumerate(grid.rows, start=1):
        key_cell, *rest = row[left:] or [Cell()]
        key = _key(key_cell.text)
        if WORDS.meaning("project_sheet", key) == "key":
            titles = [WORDS.meaning("project_sheet", cell.text) for cell in rest]
            values_at = titles.index("value") if "value" in titles else None
            continue
        # A key may be merged across several cells.
        beyond = next(
            (at for at, cell in enumerate(rest) if cell.text != key_cell.text or not key), len(rest)
        )
        cell = [*rest, Cell()][beyond if values_at is None else values_at]
        where, others = (
            row_place(grid.where, number),
            [c for c in rest if c not in (cell, key_cell)],
        )
        if key.startswith("#") or (key_cell.struck and cell.struck):
            continue
        if not cell.text or cell == key_cell:
            if key and any(other.number is not None for other in others):
                problems.append(
                    _(
                        "{where}: the value of {key} is not in the column of values. Move it.",
                        where=where,
                        key=key,
                    )
                )
            continue
        units = [other.text for other in others]
        if (
            cell.number is not None
            and (shown := display_of(cell.number_format, cell.number)).factor == 1
        ):
            units.append(shown.after)
        if scaled := next(filter(_scales, units), None):
            problems.append(
                _(
                    "{where}: {key} has the unit '{scaled}'. Give this sheet's values in metres, "
                    "days and single units of money.",
                    where=where,
                    key=key,
                    scaled=scaled,
                )
            )
        if key in keys or not key:
            problems.append(
                _(
                    "{where}: the key '{key}' is empty or repeated. Give each key once.",
                    where=where,
                    key=key,
                )
            )
        elif cell.hidden or cell.struck or key_cell.struck:
            problems.append(
                _(
                    "{where}: {key} is hidden or partly struck out, so it may not count. Show it "
                    "plainly, or delete the row.",
                    where=where,
                    key=key,
                )
            )
        elif cell.fault and not (cell.day and key.rpartition(".")[2] in DATE_KEYS):
            problems.append(_("{where}: {key} {fault}.", where=where, key=key, fault=cell.fault))
        elif key in TEXT_KEYS:
            keys[key] = cell.text
        elif cell.number is None and EITHER_WAY.fullmatch(normal(cell.text)):
            problems.append(
                _(
                    "{where}: {key} '{text}' is text. Enter it as a number.",
                    where=where,
                    key=key,
                    text=cell.text,
                )
            )
        else:
            # Names keep their own punctuation.
            is_names = key.rpartition(".")[2] in LIST_KEYS
            value = parse_value(cell.text if is_names else normal(cell.text))
            keys[key] = cell.text if is_names and not isinstance(value, list) else value
    return keys


def _key(text: str) -> str:
    if len(parts := normal(text).split(".", 2)) == 3 and parts[0].lower() == "scenarios":
        return f"scenarios.{parts[1]}.{_key(parts[2])}"
    head, dot, last = normal(text).rpartition(".")
    is_name = head.lower().endswith(NAMING) and head.lower() != "tables.modes"
    return (head + dot).lower().replace(" ", "_") + (
        last if is_name else last.lower().replace(" ", "_")
    )


def _scales(text: str) -> bool:
    unit = parse_unit(text)
    return unit is not None and unit.convert(Decimal(1), Decimal(30)) != 1
