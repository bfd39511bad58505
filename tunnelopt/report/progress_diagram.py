"""The works so far on the time-chainage diagram: what was driven, and what had been planned."""

from itertools import groupby

from tunnelopt.common.notation import plain
from tunnelopt.messages import _
from tunnelopt.model.crews import finished_at
from tunnelopt.model.progress import Heading
from tunnelopt.report.scene import Style
from tunnelopt.report.scene_builder import SceneBuilder
from tunnelopt.report.study import ScheduleVariance
from tunnelopt.report.styles import GREY, INK, PILOT, PILOT_DRIVE


def draw_progress(builder: SceneBuilder, progress: ScheduleVariance | None) -> None:
    if progress is None:
        return
    fmt, tunnel = builder.fmt, builder.fmt.tunnel
    works = tunnel.works
    builder.shade("elapsed", (0, works.status_day), Style("#F5F3EC"))
    name = _("Status, day {day}", day=plain(works.status_day, 1))
    builder.level("status", works.status_day, Style(INK, 1, "dashdot"), name)
    for at_m, days, tube in progress.baseline:
        builder.add(
            "line", "baseline", tube, at_m, days, Style(GREY, 1.1, "dash"), _("Baseline plan")
        )
    for heading in works.headings:
        _driven(builder, heading)
    for heading in works.pilots:
        _driven(builder, heading, PILOT)
        builder.key(_("Pilot tunnel"), "line", "pilots", PILOT_DRIVE)
    for line_m, access in tunnel.origins.items():
        if access:
            tube, origin_m = tunnel.locate(line_m)
            builder.access(tube, origin_m, fmt.origin(origin_m, tube, short=True))


def _driven(builder: SceneBuilder, heading: Heading, colour: str | None = None) -> None:
    tunnel, before = builder.fmt.tunnel, heading.readings[0]
    (tube, from_m), status_day = tunnel.locate(heading.from_m), tunnel.works.status_day

    def own(*line_m: float) -> list[float]:
        return [tunnel.locate(place)[1] for place in line_m]

    # Neither when the face began is known, nor what it has done since its last reading.
    unread = Style(GREY, 0.9, "dot")
    builder.add(
        "line", "progress", tube, own(heading.from_m, before.at_m), [before.day] * 2, unread
    )
    if heading in tunnel.open_headings and heading.readings[-1].day < status_day:
        since = own(heading.head_m) * 2, [heading.readings[-1].day, status_day]
        builder.add("line", "progress", tube, *since, unread, _("No reading"))
    name = _("Driven, as read")
    builder.key(name, "line", "progress", Style(GREY, 3, marker="dot"))
    details = [name, before.pilot or builder.fmt.origin(from_m, tube)]
    # A face that is through may stay on the sheet, which is no standstill.
    is_through = not before.pilot and (
        heading not in tunnel.open_headings or finished_at(heading, tunnel.under_way, tunnel.line)
    )
    drawn = [r for r in heading.readings if not is_through or r.day <= heading.arrived_day]
    for mode, group in groupby(drawn, tunnel.mode_read):
        readings = [before, *group]
        line = own(*(r.at_m for r in readings)), [r.day for r in readings]
        style = Style(colour or builder.colours[mode], 3, marker="dot")
        builder.add("line", "progress", tube, *line, style, name, details=details)
        before = readings[-1]
