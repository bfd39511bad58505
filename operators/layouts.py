"""Changes to a plan where limits differ from face to face, or faces wait for each other.

A face's days then depend on more than its own length, so nothing is fitted to a day. A move edits
the faces, the repair joins them up again, and the evaluator judges.
"""

from bisect import bisect_left
from collections.abc import Callable

from tunnelopt import Plan, Score, Search

TRIES = 8
Faces = list[tuple[int, int, int]]
Move = Callable[[Faces], None]


class LayoutMoves:
    def __init__(self, search: Search) -> None:
        self._tunnel, self._repair, self._draw = search.tunnel, search.repair, search.rng.random
        self._sites = sorted(set(search.tunnel.drives.table.site.tolist())) or [0]
        self._modes = len(search.tunnel.modes)
        self._leaps: list[Move] = [
            self._add_access,
            self._drop_access,
            self._replace_access,
            self._add_face,
            self._drop_face,
            self._shift_access,
        ]
        self._steps: list[Move] = (
            [self._shift_meeting] * 6
            + [self._change_mode] * 3
            + [self._swap_modes] * 3
            + [self._shift_access] * 2
            + self._leaps
        )

    def step(self, plan: Plan, score: Score, *, free: bool = False) -> Plan:
        """A near neighbour."""
        return self._neighbour(plan, self._steps)

    def leap(self, plan: Plan, score: Score) -> Plan:
        """A neighbour with other accesses or faces."""
        return self._neighbour(plan, self._leaps)

    def fresh(self) -> Plan:
        faces: Faces = []
        for _ in range(2 + self._any(self._tunnel.adit_limit + 3)):
            self._add_access(faces)
        return self._joined(faces) or ((0, self._tunnel.units, 0),)

    def splice(self, left: Plan, right: Plan, score: Score) -> Plan:
        """`left`'s accesses up to a boundary, and `right`'s beyond it."""
        cut = self._any(self._tunnel.units)
        faces = [f for f in left if f[0] <= cut] + [f for f in right if f[0] > cut]
        return self._joined(faces) or left

    def _neighbour(self, plan: Plan, moves: list[Move]) -> Plan:
        for _ in range(TRIES):
            faces = list(plan)
            moves[self._any(len(moves))](faces)
            while faces and self._draw() < 0.3:
                self._steps[self._any(len(self._steps))](faces)
            if (changed := self._joined(faces)) and changed != plan:
                return changed
        return plan

    def _joined(self, faces: Faces) -> Plan:
        return self._repair(tuple(faces))

    def _any(self, count: int) -> int:
        return int(self._draw() * count)

    def _stride(self, far: float) -> int:
        size = 1 + int(self._draw() ** 3 * max(4, far))
        return size if self._draw() < 0.5 else -size

    def _shift_meeting(self, faces: Faces) -> None:
        meetings = [i for i in range(1, len(faces)) if faces[i - 1][1] == faces[i][1]]
        if meetings:
            index = meetings[self._any(len(meetings))]
            (low, meet, ahead), (high, _, back) = faces[index - 1 : index + 1]
            meet = max(low, min(high, meet + self._stride((high - low) / 2)))
            pair = ((low, meet, ahead), (high, meet, back))
            faces[index - 1 : index + 1] = [face for face in pair if face[0] != face[1]]

    def _change_mode(self, faces: Faces) -> None:
        start, stop, mode = faces[index := self._any(len(faces))]
        faces[index] = (start, stop, (mode + 1 + self._any(self._modes - 1)) % self._modes)

    def _swap_modes(self, faces: Faces) -> None:
        one, other = self._any(len(faces)), self._any(len(faces))
        first, second = faces[one], faces[other]
        faces[one], faces[other] = (*first[:2], second[2]), (*second[:2], first[2])

    def _shift_access(self, faces: Faces) -> None:
        old, sites = faces[self._any(len(faces))][0], self._sites
        index = bisect_left(sites, old) + self._stride(len(sites) / 12)
        new = sites[max(0, min(index, len(sites) - 1))]
        for at, (start, stop, mode) in enumerate(faces):
            if start == old:
                faces[at] = self._face(
                    new,
                    stop if (stop > new) == (stop > old) else stop + new - old,
                    mode,
                    stop > old,
                )
        faces.sort(key=_place)

    def _add_access(self, faces: Faces) -> None:
        site, sides = self._sites[self._any(len(self._sites))], self._draw()
        if sides < 0.75:
            self._open(faces, site, False)
        if sides > 0.25:
            self._open(faces, site, True)

    def _drop_access(self, faces: Faces) -> None:
        site = faces[self._any(len(faces))][0]
        faces[:] = [face for face in faces if face[0] != site] or faces

    def _replace_access(self, faces: Faces) -> None:
        self._drop_access(faces)
        self._add_access(faces)

    def _add_face(self, faces: Faces) -> None:
        start, stop, _ = faces[self._any(len(faces))]
        self._open(faces, start, stop < start)

    def _drop_face(self, faces: Faces) -> None:
        if len(faces) > 1:
            del faces[self._any(len(faces))]

    def _open(self, faces: Faces, site: int, forward: bool) -> None:
        """A new face, which takes a random share of the ground up to the next access."""
        if forward:
            other = min((f[0] for f in faces if f[0] > site), default=self._tunnel.units)
        else:
            other = max((f[0] for f in faces if f[0] < site), default=0)
        stop = site + round((other - site) * self._draw())
        new = self._face(site, stop, self._any(self._modes), forward)
        for at, (start, end, mode) in enumerate(faces):
            if start == other and (end > start) != forward and new[1] != start:
                faces[at] = (start, new[1], mode)
        faces[:] = sorted([*(f for f in faces if _place(f) != _place(new)), new], key=_place)

    def _face(self, site: int, stop: int, mode: int, forward: bool) -> tuple[int, int, int]:
        """Of one unit at least, and inside the tunnel."""
        end = self._tunnel.units
        if site == 0 or (forward and site < end):
            return site, min(end, max(stop, site + 1)), mode
        return site, max(0, min(stop, site - 1)), mode


def _place(face: tuple[int, int, int]) -> tuple[int, bool]:
    return face[0], face[1] > face[0]
