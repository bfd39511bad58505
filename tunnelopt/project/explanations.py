"""The answer that `explain` gives. docs/explain.md lists its fields."""

from dataclasses import dataclass, field
from typing import Any, Literal

from tunnelopt.common.document import Document
from tunnelopt.model.schedule import ScheduledFace
from tunnelopt.project.results import Result, Status

CLOSE_CALL = 0.005
"""An adit that changes the cost by less than this share is a close call."""

Verdict = Literal[
    "essential",
    "essential_on_grid",
    "worthwhile",
    "close_call",
    "within_noise",
    "not_worthwhile",
    "unusable",
    "better_otherwise",
    "begun",
    "unknown",
]
AlternativeKind = Literal["best", "fewer_adits", "other_adits", "faces_meet"]


@dataclass(frozen=True)
class Outcome:
    """`optimal` and `infeasible` are proven; `feasible` and `not_found` come from a search.

    A held plan is `feasible` or `infeasible`, and has its figures even if it is late.
    """

    status: Status
    cost: float | None = None
    duration_days: float | None = None

    @classmethod
    def of(cls, result: Result) -> "Outcome":
        """The status and the figures of `result`."""
        return cls(result.status, result.cost.total if result.cost else None, result.duration_days)

    @property
    def ok(self) -> bool:
        """Whether this is of a plan within every limit."""
        return self.status in ("optimal", "feasible")


@dataclass(frozen=True, kw_only=True)
class AditEffect:
    name: str
    used: bool
    otherwise: Outcome
    """With the adit ruled out if it is used, and required if it is not."""
    verdict: Verdict
    shortest_days: float | None = None
    """Where `otherwise` has no plan within the deadline: the shortest duration found."""


@dataclass(frozen=True, kw_only=True)
class Sensitivity:
    input: str
    """rates, rates.GRADE, delay_days.ADIT, crews.MODE, deadline_days, crew_prices or overhead."""
    change: float
    """In days or crews where the input is one, and otherwise a share: -0.1 is 10% less."""
    held: Outcome
    replanned: Outcome
    within_noise: bool = False
    """Whether the search cannot tell the cost of `replanned` from that of no change."""


@dataclass(frozen=True, kw_only=True)
class Alternative:
    name: str
    kind: AlternativeKind
    outcome: Outcome
    adits: tuple[str, ...]
    faces: tuple[ScheduledFace, ...] = field(repr=False)
    idle_days: float | None = None
    """Of `faces_meet`: the longest that a face of the base stops before its breakthrough."""
    within_noise: bool = False
    status: Status = "feasible"
    """With the next two, a copy of `outcome`, so that an alternative reads as an outcome too."""
    cost: float | None = None
    duration_days: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self.outcome).items():
            object.__setattr__(self, name, value)


@dataclass(frozen=True, kw_only=True)
class ScenarioOutcome:
    name: str
    held: Outcome
    replanned: Outcome
    within_noise: bool = False
    settings: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Explanation(Document):
    base: Outcome
    replanned: Outcome
    """The unchanged project, planned as every variant is. What is planned again is set against
    this, and what is held against `base`. They differ if the base is off the grid or not the best.
    """
    adits: tuple[AditEffect, ...] = ()
    sensitivities: tuple[Sensitivity, ...] = ()
    alternatives: tuple[Alternative, ...] = ()
    scenarios: tuple[ScenarioOutcome, ...] = ()
    proven: bool = False
    """Whether every plan that was made again is a proven optimum on the unit grid."""
    noise: float = 0.0
    """The difference in cost that the search cannot resolve. 0 where it is proven."""
    seconds: float = 0.0
    stopped: str | None = None
    notes: tuple[str, ...] = ()
    project_settings: dict[str, Any] = field(default_factory=dict, repr=False)
    result: Result = field(repr=False)
    """The base in full, as `solve` or `evaluate` gives it."""

    @property
    def ok(self) -> bool:
        """Whether there is a plan, and it is within every limit."""
        return self.base.ok
