"""What planning for uncertainty is worth, beside the certain optimum and a padded deadline."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

from tunnelopt import Plan, Risk
from tunnelopt.answers.bounds import exact_search
from tunnelopt.answers.solve import result_of
from tunnelopt.model.risk import analyse
from tunnelopt.project.plans import listed_faces, to_plan
from tunnelopt.search.fitness import Problem

from ..generator import AMPLE_EFFORT, varied_case
from .common import UNCERTAIN, print_table, problem_at, searched

CONFIDENCE, SAMPLES, JUDGING_SEED = 0.9, 100_000, 999
TUNNELS = range(2000, 2008)


def compared(case: int | str) -> dict[str, object]:
    given = problem_at(case) if isinstance(case, str) else varied_case(case, uncertain=True).problem
    tunnel, deadline = given.tunnel, given.goal.deadline_days or 0

    def judged(plan: Plan) -> Risk:
        return analyse(tunnel, plan, samples=SAMPLES, seed=JUDGING_SEED, deadline_days=deadline)

    points = exact_search(Problem(tunnel), AMPLE_EFFORT, frontier=True).evaluator.undominated
    exact = [judged(plan) for score, plan in points if score.duration_days <= deadline]
    # The rival is chosen on the very scenarios that judge it, which can only favour it.
    reaching = [risk for risk in exact if (risk.on_time_probability or 0) >= CONFIDENCE]
    padded = min(reaching, key=lambda risk: risk.cost.mean, default=None)
    found = result_of(searched(replace(given, confidence=CONFIDENCE), "auto"))
    ours = judged(to_plan(tunnel, listed_faces(found.faces, "ours"))[0]) if found.ok else None
    return {
        "Tunnel": f"generated {case}" if isinstance(case, int) else "uncertain-18km",
        "Certain optimum": _shown(exact[-1]),
        "Padded deadline": _shown(padded),
        "Ours": _shown(ours),
        "Saved on padded": f"{1 - ours.cost.mean / padded.cost.mean:.2%}"
        if ours and padded
        else "",
    }


def _shown(risk: Risk | None) -> str:
    return f"{risk.on_time_probability:.1%}, {risk.cost.mean / 1e6:,.1f}" if risk else "none"


def main() -> None:
    with ProcessPoolExecutor() as pool:
        print_table(pool.map(compared, [UNCERTAIN, *TUNNELS]))
