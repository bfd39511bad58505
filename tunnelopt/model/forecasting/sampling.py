"""Random draws of what is to come: the site's lasting effects, and each face's own luck."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from tunnelopt.model.drive import Array
from tunnelopt.model.forecasting.pace import (
    ACCOUNTS,
    FIRST_WEEKS_EFFECT,
    YEAR,
    Learned,
    mean_variance,
)
from tunnelopt.model.forecasting.readings import LONG_STOPPAGE_DAYS, Record, settling
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.model.uncertainty.scenarios import Scenarios, triangular

# A pace does not wander further and further for ever.
LONGEST_DRIFT_DAYS = 3 * YEAR
# Good to a minute in a lifetime, and twice as quick.
SINGLE = np.float32
Draws = NDArray[np.floating[Any]]


class Futures:
    """A batch of scenarios, one in each column. `draw` replaces it with the next.

    Each of the learned accounts has an equal run of the columns.
    """

    def __init__(self, tunnel: Tunnel, learned: Learned, rng: np.random.Generator) -> None:
        self.learned, self.rng, self._tunnel = learned, rng, tunnel
        self._kinds, kind_of_row = np.unique(learned.row_effects, axis=0, return_inverse=True)
        self._kind_of_row = kind_of_row.ravel()

    def draw(self, at_least: int) -> Scenarios:
        """What the pilots go by. The main tunnel's faces take `slowness` and `factors`."""
        learned, rng, rows = self.learned, self.rng, len(self._tunnel.ground)
        self.count = count = at_least + -at_least % (2 * ACCOUNTS)
        normal = self._normals(len(learned.mean)).transpose(1, 0, 2)
        effects = learned.roots.astype(SINGLE) @ normal + learned.means[:, :, None].astype(SINGLE)
        self._effects = effects.transpose(1, 0, 2).reshape(-1, count)
        self._first_weeks = np.clip(self._effects[FIRST_WEEKS_EFFECT], 0, 1)
        rates = learned.stoppages.rates(rng, count)
        self._stoppages_a_day = float(rates.sum())
        # Each scenario is in this list about as often as its faces stop.
        shares = np.cumsum(rates) * (8 * count / self._stoppages_a_day)
        self._stopping = np.repeat(np.arange(count), np.diff(shares.astype(int), prepend=0))
        self._stoppage_excess = learned.stoppages.excesses(rng, count)

        site = learned.stoppages.slowness(rates, self._stoppage_excess).astype(SINGLE)
        by_kind = [site * np.exp(-self._sum(kind)) for kind in self._kinds]
        self.slowness: list[Draws] = [by_kind[kind] for kind in self._kind_of_row]
        """As `Scenarios.draws`: a line for each ground row, then for each hazard."""
        for row in np.flatnonzero(learned.row_spread):
            own = np.exp(SINGLE(learned.row_spread[row]) * self._normals(1).ravel())
            self.slowness[row] = self.slowness[row] * own
        for hazard in self._tunnel.hazards:
            days = (hazard.low_days, hazard.likely_days, hazard.high_days)
            strikes = rng.random(count) < hazard.probability
            self.slowness.append(strikes * triangular(rng.random(count), *days))
        pilots = self._pilots_slowness() if self._tunnel.pilots else np.ones((rows, 1))
        return Scenarios(pilots, np.zeros(count))

    def factors(self, record: Record | None, age_days: float, days: Array) -> Draws:
        """For each leg of a face's drive, in order, a factor on its days in the ground there.

        `days` are the legs' expected days of work, and `age_days` how long its crew has driven.
        """
        learned, rng, ends = self.learned, self.rng, np.cumsum(days)
        effects = learned.face_effects(record)
        runs = ends[-1] / learned.run_days
        variance = np.log1p(learned.noise_days * mean_variance(runs) * runs / 2 / days[:, None])
        # A random walk's mean over any time from now has a third of its variance at the end.
        wander = 0.75 * np.minimum(ends - days / 2, LONGEST_DRIFT_DAYS)[:, None] / YEAR
        lasting = wander * learned.drift**2 + (record is None) * learned.face_spread**2
        logs = self._normals(len(days)) * _by_account(np.sqrt(variance))
        logs += self._normals(1) * _by_account(np.sqrt(lasting))
        logs -= _by_account(variance / 2)
        factors = logs.reshape(len(days), -1)
        factors -= self._sum(effects)
        np.exp(factors, out=factors)

        expected = np.exp(-effects @ learned.mean)
        young = expected * settling(age_days + ends - days, age_days + ends)
        stoppages = rng.poisson(self._stoppages_a_day * days)
        for leg, line in enumerate(factors):
            if young[leg] > 1e-4:
                line += SINGLE(young[leg]) * self._first_weeks
            struck = self._stopping[rng.integers(len(self._stopping), size=stoppages[leg])]
            lost = self._stoppage_excess[struck] * rng.standard_exponential(len(struck))
            lost += LONG_STOPPAGE_DAYS
            np.add.at(line, struck, (lost * (expected / days[leg])).astype(SINGLE))
        return factors

    def still_to_stand(self, record: Record) -> Array:
        return self.learned.stoppages.still_to_stand(record.standing_days, self.rng, self.count)

    def _normals(self, lines: int) -> Draws:
        """By line and account. Each draw serves with both signs, which is quicker and as good."""
        half = self.rng.standard_normal((lines, ACCOUNTS, self.count // ACCOUNTS // 2), SINGLE)
        return np.concatenate([half, -half], axis=2)

    def _sum(self, effects: Array) -> Draws:
        return np.asarray(self._effects[np.flatnonzero(effects)].sum(axis=0))

    def _pilots_slowness(self) -> Array:
        slowness = np.array(self.slowness, dtype=float)
        for drive in self._tunnel.pilot_drives:
            heading = self._tunnel.works.pilot_heading(drive.pilot.name)
            record = next((r for r in self.learned.records if r.heading == heading), None)
            paces, legs = self.learned.working_paces(record), list(drive.legs(drive.pilot.to_m))
            if legs:
                days = np.array([days / paces[row] for row, _, days, _ in legs])
                factors = self.factors(record, record.age_days if record else 0.0, days)
                for (row, _, _, _), factor in zip(legs, factors, strict=True):
                    slowness[row] = self.slowness[row] * factor
                if record:
                    slowness[legs[0][0]] += self.still_to_stand(record) / legs[0][2]
        return slowness


def _by_account(sizes: Array) -> Draws:
    return sizes.astype(SINGLE)[:, :, None]
