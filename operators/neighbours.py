"""The common moves as operators on plans, for single-solution searches."""

from tunnelopt import Plan, Score, Search, kit, operator


@operator("move")
def step(search: Search, plan: Plan, score: Score) -> Plan:
    """A near neighbour, as `climb_hastily` tries them."""
    return kit.Moves.of(search).step(plan, score, hasty=True)


@operator("move")
def leap(search: Search, plan: Plan, score: Score) -> Plan:
    """A neighbour with other adits or faces, as `reshape` makes them."""
    return kit.Moves.of(search).leap(plan, score)
