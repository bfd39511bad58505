"""Run one plan through many scenarios, and sum up what they show."""

from math import sqrt
from typing import Literal

import numpy as np

from tunnelopt.common.tolerances import SAME_DAY, SAME_SIMULATED_DAY
from tunnelopt.model.drive import Array
from tunnelopt.model.plan import Plan
from tunnelopt.model.price import cost_of
from tunnelopt.model.risk import Breakthrough, Distribution, Driver, FaceRisk, Risk
from tunnelopt.model.schedule import schedule
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.model.uncertainty.driving import weighted
from tunnelopt.model.uncertainty.scenarios import Purpose, stream
from tunnelopt.model.uncertainty.simulation import Simulation, quantile

# Breakthroughs are located on this many scenarios at most, which bounds their memory.
MEETING_SAMPLES = 100_000


def analyse(
    tunnel: Tunnel,
    plan: Plan,
    *,
    samples: int,
    seed: int,
    deadline_days: float | None = None,
    confidence: float | None = None,
    extra_cost: float = 0.0,
) -> Risk:
    simulation, drivers = Simulation(tunnel, plan), _Drivers(tunnel)
    durations, costs = np.empty(samples), np.empty(samples)
    work, critical = np.zeros(len(plan)), np.zeros(len(plan))
    material = hazard_cost = 0.0
    meetings = []
    done = 0
    for scenarios in stream(tunnel, samples, seed, Purpose.REPORT):
        outcomes = simulation.run(scenarios)
        durations[done : done + scenarios.count] = outcomes.duration
        costs[done : done + scenarios.count] = outcomes.cost + extra_cost
        work += outcomes.work.sum(axis=1)
        critical += np.sum(outcomes.done >= outcomes.done.max(axis=0) - SAME_SIMULATED_DAY, axis=1)
        material += outcomes.material.sum()
        hazard_cost += scenarios.hazard_cost.sum()
        drivers.add(scenarios.draws, outcomes.duration, outcomes.cost)
        if done < MEETING_SAMPLES:
            meetings.append(outcomes.meetings_m)
        done += scenarios.count

    chance = None
    if deadline_days is not None:
        chance = float(np.mean(durations <= deadline_days + SAME_DAY))
    at = tunnel.chainages
    planned = [at[plan[first][1]] for first, _ in simulation.meetings]
    met = [np.concatenate(chunks) for chunks in zip(*meetings, strict=True)]
    mean_days = float(durations.mean())
    parts = cost_of(tunnel, plan, (work / samples).tolist(), float(material / samples), mean_days)
    return Risk(
        samples=samples,
        seed=seed,
        deadline_days=deadline_days,
        on_time_probability=chance,
        standard_error=None if chance is None else sqrt(chance * (1 - chance) / samples),
        confidence=confidence,
        duration_at_confidence_days=None if confidence is None else quantile(durations, confidence),
        duration_days=_distribution(durations),
        cost=_distribution(costs),
        mean_cost=parts.plus(float(hazard_cost / samples) + extra_cost),
        mean_hazard_cost=float(hazard_cost / samples),
        faces=tuple(
            FaceRisk(face.from_m, face.to_m, face.mode, face.access, share, face.tube)
            for face, share in zip(
                schedule(tunnel, plan).faces, (critical / samples).tolist(), strict=True
            )
        ),
        breakthroughs=tuple(
            _breakthrough(tunnel, place, values) for place, values in zip(planned, met, strict=True)
        ),
        drivers=drivers.ranked(),
        duration_percentiles=tuple(
            np.quantile(durations, np.arange(1, 100) / 100, method="inverted_cdf").tolist()
        ),
    )


def _breakthrough(tunnel: Tunnel, planned_m: float, met_m: Array) -> Breakthrough:
    places = (planned_m, *(quantile(met_m, share) for share in (0.05, 0.5, 0.95)))
    planned, p5, p50, p95 = (tunnel.locate(place)[1] for place in places)
    return Breakthrough(planned, p5, p50, p95, tunnel.locate(planned_m)[0])


def _distribution(values: Array) -> Distribution:
    return Distribution(float(values.mean()), *(quantile(values, p) for p in (0.5, 0.8, 0.95)))


class _Drivers:
    """Running sums for the correlation of each grade and hazard with duration and cost."""

    def __init__(self, tunnel: Tunnel) -> None:
        lengths = np.array([row.to_m - row.from_m for row in tunnel.ground])
        grades = np.array([row.grade for row in tunnel.ground])
        self._names: list[tuple[Literal["grade", "hazard"], str]] = []
        self._weights: list[tuple[np.ndarray, Array]] = []
        for spread in tunnel.spreads:
            if len(rows := np.flatnonzero(grades == spread.grade)):
                self._names.append(("grade", spread.grade))
                self._weights.append((rows, lengths[rows]))
        for line, hazard in enumerate(tunnel.hazards, start=len(tunnel.ground)):
            self._names.append(("hazard", hazard.name))
            self._weights.append((np.array([line]), np.ones(1)))
        lines = len(self._names) + 2
        self._count = 0
        self._origin: Array | None = None
        self._sums, self._squares = np.zeros(lines), np.zeros(lines)
        self._products = np.zeros((lines, 2))

    def add(self, draws: Array, duration: Array, cost: Array) -> None:
        lines = np.array([*(weighted(w, draws[rows]) for rows, w in self._weights), duration, cost])
        if self._origin is None:
            # Measured from the first scenario, the sums lose no digits to a large mean.
            self._origin = lines[:, :1].copy()
        lines -= self._origin
        self._count += lines.shape[1]
        self._sums += lines.sum(axis=1)
        self._squares += np.einsum("in,in->i", lines, lines)
        self._products += np.einsum("in,jn->ij", lines, lines[-2:])

    def ranked(self) -> tuple[Driver, ...]:
        means = self._sums / self._count
        deviations = np.sqrt(np.maximum(self._squares / self._count - means**2, 0))
        covariance = self._products / self._count - np.outer(means, means[-2:])
        scale = np.outer(deviations, deviations[-2:])
        correlation = np.divide(covariance, scale, out=np.zeros_like(scale), where=scale > 1e-9)
        found = [
            Driver(kind, name, *pair)
            for (kind, name), pair in zip(self._names, correlation[:-2].tolist(), strict=True)
        ]
        return tuple(sorted(found, key=lambda driver: -driver.duration_correlation))
