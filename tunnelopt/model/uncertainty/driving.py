"""One face, or two that go on until they meet, driven through many scenarios at once."""

from dataclasses import dataclass
from functools import reduce
from itertools import pairwise

import numpy as np

from tunnelopt.common.tolerances import SAME_DAY, SAME_SIMULATED_DAY
from tunnelopt.model.drive import Array, Face, Indices, days_per_metre
from tunnelopt.model.kernel.clock import done_worked
from tunnelopt.model.plan import Plan
from tunnelopt.model.tunnel import Tunnel

MOST_STEPS = 60


@dataclass(frozen=True)
class Driven:
    """For each face of a stretch, a line of values by scenario."""

    work: list[Array]
    finish: list[Array]
    done: list[Array]
    material: Array | float
    """Of the whole stretch."""
    meeting_m: Array | None


def weighted(weights: Array, lines: Array) -> Array:
    # Not `@`: BLAS may sum in an order that depends on the machine's threads.
    return np.asarray(np.einsum("...j,jn->...n", weights, lines))


class Stretch:
    """The ground of one face, or of two that meet, in pieces: parts of rows, and hazards.

    A face spends `days[face, piece] * draws[line[piece]]` working days on a piece. A hazard is a
    piece of no length whose draw is its delay.
    """

    def __init__(self, tunnel: Tunnel, faces: Plan) -> None:
        at, self._job = tunnel.chainages, tunnel.job
        low, high = at[min(faces[0][:2])], at[max(faces[-1][:2])]
        tube = tunnel.line.tube_at(low)
        # Only the first face may drive before `shared_from`, only the second after `shared_to`.
        shared_from, shared_to = low, high
        if len(faces) == 2:
            first, second = (tunnel.drives.range_m(start, mode) for start, _, mode in faces)
            shared_from, shared_to = max(low, second[0]), min(high, first[1])
        hazards = [
            (at_m, at_m, line)
            for line, hazard in enumerate(tunnel.hazards, start=len(tunnel.ground))
            if tube.has(hazard)
            if low <= (at_m := hazard.at_m + tube.shift_m) < high or at_m == high == tube.ends[1]
        ]
        knots = {low, high, shared_from, shared_to, *(piece[0] for piece in hazards)}
        knots.update(row.from_m for row in tube.ground if low < row.from_m < high)
        ground = [(a, b, tunnel.row_at((a + b) / 2)) for a, b in pairwise(sorted(knots))]
        pieces = sorted(ground + hazards)

        self.edges_m = np.array([low, *(b for _, b, _ in pieces)])
        self.line = np.array([line for _, _, line in pieces])
        figures = np.array([[_figures(tunnel, face, *p) for p in pieces] for face in faces])
        self.days = figures[:, :, 0]
        self.forward = [stop > start for start, stop, _ in faces]
        self.clocks = [tunnel.drives.clock(start) for start, _, _ in faces]
        self._material = np.pad(figures[:, :, 1].cumsum(axis=1), ((0, 0), (1, 0)))
        self._shared = (
            int(np.sum(self.edges_m[:-1] < shared_from)),
            int(np.sum(self.edges_m[1:] <= shared_to)),
        )
        gang_days = tunnel.drives.state.gang_days
        self._heads = [
            (gang_days.get(start, -np.inf), tunnel.access_at(start).driven_m)
            for start, _, _ in faces
        ]
        self._has_follow_on = any(row.starts != "after_all" for row in tunnel.follow_on)

    def running(self, face: int, draws: Array) -> Array:
        """The working days that a face needs to get to each edge, by scenario."""
        running = np.empty((len(self.edges_m), draws.shape[1]))
        order = 1 if self.forward[face] else -1
        lines = running[::order]
        lines[0] = 0
        for piece, (days, line) in enumerate(
            zip(self.days[face, ::order], self.line[::order], strict=True)
        ):
            np.multiply(draws[line], days, out=lines[piece + 1])
            lines[piece + 1] += lines[piece]
        return running

    def run(self, running: list[Array], starts: list[Array]) -> Driven:
        """Each face has its `running` days, and its start day by scenario or for all."""
        begun = [clock.worked_by(day) for clock, day in zip(self.clocks, starts, strict=True)]
        material: Array | float = float(self._material[0, -1])
        stop_m, meeting_m = self.edges_m[-1 if self.forward[0] else 0], None
        if len(running) == 1:
            work = [running[0][-1 if self.forward[0] else 0]]
        else:
            piece, share, work = self._meeting(running, begun)
            stop_m = meeting_m = _between(self.edges_m, piece, share)
            material = (
                _between(self._material[0] - self._material[1], piece, share)
                + self._material[1, -1]
            )
        finish, done = [], []
        for face, clock in enumerate(self.clocks):
            finish.append(clock.day_of(begun[face] + work[face]))
            done.append(
                self._done(face, running[face], begun[face], work[face], stop_m)
                if self._has_follow_on
                else finish[face]
            )
            if len(running) == 2 and (is_idle := work[face] <= SAME_DAY).any():
                # A face that finds its stretch already dug holds nothing up.
                finish[face], done[face] = (np.where(is_idle, 0.0, d[face]) for d in (finish, done))
        return Driven(work, finish, done, material, meeting_m)

    def _meeting(
        self, running: list[Array], begun: list[Array]
    ) -> tuple[Indices, Array, list[Array]]:
        """The piece in which the faces meet, the first one's share of it, and the work of each.

        They meet where both are done soonest: a machine does not run on if its lining is the limit.
        """
        (low, high), (ahead, back), count = self._shared, running, running[0].shape[1]
        if low >= high:
            piece = np.full(count, min(low, len(self.line) - 1))
            return piece, np.full(count, float(low - piece[0])), [ahead[low], back[low]]
        one, other = self.clocks
        ends = [self._done_by_edge(face, running[face], begun[face]) for face in (0, 1)]
        first, second = (days[low + 1 : high] for days in ends)
        if one.number == other.number:
            is_first = first - second < begun[1] - begun[0]
        else:
            is_first = one.day_of(first + begun[0]) < other.day_of(second + begun[1])
        piece = is_first.sum(axis=0, dtype=np.int32).astype(np.intp) + low
        # Flat indices are much quicker.
        here = piece * count + np.arange(count)
        enters, other_enters = ahead.take(here), back.take(here + count)
        own, others = ahead.take(here + count) - enters, back.take(here) - other_enters
        lines = [[(enters + begun[0], own)], [(other_enters + begun[1], others)]]
        if self._has_follow_on:
            # Within a piece, a face is done at the later of its own pace and its gang's.
            job, metres = self._job, np.diff(self.edges_m).take(piece)
            for face, edge in enumerate((0, 1)):
                ((day, days),) = lines[face]
                tail = self._tail(face).take(piece + edge)
                gang = ends[face].take(here + edge * count) + begun[face]
                lines[face] = [
                    (gang, metres * (job.gang_days_per_m + job.face_days_per_m)),
                    (day + tail, days + metres * job.face_days_per_m),
                ]
        shares = [[self._share(*a, day + days, days) for day, days in lines[1]] for a in lines[0]]
        share = reduce(np.minimum, (reduce(np.maximum, row) for row in shares))
        if (is_hazard := np.diff(self.edges_m) == 0).any():
            # Whoever gets to a hazard first takes the whole delay.
            is_first = one.day_of(lines[0][0][0]) <= other.day_of(lines[1][0][0])
            share = np.where(is_hazard[piece], is_first, share)
        return piece, share, [enters + share * own, other_enters + (1 - share) * others]

    def _metres(self, face: int) -> Array:
        return np.asarray(abs(self.edges_m - self.edges_m[0 if self.forward[face] else -1]))

    def _tail(self, face: int) -> Array:
        """By edge: the working days of a face's works after it stops there, if gangs keep up."""
        job = self._job
        return job.face_days + (self._metres(face) + self._heads[face][1]) * job.face_days_per_m

    def _done_by_edge(self, face: int, running: Array, begun: Array) -> Array:
        """The working days until a face's own follow-on works end, if it stops at each edge."""
        if not self._has_follow_on:
            return running
        gang, order = self._metres(face)[:, None] * self._job.gang_days_per_m, 1 - 2 * face
        lead = np.maximum.accumulate((running - gang)[::order])[::order]
        lead = np.maximum(lead, self._heads[face][0] - begun)
        return np.asarray(lead + gang + self._tail(face)[:, None])

    def _share(self, enters: Array, own: Array, leaves: Array, others: Array) -> Array:
        """The first face's share of a piece, at which the two faces' days are equal.

        On two clocks it is by false position, with every other step a halving, since a stop makes
        the lead jump.
        """
        one, other = self.clocks
        if one.number == other.number:
            return np.asarray(np.clip((leaves - enters) / np.maximum(own + others, SAME_DAY), 0, 1))

        def lead(share: Array, at: Indices) -> Array:
            there = one.day_of(enters[at] + share * own[at])
            return np.asarray(there - other.day_of(leaves[at] - share * others[at]))

        at = np.arange(len(own))
        low, high = np.zeros(len(own)), np.ones(len(own))
        below, above = lead(low, at), lead(high, at)
        found, is_open = 1.0 * (above <= 0), (below < 0) & (above > 0)
        for step in range(MOST_STEPS):
            at = at[is_open]
            low, high, below, above = (a[is_open] for a in (low, high, below, above))
            if not len(at):
                break
            share = low + (high - low) * (0.5 if step % 2 else below / (below - above))
            miss = lead(share, at)
            low, below = np.where(miss < 0, (share, miss), (low, below))
            high, above = np.where(miss < 0, (high, above), (share, miss))
            is_met = abs(miss) <= SAME_SIMULATED_DAY / 10
            # At a jump, one face stands still and the other comes up to it.
            reaches = one.day_of(enters[at] + high * own[at]) - one.day_of(
                enters[at] + low * own[at]
            )
            found[at] = np.where(is_met, share, np.where(reaches > SAME_SIMULATED_DAY, low, high))
            is_open = ~is_met & (high - low > SAME_DAY)
        return np.asarray(found)

    def _done(self, face: int, running: Array, begun: Array, work: Array, stop_m: Array) -> Array:
        job, (gang_day, driven_m) = self._job, self._heads[face]
        metres = self._metres(face)[:, None]
        length_m = abs(stop_m - self.edges_m[0 if self.forward[face] else -1])
        passed = np.where(running <= work, running - metres * job.gang_days_per_m, 0.0)
        lead = np.maximum(passed.max(axis=0), work - length_m * job.gang_days_per_m)
        done = done_worked(job, np.maximum(gang_day, begun + lead), length_m, driven_m)
        return np.asarray(self.clocks[face].day_of(done))


def _between(values: Array, piece: Indices, share: Array) -> Array:
    return np.asarray(values.take(piece) + share * np.diff(values).take(piece))


def _figures(
    tunnel: Tunnel, face: Face, from_m: float, to_m: float, line: int
) -> tuple[float, float]:
    """A face's days on a piece for a draw of 1, and its material cost."""
    if line >= len(tunnel.ground):
        return 1.0, 0.0
    access, rate = tunnel.access_at(face[0]), tunnel.row_rates[face[2]][line]
    days = days_per_metre(rate, access.is_adit) / access.rate_factor
    return (to_m - from_m) * days, (to_m - from_m) * rate.material_per_m
