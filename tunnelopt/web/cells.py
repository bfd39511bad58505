"""What the reader has understood, as the text of the page's cells: in metres, days and money.

Reading those cells again gives the same rows, whatever units and layout the file had.
"""

from collections.abc import Iterable
from dataclasses import MISSING, fields, replace
from datetime import date, timedelta
from typing import Any

import numpy as np

from tunnelopt.common.notation import Notation
from tunnelopt.common.text import unguard
from tunnelopt.common.tolerances import MILLIMETRE
from tunnelopt.model import inputs
from tunnelopt.project.model_rows import tables_of
from tunnelopt.project.plans import TypedFace
from tunnelopt.project.reader import Project
from tunnelopt.tables.definition import Column
from tunnelopt.tables.table import Record, Table
from tunnelopt.tables.values.chainages import Stretch
from tunnelopt.tables.values.column_reader import Portion
from tunnelopt.web.controls import KINDS, word_for
from tunnelopt.web.records import REMARKS, Row

LATEST_DATED_DAY = 36_525
LONGEST_CELL = 500


def number(value: float) -> str:
    """The shortest text that reads back as `value`, with no exponent."""
    return np.format_float_positional(float(value), trim="-")


class Cells:
    """Writes the model's rows of `project`, with its own chainages and dates."""

    def __init__(self, project: Project) -> None:
        self._project, self._tunnel = project, project.tunnel
        self._notation = replace(project.tunnel.notation, decimal_mark=".")

    def place(self, chainage_m: float) -> str:
        return self._notation.format(chainage_m)

    def day(self, day: float) -> str:
        start = self._project.config.start_date
        is_dated = start and day == int(day) and abs(day) < LATEST_DATED_DAY
        return str(start + timedelta(day)) if start and is_dated else number(day)

    def table(self, name: str, remarks: dict[str, str]) -> list[Row] | None:
        """The table `name`, with `remarks` by origin. None if the model keeps no such rows."""
        rows = tables_of(self._tunnel).get(name)
        if rows is None:
            return None
        written = (
            (self.reading(row) if isinstance(row, inputs.Advance) else self._row(name, row))
            | {REMARKS: remarks.get(row.origin, "")}
            for row in rows
        )
        return list(map(filled, written))

    def reading(self, reading: inputs.Advance) -> Row:
        moved = reading.at_m - reading.from_m
        forward = None if abs(moved) <= MILLIMETRE else moved > 0
        face = self.face(reading.tube, reading.from_m, forward, reading.pilot)
        return face | {
            "day": self.day(reading.day),
            "at_m": self.place(reading.at_m),
            "mode": reading.mode,
        }

    def face(self, tube: str, from_m: float, forward: bool | None, pilot: str = "") -> Row:
        """The cells that say which face a reading is of."""
        direction = "" if forward is None else "forward" if forward else "backward"
        name = pilot or self.start_name(tube, from_m) or self.place(from_m)
        return {"tube": tube, "face": name, "direction": direction}

    def start_name(self, tube: str, chainage_m: float) -> str | None:
        """The name that tells this place alone: a portal's, or a single adit site's."""
        portals, adits = self._project.config.portals, self._tunnel.adits
        ground = [row for row in self._tunnel.ground if row.tube in ("", tube)]
        names = [adit.name for adit in adits]
        places = [
            (ground[0].from_m, portals.entrance.name or "entrance"),
            (ground[-1].to_m, portals.exit.name or "exit"),
            *((a.from_m, a.name) for a in adits if a.to_m is None and names.count(a.name) == 1),
        ]
        return next((name for at, name in places if abs(at - chainage_m) <= MILLIMETRE), None)

    def faces(self, faces: Iterable[Any | TypedFace]) -> list[Row]:
        """A plan's faces as the rows of a plan's table."""
        return [
            filled(
                {
                    "tube": face.tube,
                    "from_m": self.place(face.from_m),
                    "to_m": self.place(face.to_m),
                    "mode": face.mode,
                    "not_before_day": self.day(face.not_before_day) if face.not_before_day else "",
                }
            )
            for face in faces
        ]

    def _row(self, table: str, row: inputs.Row) -> Row:
        defaults = {field.name: field.default for field in fields(row)}
        return {
            column.name: self._cell(column, value)
            for column in KINDS[table].columns
            if (value := getattr(row, column.name, None)) is not None
            if value != defaults.get(column.name, MISSING) or column.may_be_merged
        }

    def _cell(self, column: Column, value: Any) -> str:
        if column.kind == "chainage":
            return self.place(value)
        return self.day(value) if column.kind == "day" else _text(column, value)


def as_parsed(table: Table) -> list[Row]:
    """The rows of a table that could not be made part of a tunnel. A faulty cell stays as it is."""
    columns = {column.name: column for column in table.kind.columns}
    measure = {"to date": "driven_m", "in the period": "period_m", "chainage": "at_m"}
    renamed = {"date": "day", "metres": measure.get(getattr(table.source, "metres", ""), "metres")}

    def cell(record: Record, name: str) -> str:
        value, given = record.values[name], record.cells.get(name)
        raw = unguard(given.text) if given else ""
        if isinstance(value, Stretch):
            is_plain = all(end.which is None and not end.equals for end in value.ends)
            texts = (_own_chainage(end.notation, end.metres) for end in value.ends)
            return " ~ ".join(texts) if is_plain else raw
        return raw if value is None else _text(columns[name], value)

    return [
        filled(
            {renamed.get(name, name): cell(record, name) for name in record.values}
            | {REMARKS: remarks_of(record)}
        )
        for record in table.records
    ]


def remarks_of(record: Record) -> str:
    """What the columns that are not used held."""
    pairs = record.others.items()
    return "; ".join(text if len(pairs) == 1 else f"{header}: {text}" for header, text in pairs)


def filled(row: Row) -> Row:
    return {name: text[:LONGEST_CELL] for name, text in row.items() if text}


def _own_chainage(notation: Notation, metres: float) -> str:
    return replace(notation, decimal_mark=".").written(metres)


def _text(column: Column, value: Any) -> str:
    if isinstance(value, Portion):
        unit = {"length": " m", "ratio": "%"}.get(value.dimension or "", "")
        return number(round(value.amount * (100 if unit == "%" else 1), 9)) + unit
    if isinstance(value, tuple):
        return "; ".join(value)
    if isinstance(value, bool | str | date):
        return word_for(value)
    return next((word for word, meant in column.words.items() if meant == value), number(value))
