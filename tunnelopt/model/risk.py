"""What many scenarios say about one plan, as plain data."""

from dataclasses import dataclass
from typing import Literal

from tunnelopt.common.document import Document
from tunnelopt.model.price import Cost


@dataclass(frozen=True)
class Distribution:
    mean: float
    p50: float
    p80: float
    p95: float


@dataclass(frozen=True)
class FaceRisk:
    from_m: float
    to_m: float
    mode: str
    access: str
    critical_share: float
    """How often the face sets the duration. Two that meet set it together."""
    tube: str = ""


@dataclass(frozen=True)
class Breakthrough:
    planned_m: float
    p5_m: float
    p50_m: float
    p95_m: float
    tube: str = ""


@dataclass(frozen=True)
class Driver:
    """A grade's slowness or a hazard's delay, by its correlation with the outcome."""

    kind: Literal["grade", "hazard"]
    name: str
    duration_correlation: float
    cost_correlation: float


@dataclass(frozen=True, kw_only=True)
class Risk(Document):
    samples: int
    seed: int
    deadline_days: float | None
    on_time_probability: float | None
    standard_error: float | None
    confidence: float | None
    duration_at_confidence_days: float | None
    duration_days: Distribution
    cost: Distribution
    mean_cost: Cost
    mean_hazard_cost: float
    faces: tuple[FaceRisk, ...]
    breakthroughs: tuple[Breakthrough, ...]
    drivers: tuple[Driver, ...]
    duration_percentiles: tuple[float, ...]
    """P1 to P99."""
    notes: tuple[str, ...] = ()
