"""A planner's own plan, from a result's JSON or from a table."""

from bisect import bisect_left
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from tunnelopt.common.document import read_json
from tunnelopt.common.files import read_bytes
from tunnelopt.common.limits import MAX_NUMBER
from tunnelopt.common.text import compact, decode, normal
from tunnelopt.errors import InputError, raise_any, suggest
from tunnelopt.model.plan import Plan, in_order
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.project.model_rows import ends_of
from tunnelopt.project.reader import Project
from tunnelopt.tables.grid import is_workbook
from tunnelopt.tables.reader import read_table
from tunnelopt.tables.source import TableSource

# Chainages are printed to the millimetre, and must read back.
SNAP_M = 0.001
DAYS = ("not_before_day", "start_day")
BACKWARDS = {
    **dict.fromkeys(["forward", "forwards", "towardsexit", "exit", "→"], False),
    **dict.fromkeys(["正向", "大里程", "大里程方向", "向出口"], False),
    **dict.fromkeys(["backward", "backwards", "towardsentrance", "entrance", "←"], True),
    **dict.fromkeys(["反向", "小里程", "小里程方向", "向进口"], True),
}


class TypedFace(NamedTuple):
    origin: str
    from_m: float
    to_m: float
    mode: str
    not_before_day: float | None = None
    start_day: float | None = None


def read_faces(path: Path, project: Project | None = None) -> list[TypedFace]:
    data = read_bytes(path)
    if not is_workbook(data, path) and decode(data, str(path))[0].lstrip().startswith(("{", "[")):
        return listed_faces(read_json(path).get("faces"), str(path))
    table = read_table("plan", path, TableSource(file=path.name))
    faces = []
    for record in table.records:
        ends, direction = ends_of(record, table), record.values.get("direction")
        if ends is None or not record.values["mode"]:
            continue
        backwards = BACKWARDS.get(compact(direction or ""))
        if len(ends) < 2:
            table.problems.append(f"{record.origin}: the face has no end. Add to_m.")
        elif direction and (backwards is None or (ends[1] < ends[0] and not backwards)):
            table.problems.append(
                f"{record.origin}: the direction '{direction}' is unknown, or contradicts the "
                "chainages. Write forward or backward."
            )
        else:
            start, stop = sorted(ends, reverse=True) if backwards else ends
            days = map(record.values.get, DAYS)
            faces.append(TypedFace(record.origin, start, stop, record.values["mode"], *days))
    raise_any(table.problems)
    if not faces:
        raise InputError(f"{table.reading.where}: there is no row below the header. Add the faces.")
    return faces


def listed_faces(faces: Any, where: str) -> list[TypedFace]:
    if not isinstance(faces, list | tuple) or not faces:
        raise InputError(f"{where}: there are no faces. Give a result that holds a plan.")
    typed = []
    for number, face in enumerate(faces, start=1):
        origin = f"{where}, face {number}"
        fields = face if isinstance(face, dict) else getattr(face, "__dict__", {})
        start, stop, mode = (fields.get(key) for key in ("from_m", "to_m", "mode"))
        if not (_is_number(start) and _is_number(stop) and isinstance(mode, str)):
            raise InputError(
                f"{origin}: {face!r:.80} is no face. Give from_m and to_m as numbers, and a mode."
            )
        days = [fields.get(key) for key in DAYS]
        if not all(day is None or (_is_number(day) and day >= 0) for day in days):
            raise InputError(f"{origin}: not_before_day and start_day are days. Give 0 or more.")
        typed.append(TypedFace(origin, start, stop, mode, *days))  # type: ignore[arg-type]
    return typed


def _is_number(value: object) -> bool:
    return (
        isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < MAX_NUMBER
    )


def to_plan(tunnel: Tunnel, faces: Iterable[TypedFace]) -> tuple[Plan, list[str]]:
    """The plan, and the rule it breaks if some chainage is not a boundary."""
    modes = {normal(mode).casefold(): index for index, mode in enumerate(tunnel.modes)}
    at, plan, broken, unknown = tunnel.chainages, [], [], []

    def boundary(chainage: float) -> int:
        after = bisect_left(at, chainage - SNAP_M)
        if after == len(at) or abs(at[after] - chainage) > SNAP_M:
            place = tunnel.notation.format(chainage)
            broken.append(
                f"{place} is not a unit boundary; the nearest are {tunnel.place(after - 1)} and "
                f"{tunnel.place(after)}. Faces start and stop on boundaries."
                if 0 < after < len(at)
                else f"{place} is outside the tunnel, which runs from {tunnel.place(0)} to "
                f"{tunnel.place(-1)}."
            )
        return min(after, len(at) - 1)

    for face in faces:
        mode = modes.get(normal(face.mode).casefold())
        if mode is None:
            unknown.append(
                f"{face.origin}: unknown mode '{face.mode}'. {suggest(face.mode, tunnel.modes)}"
            )
        else:
            plan.append((boundary(face.from_m), boundary(face.to_m), mode))
    raise_any(unknown)
    return in_order(plan), list(dict.fromkeys(broken))
