"""The posterior paces as random slowness, driven through the model's simulation."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from tunnelopt.common.tolerances import SAME_DAY, SAME_SIMULATED_DAY
from tunnelopt.model.drive import Array
from tunnelopt.model.forecasting.history import WEEKEND_DAYS, History
from tunnelopt.model.forecasting.pace import HORIZON_DAYS, NOT_BEGUN, Expected, Paces
from tunnelopt.model.forecasting.regression import Span
from tunnelopt.model.placing import Placed
from tunnelopt.model.uncertainty.analysis import MEETING_SAMPLES
from tunnelopt.model.uncertainty.scenarios import Purpose, Scenarios, draw, generator
from tunnelopt.model.uncertainty.simulation import Simulation

# Every face has its own draws, so a batch is sized to bound their memory.
BATCH_DRAWS, LEAST_BATCH, MOST_BATCH = 4_000_000, 1_000, 10_000


@dataclass(frozen=True)
class PlannedFace:
    """A face of the plan or a pilot, with what is known of it."""

    history: History | None
    goes_on: bool
    """Whether the crew that was read last drives on at once."""
    expected: Expected
    span: Span


@dataclass(frozen=True)
class Samples:
    """One column for each scenario. Only `duration` and `cost` are sure to have them all."""

    duration: Array
    cost: Array
    start: Array
    """A line for each face, as are all that follow."""
    finish: Array
    done: Array
    work: Array
    stop_m: Array

    @property
    def critical_shares(self) -> list[float]:
        critical = self.done >= self.done.max(axis=0) - SAME_SIMULATED_DAY
        return [float(share) for share in critical.mean(axis=1)]


class Sampler:
    """One plan, on a tunnel at the learned paces, ready to be driven at uncertain ones."""

    def __init__(self, placed: Placed, paces: Paces, seed: int) -> None:
        self._tunnel, self._plan, self._paces = placed.tunnel, placed.plan, paces
        self._simulation = Simulation(placed.tunnel, placed.plan)
        self._rng = generator(seed, Purpose.REPORT)
        # The regression has the uncertainty table in it, so only the hazards are drawn from this.
        self._with_hazards_alone = replace(placed.tunnel, spreads=())
        self.faces = [self._face(index) for index in range(len(placed.plan))]
        self._drives = [*self.faces, *map(self._pilot, range(len(placed.tunnel.pilots)))]
        self._mean, covariance = paces.regression.posterior([one.span for one in self._drives])
        # The plan sets the spread, and the median is that of `learn`, which has no plan.
        self._mean[: len(self._drives)] = [one.expected.slowness for one in self._drives]
        self._root = np.linalg.cholesky(covariance + 1e-9 * np.eye(len(covariance)))

    def run(self, count: int) -> Samples:
        """Drive the plan through `count` scenarios, and return what happened in each."""
        tunnel, status = self._tunnel, self._tunnel.works.status_day
        days, costs, by_face = [], [], []
        for done, scenarios in self._batches(count):
            out = self._simulation.run(scenarios)
            # A face that has driven on unread is not known to be through.
            days.append(np.maximum(out.duration, tunnel.duration_after(status)))
            costs.append(out.cost + tunnel.indirect_cost_per_day * (days[-1] - out.duration))
            if not done:
                self._first = scenarios, out.start
            if done < MEETING_SAMPLES:
                stop_m = np.empty_like(out.work)
                stop_m[:] = [[tunnel.chainages[stop]] for _, stop, _ in self._plan]
                for faces, place in zip(self._simulation.meetings, out.meetings_m, strict=True):
                    stop_m[faces] = place
                ends = np.maximum([out.start, out.finish, out.done], status)
                by_face.append(np.array([*ends, out.work, stop_m]))
        return Samples(np.hstack(days), np.hstack(costs), *np.concatenate(by_face, axis=2))

    def days_at(self, face: int, metres: Array) -> Array:
        """When a face gets so far if it meets no other, in the first scenarios of the last run.

        Args:
            face: An index into the plan.
            metres: Distances from where it starts.

        Returns:
            A line of days for each distance.
        """
        tunnel, (scenarios, starts) = self._tunnel, self._first
        start, stop, _ = self._plan[face]
        for pair in (pair for pair in self._simulation.meetings if face in pair):
            stop = self._plan[sum(pair) - face][0]
        places, days = self._simulation.alone(scenarios, face, starts[face], stop)
        clock, along = tunnel.drives.clock(start), abs(places - places[0])
        piece = np.clip(np.searchsorted(along, metres), 1, len(along) - 1)
        share = (metres - along[piece - 1]) / np.maximum(np.diff(along)[piece - 1], SAME_DAY)
        enters, leaves = clock.worked_by(days[piece - 1]), clock.worked_by(days[piece])
        reached = clock.day_of(enters + share[:, None] * (leaves - enters))
        return np.asarray(np.maximum(reached, np.maximum(starts[face], tunnel.works.status_day)))

    def _batches(self, count: int) -> Iterator[tuple[int, Scenarios]]:
        lines = len(self._drives) * (len(self._tunnel.ground) + len(self._tunnel.hazards))
        size = int(np.clip(BATCH_DRAWS // lines, LEAST_BATCH, MOST_BATCH))
        for done in range(0, count, size):
            yield done, self._scenarios(min(size, count - done))

    def _scenarios(self, count: int) -> Scenarios:
        rng, ground, faces = self._rng, self._paces.regression.ground, len(self.faces)
        hazards, rows = draw(self._with_hazards_alone, count, rng), len(self._tunnel.ground)
        logs = self._mean[:, None] + self._root @ rng.standard_normal((len(self._mean), count))
        by_row = ground.of_rows @ logs[len(self._drives) :]
        untried = np.flatnonzero(ground.own_variance)
        by_row[untried] += rng.normal(
            0, ground.own_variance[untried, None] ** 0.5, (len(untried), count)
        )
        by_row = np.exp(by_row)
        draws = [
            # The tunnel's rates hold the expected pace already.
            np.vstack([by_row * (np.exp(own) * drive.expected.pace), hazards.draws[rows:]])
            for drive, own in zip(self._drives, logs, strict=False)
        ]
        delays = [self._delays(drive, count) for drive in self._drives]
        return replace(
            hazards,
            face_draws=dict(enumerate(draws[:faces])),
            face_delays=dict(enumerate(delays[:faces])),
            pilot_draws=dict(enumerate(draws[faces:])),
            pilot_delays=dict(enumerate(delays[faces:])),
        )

    def _delays(self, drive: PlannedFace, count: int) -> Array:
        history, priors = drive.history, self._paces.regression.priors
        if history is None or not drive.goes_on:
            return np.zeros(1)
        if history.standing_days < WEEKEND_DAYS:
            return np.array([-history.unread_days])
        median = priors.standstill_share * history.standing_days
        return median * self._rng.lognormal(0, priors.standstill_spread, count)

    def _face(self, index: int) -> PlannedFace:
        tunnel, simulation, (start, stop, mode) = self._tunnel, self._simulation, self._plan[index]
        head_mode, turn = tunnel.access_at(start).head_mode, simulation.turn(index)
        known = (
            self._paces.of_head(tunnel.chainages[start], stop > start) if head_mode else NOT_BEGUN
        )
        goes_on = head_mode == tunnel.modes[mode]
        goes_on &= turn.start_day <= tunnel.works.status_day + SAME_DAY
        # Two that meet stop together, wherever the plan has them meet.
        group = next(faces for faces in simulation.groups if index in faces)
        finish_day = float(np.mean([simulation.turn(face).finish_day for face in group]))
        return self._planned(known, index, turn.start_day, finish_day, goes_on=goes_on)

    def _pilot(self, index: int) -> PlannedFace:
        drive = self._tunnel.pilot_drives[index]
        finish_day = min(drive.day_at(drive.pilot.to_m), drive.start_day + HORIZON_DAYS)
        known, number = self._paces.of_pilot(drive.pilot.name), len(self._plan) + index
        return self._planned(known, number, drive.start_day, finish_day, goes_on=True)

    def _planned(
        self, known: int, number: int, start_day: float, finish_day: float, *, goes_on: bool
    ) -> PlannedFace:
        history = None if known == NOT_BEGUN else self._paces.histories[known]
        days = max(finish_day - start_day, 1.0)
        face, age_days = (known, history.age_days) if history else (NOT_BEGUN - number, 0.0)
        span = Span(face, start_day, start_day + days, age_days, days)
        return PlannedFace(history, goes_on, self._paces.expected[known], span)
