"""The common moves on one plan at a time."""

from functools import lru_cache, partial
from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np

from tunnelopt.model.goal import Score
from tunnelopt.model.kernel.compiling import compiled, has_compiler
from tunnelopt.model.plan import Plan
from tunnelopt.model.tabulation import tables_of, workspace
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.search.annealing import balancing, edits, joining, layout, stages
from tunnelopt.search.annealing.edits import LEAPS, scatter, splice
from tunnelopt.search.annealing.joining import join
from tunnelopt.search.annealing.layout import MODULUS, Layout, copy
from tunnelopt.search.annealing.tabulation import blank, layout_of, packed, plan_of, room_for

if TYPE_CHECKING:
    from tunnelopt.search.search import Search

TRIES, REMEMBERED_PLANS, REMEMBERED_FACES = 8, 256, 20_000
# Under uncertainty the best plan is not balanced at nominal rates, and balancing would hide it.
UNBALANCED, UNBALANCED_IF_UNCERTAIN = 0.1, 0.4
INSISTING = 0.1
"""The share of hasty moves that are priced although they end late."""
SPEED_UPS = 2
"""On a frontier, the most faces that get a faster mode when balancing leaves a neighbour late."""
PLAIN_STEPS = 500
"""After so many, a run turns to compiled code if it has this much left to repay the loading:"""
REPAYING = {"evaluations": 10_000, "seconds": 3.0, "cpu_seconds": 3.0}


class _Stages:
    """`stages` on one tunnel, as plain Python or compiled. Both give the same plans."""

    def __init__(self, tunnel: Tunnel, own: Layout, *, is_compiled: bool) -> None:
        tables, self._room, self._is_compiled = tables_of(tunnel), room_for(tunnel), is_compiled
        self._accesses = tunnel.accesses
        self.table: Any = blank(self._room)
        arrays, space, edit, fit = tables.plain, workspace(), stages.edit_and_join, stages.fit
        if is_compiled:
            arrays, space, own = tables.packed(), tables.packed_workspace(self._room), packed(own)
            modules = layout, edits, joining, balancing, stages
            edit, fit = compiled(edit, *modules), compiled(fit, *modules)
            self.table = np.array(self.table, dtype=np.int64)
        self._edit = partial(edit, arrays, own, self.table)
        self._fit = partial(fit, arrays, space, own, self.table)

    def edited(self, plan: Plan, least: float, seed: int) -> Plan:
        return plan_of(self.table, self._edit(self._load(plan[: self._room]), least, seed))

    def balanced(self, plan: Plan, day: float, insist: bool) -> tuple[Plan, float]:
        """With its last day. If `day` cannot be met, `insist` looks for the nearest that can."""
        if len(plan) > self._room or not all(self._accesses[face[0]] for face in plan):
            return plan, 0.0
        last = self._fit(self._load(plan), float(day), bool(insist))
        return plan_of(self.table, len(plan)), last

    def _load(self, plan: Plan) -> int:
        if self._is_compiled:
            self.table[: len(plan)] = plan
        else:
            copy(plan, self.table, len(plan))
        return len(plan)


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
        self._search, self.layout = search, layout_of(search.tunnel)
        self._plain = self._stages = _Stages(search.tunnel, self.layout, is_compiled=False)
        self._steps = 0
        self._speed_ups = SPEED_UPS * (search.wants_frontier and not search.problem.beyond_model)
        is_uncertain = search.problem.confidence is not None
        self._unbalanced = UNBALANCED_IF_UNCERTAIN if is_uncertain else UNBALANCED
        is_cheap = search.tunnel.job.timed and not search.problem.beyond_model
        self._insisting = 1.0 if is_cheap else INSISTING
        """After a dispatch, a price costs less than another try."""
        # A climb tries many moves on each plan.
        self._last_day = lru_cache(REMEMBERED_PLANS)(self._timed)
        self._finish = lru_cache(REMEMBERED_FACES)(search.tunnel.drives.earliest_finish)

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
        self.layout.state[0].seed = self._seed()
        scatter(self.layout, len(self._tunnel.modes), self._tunnel.most_faces // 2 + 1)
        plan = self._joined() or ((0, self._tunnel.units, 0),)
        return self._plain.balanced(plan, 0.0, True)[0]

    def splice(self, left: Plan, right: Plan, score: Score) -> Plan:
        """Cross two plans.

        Parameters:
            left: Gives the faces outside a random length of the tunnel.
            right: Gives those within it.
            score: That of `left`.

        Returns:
            The child, balanced again.
        """
        self.layout.state[0].seed = self._seed()
        splice(self.layout, left, len(left), right, len(right))
        if score.breach or not (child := self._joined()):
            return left
        return self._plain.balanced(child, self._target(left, score, False), True)[0]

    def _neighbour(self, plan: Plan, score: Score, least: float, free: bool, hasty: bool) -> Plan:
        self._steps += 1
        if self._steps == PLAIN_STEPS:
            self._compile_if_it_pays(plan)
        draw, seed = self._rng.random, self._seed()
        for _ in range(TRIES if plan else 0):
            changed, seed = self._repair(self._stages.edited(plan, least, seed)), 0
            if changed and not score.breach and draw() > self._unbalanced:
                target = self._target(plan, score, free)
                insist = not hasty or score.violation > 0 or draw() < self._insisting
                changed, day = self._fitted(changed, target, insist)
                if day > target and not insist:
                    continue
            if changed and changed != plan:
                return changed
        return plan

    def _fitted(self, plan: Plan, day: float, insist: bool) -> tuple[Plan, float]:
        """Where adits cannot slide, only a faster mode makes up for the ground that a face got."""
        for _ in range(self._speed_ups):
            balanced, last = self._stages.balanced(plan, day, False)
            if last <= max(day, 0.0):
                return balanced, last
            if not (faster := self._sped_up(balanced)):
                break
            plan = faster
        return self._stages.balanced(plan, day, insist)

    def _sped_up(self, plan: Plan) -> Plan:
        """With a faster mode on the face that would end last if none waited. Empty if none is."""
        finish, modes = self._finish, range(len(self._tunnel.modes))
        ends = list(map(finish, plan))
        late = ends.index(last := max(ends))
        start, stop, _mode = plan[late]
        faster = [mode for mode in modes if finish((start, stop, mode)) < last]
        if not faster:
            return ()
        face = start, stop, faster[int(self._rng.random() * len(faster))]
        return self._repair((*plan[:late], face, *plan[late + 1 :]))

    def _compile_if_it_pays(self, plan: Plan) -> None:
        """Beyond the model the evaluator takes most of the time, and no compiler is loaded."""
        evaluator = self._search.evaluator
        is_long = all(evaluator.remaining.get(name, inf) >= n for name, n in REPAYING.items())
        if is_long and plan and not self._search.problem.beyond_model and has_compiler():
            with evaluator.clocks_paused():
                self._stages = _Stages(self._tunnel, self.layout, is_compiled=True)
                self._stages.edited(plan, 0.0, 1)
                self._timed(plan)

    def _seed(self) -> int:
        return 1 + int(self._rng.random() * (MODULUS - 1))

    def _joined(self) -> Plan:
        arrays, table = tables_of(self._tunnel).plain, self._plain.table
        return self._repair(plan_of(table, join(arrays, self.layout, table)))

    def _target(self, plan: Plan, score: Score, free: bool) -> float:
        """The day to balance to: the plan's own, a little sooner or later, and not too late."""
        day, chance, share = self._last_day(plan), self._rng.random(), self._rng.random()
        latest = 2 * day if free else day + self._goal.last_day - score.duration_days
        if chance < 0.15:
            return min(latest, day - 1e-6 - day * 0.03 * share**3)
        return min(latest, day if chance < 0.5 else day * (1 + 0.15 * share**2))

    def _timed(self, plan: Plan) -> float:
        """The day that its last face is done."""
        return self._stages.balanced(plan, inf, False)[1]
