"""Which face a row of a log is about: its start, its direction and its mode."""

from collections.abc import Sequence
from pathlib import PurePath

from tunnelopt.errors import Choice, Doubt, suggest
from tunnelopt.messages import _
from tunnelopt.project.rows.alignment import Alignment
from tunnelopt.project.rows.face_names import FaceNames, Start
from tunnelopt.project.rows.progress_log import face_label, source_of
from tunnelopt.tables.doubts import ignoring
from tunnelopt.tables.layout.naming import is_remarks
from tunnelopt.tables.layout.versions import TITLE
from tunnelopt.tables.places import place_of
from tunnelopt.tables.table import Record, Table
from tunnelopt.tables.values.chainages import Stretch
from tunnelopt.tables.values.column_reader import BLANKS
from tunnelopt.tables.vocabulary import key

SIGNS = {"forward": 1, "backward": -1}
WAYS = {"forward": _("forward"), "backward": _("backward")}
PORTAL_LABELS = {"entrance": _("it is the entrance"), "exit": _("it is the exit")}


class FaultyError(Exception):
    """With its message, unless that has been given already."""


class FaceFinder:
    """For one tube. A row that does not tell raises FaultyError."""

    def __init__(
        self, table: Table, alignment: Alignment, names: FaceNames, modes: Sequence[str]
    ) -> None:
        self._table, self._source = table, source_of(table)
        self._alignment, self._names, self._modes = alignment, names, modes
        self._asked: set[str] = set()
        self.portals = names.starts[:2]

    def once(self, topic: str, problem: str) -> FaultyError:
        is_new = topic not in self._asked
        self._asked.add(topic)
        return FaultyError(*[problem] * is_new)

    def start(self, record: Record) -> Start:
        values, cells = record.values, record.cells
        columns = [name for name in ("from_m", "face") if name in values]
        places = [name for name in columns if isinstance(values[name], Stretch)]
        texts = [
            cells[name].text if name in places else values[name]
            for name in columns
            if name == "face" or name not in places
        ]
        pilots = (
            s for t in (*texts, values.get("mode", "")) if (s := self._names.start(t)) and s.pilot
        )
        named = next(pilots, None) or next(filter(None, map(self._names.start, texts)), None)
        if not (named or places) and all(map(self._names.direction, texts)):
            named = self._implied(record)
            named = named._replace(direction=self._names.direction(texts[0])) if texts else named
        if (
            named
            and named.from_m is not None
            and not (named.pilot and self._is_passage(record, named))
        ):
            return named
        if places and (places[0] == "from_m" or not named):
            from_m = self.place(record, places[0])
            known = (s for s in self._names.starts if not s.pilot and s.from_m == from_m)
            start = next(known, Start(cells[places[0]].text, from_m))
            return start._replace(direction=named.direction, mode=named.mode) if named else start
        text = face_label(record)
        place = self._table.at(record, columns[0]) if columns else record.origin
        if named:
            problem = _(
                "{place} is a zone, or the name of several accesses. Give the chainage where the "
                "face started in a column from_m, or add the adit as a row of its own.",
                place=place,
            )
            raise self.once(text, problem)
        hint = suggest(text, [start.name for start in self._names.starts])
        # A name that holds a known one is that access's, with a word that we do not know.
        ends = () if self._names.within(text) else ("entrance", "exit")
        choices = [Choice(PORTAL_LABELS[end], {f"portals.{end}.name": text}) for end in ends]
        choices += [ignoring(self._table.kind, self._source, text)] * self._table.is_matrix
        raise self.once(
            text,
            Doubt(
                _("{place} is no portal, adit or pilot. {hint}", place=place, hint=hint), choices
            ),
        )

    def _implied(self, record: Record) -> Start:
        """The face of a row that names none: by an unused cell, a title, or the file's name."""
        table, names = self._table, self._names
        if stated := self._source.face:
            if start := names.start(stated):
                return start
            hint = suggest(stated, [start.name for start in names.starts])
            problem = _(
                "{where}: face = '{stated}' is no portal, adit or pilot. {hint}",
                where=table.where,
                stated=stated,
                hint=hint,
            )
            raise self.once("face", problem)
        cells = (
            names.start(text)
            for title, text in record.labels.items()
            if title in table.ignored and not is_remarks(title)
        )
        place = place_of(record.origin)
        titles = [record.labels.get(TITLE, "")]
        if self._source.sheets:
            titles += [place.sheet or ""] if place else []
        elif len({r.labels.get(TITLE) for r in (table.records[0], table.records[-1])}) == 1:
            titles += [text for _origin, text in table.titles[:5]]
            titles += [place.sheet or "", PurePath(place.file).stem] if place else []
        if start := next(filter(None, (*cells, *map(names.within, titles))), None):
            table.notes.append(
                _(
                    "{where}: rows that name no face are read as '{name}'.",
                    where=table.where,
                    name=start.name,
                )
            )
            return start
        faces = [
            start.name if start.only_way or face_label(record) else f"{start.name} {way}"
            for start in names.starts
            for way in ([start.only_way] if start.only_way or face_label(record) else SIGNS)
            if start.from_m is not None
        ]
        choices = [
            table.kind.choice(face, "face", face) for face in (*faces[:2], "both", *faces[2:])
        ]
        worded = [t for t, text in record.others.items() if text[0].isalpha() and not is_remarks(t)]
        if "face" not in table.headers:
            choices[:0] = [table.kind.choice(title, "columns.face", title) for title in worded]
        problem = _(
            "{origin}: the reading names no face. Add a column face with its access.",
            origin=record.origin,
        )
        raise self.once("face", Doubt(problem, choices))

    def _is_passage(self, record: Record, pilot: Start) -> bool:
        """A face from a passage has its pilot for an access, but a mode and a start of its own."""
        if record.values.get("mode") and self._names.start(record.values["mode"]):
            return False
        is_place = isinstance(record.values.get("from_m"), Stretch)
        has_mode = bool(record.values.get("mode"))
        return is_place and has_mode and self.place(record, "from_m") != pilot.from_m

    def place(self, record: Record, column: str) -> float:
        stretch: Stretch = record.values[column]
        end = stretch.ends[-1 if column == "at_m" else 0]
        place = self._alignment.in_cell(self._table, record, column, end)
        if place is None:
            raise FaultyError
        return place

    def direction(self, record: Record, start: Start) -> str | None:
        table, text = self._table, record.values.get("direction")
        way = self._names.direction(text) if text and text not in BLANKS else start.direction
        if text and text not in BLANKS and way is None:
            raise FaultyError(
                Doubt(
                    _(
                        "{place} is not known. Write forward, for towards the exit, or backward.",
                        place=table.at(record, "direction"),
                    ),
                    [ignoring(table.kind, table.source, table.headers["direction"])],
                )
            )
        if len({way, start.direction, start.only_way} - {None}) > 1:
            raise FaultyError(
                _(
                    "{origin}: a face from '{name}' cannot drive {way}. Correct the direction, or "
                    "the access.",
                    origin=record.origin,
                    name=start.name,
                    way=WAYS[str(way)],
                )
            )
        return way or start.only_way

    def mode(self, record: Record, start: Start, earlier: str) -> str:
        label = face_label(record) or start.name
        stated = {key(name): mode for name, mode in self._source.modes.items()}
        mode = record.values.get("mode") or start.mode or earlier
        mode = mode or stated.get(key(label)) or stated.get(key(start.name))
        if mode:
            return next((known for known in self._modes if key(known) == key(mode)), str(mode))
        if len(self._modes) == 1:
            return self._modes[0]
        problem = _(
            "{origin}: the face '{label}' has no mode, and the project has several. Add a column "
            "mode, or call the face '{label} ({modes})'.",
            origin=record.origin,
            label=label,
            modes=self._modes[0],
        )
        setting = f"modes.{label.replace('.', ' ')}"
        choices = [self._table.kind.choice(mode, setting, mode) for mode in self._modes]
        raise self.once(label, Doubt(problem, choices))
