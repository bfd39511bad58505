"""`exact` beside HiGHS, and how it scales."""

from functools import partial
from statistics import median

import tunnelopt
from tunnelopt.kit import searched

from .common import BASE, RAILWAY, peak_megabytes, print_table, problem_at, timed
from .milp import least_cost


def solve(path: str, unit_length_m: int = 300) -> tuple[float, float]:
    """Seconds and cost. The tunnel is read anew, so its running sums are in the time."""
    problem = problem_at(path, unit_length_m=unit_length_m)
    seconds, search = timed(lambda: searched(problem, "exact"))
    return seconds, search.evaluator.best[0].cost


def main() -> None:
    cases = ((RAILWAY, 300), (RAILWAY, 30), (BASE, 300))
    coarse, fine, long = (median(solve(*case)[0] for _ in range(5)) for case in cases)
    problem = problem_at(RAILWAY)
    highs, cost = timed(partial(least_cost, problem.tunnel, problem.goal.deadline_days or 0))
    frontiers = [tunnelopt.frontier(path) for path in (RAILWAY, BASE)]
    figures = {
        "railway-18km": f"{coarse:.3f} s",
        "The same by HiGHS": f"{highs:.1f} s, {highs / coarse:.0f} times as long",
        "Difference between their costs": f"{abs(cost - solve(RAILWAY)[1]):.2f}",
        "With `unit_length_m = 30`": f"{fine:.2f} s, {fine / coarse:.0f} times as long",
        "Its peak memory": f"{peak_megabytes(solve, RAILWAY, 30):.0f} MB",
        "base-57km": f"{long:.2f} s",
        **{
            f"Frontier of {name}": f"{len(found.plans)} plans in {found.seconds:.1f} s"
            for name, found in zip(("railway-18km", "base-57km"), frontiers, strict=True)
        },
    }
    print_table({"Measure": name, "Value": value} for name, value in figures.items())
