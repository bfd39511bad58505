"""Random draws of what is to come: the site's lasting effects, and each face's own luck."""

import numpy as np

from tunnelopt.model.drive import Array
from tunnelopt.model.pace import FIRST_WEEKS_EFFECT, YEAR, Learned, mean_variance
from tunnelopt.model.periods import LONG_STOPPAGE_DAYS, Record, settling
from tunnelopt.model.scenarios import Scenarios, triangular
from tunnelopt.model.stretch import weighted
from tunnelopt.model.tunnel import Tunnel

# A pace does not wander further and further for ever.
LONGEST_DRIFT_DAYS = 3 * YEAR


class Futures:
    """A batch of scenarios, one in each column. `draw` replaces it with the next."""

    def __init__(self, tunnel: Tunnel, learned: Learned, rng: np.random.Generator) -> None:
        self.learned, self.rng, self._tunnel = learned, rng, tunnel
        self._root = np.linalg.cholesky(learned.covariance + 1e-12 * np.eye(len(learned.mean)))
        self._kinds, kind_of_row = np.unique(learned.row_effects, axis=0, return_inverse=True)
        self._kind_of_row = kind_of_row.ravel()
        self._varied_rows = np.flatnonzero(learned.row_spread)

    def draw(self, count: int) -> Scenarios:
        """What the pilots go by. The main tunnel's faces take `slowness` and `factors`."""
        learned, rng, rows = self.learned, self.rng, len(self._tunnel.ground)
        self.count = count
        self._normal = self.normals(len(learned.mean))
        self._first_weeks = np.clip(self._sum(np.eye(len(learned.mean))[FIRST_WEEKS_EFFECT]), 0, 1)
        self._drift = rng.choice(list(learned.drifts), count, p=list(learned.drifts.values()))
        self._stoppage_rate = learned.stoppages.rates(rng, count)
        self._stoppage_excess = learned.stoppages.excesses(rng, count)

        self.slowness = np.empty((rows + len(self._tunnel.hazards), count))
        """As `Scenarios.draws`: a line for each ground row, then for each hazard."""
        np.take(np.exp(-self._sum(self._kinds)), self._kind_of_row, 0, self.slowness[:rows], "clip")
        varied = self._varied_rows
        self.slowness[varied] *= np.exp(
            learned.row_spread[varied, None] * self.normals(len(varied))
        )
        for line, hazard in enumerate(self._tunnel.hazards, start=rows):
            days = (hazard.low_days, hazard.likely_days, hazard.high_days)
            strikes = rng.random(count) < hazard.probability
            self.slowness[line] = strikes * triangular(rng.random(count), *days)
        return Scenarios(self._pilots_slowness(), np.zeros(count))

    def normals(self, lines: int) -> Array:
        """Each draw serves twice, once with each sign, which is quicker and no less accurate."""
        half = self.rng.standard_normal((lines, (self.count + 1) // 2))
        return np.hstack([half, -half])[:, : self.count]

    def factors(self, record: Record | None, age_days: float, days: Array) -> Array:
        """For each leg of a face's drive, in order, a factor on its days in the ground there.

        `days` are the legs' expected days of work, and `age_days` how long its crew has driven.
        """
        learned, ends = self.learned, np.cumsum(days)
        effects = learned.face_effects(record)
        normal = self.normals(len(days) + 2)
        level = effects @ learned.mean - self._sum(effects)
        if record is None:
            level += learned.face_spread * normal[-1]
        # A random walk's mean over any time from now has a third of its variance at the end.
        wander = np.sqrt(0.75 * np.minimum(ends - days / 2, LONGEST_DRIFT_DAYS) / YEAR)
        runs = np.array(ends[-1] / learned.run_days)
        variance = np.log1p(learned.noise_days * mean_variance(runs) * runs / 2 / days)[:, None]
        logs = normal[:-2] * np.sqrt(variance)
        logs += wander[:, None] * (self._drift * normal[-2])
        logs += level
        logs -= variance / 2
        factors = np.exp(logs, out=logs)
        factors += settling(age_days + ends - days, age_days + ends)[:, None] * self._first_weeks

        struck = np.repeat(np.arange(self.count), self.rng.poisson(self._stoppage_rate * ends[-1]))
        leg = np.searchsorted(ends[:-1], self.rng.random(len(struck)) * ends[-1])
        lost = self._stoppage_excess[struck] * self.rng.standard_exponential(len(struck))
        np.add.at(
            factors.ravel(), leg * self.count + struck, (lost + LONG_STOPPAGE_DAYS) / days[leg]
        )
        return np.asarray(factors * np.exp(-effects @ learned.mean))

    def _sum(self, effects: Array) -> Array:
        mean = np.asarray(effects @ self.learned.mean)[..., None]
        return np.asarray(mean + weighted(effects @ self._root, self._normal))

    def _pilots_slowness(self) -> Array:
        if not self._tunnel.pilots:
            return self.slowness
        slowness = self.slowness.copy()
        for drive in self._tunnel.pilot_drives:
            heading = self._tunnel.works.pilot_heading(drive.pilot.name)
            record = next((r for r in self.learned.records if r.heading is heading), None)
            paces, legs = self.learned.working_paces(record), list(drive.legs(drive.pilot.to_m))
            if legs:
                rows = [row for row, _, _, _ in legs]
                days = np.array([days / paces[row] for row, _, days, _ in legs])
                own = self.factors(record, record.age_days if record else 0.0, days)
                if record:
                    stood = record.standing_days
                    own[0] += (
                        self.learned.stoppages.still_to_stand(stood, self.rng, self.count) / days[0]
                    )
                slowness[rows] = self.slowness[rows] * own
        return slowness
