"""A plan priced in full, in the planner's terms."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from tunnelopt.common.tolerances import SAME_DAY
from tunnelopt.model.paths import follow_on_paths
from tunnelopt.model.plan import Plan
from tunnelopt.model.price import Cost, accesses_paid, cost_of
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
    """A follow-on work on one face's ground or, after all, on a whole tube."""

    name: str
    starts: str
    face: int | None
    """An index into the faces. None after all, and on ground driven by the status day."""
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
    duration = float(tunnel.duration_after(max(turn.done_day for turn in taken)))
    work = [drives.work_days(face) for face in plan]
    material = sum(drives.material_cost(face) for face in plan)
    return Schedule(
        duration,
        cost_of(tunnel, plan, work, material, duration, taken),
        _faces(tunnel, plan, taken),
        tuple(_adits(tunnel, plan, sorted(taken))),
        tuple(_pilots(tunnel, plan)),
        tuple(
            ScheduledWork(
                one.work.name,
                one.work.starts,
                one.face,
                one.path.tube,
                one.path.at_m[0],
                one.path.at_m[-1],
                one.path.days[0],
                one.path.days[-1],
                one.cost,
            )
            for one in follow_on_paths(tunnel, plan, taken)
        ),
    )


def _faces(tunnel: Tunnel, plan: Plan, taken: list[Turn]) -> tuple[ScheduledFace, ...]:
    floats, faces = float_days(tunnel, plan, taken), dict[int, ScheduledFace]()
    hired: Counter[int] = Counter()
    for turn in taken:
        start, stop, mode = plan[turn.face]
        rules, access = tunnel.mode_rules[mode], tunnel.access_at(start)
        held = tunnel.held_until.get((start, stop > start))
        crew_from, place_from, after_face = (None if f == NOBODY else f for f in turn[4:7])
        days: dict[Wait, float | None] = {
            "face": None if after_face is None else _built(tunnel, plan, turn, taken)[1],
            "access": access.ready_days,
            "delivery": None if turn.goes_on else rules.delivery_day,
            "not_before_day": held,
            "crew": None if turn.moved_on is None else turn.moved_on + rules.move_days,
            "adit" if access.pilot is None else "pilot": (
                None if place_from is None else faces[place_from].finish_day
            ),
        }
        causes = (
            w for w, day in days.items() if day is not None and day >= turn.free_day - SAME_DAY
        )
        hired[mode] += crew_from is None
        tube, from_m = tunnel.locate(tunnel.chainages[start])
        faces[turn.face] = ScheduledFace(
            from_m,
            tunnel.locate(tunnel.chainages[stop])[1],
            rules.name,
            access.name,
            turn.start_day,
            turn.finish_day,
            floats[turn.face],
            f"{rules.name} {hired[mode]}" if crew_from is None else faces[crew_from].crew,
            turn.free_day,
            next(causes, "access"),
            crew_from,
            place_from,
            held,
            tube,
            turn.done_day,
            after_face,
        )
    return tuple(faces[index] for index in range(len(plan)))


def _built(tunnel: Tunnel, plan: Plan, turn: Turn, taken: list[Turn]) -> tuple[float, float]:
    """When the chamber of a face is begun, and ready."""
    access, clock = tunnel.access_at(plan[turn.face][0]), tunnel.drives.clock(plan[turn.face][0])
    begins = max(access.begins_day, *(t.finish_day for t in taken if t.face == turn.after_face))
    return begins, clock.after(begins, access.chamber_days) + access.delay_days


def _adits(tunnel: Tunnel, plan: Plan, taken: list[Turn]) -> Iterator[ScheduledAdit]:
    served: dict[object, list[Turn]] = {}
    for (start, _stop, _mode), turn in zip(plan, taken, strict=True):
        if tunnel.access_at(start).head_mode is None:
            served.setdefault(tunnel.shared_site(start) or start, []).append(turn)
    for key, access in accesses_paid(tunnel, plan).items():
        if access.row is None:
            continue
        own, days = served.get(key, []), (access.begins_day, access.ready_days)
        places = [tunnel.locate(tunnel.chainages[plan[turn.face][0]]) for turn in own]
        if own and own[0].after_face != NOBODY:
            days = _built(tunnel, plan, own[0], taken)
        yield ScheduledAdit(
            access.name,
            access.kind,
            places[0][1] if isinstance(key, int) or places else key.at_m,
            days[1],
            access.cost,
            len(own),
            tuple(dict.fromkeys(tube for tube, _at in places if tube)),
            days[0],
        )


def _pilots(tunnel: Tunnel, plan: Plan) -> Iterator[ScheduledPilot]:
    used = {tunnel.chainages[start]: tunnel.access_at(start) for start, _, _ in plan}
    for index, drive in enumerate(tunnel.pilot_drives):
        passages = {at: a for at, a in used.items() if a.pilot == index and a.head_mode is None}
        if passages:
            ends = [drive.start_m, *filter(drive.is_ahead, passages)]
            to_m = max(ends, key=lambda at: abs(at - drive.start_m))
            tube, from_m = tunnel.locate(drive.start_m)
            yield ScheduledPilot(
                drive.pilot.name,
                from_m,
                tunnel.locate(to_m)[1],
                drive.day_at(to_m),
                max(a.pilot_cost for a in passages.values())
                + sum(a.cost for a in passages.values()),
                tuple(tunnel.locate(at)[1] for at in passages),
                drive.start_day,
                tube,
                drive.pilot.via,
            )
