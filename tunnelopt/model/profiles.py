"""A plan through time: when each unit is dug, and when the money is spent."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tunnelopt.model.drive import Array
from tunnelopt.model.plan import Plan
from tunnelopt.model.price import arrival_costs
from tunnelopt.model.schedule import schedule
from tunnelopt.model.timing import turns
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.model.uncertainty.scenarios import Scenarios
from tunnelopt.model.uncertainty.simulation import Simulation
from tunnelopt.model.uncertainty.stretch import Stretch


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
    drives = tunnel.drives
    for index, _, start_day, *_ in sorted(turns(tunnel, plan)):
        start, stop, mode = plan[index]
        step = 1 if stop > start else -1
        for a, b in pairwise(range(start, stop + step, step)):
            begin, end = (start_day + drives.work_days((start, edge, mode)) for edge in (a, b))
            cost = (end - begin) * crews[mode].per_day + drives.material_cost((a, b, mode))
            grade = tunnel.ground[tunnel.unit_rows[min(a, b)]].grade
            work.append(UnitWork(index, at[a], at[b], grade, begin, end, cost))
    return work


def by_period(
    tunnel: Tunnel, plan: Plan, ends: Sequence[float], extra_cost: float = 0.0
) -> list[tuple[float, float]]:
    """Metres and money in each period up to `ends`, the last of which must reach the duration.

    A crew's mobilisation is paid as it starts, and the first period begins on the status day.
    All else is spread evenly over its own time.
    """
    priced, status = schedule(tunnel, plan), tunnel.works.status_day
    items = [
        (unit.start_day, unit.finish_day, abs(unit.to_m - unit.from_m), unit.cost)
        for unit in unit_schedule(tunnel, plan)
    ]
    items.append((status, priced.duration_days, 0.0, priced.cost.indirect + extra_cost))
    for access in map(tunnel.access_at, {face[0] for face in plan}):
        ready = access.ready_days
        begun = status if access.pilot is None else ready - tunnel.pilots[access.pilot].passage_days
        items.append((begun, ready, 0.0, access.cost))
    for pilot in priced.pilots:
        passages = sum(tunnel.access_at(tunnel.boundary_at(at)).cost for at in pilot.passages)
        items.append((pilot.start_day, pilot.finish_day, 0.0, pilot.cost - passages))
    arrivals = arrival_costs(tunnel, plan)
    items += [
        (f.start_day, f.start_day, 0.0, paid)
        for f, paid in zip(priced.faces, arrivals, strict=True)
    ]
    begin, finish, metres, money = np.array(items).T
    spans = np.maximum(finish - begin, 1e-9)
    done = [np.clip((day - begin) / spans, 0, 1) for day in (0.0, *ends)]
    return [(float((b - a) @ metres), float((b - a) @ money)) for a, b in pairwise(done)]


def face_bands(
    tunnel: Tunnel, plan: Plan, scenarios: Scenarios
) -> list[tuple[Array, Array, Array]]:
    """By face: chainages along its planned stretch, and the P5 and P95 day of reaching each."""
    bands = []
    for face, start in zip(plan, Simulation(tunnel, plan).run(scenarios).start, strict=True):
        stretch, order = Stretch(tunnel, (face,)), 1 if face[0] < face[1] else -1
        days = (stretch.days[0, :, None] * scenarios.draws[stretch.line])[::order]
        reached = start + np.vstack([np.zeros(scenarios.count), days.cumsum(axis=0)])
        early, late = np.quantile(reached, [0.05, 0.95], axis=1)
        bands.append(
            (np.append(stretch.from_m, tunnel.chainages[max(face[:2])])[::order], early, late)
        )
    return bands
