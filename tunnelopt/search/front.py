"""The plans that no other beats on both duration and cost."""

from bisect import bisect_left, bisect_right

from tunnelopt.common.tolerances import SAME_COST, SAME_DAY
from tunnelopt.model.goal import Score
from tunnelopt.model.plan import Plan


class Front:
    """`points` run from the shortest to the cheapest."""

    def __init__(self) -> None:
        self.points: list[tuple[Score, Plan]] = []

    def add(self, score: Score, plan: Plan) -> bool:
        """Keep the plan unless it is dominated, and say whether it was kept."""
        days, noise = score.duration_days, abs(score.cost) * SAME_COST
        if self.cost_by(days) <= score.cost + noise:
            return False
        first = last = bisect_left(self.points, days - SAME_DAY, key=_duration)
        while last < len(self.points) and self.points[last][0].cost >= score.cost - noise:
            last += 1
        self.points[first:last] = [(score, plan)]
        return True

    def cost_by(self, days: float) -> float:
        """The least known cost of finishing within `days`."""
        index = bisect_right(self.points, days + SAME_DAY, key=_duration)
        return self.points[index - 1][0].cost if index else float("inf")


def _duration(point: tuple[Score, Plan]) -> float:
    return point[0].duration_days
