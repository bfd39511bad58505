"""A pilot tunnel: where its passages may stand, and its days and cost to reach them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import copysign, floor

from tunnelopt.common.tolerances import MILLIMETRE
from tunnelopt.model.calendars import Clock
from tunnelopt.model.inputs import Ground, Pilot, PilotRate


def passage_count(pilot: Pilot) -> int:
    return floor((abs(pilot.to_m - pilot.from_m) + MILLIMETRE) / pilot.passage_every_m)


def passages_of(pilot: Pilot, ground: Sequence[Ground]) -> list[float]:
    """In the order that the pilot reaches them."""
    step = copysign(pilot.passage_every_m, pilot.to_m - pilot.from_m)
    places = (round(pilot.from_m + n * step, 6) for n in range(1, passage_count(pilot) + 1))
    return [
        at for at in places if ground[0].from_m + MILLIMETRE < at < ground[-1].to_m - MILLIMETRE
    ]


@dataclass(frozen=True)
class PilotDrive:
    """What is left of a pilot: it goes on from `start_m` on `start_day`. Places are on the line."""

    pilot: Pilot
    start_m: float
    start_day: float
    opening_cost: float
    ground: Sequence[Ground]
    """Its tube's."""
    rates: Mapping[str, PilotRate]
    rows: Sequence[int]
    """The index of each of `ground` in the tunnel's."""
    clock: Clock
    pace: float
    begins_day: float
    """When its `ready_days` begin."""

    def is_ahead(self, chainage_m: float) -> bool:
        return (chainage_m - self.start_m) * (self.pilot.to_m - self.pilot.from_m) > 0

    def legs(self, to_m: float) -> Iterator[tuple[int, float, float, float]]:
        """For each ground row on the way, in order: its index, its end, working days and cost."""
        low, high = sorted((self.start_m, to_m))
        forward = to_m > self.start_m
        rows = range(len(self.ground)) if self.is_ahead(to_m) else range(0)
        for index in rows if forward else reversed(rows):
            row = self.ground[index]
            first, last = max(low, row.from_m), min(high, row.to_m)
            if last - first > MILLIMETRE / 2:
                rate = self.rates[row.grade]
                days = (last - first) / (rate.m_per_day * self.pace)
                cost = (last - first) * rate.cost_per_m
                yield self.rows[index], last if forward else first, days, cost

    def work_to(self, chainage_m: float) -> float:
        return sum(days for _, _, days, _ in self.legs(chainage_m))

    def day_at(self, chainage_m: float) -> float:
        return float(self.clock.after(self.start_day, self.work_to(chainage_m)))

    def place_on(self, day: float, to_m: float) -> float:
        """Where it is on that day, on its way to `to_m`."""
        at_m, left = self.start_m, self.clock.worked(self.start_day, max(day, self.start_day))
        for _, end_m, days, _ in self.legs(to_m):
            if left < days:
                return float(at_m + (end_m - at_m) * left / days)
            at_m, left = end_m, left - days
        return at_m

    def cost_to(self, chainage_m: float) -> float:
        return self.opening_cost + sum(cost for _, _, _, cost in self.legs(chainage_m))
