"""The answer that `forecast` gives. docs/forecast.md lists its fields."""

from dataclasses import dataclass, field
from typing import Any

from tunnelopt.common.document import Document
from tunnelopt.model.schedule import ScheduledFace


@dataclass(frozen=True)
class Range:
    p10: float
    p50: float
    p90: float


@dataclass(frozen=True)
class Duration:
    mean: float
    p10: float
    p50: float
    p80: float
    p90: float


@dataclass(frozen=True)
class BandPoint:
    """When a face gets to a chainage, if it has met no other by then."""

    at_m: float
    p10_day: float
    p50_day: float
    p90_day: float


@dataclass(frozen=True, kw_only=True)
class FaceForecast:
    access: str
    mode: str
    from_m: float
    """Its head, or its access if it has not begun."""
    to_m: float
    """Where it stops, at P50."""
    origin_m: float
    """The access that it came from."""
    driven_m: float
    readings: int
    last_read_day: float | None
    standing_days: float
    """How long its last readings show it to have stood still."""
    pace_so_far: float | None
    """As a share of the planned rates, with its stoppages and first weeks."""
    m_per_day_so_far: float | None
    pace: float
    """What it is expected to keep up, as a share of the planned rates. `learn` uses this."""
    pace_range: Range
    """The same share over the rest of its drive, by scenario."""
    m_per_day: float
    """At `pace`, from `from_m` to `to_m`."""
    planned_m_per_day: float
    days_ahead: float | None
    """At its last reading, against the baseline or else the planned rates. Behind is negative."""
    metres_ahead: float | None
    start_day: Range
    finish_day: Range
    critical_share: float
    band: tuple[BandPoint, ...] = field(repr=False)
    tube: str = ""


@dataclass(frozen=True)
class BreakthroughForecast:
    """Of two faces that meet, or of one that gets to the end of its ground."""

    faces: tuple[int, ...]
    """Indices into the forecast's faces."""
    at_m: Range
    day: Range
    tube: str = ""


@dataclass(frozen=True)
class Stoppage:
    """A long one that the readings show."""

    access: str
    at_m: float
    from_day: float
    to_day: float
    lost_days: float
    tube: str = ""


@dataclass(frozen=True, kw_only=True)
class Forecast(Document):
    as_of_day: float
    deadline_days: float | None
    on_time_probability: float | None
    duration_days: Duration
    """From day 0 to the opening day, with follow-on works and `finishing_days`."""
    excavation_days: Range | None = None
    """From day 0 to the last breakthrough. None in a file from an earlier release."""
    cost_to_complete: Range | None = None
    """From the status day on. None in a file from an earlier release."""
    faces: tuple[FaceForecast, ...]
    breakthroughs: tuple[BreakthroughForecast, ...]
    stoppages: tuple[Stoppage, ...] = ()
    samples: int
    seed: int
    duration_percentiles: tuple[float, ...] = field(repr=False)
    """P1 to P99."""
    baseline: tuple[ScheduledFace, ...] = field(default=(), repr=False)
    notes: tuple[str, ...] = ()
    project_settings: dict[str, Any] = field(default_factory=dict, repr=False)
