"""What is under way on the status day, beyond what the readings and the tables say.

It comes from the plan being followed, and a result keeps it so that the next month can build on
it. Chainages are each tube's own.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class BegunAccess:
    """An adit, a chamber or a passage."""

    name: str
    tube: str
    at_m: float
    begun_day: float


@dataclass(frozen=True)
class BegunPilot:
    """A pilot with no reading. It goes on from `at_m` on `day`."""

    name: str
    at_m: float
    day: float


@dataclass(frozen=True)
class Order:
    mode: str
    ordered_day: float


@dataclass(frozen=True)
class MannedFace:
    """A crew at an access or a head, and the day that it drives on from there."""

    mode: str
    tube: str
    at_m: float
    forward: bool
    start_day: float


@dataclass(frozen=True)
class FinishedFace:
    """A head at which the plan stops."""

    tube: str
    at_m: float
    forward: bool
    finish_day: float
    crew_left: bool
    handed_over: bool
    """Whether the plan goes on from an access that stands there."""


@dataclass(frozen=True)
class UnderWay:
    accesses: tuple[BegunAccess, ...] = ()
    pilots: tuple[BegunPilot, ...] = ()
    orders: tuple[Order, ...] = ()
    manned: tuple[MannedFace, ...] = ()
    finished: tuple[FinishedFace, ...] = ()
    faces_done: int = 0
    """They still count towards the number of faces that sets the prices."""
