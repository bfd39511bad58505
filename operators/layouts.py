"""Changes to a plan where limits differ from face to face, or faces wait for each other.

A face's days then depend on more than its own length, so nothing is fitted to a day. A move edits
the faces and the repair joins them up again. Days may guide a move, but only the evaluator judges.
"""

from bisect import bisect_left
from collections.abc import Callable
from functools import lru_cache, partial
from itertools import pairwise

from tunnelopt import Plan, Score, Search
from tunnelopt.kit import face_days

TRIES, REMEMBERED_PLANS = 8, 256
# Shares of the moves: aimed at the face that ends last, by whether time is short; followed by one
# more; and followed by evening out the meetings that they touched.
AIMED, AIMED_IF_LATE, CHAINED, EVENED = 0.15, 0.6, 0.3, 0.5
Face = tuple[int, int, int]
Faces = list[Face]
Move = Callable[[Faces, int], None]
"""Edits the faces at or near the one with the given index."""


class LayoutMoves:
    def __init__(self, search: Search) -> None:
        self._tunnel, self._repair, self._draw = search.tunnel, search.repair, search.rng.random
        self._sites = sorted(set(search.tunnel.drives.table.site.tolist())) or [0]
        self._modes = len(search.tunnel.modes)
        self._for_time = search.goal.budget is not None
        self._days = lru_cache(REMEMBERED_PLANS)(partial(face_days, search.tunnel))
        self._leaps: list[Move] = [
            self._add_access,
            self._drop_access,
            self._replace_access,
            self._add_face,
            self._drop_face,
            self._shift_access,
        ]
        self._steps: list[Move] = (
            [self._shift_meeting] * 5
            + [self._change_mode] * 3
            + [self._swap_modes] * 3
            + [self._shift_access] * 2
            + self._leaps
        )

    def step(self, plan: Plan, score: Score, *, free: bool = False, hasty: bool = False) -> Plan:
        """A near neighbour."""
        return self._neighbour(plan, score, self._steps)

    def leap(self, plan: Plan, score: Score) -> Plan:
        """A neighbour with other accesses or faces."""
        return self._neighbour(plan, score, self._leaps)

    def fresh(self) -> Plan:
        """Accesses spread along the tunnel, from a few to as many as may be used."""
        tunnel, faces = self._tunnel, list[Face]()
        count, usual = 2 + self._any(tunnel.most_faces // 2 + 1), self._any(self._modes)
        places = [tunnel.units * (n + self._draw()) / count for n in range(count)]
        for place in (0, *places, tunnel.units):
            site = self._sites[min(bisect_left(self._sites, place), len(self._sites) - 1)]
            for forward in (False, True):
                self._open(faces, site, forward, usual if self._draw() < 0.5 else None)
        return self._evened(self._repair(tuple(faces)), (), {}) or ((0, tunnel.units, 0),)

    def splice(self, left: Plan, right: Plan, score: Score) -> Plan:
        """`left`'s accesses up to a boundary, and `right`'s beyond it."""
        cut = self._any(self._tunnel.units)
        faces = [f for f in left if f[0] <= cut] + [f for f in right if f[0] > cut]
        return self._repair(tuple(faces)) or left

    def _neighbour(self, plan: Plan, score: Score, moves: list[Move]) -> Plan:
        days = [] if score.breach else self._days(plan)
        aimed = AIMED_IF_LATE if self._for_time != bool(score.violation) else AIMED
        for _ in range(TRIES):
            faces, index = list(plan), self._any(len(plan))
            if days and self._draw() < aimed:
                index = max(range(len(plan)), key=lambda face: days[face][1])
            moves[self._any(len(moves))](faces, index)
            while self._draw() < CHAINED:
                self._steps[self._any(len(self._steps))](faces, self._any(len(faces)))
            changed = self._repair(tuple(faces))
            if self._draw() < EVENED:
                starts = {_place(face): own[0] for face, own in zip(plan, days, strict=False)}
                changed = self._evened(changed, plan if self._draw() < 0.8 else (), starts)
            if changed and changed != plan:
                return changed
        return plan

    def _evened(self, plan: Plan, kept: Plan, starts: dict[tuple[int, bool], float]) -> Plan:
        """Opposite faces meet where they would finish together, unless both are `kept` ones."""
        drives, accesses, faces = self._tunnel.drives, self._tunnel.accesses, list(plan)
        for index, (ahead, back) in enumerate(pairwise(plan)):
            (low, meet, first), (high, end, second) = ahead, back
            if meet != end or (ahead in kept and back in kept):
                continue
            if not (accesses[low] and accesses[high]):
                continue
            one, other = drives.starts(low)[first], drives.starts(high)[second]
            lead = max(other.earliest_day, starts.get((high, False), 0.0))
            lead -= max(one.earliest_day, starts.get((low, True), 0.0))

            def excess(at: int, ahead: Face = ahead, back: Face = back) -> float:
                work = drives.work_days
                return work((ahead[0], at, ahead[2])) - work((back[0], at, back[2]))

            if allowed := range(max(low + 1, other.first), min(high - 1, one.last) + 1):
                after = bisect_left(allowed, lead, key=excess) - self._any(2)
                meet = allowed[max(0, min(after, len(allowed) - 1))]
                faces[index : index + 2] = (low, meet, first), (high, meet, second)
        return tuple(faces)

    def _any(self, count: int) -> int:
        return int(self._draw() * count)

    def _stride(self, far: float) -> int:
        size = 1 + int(self._draw() ** 3 * max(4, far))
        return size if self._draw() < 0.5 else -size

    def _shift_meeting(self, faces: Faces, index: int) -> None:
        index += faces[index][1] > faces[index][0]
        if 0 < index < len(faces) and faces[index - 1][1] == faces[index][1]:
            (low, meet, ahead), (high, _, back) = faces[index - 1 : index + 1]
            meet = max(low, min(high, meet + self._stride((high - low) / 2)))
            pair = ((low, meet, ahead), (high, meet, back))
            faces[index - 1 : index + 1] = [f for f in pair if f[0] != f[1]] or pair

    def _change_mode(self, faces: Faces, index: int) -> None:
        start, stop, mode = faces[index]
        faces[index] = (start, stop, (mode + 1 + self._any(self._modes - 1)) % self._modes)

    def _swap_modes(self, faces: Faces, index: int) -> None:
        first, second = faces[index], faces[other := self._any(len(faces))]
        faces[index], faces[other] = (*first[:2], second[2]), (*second[:2], first[2])

    def _shift_access(self, faces: Faces, index: int) -> None:
        old, sites = faces[index][0], self._sites
        place = bisect_left(sites, old) + self._stride(len(sites) / 12)
        new = sites[max(0, min(place, len(sites) - 1))]
        for at, (start, stop, mode) in enumerate(faces):
            if start == old:
                end = stop if (stop > new) == (stop > old) else stop + new - old
                faces[at] = self._face(new, end, mode, stop > old)
        faces.sort(key=_place)

    def _add_access(self, faces: Faces, index: int) -> None:
        """In or just beside a face's stretch."""
        sites, (low, high), sides = self._sites, sorted(faces[index][:2]), self._draw()
        first, end = max(0, bisect_left(sites, low) - 1), bisect_left(sites, high) + 2
        site = sites[first + self._any(min(end, len(sites)) - first)]
        if sides < 0.75:
            self._open(faces, site, False)
        if sides > 0.25:
            self._open(faces, site, True)

    def _drop_access(self, faces: Faces, index: int) -> None:
        faces[:] = [face for face in faces if face[0] != faces[index][0]] or faces

    def _replace_access(self, faces: Faces, index: int) -> None:
        """One access comes near the face, and one anywhere goes."""
        leaving = faces[self._any(len(faces)) if self._draw() < 0.5 else index][0]
        self._add_access(faces, index)
        faces[:] = [face for face in faces if face[0] != leaving] or faces

    def _add_face(self, faces: Faces, index: int) -> None:
        """The other way from a face's access, or against the face from where it stops."""
        start, stop, _ = faces[index]
        self._open(
            faces,
            stop if self._tunnel.accesses[stop] and self._draw() < 0.5 else start,
            stop < start,
        )

    def _drop_face(self, faces: Faces, index: int) -> None:
        if len(faces) > 1:
            del faces[index]

    def _open(self, faces: Faces, site: int, forward: bool, mode: int | None = None) -> None:
        """A new face, which takes a random share of the ground up to the next access."""
        if forward:
            other = min((f[0] for f in faces if f[0] > site), default=self._tunnel.units)
        else:
            other = max((f[0] for f in faces if f[0] < site), default=0)
        stop = site + round((other - site) * self._draw())
        new = self._face(site, stop, self._any(self._modes) if mode is None else mode, forward)
        for at, (start, end, own) in enumerate(faces):
            if start == other and (end > start) != forward and new[1] != start:
                faces[at] = (start, new[1], own)
        faces[:] = sorted([*(f for f in faces if _place(f) != _place(new)), new], key=_place)

    def _face(self, site: int, stop: int, mode: int, forward: bool) -> Face:
        """Of one unit at least, and inside the tunnel."""
        end = self._tunnel.units
        if site == 0 or (forward and site < end):
            return site, min(end, max(stop, site + 1)), mode
        return site, max(0, min(stop, site - 1)), mode


def _place(face: Face) -> tuple[int, bool]:
    return face[0], face[1] > face[0]
