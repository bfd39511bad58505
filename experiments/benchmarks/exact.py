"""How long `exact` takes, for one plan and for the frontier."""

from functools import partial
from pathlib import Path
from statistics import median

import tunnelopt
from tunnelopt.kit import searched

from .common import print_table, problem_at, timed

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


def main() -> None:
    print_table(map(proof, PROVABLE))
