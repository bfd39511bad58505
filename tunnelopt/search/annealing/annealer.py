"""Metropolis walks from many plans at once, counted and limited by a search."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from math import inf, log
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from tunnelopt.model.goal import Goal, Score
from tunnelopt.model.kernel.compiling import compiled, has_compiler, records
from tunnelopt.model.plan import Plan
from tunnelopt.model.tabulation import tables_of, workspace
from tunnelopt.search.annealing import balancing, chains, edits, joining, layout
from tunnelopt.search.annealing.chains import ChainRow, FindRow, Population, TallyRow, energy
from tunnelopt.search.annealing.moves import Moves
from tunnelopt.search.annealing.tabulation import blank, packed, plan_of, room_for

if TYPE_CHECKING:
    from tunnelopt.search.search import Search

COMPILED_CHUNK, PLAIN_CHUNK = 10_000, 200
"""Plans priced between two looks at the clock and at Ctrl-C."""
MOST_ON_THE_FRONT = 1_000
# Under a budget: a share of the duration is worth this share of the cost, and cost breaks ties.
DAY_WEIGHT, TIE_WEIGHT = 0.25, 0.01


class Walked(NamedTuple):
    energy: float
    score: Score
    plan: Plan


class Annealer:
    """It runs compiled code, or else the same source as plain Python, with the same results.

    With plug-in terms or a confidence, each plan goes through the evaluator instead.
    """

    @classmethod
    def of(cls, search: "Search") -> "Annealer":
        """Get a search's annealer, which is made once.

        Parameters:
            search: The run.

        Returns:
            The annealer. Its random numbers come from `search.rng`.
        """
        if "tunnelopt.annealer" not in search.state:
            search.state["tunnelopt.annealer"] = cls(search)
        annealer: Annealer = search.state["tunnelopt.annealer"]
        return annealer

    def __init__(self, search: "Search") -> None:
        self._search, self._moves = search, Moves.of(search)
        self._room = room_for(search.tunnel)
        self._is_compiled = not search.problem.beyond_model and has_compiler()
        goal, rows = search.goal, 1 + MOST_ON_THE_FRONT * search.wants_frontier
        tally = TallyRow(
            last_day=goal.last_day,
            most_cost=inf if goal.most_cost is None else goal.most_cost,
            keeps_front=search.wants_frontier,
        )
        self._finds = self._table(FindRow, [FindRow() for _ in range(rows)])
        self._found, self._tally = self._plans([()] * rows), self._table(TallyRow, [tally])

    def walk(
        self,
        plans: Sequence[Plan],
        steps: int,
        temperature: float,
        *,
        penalty: float = 1e3,
        goals: Sequence[Goal] = (),
    ) -> list[Walked]:
        """Anneal each plan at one temperature. The search is told of every new best plan.

        Parameters:
            plans: To start from. Each may take parts of the others.
            steps: The plans priced for each, itself included. Each is an evaluation.
            temperature: A share of the cost of one face of the best plan so far.
            penalty: What a share over the deadline or the budget counts, as a share of the cost.
            goals: One for each plan. By default, the search's.

        Returns:
            Where each walk ended, as (energy, score, plan). It raises LimitReached at a limit.
        """
        search = self._search
        if not search.evaluator.best[1]:
            search.score(plans[:1])
        best, faces = search.evaluator.best[0], len(search.evaluator.best[1] or plans[0])
        plans = [plan[: self._room] for plan in plans]
        rows = [
            _chain(goal, best, len(plan), steps, temperature / faces, penalty)
            for plan, goal in zip(plans, goals or [search.goal] * len(plans), strict=True)
        ]
        walk = self._through_evaluator if search.problem.beyond_model else self._through_kernel
        ended = walk(rows, plans)
        return [
            Walked(energy(row, *figures), search.goal.score(*figures), plan)
            for row, plan in zip(rows, ended, strict=True)
            for figures in [(row.breach, row.cost, row.duration)]
        ]

    def _through_evaluator(self, rows: list[ChainRow], plans: list[Plan]) -> list[Plan]:
        """All walk in step, so that workers share each batch."""
        search, scores = self._search, self._search.score(plans)
        for _step in range(rows[0].steps - 1):
            tried = list(map(self._moves.step, plans, scores))
            for index, score in enumerate(search.score(tried)):
                row = rows[index]
                allowed = -row.temperature * log(1 - search.rng.random())
                if _energy_of(row, score) <= _energy_of(row, scores[index]) + allowed:
                    plans[index], scores[index] = tried[index], score
        for row, score in zip(rows, scores, strict=True):
            row.breach, row.cost, row.duration = score.breach, score.cost, score.duration_days
        return plans

    def _through_kernel(self, rows: list[ChainRow], plans: list[Plan]) -> list[Plan]:
        search, left = self._search, sum(row.steps for row in rows)
        table, tally = self._table(ChainRow, rows), self._tally[0]
        population = Population(
            table, self._plans([*plans, ()]), self._finds, self._found, self._tally
        )
        advance, state = self._engine
        state.seed = search.rng.randrange(1, layout.MODULUS)
        while left:
            chunk = search.allowance(
                min(left, COMPILED_CHUNK if self._is_compiled else PLAIN_CHUNK)
            )
            advance(population, chunk)
            left -= tally.priced
            finds = self._rows(FindRow, self._finds[: tally.finds])
            new = sorted((find.found_at, row) for row, find in enumerate(finds) if find.found_at)
            kept = [plan_of(self._found[row], finds[row].count) for _place, row in new]
            search.add_evaluations(tally.priced, kept, [place for place, _row in new])
        rows[:] = self._rows(ChainRow, table)
        return [plan_of(population.plans[index], row.count) for index, row in enumerate(rows)]

    @cached_property
    def _engine(self) -> tuple[Callable[[Population, int], None], Any]:
        """`chains.advance` on this tunnel, and the state of its random numbers."""
        tables, own = tables_of(self._search.tunnel), self._moves.layout
        if not self._is_compiled:
            return partial(chains.advance, tables.plain, workspace(), own), own.state[0]
        own = packed(own)
        arguments = tables.packed(), tables.packed_workspace(self._room), own
        with self._search.evaluator.clocks_paused():
            advance = partial(
                compiled(chains.advance, layout, edits, joining, balancing, chains), *arguments
            )
            none = self._table(ChainRow, [])
            advance(Population(none, self._plans([]), self._finds, self._found, self._tally), 0)
        return advance, _with_attributes(own.state)[0]

    def _table(self, kind: type, rows: list[Any]) -> Any:
        return _with_attributes(records(kind, rows)) if self._is_compiled else rows

    def _rows(self, kind: type, table: Any) -> list[Any]:
        return [kind(*row) for row in table.tolist()] if self._is_compiled else table

    def _plans(self, plans: Sequence[Plan]) -> Any:
        if not self._is_compiled:
            return [[*map(list, plan), *blank(self._room - len(plan))] for plan in plans]
        table = np.zeros((len(plans), self._room, 3), dtype=np.int64)
        for index, plan in enumerate(plans):
            if plan:
                table[index, : len(plan)] = plan
        return table


def _chain(
    goal: Goal, like: Score, faces: int, steps: int, temperature: float, penalty: float
) -> ChainRow:
    """Its energy is near 1 for a plan with that score."""
    cost, days = (size if 0 < size < inf else 1.0 for size in (like.cost, like.duration_days))
    row = ChainRow(faces, steps=steps, temperature=temperature, penalty=penalty)
    row = replace(row, per_cost=1 / cost, last_day=goal.last_day)
    if goal.most_cost is None:
        return row
    weights = {"per_cost": DAY_WEIGHT * TIE_WEIGHT / cost, "per_day": DAY_WEIGHT / days}
    return replace(row, most_cost=max(goal.most_cost, 1e-9), **weights)  # type: ignore[arg-type]


def _energy_of(row: ChainRow, score: Score) -> float:
    return energy(row, score.breach, score.cost, score.duration_days)


def _with_attributes(table: Any) -> Any:
    return table.view(np.dtype((np.record, table.dtype)))
