"""The model again, written the slow and obvious way, to check the quick code against."""

from collections import Counter
from itertools import pairwise


def price(tunnel, plan):
    """(cost, duration), unit by unit."""
    at, cost, last = tunnel.chainages, 0.0, 0.0
    for start, stop, mode in plan:
        access, name = tunnel.accesses[start], tunnel.modes[mode]
        rows = [crew for crew in tunnel.crews if crew.mode == name and crew.min_faces <= len(plan)]
        crew = max(rows, key=lambda crew: crew.min_faces)
        days = 0.0
        for low, high in pairwise(at[min(start, stop) : max(start, stop) + 1]):
            (grade,) = (r.grade for r in tunnel.ground if r.from_m < (low + high) / 2 < r.to_m)
            (rate,) = (r for r in tunnel.rates if (r.mode, r.grade) == (name, grade))
            speed = rate.portal_m_per_day if start in (0, tunnel.units) else rate.adit_m_per_day
            days += (high - low) / (speed * access.rate_factor)
            cost += (high - low) * rate.material_per_m
        cost += days * (crew.labour_per_day + crew.equipment_per_day) + crew.mobilisation
        last = max(last, access.ready_days + days)
    cost += sum(tunnel.accesses[start].cost for start in {face[0] for face in plan})
    duration = last + tunnel.finishing_days
    return cost + tunnel.indirect_cost_per_day * duration, duration


def is_buildable(tunnel, plan):
    at, starts = tunnel.chainages, Counter(face[0] for face in plan)
    dug = [unit for start, stop, _ in plan for unit in range(min(start, stop), max(start, stop))]
    return (
        sorted(dug) == list(range(tunnel.units))
        and all(tunnel.accesses[s] and n <= tunnel.accesses[s].max_faces for s, n in starts.items())
        and len(starts.keys() - {0, tunnel.units}) <= tunnel.max_adits
        and all(0 < abs(at[a] - at[b]) <= (tunnel.max_drive_m or 1e9) for a, b, _ in plan)
    )


def every_plan(tunnel):
    def from_boundary(low):
        if low == tunnel.units:
            yield ()
        for high in range(low + 1, tunnel.units + 1):
            for start, stop in ((low, high), (high, low)):
                if tunnel.accesses[start]:
                    for rest in from_boundary(high):
                        yield from (((start, stop, m), *rest) for m in range(len(tunnel.modes)))

    return [plan for plan in from_boundary(0) if is_buildable(tunnel, plan)]
