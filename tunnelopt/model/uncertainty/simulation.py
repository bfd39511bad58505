"""Whole plans under uncertain ground."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from math import ceil

import numpy as np

from tunnelopt.model.drive import Array, Face
from tunnelopt.model.plan import Plan, drives_of
from tunnelopt.model.price import cost_of
from tunnelopt.model.timing import NOBODY, turns
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.model.uncertainty.scenarios import Scenarios
from tunnelopt.model.uncertainty.stretch import Stretch, weighted

CACHED_VALUES, CACHED_STRETCHES = 20_000_000, 10_000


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
    """A line for each face, as are `finish` and `start`."""
    finish: Array
    start: Array
    meetings_m: list[Array]
    """For each of `Simulation.meetings`."""


def free_days(tunnel: Tunnel, face: Face, scenarios: Scenarios) -> Array:
    """When a face could be manned if it waited for no other. Only a pilot makes that vary."""
    start, stop, mode = face
    access, free = tunnel.access_at(start), tunnel.drives.starts(start)[mode].free_day
    held = tunnel.held_until.get((start, stop > start), 0.0)
    if access.pilot is None or access.head_mode is not None:
        return np.array([max(free, held)])
    legs = tunnel.pilot_drives[access.pilot].legs(tunnel.chainages[start])
    late = sum((days * (scenarios.draws[row] - 1) for row, _, days, _ in legs), np.zeros(1))
    return np.maximum(access.ready_days + late, max(tunnel.mode_rules[mode].delivery_day, held))


class Simulation:
    """One buildable plan, ready to run through any scenarios.

    Faces keep the crews and the order of the nominal schedule.
    """

    def __init__(
        self, tunnel: Tunnel, plan: Plan, stretch_of: Callable[[Plan], Stretch] | None = None
    ) -> None:
        self._tunnel, self._plan = tunnel, plan
        self._turns = {turn[0]: turn for turn in turns(tunnel, plan)}
        handing = {face for turn in self._turns.values() for face in turn[4:]}
        groups: list[list[int]] = []
        for drive in drives_of(plan):
            faces = [plan.index(face) for face in drive]
            # A face that another is waiting for cannot go on until it meets its opposite.
            groups += [[face] for face in faces] if handing.intersection(faces) else [faces]
        order = list(self._turns)
        groups.sort(key=lambda faces: order.index(faces[0]) if faces[0] in handing else len(plan))
        stretch_of = stretch_of or partial(Stretch, tunnel)
        self._stretches = [(g, stretch_of(tuple(plan[face] for face in g))) for g in groups]
        self.meetings = [faces for faces in groups if len(faces) == 2]
        """The pairs of faces that go on until they meet, in order of chainage."""
        crews = [tunnel.crews_for(len(plan))[mode] for _, _, mode in plan]
        self._per_day = np.array([crew.per_day for crew in crews])
        self._fixed_cost = cost_of(tunnel, plan, [0.0] * len(plan), 0.0, 0.0).total

    def run(self, scenarios: Scenarios) -> Outcomes:
        work, start, finish = np.empty((3, len(self._plan), scenarios.count))
        material, meetings = np.zeros(scenarios.count), []
        for faces, stretch in self._stretches:
            for face in faces:
                start[face] = self._start_days(face, finish, scenarios)
            own = slice(faces[0], faces[-1] + 1)
            driven = stretch.run(scenarios, start[own])
            work[own], finish[own] = driven.work, driven.finish
            material += driven.material
            if driven.meeting_m is not None:
                meetings.append(driven.meeting_m)
        duration = finish.max(axis=0) + self._tunnel.finishing_days
        cost = weighted(self._per_day, work) + material + scenarios.hazard_cost
        cost += self._fixed_cost + self._tunnel.indirect_cost_per_day * duration
        return Outcomes(duration, cost, material, work, finish, start, meetings)

    def _start_days(self, face: int, finish: Array, scenarios: Scenarios) -> Array:
        _, nominal_free, nominal_start, _, crew_from, place_from = self._turns[face]
        free = free_days(self._tunnel, self._plan[face], scenarios)
        if crew_from != NOBODY:
            move_days = self._tunnel.mode_rules[self._plan[face][2]].move_days
            free = np.maximum(free, finish[crew_from] + move_days)
        if place_from != NOBODY:
            free = np.maximum(free, finish[place_from])
        return free + (nominal_start - nominal_free)


class UncertainPricer:
    """Mean cost and a quantile of duration, for many plans on the same scenarios."""

    def __init__(self, tunnel: Tunnel, scenarios: Scenarios, confidence: float) -> None:
        self._tunnel, self._scenarios, self._confidence = tunnel, scenarios, confidence
        self._hazard_cost = float(scenarios.hazard_cost.mean())
        # Plans in a search share most of their stretches.
        self._stretch = lru_cache(CACHED_STRETCHES)(partial(Stretch, tunnel))
        self._drive = lru_cache(CACHED_VALUES // scenarios.count)(self._run_drive)

    def __call__(self, plan: Plan) -> tuple[float, float]:
        if self._tunnel.waits:
            outcomes = Simulation(self._tunnel, plan, self._stretch).run(self._scenarios)
            return float(outcomes.cost.mean()), quantile(outcomes.duration, self._confidence)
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
        tunnel, starts = self._tunnel, []
        for face in faces:
            own = tunnel.drives.starts(face[0])[face[2]]
            starts.append(
                free_days(tunnel, face, self._scenarios) + own.earliest_day - own.free_day
            )
        driven = Stretch(tunnel, faces).run(self._scenarios, np.array(np.broadcast_arrays(*starts)))
        mean_work = driven.work.mean(axis=1).tolist()
        return driven.finish.max(axis=0), mean_work, float(driven.material.mean())
