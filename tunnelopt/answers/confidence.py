"""Choosing among a search's plans under uncertainty, on scenarios that the search did not see.

A search favours plans that its own scenarios flatter, so its best is often a little late in truth.
"""

from math import sqrt

import numpy as np

from tunnelopt.model.goal import Score
from tunnelopt.model.plan import Plan, drives_of
from tunnelopt.model.schedule import schedule
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.model.uncertainty.scenarios import Purpose, stream
from tunnelopt.model.uncertainty.simulation import Simulation, quantile
from tunnelopt.search.fitness import Problem, Terms
from tunnelopt.search.search import Search

# With this margin, in standard errors, a plan that passes seldom fails on the reported scenarios.
MARGIN = 2.0
LIKELIEST, NEAREST, LATE, STARTS = 7, 24, 4, 6
MAX_SCREEN_SAMPLES = 200_000


def shortlist(search: Search) -> list[Plan]:
    """The plans worth reporting, best first."""
    problem, found = search.problem, sorted(search.evaluator.undominated)
    within = [plan for score, plan in found if not score.violation]
    late = [plan for score, plan in found if score.violation]
    # Ever wider steps beyond the nearest, in case all of those fail.
    safer = [within[NEAREST * 2**step] for step in range(12) if NEAREST * 2**step < len(within)]
    scored = [(search.evaluator.scorer(plan), plan) for plan in search.starts]
    starts = [plan for score, plan in sorted(scored) if not score.breach][:STARTS]
    likeliest = within[:LIKELIEST] + late[:1] + starts[:2]
    ranked: list[tuple[Score, Plan]] = []
    for group in (likeliest, within[:NEAREST] + safer + within[-1:] + late[:LATE] + starts):
        screened = {plan for _, plan in ranked}
        plans = [plan for plan in dict.fromkeys(group) if plan not in screened]
        ranked = sorted(
            [*ranked, *zip(_screen(problem, plans, search.solver.seed), plans, strict=True)]
        )
        if sum(not score.violation for score, _ in ranked) > 1:
            break
    # A plug-in's term, and the order of crews, may depend on where faces are planned to meet.
    keep = problem.terms or problem.tunnel.waits
    return [plan if keep else centred(problem.tunnel, plan) for _, plan in ranked]


def _screen(problem: Problem, plans: list[Plan], seed: int) -> list[Score]:
    samples, confidence = min(problem.samples, MAX_SCREEN_SAMPLES), problem.confidence or 0.5
    simulations = [Simulation(problem.tunnel, plan) for plan in plans]
    durations, costs = np.empty((2, len(plans), samples))
    done = 0
    for scenarios in stream(problem.tunnel, samples, seed, Purpose.SCREEN):
        part = slice(done, done := done + scenarios.count)
        for index, simulation in enumerate(simulations):
            outcomes = simulation.run(scenarios)
            durations[index, part], costs[index, part] = outcomes.duration, outcomes.cost
    share = min(1.0, confidence + MARGIN * sqrt(confidence * (1 - confidence) / samples))
    terms, scores = Terms(problem.terms), []
    for plan, days, cost in zip(plans, durations, costs, strict=True):
        mean = cost.mean() + sum(terms.costs(schedule(problem.tunnel, plan)).values())
        if problem.goal.budget is not None:
            mean += MARGIN * cost.std() / sqrt(samples)
        scores.append(problem.goal.score(0, float(mean), quantile(days, share)))
    return scores


def centred(tunnel: Tunnel, plan: Plan) -> Plan:
    """The same plan under uncertainty, with breakthroughs where nominal rates would put them."""
    faces: Plan = ()
    for drive in drives_of(plan):
        if len(drive) == 2:
            (low, _, first), (high, _, second) = drive
            ahead, back = tunnel.drives.starts(low)[first], tunnel.drives.starts(high)[second]
            allowed = range(max(low + 1, back.first), min(high - 1, ahead.last) + 1)
            drive = min(
                (((low, meet, first), (high, meet, second)) for meet in allowed),
                key=lambda pair: max(map(tunnel.drives.earliest_finish, pair)),
            )
        faces += drive
    return faces
