"""What a plan costs: in one quick pass for the inner loop of every search, and by part."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from tunnelopt.model.accesses import Access, Site
from tunnelopt.model.kernel.price import price
from tunnelopt.model.plan import Plan
from tunnelopt.model.tabulation import tables_of, workspace
from tunnelopt.model.timing import Turn, turns
from tunnelopt.model.tunnel import Tunnel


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
    follow_on: float = 0.0

    def plus(self, extra: float) -> "Cost":
        return replace(self, total=self.total + extra, extra=self.extra + extra)


class Pricer:
    """The kernel's `price`, run as plain Python. One pricer serves one thread."""

    def __init__(self, tunnel: Tunnel) -> None:
        self._arrays, self._space = tables_of(tunnel).plain, workspace()

    def __call__(self, plan: Plan) -> tuple[float, float, float]:
        """(breach, total cost, duration). Breach is 0 exactly when the plan can be built."""
        return price(self._arrays, self._space, plan, len(plan))


def arrival_costs(tunnel: Tunnel, plan: Plan, taken: Sequence[Turn] | None = None) -> list[float]:
    """By face: what it costs to bring its crew there."""
    prices, costs = tunnel.crews_for(len(plan)), []
    for turn in sorted(taken or turns(tunnel, plan)):
        mode = plan[turn.face][2]
        if turn.moved_on is not None:
            costs.append(tunnel.mode_rules[mode].move_cost)
        else:
            costs.append(0.0 if turn.goes_on else prices[mode].mobilisation)
    return costs


def accesses_paid(tunnel: Tunnel, plan: Plan) -> dict[Site | int, Access]:
    """Each access in use once: by its site if it may be shared, or else by its boundary."""
    used: dict[Site | int, Access] = {}
    for start in sorted({face[0] for face in plan}):
        access = tunnel.access_at(start)
        if access.head_mode is None:
            used.setdefault(tunnel.shared_site(start) or start, access)
    for access in list(used.values()):
        if access.via:
            used.setdefault(access.via, tunnel.via_access(access.via))
    return used


def access_cost(tunnel: Tunnel, plan: Plan) -> float:
    """Each access once, and each pilot as far as its furthest passage in use."""
    used, pilots = accesses_paid(tunnel, plan).values(), dict[int | None, float]()
    for access in used:
        pilots[access.pilot] = max(pilots.get(access.pilot, 0.0), access.pilot_cost)
    return sum(access.cost for access in used) + sum(pilots.values())


def cost_of(
    tunnel: Tunnel,
    plan: Plan,
    work: Sequence[float],
    material: float,
    duration_days: float,
    taken: Sequence[Turn] | None = None,
) -> Cost:
    """The cost by part, given the days that each face's crew is paid."""
    prices = tunnel.crews_for(len(plan))
    paid = [(prices[mode], days) for (_, _, mode), days in zip(plan, work, strict=True)]
    parts = (
        sum(crew.labour_per_day * days for crew, days in paid),
        sum(crew.equipment_per_day * days for crew, days in paid),
        material,
        sum(arrival_costs(tunnel, plan, taken)),
        access_cost(tunnel, plan),
        tunnel.overhead(duration_days),
    )
    follow_on = tunnel.job.follow_on_cost
    return Cost(sum(parts) + follow_on, *parts, follow_on=follow_on)
