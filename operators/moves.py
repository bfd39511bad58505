"""Changes to a plan that an engineer would try, each followed by refitting the faces' lengths."""

from bisect import bisect_left
from collections.abc import Callable
from functools import lru_cache

from tunnelopt import Plan, Score, Search

from .fitting import Draft, Fitter
from .layouts import LayoutMoves

TRIES, REMEMBERED_PLANS = 8, 256
# Under uncertainty the best plan is not balanced at nominal rates, and refitting would hide it.
UNFITTED_SHARE = 0.4
INSISTING_SHARE = 0.1
Move = Callable[[Draft], int]
"""Edits a draft, and returns a joint that refitting must leave alone, or 0."""


class Moves:
    @classmethod
    def of(cls, search: Search) -> "Moves | LayoutMoves":
        if "moves" not in search.state:
            search.state["moves"] = (cls if search.tunnel.is_simple else LayoutMoves)(search)
        moves: Moves | LayoutMoves = search.state["moves"]
        return moves

    def __init__(self, search: Search) -> None:
        self._tunnel, self._goal, self._rng = search.tunnel, search.goal, search.rng
        self._fitter, self._repair = Fitter(search.tunnel), search.repair
        # A climb tries many moves on each plan.
        self._outline = lru_cache(REMEMBERED_PLANS)(
            lambda plan: (Draft.of(plan), self._fitter.last_day(plan))
        )
        self._uncertain = search.problem.confidence is not None
        self._leaps: list[Move] = [
            self._add_adit,
            self._drop_adit,
            self._move_adit,
            self._turn_face,
            self._split_face,
            self._merge_faces,
            self._slide_faces,
        ]
        self._steps: list[Move] = (
            [self._shift_joint] * 8
            + [self._shift_run] * 3
            + [self._change_mode] * 4
            + [self._swap_modes] * 2
            + [self._keep]
            + [lambda draft: self._rng.choice(self._leaps)(draft)] * 3
        )

    def step(self, plan: Plan, score: Score, *, free: bool = False, hasty: bool = False) -> Plan:
        """A near neighbour. With `free`, the deadline has no say in how long it takes.

        With `hasty`, most moves that cannot be fitted are dropped unpriced.
        """
        return self._neighbour(plan, score, self._steps, free, hasty)

    def leap(self, plan: Plan, score: Score) -> Plan:
        """A neighbour with other adits or faces."""
        return self._neighbour(plan, score, self._leaps, False, False)

    def fresh(self) -> Plan:
        tunnel, rng = self._tunnel, self._rng
        adits = max(rng.randint(0, tunnel.adit_limit), rng.randint(0, tunnel.adit_limit))
        share = tunnel.units / (adits + 1)
        starts = [round(share * (i + 1 + rng.uniform(-0.3, 0.3))) for i in range(adits)]
        joints = [0]
        for start in [*starts, tunnel.units]:
            joints += [(joints[-1] + start) // 2, start]
        usual = self._any(len(tunnel.modes))
        modes = [usual if rng.random() < 0.7 else self._any(len(tunnel.modes)) for _ in joints[1:]]
        plan = self._repair(Draft(joints, [False, True] * (adits + 1), modes).plan())
        draft, day = Draft.of(plan), self._fitter.last_day(plan)
        self._fitter.balance(draft, day / 2, day * 1.1, rng.random() < 0.5)
        return self._repair(draft.plan())

    def splice(self, left: Plan, right: Plan, score: Score) -> Plan:
        """`left` up to one of its joints, then `right` from its nearest joint of the same kind."""
        one, other = Draft.of(left), Draft.of(right)
        if len(left) < 2 or len(right) < 2:
            return left
        cut = 1 + self._any(len(left) - 1)
        at = one.joints[cut]
        alike = [j for j in range(1, len(right)) if other.backwards[j] == one.backwards[cut]]
        resume = min(alike or [1], key=lambda joint: abs(other.joints[joint] - at))
        if other.joints[resume + 1] <= at:
            return left
        draft = Draft(
            one.joints[: cut + 1] + other.joints[resume + 1 :],
            one.backwards[:cut] + other.backwards[resume:],
            one.modes[:cut] + other.modes[resume:],
        )
        latest = self._latest(own_day := self._fitter.last_day(left), score)
        day = max(self._target(own_day, latest), self._fitter.last_day(right))
        if score.violation or self._goal.deadline_days:
            day = min(day, latest)
        return self._refit(draft, day, 0, True)

    def _neighbour(
        self, plan: Plan, score: Score, moves: list[Move], free: bool, hasty: bool
    ) -> Plan:
        original, day = self._outline(plan)
        latest = 2 * day if free else self._latest(day, score)
        for _ in range(TRIES):
            draft = original.copy()
            pinned = moves[self._any(len(moves))](draft)
            if self._uncertain and self._rng.random() < UNFITTED_SHARE:
                changed = self._repair(draft.plan())
            else:
                insist = not hasty or score.violation > 0 or self._rng.random() < INSISTING_SHARE
                changed = self._refit(draft, self._target(day, latest), pinned, insist)
            if changed and changed != plan:
                return changed
        return plan

    def _latest(self, day: float, score: Score) -> float:
        """The faces end on `day` for that score. On this one they would just meet the deadline."""
        if self._goal.deadline_days is None or score.breach:
            return 2 * day
        return day + self._goal.deadline_days - score.duration_days

    def _target(self, day: float, latest: float) -> float:
        chance = self._rng.random()
        if chance < 0.15:
            return min(latest, day - 1e-6 - day * 0.03 * self._rng.random() ** 3)
        if chance < 0.5:
            return min(latest, day)
        return min(latest, day * (1 + 0.15 * self._rng.random() ** 2))

    def _refit(self, draft: Draft, day: float, pinned: int, insist: bool) -> Plan:
        """If the day cannot be met: with `insist` the nearest to it, and otherwise no plan."""
        fitter, rng = self._fitter, self._rng
        plan = draft.plan()
        repaired = self._repair(plan)
        if repaired is not plan or len(plan) != len(draft.modes):
            draft, pinned = Draft.of(repaired), 0
        joints, modes, rightwards = draft.joints, draft.modes.copy(), rng.random() < 0.5
        draft.joints = joints.copy()
        if not (rng.random() < 0.3 and fitter.fit(draft, day, rightwards, -1)):
            for attempt in range(3):
                draft.joints = joints.copy()
                if fitter.fit(draft, day, rightwards, pinned):
                    break
                if not insist:
                    return ()
                if attempt < 2:
                    self._speed_up(draft)
            else:
                draft.joints = joints.copy()
                fitter.balance(draft, day, day * 1.3, rightwards)
        unmoved = repaired is plan and draft.joints == joints and draft.modes == modes
        return plan if unmoved else self._repair(draft.plan())

    def _any(self, count: int) -> int:
        return int(self._rng.random() * count)

    def _stride(self) -> int:
        """Mostly a boundary or two, sometimes a good part of a face."""
        size = 1 + int(self._rng.random() ** 3 * max(4, self._tunnel.units / 12))
        return size if self._rng.random() < 0.5 else -size

    def _speed_up(self, draft: Draft) -> None:
        face = self._any(len(draft.modes))
        low, high = draft.joints[face : face + 2]
        days = self._tunnel.running_days[1]
        now = days[draft.modes[face]][high] - days[draft.modes[face]][low]
        faster = [mode for mode, sums in enumerate(days) if sums[high] - sums[low] < now]
        if faster:
            draft.modes[face] = faster[self._any(len(faster))]

    def _keep(self, draft: Draft) -> int:
        return 0

    def _change_mode(self, draft: Draft) -> int:
        face, modes = self._any(len(draft.modes)), len(self._tunnel.modes)
        draft.modes[face] = (draft.modes[face] + 1 + self._any(modes - 1)) % modes
        return 0

    def _swap_modes(self, draft: Draft) -> int:
        one, other = self._any(len(draft.modes)), self._any(len(draft.modes))
        draft.modes[one], draft.modes[other] = draft.modes[other], draft.modes[one]
        return 0

    def _shift_joint(self, draft: Draft) -> int:
        """Move one breakthrough or adit."""
        if len(draft.modes) < 2:
            return 0
        joint = 1 + self._any(len(draft.modes) - 1)
        if self._uncertain and not draft.faces_from(joint):
            # The faces will meet where they meet, so move an adit beside them instead.
            joint = min(len(draft.modes) - 1, max(1, joint + 2 * self._any(2) - 1))
        self._shift(draft, joint, self._stride())
        return joint

    def _shift_run(self, draft: Draft) -> int:
        """Move several neighbouring joints the same way."""
        first, stride = 1 + self._any(len(draft.modes) - 1), self._stride()
        for joint in range(first, min(first + 2 + self._any(3), len(draft.modes))):
            self._shift(draft, joint, stride)
        return 0

    def _shift(self, draft: Draft, joint: int, stride: int) -> None:
        joints, places = draft.joints, self._fitter.places[draft.faces_from(joint)]
        if not places:
            return
        index = bisect_left(places, joints[joint] + stride + (stride < 0)) - (stride < 0)
        joints[joint] = place = places[max(0, min(index, len(places) - 1))]
        # Joints in the way are pushed ahead of it.
        for other in range(joint + 1, len(joints) - 1):
            if joints[other] < place + other - joint:
                joints[other] = min(place + other - joint, joints[-1])
        for other in range(1, joint):
            if joints[other] > place + other - joint:
                joints[other] = max(place + other - joint, 0)

    def _turn_face(self, draft: Draft) -> int:
        face = self._any(len(draft.modes))
        draft.backwards[face] = not draft.backwards[face]
        return 0

    def _slide_faces(self, draft: Draft) -> int:
        """Turn a run of faces, so that its adits and breakthroughs change places."""
        first = self._any(len(draft.modes))
        for face in range(first, first + 1 + self._any(len(draft.modes) - first)):
            draft.backwards[face] = not draft.backwards[face]
        return 0

    def _split_face(self, draft: Draft) -> int:
        """Drive a stretch from both ends, where it was driven from one."""
        lone = [
            face
            for face, backwards in enumerate(draft.backwards)
            if draft.backwards[max(0, face - 1) : face] != [False] or not backwards
            if draft.backwards[face + 1 : face + 2] != [True] or backwards
        ]
        if lone:
            face = lone[self._any(len(lone))]
            draft.joints.insert(face + 1, sum(draft.joints[face : face + 2]) // 2)
            draft.backwards[face : face + 1] = [False, True]
            draft.modes.insert(face, self._any(len(self._tunnel.modes)))
        return 0

    def _merge_faces(self, draft: Draft) -> int:
        """Give a face's stretch to its neighbour."""
        if len(draft.modes) > 1:
            joint = 1 + self._any(len(draft.modes) - 1)
            face = joint - self._any(2)
            del draft.joints[joint], draft.backwards[face], draft.modes[face]
        return 0

    def _add_adit(self, draft: Draft) -> int:
        sites = self._tunnel.sites
        site = sites[self._any(len(sites))] if sites else 0
        if site not in draft.joints:
            face = bisect_left(draft.joints, site) - 1
            low, high = draft.joints[face : face + 2]
            backwards, mode = draft.backwards[face], draft.modes[face]
            if self._rng.random() < 0.3:
                joints, directions = [site], [backwards] * 2
            elif backwards:
                joints, directions = [site, (site + high) // 2], [True, False, True]
            else:
                joints, directions = [(low + site) // 2, site], [False, True, False]
            draft.joints[face + 1 : face + 1] = joints
            draft.backwards[face : face + 1] = directions
            draft.modes[face : face + 1] = [mode] * len(directions)
        return 0

    def _drop_adit(self, draft: Draft) -> int:
        adits = [joint for joint in range(1, len(draft.modes)) if draft.faces_from(joint)]
        if adits:
            joint = adits[self._any(len(adits))]
            first, end = joint - draft.backwards[joint - 1], joint + (not draft.backwards[joint])
            if end - first < len(draft.modes):
                middle = (draft.joints[first] + draft.joints[end]) // 2
                if first == 0 or end == len(draft.modes):
                    middle = draft.joints[first if first == 0 else end]
                draft.joints[first : end + 1] = [middle]
                del draft.backwards[first:end], draft.modes[first:end]
        return 0

    def _move_adit(self, draft: Draft) -> int:
        self._drop_adit(draft)
        return self._add_adit(draft)
