"""Twin tubes in tables: a column that names the tube, or left and right columns or tables."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

from tunnelopt.errors import InputError, suggest
from tunnelopt.messages import _
from tunnelopt.project.config import ProgressSource
from tunnelopt.project.vocabulary import WORDS
from tunnelopt.tables.definition import Conventions, TableKind, TableSource
from tunnelopt.tables.layout.versions import SeveralVersionsError
from tunnelopt.tables.reader import read_table
from tunnelopt.tables.table import Record, Table
from tunnelopt.tables.values.column_reader import BLANKS
from tunnelopt.tables.vocabulary import folded, key

if TYPE_CHECKING:
    from tunnelopt.project.rows.face_names import FaceNames

SIDES = ("left", "right")
IN_ONE_TUBE = ("progress", "plan")


def tube_named(text: str, tubes: Sequence[str]) -> str | None:
    """The one of `tubes` that a text names, as "Left tube", "L", "左线" and "ZK" name "left"."""
    for spelling in (key, _side):
        if len(found := [tube for tube in tubes if spelling(tube) == spelling(text)]) == 1:
            return found[0]
    return None


def tube_within(text: str, tubes: Sequence[str]) -> tuple[str, str] | None:
    """The tube that part of a name gives, and the rest of the name."""
    sides = WORDS.section("sides")
    for tube in tubes:
        # One Latin letter is too short to be told from an adit's name.
        names = {
            folded(tube),
            *(word for word in sides.get(_side(tube), ()) if word[1:3].isalpha()),
        }
        names |= {word for word in sides.get(_side(tube), ()) if not word.isascii()}
        words = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
        noun = WORDS.pattern("words", "tube").pattern
        found = rf"(?<![a-z\d])(?:(?:{noun}) ?)?(?:{words})(?: ?(?:{noun}))?(?![a-z])"
        rest, count = re.subn(found, " ", folded(text))
        if count == 1 and (rest := rest.strip(" ,:-()")):
            return tube, rest
    return None


def find_tubes(table: Table, tubes: Sequence[str], names: FaceNames) -> None:
    """In a log, the tube may be part of the face's name: "Entrance, left tube" or 左线进口."""
    for record in (*table.records, *(t.record for t in table.totals if t.record)) if tubes else ():
        values, labels = record.values, record.labels
        slots = [(values, "face"), (values, "from_m")]
        slots += [
            (labels, t)
            for t in table.ignored
            if "face" not in table.headers and isinstance(labels, dict)
        ]
        for cells, slot in slots:
            text = cells.get(slot)
            found = isinstance(text, str) and not names.start(text) and tube_within(text, tubes)
            if (
                found
                and (cells is values or names.start(found[1]))
                and values.setdefault("tube", found[0]) == found[0]
            ):
                cells[slot] = found[1]


def of_one_tube(table: Table, records: list[Record], tubes: Sequence[str]) -> list[Record]:
    """A log's rows, less those for both tubes on a day for which each has its own."""

    def day(record: Record) -> object:
        return record.values.get("date", record.values.get("day"))

    read = {(day(record), record.values.get("tube")) for record in records}
    for record in (record for record in records if "tube" not in record.values):
        if (
            "tube" in record.cells
            and WORDS.meaning("sides", record.cells["tube"].text) == "both"
            and all((day(record), tube) in read for tube in tubes)
        ):
            table.notes.append(_("{origin}: the row is a total.", origin=record.origin))
        else:
            table.problems.append(
                _(
                    "{origin}: the reading names no tube. Give one of {names} in a column tube.",
                    origin=record.origin,
                    names=", ".join(tubes),
                )
            )
            break
    return [record for record in records if "tube" in record.values]


def _side(text: str) -> str:
    bare = key(WORDS.pattern("words", "tube").sub("", folded(text))) or key(text)
    return WORDS.meaning("sides", bare) or bare


def read_by_tube(
    kind: TableKind, path: Path, source: TableSource, conventions: Conventions, tubes: Sequence[str]
) -> Table:
    """Read a table, with each record's `tube` as the project spells it, or absent for all."""
    if isinstance(source, ProgressSource) and source.sheets:
        own = (
            source.model_copy(update={"sheet": s, "sheets": []})
            for s in dict.fromkeys(source.sheets)
        )
        table, *others = (read_by_tube(kind, path, one, conventions, tubes) for one in own)
        for other in others:
            if other.headers.keys() != table.headers.keys():
                raise InputError(
                    _(
                        "{where}: the columns are not those of {other_where}. Give all the sheets "
                        "the same ones.",
                        where=other.where,
                        other_where=table.where,
                    )
                )
            table.extend(other)
        table.source = source
        return table
    if not (tubes and any(column.name == "tube" for column in kind.columns)):
        return read_table(kind, path, source, conventions)
    try:
        table = read_table(kind, path, source, conventions)
    except SeveralVersionsError as error:
        parts = {
            version: read_table(
                kind, path, source.model_copy(update={"only": version}), conventions
            )
            for version in error.versions
        }
        table = _joined(parts, source, tubes)
    if kind.version_in and not any("tube" in record.values for record in table.records):
        _take_from_labels(table, tubes)
    if kind.name == "ground":
        _fill_merged_tubes(table)
    for record in table.records:
        text = record.values.get("tube")
        if text in BLANKS or (text and WORDS.meaning("sides", text) == "both"):
            del record.values["tube"]
        elif text:
            record.values["tube"] = tube_named(text, tubes)
            if record.values["tube"] is None:
                table.problems.append(
                    _(
                        "{place} is not one of the project's tubes. {hint}",
                        place=table.at(record, "tube"),
                        hint=suggest(text, tubes),
                    )
                )
    return table


def _fill_merged_tubes(table: Table) -> None:
    """Each tube named once, at the head of its rows, was merged down beside them."""
    named = [record.values.get("tube") for record in table.records]
    heads = [at for at, text in enumerate(named) if text]
    is_merged = all(at + 1 < len(named) and not named[at + 1] for at in heads)
    if is_merged and 1 < len(heads) == len(set(named) - {None}) and named[0]:
        for above, record in pairwise(table.records):
            record.values.setdefault("tube", above.values["tube"])


def _paired(labels: Sequence[str], tubes: Sequence[str]) -> dict[str, str] | None:
    """Each label's tube. Left and right are the first and second, if they have other names."""
    named = {label: tube for label in labels if (tube := tube_named(label, tubes))}
    if not named and len(tubes) == len(SIDES) and sorted(map(_side, labels)) == sorted(SIDES):
        named = {label: tubes[SIDES.index(_side(label))] for label in labels}
    return named if len(named) == len(labels) else None


def _joined(parts: dict[str, Table], source: TableSource, tubes: Sequence[str]) -> Table:
    first = next(iter(parts.values()))
    named = _paired(list(parts), tubes)
    if named is None:
        raise InputError(
            _(
                "{where}: the table holds the lines {names}, but the project's tubes are "
                "{other_names}. Give them the same names.",
                where=first.where,
                names=", ".join(parts),
                other_names=", ".join(tubes),
            )
        )
    whole = Table(first.kind, source, first.where, first.described, first.is_matrix)
    for version, part in parts.items():
        for record in part.records:
            record.values.setdefault("tube", named[version])
        whole.extend(replace(part, notes=[n for n in part.notes if n != part.only_note]))
        whole.notes.append(
            _(
                "{where}: '{version}' is the tube '{named}'.",
                where=whole.where,
                version=version,
                named=named[version],
            )
        )
    return whole


def _take_from_labels(table: Table, tubes: Sequence[str]) -> None:
    """As where the chainages' prefixes are ZK and YK, or an unnamed column holds L and R."""
    for slot in table.records[-1].labels if table.records else ():
        labels = list(dict.fromkeys(record.labels.get(slot, "") for record in table.records))
        is_telling = len(labels) > 1 or table.kind.name in IN_ONE_TUBE
        if is_telling and not "".join(labels).isdigit() and (named := _paired(labels, tubes)):
            for record in table.records:
                record.values["tube"] = named[record.labels[slot]]
            table.notes += [
                _("{where}: '{a}' is the tube '{b}'.", where=table.where, a=a, b=b)
                for a, b in named.items()
            ]
            return
