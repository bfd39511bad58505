"""The rows of a project's tables, in metres, days and one currency."""

from dataclasses import dataclass, field
from typing import Literal

BARRED = 0.0
"""The rate of a mode that cannot drive a grade from that sort of access."""


@dataclass(frozen=True)
class Row:
    origin: str = field(default="input", compare=False, repr=False, kw_only=True)
    """Where the row was read, for messages."""


@dataclass(frozen=True)
class Ground(Row):
    from_m: float
    to_m: float
    grade: str
    tube: str = ""
    """Empty for every tube."""


@dataclass(frozen=True)
class Rate(Row):
    mode: str
    grade: str
    portal_m_per_day: float
    adit_m_per_day: float
    material_per_m: float


@dataclass(frozen=True)
class Crew(Row):
    """A mode's prices in plans of `min_faces` faces or more.

    The fields from `delivery_days` on belong to the mode: its rows leave them empty, or agree.
    """

    mode: str
    labour_per_day: float
    equipment_per_day: float
    min_faces: int = 1
    mobilisation: float = 0.0
    delivery_days: float | None = None
    setup_days: float | None = None
    crews: int | None = None
    move_days: float | None = None
    move_cost: float | None = None
    max_drive_m: float | None = None
    accesses: str | None = None
    """The kinds that it may start from, as "portal; lateral"."""
    ordered_day: float | None = None
    """When its `delivery_days` began, or will."""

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
    direction: Literal["both", "forward", "backward"] = "both"
    max_drive_m: float | None = None
    begun_day: float | None = None
    tube: str = ""
    """Empty for every tube."""
    not_before_day: float | None = None
    """When building it may begin."""
    faces_at_once: int | None = None
    via: str = ""
    """The word "tunnel" for a chamber, reached through ground that another face has dug."""

    @property
    def is_chamber(self) -> bool:
        return self.via == "tunnel"


@dataclass(frozen=True)
class Portal:
    usable: bool = True
    ready_days: float = 0.0
    cost: float = 0.0
    max_drive_m: float | None = None
    not_before_day: float | None = None


@dataclass(frozen=True)
class Pilot(Row):
    """A small tunnel beside the main one. It drives from `from_m` towards `to_m`."""

    name: str
    from_m: float
    to_m: float
    ready_days: float
    cost: float
    passage_every_m: float
    passage_days: float
    passage_cost: float
    max_faces: int = 1
    faces_at_once: int | None = None
    rate_factor: float = 1.0
    max_drive_m: float | None = None
    tube: str = ""
    """Empty for the first tube."""
    via: str = ""
    """The name of the adit that it starts from."""
    begun_day: float | None = None


@dataclass(frozen=True)
class PilotRate(Row):
    grade: str
    m_per_day: float
    cost_per_m: float


@dataclass(frozen=True)
class Advance(Row):
    """One reading of progress: where the face that started at `from_m` stood on `day`."""

    day: float
    from_m: float
    at_m: float
    mode: str = ""
    pilot: str = ""
    """The pilot's name, in place of a mode, if this is a reading of the pilot itself."""
    tube: str = ""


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
    tube: str = ""
    """Empty for every tube."""


@dataclass(frozen=True)
class CalendarPeriod(Row):
    """Whole days, both ends included, on which work goes at `factor` of its rate."""

    from_day: float
    to_day: float
    factor: float = 0.0
    yearly: bool = False
    access: tuple[str, ...] = ()
    """The names of portals, adits and pilots. Empty for all."""
    name: str = ""


@dataclass(frozen=True)
class FollowOn(Row):
    """A work that follows the row above it, or the excavation."""

    name: str
    starts: Literal["behind_face", "after_face", "after_all"]
    m_per_day: float | None = None
    days: float = 0.0
    lag_days: float = 0.0
    cost_per_m: float = 0.0
