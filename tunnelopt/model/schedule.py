"""A plan priced in full, in the planner's terms."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from tunnelopt.common.tolerances import SAME_DAY
from tunnelopt.model.plan import Plan
from tunnelopt.model.price import Cost, cost_of
from tunnelopt.model.timing import NOBODY, Turn, float_days, turns
from tunnelopt.model.tunnel import Tunnel

Wait = Literal["access", "delivery", "not_before_day", "crew", "pilot", "adit", "face"]


@dataclass(frozen=True)
class ScheduledFace:
    from_m: float
    to_m: float
    mode: str
    access: str
    start_day: float
    finish_day: float
    float_days: float
    """How much later the face could finish without lengthening the project."""
    crew: str = ""
    free_day: float | None = None
    """When its crew arrives. The set-up lies between this and `start_day`."""
    waits_for: Wait = "access"
    """What set `free_day`."""
    crew_from: int | None = None
    """The face that its crew comes from, as an index into the faces."""
    pilot_place_from: int | None = None
    """The face whose place it takes, in a pilot or in an adit with `faces_at_once`."""
    not_before_day: float | None = None
    tube: str = ""
    done_day: float | None = None
    """When its own follow-on works end, or else its `finish_day`."""
    after_face: int | None = None
    """Of a face from a chamber: the face that digs its way there."""

    @property
    def length_m(self) -> float:
        return abs(self.to_m - self.from_m)


@dataclass(frozen=True)
class ScheduledAdit:
    name: str
    kind: str
    at_m: float
    ready_days: float
    cost: float
    faces: int
    tubes: tuple[str, ...] = ()
    """Those that it serves. `ready_days` is for the first of them."""
    start_day: float = 0.0
    """When building it begins."""


@dataclass(frozen=True)
class ScheduledPilot:
    name: str
    from_m: float
    to_m: float
    finish_day: float
    cost: float
    """With its passages."""
    passages: tuple[float, ...]
    """The chainages of those in use."""
    start_day: float = 0.0
    tube: str = ""
    via: str = ""


@dataclass(frozen=True)
class ScheduledWork:
    """A follow-on work on one face's ground or, after all, on the whole tunnel."""

    name: str
    starts: str
    face: int | None
    """An index into the faces. None after all."""
    tube: str
    from_m: float
    to_m: float
    start_day: float
    finish_day: float
    cost: float


@dataclass(frozen=True)
class Schedule:
    duration_days: float
    cost: Cost
    faces: tuple[ScheduledFace, ...]
    adits: tuple[ScheduledAdit, ...]
    pilots: tuple[ScheduledPilot, ...] = ()
    follow_on: tuple[ScheduledWork, ...] = ()
    """In the table's order, and face by face within a row."""


def schedule(tunnel: Tunnel, plan: Plan) -> Schedule:
    """Price a plan whose faces all start at an access."""
    taken, drives = turns(tunnel, plan), tunnel.drives
    duration = max(turn[3] for turn in taken) + tunnel.finishing_days
    work = [drives.work_days(face) for face in plan]
    material = sum(drives.material_cost(face) for face in plan)
    served = Counter(face[0] for face in plan)
    adits = tuple(
        ScheduledAdit(a.name, a.kind, tunnel.chainages[start], a.ready_days, a.cost, faces)
        for start, faces in served.items()
        if (a := tunnel.access_at(start)).is_adit and a.pilot is None and a.head_mode is None
    )
    cost = cost_of(tunnel, plan, work, material, duration)
    return Schedule(
        duration, cost, _faces(tunnel, plan, taken), adits, tuple(_pilots(tunnel, plan))
    )


def _faces(tunnel: Tunnel, plan: Plan, taken: list[Turn]) -> tuple[ScheduledFace, ...]:
    at, floats = tunnel.chainages, float_days(tunnel, plan, taken)
    faces: dict[int, ScheduledFace] = {}
    hired: Counter[int] = Counter()
    for index, free_day, start_day, finish_day, crew_from, place_from in taken:
        start, stop, mode = plan[index]
        rules, access = tunnel.mode_rules[mode], tunnel.access_at(start)
        held = tunnel.held_until.get((start, stop > start))
        days: dict[Wait, float | None] = {
            "access": access.ready_days,
            "delivery": tunnel.drives.starts(start)[mode].free_day,
            "not_before_day": held,
            "crew": None if crew_from == NOBODY else faces[crew_from].finish_day + rules.move_days,
            "pilot": None if place_from == NOBODY else faces[place_from].finish_day,
        }
        hired[mode] += crew_from == NOBODY
        faces[index] = ScheduledFace(
            at[start],
            at[stop],
            rules.name,
            access.name,
            start_day,
            finish_day,
            floats[index],
            f"{rules.name} {hired[mode]}" if crew_from == NOBODY else faces[crew_from].crew,
            free_day,
            next(w for w, day in days.items() if day is not None and day >= free_day - SAME_DAY),
            None if crew_from == NOBODY else crew_from,
            None if place_from == NOBODY else place_from,
            held,
        )
    return tuple(faces[index] for index in range(len(plan)))


def _pilots(tunnel: Tunnel, plan: Plan) -> Iterator[ScheduledPilot]:
    used = {tunnel.chainages[start]: tunnel.access_at(start) for start, _, _ in plan}
    for index, drive in enumerate(tunnel.pilot_drives):
        passages = {at: a for at, a in used.items() if a.pilot == index and a.head_mode is None}
        if passages:
            ends = [drive.start_m, *filter(drive.is_ahead, passages)]
            to_m = max(ends, key=lambda at: abs(at - drive.start_m))
            cost = max(a.pilot_cost for a in passages.values())
            cost += sum(a.cost for a in passages.values())
            name, finish_day = drive.pilot.name, drive.day_at(to_m)
            yield ScheduledPilot(
                name, drive.start_m, to_m, finish_day, cost, tuple(passages), drive.start_day
            )
