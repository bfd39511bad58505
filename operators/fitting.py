"""Sliding the joints between faces until every face finishes by a given day.

This uses the tunnel's rates and nothing else: what a plan costs is the evaluator's to say.
"""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from math import inf

from tunnelopt import Plan, Tunnel

BISECTIONS, REMEMBERED_FACES = 7, 200_000
SAME_DAY = 1e-10
Face = tuple[int, int, int]


@dataclass(slots=True)
class Draft:
    """A plan being edited. Face i lies between joints i and i + 1."""

    joints: list[int]
    backwards: list[bool]
    modes: list[int]

    @classmethod
    def of(cls, plan: Plan) -> "Draft":
        return cls(
            [0] + [start if start > stop else stop for start, stop, _ in plan],
            [start > stop for start, stop, _ in plan],
            [mode for _, _, mode in plan],
        )

    def copy(self) -> "Draft":
        return Draft(self.joints.copy(), self.backwards.copy(), self.modes.copy())

    def plan(self) -> Plan:
        """Faces that have shrunk to nothing are left out."""
        faces, joints, backwards, modes = [], self.joints, self.backwards, self.modes
        for face in range(len(modes)):
            low, high = joints[face], joints[face + 1]
            if low < high:
                mode = modes[face]
                faces.append((high, low, mode) if backwards[face] else (low, high, mode))
        return tuple(faces)

    def faces_from(self, joint: int) -> int:
        """How many faces start at an inner joint: 0 at a breakthrough."""
        return self.backwards[joint - 1] + (not self.backwards[joint])


class Finishes(dict[Face, float]):
    """The day that each face ends, or infinity if it cannot. Fitting asks little else."""

    def __init__(self, tunnel: Tunnel) -> None:
        self._drives, self._accesses = tunnel.drives, tunnel.accesses

    def __missing__(self, face: Face) -> float:
        if len(self) > REMEMBERED_FACES:
            self.clear()
        start, stop, mode = face
        own = self._drives.starts(start)[mode] if self._accesses[start] else None
        allowed = own and own.first <= stop <= own.last
        day = self[face] = self._drives.earliest_finish(face) - SAME_DAY if allowed else inf
        return day


class Fitter:
    def __init__(self, tunnel: Tunnel) -> None:
        self._drives, self._accesses = tunnel.drives, tunnel.accesses
        self.reach, self._finishes = tunnel.drives.reach, Finishes(tunnel)
        inner = list(range(1, tunnel.units))
        two_faced = [s for s in tunnel.sites if (a := tunnel.accesses[s]) and a.max_faces == 2]
        self.places = (inner, tunnel.sites, two_faced)
        """Where a joint may lie, by the number of faces that start there."""

    def last_day(self, plan: Plan) -> float:
        finish, accesses = self._drives.earliest_finish, self._accesses
        return max([finish(face) for face in plan if accesses[face[0]]], default=0.0)

    def fit(self, draft: Draft, day: float, rightwards: bool, pinned: int = 0) -> bool:
        """Pass overlong faces' excess along one way and then back. True if all is absorbed.

        The `pinned` joint stays put; -1 pins every adit. A draft that does not fit is spoilt.
        """
        clean = self._sweep(draft, day, rightwards, pinned, False)
        return clean or self._sweep(draft, day, not rightwards, pinned, True)

    def balance(self, draft: Draft, low: float, high: float, rightwards: bool) -> None:
        """Fit the draft to the earliest day between `low` and `high` that it can meet."""
        for _ in range(BISECTIONS):
            day, joints = (low + high) / 2, draft.joints.copy()
            if self.fit(draft, day, rightwards):
                high = day
            else:
                low, draft.joints = day, joints

    def _sweep(self, draft: Draft, day: float, rightwards: bool, pinned: int, last: bool) -> bool:
        joints, backwards, modes = draft.joints, draft.backwards, draft.modes
        count, clean, finishes = len(modes), True, self._finishes
        for face in range(count) if rightwards else range(count - 1, -1, -1):
            low, high, mode, back = joints[face], joints[face + 1], modes[face], backwards[face]
            if low >= high or finishes[(high, low, mode) if back else (low, high, mode)] <= day:
                continue
            far = face + rightwards
            if 0 < far < count and far != pinned:
                served = backwards[far - 1] + (not backwards[far])
                if not (served and pinned < 0):
                    place = self._pulled_in(low, high, mode, back, served, day, rightwards)
                    if place:
                        joints[far] = place
                        continue
            if last:
                return False
            clean = False
        return clean

    def _pulled_in(
        self, low: int, high: int, mode: int, back: bool, served: int, day: float, rightwards: bool
    ) -> int:
        """Where a late face's far joint must go for it to finish by the day, or 0."""
        places, finishes = self.places[served], self._finishes
        if back != rightwards:
            # It starts at the joint that stays, so its reach says where it must stop.
            if rightwards:
                index = bisect_right(places, self.reach(low, mode, day, back)) - 1
                return places[index] if index >= 0 and places[index] > low else 0
            index = bisect_left(places, self.reach(high, mode, day, back))
            return places[index] if index < len(places) and places[index] < high else 0
        between = places[bisect_right(places, low) : bisect_left(places, high)]
        stop = low if rightwards else high
        for start in reversed(between) if rightwards else between:
            if finishes[start, stop, mode] <= day:
                return start
        return 0
