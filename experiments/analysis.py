"""From an experiment's runs to its tables and figures."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from math import inf
from threading import Thread
from typing import TYPE_CHECKING, Any

from tunnelopt import Result
from tunnelopt.kit import Batch, Folder

from . import plots
from .latex import latex_table
from .samples import Samples, convergence, ecdf, gap_of, sampled
from .statistics import Ranking, RankTest, friedman, rank_tests
from .store import Run

if TYPE_CHECKING:
    from pandas import DataFrame

TABLES = ("runs", "summary", "tests", "convergence", "ecdf", "ranks")
FIGURES = ("convergence", "boxplots", "ecdf", "ranks")
OUTPUTS = (
    *(f"{name}.csv" for name in TABLES),
    *(f"{name}.{suffix}" for name in FIGURES for suffix in ("png", "svg")),
    "summary.tex",
)
NUMBERS = ["cost", "duration_days", "gap", "seconds"]


@dataclass(frozen=True)
class Comparison:
    runs: "DataFrame"
    summary: "DataFrame"
    tests: "DataFrame"
    failures: tuple[str, ...]
    ranks: "DataFrame"
    ecdf: "DataFrame"


def analyse(
    every_run: Sequence[Run], targets: Sequence[float], folder: Folder, batch: Batch
) -> Comparison:
    if batch.size > 1:
        # While the workers draw.
        Thread(target=import_module, args=["pandas"]).start()
    proofs = {run.case: run.result for run in every_run if run.algorithm is None and run.result}
    bounds = {case: proof.bound for case, proof in proofs.items() if proof.bound}
    optima = {case: bound for case, bound in bounds.items() if proofs[case].bound_is_optimum}
    samples = sampled((r.case, r.algorithm, r.result) for r in every_run if r.algorithm is not None)
    curves, shares = convergence(samples), ecdf(samples, optima, targets)
    ranking, names = friedman(samples), list(next(iter(samples.values())))
    drawings: dict[str, plots.Drawing] = {
        "convergence": partial(plots.convergence_curves, list(samples), names, curves, bounds),
        "boxplots": partial(plots.box_plots, _labelled_costs(samples), bounds),
        "ecdf": partial(plots.ecdf_curves, names, shares, targets),
    }
    if ranking:
        drawings["ranks"] = partial(plots.critical_difference, ranking)
    figures = zip(drawings, batch.map(plots.files_of, list(drawings.values())), strict=True)
    runs = _runs((run for run in every_run if run.algorithm is not None), proofs)
    tables = {
        "runs": runs,
        "summary": summarise(runs),
        "tests": _frame(rank_tests(samples), " ".join(RankTest._fields)),
        "convergence": _frame(curves, "case algorithm evaluations median_cost share_on_time"),
        "ecdf": _frame(shares, "algorithm evaluations share_reached"),
        "ranks": _ranks(ranking),
    }
    folder.publish(
        {f"{name}.csv": _cells(table) for name, table in tables.items()}
        | {f"{name}.{suffix}": file for name, files in figures for suffix, file in files.items()}
        | {"summary.tex": latex_table(samples, bounds)}
    )
    failures = tuple(
        f"{run.case}, {run.algorithm or 'the proof'}, seed {run.seed}: {run.error}"
        for run in every_run
        if run.error
    )
    del tables["convergence"]
    return Comparison(**tables, failures=failures)


def summarise(runs: "DataFrame") -> "DataFrame":
    """Failed runs count only as such. Columns that end in `_on_time` also leave out the runs with
    no plan, which the medians count as worst."""
    ended = runs["status"] != "error"
    marked = runs.assign(
        ok=runs["cost"].notna().astype(float).where(ended),
        failed=~ended,
        at_optimum=(runs["gap"] == 0).astype(float).where(runs["optimum_proven"] & ended),
        cost_or_worst=runs["cost"].fillna(inf).where(ended),
    )
    summary = marked.groupby(["case", "algorithm"], sort=False).agg(
        runs=("seed", "size"),
        failed=("failed", "sum"),
        share_on_time=("ok", "mean"),
        share_optimal=("at_optimum", "mean"),
        min_cost=("cost", "min"),
        median_cost=("cost_or_worst", "median"),
        mean_cost_on_time=("cost", "mean"),
        std_cost_on_time=("cost", "std"),
        min_gap=("gap", "min"),
        mean_gap_on_time=("gap", "mean"),
        mean_evaluations=("evaluations", "mean"),
        mean_seconds=("seconds", "mean"),
    )
    return summary.reset_index()


def _labelled_costs(samples: Samples) -> dict[str, dict[str, tuple[list[float], str]]]:
    return {
        case: {name: (sample.costs, sample.remark) for name, sample in of_case.items()}
        for case, of_case in samples.items()
    }


def _runs(runs: Iterable[Run], proofs: Mapping[str, Result]) -> "DataFrame":
    rows = []
    for run in runs:
        result, proof = run.result, proofs.get(run.case)
        cost = result.cost.total if result and result.ok and result.cost else None
        rows.append(
            {
                "case": run.case,
                "algorithm": run.algorithm,
                "seed": run.seed,
                "status": result.status if result else "error",
                "cost": cost,
                "duration_days": result and result.duration_days,
                "gap": None if cost is None else gap_of(cost, proof.bound if proof else None),
                "evaluations": result and result.evaluations,
                "seconds": result and result.seconds,
                "optimum_proven": bool(proof and proof.bound_is_optimum),
                "error": run.error,
            }
        )
    frame = _frame(rows, " ".join(rows[0]))
    return frame.astype({**dict.fromkeys(NUMBERS, float), "evaluations": "Int64"})


def _ranks(ranking: Ranking | None) -> "DataFrame":
    rows = ranking and [
        (name, rank, ranking.cases, ranking.p_value, ranking.critical_difference)
        for name, rank in ranking.mean_ranks.items()
    ]
    return _frame(rows or [], "algorithm mean_rank cases friedman_p critical_difference")


def _frame(rows: Sequence[Any], columns: str) -> "DataFrame":
    from pandas import DataFrame

    return DataFrame(list(rows), columns=columns.split())


def _cells(table: "DataFrame") -> Any:
    cells = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    return [list(table.columns), *cells]
