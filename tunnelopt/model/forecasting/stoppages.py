"""How often a face stops for long, and for how long, as far as the site has shown."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tunnelopt.model.drive import Array
from tunnelopt.model.forecasting.readings import LONG_STOPPAGE_DAYS, Record

# A period shows a stoppage only if that takes most of it.
PLAIN_PERIOD_DAYS = 21.0
WEEKEND_DAYS = 4.0


@dataclass(frozen=True)
class Stoppages:
    """Counts that start from what is believed before any reading, and grow with what is seen.

    Stoppages come at a steady rate and outlast the shortest by an exponential time. Neither the
    rate nor the mean is known, which makes many stoppages, and very long ones, likelier.
    """

    count: float = 0.3
    in_days: float = 160.0
    measured: float = 2.5
    excess_days: float = 45.0
    short: float = 1.0
    unseen: float = 0.0
    """The share of the learned paces that comes from periods too long to show a stoppage."""

    @property
    def mean_days(self) -> float:
        return LONG_STOPPAGE_DAYS + self.excess_days / (self.measured - 1)

    @property
    def lost_share(self) -> float:
        """Days lost for each day of work."""
        return self.count / self.in_days * self.mean_days

    @property
    def noise_days(self) -> float:
        """The variance of the days lost, for each day of work."""
        return self.lost_share * self.mean_days * 1.5

    def rates(self, rng: np.random.Generator, count: int) -> Array:
        return rng.standard_gamma(self.count, count) / self.in_days

    def excesses(self, rng: np.random.Generator, count: int) -> Array:
        return self.excess_days / rng.standard_gamma(self.measured, count)

    def slowness(self, rates: Array, excesses: Array) -> Array:
        """The more a site stops, the quicker it must have worked to give the readings it gave."""
        lost_share = np.minimum(rates * (LONG_STOPPAGE_DAYS + excesses), 1)
        return np.asarray((1 + self.unseen * self.lost_share) / (1 + self.unseen * lost_share))

    def still_to_stand(self, stood_days: float, rng: np.random.Generator, count: int) -> Array:
        """The longer a face has stood, the longer it is likely to."""
        if stood_days < WEEKEND_DAYS:
            return np.zeros(count)
        beyond = stood_days - LONG_STOPPAGE_DAYS
        days = (self.excess_days + max(beyond, 0)) * rng.pareto(self.measured, count)
        if beyond >= 0:
            return days
        long = self.measured - Stoppages.measured + 1
        return np.asarray((days - beyond) * (rng.random(count) < long / (long + self.short)))


def unseen_share(days: Array) -> Array:
    """Of the stoppages in periods of these lengths, those that pass for slow work."""
    return np.asarray(np.clip(1 - PLAIN_PERIOD_DAYS / days, 0, 1))


def stoppages_of(records: Sequence[Record]) -> Stoppages:
    lost = [halt.lost_days for record in records for halt in record.halts]
    long = [days for days in lost if days >= LONG_STOPPAGE_DAYS]
    watched = sum(float(record.days @ (1 - unseen_share(record.days))) for record in records)
    worked = sum(float(record.days.sum()) for record in records)
    going_on = sum(record.standing_days >= LONG_STOPPAGE_DAYS for record in records)
    before = Stoppages()
    return Stoppages(
        before.count + len(long) + going_on,
        before.in_days + watched,
        before.measured + len(long),
        before.excess_days + sum(long) - LONG_STOPPAGE_DAYS * len(long),
        before.short + sum(WEEKEND_DAYS <= days < LONG_STOPPAGE_DAYS for days in lost),
        (worked - watched) / (worked + PLAIN_PERIOD_DAYS),
    )
