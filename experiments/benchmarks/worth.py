"""What planning for uncertainty is worth, beside the certain optimum and a padded deadline."""

from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import tunnelopt
from tunnelopt import Result, Risk

from ..generator import varied_case, write_case
from .common import UNCERTAIN, print_table

CONFIDENCE, SAMPLES, JUDGING_SEED = 0.9, 100_000, 999
TUNNELS = range(2000, 2008)


def compared(name: str, path: Path) -> dict[str, object]:
    project = tunnelopt.load_project(path, {"risk.confidence": None})
    found = tunnelopt.solve(project, settings={"risk.confidence": CONFIDENCE})
    deadline = project.config.deadline_days or 0

    def judged(plan: Result) -> Risk:
        return tunnelopt.risk(project, plan, samples=SAMPLES, seed=JUDGING_SEED)

    plans = tunnelopt.frontier(project, algorithm="exact").plans
    exact = [judged(plan) for plan in plans if (plan.duration_days or 0) <= deadline]
    # The rival is chosen on the very scenarios that judge it, which can only favour it.
    reaching = [risk for risk in exact if (risk.on_time_probability or 0) >= CONFIDENCE]
    padded = min(reaching, key=lambda risk: risk.cost.mean, default=None)
    ours = judged(found) if found.ok else None
    return {
        "Tunnel": name,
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
    with TemporaryDirectory() as folder, ProcessPoolExecutor() as pool:
        cases = {"uncertain-18km": Path(UNCERTAIN)}
        for seed in TUNNELS:
            case = varied_case(seed, uncertain=True)
            cases[f"generated {seed}"] = write_case(case, Path(folder, str(seed)))
        print_table(pool.map(compared, cases, cases.values()))
