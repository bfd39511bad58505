"""A planner's own plan, from a result's JSON or from a table."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from tunnelopt.common.document import read_json
from tunnelopt.common.files import read_bytes
from tunnelopt.common.limits import MAX_NUMBER
from tunnelopt.common.text import unicode_form
from tunnelopt.common.validation import without_numpy
from tunnelopt.errors import Doubt, InputError, raise_any
from tunnelopt.messages import _
from tunnelopt.project.reader import Project, conventions_of
from tunnelopt.project.remedies import with_remedy
from tunnelopt.project.rows.alignment import Alignment, chainages_in, line_of
from tunnelopt.project.rows.values import day_of
from tunnelopt.project.schema import PLAN, with_tubes
from tunnelopt.project.tubes import read_by_tube, tube_named
from tunnelopt.tables.definition import Conventions, TableSource
from tunnelopt.tables.table import Record, Table
from tunnelopt.tables.values.numbers import CellError

DAYS = ("not_before_day", "start_day")


class TypedFace(NamedTuple):
    origin: str
    from_m: float
    to_m: float
    mode: str
    not_before_day: float | None = None
    start_day: float | None = None
    tube: str = ""


def read_faces(path: Path, project: Project | None = None) -> list[TypedFace]:
    """In the model's metres. A table's chainages are the project's own; JSON's are the model's."""
    data, tubes = read_bytes(path), project.tunnel.tubes if project else ()
    if _is_json(data):
        listed = listed_faces(read_json(path).get("faces"), str(path))
        return [face._replace(tube=tube_named(face.tube, tubes) or face.tube) for face in listed]
    conventions, alignment = Conventions(), Alignment()
    if project:
        conventions = replace(conventions_of(project.config), usual=project.tunnel.notation)
        alignment = project.alignment
    try:
        kind = with_tubes(PLAN) if tubes else PLAN
        table = read_by_tube(kind, path, TableSource(file=path.name), conventions, tubes)
        if not project:
            alignment.lines = frozenset(line_of(c.notation.prefix) for c in chainages_in(table))
        faces = [_face(table, record, alignment, conventions) for record in table.records]
        alignment.check_bare_numbers(table)
        raise_any([*table.hidden, *table.problems])
    except InputError as error:
        raise InputError(*map(_with_keys_of_the_project, error.problems)) from None
    if not faces:
        raise InputError(
            _("{where}: there is no row below the header. Add the faces.", where=table.where)
        )
    return [face for face in faces if face]


def _is_json(data: bytes) -> bool:
    start = data[:200].decode(unicode_form(data) or "latin-1", "ignore")
    return start.lstrip("\ufeff \t\r\n").startswith(("{", "["))


def _with_keys_of_the_project(problem: str) -> str:
    """A plan has no entry under [tables], so only the project's other keys can settle a doubt."""
    choices = problem.choices if isinstance(problem, Doubt) else ()
    usable = [c for c in choices if not any(key.startswith("tables.") for key in c.settings)]
    return with_remedy(Doubt(problem, usable), {})


def _face(
    table: Table, record: Record, alignment: Alignment, conventions: Conventions
) -> TypedFace | None:
    ends = _as_we_wrote_them(record, alignment) or alignment.ends(table, record)
    direction = record.values.get("direction")
    if ends is None or not record.values["mode"]:
        return None
    if len(ends) < 2:
        table.problems.append(_("{origin}: the face has no end. Add to_m.", origin=record.origin))
        return None
    if direction == "both" or (direction == "forward" and ends[1] < ends[0]):
        table.problems.append(
            _(
                "{place} contradicts the chainages. Write forward or backward.",
                place=table.at(record, "direction"),
            )
        )
    start, stop = sorted(ends, reverse=True) if direction == "backward" else ends
    held, begun = (day_of(table, record, column, conventions.first_date) for column in DAYS)
    tube = record.values.get("tube") or ""
    return TypedFace(record.origin, start, stop, record.values["mode"], held, begun, tube)


def _as_we_wrote_them(record: Record, alignment: Alignment) -> tuple[float, ...] | None:
    """Our plan.csv has the model's metres, beside a `stretch` in the project's chainage."""
    shown = record.others.get("stretch", "").split(" to ")
    cells = [record.values.get(column) for column in ("from_m", "to_m")]
    if not alignment.notation.breaks or len(shown) != 2 or not all(cells):
        return None
    ends = []
    for cell, text in zip(cells, shown, strict=True):
        end = cell.ends[0] if cell else None
        if end and end.notation.style == "m" and alignment.notation.format(end.metres) == text:
            ends.append(end.metres)
        elif end:
            with suppress(CellError):
                ends.append(alignment.place(end))
    return tuple(ends) if len(ends) == 2 else None


def listed_faces(faces: Any, where: str) -> list[TypedFace]:
    if not isinstance(faces, list | tuple) or not faces:
        raise InputError(
            _("{where}: there are no faces. Give a result that holds a plan.", where=where)
        )
    typed = []
    for number, face in enumerate(faces, start=1):
        origin = _("{where}, face {number}", where=where, number=number)
        fields = without_numpy(face if isinstance(face, dict) else getattr(face, "__dict__", {}))
        start, stop, mode = (fields.get(key) for key in ("from_m", "to_m", "mode"))
        if not (_is_number(start) and _is_number(stop) and isinstance(mode, str)):
            raise InputError(
                _(
                    "{origin}: {face} is no face. Give from_m and to_m as numbers, and a mode.",
                    origin=origin,
                    face=repr(face)[:80],
                )
            )
        days = [fields.get(key) for key in DAYS]
        if not all(day is None or (_is_number(day) and day >= 0) for day in days):
            raise InputError(
                _("{origin}: not_before_day and start_day are days. Give 0 or more.", origin=origin)
            )
        tube = fields.get("tube") or ""
        if not isinstance(tube, str):
            raise InputError(
                _("{origin}: tube is a name. Give one of the project's tubes.", origin=origin)
            )
        typed.append(TypedFace(origin, start, stop, mode, *days)._replace(tube=tube))
    return typed


def _is_number(value: object) -> bool:
    return (
        isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < MAX_NUMBER
    )
