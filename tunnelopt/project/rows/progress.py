"""Readings of progress, as sites keep them, as the model's rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from tunnelopt.common.notation import plain
from tunnelopt.common.tolerances import MILLIMETRE, OVERLAP_M
from tunnelopt.errors import Choice, Doubt, suggest
from tunnelopt.model.inputs import Adit, Advance, Ground, Pilot
from tunnelopt.project.config import ProgressSource, ProjectConfig
from tunnelopt.project.rows.alignment import Alignment
from tunnelopt.project.rows.face_names import FaceNames, Start
from tunnelopt.project.rows.values import day_of
from tunnelopt.project.vocabulary import mentions
from tunnelopt.tables.doubts import ignoring
from tunnelopt.tables.table import Record, Table
from tunnelopt.tables.values.chainages import Stretch
from tunnelopt.tables.values.column_reader import BLANKS
from tunnelopt.tables.vocabulary import key

MEASURES = {"chainage": "at_m", "to date": "driven_m", "in the period": "period_m"}
SIGNS = {"forward": 1, "backward": -1}


class _FaultyError(Exception):
    """With its message, unless that has been given already."""


@dataclass
class _Face:
    driven_m: float = 0.0
    mode: str = ""


def progress_rows(
    table: Table,
    config: ProjectConfig,
    alignment: Alignment,
    ground: Sequence[Ground],
    adits: Sequence[Adit],
    pilots: Sequence[Pilot],
    modes: Sequence[str],
) -> list[Advance]:
    """The table's readings, tube by tube."""
    rows = []
    for record in table.records if config.tubes else ():
        if "tube" not in record.values:
            table.problems.append(
                f"{record.origin}: the reading names no tube. Give one of "
                f"{', '.join(config.tubes)} in a column tube."
            )
    for tube in config.tubes or [""]:
        own = [row for row in ground if row.tube in ("", tube)]
        met = [adit for adit in adits if adit.tube in ("", tube)]
        names = FaceNames(config.portals, (own[0].from_m, own[-1].to_m), met, pilots, modes)
        records = [record for record in table.records if record.values.get("tube", "") == tube]
        reader = ProgressReader(replace(table, records=records), alignment, names, modes)
        rows += [replace(row, tube=tube) for row in reader.rows(config.start_date)]
    return rows


class ProgressReader:
    def __init__(
        self, table: Table, alignment: Alignment, names: FaceNames, modes: Sequence[str]
    ) -> None:
        assert isinstance(table.source, ProgressSource)
        self._table, self._source = table, table.source
        self._alignment, self._names, self._modes = alignment, names, modes
        self._faces: dict[tuple[float, str | None, str], _Face] = {}
        self._asked: set[str] = set()

    def rows(self, start_date: date | None) -> list[Advance]:
        table = self._table
        if not self._name_the_metres():
            return []
        column = "date" if "date" in table.headers else "day"
        dated = [
            (day, record)
            for record in table.records
            if record.values.keys() & MEASURES.values()
            if (day := day_of(table, record, column, start_date)) is not None
        ]
        table.notes += [
            f"{record.origin}: the row has no reading."
            for record in table.records
            if not record.values.keys() & MEASURES.values()
        ]
        readings: dict[tuple[object, ...], Advance] = {}
        for day, record in sorted(dated, key=lambda pair: pair[0]):
            try:
                if None not in record.values.values():
                    reading = self._reading(day, record)
                    # A day's shifts add up. The model judges any other two readings of a day.
                    is_shift = not record.values.keys() & {"at_m", "driven_m"}
                    at = reading.at_m > reading.from_m if is_shift else reading.at_m
                    readings[day, reading.from_m, reading.pilot, at] = reading
            except _FaultyError as error:
                table.problems += error.args
        return list(readings.values())

    def _name_the_metres(self) -> bool:
        """Moves the values under a header such as "Advance" to the column that they belong in."""
        table = self._table
        holding = [record for record in table.records if record.values.get("metres")]
        measure = self._source.metres or self._measure_shown(holding)
        others = table.headers.keys() & {"at_m", "driven_m"}
        if holding and measure is None and not others:
            table.problems.append(
                Doubt(
                    f"{table.at(holding[0], 'metres')} could be metres to date, metres in the "
                    "period, or a chainage. Head the column driven_m, period_m or at_m.",
                    [
                        table.kind.choice(m, "metres", m)
                        for m in ("to date", "in the period", "chainage")
                    ],
                )
            )
            return False
        for record in holding if measure else ():
            column, stretch = MEASURES[str(measure)], record.values.pop("metres")
            record.values.setdefault(
                column, stretch if column == "at_m" else stretch.ends[-1].metres
            )
            table.headers.setdefault(column, table.headers["metres"])
            record.cells.setdefault(column, record.cells["metres"])
        if holding and measure:
            table.notes.append(f"{table.where}: the metres are read as '{measure}'.")
        return True

    def _measure_shown(self, holding: list[Record]) -> str | None:
        """By the way the numbers are written, or else by the table's title."""
        styles = {record.values["metres"].ends[0].notation.style for record in holding}
        if styles and not styles & {"m", "ft", "km"}:
            return "chainage"
        # A "weekly advance report" may well give metres to date.
        titles = " ".join(text for _, text in self._table.titles if not mentions("report", text))
        named = [m for m in MEASURES if titles and mentions(m.replace(" ", "_"), titles)]
        return named[0] if len(named) == 1 else None

    def _reading(self, day: float, record: Record) -> Advance:
        table, values = self._table, record.values
        start = self._start(record)
        assert start.from_m is not None
        way = self._direction(record, start)
        if "at_m" in values:
            at_m = self._place(record, "at_m")
            if abs(at_m - start.from_m) > MILLIMETRE:
                moved = "forward" if at_m > start.from_m else "backward"
                if way not in (None, moved):
                    raise _FaultyError(
                        f"{table.at(record, 'at_m')} lies behind the start of a face that drives "
                        f"{way}. Correct the reading or the direction."
                    )
                way = moved
        elif way is None:
            raise _FaultyError(
                f"{record.origin}: a face from '{start.name}' can drive either way. Add a column "
                f"direction with forward or backward, or call the face '{start.name} forward'."
            )
        face = self._faces.setdefault((start.from_m, way, start.pilot), _Face())
        if "at_m" in values:
            face.driven_m = abs(at_m - start.from_m)
            stated = values.get("driven_m", face.driven_m)
            if abs(stated - face.driven_m) > OVERLAP_M and "driven_m" not in self._asked:
                self._asked.add("driven_m")
                raise _FaultyError(
                    Doubt(
                        f"{table.at(record, 'driven_m')} differs from the chainage, which is "
                        f"{plain(face.driven_m)} m from the face's start. Correct one.",
                        [ignoring(table.kind, table.source, table.headers["driven_m"])],
                    )
                )
        else:
            face.driven_m = (
                values["driven_m"] if "driven_m" in values else face.driven_m + values["period_m"]
            )
            at_m = round(start.from_m + SIGNS[str(way)] * face.driven_m, 6)
        if not start.pilot:
            face.mode = self._mode(record, start, face)
        return Advance(day, start.from_m, at_m, face.mode, start.pilot, origin=record.origin)

    def _start(self, record: Record) -> Start:
        values, cells = record.values, record.cells
        columns = [name for name in ("from_m", "face") if name in values]
        is_place = isinstance(values.get("from_m"), Stretch)
        texts = [cells[name].text for name in columns if name == "face" or not is_place]
        pilots = (
            s for t in (*texts, values.get("mode", "")) if (s := self._names.start(t)) and s.pilot
        )
        named = next(pilots, None) or next(filter(None, map(self._names.start, texts)), None)
        places = [name for name in columns if isinstance(values[name], Stretch)]
        if (
            named
            and named.from_m is not None
            and not (named.pilot and self._is_passage(record, named))
        ):
            return named
        if places and (places[0] == "from_m" or not named):
            from_m = self._place(record, places[0])
            known = (s for s in self._names.starts if not s.pilot and s.from_m == from_m)
            start = next(known, Start(cells[places[0]].text, from_m))
            return start._replace(direction=named.direction, mode=named.mode) if named else start
        if not columns:
            raise _FaultyError(f"{record.origin}: the reading names no face. Give its access.")
        place, text = self._table.at(record, columns[0]), cells[columns[0]].text
        if text in self._asked:
            raise _FaultyError
        self._asked.add(text)
        if named:
            raise _FaultyError(
                f"{place} is a zone, or the name of several accesses. Give the chainage where the "
                "face started in a column from_m, or add the adit as a row of its own."
            )
        is_heading = self._table.is_matrix
        hint = suggest(text, [start.name for start in self._names.starts])
        raise _FaultyError(
            Doubt(
                f"{place} is no portal, adit or pilot. {hint}",
                [
                    Choice(f"it is the {end}", {f"portals.{end}.name": text})
                    for end in ("entrance", "exit")
                ]
                + [ignoring(self._table.kind, self._source, text)] * is_heading,
            )
        )

    def _is_passage(self, record: Record, pilot: Start) -> bool:
        """A face from a passage has its pilot for an access, but a mode and a start of its own."""
        if record.values.get("mode") and self._names.start(record.values["mode"]):
            return False
        is_place = isinstance(record.values.get("from_m"), Stretch)
        has_mode = bool(record.values.get("mode"))
        return is_place and has_mode and self._place(record, "from_m") != pilot.from_m

    def _place(self, record: Record, column: str) -> float:
        stretch: Stretch = record.values[column]
        end = stretch.ends[-1 if column == "at_m" else 0]
        place = self._alignment.in_cell(self._table, record, column, end)
        if place is None:
            raise _FaultyError
        return place

    def _direction(self, record: Record, start: Start) -> str | None:
        table, text = self._table, record.values.get("direction")
        way = self._names.direction(text) if text and text not in BLANKS else start.direction
        if text and text not in BLANKS and way is None:
            raise _FaultyError(
                Doubt(
                    f"{table.at(record, 'direction')} is not known. Write forward, for towards the "
                    "exit, or backward.",
                    [ignoring(table.kind, table.source, table.headers["direction"])],
                )
            )
        if len({way, start.direction, start.only_way} - {None}) > 1:
            raise _FaultyError(
                f"{record.origin}: a face from '{start.name}' cannot drive {way}. Correct the "
                "direction, or the access."
            )
        return way or start.only_way

    def _mode(self, record: Record, start: Start, face: _Face) -> str:
        label = next(record.cells[name].text for name in ("face", "from_m") if name in record.cells)
        stated = {key(name): mode for name, mode in self._source.modes.items()}
        mode = record.values.get("mode") or start.mode or face.mode
        mode = mode or stated.get(key(label)) or stated.get(key(start.name))
        if mode:
            return next((known for known in self._modes if key(known) == key(mode)), str(mode))
        if len(self._modes) == 1:
            return self._modes[0]
        if label in self._asked:
            raise _FaultyError
        self._asked.add(label)
        raise _FaultyError(
            Doubt(
                f"{record.origin}: the face '{label}' has no mode, and the project has several. "
                f"Add a column mode, or call the face '{label} ({self._modes[0]})'.",
                [
                    self._table.kind.choice(m, f"modes.{label.replace('.', ' ')}", m)
                    for m in self._modes
                ],
            )
        )
