"""The common moves on one plan at a time, run as plain Python."""

from functools import lru_cache
from typing import TYPE_CHECKING

from tunnelopt.model.goal import Score
from tunnelopt.model.kernel.dispatch import dispatch
from tunnelopt.model.plan import Plan
from tunnelopt.model.tabulation import tables_of, workspace
from tunnelopt.search.annealing.balancing import balance, find_slack
from tunnelopt.search.annealing.edits import LEAPS, edit, scatter, splice
from tunnelopt.search.annealing.joining import join
from tunnelopt.search.annealing.layout import MODULUS, copy
from tunnelopt.search.annealing.tabulation import blank, layout_of, plan_of, room_for

if TYPE_CHECKING:
    from tunnelopt.search.search import Search

TRIES, REMEMBERED_PLANS = 8, 256
# Under uncertainty the best plan is not balanced at nominal rates, and balancing would hide it.
UNBALANCED, UNBALANCED_IF_UNCERTAIN = 0.1, 0.4
INSISTING = 0.1
"""The share of hasty moves that are priced although they end late."""
BISECTIONS, WITHIN_REACH = 3, 0.2


class Moves:
    """They use the tunnel's days and nothing else: what a plan costs is the evaluator's to say."""

    @classmethod
    def of(cls, search: "Search") -> "Moves":
        """Get a search's moves, which are made once.

        Parameters:
            search: The run.

        Returns:
            The moves. Their random numbers come from `search.rng`.
        """
        if "tunnelopt.moves" not in search.state:
            search.state["tunnelopt.moves"] = cls(search)
        moves: Moves = search.state["tunnelopt.moves"]
        return moves

    def __init__(self, search: "Search") -> None:
        self._tunnel, self._goal = search.tunnel, search.goal
        self._rng, self._repair = search.rng, search.repair
        self._arrays, self._space = tables_of(search.tunnel).plain, workspace()
        self.layout, self._plan = layout_of(search.tunnel), blank(room_for(search.tunnel))
        is_uncertain = search.problem.confidence is not None
        self._unbalanced = UNBALANCED_IF_UNCERTAIN if is_uncertain else UNBALANCED
        is_cheap = search.tunnel.job.timed and not search.problem.beyond_model
        self._insisting = 1.0 if is_cheap else INSISTING
        """After a dispatch, a price costs less than another try."""
        # A climb tries many moves on each plan.
        self._last_day = lru_cache(REMEMBERED_PLANS)(self._timed)

    def step(self, plan: Plan, score: Score, *, free: bool = False, hasty: bool = False) -> Plan:
        """Make a near neighbour.

        Parameters:
            plan: To change.
            score: Its score.
            free: Whether the deadline has no say in how long the neighbour takes.
            hasty: Whether to try again after most moves that cannot keep the plan's pace.

        Returns:
            Another plan, or the same if no other came up.
        """
        return self._neighbour(plan, score, 0.0, free, hasty)

    def leap(self, plan: Plan, score: Score) -> Plan:
        """Make a neighbour with other accesses or faces.

        Parameters:
            plan: To change.
            score: Its score.

        Returns:
            Another plan, or the same if no other came up.
        """
        return self._neighbour(plan, score, LEAPS, False, False)

    def fresh(self) -> Plan:
        """Make a new plan.

        Returns:
            One with accesses spread along the tunnel, whose faces end at about the same time.
        """
        self._reseed()
        scatter(self.layout, len(self._tunnel.modes), self._tunnel.most_faces // 2 + 1)
        plan = self._joined() or ((0, self._tunnel.units, 0),)
        return self._balanced(plan, 0.0, insist=True)[0]

    def splice(self, left: Plan, right: Plan, score: Score) -> Plan:
        """Cross two plans.

        Parameters:
            left: Gives the faces outside a random length of the tunnel.
            right: Gives those within it.
            score: That of `left`.

        Returns:
            The child, balanced again.
        """
        self._reseed()
        splice(self.layout, left, len(left), right, len(right))
        if score.breach or not (child := self._joined()):
            return left
        return self._balanced(child, self._target(left, score, False), insist=True)[0]

    def _neighbour(self, plan: Plan, score: Score, least: float, free: bool, hasty: bool) -> Plan:
        draw, faces = self._rng.random, min(len(plan), len(self._plan))
        self._reseed()
        for _ in range(TRIES if plan else 0):
            edit(self.layout, len(self._tunnel.modes), plan, faces, least)
            changed = self._joined()
            if changed and not score.breach and draw() > self._unbalanced:
                target = self._target(plan, score, free)
                insist = not hasty or score.violation > 0 or draw() < self._insisting
                changed, day = self._balanced(changed, target, insist=insist)
                if day > target and not insist:
                    continue
            if changed and changed != plan:
                return changed
        return plan

    def _reseed(self) -> None:
        self.layout.state[0].seed = 1 + int(self._rng.random() * (MODULUS - 1))

    def _joined(self) -> Plan:
        return self._repair(plan_of(self._plan, join(self._arrays, self.layout, self._plan)))

    def _target(self, plan: Plan, score: Score, free: bool) -> float:
        """The day to balance to: the plan's own, a little sooner or later, and not too late."""
        day, chance, share = self._last_day(plan), self._rng.random(), self._rng.random()
        latest = 2 * day if free else day + self._goal.last_day - score.duration_days
        if chance < 0.15:
            return min(latest, day - 1e-6 - day * 0.03 * share**3)
        return min(latest, day if chance < 0.5 else day * (1 + 0.15 * share**2))

    def _timed(self, plan: Plan) -> float:
        """The day that its last face is done. It leaves each face's slack in the layout."""
        if len(plan) > len(self._plan) or not all(self._tunnel.accesses[f[0]] for f in plan):
            return 0.0
        if self._tunnel.job.timed:
            dispatch(self._arrays, self._space, plan, len(plan))
        return find_slack(self._arrays, self._space, self.layout, plan, len(plan))

    def _balanced(self, plan: Plan, day: float, *, insist: bool) -> tuple[Plan, float]:
        """With its last day. If `day` cannot be met, `insist` looks for the nearest that can."""
        if (last := self._timed(plan)) <= day:
            return plan, last
        # Where each further try would need a dispatch, faces are evened out at the first.
        is_timed, count = self._tunnel.job.timed, len(plan)
        passes_on, bisections = day > 0 and not (insist and is_timed), BISECTIONS * insist
        copy(plan, self._plan, count)
        last = balance(self._arrays, self.layout, self._plan, count, day, passes_on)
        low = max(day, (1 - WITHIN_REACH) * last)
        while last > day and bisections and not is_timed:
            aim, bisections = (low + last) / 2, bisections - 1
            self._timed(plan_of(self._plan, count))
            last = balance(self._arrays, self.layout, self._plan, count, aim, True)
            low = aim if last > aim else low
        return plan_of(self._plan, count), last
