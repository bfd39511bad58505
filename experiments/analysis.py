"""From an experiment's runs to its tables and figures."""

from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from tunnelopt import Result
from tunnelopt.answers.bounds import with_proof
from tunnelopt.common.files import write_atomically
from tunnelopt.report.figures import as_png, as_svg, house_style
from tunnelopt.search.search import Proof
from tunnelopt.tables.writing import csv_text

from .plots import box_plots, convergence_curves
from .statistics import rank_tests, summarise
from .store import Run

CURVE_POINTS = 60
NUMBERS = ["cost", "duration_days", "gap", "seconds"]


@dataclass(frozen=True)
class Comparison:
    runs: pd.DataFrame
    summary: pd.DataFrame
    tests: pd.DataFrame
    failures: tuple[str, ...]


def analyse(every_run: list[Run], folder: Path) -> Comparison:
    proofs = {
        run.case: Proof(run.result.bound_is_optimum, run.result.bound)
        for run in every_run
        if run.algorithm is None and run.result
    }
    runs = [
        replace(run, result=run.result and with_proof(run.result, proofs.get(run.case, Proof())))
        for run in every_run
        if run.algorithm is not None
    ]
    frame = pd.DataFrame([_row(run, proofs.get(run.case, Proof())) for run in runs])
    frame = frame.astype({**dict.fromkeys(NUMBERS, float), "evaluations": "Int64"})
    tables = {
        "runs": frame,
        "summary": summarise(frame),
        "tests": rank_tests(frame),
        "convergence": _convergence(runs),
    }
    for name, table in tables.items():
        cells = table.astype(object).where(table.notna(), None).to_numpy().tolist()
        write_atomically(folder / f"{name}.csv", csv_text([list(table.columns), *cells]))
    bounds = {case: proof.bound for case, proof in proofs.items() if proof.bound}
    with house_style():
        figures = {
            "convergence": convergence_curves(tables["convergence"], bounds),
            "boxplots": box_plots(frame, bounds),
        }
        for name, figure in figures.items():
            write_atomically(folder / f"{name}.png", as_png(figure))
            figure.set_layout_engine("none")
            write_atomically(folder / f"{name}.svg", as_svg(figure))
    failures = tuple(
        f"{run.case}, {run.algorithm or 'the proof'}, seed {run.seed}: {run.error}"
        for run in every_run
        if run.error
    )
    return Comparison(frame, tables["summary"], tables["tests"], failures)


def _row(run: Run, proof: Proof) -> dict[str, object]:
    result = run.result
    return {
        "case": run.case,
        "algorithm": run.algorithm,
        "seed": run.seed,
        "status": result.status if result else "error",
        "cost": result.cost.total if result and result.cost else None,
        "duration_days": result and result.duration_days,
        "gap": result and result.gap,
        "evaluations": result and result.evaluations,
        "seconds": result and result.seconds,
        "optimum_proven": proof.complete,
        "error": run.error,
    }


def _convergence(runs: list[Run]) -> pd.DataFrame:
    """The median best cost by evaluations. It is infinite while half the runs have no plan."""
    groups: dict[tuple[str, str | None], list[Result | None]] = defaultdict(list)
    for run in runs:
        groups[run.case, run.algorithm].append(run.result)
    most = max([10, *(run.result.evaluations for run in runs if run.result)])
    marks = np.unique(np.geomspace(max(1, most / 1000), most, CURVE_POINTS).round().astype(int))
    rows = []
    for (case, algorithm), results in groups.items():
        best = np.full((len(results), len(marks)), np.inf)
        for line, result in zip(best, results, strict=True):
            for step in result.history if result else ():
                line[marks >= step.evaluations] = step.cost
        figures = zip(marks, np.median(best, axis=0), np.isfinite(best).mean(axis=0), strict=True)
        rows += [(case, algorithm, *point) for point in figures]
    columns = ["case", "algorithm", "evaluations", "median_cost", "share_on_time"]
    return pd.DataFrame(rows, columns=columns)
