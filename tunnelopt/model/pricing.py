"""The price of a plan in one pass over its faces: the inner loop of every search."""

from tunnelopt.model.plan import Plan
from tunnelopt.model.tunnel import Tunnel


class Pricer:
    def __init__(self, tunnel: Tunnel) -> None:
        self._tunnel = tunnel
        self._length_m = tunnel.chainages[-1] - tunnel.chainages[0]
        self._starts = [
            access
            and (
                tunnel.running_days[access.is_adit],
                access.rate_factor,
                access.ready_days,
                access.cost,
                access.is_adit,
                access.max_faces,
                *within,
            )
            for access, within in zip(tunnel.accesses, tunnel.drive_range, strict=True)
        ]
        self._prices: dict[int, list[tuple[float, float, list[float]]]] = {}

    def prices(self, faces: int) -> list[tuple[float, float, list[float]]]:
        """By mode: the crew's daily price, its mobilisation, and the running material cost."""
        if faces not in self._prices:
            tunnel = self._tunnel
            self._prices[faces] = [
                (crew.per_day, crew.mobilisation, material)
                for crew, material in zip(
                    tunnel.crews_for(faces), tunnel.running_material, strict=True
                )
            ]
        return self._prices[faces]

    def __call__(self, plan: Plan) -> tuple[float, float, float]:
        """(breach, total cost, duration). Breach is 0 exactly when the plan can be built.

        Otherwise it grows with the rules broken and the metres involved, to lead a search back.
        """
        tunnel, starts = self._tunnel, self._starts
        at = tunnel.chainages
        prices = self._prices.get(len(plan)) or self.prices(len(plan))
        cost = last = wrong_m = 0.0
        covered = adits = broken = 0
        previous = -1
        for start, stop, mode in plan:
            if start < stop:
                low, high = start, stop
            else:
                low, high = stop, start
            if low != covered:
                wrong_m += abs(at[low] - at[covered])
            covered = high
            figures = starts[start]
            if not figures or low == high:
                broken += 1
                continue
            running, factor, ready, access_cost, is_adit, max_faces, first, final = figures
            if not first <= stop <= final:
                wrong_m += at[high] - at[low] - tunnel.drive_limit_m + 1
            if start != previous:
                cost += access_cost
                adits += is_adit
                previous = start
            elif max_faces < 2:
                broken += 1
            days = running[mode]
            work = (days[high] - days[low]) / factor
            per_day, mobilisation, material = prices[mode]
            cost += work * per_day + mobilisation + material[high] - material[low]
            if ready + work > last:
                last = ready + work
        wrong_m += at[-1] - at[covered]
        if adits > tunnel.max_adits:
            broken += adits - tunnel.max_adits
        duration = last + tunnel.finishing_days
        return (
            broken + wrong_m / self._length_m,
            cost + tunnel.indirect_cost_per_day * duration,
            duration,
        )
