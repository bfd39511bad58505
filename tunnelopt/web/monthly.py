"""The month's form: which faces to read, and what may have been begun or ordered.

The form keeps nothing of its own. Each of its boxes is a cell of a table.
"""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from tunnelopt.common.tolerances import MILLIMETRE
from tunnelopt.errors import InputError
from tunnelopt.messages import _, translate
from tunnelopt.model.inputs import Advance
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.project.reader import Project
from tunnelopt.project.results import Result
from tunnelopt.web.cells import Cells, filled
from tunnelopt.web.labels import TERMS
from tunnelopt.web.problems import row_in
from tunnelopt.web.questions import opened, result_in
from tunnelopt.web.records import Inputs, Json, Row

# One faulty reading can hide another.
ROUNDS = 4
DATED = ("begun_day", "ordered_day")


def form(inputs: Inputs, followed: Json | None, language: str) -> Json:
    """The boxes for the status date of `inputs`, on the `followed` plan. Empty if there is none."""
    project = _readable(inputs, language)
    if project is None:
        return {}
    tunnel, cells, plan = project.tunnel, Cells(project), followed and result_in(followed)
    latest = max((reading.day for reading in tunnel.progress), default=None)
    status = _status_day(inputs, project, latest)
    faces = [*_driven(project, cells, status), *_unread(project, cells, plan or None)]
    for face in faces:
        face["row"] = face.get("row", _typed_row(inputs, face["cells"], cells, status))
    return {
        "status": None if status is None else {"day": status, "text": cells.day(status)},
        "latest": None if latest is None else {"day": latest, "text": cells.day(latest)},
        "faces": sorted(faces, key=lambda face: face["order"]),
        "begun": list(_to_be_dated(project, inputs, cells, plan or None)),
    }


def _readable(inputs: Inputs, language: str) -> Project | None:
    """Without the readings that are refused, so that the form stays while they are corrected."""
    tables = {
        name: [{c: text for c, text in row.items() if c not in DATED} for row in rows]
        for name, rows in inputs.tables.items()
    }
    readings = tables.get("progress", [])
    for _round in range(ROUNDS):
        try:
            plain = replace(inputs, tables=tables).supposing({"as_of": None, "learn": None})
            return opened(plain, language)
        except InputError as error:
            faulty = {row_in(one) for one in error.problems if one.startswith("progress.csv")}
            if not faulty - {None}:
                return None
            readings[:] = [{} if at in faulty else row for at, row in enumerate(readings)]
    return None


def _status_day(inputs: Inputs, project: Project, latest: float | None) -> float | None:
    given, start = inputs.keys.get("as_of"), project.config.start_date
    if given is None:
        return latest
    try:
        day = (
            type(project.config)
            .model_validate({"as_of": given, "tables": project.config.tables})
            .as_of
        )
    except ValueError:
        return None
    if isinstance(day, date):
        return float((day - start).days) if start and day >= start else None
    return day


def _driven(project: Project, cells: Cells, status: float | None) -> Iterator[Json]:
    tunnel = project.tunnel
    rows = {reading.origin: reading for reading in tunnel.progress}
    for heading in (*tunnel.works.headings, *tunnel.works.pilots):
        readings = [rows[reading.origin] for reading in heading.readings]
        first, last = readings[0], readings[-1]
        is_open = first.pilot or heading in tunnel.open_headings
        if not is_open and status is not None and last.day < status:
            continue
        earlier = [one for one in readings if status is None or one.day < status]
        mode = "" if first.pilot else tunnel.mode_read((earlier or readings)[-1])
        face = _face(project, cells, first, heading.forward, mode)
        if earlier:
            face["last"] = [cells.place(earlier[-1].at_m), cells.day(earlier[-1].day)]
        if now := [one for one in readings if one.day == status]:
            face["row"] = row_in(now[0].origin)
        yield face


def _unread(project: Project, cells: Cells, plan: Result | None) -> Iterator[Json]:
    """The plan's faces and pilots that have no reading. With no plan, any that could start."""
    tunnel = project.tunnel
    starts = [
        (tube, at_m, forward, tunnel.modes[0])
        for tube in tunnel.tubes or [""]
        for at_m, forward in _sites(tunnel, tube)
    ]
    if plan:
        starts = [(f.tube, f.from_m, f.to_m > f.from_m, f.mode) for f in plan.faces]
    for tube, from_m, forward, mode in starts:
        on_line = tunnel.on_line(tube, from_m)
        spans = (one.span for one in tunnel.works.headings if one.forward == forward)
        if not any(low - MILLIMETRE <= on_line <= high + MILLIMETRE for low, high in spans):
            yield _face(project, cells, Advance(0, from_m, from_m, tube=tube), forward, mode)
    used = {pilot.name for pilot in plan.pilots} if plan else {one.name for one in tunnel.pilots}
    for pilot in tunnel.pilots:
        if pilot.name in used and not any(one.pilot == pilot.name for one in tunnel.progress):
            tube = pilot.tube or next(iter(tunnel.tubes), "")
            start = Advance(0, pilot.from_m, pilot.from_m, pilot=pilot.name, tube=tube)
            yield _face(project, cells, start, pilot.to_m > pilot.from_m, "")


def _sites(tunnel: Tunnel, tube: str) -> Iterator[tuple[float, bool]]:
    ground = [row for row in tunnel.ground if row.tube in ("", tube)]
    yield from ((ground[0].from_m, True), (ground[-1].to_m, False))
    for adit in tunnel.adits:
        if adit.to_m is None and adit.tube in ("", tube):
            yield from ((adit.from_m, forward) for forward in (False, True))


def _face(project: Project, cells: Cells, start: Advance, forward: bool, mode: str) -> Json:
    own = cells.face(start.tube, start.from_m, forward, start.pilot)
    name = TERMS.get(own["face"], own["face"])
    if name == cells.place(start.from_m):
        name = _passage_or_zone(project.tunnel, start.from_m, name)
    return {
        "label": translate(name, project.config.language),
        "cells": filled(own | {"mode": mode}),
        "start": cells.place(start.from_m),
        "order": [bool(start.pilot), start.tube, start.from_m, forward],
    }


def _passage_or_zone(tunnel: Tunnel, at_m: float, place: str) -> str:
    for pilot in tunnel.pilots:
        along = (at_m - pilot.from_m) * (1 if pilot.to_m > pilot.from_m else -1)
        number = round(along / pilot.passage_every_m)
        is_beside = 0 < along <= abs(pilot.to_m - pilot.from_m) + MILLIMETRE
        if is_beside and abs(along - number * pilot.passage_every_m) <= MILLIMETRE:
            return _("{name} passage {number}", name=pilot.name, number=number)
    zones = (one.name for one in tunnel.adits if one.from_m <= at_m <= (one.to_m or one.from_m))
    return f"{next(zones, '')} {place}".strip()


def _typed_row(inputs: Inputs, face: Row, cells: Cells, status: float | None) -> int | None:
    """The row that the form wrote for a face, if it is one that was refused or shows no advance."""
    wanted = {name: face.get(name) for name in ("tube", "face", "direction")}
    wanted["day"] = None if status is None else cells.day(status)
    rows = enumerate(inputs.tables.get("progress", []))
    return next((at for at, row in rows if all(row.get(k) == v for k, v in wanted.items())), None)


def _to_be_dated(
    project: Project, inputs: Inputs, cells: Cells, plan: Result | None
) -> Iterator[Json]:
    """Accesses with no reading yet, and machines with a delivery time that are not yet at work."""
    tunnel, plan = project.tunnel, plan or Result(status="not_found")
    read_from = {round(one.from_m, 3) for one in tunnel.progress if not one.pilot}
    planned = {round(adit.at_m, 3): adit.name for adit in plan.adits}
    sites = {round(adit.from_m, 3) for adit in tunnel.adits if adit.to_m is None}

    def box(table: str, origin: str, name: str, *, is_planned: bool) -> Json:
        column = "ordered_day" if table == "modes" else "begun_day"
        where = {"table": table, "row": row_in(origin), "column": column}
        return where | {"name": name, "is_planned": is_planned}

    for adit in tunnel.adits:
        at_m = round(adit.from_m, 3)
        if adit.to_m is None and not adit.is_chamber and at_m not in read_from:
            yield box("adits", adit.origin, adit.name, is_planned=at_m in planned)
        # An adit that is begun stands at one site, so it leaves its zone for a row of its own.
        for at_m in planned.keys() - sites - read_from:
            if adit.to_m is not None and planned[at_m] == adit.name:
                place, zone = cells.place(at_m), inputs.tables["adits"][row_in(adit.origin) or 0]
                site = filled(zone | {"name": f"{adit.name} {place}", "from_m": place, "to_m": ""})
                yield box("adits", "", site["name"], is_planned=True) | {"cells": site}
    for pilot in tunnel.pilots:
        if not any(one.pilot == pilot.name for one in tunnel.progress):
            is_used = any(one.name == pilot.name for one in plan.pilots)
            yield box("pilots", pilot.origin, pilot.name, is_planned=is_used)
    at_work, used = ({one.mode for one in rows} for rows in (tunnel.progress, plan.faces))
    for mode, crew in {c.mode: c for c in reversed(tunnel.crews) if c.delivery_days}.items():
        if mode not in at_work:
            yield box("modes", crew.origin, mode, is_planned=mode in used)
