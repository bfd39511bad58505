"""How close `memetic` and `nsga2` come to `exact`, at 100,000 evaluations."""

from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path
from statistics import mean

import tunnelopt
from tunnelopt.kit import searched

from ..generator import varied_case
from .common import BASE, FIXED, RAILWAY, TIGHT, gap_of, print_table, problem_at

GENERATED = range(1000, 1040)
SEEDS, EVALUATIONS = range(1, 11), 100_000


def memetic_gap(run: tuple[int | str, int]) -> float:
    case, seed = run
    problem = problem_at(case) if isinstance(case, str) else varied_case(case).problem
    optimum = searched(problem, "exact").evaluator.best[0].cost
    return gap_of(searched(problem, "memetic", seed=seed, evaluations=EVALUATIONS), optimum)


def nsga2_share(seed: int) -> float:
    found = tunnelopt.frontier(RAILWAY, algorithm="nsga2", seed=seed, evaluations=EVALUATIONS)
    return found.hypervolume_share or 0.0


def summary(name: str, gaps: list[float]) -> dict[str, object]:
    return {
        "Tunnels": name,
        "Runs": len(gaps),
        "On time": sum(gap < float("inf") for gap in gaps),
        "At the optimum": sum(gap < 1e-10 for gap in gaps),
        "Mean gap": f"{mean(gaps):.4%}",
        "Worst gap": f"{max(gaps):.4%}",
    }


def main() -> None:
    groups: dict[str, list[tuple[int | str, int]]] = {
        "20 generated, with zones": list(product(GENERATED[::2], [1])),
        "20 generated, with fixed sites": list(product(GENERATED[1::2], [1])),
        **{Path(case).name: list(product([case], SEEDS)) for case in (RAILWAY, FIXED, TIGHT, BASE)},
    }
    with ProcessPoolExecutor() as pool:
        print_table(
            summary(name, list(pool.map(memetic_gap, runs))) for name, runs in groups.items()
        )
        shares = list(pool.map(nsga2_share, SEEDS))
    print(f"\nnsga2 on railway-18km: mean share {mean(shares):.2%}, least {min(shares):.2%}")
