"""A plan through time: when each unit is dug, and when the money is spent."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tunnelopt.common.tolerances import SAME_DAY
from tunnelopt.model.calendars import Clock
from tunnelopt.model.drive import Array
from tunnelopt.model.kernel.arrays import NONE
from tunnelopt.model.paths import follow_on_paths
from tunnelopt.model.plan import Plan
from tunnelopt.model.price import arrival_costs
from tunnelopt.model.schedule import schedule
from tunnelopt.model.timing import turns
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.model.uncertainty.scenarios import Scenarios
from tunnelopt.model.uncertainty.simulation import Simulation

ELAPSED = Clock(None, NONE)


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
    tube: str = ""


class _Item(NamedTuple):
    """Metres and money that are spread evenly over a clock's days."""

    site: str
    clock: Clock
    begins: float
    ends: float
    metres: float
    cost: float


def unit_schedule(tunnel: Tunnel, plan: Plan) -> list[UnitWork]:
    """Face by face, in the order of driving."""
    crews, drives, work = tunnel.crews_for(len(plan)), tunnel.drives, []
    for turn in sorted(turns(tunnel, plan)):
        start, stop, mode = plan[turn.face]
        step, clock = 1 if stop > start else -1, drives.clock(start)
        for a, b in pairwise(range(start, stop + step, step)):
            before, by = (drives.work_days((start, edge, mode)) for edge in (a, b))
            cost = (by - before) * crews[mode].per_day + drives.material_cost((a, b, mode))
            grade = tunnel.ground[tunnel.unit_rows[min(a, b)]].grade
            (tube, from_m), (_, to_m) = (tunnel.locate(tunnel.chainages[edge]) for edge in (a, b))
            begin, end = (clock.after(turn.start_day, days) for days in (before, by))
            work.append(UnitWork(turn.face, from_m, to_m, grade, begin, end, cost, tube))
    return work


def by_site_and_period(
    tunnel: Tunnel, plan: Plan, ends: Sequence[float], extra_cost: float = 0.0
) -> dict[str, list[tuple[float, float]]]:
    """Metres and money in each period up to `ends`, the last of which must reach the duration.

    A site is an access's name, or "" for overhead and the works of no face. A crew's mobilisation
    is paid as it starts, and the first period begins on the status day. All else is spread evenly
    over its own working days.
    """
    sums: dict[str, Array] = {}
    days = np.array(ends, dtype=float)
    for item in _items(tunnel, plan, extra_cost):
        span = item.clock.worked(item.begins, item.ends)
        done = np.clip(item.clock.worked(item.begins, days) / max(span, SAME_DAY), 0, 1)
        done[days >= item.ends - SAME_DAY if span > SAME_DAY else days > item.ends] = 1
        shares = np.outer(np.diff(done, prepend=0), (item.metres, item.cost))
        sums[item.site] = sums.get(item.site, 0) + shares
    return {site: [(m, cost) for m, cost in own.tolist()] for site, own in sums.items()}


def by_period(
    tunnel: Tunnel, plan: Plan, ends: Sequence[float], extra_cost: float = 0.0
) -> list[tuple[float, float]]:
    """The sum over `by_site_and_period`."""
    sites = by_site_and_period(tunnel, plan, ends, extra_cost)
    return [(metres, cost) for metres, cost in np.sum(list(sites.values()), axis=0).tolist()]


def _items(tunnel: Tunnel, plan: Plan, extra_cost: float) -> Iterator[_Item]:
    priced, status = schedule(tunnel, plan), tunnel.works.status_day
    names = [face.access for face in priced.faces]
    for unit in unit_schedule(tunnel, plan):
        metres, name = abs(unit.to_m - unit.from_m), names[unit.face]
        yield _Item(name, tunnel.clock(name), unit.start_day, unit.finish_day, metres, unit.cost)
    for face, paid in zip(priced.faces, arrival_costs(tunnel, plan), strict=True):
        yield _Item(face.access, ELAPSED, face.start_day, face.start_day, 0.0, paid)
    for adit in priced.adits:
        begins = max(status, adit.start_day)
        yield _Item(adit.name, tunnel.clock(adit.name), begins, adit.ready_days, 0.0, adit.cost)
    passages = dict.fromkeys(names, 0.0)
    for access in map(tunnel.access_at, {face[0] for face in plan}):
        if access.row is None:
            begins, clock = max(status, access.begins_day), tunnel.clock(access.name)
            yield _Item(access.name, clock, begins, access.ready_days, 0.0, access.cost)
            passages[access.name] += access.cost
    for pilot in priced.pilots:
        clock, cost = tunnel.clock(pilot.name), pilot.cost - passages[pilot.name]
        yield _Item(pilot.name, clock, pilot.start_day, pilot.finish_day, 0.0, cost)
    for work in follow_on_paths(tunnel, plan):
        name = "" if work.face is None else names[work.face]
        for (from_m, begins), (to_m, ends) in pairwise(
            zip(work.path.at_m, work.path.days, strict=True)
        ):
            yield _Item(
                name,
                ELAPSED,
                begins,
                ends - SAME_DAY,
                0.0,
                abs(to_m - from_m) * work.work.cost_per_m,
            )
    yield _Item("", ELAPSED, status, priced.duration_days, 0.0, priced.cost.indirect + extra_cost)


def face_bands(
    tunnel: Tunnel, plan: Plan, scenarios: Scenarios
) -> list[tuple[Array, Array, Array]]:
    """By face: chainages along its planned stretch, and the P5 and P95 day of reaching each."""
    simulation, bands = Simulation(tunnel, plan), []
    starts = simulation.run(scenarios).start
    for face, start in enumerate(starts):
        line_m, days = simulation.alone(scenarios, face, start)
        early, late = np.quantile(days, [0.05, 0.95], axis=1)
        bands.append((line_m - tunnel.line.tube_at(line_m[0]).shift_m, early, late))
    return bands
