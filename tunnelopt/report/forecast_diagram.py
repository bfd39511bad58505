"""A forecast on the time-chainage diagram: a band from each head to where it breaks through."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from tunnelopt.project.forecasts import FaceForecast, Forecast
from tunnelopt.report.figures import INK
from tunnelopt.report.labels import shortened
from tunnelopt.report.progress_diagram import draw_progress, modes_shown
from tunnelopt.report.sheet import Sheet
from tunnelopt.report.study import Progress
from tunnelopt.report.voice import Voice


def forecast_diagram(say: Voice, forecast: Forecast, progress: Progress | None) -> Figure:
    sheet = Sheet(say, len(forecast.faces), modes_shown(say, [f.mode for f in forecast.faces]))
    for mode in sheet.colours:
        sheet.mode_key(mode)
    for number, face in enumerate(forecast.faces, start=1):
        sheet.above[face.origin_m] = (
            shortened(say.access(face.access, face.origin_m, short=True)),
            say.rough_place(face.origin_m),
        )
        if face.band:
            _band(sheet, number, face)
    draw_progress(sheet, progress)
    sheet.key(say("forecast_p50"), Line2D([], [], color="#555555", lw=1.6))
    sheet.key(say("forecast_band"), Patch(color="#888888", alpha=0.3, lw=0))
    for one in forecast.breakthroughs:
        at, day = one.at_m, one.day
        sheet.breakthrough(at.p50, day.p50, say("breakthrough_p50"))
        whisker = {"color": INK, "lw": 0.9, "ms": 5, "zorder": 3.5}
        sheet.line(
            say("breakthrough_range"), [at.p10, at.p90], [day.p50] * 2, marker="|", **whisker
        )
        sheet.line(None, [at.p50] * 2, [day.p10, day.p90], marker="_", **whisker)
    sheet.finishing(forecast.duration_days.p50 - say.tunnel.finishing_days)
    sheet.latest_day = max(sheet.latest_day, forecast.duration_days.p90)
    return sheet.finished(forecast.deadline_days)


def _band(sheet: Sheet, number: int, face: FaceForecast) -> None:
    """Up to where the face stops at P50. Beyond, it would cover the face that comes to meet it."""
    metres = [abs(point.at_m - face.from_m) for point in face.band]
    length = abs(face.to_m - face.from_m)
    along = np.array([*(m for m in metres if m < length), length])
    at = face.from_m + np.copysign(along, face.to_m - face.from_m)
    days = zip(*((p.p10_day, p.p50_day, p.p90_day) for p in face.band), strict=True)
    early, likely, late = (np.interp(along, metres, one) for one in days)
    colour = sheet.colours[face.mode]
    sheet.plot.fill_between(at, early, late, color=colour, alpha=0.2, lw=0)
    sheet.line(None, at.tolist(), likely.tolist(), color=colour, lw=1.6, zorder=3)
    sheet.latest_day = max(sheet.latest_day, late[-1])
    middle = float(np.interp(length / 2, along, likely))
    sheet.number(number, (face.from_m + face.to_m) / 2, middle, face.mode)
