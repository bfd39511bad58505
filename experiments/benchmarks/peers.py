"""Ours beside DEAP's eaSimple and pymoo's GA, on one fitness and one decoder."""

from collections.abc import Callable
from functools import partial
from statistics import mean, median

from tunnelopt import Search
from tunnelopt.kit import searched

from . import rivals  # noqa: F401
from .common import RAILWAY, gap_of, print_table, problem_at, timed

SEEDS = range(1, 6)
EVALUATIONS, SECONDS = 100_000, 2


def main() -> None:
    problem = problem_at(RAILWAY)
    optimum = searched(problem, "exact").evaluator.best[0].cost
    entrants: dict[str, Callable[..., Search]] = {
        **{f"`{n}`": partial(searched, problem, n) for n in ("ga", "iga", "pso", "memetic")},
        "DEAP `eaSimple`": partial(searched, problem, "deap-eaSimple"),
        "pymoo `GA`": partial(searched, problem, "pymoo-GA"),
        "pymoo `GA`, duplicates kept": partial(
            searched, problem, "pymoo-GA", eliminate_duplicates=False
        ),
    }
    for entrant in entrants.values():
        entrant(evaluations=200)  # Imports are not the algorithm's time.
    figures: dict[str, list[tuple[float, float, float]]] = {name: [] for name in entrants}
    for seed in SEEDS:
        for name, entrant in entrants.items():
            seconds, counted = timed(partial(entrant, seed=seed, evaluations=EVALUATIONS))
            gaps = gap_of(counted, optimum), gap_of(entrant(seed=seed, seconds=SECONDS), optimum)
            figures[name].append((*gaps, counted.evaluator.evaluations / seconds))
    rates = {name: median(run[2] for run in runs) for name, runs in figures.items()}
    print_table(
        {
            "Algorithm": name,
            f"Mean gap at {EVALUATIONS:,} evaluations": f"{mean(run[0] for run in runs):.2%}",
            f"Mean gap at {SECONDS} s": f"{mean(run[1] for run in runs):.2%}",
            "Evaluations a second": f"{rates[name]:,.0f}",
        }
        for name, runs in figures.items()
    )
