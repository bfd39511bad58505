"""A plan priced in full, in the planner's terms."""

from dataclasses import dataclass, replace

from tunnelopt.model.plan import Face, Plan
from tunnelopt.model.tunnel import Access, Tunnel


@dataclass(frozen=True)
class Cost:
    total: float
    labour: float
    equipment: float
    material: float
    mobilisation: float
    access: float
    indirect: float
    extra: float = 0.0
    """Plug-ins' cost terms and, under uncertainty, the mean cost of hazards."""

    def plus(self, extra: float) -> "Cost":
        return replace(self, total=self.total + extra, extra=self.extra + extra)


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


@dataclass(frozen=True)
class Schedule:
    duration_days: float
    cost: Cost
    faces: tuple[ScheduledFace, ...]
    adits: tuple[ScheduledAdit, ...]


def access_at(tunnel: Tunnel, boundary: int) -> Access:
    access = tunnel.accesses[boundary]
    if access is None:
        raise ValueError(f"there is no access at {tunnel.place(boundary)}")
    return access


def work_days(tunnel: Tunnel, face: Face) -> float:
    start, stop, mode = face
    access = access_at(tunnel, start)
    days = tunnel.running_days[access.is_adit][mode]
    return abs(days[stop] - days[start]) / access.rate_factor


def finish_day(tunnel: Tunnel, face: Face) -> float:
    return access_at(tunnel, face[0]).ready_days + work_days(tunnel, face)


def material_cost(tunnel: Tunnel, face: Face) -> float:
    start, stop, mode = face
    return abs(tunnel.running_material[mode][stop] - tunnel.running_material[mode][start])


def cost_of(
    tunnel: Tunnel, plan: Plan, work: list[float], material: float, duration_days: float
) -> Cost:
    """The cost by part, given the days that each face's crew is paid."""
    prices = tunnel.crews_for(len(plan))
    paid = [(prices[mode], days) for (_, _, mode), days in zip(plan, work, strict=True)]
    parts = (
        sum(crew.labour_per_day * days for crew, days in paid),
        sum(crew.equipment_per_day * days for crew, days in paid),
        material,
        sum(crew.mobilisation for crew, _ in paid),
        sum(access_at(tunnel, start).cost for start in sorted({face[0] for face in plan})),
        tunnel.indirect_cost_per_day * duration_days,
    )
    return Cost(sum(parts), *parts)


def schedule(tunnel: Tunnel, plan: Plan) -> Schedule:
    """Price a plan whose faces all start at an access."""
    at = tunnel.chainages
    finishes = [finish_day(tunnel, face) for face in plan]
    last = max(finishes)
    starts = [face[0] for face in plan]
    used = {start: access_at(tunnel, start) for start in starts}
    faces = tuple(
        ScheduledFace(
            at[start],
            at[stop],
            tunnel.modes[mode],
            used[start].name,
            used[start].ready_days,
            finish,
            last - finish,
        )
        for (start, stop, mode), finish in zip(plan, finishes, strict=True)
    )
    adits = tuple(
        ScheduledAdit(a.name, a.kind, at[start], a.ready_days, a.cost, starts.count(start))
        for start, a in used.items()
        if a.is_adit
    )
    duration = last + tunnel.finishing_days
    work = [work_days(tunnel, face) for face in plan]
    material = sum(material_cost(tunnel, face) for face in plan)
    return Schedule(duration, cost_of(tunnel, plan, work, material, duration), faces, adits)
