"""A plan through time: when each unit is dug, and when the money is spent."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tunnelopt.model.drives import Drive
from tunnelopt.model.plan import Face, Plan
from tunnelopt.model.scenarios import Array, Scenarios
from tunnelopt.model.schedule import access_at, finish_day, material_cost, schedule
from tunnelopt.model.tunnel import Tunnel


@dataclass(frozen=True)
class UnitWork:
    face: int
    from_m: float
    to_m: float
    grade: str
    start_day: float
    finish_day: float
    cost: float
    """Crew and material."""


def unit_schedule(tunnel: Tunnel, plan: Plan) -> list[UnitWork]:
    """Face by face, in the order of driving."""
    at, crews, work = tunnel.chainages, tunnel.crews_for(len(plan)), []
    for index, (start, stop, mode) in enumerate(plan):
        step = 1 if stop > start else -1
        for a, b in pairwise(range(start, stop + step, step)):
            begin, end = (finish_day(tunnel, (start, boundary, mode)) for boundary in (a, b))
            cost = (end - begin) * crews[mode].per_day + material_cost(tunnel, (a, b, mode))
            grade = tunnel.ground[tunnel.unit_rows[min(a, b)]].grade
            work.append(UnitWork(index, at[a], at[b], grade, begin, end, cost))
    return work


def by_period(
    tunnel: Tunnel, plan: Plan, ends: Sequence[float], extra_cost: float = 0.0
) -> list[tuple[float, float]]:
    """Metres and money in each period up to `ends`, the last of which must reach the duration.

    A crew's mobilisation is paid as it starts. All else is spread evenly over its own time.
    """
    priced, crews = schedule(tunnel, plan), tunnel.crews_for(len(plan))
    items = [
        (unit.start_day, unit.finish_day, abs(unit.to_m - unit.from_m), unit.cost)
        for unit in unit_schedule(tunnel, plan)
    ]
    items.append((0.0, priced.duration_days, 0.0, priced.cost.indirect + extra_cost))
    accesses = {start: access_at(tunnel, start) for start, _, _ in plan}
    items += [(0.0, access.ready_days, 0.0, access.cost) for access in accesses.values()]
    for start, _, mode in plan:
        ready = accesses[start].ready_days
        items.append((ready, ready, 0.0, crews[mode].mobilisation))
    begin, finish, metres, money = np.array(items).T
    spans = np.maximum(finish - begin, 1e-9)
    done = [np.clip((day - begin) / spans, 0, 1) for day in (0.0, *ends)]
    return [(float((b - a) @ metres), float((b - a) @ money)) for a, b in pairwise(done)]


def face_band(tunnel: Tunnel, face: Face, scenarios: Scenarios) -> tuple[Array, Array, Array]:
    """Chainages along a face's planned stretch, and the P5 and P95 day of reaching each."""
    drive, order = Drive(tunnel, (face,)), 1 if face[0] < face[1] else -1
    days = (drive.days[0, :, None] * scenarios.draws[drive.line])[::order]
    reached = drive.ready + np.vstack([np.zeros(scenarios.count), days.cumsum(axis=0)])
    early, late = np.quantile(reached, [0.05, 0.95], axis=1)
    return np.append(drive.from_m, tunnel.chainages[max(face[:2])])[::order], early, late
