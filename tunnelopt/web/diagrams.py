"""A plan, or a forecast, on the page's time-chainage diagram. The marks are the report's."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from tunnelopt.common.notation import plain
from tunnelopt.model.plan import drives_of
from tunnelopt.model.profiles import face_bands
from tunnelopt.project.forecasts import Forecast
from tunnelopt.report import forecast_tables, tables
from tunnelopt.report.figures import INK, PILOT
from tunnelopt.report.progress_diagram import modes_shown
from tunnelopt.report.study import ScheduleVariance, Study, tracks_of
from tunnelopt.report.voice import Voice
from tunnelopt.report.waits import NO_DAYS, arrival_day
from tunnelopt.web.chart import GREY, Chart, Json

# Plotly shows a line's hover only near one of its points.
HOVER_POINTS = 30


def plan_diagram(say: Voice, study: Study) -> Json:
    result = study.result
    chart = Chart(say, modes_shown(say, [face.mode for face in result.faces]))
    _progress(chart, study.progress)
    if study.scenarios:
        bands = face_bands(study.tunnel, study.plan, study.scenarios)
        for face, (at, early, late) in zip(result.faces, bands, strict=True):
            chart.band(say("band"), at.tolist(), early, late, chart.colours[face.mode])
    _before_the_faces(chart, study)
    hovers, tracks = _hovers(tables.faces_table(say, result)), tracks_of(study.tunnel, study.plan)
    for face, track in zip(result.faces, tracks, strict=True):
        if face.float_days < NO_DAYS:
            chart.line(say("critical"), *track[:2], INK, 6)
    for number, (face, track) in enumerate(zip(result.faces, tracks, strict=True), start=1):
        _face(chart, number, face.mode, *track[:2], hovers[number - 1])
    faces = iter(result.faces)
    for drive in drives_of(study.plan):
        meeting = [next(faces) for _ in drive]
        day = max(face.finish_day for face in meeting)
        chart.breakthrough(say("breakthrough"), meeting[0].to_m, day)
    return chart.finished(max(face.finish_day for face in result.faces), result.deadline_days)


def forecast_diagram(say: Voice, forecast: Forecast, progress: ScheduleVariance | None) -> Json:
    chart = Chart(say, modes_shown(say, [face.mode for face in forecast.faces]))
    _progress(chart, progress)
    listed = forecast_tables.tables_of(say, forecast)
    hovers = _hovers(next(table for table in listed if table.title == say("forecast_faces")))
    for number, face in enumerate(forecast.faces, start=1):
        chart.above.setdefault(face.origin_m, say.access(face.access, face.origin_m, short=True))
        if face.band:
            metres = [abs(point.at_m - face.from_m) for point in face.band]
            at = np.linspace(face.from_m, face.to_m, HOVER_POINTS)
            days = zip(*((p.p10_day, p.p50_day, p.p90_day) for p in face.band), strict=True)
            early, likely, late = (np.interp(abs(at - face.from_m), metres, one) for one in days)
            chart.band(say("forecast_band"), at.tolist(), early, late, chart.colours[face.mode])
            _face(chart, number, face.mode, at.tolist(), likely.tolist(), hovers[number - 1])
    for one in forecast.breakthroughs:
        name, place, day = say("breakthrough_range"), one.at_m, one.day
        chart.line(name, [place.p10, place.p90], [day.p50] * 2, INK, 1)
        chart.line(name, [place.p50] * 2, [day.p10, day.p90], INK, 1)
        chart.breakthrough(say("breakthrough_p50"), place.p50, day.p50)
    last_day = forecast.duration_days.p50 - say.tunnel.finishing_days
    return chart.finished(last_day, forecast.deadline_days)


def _hovers(faces: tables.Table) -> list[list[str]]:
    return [
        [f"{name}: {cell}" for name, cell in zip(faces.header, row, strict=True) if cell != ""]
        for row in faces.rows
    ]


def _face(
    chart: Chart,
    number: int,
    mode: str,
    at_m: Sequence[float],
    days: Sequence[float],
    hover: list[str],
) -> None:
    dense = np.union1d(days, np.linspace(days[0], days[-1], HOVER_POINTS))
    chart.line(mode, np.interp(dense, days, at_m), dense, chart.colours[mode], 3, hover=hover)
    middle = (days[0] + days[-1]) / 2
    chart.number(number, float(np.interp(middle, days, at_m)), middle, mode, hover)


def _before_the_faces(chart: Chart, study: Study) -> None:
    """Accesses and pilots, and each crew's wait, way and set-up."""
    say, tunnel, faces = chart.say, study.tunnel, study.result.faces
    for face, (start, _, _) in zip(faces, study.plan, strict=True):
        here, access = [face.from_m] * 2, tunnel.access_at(start)
        name, ready = say.access(access.name, face.from_m, short=True), access.ready_days
        begun, key, colour = tunnel.works.status_day, "build_access", GREY
        if access.pilot is not None:
            begun = ready - tunnel.pilots[access.pilot].passage_days
            key, colour = "passage_key", PILOT
        if access.head_mode is None:
            chart.above[face.from_m] = name
            if ready > begun:
                hover = [name, f"{say('ready_day')}: {tables.days(ready)}"]
                chart.line(say(key), here, [begun, ready], colour, 5, hover=hover)
        if (arrival := arrival_day(face)) > ready + NO_DAYS:
            chart.line(say("waiting"), here, [ready, arrival], GREY, 1.5, "dot")
        if face.start_day > arrival + NO_DAYS:
            chart.line(say("setting_up"), here, [arrival, face.start_day], "#C9D3DC", 7)
        if face.crew_from is not None:
            left = faces[face.crew_from]
            way = [left.to_m, face.from_m], [left.finish_day, arrival]
            chart.line(say("crew_moves"), *way, GREY, 1)
    drives = {drive.pilot.name: drive for drive in tunnel.pilot_drives}
    for pilot in study.result.pilots:
        drive = drives[pilot.name]
        at = [pilot.from_m, *(end_m for _, end_m, _, _ in drive.legs(pilot.to_m))]
        chart.line(say("pilot"), at, map(drive.day_at, at), PILOT, 1.5, "dash", [pilot.name])


def _progress(chart: Chart, progress: ScheduleVariance | None) -> None:
    if progress is None:
        return
    say, tunnel = chart.say, chart.say.tunnel
    works = tunnel.works
    chart.shade(0, works.status_day, "#F5F3EC")
    chart.level(say("status_at", day=plain(works.status_day, 1)), works.status_day, INK, "dashdot")
    for track in progress.baseline:
        chart.line(say("baseline"), *track[:2], GREY, 1.2, "dash")
    dots = {"mode": "lines+markers", "marker": {"size": 4, "color": INK}}
    for heading in (*works.headings, *works.pilots):
        before = heading.readings[0]
        chart.line(None, [heading.from_m, before.at_m], [before.day] * 2, GREY, 1, "dot")
        for mode, group in groupby(heading.readings, tunnel.mode_read):
            readings = [before, *group]
            at, days = [one.at_m for one in readings], [one.day for one in readings]
            colour = PILOT if before.pilot else chart.colours[mode]
            hover = [say("driven"), before.pilot or say.origin(heading.from_m)]
            chart.line(say("driven"), at, days, colour, 3, "solid", hover, **dots)
            before = readings[-1]
    chart.above |= {at: say.origin(at, short=True) for at, one in tunnel.origins.items() if one}
