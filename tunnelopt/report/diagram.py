"""A plan on the time-chainage diagram."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, Patch
from matplotlib.patheffects import withStroke

from tunnelopt.model.plan import drives_of
from tunnelopt.model.profiles import face_bands
from tunnelopt.model.uncertainty.scenarios import Scenarios
from tunnelopt.report.figures import INK, PILOT, SETTING_UP, WAITING
from tunnelopt.report.labels import shortened
from tunnelopt.report.progress_diagram import draw_progress, modes_shown
from tunnelopt.report.sheet import Sheet
from tunnelopt.report.study import Study, tracks_of
from tunnelopt.report.voice import Voice
from tunnelopt.report.waits import NO_DAYS, arrival_day, is_critical


def time_chainage(say: Voice, study: Study) -> Figure:
    result = study.result
    sheet = Sheet(say, len(result.faces), modes_shown(say, [face.mode for face in result.faces]))
    _faces(sheet, study)
    draw_progress(sheet, study.progress)
    if study.scenarios:
        _bands(sheet, study, study.scenarios)
    _accesses(sheet, study)
    _pilots(sheet, study)
    _crews(sheet, study)
    faces = iter(result.faces)
    for drive in drives_of(study.plan):
        meeting = [next(faces) for _ in drive]
        days = [face.finish_day for face in meeting]
        sheet.breakthrough(meeting[0].to_m, max(days), say("breakthrough"), min(days))
    sheet.finishing(max(face.finish_day for face in result.faces))
    return sheet.finished(result.deadline_days)


def _faces(sheet: Sheet, study: Study) -> None:
    faces, tracks = study.result.faces, tracks_of(study.tunnel, study.plan)
    for number, (face, track) in enumerate(zip(faces, tracks, strict=True), start=1):
        if is_critical(face):
            sheet.line(None, *track, color=INK, lw=5, solid_capstyle="round")
        sheet.line(None, *track, color=sheet.colours[face.mode], lw=2, zorder=3)
        day = (face.start_day + face.finish_day) / 2
        sheet.number(number, float(np.interp(day, track.days, track.at_m)), day, face.mode)
    for mode in sheet.colours:
        sheet.mode_key(mode)
    outline = [withStroke(linewidth=5, foreground=INK)]
    sheet.key(sheet.say("critical"), Line2D([], [], color="white", lw=2, path_effects=outline))


def _bands(sheet: Sheet, study: Study, scenarios: Scenarios) -> None:
    result, say = study.result, sheet.say
    bands = face_bands(study.tunnel, study.plan, scenarios)
    for face, (at, early, late) in zip(result.faces, bands, strict=True):
        sheet.plot.fill_between(at, early, late, color=sheet.colours[face.mode], alpha=0.2, lw=0)
        sheet.latest_day = max(sheet.latest_day, late[-1])
    sheet.key(say("band"), Patch(color="#888888", alpha=0.3, lw=0))
    for meeting in result.risk.breakthroughs if result.risk else ():
        ending = [face for face in result.faces if abs(face.to_m - meeting.planned_m) < 0.002]
        day = max(face.finish_day for face in ending)
        ends = [meeting.p5_m, meeting.p95_m]
        sheet.line(say("meeting_band"), ends, [day, day], marker="|", color=INK, lw=1, zorder=3.5)


def _accesses(sheet: Sheet, study: Study) -> None:
    say, tunnel = sheet.say, study.tunnel
    for start in sorted({start for start, _, _ in study.plan}):
        at, access = tunnel.chainages[start], tunnel.access_at(start)
        if access.head_mode is not None:
            continue
        sheet.above[at] = (shortened(say.access(access.name, at, short=True)), say.rough_place(at))
        if access.pilot is not None:
            days = [access.ready_days - tunnel.pilots[access.pilot].passage_days, access.ready_days]
            sheet.line(None, [at, at], days, color=PILOT, lw=4, solid_capstyle="butt")
            sheet.line(say("passage_key"), [at], days[:1], marker="s", ls="", ms=5, color=PILOT)
        elif access.ready_days > tunnel.works.status_day:
            days = [tunnel.works.status_day, access.ready_days]
            sheet.line(say("build_access"), [at, at], days, color=INK, lw=4, solid_capstyle="butt")


def _pilots(sheet: Sheet, study: Study) -> None:
    drives = {drive.pilot.name: drive for drive in study.tunnel.pilot_drives}
    for pilot in study.result.pilots:
        drive = drives[pilot.name]
        at = [pilot.from_m, *(end_m for _, end_m, _, _ in drive.legs(pilot.to_m))]
        days = [drive.day_at(place) for place in at]
        sheet.line(sheet.say("pilot"), at, days, color=PILOT, lw=1.5, ls=(0, (5, 1.5)))
        if len(at) > 1:
            middle, forward = (at[0] + at[-1]) / 2, at[-1] > at[0]
            sheet.plot.annotate(
                shortened(pilot.name),
                (middle, drive.day_at(middle)),
                (4 if forward else -4, 6),
                textcoords="offset points",
                ha="left" if forward else "right",
                size=8,
                color=PILOT,
            )


def _crews(sheet: Sheet, study: Study) -> None:
    """What comes between an access and its face: the wait, the crew's way there, and the set-up."""
    say, faces = sheet.say, study.result.faces
    for face, (start, _, _) in zip(faces, study.plan, strict=True):
        here, colour = [face.from_m] * 2, sheet.colours[face.mode]
        ready, arrival = study.tunnel.access_at(start).ready_days, arrival_day(face)
        if arrival > ready + NO_DAYS:
            sheet.line(say("waiting"), here, [ready, arrival], **WAITING)
        if face.start_day > arrival + NO_DAYS:
            sheet.line(None, here, [arrival, face.start_day], color=colour, **SETTING_UP)
            sheet.key(say("setting_up"), Line2D([], [], color="#555555", **SETTING_UP))
        if face.crew_from is not None:
            left = faces[face.crew_from]
            way = (left.to_m, left.finish_day), (face.from_m, arrival)
            style = {"arrowstyle": "-|>", "mutation_scale": 10, "lw": 0.8, "zorder": 2.5}
            sheet.plot.add_artist(FancyArrowPatch(*way, color=colour, **style))  # type: ignore[arg-type]
            sample = Line2D([], [], color="#555555", lw=0.8, marker=">", ms=4)
            sheet.key(say("crew_moves"), sample)
