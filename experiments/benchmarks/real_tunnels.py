"""Where faces wait: searches against reference plans, and what waiting costs in pricing."""

import json
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median

import tunnelopt
from tunnelopt import Plan, Tunnel
from tunnelopt.kit import Problem, searched

from .common import print_table, problem_at, timed

WAITING = ("few-crews", "pilot-shared", "all-together")
SEEDS, NEAR, PLANS = range(1, 6), 0.0005, 5_000


def search(name: str) -> dict[str, object]:
    known = json.loads(Path(f"tests/data/expected/{name}.json").read_text("utf-8"))
    reference = known["best_known"]["cost"]["total"]
    runs = [timed(partial(tunnelopt.solve, f"examples/{name}", seed=seed)) for seed in SEEDS]
    above = [result.cost.total / reference - 1 for _, result in runs if result.cost]
    bound = min(result.bound or 0 for _, result in runs)
    return {
        "Example": name,
        "Each seed against the reference plan": ", ".join(f"{share:+.2%}" for share in above),
        "Within 0.05% or below": f"{sum(share <= NEAR for share in above)} of {len(runs)}",
        "Seconds": f"{min(s for s, _ in runs):.0f} to {max(s for s, _ in runs):.0f}",
        "Simple bound": f"{known['bound'] / reference - 1:+.2%}" if known["bound"] else "",
        "Our bound": f"{bound / reference - 1:+.2%}",
    }


def pricing(name: str) -> dict[str, object]:
    """The same plans with the waits and without. Each is new, so no cache helps."""
    problem = problem_at(f"examples/{name}")
    source = searched(problem, "ga", evaluations=1)
    drawn = (source.decode(source.chromosome.random(source.rng)) for _ in range(PLANS))
    plans = [plan for plan in dict.fromkeys(drawn) if not source.evaluator.peek(plan).breach]
    free = replace(problem, tunnel=_without_waits(problem.tunnel))
    plain, waiting = (median(_rate(one, plans) for _ in SEEDS) for one in (free, problem))
    return {
        "Example": name,
        "Faces in a plan": f"{median(map(len, plans)):.0f}",
        "Evaluations a second, with no waits": f"{plain:,.0f}",
        "With them": f"{waiting:,.0f}",
        "Ratio": f"{waiting / plain:.2f}",
    }


def _without_waits(tunnel: Tunnel) -> Tunnel:
    crews = tuple(replace(crew, crews=None) for crew in tunnel.crews)
    pilots = tuple(replace(pilot, faces_at_once=None) for pilot in tunnel.pilots)
    return replace(tunnel, crews=crews, pilots=pilots)


def _rate(problem: Problem, plans: list[Plan]) -> float:
    run = partial(searched, problem, "ga", starts=plans, evaluations=len(plans) - 1)
    seconds, ended = timed(run)
    return ended.evaluator.evaluations / seconds


def main() -> None:
    print_table(map(pricing, WAITING))
    print_table(map(search, WAITING))
