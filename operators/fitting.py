"""Sliding the joints between faces until every face finishes by a given day.

This uses the tunnel's rates and nothing else: what a plan costs is the evaluator's to say.
"""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from functools import lru_cache

from tunnelopt import Plan, Tunnel

BISECTIONS, REMEMBERED_PLANS = 7, 256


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

    def plan(self) -> Plan:
        """Faces that have shrunk to nothing are left out."""
        faces = zip(self.joints, self.joints[1:], self.backwards, self.modes, strict=False)
        return tuple([(b, a, m) if back else (a, b, m) for a, b, back, m in faces if a < b])

    def faces_from(self, joint: int) -> int:
        """How many faces start at an inner joint: 0 at a breakthrough."""
        return self.backwards[joint - 1] + (not self.backwards[joint])


class Fitter:
    def __init__(self, tunnel: Tunnel) -> None:
        self._drives, self._accesses = tunnel.drives, tunnel.accesses
        self.last_day = lru_cache(REMEMBERED_PLANS)(self._last_day)
        self.reach = tunnel.drives.reach
        inner = list(range(1, tunnel.units))
        two_faced = [s for s in tunnel.sites if (a := tunnel.accesses[s]) and a.max_faces == 2]
        self.places = (inner, tunnel.sites, two_faced)
        """Where a joint may lie, by the number of faces that start there."""

    def _last_day(self, plan: Plan) -> float:
        """Each plan is asked for many times, as its moves are tried."""
        finish, accesses = self._drives.earliest_finish, self._accesses
        return max([finish(face) for face in plan if accesses[face[0]]], default=0.0)

    def fit(self, draft: Draft, day: float, rightwards: bool, pinned: int = 0) -> bool:
        """Pass overlong faces' excess along one way and then back. True if all is absorbed.

        The `pinned` joint stays put; -1 pins every adit.
        """
        clean = self._sweep(draft, day, rightwards, pinned)
        return clean or self._sweep(draft, day, not rightwards, pinned)

    def balance(self, draft: Draft, low: float, high: float, rightwards: bool) -> None:
        """Fit the draft to the earliest day between `low` and `high` that it can meet."""
        for _ in range(BISECTIONS):
            day, joints = (low + high) / 2, draft.joints.copy()
            if self.fit(draft, day, rightwards):
                high = day
            else:
                low, draft.joints = day, joints

    def _sweep(self, draft: Draft, day: float, rightwards: bool, pinned: int) -> bool:
        joints, backwards, modes, reach = draft.joints, draft.backwards, draft.modes, self.reach
        count, clean = len(modes), True
        step = 1 if rightwards else -1
        for face in range(count) if rightwards else range(count - 1, -1, -1):
            near, far = (face, face + 1) if rightwards else (face + 1, face)
            fixed, moving, mode = joints[near], joints[far], modes[face]
            starts_at_fixed = backwards[face] != rightwards
            if starts_at_fixed:
                limit = reach(fixed, mode, day, not rightwards)
                if (limit - moving) * step >= 0:
                    continue
            else:
                if (fixed - reach(moving, mode, day, rightwards)) * step >= 0:
                    continue
                limit = moving - step
            served = draft.faces_from(far) if 0 < far < count else -1
            if served < 0 or far == pinned or (served and pinned < 0):
                clean = False
                continue
            places = self.places[served]
            index = bisect_right(places, limit) - 1 if rightwards else bisect_left(places, limit)
            while 0 <= index < len(places) and (places[index] - fixed) * step > 0:
                place = places[index]
                if starts_at_fixed or (fixed - reach(place, mode, day, rightwards)) * step >= 0:
                    joints[far] = place
                    break
                index -= step
            else:
                clean = False
        return clean
