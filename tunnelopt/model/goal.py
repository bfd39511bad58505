"""The question asked: least cost within a deadline, or least duration within a budget."""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from tunnelopt.common.tolerances import SAME_COST, SAME_DAY


class Score(NamedTuple):
    """How good a plan is. Lower is better, and scores compare as tuples."""

    violation: float
    """0 exactly when the plan can be built and meets every limit."""
    objective: float
    """The cost or, under a budget, the duration."""
    cost: float
    duration_days: float
    breach: float
    """The part of `violation` that no other deadline or budget would cure."""


@dataclass(frozen=True)
class Goal:
    deadline_days: float | None = None
    budget: float | None = None

    @property
    def last_day(self) -> float:
        """The longest duration that meets the deadline."""
        return inf if self.deadline_days is None else self.deadline_days + SAME_DAY

    @property
    def most_cost(self) -> float | None:
        """The highest cost that meets the budget."""
        return None if self.budget is None else self.budget * (1 + SAME_COST)

    def score(self, breach: float, cost: float, duration: float) -> Score:
        violation, objective = 0.0, cost
        deadline, budget = self.deadline_days, self.budget
        if deadline is not None and duration > deadline + SAME_DAY:
            violation = (duration - deadline) / duration
        if budget is not None:
            # Rounded, so that cost and not rounding error decides between equal durations.
            objective = round(duration, 8)
            if cost > budget * (1 + SAME_COST):
                violation += (cost - budget) / cost
        if breach:
            # The two shares above stay under 1 each: any buildable plan beats any other.
            violation += 2 + breach
        return Score(violation, objective, cost, duration, breach)
