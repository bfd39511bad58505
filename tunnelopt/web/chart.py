"""The frame of a time-chainage diagram as Plotly's data: chainage across, time down.

Plotly reads a few HTML tags in every label, so all text goes through `as_text`.
"""

import html
from collections.abc import Iterable, Sequence
from math import floor, log10
from typing import Any

from tunnelopt.common.notation import plain
from tunnelopt.report.figures import ALERT, INK, mode_colours
from tunnelopt.report.labels import shortened
from tunnelopt.report.voice import Voice

Json = dict[str, Any]
GREY = "#8A8A8A"
GRADE_SHADES = ((237, 232, 217), (110, 70, 44))
MOST_TICKS, MOST_GRADES, LONGEST_LABEL = 600, 8, 16
# A deadline further off than this many durations would squash the plan.
FURTHEST_DEADLINE = 2.5


def as_text(*lines: object) -> str:
    return "<br>".join(html.escape(str(line), quote=False) for line in lines)


class Chart:
    def __init__(self, say: Voice, modes: Sequence[str]) -> None:
        self.say, self.colours = say, mode_colours(say.tunnel.modes, modes)
        self.above: dict[float, str] = {}
        self.latest_day = 1.0
        self._traces: list[Json] = []
        self._shapes: list[Json] = []
        self._legend: dict[str, Json] = {}

    def line(
        self,
        name: str | None,
        at_m: Iterable[float],
        days: Iterable[float],
        colour: str,
        width: float = 2,
        dash: str = "solid",
        hover: Sequence[object] = (),
        **more: Any,
    ) -> None:
        """Lines of one name share an entry in the legend."""
        trace = {
            "x": [round(float(at), 2) for at in at_m],
            "y": (y := [round(float(day), 2) for day in days]),
            "mode": "lines",
            "line": {"color": colour, "width": width, "dash": dash},
            "hoverinfo": "text" if hover else "skip",
            "hovertext": as_text(*hover),
        }
        if name:
            shape = "area" if "fill" in more else "mark" if more.get("mode") == "markers" else dash
            self._key(name, colour, shape, width)
        self._traces.append(trace | more)
        self.latest_day = max(self.latest_day, *y)

    def _key(self, name: str, colour: str, shape: str, width: float = 0) -> None:
        """The legend is the page's own, so that two diagrams side by side keep one scale."""
        key = {"name": shortened(name, 40), "colour": colour, "shape": shape, "width": width}
        self._legend.setdefault(name, key)

    def band(self, name: str, at_m: Sequence[float], early: Any, late: Any, colour: str) -> None:
        outline = [*at_m, *at_m[::-1]], [*early, *late[::-1]]
        self.line(name, *outline, colour, 0, fill="toself", fillcolor=colour, opacity=0.2)

    def number(self, number: int, at_m: float, day: float, mode: str, hover: Sequence[str]) -> None:
        colour = self.colours[mode]
        ring = {"size": 17, "color": "white", "line": {"color": colour, "width": 1.5}}
        label: Json = {"text": [str(number)], "textfont": {"size": 10}, "marker": ring}
        self.line(None, [at_m], [day], colour, hover=hover, mode="markers+text", **label)

    def breakthrough(self, name: str, at_m: float, day: float) -> None:
        say = self.say
        mark = {"symbol": "diamond", "size": 8, "color": "white", "line": {"width": 1.5}}
        hover = [name, say.rough_place(at_m), say.dated(day, say("on_day", day=f"{day:,.0f}"))]
        self.line(name, [at_m], [day], INK, hover=hover, mode="markers", marker=mark)

    def level(self, name: str, day: float, colour: str, dash: str) -> None:
        at, latest = self.say.tunnel.chainages, self.latest_day
        self.line(name, [at[0], at[-1]], [day, day], colour, 1.3, dash)
        if day > FURTHEST_DEADLINE * latest:
            self.latest_day = latest

    def shade(self, first_day: float, last_day: float, colour: str) -> None:
        across = {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "layer": "below"}
        paint = {"fillcolor": colour, "line": {"width": 0}}
        self._shapes.append({"y0": first_day, "y1": last_day, **across, **paint})
        self.latest_day = max(self.latest_day, last_day)

    def finished(self, last_day: float, deadline: float | None) -> Json:
        say, tunnel = self.say, self.say.tunnel
        self.shade(last_day, last_day + tunnel.finishing_days, "#E6EBEF")
        if deadline:
            self.level(say("deadline_at", day=plain(deadline, 1)), deadline, ALERT, "dash")
        return {
            "traces": [*self._traces, *self._ground()],
            "legend": list(self._legend.values()),
            "shapes": self._shapes,
            "accesses": [
                [at, as_text(shortened(name, LONGEST_LABEL))] for at, name in self.above.items()
            ],
            "ends": [tunnel.chainages[0], tunnel.chainages[-1]],
            "latest_day": self.latest_day,
            "ticks": self._ticks(),
        }

    def _ground(self) -> list[Json]:
        say, ground = self.say, self.say.tunnel.ground
        grades = sorted({row.grade for row in ground})
        shades = {grade: _shade(at / max(1, len(grades) - 1)) for at, grade in enumerate(grades)}
        for grade in grades[:MOST_GRADES]:
            self._key(f"{say('grade')} {grade}", shades[grade], "ground")
        strip = {
            "type": "bar",
            "yaxis": "y2",
            "x": [(row.from_m + row.to_m) / 2 for row in ground],
            "y": [1] * len(ground),
            "width": [row.to_m - row.from_m for row in ground],
            "marker": {"color": [shades[row.grade] for row in ground], "line": {"width": 0}},
            "hoverinfo": "text",
            "hovertext": [
                as_text(f"{say('grade')} {r.grade}", f"{say.place(r.from_m)} – {say.place(r.to_m)}")
                for r in ground
            ],
        }
        return [strip]

    def _ticks(self) -> list[Json]:
        """Ever finer sets, in the project's own notation. The page takes one to suit its zoom."""
        notation, at = self.say.tunnel.notation, self.say.tunnel.chainages
        length = at[-1] - at[0]
        powers = (10.0 ** (floor(log10(length)) - down) for down in range(4))
        steps = [
            n * power for power in powers for n in (5, 2, 1) if length < MOST_TICKS * n * power
        ]
        places = {step: notation.ticks(at[0], at[-1], step) for step in steps}
        return [
            {"step": step, "at": ticks, "text": [as_text(notation.format(x)) for x in ticks]}
            for step, ticks in places.items()
        ]


def _shade(share: float) -> str:
    return f"rgb{tuple(round(a + share * (b - a)) for a, b in zip(*GRADE_SHADES, strict=True))}"
