"""One face, or two that meet, driven through many scenarios at once."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from tunnelopt.model.drive import Array, Face, days_per_metre
from tunnelopt.model.plan import Plan, drives_of
from tunnelopt.model.price import cost_of
from tunnelopt.model.timing import NOBODY, turns
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.model.uncertainty.scenarios import Scenarios
from tunnelopt.model.uncertainty.simulation import Outcomes

NO_WORK_DAYS = 1e-9


@dataclass(frozen=True)
class Driven:
    """For each face of a stretch, a line of values by scenario."""

    work: Array
    finish: Array
    material: Array
    """Of the whole stretch."""
    meeting_m: Array | None


def weighted(weights: Array, lines: Array) -> Array:
    # Not `@`: BLAS may sum in an order that depends on the machine's threads.
    return np.asarray(np.einsum("...j,jn->...n", weights, lines))


class Stretch:
    """The ground of one face, or of two that meet, in pieces: parts of rows, and hazards.

    A face spends `days[face, piece] * draws[line[piece]]` on a piece. A hazard is a piece of no
    length whose draw is its delay.
    """

    def __init__(self, tunnel: Tunnel, faces: Plan) -> None:
        at = tunnel.chainages
        low, high = at[min(faces[0][:2])], at[max(faces[-1][:2])]
        # Only the first face may drive before `shared_from`, only the second after `shared_to`.
        shared_from, shared_to = low, high
        if len(faces) == 2:
            first, second = (tunnel.drives.range_m(start, mode) for start, _, mode in faces)
            shared_from, shared_to = max(low, second[0]), min(high, first[1])
        hazards = [
            (hazard.at_m, hazard.at_m, line)
            for line, hazard in enumerate(tunnel.hazards, start=len(tunnel.ground))
            if low <= hazard.at_m < high or hazard.at_m == high == at[-1]
        ]
        rows = tunnel.ground[tunnel.row_at(low) + 1 : tunnel.row_at(high) + 1]
        knots = {low, high, shared_from, shared_to}
        knots.update(row.from_m for row in rows)
        knots.update(piece[0] for piece in hazards)
        ground = [(a, b, tunnel.row_at((a + b) / 2)) for a, b in pairwise(sorted(knots))]
        pieces = sorted(ground + hazards)

        self.low_m = low
        self.from_m = np.array([a for a, _, _ in pieces])
        self.length_m = np.array([b - a for a, b, _ in pieces])
        self.line = np.array([line for _, _, line in pieces])
        figures = np.array([[_figures(tunnel, face, *p) for p in pieces] for face in faces])
        self.days, self.material = figures[:, :, 0], figures[:, :, 1]
        self._hazard_pieces = {index for index, (a, b, _) in enumerate(pieces) if a == b}
        self._first_alone = int(np.sum(self.from_m < shared_from))
        self._second_from = int(np.sum(self.from_m + self.length_m <= shared_to))

    def run(self, scenarios: Scenarios, starts: Array) -> Driven:
        """`starts` has a line for each face: its start day, by scenario or for all."""
        draws = scenarios.draws[self.line]
        whole = weighted(self.days, draws)
        if len(starts) == 1:
            material = np.full(scenarios.count, self.material.sum())
            return Driven(whole, starts + whole, material, None)
        share = self._first_face_share(draws, starts[1] + whole[1] - starts[0])
        draws *= share
        work = weighted(self.days, draws)
        work[1] = whole[1] - work[1]
        extra = np.array([self.material[0] - self.material[1], self.length_m])
        extra_material, advance_m = weighted(extra, share)
        # A face that finds its stretch already dug holds nothing up.
        finish = np.where(work > NO_WORK_DAYS, starts + work, 0.0)
        return Driven(work, finish, self.material[1].sum() + extra_material, self.low_m + advance_m)

    def _first_face_share(self, draws: Array, lead: Array) -> Array:
        """The share of each piece that the first face drives.

        `lead` is how long before the second face the first would reach the current place. Each
        piece uses up both faces' time on it, and the faces meet where none is left.
        """
        both = self.days.sum(axis=0)
        share = np.empty_like(draws)
        for piece, draw in enumerate(draws):
            used = both[piece] * draw
            if piece in self._hazard_pieces:
                # Whoever arrives first takes the whole delay.
                share[piece] = lead >= draw
            else:
                np.divide(lead, used, out=share[piece])
            lead -= used
        np.clip(share, 0, 1, out=share)
        share[: self._first_alone] = 1
        share[self._second_from :] = 0
        return share


def _figures(
    tunnel: Tunnel, face: Face, from_m: float, to_m: float, line: int
) -> tuple[float, float]:
    """A face's days on a piece for a draw of 1, and its material cost."""
    if line >= len(tunnel.ground):
        return 1.0, 0.0
    access, rate = tunnel.access_at(face[0]), tunnel.row_rates[face[2]][line]
    days = days_per_metre(rate, access.is_adit) / access.rate_factor
    return (to_m - from_m) * days, (to_m - from_m) * rate.material_per_m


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
        handing = {face for turn in self._turns.values() for face in turn[4:7]}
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
        return Outcomes(duration, cost, material, work, finish, start, meetings, finish)

    def _start_days(self, face: int, finish: Array, scenarios: Scenarios) -> Array:
        _, nominal_free, nominal_start, _, crew_from, place_from = self._turns[face][:6]
        free = free_days(self._tunnel, self._plan[face], scenarios)
        if crew_from != NOBODY:
            move_days = self._tunnel.mode_rules[self._plan[face][2]].move_days
            free = np.maximum(free, finish[crew_from] + move_days)
        if place_from != NOBODY:
            free = np.maximum(free, finish[place_from])
        return free + (nominal_start - nominal_free)
