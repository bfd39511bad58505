"""The loop's memory, how it scales with the units, and the paper's three algorithms' times."""

from statistics import median

from tunnelopt.kit import searched

from .common import RAILWAY, peak_megabytes, print_table, problem_at, timed

SEEDS = range(1, 6)


def seconds_of(algorithm: str, unit_length_m: int, seed: int = 1) -> float:
    problem = problem_at(RAILWAY, unit_length_m=unit_length_m)
    return timed(lambda: searched(problem, algorithm, seed=seed))[0]


def main() -> None:
    entrants = (("ga", 300), ("ga", 30), ("iga", 300), ("pso", 300))
    rounds = [[seconds_of(name, metres, seed) for name, metres in entrants] for seed in SEEDS]
    ga, fine, iga, pso = map(median, zip(*rounds, strict=True))
    figures = {
        "Peak memory of `ga`": f"{peak_megabytes(seconds_of, 'ga', 300):.0f} MB",
        "Time with `unit_length_m = 30`, against 300": f"{fine / ga:.2f}",
        "Time of `iga` and `pso`, against `ga`": f"{iga / ga:.2f} and {pso / ga:.2f}",
    }
    print_table({"Measure": name, "Value": value} for name, value in figures.items())
