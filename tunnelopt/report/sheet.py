"""The frame of a time-chainage diagram: chainage across, time down, and the ground above."""

from collections.abc import Sequence
from math import ceil, inf
from typing import Any

from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, MaxNLocator

from tunnelopt.common.notation import plain
from tunnelopt.report.figures import ALERT, INK, mode_colours, new_figure
from tunnelopt.report.labels import drop_collisions, label_band, shortened
from tunnelopt.report.voice import Voice

# Heights in inches, from the top down.
TITLE, ACCESSES, STRIP, PLOT, AXIS, MEETINGS, LEGEND_ROW = 0.45, 0.55, 0.22, 4.6, 0.3, 0.7, 0.22
LEGEND_COLUMNS, MOST_GRADES = 5, 18
# A deadline further off than this many durations would squash the plan.
FURTHEST_DEADLINE = 2.5


class Sheet:
    """Draw on `plot`, name what was drawn, and then call `finished`."""

    def __init__(self, say: Voice, faces: int, modes: Sequence[str]) -> None:
        self.say, self.colours = say, mode_colours(say.tunnel.modes, modes)
        self.latest_day = 0.0
        self.above: dict[float, Sequence[str]] = {}
        self.below: dict[float, Sequence[str]] = {}
        """Lines of text for a chainage."""
        self._legend: dict[str, Artist] = {}
        self._numbers: list[Text] = []
        self._figure = new_figure(min(40, max(11.0, 0.55 * faces)), PLOT, arranged=False)
        self._axes = [self._figure.add_axes((0, 0, 1, 1)) for _ in range(4)]
        self.strip, self.plot = self._axes[1:3]
        at = say.tunnel.chainages
        margin = (at[-1] - at[0]) / 100
        for axes in self._axes:
            axes.set_xlim(at[0] - margin, at[-1] + margin)

    def key(self, name: str, sample: Artist) -> None:
        self._legend.setdefault(name, sample)

    def line(
        self, name: str | None, at_m: Sequence[float], days: Sequence[float], **style: Any
    ) -> None:
        (drawn,) = self.plot.plot(at_m, days, **style)
        if name:
            self.key(name, drawn)

    def mode_key(self, mode: str) -> None:
        self.key(shortened(mode), Line2D([], [], color=self.colours[mode], lw=2))

    def number(self, number: int, at_m: float, day: float, mode: str) -> None:
        ring = {"boxstyle": "circle,pad=0.2", "fc": "white", "ec": self.colours[mode]}
        text = self.plot.text(
            at_m, day, str(number), size=7, ha="center", va="center", bbox=ring, zorder=6
        )
        self._numbers.append(text)

    def breakthrough(self, at_m: float, day: float, name: str, reached_on: float = inf) -> None:
        """`reached_on` is the day that the first of two faces gets there."""
        say = self.say
        self.line(name, [at_m], [day], marker="D", ls="", color=INK, mfc="white", ms=5, zorder=4)
        self.line(
            None,
            [at_m, at_m],
            [min(day, reached_on), 10 * day + 1e4],
            ls=":",
            color="#AAAAAA",
            lw=0.7,
        )
        when = [say("on_day", day=f"{day:,.0f}"), str(say.date(day) or "")]
        self.below[at_m] = [say.rough_place(at_m), *when]

    def finishing(self, last_day: float) -> None:
        end = last_day + self.say.tunnel.finishing_days
        self.latest_day = max(self.latest_day, end)
        if end > last_day:
            span = self.plot.axhspan(last_day, end, color="#DDE3E8", zorder=0)
            self.key(self.say("finishing"), span)

    def finished(self, deadline: float | None) -> Figure:
        self._time_axis(deadline)
        self._chainage_axis()
        self._ground()
        figure = self._figure
        self._arrange()
        label_band(self._axes[0], sorted(self.above.items()), above=True)
        label_band(self._axes[3], sorted(self.below.items()), above=False)
        drop_collisions(self._numbers)
        title = shortened(self.say.title, 100)
        figure.suptitle(title, size=12, y=1 - 0.12 / figure.get_figheight())
        samples, names = list(self._legend.values()), list(self._legend)
        figure.legend(samples, names, loc="lower center", ncols=LEGEND_COLUMNS, fontsize=8)
        return figure

    def _arrange(self) -> None:
        legend = 0.15 + LEGEND_ROW * ceil(len(self._legend) / LEGEND_COLUMNS)
        heights = [TITLE, ACCESSES, STRIP, PLOT, AXIS, MEETINGS, legend]
        width, total = self._figure.get_figwidth(), sum(heights)
        self._figure.set_figheight(total)
        left, right = 0.85 / width, (1.1 if self.say.config.start_date else 0.6) / width
        for axes, row in zip(self._axes, (1, 2, 3, 5), strict=True):
            bottom = sum(heights[row + 1 :]) / total
            axes.set_position((left, bottom, 1 - left - right, heights[row] / total))

    def _time_axis(self, deadline: float | None) -> None:
        plot, say = self.plot, self.say
        if deadline:
            line = plot.axhline(deadline, color=ALERT, ls="--", lw=1.2)
            self.key(say("deadline_at", day=plain(deadline, 1)), line)
            if deadline < FURTHEST_DEADLINE * self.latest_day:
                self.latest_day = max(self.latest_day, deadline)
        plot.set_ylim(max(self.latest_day, 1) * 1.05, 0)
        plot.set_ylabel(say("day"))
        plot.tick_params(labelsize=8)
        if say.config.start_date:
            dates = plot.secondary_yaxis("right")
            dates.yaxis.set_major_formatter(FuncFormatter(lambda day, _: str(say.date(day) or "")))
            dates.tick_params(labelsize=8)

    def _chainage_axis(self) -> None:
        notation, at = self.say.tunnel.notation, self.say.tunnel.chainages
        first, second = MaxNLocator(9, steps=[1, 2, 2.5, 5, 10]).tick_values(at[0], at[-1])[:2]
        for end, place in (("entrance", at[0]), ("exit", at[-1])):
            self.above[place] = (shortened(self.say.portal(end)), notation.format(place))
        ticks = notation.ticks(at[0], at[-1], second - first)
        self.plot.set_xticks(ticks, [notation.format(tick) for tick in ticks])
        for place in notation.break_places():
            line = self.plot.axvline(place, color="#888888", ls="-.", lw=0.8)
            self.key(self.say("chain_break"), line)

    def _ground(self) -> None:
        say, ground = self.say, self.say.tunnel.ground
        self.strip.set_axis_off()
        self.strip.set_ylim(0, 1)
        grades = sorted({row.grade for row in ground})
        for hazard in say.tunnel.hazards:
            if not say.tunnel.works.is_driven(hazard.at_m):
                (mark,) = self.strip.plot(hazard.at_m, 0.5, "v", color=ALERT, mec="white", ms=8)
                self.key(say("hazard"), mark)
        for index, grade in enumerate(grades):
            colour = colormaps["copper_r"](0.85 * index / max(1, len(grades) - 1))
            colour = (0.93, 0.91, 0.85, 1.0) if index == 0 else colour
            rows = [(r.from_m, r.to_m - r.from_m) for r in ground if r.grade == grade]
            self.strip.broken_barh(rows, (0.1, 0.9), facecolors=colour, lw=0)
            if index < MOST_GRADES:
                self.key(f"{say('grade')} {shortened(grade, 12)}", Patch(color=colour))
