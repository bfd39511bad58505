"""From an experiment's runs to its tables and figures."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from math import inf
from threading import Thread
from typing import TYPE_CHECKING, Any

from tunnelopt.kit import Batch, Folder

from . import plots
from .design import Design
from .fronts import front_of
from .iohprofiler import archive
from .latex import latex_table
from .measures import Measured, measured
from .samples import Effort, convergence, ecdf
from .statistics import Ranking, RankTest, friedman, rank_tests
from .store import Run

if TYPE_CHECKING:
    from pandas import DataFrame

DRAWN = ("convergence", "convergence_cpu", "ecdf", "ecdf_cpu", "ranks", "frontiers")
OUTPUTS = (
    *(f"{name}.csv" for name in ("runs", "summary", "tests", *DRAWN)),
    *(f"{name}.{suffix}" for name in ("boxplots", *DRAWN) for suffix in ("png", "svg")),
    "summary.tex",
    "iohprofiler.zip",
)
NUMBERS = (
    "cost duration_days gap seconds cpu_seconds best_known gap_to_best_known hypervolume_share "
    "igd_plus target_cost cpu_seconds_to_target"
)
COUNTS = "evaluations points evaluations_to_target"
QUANTITIES = {None: "gap", "hypervolume": "hypervolume gap", "igd_plus": "IGD+"}
# Each column of summary.csv, by the column and the function that it is made from.
SUMMARY = {
    "runs": ("seed", "size"),
    "failed": ("failed", "sum"),
    "share_on_time": ("on_time", "mean"),
    "share_optimal": ("at_optimum", "mean"),
    "min_cost": ("cost", "min"),
    "median_cost": ("cost_or_worst", "median"),
    "mean_cost_on_time": ("cost", "mean"),
    "std_cost_on_time": ("cost", "std"),
    "min_gap": ("gap", "min"),
    "mean_gap_on_time": ("gap", "mean"),
    "share_with_plans": ("has_plans", "mean"),
    "mean_points": ("points", "mean"),
    "mean_hypervolume_share": ("hypervolume_share", "mean"),
    "std_hypervolume_share": ("hypervolume_share", "std"),
    "mean_igd_plus": ("igd_plus", "mean"),
    "std_igd_plus": ("igd_plus", "std"),
    "mean_evaluations": ("evaluations", "mean"),
    "mean_seconds": ("seconds", "mean"),
    "mean_cpu_seconds": ("cpu_seconds", "mean"),
    "mean_gap_to_best_known_on_time": ("gap_to_best_known", "mean"),
    "share_at_target": ("at_target", "mean"),
    "ert_evaluations": ("evaluations_spent", "mean"),
    "ert_cpu_seconds": ("cpu_seconds_spent", "mean"),
}


@dataclass(frozen=True)
class Comparison:
    runs: "DataFrame"
    summary: "DataFrame"
    tests: "DataFrame"
    failures: tuple[str, ...]
    ranks: "DataFrame"
    ecdf: "DataFrame"


def analyse(every_run: Sequence[Run], design: Design, folder: Folder, batch: Batch) -> Comparison:
    """Write the tables and figures.

    Parameters:
        every_run: The runs, proofs included.
        design: The experiment that they belong to.
        folder: Where the files go.
        batch: The workers that draw.

    Returns:
        The tables.
    """
    found = measured(every_run, design)
    samples, quantity = found.samples, QUANTITIES[design.indicator]
    ranking = friedman(samples)
    costs = {c: {n: (s.costs, s.remark) for n, s in of.items()} for c, of in samples.items()}
    drawings: dict[str, plots.Drawing] = {
        "boxplots": partial(plots.box_plots, costs, found.bounds, quantity)
    }
    rows: dict[str, tuple[Sequence[Any], str]] = {
        "tests": (rank_tests(samples), " ".join(RankTest._fields)),
        "ranks": (_ranks(ranking), "algorithm mean_rank cases friedman_p critical_difference"),
    }
    efforts: dict[str, Effort] = {"": "evaluations", "_cpu": "cpu_seconds"}
    for suffix, effort in list(efforts.items())[: 1 + design.timed]:
        for name, (table, columns, drawing) in _curves(found, design, effort).items():
            rows[name + suffix], drawings[name + suffix] = (table, columns), drawing
    if design.indicator:
        points, drawings["frontiers"] = _frontiers(every_run, found)
        rows["frontiers"] = points, "case algorithm seed duration_days cost"
    if ranking:
        drawings["ranks"] = partial(plots.critical_difference, ranking)
    if batch.size > 1:
        # While the workers draw.
        Thread(target=import_module, args=["pandas"]).start()
    figures = zip(drawings, batch.map(plots.files_of, list(drawings.values())), strict=True)
    from pandas import DataFrame

    runs = DataFrame(found.rows)
    kinds = dict.fromkeys(NUMBERS.split(), "float") | dict.fromkeys(COUNTS.split(), "Int64")
    runs = runs.astype({name: kinds[name] for name in found.columns if name in kinds})
    tables = {
        name: DataFrame(list(r), columns=header.split()) for name, (r, header) in rows.items()
    }
    tables |= {"runs": runs, "summary": summarise(runs[found.columns])}
    units = {case: problem.tunnel.units for case, problem in design.problems.items()}
    folder.publish(
        {f"{name}.csv": _cells(table) for name, table in tables.items()}
        | {f"{name}.{suffix}": file for name, files in figures for suffix, file in files.items()}
        | {"summary.tex": latex_table(samples, found.bounds, quantity)}
        | {"iohprofiler.zip": archive(samples, units, zero=bool(design.indicator))}
    )
    kept = {name: tables[name] for name in ("runs", "summary", "tests", "ranks", "ecdf")}
    return Comparison(**kept, failures=failures_of(every_run))


def failures_of(runs: Sequence[Run]) -> tuple[str, ...]:
    """A message for each of `runs` that raised or hung."""
    return tuple(
        f"{run.case}, {run.algorithm or 'the proof'}, seed {run.seed}: {run.error}"
        for run in runs
        if run.error
    )


def summarise(runs: "DataFrame") -> "DataFrame":
    """A row for each case and algorithm in `runs`. Failed runs count only as such.

    Means and deviations also leave out the runs with no plan, which the medians count as worst.
    """
    ended = runs["status"] != "error"
    marked = runs.assign(failed=~ended)
    if "cost" in runs:
        marked = marked.assign(
            on_time=runs["cost"].notna().astype(float).where(ended),
            at_optimum=(runs["gap"] == 0).astype(float).where(runs["optimum_proven"] & ended),
            cost_or_worst=runs["cost"].fillna(inf).where(ended),
        )
    else:
        marked["has_plans"] = runs["igd_plus"].notna().astype(float).where(ended)
    if "target_cost" in runs:
        aimed = ended & runs["target_cost"].notna()
        marked["at_target"] = runs["evaluations_to_target"].notna().astype(float).where(aimed)
        for effort in ("evaluations", "cpu_seconds"):
            spent = runs[f"{effort}_to_target"].fillna(runs[effort])
            marked[f"{effort}_spent"] = spent.astype(float).where(aimed)
    columns: dict[str, Any] = {name: how for name, how in SUMMARY.items() if how[0] in marked}
    summary: DataFrame = marked.groupby(["case", "algorithm"], sort=False).agg(**columns)
    for name in {"ert_evaluations", "ert_cpu_seconds"} & set(columns):
        # The expected running time: all that was spent, over the runs that reached the target.
        summary[name] /= summary["share_at_target"]
    return summary.reset_index()


def _curves(
    found: Measured, design: Design, effort: Effort
) -> dict[str, tuple[Sequence[Any], str, plots.Drawing]]:
    samples, names, quantity = found.samples, list(design.given), QUANTITIES[design.indicator]
    curves = convergence(samples, effort)
    shares = ecdf(samples, found.best_known, design.targets, effort)
    rows, columns = curves, "median_cost share_on_time"
    if design.indicator:
        rows = [(*row[:3], row[3] - 1, row[4]) for row in curves]
        columns = f"median_{design.indicator}_gap share_with_plans"
    return {
        "convergence": (
            rows,
            f"case algorithm {effort} {columns}",
            partial(
                plots.convergence_curves,
                list(samples),
                names,
                curves,
                found.bounds,
                quantity,
                effort,
            ),
        ),
        "ecdf": (
            shares,
            f"algorithm {effort} share_reached",
            partial(plots.ecdf_curves, names, shares, design.targets, effort),
        ),
    }


def _frontiers(runs: Sequence[Run], found: Measured) -> tuple[list[Any], plots.Drawing]:
    """Every run's points, with the reference's under no algorithm, and each median run drawn."""
    fronts: dict[tuple[str, str], list[Any]] = {}
    references = {case: reference.points for case, reference in found.references.items()}
    rows: list[Any] = [(c, "", "", *p) for c, points in references.items() for p in points.tolist()]
    for run in runs:
        if run.algorithm is not None and run.result:
            fronts.setdefault((run.case, run.algorithm), []).append(
                points := front_of([run.result])
            )
            rows += [(*run.key, *point) for point in points.tolist()]
    medians = {}
    for (case, name), of_sample in fronts.items():
        scores = found.samples[case][name].scores
        medians[case, name] = of_sample[scores.index(sorted(scores)[len(scores) // 2])]
    names = list(next(iter(found.samples.values())))
    return rows, partial(plots.frontiers, references, names, medians)


def _ranks(ranking: Ranking | None) -> list[tuple[str, float, int, float, float]]:
    if ranking is None:
        return []
    test = ranking.cases, ranking.p_value, ranking.critical_difference
    return [(name, rank, *test) for name, rank in ranking.mean_ranks.items()]


def _cells(table: "DataFrame") -> Any:
    cells = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    return [list(table.columns), *cells]
