"""How long `exact` takes, for one plan, for the frontier, and beside HiGHS."""

from functools import partial
from pathlib import Path
from statistics import median

import tunnelopt
from tunnelopt.kit import searched

from .common import RAILWAY, print_table, problem_at, timed
from .milp import least_cost

PROVABLE = ("railway-18km", "base-57km", "machines", "pilot", "replan", "laerdal", "ceneri")


def proof(name: str) -> dict[str, object]:
    # The tunnel is read anew each time, so its running sums are in the time.
    runs = [timed(partial(searched, problem_at(f"examples/{name}"), "exact")) for _ in range(5)]
    assert all(search.proof.complete for _, search in runs)
    found = tunnelopt.frontier(Path("examples", name))
    return {
        "Example": name,
        "Proof": f"{median(seconds for seconds, _ in runs):.3f} s",
        "Frontier": f"{len(found.plans)} plans in {found.seconds:.2f} s",
    }


def beside_highs() -> dict[str, object]:
    problem = problem_at(RAILWAY)
    seconds, cost = timed(partial(least_cost, problem.tunnel, problem.goal.last_day))
    runs = [timed(partial(searched, problem_at(RAILWAY), "exact")) for _ in range(15)]
    own = median(seconds for seconds, _ in runs)
    return {
        "HiGHS": f"{seconds:.3g} s",
        "`exact`": f"{own:.3g} s",
        "Ratio": f"{seconds / own:,.0f}",
        "Difference in cost": f"{runs[0][1].evaluator.best[0].cost / cost - 1:+.7%}",
    }


def main() -> None:
    print_table(map(proof, PROVABLE))
    print_table([beside_highs()])
