"""The works go on from the state that they are in.

Whatever the plan being followed had begun by the status day is taken as begun on time, unless a
reading or a table says otherwise. The plan is played through as it was made, each face waiting for
what it waited for there, but with the days that the readings show.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from math import inf

import numpy as np

from tunnelopt.common.tolerances import MILLIMETRE, SAME_DAY
from tunnelopt.model.accesses import Access
from tunnelopt.model.calendars import Clock
from tunnelopt.model.drive import Face
from tunnelopt.model.placing import GivenFace, Placed, place
from tunnelopt.model.plan import uncovered
from tunnelopt.model.progress import Heading
from tunnelopt.model.reconciling import at_planned_stops
from tunnelopt.model.timing import NOBODY, Turn, turns
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.model.under_way import (
    BegunAccess,
    BegunPilot,
    FinishedFace,
    MannedFace,
    Order,
    UnderWay,
)


def as_made(
    tunnel: Tunnel, faces: Sequence[GivenFace], made_on: float | None, under_way: UnderWay | None
) -> Placed:
    """A plan on the tunnel as it was when the plan was made, at the planned rates.

    A result says when that was, and what was then under way. For any other plan it is day 0 or,
    if it leaves out some ground, the day that the heads which it starts from were reached.
    """
    designed = replace(tunnel, paces=(), other_pace=1.0, pilot_paces=(), holds=(), cuts=())
    if made_on is None:
        placed = _on_day_0(designed, faces)
        if not any(uncovered(placed.tunnel, placed.plan)):
            return placed
        made_on = _day_of_its_heads(tunnel, faces)
    made_on = min(made_on, tunnel.works.status_day)
    then = replace(designed, as_of_day=made_on, under_way=under_way or UnderWay())
    return place(_without_idle_readings(then, faces) if under_way else then, faces)


def is_partial(tunnel: Tunnel, faces: Sequence[GivenFace]) -> bool:
    """Whether a plan leaves out some of the tunnel, as one that was made from progress does."""
    placed = _on_day_0(tunnel, faces)
    return any(uncovered(placed.tunnel, placed.plan))


def _on_day_0(tunnel: Tunnel, faces: Sequence[GivenFace]) -> Placed:
    return place(replace(tunnel, progress=(), as_of_day=0, under_way=UnderWay()), faces)


def _day_of_its_heads(tunnel: Tunnel, faces: Sequence[GivenFace]) -> float:
    starts = [(tunnel.on_line(face.tube, face.from_m), face.to_m > face.from_m) for face in faces]
    days = [
        heading.days_around(at_m)[1]
        for at_m, forward in starts
        for heading in tunnel.works.headings
        if heading.forward == forward and _has_passed(heading, at_m)
        if abs(at_m - heading.from_m) > MILLIMETRE
    ]
    return max(days, default=tunnel.works.status_day)


def _without_idle_readings(tunnel: Tunnel, faces: Sequence[GivenFace]) -> Tunnel:
    """A reading of no metres does not show that a face has begun, where its plan says when."""
    starts = [tunnel.on_line(face.tube, face.from_m) for face in faces]
    idle = [
        at
        for at in tunnel.works.read_from
        if any(abs(at - start) <= MILLIMETRE for start in starts)
        if not any(
            abs(one.from_m - at) <= MILLIMETRE < one.driven_m for one in tunnel.works.headings
        )
    ]
    kept = tuple(
        reading
        for reading in tunnel.progress
        if reading.pilot
        or reading.day > tunnel.works.status_day
        or all(abs(tunnel.on_line(reading.tube, reading.from_m) - at) > MILLIMETRE for at in idle)
    )
    return replace(tunnel, progress=kept, as_of_day=tunnel.works.status_day) if idle else tunnel


def following(
    tunnel: Tunnel,
    faces: Sequence[GivenFace],
    made_on: float | None = None,
    under_way: UnderWay | None = None,
) -> Tunnel:
    """The tunnel with what the plan has under way. The last two are as for `as_made`."""
    if not tunnel.works.begun:
        return tunnel
    tunnel = at_planned_stops(tunnel, faces, under_way or UnderWay())
    then = as_made(tunnel, _without_stoppages(tunnel, faces), made_on, under_way)
    if then.outside:
        return tunnel
    if then.tunnel.works.status_day >= tunnel.works.status_day:
        is_its_day = under_way and made_on == tunnel.works.status_day
        state = under_way if is_its_day else None
    else:
        state = _Replay(_without_idle_readings(tunnel, faces), then).under_way()
    return replace(_without_idle_readings(tunnel, faces), under_way=state) if state else tunnel


@dataclass(frozen=True)
class _Unheld:
    from_m: float
    to_m: float
    mode: str
    tube: str
    not_before_day: float | None = None


def _without_stoppages(tunnel: Tunnel, faces: Sequence[GivenFace]) -> list[GivenFace]:
    """A `not_before_day` after a face's first metres is a stoppage, and did not delay its start."""
    found: list[GivenFace] = []
    for face in faces:
        at_m, held = tunnel.on_line(face.tube, face.from_m), face.not_before_day
        heading = _heading_of(tunnel, at_m, face.to_m > face.from_m)
        step = 2 * MILLIMETRE if face.to_m > face.from_m else -2 * MILLIMETRE
        has_begun = heading and held is not None and heading.days_around(at_m + step)[1] <= held
        found.append(_Unheld(face.from_m, face.to_m, face.mode, face.tube) if has_begun else face)
    return found


def _has_passed(heading: Heading, line_m: float) -> bool:
    return heading.span[0] - MILLIMETRE <= line_m <= heading.span[1] + MILLIMETRE


def _heading_of(tunnel: Tunnel, line_m: float, forward: bool) -> Heading | None:
    """The driven face that starts there, or else the one that has come through."""
    own = [h for h in tunnel.works.headings if h.forward == forward and _has_passed(h, line_m)]
    return min(own, key=lambda heading: abs(heading.from_m - line_m), default=None)


def _arrival(
    heading: Heading,
    line_m: float,
    start: tuple[float, float],
    clock: Clock,
    work: Callable[[float], float],
) -> float:
    """When it got there: at the planned rates from its last reading, but no later than it was seen.

    `start` is its planned place and day, and `work` gives planned working days up to a place.
    """
    short, seen = heading.days_around(line_m)
    last = next((reading for reading in heading.readings if reading.day == short), None)
    has_moved = (
        last and abs(last.at_m - heading.from_m) > abs(start[0] - heading.from_m) + MILLIMETRE
    )
    from_m, day = (last.at_m, short) if last and has_moved else (start[0], max(start[1], short))
    if seen == inf or day == inf:
        return seen
    return float(min(seen, clock.after(day, abs(work(line_m) - work(from_m)))))


@dataclass
class _Replay:
    now: Tunnel
    then: Placed
    accesses: list[BegunAccess] = field(default_factory=list)
    manned: list[MannedFace] = field(default_factory=list)
    finish_days: dict[int, float] = field(default_factory=dict)
    """By face. Infinite for one that has ground left."""
    free_days: dict[int, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.old, self.status = self.then.tunnel, self.now.works.status_day
        # An adit may have been ruled out since, which leaves the rest of the plan as it was.
        self.plan = tuple(face for face in self.then.plan if self.old.accesses[face[0]])
        self.turns = turns(self.old, self.plan)
        # In a zone, only the plan tells a new adit from a face that is read from an earlier head.
        read = {
            (reading.tube, round(reading.from_m, 3))
            for reading in self.now.progress
            if reading.day <= self.status
        }
        sites = [
            BegunAccess(access.name, tube, at_m, access.begins_day)
            for start in {face[0] for face in self.plan}
            if (access := self.old.access_at(start)).counted
            for tube, at_m in [self.old.locate(self.old.chainages[start])]
            if (tube, round(at_m, 3)) in read
        ]
        accesses = (*self.old.under_way.accesses, *sites)
        self.now = replace(self.now, under_way=UnderWay(accesses))

    def under_way(self) -> UnderWay:
        for turn in self.turns:
            self._play(turn)
        old, earlier = self.old, self.old.under_way
        finished = [face for turn in self.turns for face in self._finished(turn)]
        finished += [face for face in earlier.finished if self._still_stands(face, finished)]
        used = {old.modes[mode] for _start, _stop, mode in self.plan}
        ordered = {mode: old.works.status_day for mode in old.modes if mode in used}
        ordered |= {order.mode: order.ordered_day for order in earlier.orders}
        done = sum(day < inf for day in self.finish_days.values())
        return UnderWay(
            tuple(dict.fromkeys((*earlier.accesses, *self.accesses))),
            tuple(self._pilots()),
            tuple(Order(mode, day) for mode, day in ordered.items()),
            tuple(self.manned),
            tuple(finished),
            earlier.faces_done + done,
        )

    def _play(self, turn: Turn) -> None:
        old, now, face = self.old, self.now, self.plan[turn.face]
        (start, stop, mode), at_m = face, old.chainages[face[0]]
        forward, rules = stop > start, old.mode_rules[mode]
        days = [self._ready_day(turn), old.held_until.get((start, forward), 0.0)]
        if not turn.goes_on:
            days.append(rules.delivery_day)
        if turn.moved_on is not None:
            days.append(self.finish_days.get(turn.crew_from, turn.moved_on) + rules.move_days)
        if turn.place_from != NOBODY:
            days.append(self.finish_days[turn.place_from])
        self.free_days[turn.face] = free = max(days)
        start_day = free + turn.start_day - turn.free_day
        heading = self._heading(face)
        if not self._has_ground_left(face):
            self.finish_days[turn.face] = min(free, self.status)
            if heading:
                own, clock = old.drives.start(start, forward, mode), old.drives.clock(start)
                work = partial(np.interp, xp=old.chainages, fp=np.divide(own.days, own.rate_factor))
                finish = _arrival(heading, heading.head_m, (at_m, start_day), clock, work)
                self.finish_days[turn.face] = finish
            return
        self.finish_days[turn.face] = inf
        if heading and self._has_moved(turn.face):
            self._man(now.mode_read(heading.readings[-1]), heading.head_m, forward, self.status)
        elif now.is_closed(at_m) or self._was_passed_over(turn):
            return
        elif free < self.status - SAME_DAY or turn.goes_on:
            self._man(rules.name, at_m, forward, start_day)

    def _was_passed_over(self, turn: Turn) -> bool:
        """Whether the readings show its crew at a later face of its round."""
        later = next((other for other in self.turns if other.crew_from == turn.face), None)
        return later is not None and (self._has_moved(later.face) or self._was_passed_over(later))

    def _has_moved(self, index: int) -> bool:
        heading, at_m = self._heading(self.plan[index]), self.old.chainages[self.plan[index][0]]
        return heading is not None and abs(heading.head_m - at_m) > MILLIMETRE

    def _man(self, mode: str, line_m: float, forward: bool, start_day: float) -> None:
        start_day = max(start_day, self.status) if start_day < inf else self.status
        self.manned.append(MannedFace(mode, *self.now.locate(line_m), forward, start_day))

    def _heading(self, face: Face) -> Heading | None:
        """The driven face that is this one, which the face before a fresh access is not."""
        at_m = self.old.chainages[face[0]]
        heading = _heading_of(self.now, at_m, face[1] > face[0])
        if heading and self.old.access_at(face[0]).head_mode is None:
            is_own = abs(heading.from_m - at_m) <= MILLIMETRE
            return heading if is_own or abs(heading.head_m - at_m) > MILLIMETRE else None
        return heading

    def _has_ground_left(self, face: Face) -> bool:
        low, high = sorted(self.old.chainages[end] for end in face[:2])
        return not any(a - MILLIMETRE <= low and high <= b + MILLIMETRE for a, b in self.now.closed)

    def _ready_day(self, turn: Turn) -> float:
        """When its access is ready. Notes the access, if building it has begun."""
        old, start = self.old, self.plan[turn.face][0]
        access, line_m = old.access_at(start), old.chainages[start]
        clock, begins, ready = old.drives.clock(start), access.begins_day, access.ready_days
        if access.head_mode is not None or not access.is_adit:
            return ready
        if turn.after_face != NOBODY:
            begins = max(begins, self.finish_days[turn.after_face])
            if begins < inf:
                ready = clock.after(begins, access.chamber_days) + access.delay_days
        elif access.pilot is not None and begins >= old.works.status_day:
            if heading := self.now.works.pilot_heading(access.name):
                drive = old.pilot_drives[access.pilot]
                planned = (drive.start_m, drive.start_day)
                begins = _arrival(heading, line_m, planned, clock, drive.work_to)
            if begins < inf:
                ready = clock.after(begins, old.pilots[access.pilot].passage_days)
        self._begin(access, line_m, begins)
        if access.via:
            via, tube = old.via_access(access.via), old.line.tube_at(line_m)
            self._begin(via, access.via.at_m + tube.shift_m, via.begins_day)
        return ready if begins < inf else inf

    def _begin(self, access: Access, line_m: float, day: float) -> None:
        is_given = access.row is not None and self.old.adits[access.row].begun_day is not None
        was_read = self.old.works.was_read_from(line_m)
        if day < self.status - SAME_DAY and not (is_given or was_read):
            self.accesses.append(BegunAccess(access.name, *self.old.locate(line_m), float(day)))

    def _finished(self, turn: Turn) -> Iterator[FinishedFace]:
        face, finish = self.plan[turn.face], self.finish_days[turn.face]
        if finish == inf or not (heading := self._heading(face)):
            return
        forward = face[1] > face[0]
        next_turns = (other for other in self.turns if other.crew_from == turn.face)
        move_days = self.old.mode_rules[face[2]].move_days
        has_left = any(
            self.free_days[t.face] - move_days < self.status - SAME_DAY for t in next_turns
        )
        handed_over = any(
            (stop > start) == forward
            and abs(self.old.chainages[start] - heading.head_m) <= MILLIMETRE
            for start, stop, _mode in self.plan
        )
        tube, at_m = self.now.locate(heading.head_m)
        yield FinishedFace(tube, at_m, forward, float(finish), has_left, handed_over)

    def _still_stands(self, face: FinishedFace, newer: list[FinishedFace]) -> bool:
        line_m = self.now.on_line(face.tube, face.at_m)
        is_renewed = any(
            (f.tube, f.at_m, f.forward) == (face.tube, face.at_m, face.forward) for f in newer
        )
        heads = (h.head_m for h in self.now.works.headings if h.forward == face.forward)
        return not is_renewed and any(abs(head_m - line_m) <= MILLIMETRE for head_m in heads)

    def _pilots(self) -> Iterator[BegunPilot]:
        old = self.old
        for index, drive in enumerate(old.pilot_drives):
            name = drive.pilot.name
            used = [
                old.chainages[s]
                for s, _stop, _mode in self.plan
                if old.access_at(s).pilot == index and old.access_at(s).head_mode is None
            ]
            was_begun = any(pilot.name == name for pilot in old.under_way.pilots)
            if self.now.works.pilot_heading(name):
                continue
            if was_begun or (used and drive.begins_day < self.status - SAME_DAY):
                ends = [drive.start_m, *filter(drive.is_ahead, used)]
                at_m = drive.place_on(self.status, max(ends, key=lambda m: abs(m - drive.start_m)))
                yield BegunPilot(name, old.locate(at_m)[1], max(self.status, drive.start_day))
