"""All that the report is handed about one plan."""

from dataclasses import dataclass
from typing import NamedTuple

from tunnelopt.model.plan import Plan
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.model.uncertainty.scenarios import Scenarios
from tunnelopt.project.explanations import Explanation
from tunnelopt.project.results import Result


class Track(NamedTuple):
    """A face's way: chainages in the order driven, and the day at each."""

    at_m: list[float]
    days: list[float]
    tube: str = ""


@dataclass(frozen=True)
class FaceVariance:
    """A driven face at its last reading, set against the baseline or else the planned rates."""

    from_m: float
    head_m: float
    forward: bool
    mode: str
    is_open: bool
    day: float
    ahead_m: float
    ahead_days: float
    m_per_day: float | None
    """Of late."""
    share_of_planned_rate: float | None
    tube: str = ""


@dataclass(frozen=True)
class ScheduleVariance:
    faces: list[FaceVariance]
    baseline: list[Track]
    """The plan of the whole tunnel as it stood on day 0, if one was given."""


@dataclass(frozen=True)
class Study:
    result: Result
    tunnel: Tunnel
    """The project's tunnel, cut at the plan's own chainages too."""
    plan: Plan
    curve: list[tuple[float, float]]
    """The proven frontier as (duration, cost), or empty."""
    scenarios: Scenarios | None
    """A sample to draw, if anything is uncertain."""
    progress: ScheduleVariance | None = None
    is_nearest_miss: bool = False
    explanation: Explanation | None = None
