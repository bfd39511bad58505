"""A sheet of paper as plain data: strokes, fills and text in layers, in mm from its top left."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import atan2, cos, sin, tau
from typing import Literal

from tunnelopt.report.fonts import width_in_ems
from tunnelopt.report.scene import Style
from tunnelopt.report.styles import INK, WHITE

Point = tuple[float, float]
Align = Literal["left", "center", "right"]
POINT_MM = 25.4 / 72
DASHES = {"solid": (), "dash": (1.8, 0.8), "dot": (0.45, 0.6), "dashdot": (2.2, 0.6, 0.4, 0.6)}
"""Millimetres on and off."""
MOST_DOTS = 40


@dataclass(frozen=True)
class Stroke:
    layer: str
    points: Sequence[Point]
    style: Style
    closed: bool = False


@dataclass(frozen=True)
class Fill:
    layer: str
    points: Sequence[Point]
    style: Style


@dataclass(frozen=True)
class Lettering:
    layer: str
    at: Point
    """On the baseline."""
    text: str
    size: float
    """In points."""
    align: Align
    colour: str
    upright: bool
    """Whether it reads from the bottom up."""


def text_width(text: str, size: float) -> float:
    """The millimetres that `text` takes at `size` points."""
    return width_in_ems(text) * size * POINT_MM


def fitted(text: str, size: float, room: float) -> str:
    """`text`, cut short if at `size` points it is wider than `room` millimetres."""
    if text_width(text, size) <= room:
        return text
    kept = text[: int(room / (0.2 * size * POINT_MM))]
    while len(kept) > 1 and text_width(kept + "…", size) > room:
        kept = kept[:-1]
    return kept + "…"


def corners(left: float, top: float, right: float, bottom: float) -> list[Point]:
    return [(left, top), (right, top), (right, bottom), (left, bottom)]


@dataclass
class Drawing:
    title: str
    width: float
    height: float
    items: list[Stroke | Fill | Lettering] = field(default_factory=list)
    """From the back to the front."""

    def fill(self, layer: str, points: Sequence[Point], style: Style) -> None:
        self.items.append(Fill(layer, points, style))

    def outline(self, layer: str, points: Sequence[Point], style: Style) -> None:
        self.items.append(Stroke(layer, points, style, closed=True))

    def line(self, layer: str, points: Sequence[Point], style: Style) -> None:
        """With the markers of its style."""
        if len(points) > 1:
            self.items.append(Stroke(layer, points, style))
        if style.marker in ("arrow", "whisker"):
            (x0, y0), (x1, y1) = points[-2:]
            angle = atan2(y1 - y0, x1 - x0)
            if style.marker == "arrow":
                self.fill(layer, _turned([(0, 0), (-2, 0.6), (-2, -0.6)], points[-1], angle), style)
            else:
                for end in (points[0], points[-1]):
                    bar = _turned([(0, -0.9), (0, 0.9)], end, angle)
                    self.items.append(Stroke(layer, bar, style))
        elif style.marker:
            for point in points[:: 1 + len(points) // MOST_DOTS]:
                self.mark(layer, point, style)

    def mark(self, layer: str, at: Point, style: Style) -> None:
        radius, sides, turn = {
            "dot": (0.42, 10, 0.0),
            "diamond": (1.25, 4, 0.0),
            "square": (1.2, 4, tau / 8),
            "triangle": (1.7, 3, tau / 4),
            "ring": (2.1, 24, 0.0),
        }[style.marker]
        angles = [turn + tau * side / sides for side in range(sides)]
        points = [(at[0] + radius * cos(a), at[1] + radius * sin(a)) for a in angles]
        if style.marker in ("diamond", "ring"):
            self.fill(layer, points, Style(WHITE))
            self.outline(layer, points, Style(style.colour))
        else:
            self.fill(layer, points, Style(INK if style.marker == "dot" else style.colour))

    def text(
        self,
        layer: str,
        at: Point,
        text: str,
        size: float,
        align: Align = "center",
        colour: str = INK,
        *,
        upright: bool = False,
    ) -> None:
        """One line, whose capitals are centred on `at` in height."""
        drop = 0.36 * size * POINT_MM
        baseline = (at[0] + drop, at[1]) if upright else (at[0], at[1] + drop)
        line = " ".join(text.split())
        self.items.append(Lettering(layer, baseline, line, size, align, colour, upright))


def _turned(points: Sequence[Point], origin: Point, angle: float) -> list[Point]:
    c, s = cos(angle), sin(angle)
    return [(origin[0] + c * x - s * y, origin[1] + s * x + c * y) for x, y in points]
