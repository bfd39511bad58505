"""The answers that `solve`, `evaluate` and `frontier` give. docs/formats.md lists their fields."""

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from tunnelopt.common.document import Document, read_json, restored
from tunnelopt.model.price import Cost
from tunnelopt.model.risk import Risk
from tunnelopt.model.schedule import ScheduledAdit, ScheduledFace, ScheduledPilot, ScheduledWork
from tunnelopt.model.under_way import UnderWay

if TYPE_CHECKING:
    from tunnelopt.project.explanations import Explanation
    from tunnelopt.project.forecasts import Forecast

Status = Literal["optimal", "feasible", "infeasible", "not_found"]


@dataclass(frozen=True)
class Improvement:
    evaluations: int
    cost: float
    duration_days: float
    seconds: float | None = field(default=None, compare=False)
    cpu_seconds: float | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Nominal:
    """A plan's figures if the ground is as its tables say and no hazard strikes."""

    duration_days: float
    cost: float


@dataclass(frozen=True)
class FaceChange:
    """A face that only the old plan has, only the new one has, or that they drive differently."""

    access: str
    from_m: float
    old_to_m: float | None
    to_m: float | None
    old_mode: str | None
    mode: str | None
    tube: str = ""


@dataclass(frozen=True)
class Replan:
    """A result set against carrying on with the plan that it started from."""

    carry_on_days: float
    carry_on_cost: float
    days_gained: float
    saving: float
    changes: tuple[FaceChange, ...]


@dataclass(frozen=True)
class Remedy:
    """A change with which `solve` gives a plan. `settings` are as `--set` takes them."""

    text: str
    settings: dict[str, Any]
    budget: float | None = None
    """A higher budget, if the change needs one."""


class _WithFigures(Document):
    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle from before `figures` lacks it, and the class holds no default for it."""
        self.__dict__.update({"figures": {}} | state)


@dataclass(frozen=True, kw_only=True)
class Result(_WithFigures):
    status: Status
    algorithm: str | None = None
    seed: int | None = None
    evaluations: int = 0
    seconds: float = 0.0
    cpu_seconds: float | None = field(default=None, compare=False)
    gap: float | None = None
    bound: float | None = None
    bound_is_optimum: bool = False
    deadline_days: float | None = None
    budget: float | None = None
    duration_days: float | None = None
    cost: Cost | None = None
    faces: tuple[ScheduledFace, ...] = ()
    adits: tuple[ScheduledAdit, ...] = ()
    pilots: tuple[ScheduledPilot, ...] = ()
    follow_on: tuple[ScheduledWork, ...] = ()
    extra_costs: dict[str, float] = field(default_factory=dict)
    broken_rules: tuple[str, ...] = ()
    reason: str | None = None
    shortest_days: float | None = None
    """With no plan: the shortest duration on the unit grid, where that is proven."""
    shortest_off_grid_days: float | None = None
    """With no plan: the shortest duration found when faces may stop at any chainage."""
    remedies: tuple[Remedy, ...] = ()
    stopped: str | None = None
    notes: tuple[str, ...] = ()
    risk: Risk | None = None
    nominal: Nominal | None = None
    grid_cost: float | None = None
    as_of_day: float | None = None
    under_way: UnderWay | None = field(default=None, repr=False)
    baseline: tuple[ScheduledFace, ...] = field(default=(), repr=False)
    replan: Replan | None = None
    nearest: "Result | None" = field(default=None, repr=False)
    history: tuple[Improvement, ...] = field(default=(), repr=False)
    figures: dict[str, float | None] = field(default_factory=dict, repr=False)
    solver: dict[str, Any] = field(default_factory=dict, repr=False)
    project_settings: dict[str, Any] = field(default_factory=dict, repr=False)

    @property
    def ok(self) -> bool:
        """Whether this holds a plan within every limit."""
        return self.status in ("optimal", "feasible")


@dataclass(frozen=True, kw_only=True)
class Frontier(_WithFigures):
    algorithm: str
    seed: int
    evaluations: int
    seconds: float
    complete: bool
    cpu_seconds: float | None = field(default=None, compare=False)
    figures: dict[str, float | None] = field(default_factory=dict, repr=False)
    hypervolume_share: float | None = None
    reason: str | None = None
    notes: tuple[str, ...] = ()
    project_settings: dict[str, Any] = field(default_factory=dict, repr=False)
    plans: tuple[Result, ...] = field(repr=False)


def load_result(path: str | PathLike[str]) -> "Result | Frontier | Forecast | Explanation":
    """Read an answer that this release or an earlier one wrote.

    Args:
        path: The answer's JSON file.

    Returns:
        A result, a frontier, a forecast or an explanation.
    """
    from tunnelopt.project.explanations import Explanation

    data = read_json(Path(path))
    if "sensitivities" in data:
        return restored(Explanation, data, str(path))
    if "breakthroughs" in data and "as_of_day" in data:
        from tunnelopt.project.forecasts import Forecast

        return restored(Forecast, data, str(path))
    if "plans" in data:
        return restored(Frontier, data, str(path))
    return restored(Result, data, str(path))
