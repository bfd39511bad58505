"""Whole plans under uncertain ground."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from math import ceil

import numpy as np

from tunnelopt.model.drive import Array
from tunnelopt.model.plan import Plan, drives_of
from tunnelopt.model.price import cost_of
from tunnelopt.model.timing import NOBODY, Turn, turns
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.model.uncertainty.driving import Driven, Stretch, weighted
from tunnelopt.model.uncertainty.scenarios import Scenarios

CACHED_VALUES, CACHED_STRETCHES = 12_000_000, 10_000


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
    """A line for each face, as are `finish`, `start` and `done`."""
    finish: Array
    start: Array
    meetings_m: list[Array]
    """On the line, for each of `Simulation.meetings`."""
    done: Array


class Simulation:
    """One buildable plan, ready to run through any scenarios.

    Faces keep the crews and the order that the kernel gives them at the nominal rates.
    """

    def __init__(self, tunnel: Tunnel, plan: Plan) -> None:
        self._tunnel, self._plan = tunnel, plan
        self.taken = turns(tunnel, plan)
        self._turns = sorted(self.taken)
        handing = {f for t in self.taken for f in (t.crew_from, t.place_from, t.after_face)}
        self.groups: list[list[int]] = []
        """The faces, alone or in pairs, in an order in which each follows those it waits for."""
        for drive in drives_of(plan):
            faces = [plan.index(face) for face in drive]
            # A face that another is waiting for cannot go on until it meets its opposite.
            self.groups += [[face] for face in faces] if handing.intersection(faces) else [faces]
        order = [turn.face for turn in self.taken]
        self.groups.sort(key=lambda own: order.index(own[0]) if own[0] in handing else len(plan))
        self.meetings = [faces for faces in self.groups if len(faces) == 2]
        """The pairs of faces that go on until they meet, in order of chainage."""
        self._stretch: Callable[[Plan], Stretch] = lru_cache(None)(partial(Stretch, tunnel))

    def turn(self, face: int) -> Turn:
        return self._turns[face]

    def run(self, scenarios: Scenarios) -> Outcomes:
        tunnel, plan = self._tunnel, self._plan
        work, start, finish, done = np.empty((4, len(plan), scenarios.count))
        material, meetings = np.zeros(scenarios.count), []
        for faces in self.groups:
            stretch = self._stretch(tuple(plan[face] for face in faces))
            for face in faces:
                start[face] = self.start_days(face, finish.__getitem__, scenarios)
            running = [stretch.running(i, scenarios.of_face(face)) for i, face in enumerate(faces)]
            driven = stretch.run(running, [start[face] for face in faces])
            work[faces], finish[faces], done[faces] = driven.work, driven.finish, driven.done
            material += driven.material
            if driven.meeting_m is not None:
                meetings.append(driven.meeting_m)
        duration = tunnel.duration_after(done.max(axis=0))
        crews = tunnel.crews_for(len(plan))
        cost = weighted(np.array([crews[mode].per_day for _, _, mode in plan]), work) + material
        cost += cost_of(tunnel, plan, [0.0] * len(plan), 0.0, 0.0, self.taken).total
        cost += scenarios.hazard_cost + tunnel.indirect_cost_per_day * duration
        return Outcomes(duration, cost, material, work, finish, start, meetings, done)

    def alone(
        self, scenarios: Scenarios, face: int, start: Array, stop: int | None = None
    ) -> tuple[Array, Array]:
        """Places on the line along a face, and the day that it gets to each if it meets no other.

        `start` is its line of `Outcomes.start`. `stop` is a boundary in place of its planned one.
        """
        first, planned, mode = self._plan[face]
        stretch = self._stretch(((first, planned if stop is None else stop, mode),))
        days = stretch.clocks[0].after(start, stretch.running(0, scenarios.of_face(face)))
        order = 1 if stretch.forward[0] else -1
        return stretch.edges_m[::order], days[::order]

    def start_days(
        self, face: int, finish_of: Callable[[int], Array], scenarios: Scenarios
    ) -> Array:
        tunnel, turn, (start, _, mode) = self._tunnel, self._turns[face], self._plan[face]
        rules, access = tunnel.mode_rules[mode], tunnel.access_at(start)
        free = self._free_days(turn, scenarios)
        if turn.moved_on is not None:
            came = turn.moved_on if turn.crew_from == NOBODY else finish_of(turn.crew_from)
            free = np.maximum(free, came + rules.move_days)
        if turn.place_from != NOBODY:
            free = np.maximum(free, finish_of(turn.place_from))
        if turn.after_face != NOBODY:
            built = tunnel.drives.clock(start).after(
                finish_of(turn.after_face), access.chamber_days
            )
            free = np.maximum(free, built + access.delay_days)
        days = np.maximum(free, turn.start_day) if turn.goes_on else free + rules.setup_days
        return np.asarray(days + scenarios.face_delays.get(face, 0.0))

    def _free_days(self, turn: Turn, scenarios: Scenarios) -> Array:
        """When a face could be manned if it waited for no other. Only a pilot makes that vary."""
        tunnel, (start, stop, mode) = self._tunnel, self._plan[turn.face]
        access, held = tunnel.access_at(start), tunnel.held_until.get((start, stop > start), 0.0)
        ready = np.array([access.ready_days])
        if access.pilot is not None and access.head_mode is None:
            drive, draws = tunnel.pilot_drives[access.pilot], scenarios.of_pilot(access.pilot)
            if legs := list(drive.legs(tunnel.chainages[start])):
                work = sum(days * draws[row] for row, _, days, _ in legs) + drive.pilot.passage_days
                begins = drive.start_day + scenarios.pilot_delays.get(access.pilot, 0.0)
                ready = drive.clock.after(begins, work)
        delivered = 0.0 if turn.goes_on else tunnel.mode_rules[mode].delivery_day
        return np.asarray(np.maximum(ready, max(held, delivered)))


class UncertainPricer:
    """Mean cost and a quantile of duration, for many plans on the same scenarios.

    Plans in a search share most of their stretches, and often the days on which those start.
    """

    def __init__(self, tunnel: Tunnel, scenarios: Scenarios, confidence: float) -> None:
        self._tunnel, self._scenarios, self._confidence = tunnel, scenarios, confidence
        self._hazard_cost = float(scenarios.hazard_cost.mean())
        self._stretch = lru_cache(CACHED_STRETCHES)(partial(Stretch, tunnel))
        self._most = max(16, CACHED_VALUES // scenarios.count // 4)
        self._running = lru_cache(max(16, self._most // 8))(self._running_days)
        self._known: dict[object, _Drive] = {}

    def __call__(self, plan: Plan) -> tuple[float, float]:
        tunnel, simulation = self._tunnel, Simulation(self._tunnel, plan)
        if len(self._known) > self._most:
            self._known = dict(list(self._known.items())[self._most // 2 :])
        last, drives = np.zeros(self._scenarios.count), dict[int, tuple[_Drive, int]]()
        work, material = [0.0] * len(plan), 0.0
        for faces in simulation.groups:
            drive = self._drive(simulation, plan, faces, drives)
            np.maximum(last, drive.done, out=last)
            material += drive.material
            for index, face in enumerate(faces):
                drives[face], work[face] = (drive, index), drive.work[index]
        days = tunnel.duration_after(last)
        cost = cost_of(tunnel, plan, work, material, float(days.mean()), simulation.taken)
        return cost.total + self._hazard_cost, quantile(days, self._confidence)

    def _drive(
        self,
        simulation: Simulation,
        plan: Plan,
        faces: list[int],
        drives: dict[int, tuple["_Drive", int]],
    ) -> "_Drive":
        own = tuple(plan[face] for face in faces)
        if len(own) == 2:
            # Where the two were meant to meet changes nothing.
            (first, _, first_mode), (second, _, second_mode) = own
            own = ((first, first + 1, first_mode), (second, first + 1, second_mode))
        waits = tuple(
            (
                turn.goes_on,
                turn.moved_on if turn.crew_from == NOBODY else None,
                *(drives[f][0] if f in drives else None for f in turn[4:7]),
            )
            for turn in (simulation.turn(face) for face in faces)
        )
        drive = self._known.pop((own, waits), None)
        if drive is None:
            starts = [
                simulation.start_days(f, lambda other: drives[other][0].finish, self._scenarios)
                for f in faces
            ]
            drive = _Drive.of(self._stretch(own).run(self._running(own), starts))
        self._known[own, waits] = drive
        return drive

    def _running_days(self, faces: Plan) -> list[Array]:
        stretch = self._stretch(faces)
        return [stretch.running(face, self._scenarios.draws) for face in range(len(faces))]


@dataclass(frozen=True, eq=False)
class _Drive:
    """What a search needs of a stretch. Only a face that is alone is waited for."""

    finish: Array
    done: Array
    work: list[float]
    material: float

    @classmethod
    def of(cls, driven: Driven) -> "_Drive":
        done = driven.done[0] if len(driven.done) == 1 else np.maximum(*driven.done)
        finish = driven.finish[0] if len(driven.done) == 1 else done
        work = [float(days.mean()) for days in driven.work]
        return cls(finish, done, work, float(np.mean(driven.material)))
