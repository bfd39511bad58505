"""Each crew's days: a row for a crew, and a bar for each face that it drives."""

from collections.abc import Sequence

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from tunnelopt.common.notation import plain
from tunnelopt.messages import _
from tunnelopt.model.schedule import ScheduledFace
from tunnelopt.report.charts import date_ticks
from tunnelopt.report.figures import new_figure
from tunnelopt.report.formatting import Formatter
from tunnelopt.report.labels import shortened
from tunnelopt.report.styles import ALERT, DARK_GREY, INK, mode_colours
from tunnelopt.report.waits import NO_DAYS, arrival_day, is_critical

WIDTH, ROW, LEFT, BELOW, ABOVE = 11.0, 0.3, 1.75, 0.95, 0.1
BAR = 0.62


def crew_chart(fmt: Formatter, faces: Sequence[ScheduledFace], deadline: float | None) -> Figure:
    tunnel = fmt.tunnel
    colours = mode_colours(tunnel.modes, [face.mode for face in faces])
    by_mode = sorted(faces, key=lambda f: (tunnel.modes.index(f.mode), len(f.crew), f.crew))
    crews = list(dict.fromkeys(face.crew for face in by_mode))
    height = BELOW + ROW * len(crews) + ABOVE
    figure = new_figure(WIDTH, height, arranged=False)
    box = (LEFT / WIDTH, BELOW / height, 0.96 - LEFT / WIDTH, ROW * len(crews) / height)
    axes = figure.add_axes(box, xlabel=fmt.text(_("Day")))
    legend: dict[str, Patch | Line2D] = {_("Driving"): Patch(color="#777777")}
    for number, face in enumerate(faces, start=1):
        row, colour, arrival = crews.index(face.crew), colours[face.mode], arrival_day(face)
        edge, width = (INK, 1.8) if is_critical(face) else ("white", 0.5)
        work = face.finish_day - face.start_day
        axes.barh(row, work, BAR, face.start_day, color=colour, zorder=3, ec=edge, lw=width)
        ring = {"boxstyle": "circle,pad=0.15", "fc": "white", "lw": 0}
        middle = face.start_day + work / 2
        axes.text(middle, row, str(number), size=7, ha="center", va="center", bbox=ring, zorder=4)
        if face.start_day > arrival + NO_DAYS:
            axes.barh(row, face.start_day - arrival, BAR, arrival, color=colour, alpha=0.35)
            legend[_("Setting up")] = Patch(color="#777777", alpha=0.35)
        if face.crew_from is not None:
            left = faces[face.crew_from].finish_day
            there = left + tunnel.mode_named(face.mode).move_days
            if there > left:
                (legend[_("Moving")],) = axes.plot([left, there], [row, row], color=INK, lw=1.2)
            if arrival > there + NO_DAYS:
                (legend[_("Waiting")],) = axes.plot(
                    [there, arrival], [row, row], color=DARK_GREY, lw=1.6, ls=":"
                )
    legend[_("Sets the duration")] = Patch(fc="white", ec=INK, lw=1.8)
    first, last = tunnel.works.status_day, max(face.finish_day for face in faces)
    if deadline and deadline < 1.5 * last:
        legend[_("Deadline, day {day}", day=plain(deadline, 1))] = axes.axvline(
            deadline, color=ALERT, ls="--", lw=1.2
        )
        last = max(last, deadline)
    axes.set(xlim=(first, last + (last - first) / 50), ylim=(len(crews) - 0.5, -0.5))
    axes.set_yticks(range(len(crews)), map(_short, crews))
    axes.grid(False, axis="y")
    date_ticks(fmt, axes)
    figure.legend(
        legend.values(),
        fmt.texts(legend),
        loc="lower center",
        ncols=len(legend),
        fontsize=8,
        borderaxespad=0,
    )
    return figure


def _short(crew: str) -> str:
    mode, _space, number = crew.rpartition(" ")
    return f"{shortened(mode, 19)} {number}"
