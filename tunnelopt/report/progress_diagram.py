"""The works so far on the time-chainage diagram: what was driven, and what had been planned."""

from collections.abc import Sequence
from itertools import groupby

from matplotlib.lines import Line2D

from tunnelopt.common.notation import plain
from tunnelopt.model.progress import Heading
from tunnelopt.report.figures import INK, PILOT
from tunnelopt.report.labels import shortened
from tunnelopt.report.sheet import Sheet
from tunnelopt.report.study import Progress
from tunnelopt.report.voice import Voice

MOST_MARKS = 40


def modes_shown(say: Voice, planned: Sequence[str]) -> list[str]:
    tunnel = say.tunnel
    return [*planned, *(tunnel.mode_read(r) for one in tunnel.works.headings for r in one.readings)]


def draw_progress(sheet: Sheet, progress: Progress | None) -> None:
    if progress is None:
        return
    say, tunnel = sheet.say, sheet.say.tunnel
    works = tunnel.works
    sheet.plot.axhspan(0, works.status_day, color="#F5F3EC", zorder=0)
    line = sheet.plot.axhline(works.status_day, color=INK, ls="-.", lw=1)
    sheet.key(say("status_at", day=plain(works.status_day, 1)), line)
    sheet.latest_day = max(sheet.latest_day, works.status_day)
    for track in progress.baseline:
        sheet.line(say("baseline"), *track, color="#8A8A8A", lw=1.1, ls=(0, (3, 2)), zorder=1.8)
        sheet.latest_day = max(sheet.latest_day, track.days[-1])
    for heading in works.headings:
        _driven(sheet, heading)
    for heading in works.pilots:
        _driven(sheet, heading, PILOT)
        sheet.key(say("pilot"), Line2D([], [], color=PILOT, lw=1.5, ls=(0, (5, 1.5))))
    for at, access in tunnel.origins.items():
        if access:
            name = shortened(say.origin(at, short=True))
            sheet.above[at] = (name, say.rough_place(at))


def _driven(sheet: Sheet, heading: Heading, colour: str | None = None) -> None:
    tunnel, before = sheet.say.tunnel, heading.readings[0]
    # Neither when the face began is known, nor what it has done since its last reading.
    unread = {"color": "#8A8A8A", "lw": 0.9, "ls": ":"}
    sheet.line(None, [heading.from_m, before.at_m], [before.day] * 2, **unread)
    if heading in tunnel.open_headings and heading.readings[-1].day < tunnel.works.status_day:
        since = [heading.readings[-1].day, tunnel.works.status_day]
        sheet.line(sheet.say("unread"), [heading.head_m] * 2, since, **unread)
    every = 1 + len(heading.readings) // MOST_MARKS
    for mode, group in groupby(heading.readings, tunnel.mode_read):
        readings = [before, *group]
        at, days = [r.at_m for r in readings], [r.day for r in readings]
        marks = {"marker": "o", "ms": 2.5, "mfc": INK, "mew": 0, "markevery": every}
        sheet.line(None, at, days, color=colour or sheet.colours[mode], lw=3, zorder=3, **marks)
        before = readings[-1]
    sample = Line2D([], [], color="#999999", lw=3, marker="o", ms=2.5, mfc=INK, mew=0)
    sheet.key(sheet.say("driven"), sample)
