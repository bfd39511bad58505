"""The time-chainage diagram: chainage across, time down."""

from math import ceil

from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter, MaxNLocator

from tunnelopt.common.notation import plain
from tunnelopt.model.drives import drives_of
from tunnelopt.model.plan import Plan
from tunnelopt.model.scenarios import Scenarios
from tunnelopt.model.schedule import finish_day
from tunnelopt.model.timeline import face_band, unit_schedule
from tunnelopt.project.results import Result
from tunnelopt.report.figures import ALERT, COLOURS, INK, new_figure
from tunnelopt.report.labels import drop_collisions, label_band, shortened
from tunnelopt.report.voice import Voice

# Heights in inches, from the top down.
TITLE, ACCESSES, STRIP, PLOT, AXIS, MEETINGS, LEGEND_ROW = 0.45, 0.55, 0.22, 4.6, 0.3, 0.7, 0.22
LEGEND_COLUMNS, MOST_GRADES = 6, 18
# A deadline further off than this many durations would squash the plan.
FURTHEST_DEADLINE = 2.5


def time_chainage(say: Voice, result: Result, plan: Plan, scenarios: Scenarios | None) -> Figure:
    return _Diagram(say, result, plan).draw(scenarios)


class _Diagram:
    def __init__(self, say: Voice, result: Result, plan: Plan) -> None:
        self._say, self._result, self._plan, self._tunnel = say, result, plan, say.tunnel
        self._grades = sorted({row.grade for row in say.tunnel.ground})
        self._modes = sorted({mode for _, _, mode in plan})
        self._legend: list[tuple[Artist, str]] = []
        self._last_day = max(face.finish_day for face in result.faces)
        self._latest = self._last_day + say.tunnel.finishing_days
        entries = min(len(self._grades), MOST_GRADES) + len(self._modes) + 8
        heights = [TITLE, ACCESSES, STRIP, PLOT, AXIS, MEETINGS]
        heights.append(0.15 + LEGEND_ROW * ceil(entries / LEGEND_COLUMNS))
        width, total = min(40, max(11.0, 0.55 * len(plan))), sum(heights)
        self._figure = new_figure(width, total, arranged=False)
        left, right = 0.85 / width, (1.1 if say.config.start_date else 0.6) / width
        self._above, self._strip, self._plot, self._below = (
            self._figure.add_axes(
                (left, sum(heights[row + 1 :]) / total, 1 - left - right, heights[row] / total)
            )
            for row in (1, 2, 3, 5)
        )
        at = say.tunnel.chainages
        margin = (at[-1] - at[0]) / 100
        for axes in self._figure.axes:
            axes.set_xlim(at[0] - margin, at[-1] + margin)

    def draw(self, scenarios: Scenarios | None) -> Figure:
        self._faces()
        if scenarios:
            self._bands(scenarios)
        self._accesses()
        self._breakthroughs()
        self._time_axis()
        self._ground()
        self._face_numbers()
        figure = self._figure
        figure.suptitle(
            shortened(self._say.title, 100), size=12, y=1 - 0.12 / figure.get_figheight()
        )
        handles, labels = zip(*self._legend, strict=True)
        figure.legend(handles, labels, loc="lower center", ncols=LEGEND_COLUMNS, fontsize=8)
        return figure

    def _colour(self, mode: int) -> str:
        return COLOURS[(mode if len(self._tunnel.modes) <= 8 else self._modes.index(mode)) % 8]

    def _faces(self) -> None:
        units = unit_schedule(self._tunnel, self._plan)
        for index, face in enumerate(self._result.faces):
            own = [unit for unit in units if unit.face == index]
            x = [face.from_m, *(unit.to_m for unit in own)]
            y = [face.start_day, *(unit.finish_day for unit in own)]
            if face.float_days < 1e-6:
                self._plot.plot(x, y, color=INK, lw=5, solid_capstyle="round")
            self._plot.plot(x, y, color=self._colour(self._plan[index][2]), lw=2, zorder=3)
        for mode in self._modes:
            line = Line2D([], [], color=self._colour(mode), lw=2)
            self._legend.append((line, shortened(self._tunnel.modes[mode])))
        outlined = Line2D(
            [], [], color="white", lw=2, path_effects=[withStroke(linewidth=5, foreground=INK)]
        )
        self._legend.append((outlined, self._say("critical")))

    def _face_numbers(self) -> None:
        numbers = []
        for number, (start, stop, mode) in enumerate(self._plan, start=1):
            near, far = (start + stop) // 2, (start + stop + 1) // 2
            x = sum(self._tunnel.chainages[at] for at in (near, far)) / 2
            y = sum(finish_day(self._tunnel, (start, at, mode)) for at in (near, far)) / 2
            ring = {"boxstyle": "circle,pad=0.2", "fc": "white", "ec": self._colour(mode)}
            numbers.append(
                self._plot.text(
                    x, y, str(number), size=7, ha="center", va="center", bbox=ring, zorder=5
                )
            )
        drop_collisions(numbers)

    def _bands(self, scenarios: Scenarios) -> None:
        for face in self._plan:
            at, early, late = face_band(self._tunnel, face, scenarios)
            self._plot.fill_between(at, early, late, color=self._colour(face[2]), alpha=0.2, lw=0)
            self._latest = max(self._latest, late[-1])
        self._legend.append((Patch(color="#888888", alpha=0.3, lw=0), self._say("band")))
        for meeting in self._result.risk.breakthroughs if self._result.risk else ():
            ending = [face for face in self._result.faces if face.to_m == meeting.planned_m]
            day = max(face.finish_day for face in ending)
            self._plot.plot(
                [meeting.p5_m, meeting.p95_m], [day, day], "|-", color=INK, lw=1, zorder=3.5
            )
        if self._result.risk and self._result.risk.breakthroughs:
            whisker = Line2D([], [], marker="|", color=INK, lw=1)
            self._legend.append((whisker, self._say("meeting_band")))
        for hazard in self._tunnel.hazards:
            (mark,) = self._strip.plot(hazard.at_m, 0.5, "v", color=ALERT, mec="white", ms=8)
        if self._tunnel.hazards:
            self._legend.append((mark, self._say("hazard")))

    def _accesses(self) -> None:
        starts = {face.from_m: face for face in self._result.faces}
        labels = []
        for at, face in sorted(starts.items()):
            (bar,) = self._plot.plot(
                [at, at], [0, face.start_day], color=INK, lw=4, solid_capstyle="butt"
            )
            name = shortened(self._say.access(face.access, at))
            labels.append((at, (name, str(self._say.place(at)))))
        label_band(self._above, labels, above=True)
        self._legend.append((bar, self._say("build_access")))

    def _breakthroughs(self) -> None:
        tunnel, say, labels = self._tunnel, self._say, []
        for drive in drives_of(self._plan):
            at = tunnel.chainages[drive[0][1]]
            day = max(finish_day(tunnel, face) for face in drive)
            (mark,) = self._plot.plot(at, day, "D", color=INK, mfc="white", ms=5, zorder=4)
            self._plot.plot([at, at], [day, 10 * self._latest], ":", color="#AAAAAA", lw=0.7)
            lines = [str(say.place(at)), say("on_day", day=f"{day:,.0f}"), str(say.date(day) or "")]
            labels.append((at, lines))
        label_band(self._below, sorted(labels), above=False)
        self._legend.append((mark, say("breakthrough")))

    def _time_axis(self) -> None:
        plot, say, deadline = self._plot, self._say, self._result.deadline_days
        if finishing := self._tunnel.finishing_days:
            span = plot.axhspan(
                self._last_day, self._last_day + finishing, color="#DDE3E8", zorder=0
            )
            self._legend.append((span, say("finishing")))
        if deadline:
            line = plot.axhline(deadline, color=ALERT, ls="--", lw=1.2)
            self._legend.append((line, say("deadline_at", day=plain(deadline, 1))))
            if deadline < FURTHEST_DEADLINE * self._latest:
                self._latest = max(self._latest, deadline)
        plot.set_ylim(self._latest * 1.05, 0)
        plot.set_ylabel(say("day"))
        plot.xaxis.set_major_locator(MaxNLocator(9, steps=[1, 2, 2.5, 5, 10]))
        place = self._tunnel.notation.format
        plot.xaxis.set_major_formatter(FuncFormatter(lambda at, _: place(at) if at >= 0 else ""))
        plot.tick_params(labelsize=8)
        if say.config.start_date:
            dates = plot.secondary_yaxis("right")
            dates.yaxis.set_major_formatter(FuncFormatter(lambda day, _: str(say.date(day) or "")))
            dates.tick_params(labelsize=8)

    def _ground(self) -> None:
        self._strip.set_axis_off()
        self._strip.set_ylim(0, 1)
        for index, grade in enumerate(self._grades):
            colour = colormaps["copper_r"](0.85 * index / max(1, len(self._grades) - 1))
            colour = (0.93, 0.91, 0.85, 1.0) if index == 0 else colour
            rows = [(r.from_m, r.to_m - r.from_m) for r in self._tunnel.ground if r.grade == grade]
            self._strip.broken_barh(rows, (0.1, 0.9), facecolors=colour, lw=0)
            if index < MOST_GRADES:
                label = f"{self._say('grade')} {shortened(grade, 12)}"
                self._legend.append((Patch(color=colour), label))
