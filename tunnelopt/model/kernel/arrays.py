"""The records and tables that the kernel works on. `model/tabulation.py` fills them."""

from dataclasses import dataclass
from typing import Any, NamedTuple

NONE = -1
"""In place of an index."""
ANY_NUMBER = 10**9
"""The size of a pool with no limit."""


@dataclass(slots=True)
class StartRow:
    """One way to start a face: from a boundary, in a mode, in a direction."""

    max_faces: int = 0
    """0 where there is no access."""
    limit: int = 0
    """The furthest boundary that it may reach. Its own, if it cannot drive."""
    limit_m: float = 0.0
    days: int = 0
    """Where its running days begin in `Arrays.running`."""
    rate_factor: float = 1.0
    free_day: float = 0.0
    """When its access is ready, its mode delivered and any hold over."""
    earliest_day: float = 0.0
    """Its start day, if it waits for no other face."""
    goes_on: bool = False
    """Whether a crew of its mode is there already."""
    clock: int = NONE
    cost: float = 0.0
    counted: int = 0
    shared: bool = False
    """Whether `item`, `pilot` or `via` is set: something that other boundaries may pay for too."""
    item: int = NONE
    pilot: int = NONE
    pilot_cost: float = 0.0
    via: int = NONE
    via_cost: float = 0.0
    via_counted: int = 0
    uses: int = 0
    """A bit for each required adit that it uses."""
    pool: int = NONE
    """The places that it shares in a pilot or an adit, and their number."""
    places: int = 0
    in_chamber: bool = False
    chamber_days: float = 0.0
    delay_days: float = 0.0
    driven_m: float = 0.0
    gang_day: float = -1e18
    """Of a head: the working day on which the slowest gang behind it gets there, lags aside."""


@dataclass(slots=True)
class ModeRow:
    new_crews: int
    """Those not yet used."""
    setup_days: float
    move_days: float
    move_cost: float


@dataclass(slots=True)
class PriceRow:
    per_day: float
    mobilisation: float
    material: int
    """Where the mode's running cost of material begins in `Arrays.running`."""


@dataclass(slots=True)
class CrewRow:
    """A crew of a limited mode whose place on the status day is known."""

    mode: int
    start: int
    """The start at which it stands, or NONE."""
    since_day: float


@dataclass(slots=True)
class JobRow:
    modes: int
    units: int
    adits_left: int
    required: int
    """A bit for each adit that must be used."""
    most_priced: int
    """Plans with more faces than this pay the prices of this many."""
    timed: bool
    """Whether days need more than a sum for each face: waits, a calendar or follow-on works."""
    clock: int
    """Of the works that follow everything."""
    gang_days_per_m: float
    """Of the slowest work behind the face."""
    face_days: float
    face_days_per_m: float
    """With `face_days`: the lags of all works on a face's ground, and the works after it."""
    final_days: float
    """The works after all, in working days."""
    finishing_days: float
    least_done_day: float
    """When the follow-on works end on ground that is driven."""
    status_day: float
    indirect_cost_per_day: float
    follow_on_cost: float


class Arrays(NamedTuple):
    """A tunnel. Each table is a list, a mapping filled on demand, or an array."""

    job: Any
    """One `JobRow`."""
    starts: Any
    """A `StartRow` for each `start_number`."""
    modes: Any
    prices: Any
    """A `PriceRow` at faces * modes + mode."""
    crews: Any
    """`CrewRow`s, those that have been free the longest first."""
    running: Any
    """Running sums by boundary, end to end: chainages, metres left to drive, days, material."""
    calendar: Any
    """[clock, line, knot], where the lines are days, working days, and factors."""


@dataclass(slots=True)
class TurnRow:
    """One face of the plan in hand. After the faces come the crews that are idle on site."""

    start: int = 0
    mode: int = 0
    pool: int = NONE
    work: float = 0.0
    rank: int = 0
    ready_day: float = 0.0
    free_day: float = 0.0
    start_day: float = 0.0
    finish_day: float = 0.0
    done_day: float = 0.0
    goes_on: bool = False
    keeps_crew: bool = False
    has_crew: bool = False
    has_place: bool = False
    crew_from: int = NONE
    place_from: int = NONE
    after_face: int = NONE


@dataclass(slots=True)
class PoolRow:
    unused: int = 0
    free_day: float = 0.0


@dataclass(slots=True)
class ItemRow:
    plan: int = 0
    """The last plan that used it, by `Workspace.priced`."""
    paid: float = 0.0


class Workspace(NamedTuple):
    """What the kernel writes to. It serves one plan at a time."""

    turns: Any
    order: Any
    """The faces' indices in the order that they are manned."""
    pools: Any
    """Each mode's crews, then the places in pilots and adits."""
    items: Any
    priced: Any
    """One number: the plans priced so far."""


def start_number(job: JobRow, start: int, stop: int, mode: int) -> int:
    return (start * job.modes + mode) * 2 + (stop > start)
