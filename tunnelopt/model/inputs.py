"""The rows of a project's tables, in metres, days and one currency."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Row:
    origin: str = field(default="input", compare=False, repr=False, kw_only=True)
    """Where the row was read, for messages."""


@dataclass(frozen=True)
class Ground(Row):
    from_m: float
    to_m: float
    grade: str


@dataclass(frozen=True)
class Rate(Row):
    mode: str
    grade: str
    portal_m_per_day: float
    adit_m_per_day: float
    material_per_m: float


@dataclass(frozen=True)
class Crew(Row):
    """A mode's prices in plans of `min_faces` faces or more."""

    mode: str
    labour_per_day: float
    equipment_per_day: float
    min_faces: int = 1
    mobilisation: float = 0.0

    @property
    def per_day(self) -> float:
        return self.labour_per_day + self.equipment_per_day


@dataclass(frozen=True)
class Adit(Row):
    """One site or, with `to_m`, a zone in which every boundary is a site."""

    name: str
    from_m: float
    ready_days: float
    cost: float
    to_m: float | None = None
    kind: str = ""
    max_faces: int = 2
    rate_factor: float = 1.0


@dataclass(frozen=True)
class Portal:
    usable: bool = True
    ready_days: float = 0.0
    cost: float = 0.0


@dataclass(frozen=True)
class Spread(Row):
    """The least and greatest factor on a grade's rates."""

    grade: str
    low: float
    high: float


@dataclass(frozen=True)
class Hazard(Row):
    name: str
    at_m: float
    probability: float
    low_days: float
    likely_days: float
    high_days: float
    cost: float = 0.0
