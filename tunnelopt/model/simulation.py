"""Whole plans under uncertain ground."""

from dataclasses import dataclass
from functools import lru_cache
from math import ceil

import numpy as np

from tunnelopt.model.drives import Drive, drives_of, weighted
from tunnelopt.model.plan import Plan
from tunnelopt.model.scenarios import Array, Scenarios
from tunnelopt.model.schedule import cost_of
from tunnelopt.model.tunnel import Tunnel

CACHED_VALUES = 20_000_000


def quantile(values: Array, share: float) -> float:
    """The least value that at least `share` of the values do not exceed."""
    rank = max(0, ceil(share * len(values) - 1e-9) - 1)
    return float(np.partition(values, rank)[rank])


@dataclass(frozen=True)
class Outcomes:
    """One column for each scenario."""

    duration: Array
    cost: Array
    material: Array
    work: Array
    """A line for each face, as is `finish`."""
    finish: Array
    meetings_m: list[Array]


class Simulation:
    """One buildable plan, ready to run through any scenarios."""

    def __init__(self, tunnel: Tunnel, plan: Plan) -> None:
        self._tunnel = tunnel
        self._drives = [Drive(tunnel, faces) for faces in drives_of(plan)]
        crews = [tunnel.crews_for(len(plan))[mode] for _, _, mode in plan]
        self._per_day = np.array([crew.per_day for crew in crews])
        self._fixed_cost = cost_of(tunnel, plan, [0.0] * len(plan), 0.0, 0.0).total

    def run(self, scenarios: Scenarios) -> Outcomes:
        driven = [drive.run(scenarios) for drive in self._drives]
        work = np.concatenate([part.work for part in driven])
        finish = np.concatenate([part.finish for part in driven])
        material = np.sum([part.material for part in driven], axis=0)
        duration = finish.max(axis=0) + self._tunnel.finishing_days
        cost = weighted(self._per_day, work) + material + scenarios.hazard_cost
        cost += self._fixed_cost + self._tunnel.indirect_cost_per_day * duration
        meetings = [part.meeting_m for part in driven if part.meeting_m is not None]
        return Outcomes(duration, cost, material, work, finish, meetings)


class UncertainPricer:
    """Mean cost and a quantile of duration, for many plans on the same scenarios."""

    def __init__(self, tunnel: Tunnel, scenarios: Scenarios, confidence: float) -> None:
        self._tunnel, self._scenarios, self._confidence = tunnel, scenarios, confidence
        self._hazard_cost = float(scenarios.hazard_cost.mean())
        # Plans in a search share most of their drives.
        self._drive = lru_cache(CACHED_VALUES // scenarios.count)(self._run_drive)

    def __call__(self, plan: Plan) -> tuple[float, float]:
        last = np.zeros(self._scenarios.count)
        work: list[float] = []
        material = 0.0
        for faces in drives_of(plan):
            if len(faces) == 2:
                # Where the two were meant to meet changes nothing.
                (first, _, first_mode), (second, _, second_mode) = faces
                faces = ((first, first + 1, first_mode), (second, first + 1, second_mode))
            finish, mean_work, mean_material = self._drive(faces)
            np.maximum(last, finish, out=last)
            work += mean_work
            material += mean_material
        finishing = self._tunnel.finishing_days
        cost = cost_of(self._tunnel, plan, work, material, float(last.mean()) + finishing)
        return cost.total + self._hazard_cost, quantile(last, self._confidence) + finishing

    def _run_drive(self, faces: Plan) -> tuple[Array, list[float], float]:
        driven = Drive(self._tunnel, faces).run(self._scenarios)
        mean_work = driven.work.mean(axis=1).tolist()
        return driven.finish.max(axis=0), mean_work, float(driven.material.mean())
