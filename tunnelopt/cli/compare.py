"""`tunnelopt compare`, `tunnelopt tune` and `tunnelopt benchmark`."""

import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import typer

from tunnelopt.cli import options as o
from tunnelopt.errors import InputError

INTERRUPTED_STATUS = 130
MOST_FAILURES = 10
# Those of summary.csv that are shown, where the question has them.
COLUMNS = {
    "On time": ("share_on_time", ".0%"),
    "Min cost": ("min_cost", ",.0f"),
    "Mean cost": ("mean_cost_on_time", ",.0f"),
    "Deviation": ("std_cost_on_time", ",.0f"),
    "Mean gap": ("mean_gap_on_time", ".3%"),
    "Above best known": ("mean_gap_to_best_known_on_time", ".3%"),
    "Points": ("mean_points", ",.1f"),
    "Hypervolume": ("mean_hypervolume_share", ".3%"),
    "IGD+": ("mean_igd_plus", ".5f"),
    "At target": ("share_at_target", ".0%"),
    "Expected evaluations": ("ert_evaluations", ",.0f"),
    "CPU seconds": ("mean_cpu_seconds", ".2f"),
}


def compare(
    experiment: Annotated[Path, typer.Argument(metavar="EXPERIMENT", help="A TOML file.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Its folder. Give it again to resume.")],
    workers: o.Workers = 1,
    hostfile: o.Hostfile = None,
    slurm: o.Slurm = False,
    plugins: o.Plugins = None,
) -> None:
    """Compare algorithms over cases and seeds."""
    from tunnelopt.cli.display import say_line

    comparison = _study("compare", "Comparing", experiment, out, workers, hostfile, slurm, plugins)
    _show(comparison)
    say_line(f"\nWrote runs.csv, summary.csv, tests.csv, summary.tex and the figures in {out}")
    advice = "They are not ranked, and their algorithms neither win nor lose there."
    _end_if_failed(comparison.failures, advice, out / "runs")


def tune(
    tuning: Annotated[Path, typer.Argument(metavar="TUNING", help="A TOML file.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Its folder. Give it again to resume.")],
    workers: o.Workers = 1,
    hostfile: o.Hostfile = None,
    slurm: o.Slurm = False,
    plugins: o.Plugins = None,
) -> None:
    """Tune an algorithm's settings on training cases, and test them on others."""
    from tunnelopt.cli.display import say_line

    tuned = _study("tune", "Tuning", tuning, out, workers, hostfile, slurm, plugins)
    untuned, best = tuned.trials.iloc[0], tuned.trials[tuned.trials["best"]].iloc[0]
    verdict = (
        f"Trial {best.trial} of {len(tuned.trials) - 1}, '{best.label}', did best in training: its "
        f"mean gap is {best.mean_gap:.2%}, against {untuned.mean_gap:.2%} untuned."
        if best.trial
        else "No trial did better in training than the untuned settings."
    )
    say_line(f"{verdict} On the test cases, which it has not seen:")
    _show(tuned.test)
    say_line(f"\n{tuned.toml}\nWrote solver.toml, trials.csv and the comparison test/ in {out}")
    _end_if_failed(tuned.failures, "In training, each counts as a run with no plan.", out)


def _study(
    name: str,
    title: str,
    file: Path,
    out: Path,
    workers: int,
    hostfile: Path | None,
    slurm: bool,
    plugins: list[Any] | None,
) -> Any:
    from tunnelopt.cli.display import progress_bar, say_line

    # By name: only an installed tunnelopt has experiments/ inside it.
    run_study = getattr(import_module("tunnelopt.experiments"), name)
    o.load_plugins(plugins)
    try:
        with redirect_stdout(sys.stderr), progress_bar(title) as update:
            return run_study(
                file,
                out,
                workers=workers,
                hosts=o.hosts_of(hostfile, slurm),
                on_progress=lambda done, total: update(done / total, f"{done} of {total} runs"),
                isolated=True,
            )
    except KeyboardInterrupt:
        say_line("Interrupted. Finished runs are saved, and the same command resumes.", errors=True)
        raise typer.Exit(INTERRUPTED_STATUS) from None


def _end_if_failed(failures: Sequence[str], advice: str, folder: Path) -> None:
    from tunnelopt.cli.display import say_line, show_problems

    if failures:
        show_problems(failures[:MOST_FAILURES])
        say_line(
            f"{len(failures)} runs failed. {advice} Their tracebacks are in {folder}, and the same "
            "command tries them again.",
            errors=True,
        )
        raise typer.Exit(1)


def benchmark(
    case: Annotated[str | None, typer.Argument(metavar="[CASE]", help="A case's name.")] = None,
    plan: Annotated[Path | None, typer.Argument(metavar="[PLAN]", help="To verify.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the cases here.")] = None,
    as_json: o.Json = False,
) -> None:
    """List the benchmark's cases, write them as projects, or verify a claimed new best plan.

    With CASE and PLAN, the exit status is 0 only for a valid plan that beats the best known.
    """
    from dataclasses import asdict

    from tunnelopt.cli.display import say_line, show_table
    from tunnelopt.cli.streams import print_document
    from tunnelopt.common.document import to_json
    from tunnelopt.report.formatting import Table, figure

    suite = import_module("tunnelopt.experiments.suite")
    if case and out:
        raise InputError("--out writes every case. Leave out the case's name.")
    if plan:
        verdict = suite.verify(case, plan)
        if as_json:
            print_document(to_json({"format": 1, **asdict(verdict)}))
        else:
            _show_verdict(verdict)
        raise typer.Exit(verdict.status != "new_best")
    records = [suite.record_of(case)] if case else list(suite.records().values())
    if out:
        say_line(f"Wrote the cases, and {suite.write_suite(out)}", errors=as_json)
    if as_json:
        print_document(to_json({"format": 1, "cases": list(map(asdict, records))}))
    elif not out:
        rows = (
            {
                "Case": record.name,
                "Deadline": figure(record.deadline_days, ",.0f"),
                "Faces": len(record.faces),
                "Best known": figure(record.cost, ",.0f"),
                "Bound": figure(record.bound, ",.0f"),
                "Gap": figure(record.cost / record.bound - 1, ".2%"),
            }
            for record in records
        )
        show_table(Table.of("The benchmark (made-up data)", rows))


def _show_verdict(verdict: Any) -> None:
    from tunnelopt.cli.display import say_line

    words = {
        "new_best": "A new best",
        "equal": "Equal to the best known",
        "dearer": "Valid, but no new best",
        "invalid": "Not a valid plan",
    }
    say_line(f"{words[verdict.status]} for {verdict.case}.", "bold")
    for rule in verdict.broken_rules:
        say_line(rule)
    if verdict.status != "invalid":
        say_line(
            f"It costs {verdict.cost:,.2f}. The best known costs {verdict.best_known:,.2f}, and no "
            f"plan on the case's units costs less than {verdict.bound:,.2f}."
        )


def _show(comparison: Any) -> None:
    from tunnelopt.cli.display import say_line, show_table
    from tunnelopt.report.formatting import Table, figure

    columns = {title: how for title, how in COLUMNS.items() if how[0] in comparison.summary}
    runs = comparison.runs
    if "gap" in runs and runs["gap"].isna().all():
        del columns["Mean gap"]
    elif "gap" in runs and runs["optimum_proven"].all():
        del columns["Above best known"]
    for case, summary in comparison.summary.groupby("case", sort=False):
        winners = comparison.tests.loc[comparison.tests["case"] == case, "better"].tolist()
        records = (
            {
                "Algorithm": row["algorithm"],
                **{
                    title: figure(row[key], spec) if row[key] == row[key] else None
                    for title, (key, spec) in columns.items()
                },
                "Wins": winners.count(row["algorithm"]),
                **({"Failed": row["failed"]} if comparison.failures else {}),
            }
            for row in summary.to_dict("records")
        )
        show_table(Table.of(str(case), records))
    say_line("\nWins: how many of the others it beats, by rank tests at 5% with Holm's correction.")
    if "cost" in runs:
        _explain_costs(runs)
    elif merged := list(runs.loc[~runs["reference_is_exact"], "case"].unique()):
        say_line(
            f"The reference is all runs' best, not the exact frontier, in: {', '.join(merged)}."
        )
    if len(ranks := comparison.ranks):
        first = ranks.iloc[0]
        means = ", ".join(f"{row.algorithm} {row.mean_rank:.2f}" for row in ranks.itertuples())
        say_line(
            f"Mean ranks over {first.cases} cases: {means}. Friedman's p is {first.friedman_p:.2g}"
            f", and the critical difference {first.critical_difference:.2f}."
        )


def _explain_costs(runs: Any) -> None:
    from tunnelopt.cli.display import say_line

    if late := int((runs["cost"].isna() & (runs["status"] != "error")).sum()):
        say_line(
            f"{late} runs have no on-time plan. They rank last in the tests and medians, and are "
            "left out of the means and deviations."
        )
    if unproven := list(runs.loc[~runs["optimum_proven"] & runs["gap"].notna(), "case"].unique()):
        say_line(f"Gaps are to a lower bound, not to the optimum, in: {', '.join(unproven)}.")
    if "target_cost" in runs:
        say_line("Runs that reach the target rank by how soon they do.")


COMMANDS = (compare, tune, benchmark)
