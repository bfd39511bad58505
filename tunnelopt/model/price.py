"""What a plan costs: by part, and in one quick pass for the inner loop of every search."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from tunnelopt.model.plan import Plan
from tunnelopt.model.timing import NOBODY, turns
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


def arrival_costs(tunnel: Tunnel, plan: Plan) -> list[float]:
    """By face: what it costs to bring its crew there."""
    prices, starts = tunnel.crews_for(len(plan)), tunnel.drives.starts
    costs = [0.0 if starts(at)[mode].goes_on else prices[mode].mobilisation for at, _, mode in plan]
    for face, _, _, _, crew_from, _ in turns(tunnel, plan) if tunnel.waits else ():
        if crew_from != NOBODY:
            costs[face] = tunnel.mode_rules[plan[face][2]].move_cost
    return costs


def access_cost(tunnel: Tunnel, plan: Plan) -> float:
    """Each access once, and each pilot as far as its furthest passage in use."""
    used = [tunnel.access_at(start) for start in sorted({face[0] for face in plan})]
    pilots: dict[int | None, float] = {}
    for access in used:
        pilots[access.pilot] = max(pilots.get(access.pilot, 0.0), access.pilot_cost)
    return sum(access.cost for access in used) + sum(pilots.values())


def cost_of(
    tunnel: Tunnel, plan: Plan, work: Sequence[float], material: float, duration_days: float
) -> Cost:
    """The cost by part, given the days that each face's crew is paid."""
    prices = tunnel.crews_for(len(plan))
    paid = [(prices[mode], days) for (_, _, mode), days in zip(plan, work, strict=True)]
    parts = (
        sum(crew.labour_per_day * days for crew, days in paid),
        sum(crew.equipment_per_day * days for crew, days in paid),
        material,
        sum(arrival_costs(tunnel, plan)),
        access_cost(tunnel, plan),
        tunnel.overhead(duration_days),
    )
    return Cost(sum(parts), *parts)


class Pricer:
    """The quick form of the rules and the cost. A property test holds the two equal."""

    def __init__(self, tunnel: Tunnel) -> None:
        self._tunnel, self._open_m = tunnel, tunnel.open_metres
        self._length_m = tunnel.chainages[-1] - tunnel.chainages[0]
        self._waits = bool(tunnel.waits or tunnel.holds)
        self._figures: list[Any] = [False] * (tunnel.units + 1)
        self._prices: dict[int, list[tuple[float, float, list[float]]]] = {}

    def __call__(self, plan: Plan) -> tuple[float, float, float]:
        """(breach, total cost, duration). Breach is 0 exactly when the plan can be built.

        Otherwise it grows with the rules broken and the metres involved, to lead a search back.
        """
        tunnel, known, open_m = self._tunnel, self._figures, self._open_m
        prices = self._prices.get(len(plan)) or self._prices_for(len(plan))
        cost = last = wrong_m = pilot_paid = 0.0
        covered = adits = broken = 0
        previous = paid_pilot = -1
        for start, stop, mode in plan:
            if start < stop:
                low, high = start, stop
            else:
                low, high = stop, start
            if low != covered:
                wrong_m += abs(open_m[low] - open_m[covered])
            covered = high
            figures = known[start] or self._figures_at(start)
            if not figures or low == high:
                broken += 1
                continue
            by_mode, access_price, counted, max_faces, pilot, pilot_cost = figures
            days, factor, ready, goes_on, first, final = by_mode[mode]
            if not first <= stop <= final:
                wrong_m += self._overrun_m(start, stop, mode) + 1
            if start != previous:
                cost += access_price
                adits += counted
                previous = start
                if pilot_cost:
                    # Pilots do not overlap, so each one's passages come together.
                    if pilot != paid_pilot:
                        paid_pilot, pilot_paid = pilot, 0.0
                    if pilot_cost > pilot_paid:
                        cost += pilot_cost - pilot_paid
                        pilot_paid = pilot_cost
            elif max_faces < 2:
                broken += 1
            work = (days[high] - days[low]) / factor
            per_day, mobilisation, material = prices[mode]
            if goes_on:
                mobilisation = 0.0
            cost += work * per_day + mobilisation + material[high] - material[low]
            if ready + work > last:
                last = ready + work
        wrong_m += open_m[-1] - open_m[covered]
        if adits > tunnel.adits_left:
            broken += adits - tunnel.adits_left
        if self._waits and not (broken or wrong_m):
            for face, _, _, finish_day, crew_from, _ in turns(tunnel, plan):
                if finish_day > last:
                    last = finish_day
                if crew_from != NOBODY:
                    start, _, mode = plan[face]
                    cost += tunnel.mode_rules[mode].move_cost
                    cost -= 0.0 if known[start][0][mode][3] else prices[mode][1]
        duration = last + tunnel.finishing_days
        return broken + wrong_m / self._length_m, cost + tunnel.overhead(duration), duration

    def _prices_for(self, faces: int) -> list[tuple[float, float, list[float]]]:
        """By mode: the crew's daily price, its mobilisation, and the running material cost."""
        crews, material = self._tunnel.crews_for(faces), self._tunnel.drives.material
        self._prices[faces] = [
            (crew.per_day, crew.mobilisation, sums)
            for crew, sums in zip(crews, material, strict=True)
        ]
        return self._prices[faces]

    def _figures_at(self, boundary: int) -> Any:
        if access := self._tunnel.accesses[boundary]:
            by_mode = [
                (own.days, own.rate_factor, own.earliest_day, own.goes_on, own.first, own.last)
                for own in self._tunnel.drives.starts(boundary)
            ]
            self._figures[boundary] = (
                by_mode,
                access.cost,
                access.counted,
                access.max_faces,
                access.pilot,
                access.pilot_cost,
            )
        return self._figures[boundary]

    def _overrun_m(self, start: int, stop: int, mode: int) -> float:
        own, at = self._tunnel.drives.starts(start)[mode], self._tunnel.chainages
        over_limit = abs(at[stop] - at[start]) - own.limit_m
        edge = own.last if stop > start else own.first
        return over_limit if over_limit > 0 else abs(at[stop] - at[edge])
