"""A tunnel, a plan or a forecast as the scene of a time-chainage diagram."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tunnelopt.common.tolerances import MILLIMETRE
from tunnelopt.messages import _, joined
from tunnelopt.model.paths import Path, face_paths, follow_on_paths, pilot_path
from tunnelopt.model.plan import drives_of
from tunnelopt.model.profiles import face_bands
from tunnelopt.model.uncertainty.scenarios import Scenarios
from tunnelopt.project.forecasts import Forecast
from tunnelopt.report import forecast_tables, styles, tables
from tunnelopt.report.builds import Build, face_build, via_build
from tunnelopt.report.chain import chain, through_the_gangs
from tunnelopt.report.formatting import Formatter, Table
from tunnelopt.report.progress_diagram import draw_progress
from tunnelopt.report.scene import Scene, Style
from tunnelopt.report.scene_builder import SceneBuilder
from tunnelopt.report.study import ScheduleVariance, Study, Track
from tunnelopt.report.styles import DARK_GREY, GREY, INK, PILOT
from tunnelopt.report.waits import NO_DAYS, arrival_day, done_day, end_day, held_by, is_critical


def tunnel_scene(fmt: Formatter) -> Scene:
    """The project of `fmt` with no plan: its ground, and every adit with its days to build."""
    builder = SceneBuilder(fmt, ())
    for adit in fmt.tunnel.adits:
        for tube in fmt.tubes:
            if not fmt.tunnel.line.named(tube).meets(adit):
                continue
            builder.access(tube, adit.from_m, adit.name)
            days, name = (0.0, adit.ready_days), _("Building an access")
            if adit.to_m is None:
                line = [adit.from_m] * 2, days
                builder.add(
                    "line", "accesses", tube, *line, styles.BUILDING, name, details=[adit.name]
                )
            else:
                zone, name = (adit.from_m, adit.to_m), _("Zone for an adit")
                builder.box("accesses", tube, zone, days, styles.BAND, name, details=[adit.name])
    for pilot in fmt.tunnel.pilots:
        line = [pilot.from_m, pilot.to_m], (pilot.ready_days, pilot.ready_days)
        tube, name = pilot.tube or fmt.tubes[0], _("Pilot tunnel")
        builder.add("line", "pilots", tube, *line, styles.PILOT_DRIVE, name, details=[pilot.name])
    return builder.scene(None)


def plan_scene(fmt: Formatter, study: Study) -> Scene:
    """The plan of `study`, with its waits, follow-on works, progress and uncertainty."""
    result = study.result
    builder = SceneBuilder(fmt, (face.mode for face in result.faces))
    details = _tooltips(tables.faces_table(fmt, result))
    for index, path in enumerate(face_paths(study.tunnel, study.plan)):
        face, track = result.faces[index], Track(path.at_m, path.days, path.tube)
        if is_critical(face):
            _outline(builder, path, face.start_day, _critical_until(fmt, study, index, path), index)
        _face(builder, index, face.mode, track, details[index])
    draw_progress(builder, study.progress)
    if study.scenarios:
        _bands(builder, study, study.scenarios)
    _accesses(builder, study)
    _pilots(builder, study)
    _crews(builder, study)
    _follow_on(builder, study)
    _critical_works(builder, study)
    faces = iter(result.faces)
    for drive in drives_of(study.plan):
        meeting = [next(faces) for _face_of_drive in drive]
        day = max(face.finish_day for face in meeting)
        tube, at_m = meeting[0].tube, meeting[0].to_m
        builder.breakthrough(tube, at_m, day, _("Breakthrough"))
        if (first := min(face.finish_day for face in meeting)) < day:
            builder.add("line", "waits", tube, [at_m] * 2, [first, day], Style(GREY, 0.6, "dot"))
    builder.finishing(end_day(result))
    completion = _("Completion, nominal") if result.nominal else _("Completion")
    facts = [(completion, fmt.on_day(end_day(result) + study.tunnel.finishing_days))]
    if not result.ok:
        facts.append((_("Status"), _("This plan breaks a rule.")))
    return builder.scene(result.deadline_days, facts)


def forecast_scene(fmt: Formatter, forecast: Forecast, progress: ScheduleVariance | None) -> Scene:
    """A band from each head of `forecast` to where it breaks through, after `progress` so far."""
    builder = SceneBuilder(fmt, (face.mode for face in forecast.faces))
    details = _tooltips(forecast_tables.faces_table(fmt, forecast))
    for index, face in enumerate(forecast.faces):
        tube = face.tube
        builder.access(
            tube, face.origin_m, fmt.access(face.access, face.origin_m, tube, short=True)
        )
        days_left = (0.0, face.finish_day.p50)
        builder.worked_from(face.access, tube, (face.origin_m, face.to_m), days_left)
        if face.band:
            # Up to where it stops at P50. Beyond, it would cover the face that comes to meet it.
            metres = [abs(point.at_m - face.from_m) for point in face.band]
            length = abs(face.to_m - face.from_m)
            along = np.array([*(m for m in metres if m < length), length])
            at_m = (face.from_m + np.copysign(along, face.to_m - face.from_m)).tolist()
            days = zip(*((p.p10_day, p.p50_day, p.p90_day) for p in face.band), strict=True)
            early, likely, late = (np.interp(along, metres, one).tolist() for one in days)
            builder.band(tube, at_m, early, late, _("Forecast, P10–P90"), face.mode, index)
            _face(builder, index, face.mode, Track(at_m, likely, tube), details[index])
    draw_progress(builder, progress)
    for one in forecast.breakthroughs:
        at, day, tube = one.at_m, one.day, one.tube
        builder.breakthrough(tube, at.p50, day.p50, _("Breakthrough, P50"))
        for line in (([at.p10, at.p90], [day.p50] * 2), ([at.p50] * 2, [day.p10, day.p90])):
            builder.add("line", "progress", tube, *line, styles.WHISKER, _("Breakthrough, P10–P90"))
    ends = forecast.duration_days
    last_day = ends.p50 - fmt.tunnel.finishing_days
    if fmt.tunnel.follow_on and (through := forecast.excavation_days):
        style = Style(styles.WORK_COLOURS[0], opacity=0.12)
        builder.shade("finishing", (through.p50, last_day), style, _("Follow-on works, P50"))
    builder.finishing(last_day)
    builder.last_day = max(builder.last_day, ends.p90)
    return builder.scene(forecast.deadline_days, [(_("Completion, P50"), fmt.on_day(ends.p50))])


def _tooltips(faces: Table) -> list[list[str]]:
    return [
        [f"{name}: {cell}" for name, cell in zip(faces.header, row, strict=True) if cell != ""]
        for row in faces.rows
    ]


def _face(
    builder: SceneBuilder, index: int, mode: str, track: Track, details: Sequence[str]
) -> None:
    at_m, days, tube = track
    colour = builder.colours[mode]
    builder.add(
        "line", "faces", tube, at_m, days, Style(colour, 2), mode, face=index, details=details
    )
    day = (days[0] + days[-1]) / 2
    middle, ring = ([float(np.interp(day, days, at_m))], [day]), Style(colour, marker="ring")
    number = str(index + 1)
    builder.add("label", "labels", tube, *middle, ring, face=index, text=number, details=details)


def _bands(builder: SceneBuilder, study: Study, scenarios: Scenarios) -> None:
    result, name = study.result, _("P5–P95, driving alone")
    for index, band in enumerate(face_bands(study.tunnel, study.plan, scenarios)):
        face, (at_m, early, late) = result.faces[index], (part.tolist() for part in band)
        builder.band(face.tube, at_m, early, late, name, face.mode, index)
    for meeting in result.risk.breakthroughs if result.risk else ():
        tube = meeting.tube
        day = max(
            face.finish_day
            for face in result.faces
            if face.tube == tube and abs(face.to_m - meeting.planned_m) < 2 * MILLIMETRE
        )
        line = [meeting.p5_m, meeting.p95_m], [day, day]
        builder.add("line", "progress", tube, *line, styles.WHISKER, _("P5–P95 of the meeting"))


def _accesses(builder: SceneBuilder, study: Study) -> None:
    fmt, result = builder.fmt, study.result
    used: dict[tuple[Build | None, str], None] = {}
    for face in result.faces:
        build = face_build(fmt, result.adits, face)
        used[build, face.tube] = None
        days = (build.start_day if build else 0.0, done_day(face))
        access = fmt.access_at(face.from_m, face.tube)
        origin_m = face.from_m + np.copysign(
            access.driven_m if access else 0, face.from_m - face.to_m
        )
        builder.worked_from(face.access, face.tube, (origin_m, face.to_m), days)
    used |= {(via_build(fmt, result.adits, pilot), pilot.tube): None for pilot in result.pilots}
    for build, tube in used:
        if build:
            _build(builder, build, tube)


def _build(builder: SceneBuilder, build: Build, tube: str) -> None:
    fmt, at_m = builder.fmt, build.at_m
    name = build.name if build.kind == "adit" else fmt.access(build.name, at_m, tube, short=True)
    builder.access(tube, at_m, name)
    begun = max(fmt.tunnel.works.status_day, build.start_day)
    key: str = _("Building an access")
    style = styles.BUILDING
    if build.kind == "passage":
        style, key, mark = Style(PILOT, 4), "", Style(PILOT, marker="square")
        builder.add("mark", "pilots", tube, [at_m], [begun], mark, _("Cross passage"))
    if build.finish_day > begun:
        details = [name, _("Ready on {day}", day=fmt.on_day(build.ready_day(fmt, tube)))]
        line = [at_m] * 2, [begun, build.finish_day]
        builder.add("line", "accesses", tube, *line, style, key, details=details)


def _pilots(builder: SceneBuilder, study: Study) -> None:
    tunnel, name = study.tunnel, _("Pilot tunnel")
    drives = {drive.pilot.name: drive for drive in tunnel.pilot_drives}
    for pilot in study.result.pilots:
        tube = pilot.tube
        path = pilot_path(tunnel, drives[pilot.name], tunnel.on_line(tube, pilot.to_m))
        line, days = (path.at_m, path.days), (pilot.start_day, pilot.finish_day)
        builder.worked_from(pilot.name, tube, (pilot.from_m, pilot.to_m), days)
        builder.add("line", "pilots", tube, *line, styles.PILOT_DRIVE, name, details=[pilot.name])
        if len(path.at_m) > 1:
            day = (path.days[0] + path.days[-1]) / 2
            middle = [float(np.interp(day, path.days, path.at_m))], [day]
            builder.add("label", "labels", tube, *middle, Style(PILOT), text=pilot.name)


def _follow_on(builder: SceneBuilder, study: Study) -> None:
    """A line for a work that moves along, and a block for one that only takes days."""
    fmt, rows = builder.fmt, study.tunnel.follow_on
    for one in follow_on_paths(study.tunnel, study.plan):
        work, path, face = one.work, one.path, one.face
        colour = styles.WORK_COLOURS[rows.index(work) % len(styles.WORK_COLOURS)]
        days = path.days[0], path.days[-1]
        details = [work.name, joined(" – ", map(fmt.on_day, days))]
        if work.m_per_day or work.starts == "behind_face":
            style = Style(colour, 1.0 if work.starts == "behind_face" else 1.5)
            line = path.tube, path.at_m, path.days
            builder.add("line", "follow_on", *line, style, work.name, face=face, details=details)
        else:
            block = path.tube, (path.at_m[0], path.at_m[-1]), days
            style = Style(colour, opacity=0.3)
            builder.box("follow_on", *block, style, work.name, face=face, details=details)


def _critical_until(fmt: Formatter, study: Study, index: int, path: Path) -> float:
    """Once a gang has fallen behind a face, the rest of its drive does not set the duration."""
    result = study.result
    if not result.follow_on or any(is_critical(f) and held_by(f) == index for f in result.faces):
        return path.days[-1]
    works = follow_on_paths(study.tunnel, study.plan)
    gangs = [one for one in works if one.face == index and one.work.starts == "behind_face"]
    if not gangs:
        return path.days[-1]
    leaves = through_the_gangs(fmt, path, gangs)[0]
    return leaves.day if leaves else path.days[0]


def _critical_works(builder: SceneBuilder, study: Study) -> None:
    day = study.tunnel.works.status_day
    for _name, until_day, one in chain(builder.fmt, study.result):
        if one and one.work.m_per_day:
            _outline(builder, one.path, day, until_day, one.face, 3.2)
        day = max(day, until_day)


def _outline(
    builder: SceneBuilder, path: Path, first: float, last: float, face: int | None, width: float = 5
) -> None:
    if last > first + NO_DAYS:
        days = [first, *(day for day in path.days if first < day < last), last]
        line = path.tube, np.interp(days, path.days, path.at_m), days
        builder.add("line", "critical", *line, Style(INK, width), _("Sets the duration"), face=face)


def _crews(builder: SceneBuilder, study: Study) -> None:
    """What comes between an access and its face: the wait, the crew's way there, and the set-up."""
    faces = study.result.faces
    for index, face in enumerate(faces):
        tube, here, colour = face.tube, [face.from_m] * 2, builder.colours[face.mode]
        build, arrival = face_build(builder.fmt, study.result.adits, face), arrival_day(face)
        ready = max(study.tunnel.works.status_day, build.finish_day if build else 0.0)
        if arrival > ready + NO_DAYS:
            line = here, [ready, arrival]
            builder.add("line", "waits", tube, *line, styles.WAITING, _("Waiting"), face=index)
        if face.start_day > arrival + NO_DAYS:
            name, line = _("Setting up"), (here, [arrival, face.start_day])
            builder.key(name, "line", "waits", Style(DARK_GREY, 6, opacity=0.4))
            builder.add(
                "line", "waits", tube, *line, Style(colour, 6, opacity=0.4), name, face=index
            )
        if face.crew_from is not None:
            left = faces[face.crew_from]
            name, line = (
                _("A crew moves on"),
                ([left.to_m, face.from_m], [left.finish_day, arrival]),
            )
            arrow = Style(colour, 0.8, marker="arrow")
            if left.tube != tube:
                name, arrow = _("A crew comes from another tube"), replace(arrow, dash="dash")
            builder.key(name, "line", "waits", replace(arrow, colour=DARK_GREY))
            builder.add("line", "waits", tube, *line, arrow, name, face=index)
