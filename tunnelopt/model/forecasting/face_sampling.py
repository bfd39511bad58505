"""One face, or two that meet, each at its own uncertain pace."""

from dataclasses import dataclass

import numpy as np

from tunnelopt.common.tolerances import SAME_DAY
from tunnelopt.model.drive import Array, Indices
from tunnelopt.model.forecasting.readings import Record
from tunnelopt.model.forecasting.sampling import SINGLE, Draws, Futures
from tunnelopt.model.forecasting.stoppages import WEEKEND_DAYS
from tunnelopt.model.plan import Plan
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.model.uncertainty.scenarios import Scenarios
from tunnelopt.model.uncertainty.stretch import Driven, Stretch

# A face's luck is drawn for each leg. The legs end at these shares of its expected drive.
LEG_ENDS = np.array([0.2, 0.6, 1.0, 1.4])


@dataclass(frozen=True)
class Way:
    """A face's pieces of ground in the order that it drives them."""

    record: Record | None
    goes_on: bool
    """Whether the crew that was read last drives on at once."""
    at_m: Array
    """Where each piece begins, and the last one ends."""
    line: Indices
    planned_days: Array
    leg: Indices
    leg_days: Array


class Course(Stretch):
    """A `Stretch` that takes its draws from `futures`, and so fits into a `Simulation`."""

    def __init__(
        self, tunnel: Tunnel, faces: Plan, futures: Futures, start_days: list[float]
    ) -> None:
        super().__init__(tunnel, faces)
        self._futures, self._status_day = futures, tunnel.works.status_day
        at, learned = tunnel.chainages, futures.learned
        accesses = [tunnel.access_at(start) for start, _, _ in faces]
        records = [
            learned.record_at(at[start], stop > start) if access.head_mode else None
            for (start, stop, _), access in zip(faces, accesses, strict=True)
        ]
        steps = [1 if stop > start else -1 for start, stop, _ in faces]
        edges = np.append(self.from_m, self.from_m[-1] + self.length_m[-1])
        shared = edges[self._first_alone], edges[self._second_from]

        no_work = np.full(len(tunnel.hazards), np.inf)
        paces = np.array([np.append(learned.working_paces(r), no_work) for r in records])
        due = [
            np.append(0, np.cumsum((days / pace[self.line])[::step]))[::step]
            for days, pace, step in zip(self.days, paces, steps, strict=True)
        ]
        stop_m = edges[-1] if steps[0] == 1 else edges[0]
        if len(faces) == 2:
            lead = due[0] + start_days[0] - due[1] - start_days[1]
            stop_m = np.clip(np.interp(0, lead, edges), *shared)
        leg_ends = [
            np.interp(
                LEG_ENDS * max(np.interp(stop_m, edges, days), days.max() / 10),
                days[::step],
                edges[::step],
            )
            for days, step in zip(due, steps, strict=True)
        ]

        # The pieces are cut again where the legs end.
        cuts = [x for x in np.unique(np.round(leg_ends, 3)) if abs(edges - x).min() > 0.01]
        edges_now = np.insert(edges, np.searchsorted(edges, cuts), cuts)
        pieces = np.arange(len(self.line))
        whole = np.sort(np.append(pieces, np.searchsorted(edges, cuts) - 1).astype(np.intp))
        length = self.length_m[whole]
        share = np.divide(np.diff(edges_now), length, out=np.ones(len(whole)), where=length > 0)
        self._edges = edges_now
        self._shared = np.searchsorted(whole, [self._first_alone, self._second_from]).tolist()
        self.ways = []
        for index, step in enumerate(steps):
            at_m, line = edges_now[::step], self.line[whole][::step]
            planned = (self.days[index, whole] * share)[::step]
            expected = planned / paces[index, line]
            ahead = np.searchsorted(step * leg_ends[index], step * (at_m[1:] + at_m[:-1]) / 2)
            leg = np.unique(ahead, return_inverse=True)[1]
            goes_on = accesses[index].head_mode == tunnel.modes[faces[index][2]]
            goes_on &= start_days[index] <= self._status_day + SAME_DAY
            leg_days = np.maximum(np.bincount(leg, expected), 1e-3)
            self.ways.append(Way(records[index], goes_on, at_m, line, planned, leg, leg_days))
        self._rows = len(tunnel.ground)
        self.reached: list[Draws] = []
        """Of the latest run, by face: the day that it gets to each of its way's `at_m`."""

    def run(self, scenarios: Scenarios, starts: Array) -> Driven:
        self.reached = [self._days(way, s) for way, s in zip(self.ways, starts, strict=True)]
        begin, meeting_m = np.array([days[0] for days in self.reached]), None
        if len(self.ways) == 1:
            finish = self.reached[0][-1:].astype(float)
        else:
            finish, meeting_m = self._meeting(self.reached[0], self.reached[1][::-1])
        work = np.maximum(finish - begin, 0)
        return Driven(work, np.maximum(finish, self._status_day), np.zeros(1), meeting_m)

    def _days(self, way: Way, start: Array) -> Draws:
        futures, record = self._futures, way.record
        age_days = record.age_days if record and way.goes_on else 0.0
        factors = futures.factors(record, age_days, way.leg_days)
        days = np.empty((len(way.at_m), futures.count), SINGLE)
        days[0] = start
        if record and way.goes_on:
            is_standing = record.standing_days >= WEEKEND_DAYS
            days[0] += futures.still_to_stand(record) if is_standing else -record.unread_days
        for piece, (line, planned) in enumerate(
            zip(way.line, way.planned_days.tolist(), strict=True)
        ):
            end = np.multiply(futures.slowness[line], planned, out=days[piece + 1])
            if line < self._rows:
                end *= factors[way.leg[piece]]
            end += days[piece]
        return days

    def _meeting(self, first: Draws, second: Draws) -> tuple[Array, Array]:
        """Both faces' days are by `_edges`. Gives the day that each stops, and the place."""
        (low, high), edges, count = self._shared, self._edges, first.shape[1]
        if low >= high:
            return np.array([first[low], second[low]], float), np.full(count, edges[low])
        is_first = first[low + 1 : high] < second[low + 1 : high]
        piece = is_first.sum(axis=0, dtype=np.int32).astype(np.intp) + low
        # Flat indices are much quicker. The second face's lines lie in memory from its own end.
        columns = np.arange(count)
        here, there = piece * count + columns, (len(edges) - 2 - piece) * count + columns
        enters, leaves = first.take(here), first[1:].take(here)
        other_enters, other_leaves = second[::-1].take(there), second[::-1][1:].take(there)
        own, other = leaves - enters, other_leaves - other_enters
        share = np.clip((other_leaves - enters) / np.maximum(own + other, 1e-12), 0, 1)
        length = np.diff(edges)[piece]
        # Whoever gets to a hazard first takes the whole delay.
        share = np.where(length > 0, share, enters <= other_enters)
        finish = np.array([enters + share * own, other_leaves - share * other], float)
        place = edges[piece] + share * length
        # Two that meet stop together, to the last digit.
        met = (share > 0) & (share < 1)
        finish[1] = np.where(met, finish[0], finish[1])
        # A face that finds its stretch already dug holds nothing up.
        finish[0, (piece == 0) & (share == 0)] = 0
        finish[1, (piece == len(edges) - 2) & (share == 1)] = 0
        return finish, place
