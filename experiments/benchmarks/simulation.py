"""`risk` beside a plain loop over scenarios and units, and its memory."""

from dataclasses import replace
from functools import partial
from random import Random
from statistics import mean, median

import tunnelopt
from tunnelopt import Plan, Project, Result, Risk, Tunnel
from tunnelopt.kit import problem_of, result_of, searched

from .common import UNCERTAIN, peak_megabytes, print_table, timed
from .plain_loop import draw_scenario, outcome

SAMPLES, PLAIN_SAMPLES = 200_000, 4_000


def vectorised(project: Project, result: Result, samples: int) -> Risk:
    return tunnelopt.risk(project, result, samples=samples, seed=1)


def plain(tunnel: Tunnel, plan: Plan) -> float:
    rng = Random(1)
    scenarios = (draw_scenario(tunnel, rng)[:2] for _ in range(PLAIN_SAMPLES))
    return mean(outcome(tunnel, plan, *scenario)[0] for scenario in scenarios)


def main() -> None:
    project = tunnelopt.load_project(UNCERTAIN)
    search = searched(replace(problem_of(project), confidence=None), "exact")
    case, bare = (project, result_of(search)), (project.tunnel, search.evaluator.best[1])
    rounds = [
        (timed(partial(vectorised, *case, SAMPLES)), timed(partial(plain, *bare))) for _ in range(5)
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
