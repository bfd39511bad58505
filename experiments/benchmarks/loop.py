"""The loop's speed beside DEAP's eaSimple, its memory, and how it scales with the units."""

from functools import partial
from statistics import median

from tunnelopt.kit import searched

from . import rivals  # noqa: F401
from .common import RAILWAY, peak_megabytes, print_table, problem_at, timed

SEEDS = range(1, 6)


def run_ga(unit_length_m: int, seed: int = 1) -> tuple[float, int]:
    problem = problem_at(RAILWAY, unit_length_m=unit_length_m)
    seconds, search = timed(lambda: searched(problem, "ga", seed=seed))
    return seconds, search.evaluator.evaluations


def run_ea_simple(seed: int) -> tuple[float, int]:
    problem = problem_at(RAILWAY)
    seconds, search = timed(lambda: searched(problem, "deap-eaSimple", generations=1000, seed=seed))
    return seconds, search.evaluator.evaluations


def main() -> None:
    rounds = [(run_ga(300, seed), run_ea_simple(seed), run_ga(30, seed)) for seed in SEEDS]
    ours, theirs, fine = zip(*rounds, strict=True)
    rate, their_rate = (median(n / seconds for seconds, n in runs) for runs in (ours, theirs))
    growth = median(seconds for seconds, _ in fine) / median(seconds for seconds, _ in ours)
    figures = {
        "`ga`, evaluations a second": f"{rate:,.0f}",
        "`eaSimple`, evaluations a second": f"{their_rate:,.0f}",
        "Ratio": f"{rate / their_rate:.2f}",
        "Peak memory of `ga`": f"{peak_megabytes(run_ga, 300):.0f} MB",
        "Time with `unit_length_m = 30`, against 300": f"{growth:.2f}",
    }
    problem = problem_at(RAILWAY)
    times = [
        [timed(partial(searched, problem, name, seed=seed))[0] for name in ("ga", "iga", "pso")]
        for seed in SEEDS
    ]
    ga, iga, pso = map(median, zip(*times, strict=True))
    figures["Time of `iga` and `pso`, against `ga`"] = f"{iga / ga:.2f} and {pso / ga:.2f}"
    print_table({"Measure": name, "Value": value} for name, value in figures.items())
