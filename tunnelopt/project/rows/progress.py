"""Readings of progress, as sites keep them, as the model's rows."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from itertools import groupby, pairwise
from typing import NamedTuple

from tunnelopt.common.notation import plain
from tunnelopt.common.tolerances import MILLIMETRE, OVERLAP_M
from tunnelopt.errors import Choice, Doubt
from tunnelopt.messages import _
from tunnelopt.model.inputs import Adit, Advance, Ground, Pilot
from tunnelopt.project.config import ProjectConfig
from tunnelopt.project.rows import progress_checks as checks
from tunnelopt.project.rows.alignment import Alignment
from tunnelopt.project.rows.day_numbers import settle_day_numbers
from tunnelopt.project.rows.face_names import BOTH, FaceNames, Start
from tunnelopt.project.rows.progress_faces import SIGNS, WAYS, FaceFinder, FaultyError
from tunnelopt.project.rows.progress_log import (
    MEASURES,
    Labelling,
    counted_rows,
    face_key,
    metres_in,
    name_the_metres,
    source_of,
)
from tunnelopt.project.rows.progress_sums import shared_out
from tunnelopt.project.rows.values import day_of
from tunnelopt.project.tubes import find_tubes, of_one_tube
from tunnelopt.project.vocabulary import is_only, mentions
from tunnelopt.tables.doubts import ignoring
from tunnelopt.tables.layout.naming import bare
from tunnelopt.tables.table import Record, Table
from tunnelopt.tables.values.chainages import Stretch
from tunnelopt.tables.values.dates import month_end
from tunnelopt.tables.values.stoppages import NoAdvance, says_stopped

BEFORE_ALL = -1.0
"""The day of metres that are brought forward with no date."""


class Design(NamedTuple):
    """The other tables' rows, which readings refer to."""

    ground: Sequence[Ground]
    adits: Sequence[Adit]
    pilots: Sequence[Pilot]
    modes: Sequence[str]
    rates: dict[tuple[str, str], float]
    """The planned metres a day, by mode and grade. A pilot has no mode."""


def progress_rows(
    table: Table, config: ProjectConfig, alignment: Alignment, design: Design
) -> list[Advance]:
    """The table's readings, tube by tube. Its problems are added to `table`."""
    ground, tubes = design.ground, config.tubes
    extent = (min(row.from_m for row in ground), max(row.to_m for row in ground))
    if not name_the_metres(table, extent):
        return []
    settle_day_numbers(table, config.start_date)
    everywhere = FaceNames(config.portals, extent, design.adits, design.pilots, design.modes)
    find_tubes(table, tubes, everywhere)
    labels = Labelling(table)
    records = counted_rows(table, labels, lambda text: bool(everywhere.start(text)))
    records = of_one_tube(table, records, tubes) if tubes else records
    readings: list[checks.Reading] = []
    for tube in tubes or [""]:
        own = [row for row in ground if row.tube in ("", tube)]
        met = [adit for adit in design.adits if adit.tube in ("", tube)]
        ends = (own[0].from_m, own[-1].to_m)
        names = FaceNames(config.portals, ends, met, design.pilots, design.modes)
        reader = _Reader(
            table, labels, FaceFinder(table, alignment, names, design.modes), config.start_date
        )
        read, sums = reader.readings([r for r in records if r.values.get("tube", "") == tube])
        checks.query_paces(table, read, own, design.rates)
        read += shared_out(table, sums, read, ends, config.portals)
        readings += [one._replace(row=replace(one.row, tube=tube)) for one in read]
    checks.query_far_dates(table, readings)
    order = {id(record): index for index, record in enumerate(records)}
    readings.sort(key=lambda one: (one.row.day, order[id(one.record)]))
    return [reading.row for reading in readings]


class _Entry(NamedTuple):
    day: float
    record: Record
    start: Start
    reached_m: float | None
    """From the face's start, if the row gives a chainage."""


@dataclass
class _Face:
    from_m: float
    way: str | None
    entries: list[_Entry] = field(default_factory=list)
    driven_m: float = 0.0
    mode: str = ""


class _Reader:
    """For one tube."""

    def __init__(
        self, table: Table, labels: Labelling, finder: FaceFinder, start_date: date | None
    ) -> None:
        self._table, self._labels, self._source = table, labels, source_of(table)
        self._finder, self._start_date = finder, start_date

    def readings(self, records: list[Record]) -> tuple[list[checks.Reading], list[checks.Reading]]:
        """Those of single faces, and those of both portals together, with the sum in `at_m`."""
        faces: dict[tuple[float, str | None, str], _Face] = {}
        for day, record in sorted(self._dated(records), key=lambda pair: pair[0]):
            with self._reporting():
                entry, way = self._entry(day, record)
                assert entry.start.from_m is not None
                face = _Face(entry.start.from_m, way)
                faces.setdefault((face.from_m, way, entry.start.pilot), face).entries.append(entry)
        for (from_m, way, pilot), face in list(faces.items()):
            # Rows that do not show the direction belong to the access's one face.
            ways = [w for w in SIGNS if (from_m, w, pilot) in faces]
            if way is None and len(ways) == 1:
                other = faces[from_m, ways[0], pilot]
                moved = [entry for entry in face.entries if entry.reached_m is None]
                other.entries = sorted(other.entries + moved, key=lambda entry: entry.day)
                face.entries = [entry for entry in face.entries if entry.reached_m is not None]
        singles, sums = list[checks.Reading](), list[checks.Reading]()
        for face in faces.values():
            with self._reporting():
                (sums if face.from_m == BOTH.from_m else singles).extend(self._followed(face))
        return singles, sums

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except FaultyError as error:
            self._table.problems += error.args

    def _dated(self, records: list[Record]) -> list[tuple[float, Record]]:
        table, dated, dashes = self._table, [], []
        has_periods = any(metres_in(record, "period_m") for record in records)
        above: dict[tuple[str, ...], object] = {}
        for record in (record for record in records if None not in record.values.values()):
            marks = {c: record.values[c] for c in MEASURES.values() if c in record.values}
            # In rows prepared for periods to come, a formula repeats the metres to date.
            place = (marks.get("at_m"), marks.get("driven_m"))
            is_repeated = has_periods and any(place) and above.get(face_key(record)) == place
            above[face_key(record)] = place
            if is_repeated and marks.get("period_m", NoAdvance.DASH) is NoAdvance.DASH:
                marks = {"period_m": NoAdvance.DASH}
            is_read = "opening_m" in record.values or any(
                value is not NoAdvance.DASH for value in marks.values()
            )
            if is_read or any(map(says_stopped, record.others.values())):
                dated.append((self._day(record), record))
            elif "period_m" in marks and self._source.dashes != "no reading":
                dashes.append((self._day(record), record))
            else:
                table.notes.append(_("{origin}: the row has no reading.", origin=record.origin))
        last = max((day for day, _record in dated if day is not None), default=0)
        later = [record for day, record in dashes if day is not None and day > last]
        if later and self._source.dashes is None:
            table.problems.append(
                Doubt(
                    _(
                        "{place} comes after the last reading, and may mean no advance or no "
                        "reading yet. Write 0, or delete the row.",
                        place=table.at(later[0], "period_m"),
                    ),
                    [
                        table.kind.choice(_("no advance"), "dashes", "no advance"),
                        table.kind.choice(_("no reading"), "dashes", "no reading"),
                    ],
                )
            )
        return [(day, record) for day, record in dated + dashes if day is not None]

    def _day(self, record: Record) -> float | None:
        table = self._table
        column = "date" if "date" in table.headers else "day"
        if "opening_m" in record.values and column not in record.values:
            return BEFORE_ALL
        value = record.values[column]
        typed = f"{table.headers[column]} {record.cells[column].text}"
        if isinstance(value, date) and mentions("commencing", typed):
            last = month_end(value) if mentions("month", typed) else value + timedelta(days=6)
            record = record._replace(values={column: last})
            table.notes.append(
                _("{where}: each period is dated by its last day.", where=table.where)
            )
        return day_of(table, record, column, self._start_date)

    def _entry(self, day: float, record: Record) -> tuple[_Entry, str | None]:
        table, start = self._table, self._finder.start(record)
        assert start.from_m is not None
        way, reached_m = self._finder.direction(record, start), None
        if isinstance(record.values.get("at_m"), Stretch):
            if start.from_m == BOTH.from_m:
                raise FaultyError(
                    _(
                        "{place} is one chainage for two faces. Give the metres that they have "
                        "driven.",
                        place=table.at(record, "at_m"),
                    )
                )
            at_m = self._finder.place(record, "at_m")
            reached_m = abs(at_m - start.from_m)
            if reached_m > MILLIMETRE:
                moved = "forward" if at_m > start.from_m else "backward"
                if way not in (None, moved):
                    raise FaultyError(
                        _(
                            "{place} lies behind the start of a face that drives {way}. Correct "
                            "the reading or the direction.",
                            place=table.at(record, "at_m"),
                            way=WAYS[way],
                        )
                    )
                way = moved
        elif way is None and any(
            metres_in(record, c) is not None for c in ("driven_m", "period_m")
        ):
            raise FaultyError(
                _(
                    "{origin}: a face from '{name}' can drive either way. Add a column direction "
                    "with forward or backward, or call the face '{name} forward'.",
                    origin=record.origin,
                    name=start.name,
                )
            )
        return _Entry(day, record, start, reached_m), way

    def _followed(self, face: _Face) -> Iterator[checks.Reading]:
        """One reading for each day on which the face has rows."""
        table, before = self._table, None
        days = [(day, list(rows)) for day, rows in groupby(face.entries, lambda entry: entry.day)]
        period = checks.period_days(table, [day for day, _rows in days if day != BEFORE_ALL])
        if all(self._to_date(entry) is None for entry in face.entries):
            rows = [(entry.day, entry.record) for entry in face.entries]
            checks.check_periods_alone(table, rows, period)
            if face.from_m in (portal.from_m for portal in self._finder.portals):
                checks.check_first_period(table, rows, period)
        for day, entries in days:
            opening = [entry for entry in entries if "opening_m" in entry.record.values]
            face.driven_m = opening[-1].record.values["opening_m"] if opening else face.driven_m
            entries, gain_m = self._of_one_day([e for e in entries if e not in opening] or opening)
            stated = [(m, e) for e in entries if (m := self._to_date(e)) is not None]
            to_date, entry = (
                max(stated, key=lambda pair: pair[0]) if stated else (None, entries[-1])
            )
            if to_date is not None and gain_m is None and len(entries) == 1:
                gain_m = self._unnamed_gain(entry.record, to_date)
            if to_date is not None and gain_m is not None:
                # A log may begin late, skip periods, or give the month so far in each row.
                whole = before is not None and 0.6 * period < day - before < 1.5 * period
                least = face.driven_m if before is None or day - before > 0.6 * period else 0
                self._check_gain(entry, to_date - least, gain_m, exactly=whole or bool(opening))
            is_begun = before is not None or opening or face.driven_m or to_date is not None
            if day != BEFORE_ALL and (
                is_begun or gain_m or metres_in(entry.record, "period_m") == 0
            ):
                face.driven_m = face.driven_m + (gain_m or 0) if to_date is None else to_date
                yield self._reading(day, entry, face)
                before = day

    def _unnamed_gain(self, record: Record, to_date: float) -> float | None:
        """Beside metres to date, an "Advance" that is not the same again is the period's."""
        value, headers = record.values.get("metres"), self._table.headers
        if not isinstance(value, Stretch) or "period_m" in headers:
            return None
        is_other = is_only(bare(headers["metres"]), "length")
        metres = value.ends[-1].metres
        return None if is_other or abs(metres - to_date) <= OVERLAP_M else metres

    def _of_one_day(self, entries: list[_Entry]) -> tuple[list[_Entry], float | None]:
        """Those that count, and the metres in the period, if they give them."""
        places = {self._to_date(entry) for entry in entries}
        if len(entries) > 1:
            shifts = self._labels.shifts([entry.record for entry in entries])
            if not isinstance(shifts, str):
                entries = entries[: len(shifts)]
            elif len(places) == 1 and None not in places:
                return entries, None
            else:
                raise self._finder.once("shifts", shifts)
        gains = [entry.record.values.get("period_m") for entry in entries]
        known = [0.0 if g is NoAdvance.STOPPED else g for g in gains if g is not NoAdvance.DASH]
        figures = [gain for gain in known if gain is not None]
        return entries, sum(figures) if figures else None

    def _to_date(self, entry: _Entry) -> float | None:
        """The row's metres to date. Where it gives them in several ways, they must agree."""
        table, record = self._table, entry.record
        earlier_m = metres_in(record, "earlier_m") if "period_m" in table.headers else None
        added = None if earlier_m is None else earlier_m + (metres_in(record, "period_m") or 0)
        ways = {
            "at_m": entry.reached_m,
            "driven_m": metres_in(record, "driven_m"),
            "earlier_m": added,
        }
        stated = [(column, metres) for column, metres in ways.items() if metres is not None]
        for (first, metres), (column, other) in pairwise(stated):
            if abs(other - metres) > OVERLAP_M:
                problem = _(
                    "{place} makes {other} m to date, which differs from the {metres} m by "
                    "{header}. Correct one.",
                    place=table.at(record, column),
                    other=plain(other),
                    metres=plain(metres),
                    header=table.headers[first],
                )
                raise self._finder.once(column, Doubt(problem, [self._without(column)]))
        return stated[0][1] if stated else None

    def _check_gain(self, entry: _Entry, moved_m: float, gain_m: float, *, exactly: bool) -> None:
        table, record = self._table, entry.record
        if gain_m - moved_m > OVERLAP_M or (exactly and moved_m - gain_m > OVERLAP_M):
            own = "period_m" if "period_m" in table.headers else "metres"
            column = next(c for c in ("at_m", "driven_m", "earlier_m") if c in record.values)
            problem = _(
                "{place} moves the face on by {moved_m} m, which differs from the {gain_m} m "
                "under {header}. Correct one.",
                place=table.at(record, column),
                moved_m=plain(moved_m),
                gain_m=plain(gain_m),
                header=table.headers[own],
            )
            choices = [self._without(name) for name in (own, column)]
            raise self._finder.once(
                "period_m", Doubt(problem, choices if not table.is_matrix else [])
            )

    def _without(self, column: str) -> Choice:
        return ignoring(self._table.kind, self._source, self._table.headers[column])

    def _reading(self, day: float, entry: _Entry, face: _Face) -> checks.Reading:
        record, start = entry.record, entry.start
        if not start.pilot:
            face.mode = self._finder.mode(record, start, face.mode)
        origin_m = 0 if face.from_m == BOTH.from_m else face.from_m
        at_m = round(origin_m + SIGNS.get(face.way or "", 0) * face.driven_m, 6)
        row = Advance(day, face.from_m, at_m, face.mode, start.pilot, origin=record.origin)
        return checks.Reading(row, record)
