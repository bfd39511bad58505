"""The common moves as operators on plans, for single-solution searches."""

from tunnelopt import Plan, Score, Search, operator
from tunnelopt.kit import Moves


@operator("move")
def step(search: Search, plan: Plan, score: Score) -> Plan:
    """A near neighbour, as `climb_hastily` tries them."""
    return Moves.of(search).step(plan, score, hasty=True)


@operator("move")
def leap(search: Search, plan: Plan, score: Score) -> Plan:
    """A neighbour with other adits or faces, as `reshape` makes them."""
    return Moves.of(search).leap(plan, score)
