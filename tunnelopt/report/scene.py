"""A time-chainage diagram as plain data, which the report, the PDF, the DXF and the page draw.

Chainage runs across, in a tube's own metres, and time runs down, in days. Text is in the reader's
language and is never markup. `dataclasses.asdict` gives JSON data.
"""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["line", "area", "mark", "label"]
Dash = Literal["solid", "dash", "dot", "dashdot"]
Marker = Literal["", "dot", "diamond", "square", "triangle", "arrow", "whisker", "ring"]

LAYERS = (
    "elapsed",
    "finishing",
    "stops",
    "uncertainty",
    "breaks",
    "baseline",
    "deadline",
    "status",
    "waits",
    "accesses",
    "pilots",
    "critical",
    "follow_on",
    "faces",
    "progress",
    "breakthroughs",
    "labels",
)
"""From the back to the front."""


@dataclass(frozen=True)
class Style:
    colour: str
    width: float = 1.0
    """In points."""
    dash: Dash = "solid"
    opacity: float = 1.0
    marker: Marker = ""
    """On a line, "arrow" is at its end, "whisker" at both ends, and any other at each point."""


@dataclass(frozen=True)
class Shape:
    """A polyline, the area inside one, a marker at a point, or `text` at a point."""

    kind: Kind
    layer: str
    at_m: tuple[float, ...]
    days: tuple[float, ...]
    style: Style
    name: str = ""
    """Its entry in the legend, if it has one."""
    face: int | None = None
    """An index into the answer's faces."""
    text: str = ""
    details: tuple[str, ...] = ()
    """Lines for a tooltip."""


@dataclass(frozen=True)
class Key:
    """An entry of the legend."""

    name: str
    kind: Kind
    layer: str
    style: Style


@dataclass(frozen=True)
class Callout:
    """Lines of text that point at a chainage."""

    at_m: float
    lines: tuple[str, ...]


@dataclass(frozen=True)
class Stratum:
    """A row of the ground table, on the strip above a panel."""

    from_m: float
    to_m: float
    colour: str
    details: tuple[str, ...]


@dataclass(frozen=True)
class Panel:
    tube: str
    """Empty for a single bore."""
    from_m: float
    to_m: float
    shapes: tuple[Shape, ...]
    """From the back to the front."""
    ground: tuple[Stratum, ...]
    hazards: tuple[Callout, ...]
    accesses: tuple[Callout, ...]
    breakthroughs: tuple[Callout, ...]


@dataclass(frozen=True)
class Ticks:
    """Round chainages about `step_m` apart, in the project's own notation."""

    step_m: float
    at_m: tuple[float, ...]
    text: tuple[str, ...]


@dataclass(frozen=True)
class Month:
    year: int
    month: int
    first_day: float
    """Negative for the month in which day 0 falls, unless that is its first."""
    end_day: float
    text: str


@dataclass(frozen=True)
class Scene:
    title: str
    panels: tuple[Panel, ...]
    """One for each tube. They share both axes."""
    from_m: float
    to_m: float
    last_day: float
    """The time axis runs from day 0 to this, and no shape goes beyond it."""
    day_label: str
    chainage_label: str
    ticks: tuple[Ticks, ...]
    """Ever finer sets, of which a drawing takes the one that suits its scale."""
    months: tuple[Month, ...]
    """Empty with no start date."""
    legend: tuple[Key, ...]
    title_block: tuple[tuple[str, str], ...]
    """(heading, value)"""
