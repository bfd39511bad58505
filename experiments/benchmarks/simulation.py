"""`risk` beside a plain loop over scenarios and units, and its memory."""

from dataclasses import replace
from functools import partial
from random import Random
from statistics import mean, median

from tunnelopt import Plan, Risk, Tunnel
from tunnelopt.model.risk import analyse

from .common import UNCERTAIN, peak_megabytes, print_table, problem_at, searched, timed
from .plain_loop import draw_scenario, outcome

SAMPLES, PLAIN_SAMPLES = 200_000, 4_000


def certain_optimum() -> tuple[Tunnel, Plan]:
    problem = replace(problem_at(UNCERTAIN), confidence=None)
    return problem.tunnel, searched(problem, "exact").evaluator.best[1]


def vectorised(tunnel: Tunnel, plan: Plan, samples: int) -> Risk:
    return analyse(tunnel, plan, samples=samples, seed=1)


def plain(tunnel: Tunnel, plan: Plan) -> float:
    rng = Random(1)
    scenarios = (draw_scenario(tunnel, rng)[:2] for _ in range(PLAIN_SAMPLES))
    return mean(outcome(tunnel, plan, *scenario)[0] for scenario in scenarios)


def main() -> None:
    case = certain_optimum()
    rounds = [
        (timed(partial(vectorised, *case, SAMPLES)), timed(partial(plain, *case))) for _ in range(5)
    ]
    quick = SAMPLES / median(ours[0] for ours, _ in rounds)
    slow = PLAIN_SAMPLES / median(theirs[0] for _, theirs in rounds)
    (_, risk), (_, plain_mean) = rounds[0]
    figures = {
        "`risk`, scenarios a second": f"{quick:,.0f}",
        "Plain loop, scenarios a second": f"{slow:,.0f}",
        "Ratio": f"{quick / slow:.0f}",
        "Mean duration by each": f"{risk.duration_days.mean:.1f} and {plain_mean:.1f} days",
        "Peak memory at a million samples": f"{peak_megabytes(vectorised, *case, 10**6):.0f} MB",
    }
    print_table({"Measure": name, "Value": value} for name, value in figures.items())
