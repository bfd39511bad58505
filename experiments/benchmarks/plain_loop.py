"""One scenario, unit by unit in plain Python: the yardstick for the simulator's speed and truth.

It covers portals, adits and modes, and no machines, pilots or progress.
"""

from dataclasses import dataclass
from itertools import groupby, pairwise
from math import inf, sqrt
from random import Random
from statistics import NormalDist

from tunnelopt import Plan, Tunnel


def draw_scenario(tunnel: Tunnel, rng: Random) -> tuple[list[float], list[float], float]:
    """Each row's rate factor, each hazard's delay, and the hazards' cost."""
    spreads = {spread.grade: spread for spread in tunnel.spreads}
    shared = {grade: rng.gauss() for grade in spreads}
    factors, tie = [], tunnel.correlation
    for row in tunnel.ground:
        factor = 1.0
        if (spread := spreads.get(row.grade)) and (width := spread.high - spread.low):
            share = NormalDist().cdf(sqrt(tie) * shared[row.grade] + sqrt(1 - tie) * rng.gauss())
            if share < (1 - spread.low) / width:
                factor = spread.low + sqrt(share * width * (1 - spread.low))
            else:
                factor = spread.high - sqrt((1 - share) * width * (spread.high - 1))
        factors.append(factor)
    struck = [hazard for hazard in tunnel.hazards if rng.random() < hazard.probability]
    delays = [
        rng.triangular(h.low_days, h.high_days, h.likely_days) if h in struck else 0.0
        for h in tunnel.hazards
    ]
    return factors, delays, sum(hazard.cost for hazard in struck)


@dataclass
class _Crew:
    face: tuple[int, int, int]
    clock: float
    work: float = 0.0
    material: float = 0.0


def outcome(
    tunnel: Tunnel, plan: Plan, factors: list[float], delays: list[float]
) -> tuple[float, float]:
    """(duration, cost), less the hazards' own cost."""
    prices, last = tunnel.crews_for(len(plan)), 0.0
    cost = sum(tunnel.access_at(start).cost for start in {face[0] for face in plan})
    for faces in _paired(plan):
        crews = [_Crew(face, tunnel.access_at(face[0]).ready_days) for face in faces]
        _drive(tunnel, crews, factors, delays)
        for crew in crews:
            price = prices[crew.face[2]]
            cost += crew.work * (price.labour_per_day + price.equipment_per_day)
            cost += crew.material + price.mobilisation
            last = max(last, crew.clock if crew.work > 1e-9 else 0.0)
    duration = last + tunnel.finishing_days
    return duration, cost + tunnel.indirect_cost_per_day * duration


def _paired(plan: Plan) -> list[Plan]:
    """Two faces that stop at one boundary drive towards each other."""
    return [tuple(faces) for _, faces in groupby(plan, key=lambda face: face[1])]


def _drive(tunnel: Tunnel, crews: list[_Crew], factors: list[float], delays: list[float]) -> None:
    at, limit = tunnel.chainages, tunnel.max_drive_m or inf
    boundaries = at[min(crews[0].face[:2]) : max(crews[-1].face[:2]) + 1]
    low, high = boundaries[0], boundaries[-1]
    stops = [
        (hazard.at_m, hazard.at_m, index)
        for index, hazard in enumerate(tunnel.hazards)
        if low <= hazard.at_m < high or hazard.at_m == high == at[-1]
    ]
    cuts = {
        *boundaries,
        *(stop[0] for stop in stops),
        max(low, high - limit),
        min(high, low + limit),
    }
    steps = sorted(stops + [(a, b, tunnel.row_at((a + b) / 2)) for a, b in pairwise(sorted(cuts))])

    def needs(crew: _Crew, step: tuple[float, float, int]) -> tuple[float, float]:
        a, b, index = step
        if a == b:
            return delays[index], 0.0
        access, rate = tunnel.access_at(crew.face[0]), tunnel.row_rates[crew.face[2]][index]
        speed = rate.adit_m_per_day if access.is_adit else rate.portal_m_per_day
        return (b - a) / (speed * access.rate_factor * factors[index]), (
            b - a
        ) * rate.material_per_m

    def advance(crew: _Crew, step: tuple[float, float, int], share: float = 1.0) -> None:
        days, material = needs(crew, step)
        crew.clock += share * days
        crew.work += share * days
        crew.material += share * material

    left, right = crews[0], crews[-1]
    while steps and (left is right or steps[0][0] < high - limit):
        advance(left, steps.pop(0))
    while steps and steps[-1][1] > low + limit:
        advance(right, steps.pop())
    # Whoever would finish its next step first takes it, until one step is left between them.
    while len(steps) > 1:
        if left.clock + needs(left, steps[0])[0] <= right.clock + needs(right, steps[-1])[0]:
            advance(left, steps.pop(0))
        else:
            advance(right, steps.pop())
    for step in steps:
        if step[0] == step[1]:
            advance(left if left.clock <= right.clock else right, step)
        else:
            left_days, right_days = needs(left, step)[0], needs(right, step)[0]
            share = (right.clock + right_days - left.clock) / (left_days + right_days)
            advance(left, step, min(1, max(0, share)))
            advance(right, step, 1 - min(1, max(0, share)))
