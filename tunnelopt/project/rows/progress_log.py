"""Which rows of a site's log move a face: not plans, other works or totals."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from tunnelopt.common.notation import plain
from tunnelopt.common.tolerances import MILLIMETRE
from tunnelopt.errors import Doubt
from tunnelopt.messages import _
from tunnelopt.project.config import ProgressSource
from tunnelopt.project.vocabulary import is_not_advance, is_only, mentions
from tunnelopt.tables.layout.naming import is_remarks
from tunnelopt.tables.layout.versions import TITLE
from tunnelopt.tables.table import Record, Table
from tunnelopt.tables.values.chainages import Stretch
from tunnelopt.tables.values.units import is_another_unit
from tunnelopt.tables.vocabulary import WORDS as TABLE_WORDS
from tunnelopt.tables.vocabulary import key

MEASURES = {"chainage": "at_m", "to date": "driven_m", "in the period": "period_m"}
MEASURE_LABELS = {
    "chainage": _("chainage"),
    "to date": _("to date"),
    "in the period": _("in the period"),
}
ROUNDING_M = 0.5
"""Of a total, against rows that are rounded too."""


def source_of(table: Table) -> ProgressSource:
    assert isinstance(table.source, ProgressSource)
    return table.source


def metres_in(record: Record, column: str) -> float | None:
    value = record.values.get(column)
    return value if isinstance(value, float) else None


def face_label(record: Record) -> str:
    return next(
        (record.cells[name].text for name in ("face", "from_m") if name in record.cells), ""
    )


def face_key(record: Record) -> tuple[str, ...]:
    others = (str(record.values.get(name, "")) for name in ("tube", "direction"))
    return (key(face_label(record)), *others)


def name_the_metres(table: Table, extent: tuple[float, float]) -> bool:
    """Move the values under a header such as "Advance" to the column that they belong in."""
    holding = [r for r in table.records if isinstance(r.values.get("metres"), Stretch)]
    measure = source_of(table).metres or _measure_shown(table, holding)
    if holding and measure is None and table.headers.keys().isdisjoint(("at_m", "driven_m")):
        low, high = extent
        figures = [record.values["metres"].ends[-1].metres for record in holding]
        possible = ["to date", "in the period", "chainage"][: 2 + (low <= min(figures) <= high)]
        table.problems.append(
            Doubt(
                _(
                    "{place} could be metres to date, metres in the period, or a chainage. Head "
                    "the column driven_m, period_m or at_m.",
                    place=table.at(holding[0], "metres"),
                ),
                [table.kind.choice(MEASURE_LABELS[m], "metres", m) for m in possible],
            )
        )
        return False
    for record in (*table.records, *(total.record for total in table.totals if total.record)):
        if "metres" in record.values and measure:
            column, value = MEASURES[measure], record.values.pop("metres")
            is_length = isinstance(value, Stretch) and column != "at_m"
            record.values.setdefault(column, float(value.ends[-1].metres) if is_length else value)
            table.headers.setdefault(column, table.headers["metres"])
            record.cells.setdefault(column, record.cells["metres"])
    if holding and measure:
        table.notes.append(
            _(
                "{where}: the metres are read as '{measure}'.",
                where=table.where,
                measure=MEASURE_LABELS[measure],
            )
        )
    return True


def _measure_shown(table: Table, holding: list[Record]) -> str | None:
    """By the way the numbers are written, or else by the table's title."""
    styles = {record.values["metres"].ends[0].notation.style for record in holding}
    if styles and not styles & {"m", "ft", "km"}:
        return "chainage"
    # A "weekly advance report" may well give metres to date.
    titles = " ".join(text for _origin, text in table.titles if not mentions("report", text))
    named = [m for m in MEASURES if titles and mentions(m.replace(" ", "_"), titles)]
    return named[0] if len(named) == 1 else None


def counted_rows(
    table: Table, labels: "Labelling", is_a_face: Callable[[str], bool]
) -> list[Record]:
    """The rows that count, in the table's order. One with `opening_m` brings metres forward."""
    reasons = [labels.set_aside_by(record, is_a_face) for record in table.records]
    rows = [_Row(r, not reason) for r, reason in zip(table.records, reasons, strict=True)]
    kept = [row.record for row in rows if row.counts]
    for reason in filter(None, dict.fromkeys(reasons)):
        (table.warnings if kept else table.problems).append(
            _(
                "{origin}: '{reason}' is not the face's actual advance, so it is left out (rows "
                "like this: {count}). Only the metres excavated count.",
                origin=table.records[reasons.index(reason)].origin,
                reason=reason,
                count=reasons.count(reason),
            )
        )
    if mixed := labels.mixed_works(kept):
        table.problems.append(mixed)
    rows = _with_totals(table, rows, lambda record: not labels.set_aside_by(record, is_a_face))
    return [row.record for row in rows if row.counts]


class Labelling:
    """What the headings and the unused columns say about each row."""

    def __init__(self, table: Table) -> None:
        self._table, self._source = table, source_of(table)
        first = table.records[0].labels if table.records else {}
        columns = [title for title in table.ignored if title not in self._source.ignore]
        # Where the first row has a label, an empty cell below it may have been merged.
        self._merged = {slot for slot in first if not is_remarks(slot)} | {TITLE}
        self._slots = [*dict.fromkeys(columns), TITLE]
        self._has_parts = len({record.labels["(part)"] for record in table.records}) > 1
        self._has_parts |= len(self._source.sheets) > 1
        keep = key(self._source.keep or "")
        self._kept_slots = [
            slot
            for slot in (self._slots if keep else ())
            if any(key(self._label(record, slot)) == keep for record in table.records)
        ]
        if keep and table.records and not self._kept_slots:
            table.problems.append(
                _(
                    "{where}: keep = '{keep}' matches no row. Correct it.",
                    where=table.where,
                    keep=self._source.keep,
                )
            )

    def _label(self, record: Record, slot: str) -> str:
        return (record.labels if slot in self._merged else record.others).get(slot, "")

    def set_aside_by(self, record: Record, is_a_face: Callable[[str], bool]) -> str:
        """The label, if any, by which a row is a plan or another work."""
        for slot in self._slots:
            label = self._label(record, slot)
            if slot in self._kept_slots:
                if key(label) != key(self._source.keep or ""):
                    return label or "-"
            elif slot == TITLE and self._has_parts:
                if is_not_advance(label):
                    return label
            elif is_only(label, *_marks_in(slot)) or _is_no_length(slot, label):
                return label
        face = face_label(record)
        return face if is_not_advance(face) and not is_a_face(face) else ""

    def mixed_works(self, records: Sequence[Record]) -> str | None:
        """A doubt, if a column calls some rows the excavation and others something else."""
        moving = [
            record
            for record in records
            if metres_in(record, "period_m") or "period_m" not in record.values
        ]
        for slot in self._slots[:-1] if not self._source.add_up else ():
            by_label = {(face_key(r), self._label(r, slot)): r for r in reversed(moving)}
            named = {pair for pair in by_label if is_only(pair[1], "excavation", "main")}
            if {key(label) for _face, label in by_label} in ({"a", "f"}, {"a", "p"}):
                named = {pair for pair in by_label if key(pair[1]) == "a"}
            others = [
                (face, label)
                for face, label in by_label
                if label and (face, label) not in named and face in dict(named)
                if not any(mentions(topic, label) for topic in ("excavation", "main", "cycle"))
            ]
            if others and "other_work" in _marks_in(slot):
                return self._doubt(
                    _(
                        "{origin}: {slot} '{others}' may not advance the face. Delete the rows "
                        "that do not.",
                        origin=by_label[others[0]].origin,
                        slot=slot,
                        others=others[0][1],
                    ),
                    sorted({label for _face, label in named}),
                )
        return None

    def shifts(self, records: Sequence[Record]) -> list[Record] | str:
        """Of one face's rows for one day, those that add up. Otherwise, the doubt."""
        *parts, last = records
        starts = {record.cells["from_m"].text for record in records if "from_m" in record.cells}
        times = {
            r.cells["date"].text
            for r in records
            if "date" in r.cells and ":" in r.cells["date"].text
        }
        if (
            self._source.add_up
            or len(times) == len(records)
            or (len(starts) == len(records) and "at_m" in last.values)
        ):
            return list(records)
        apart = {slot: [self._label(r, slot) for r in records] for slot in self._slots}
        apart = {slot: labels for slot, labels in apart.items() if len(set(labels)) > 1}
        for slot, labels in apart.items():
            rest = (metres_in(last, "period_m") or -1) - sum(
                metres_in(part, "period_m") or 0 for part in parts
            )
            is_total = len(parts) > 1 and abs(rest) < MILLIMETRE and not _is_a_shift(labels[-1])
            own = labels[:-1] if is_total else labels
            is_shifts = mentions("shift", slot) or all(is_only(x, "shift_names") for x in own)
            if is_shifts and all(own) and len(set(own)) == len(own):
                return parts if is_total else list(records)
        # A running number tells any two rows apart.
        worded = [(s, ls) for s, ls in apart.items() if not all(map(_is_a_number, ls))]
        if not worded:
            return self._doubt(
                _(
                    "{origin}: the face has another row for that day, in {other_origin}, and "
                    "nothing tells them apart. Keep one, or correct the date.",
                    origin=last.origin,
                    other_origin=parts[-1].origin,
                ),
                [],
            )
        slot, labels = min(worded, key=lambda pair: is_remarks(pair[0]))
        named = list(filter(None, dict.fromkeys(labels)))
        return self._doubt(
            _(
                "{origin}: the face has several rows for that day, marked {names}. Delete those "
                "that do not advance it.",
                origin=last.origin,
                names=", ".join(named),
            ),
            [] if is_remarks(slot) else named,
        )

    def _doubt(self, message: str, labels: Sequence[str]) -> str:
        kind = self._table.kind
        choices = [
            kind.choice(_("only '{label}'", label=label), "keep", label) for label in labels[:3]
        ]
        return Doubt(message, [*choices, kind.choice(_("they all count"), "add_up", True)])


def _marks_in(slot: str) -> tuple[str, ...]:
    """What a column can mark a row as. "Grouting" as a delay's cause is on a true reading."""
    if mentions("describing", slot):
        return ()
    return ("planned",) if is_remarks(slot) else ("planned", "other_work")


def _is_no_length(slot: str, label: str) -> bool:
    return TABLE_WORDS.meaning("grammar", slot) == "unit" and is_another_unit(label)


def _is_a_number(label: str) -> bool:
    return bool(re.fullmatch(r"[\d.,%-]*", label))


def _is_a_shift(label: str) -> bool:
    return is_only(label, "shift_names") or bool(re.fullmatch(r"\w|\d+|\d+:\d\d.*", label))


class _Row(NamedTuple):
    record: Record
    counts: bool


def _with_totals(table: Table, rows: list[_Row], counts: Callable[[Record], bool]) -> list[_Row]:
    """The rows with the totals that say something new. The other totals are checked."""
    merged: list[_Row] = []
    seen: set[tuple[str, ...]] = set()
    faces = {face_key(row.record): row.record for row in rows if row.counts}
    checks, done = [], 0
    for total in table.totals:
        seen.update(face_key(row.record) for row in rows[done : total.end] if row.counts)
        merged += rows[done : total.end]
        record, done = total.record, total.end
        if record is None or total.kind == "summary" or not counts(record):
            continue
        if total.kind == "carried" and len(faces) == 1 and not face_label(record):
            (only,) = faces.values()
            for name in only.values.keys() & {"face", "from_m", "direction", "tube"}:
                record.values[name] = only.values[name]
                record.cells.update({name: only.cells[name]} if name in only.cells else {})
        if total.kind == "carried" and face_key(record) not in seen:
            merged += [_Row(opening, True) for opening in _opening(table, record)]
            seen.add(face_key(record))
        elif len(faces) <= 3 and _is_of_both_portals(record):
            merged.append(_Row(record, True))
        elif stated := metres_in(record, "period_m"):
            checks.append((len(merged), record, stated))
    merged += rows[done:]
    for at, record, stated in checks:
        above, below = (merged[i] for i in range(at - 1, -1, -1)), islice(merged, at, None)
        if not (_adds_up(above, stated) or _adds_up(below, stated)):
            table.problems.append(
                _(
                    "{place} is a total, but no run of rows beside it adds up to {stated} m. Look "
                    "for a missing row, or correct the total.",
                    place=table.at(record, "period_m"),
                    stated=plain(stated),
                )
            )
            break
    return merged


def _opening(table: Table, record: Record) -> Iterator[Record]:
    metres = metres_in(record, "driven_m") or metres_in(record, "period_m")
    if metres and face_label(record) == "" and "face" in table.headers:
        table.problems.append(
            _(
                "{origin}: the metres brought forward name no face. Give a row for each face.",
                origin=record.origin,
            )
        )
    elif metres:
        table.notes.append(
            _(
                "{origin}: {metres} m are brought forward.",
                origin=record.origin,
                metres=plain(metres),
            )
        )
        own = {k: v for k, v in record.values.items() if k not in MEASURES.values()}
        yield record._replace(values=own | {"opening_m": metres})


def _is_of_both_portals(record: Record) -> bool:
    """Whether a total, dated and in the column of faces, may be all that is known of that day."""
    is_dated = any(n in record.values and not record.cells[n].continued for n in ("day", "date"))
    is_sum = is_dated and metres_in(record, "driven_m") is not None
    return is_sum and is_only(face_label(record), "both_faces")


def _adds_up(rows: Iterable[_Row], stated: float) -> bool:
    """Whether the first rows make a total: all of them, or those of one face or one label."""
    sums: defaultdict[object, float] = defaultdict(float)
    for record, counts in rows:
        metres = metres_in(record, "period_m") or metres_in(record, "opening_m") or 0
        face = face_key(record)
        shared = (None, face, face[1], record.values.get("date", ()))
        for group in (*((counts, own) for own in shared), (face, *record.others.values())):
            sums[group] += metres
            if abs(sums[group] - stated) <= ROUNDING_M:
                return True
    return False
