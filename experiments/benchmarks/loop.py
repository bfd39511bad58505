"""The loop's memory, how it scales with the units, and the paper's three algorithms' times."""

from functools import partial
from statistics import median

from tunnelopt.kit import searched

from .common import RAILWAY, peak_megabytes, print_table, problem_at, timed

SEEDS = range(1, 6)


def run_ga(unit_length_m: int, seed: int = 1) -> float:
    problem = problem_at(RAILWAY, unit_length_m=unit_length_m)
    return timed(lambda: searched(problem, "ga", seed=seed))[0]


def main() -> None:
    rounds = [(run_ga(300, seed), run_ga(30, seed)) for seed in SEEDS]
    coarse, fine = map(median, zip(*rounds, strict=True))
    figures = {
        "Peak memory of `ga`": f"{peak_megabytes(run_ga, 300):.0f} MB",
        "Time with `unit_length_m = 30`, against 300": f"{fine / coarse:.2f}",
    }
    problem = problem_at(RAILWAY)
    times = [
        [timed(partial(searched, problem, name, seed=seed))[0] for name in ("ga", "iga", "pso")]
        for seed in SEEDS
    ]
    ga, iga, pso = map(median, zip(*times, strict=True))
    figures["Time of `iga` and `pso`, against `ga`"] = f"{iga / ga:.2f} and {pso / ga:.2f}"
    print_table({"Measure": name, "Value": value} for name, value in figures.items())
