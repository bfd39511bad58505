"""`tunnelopt compare`."""

import sys
from contextlib import redirect_stdout
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import typer

from tunnelopt.cli import options as o

INTERRUPTED_STATUS = 130
MOST_FAILURES = 10


def compare(
    experiment: Annotated[Path, typer.Argument(metavar="EXPERIMENT", help="A TOML file.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Its folder. Give it again to resume.")],
    workers: o.Workers = 1,
    hostfile: o.Hostfile = None,
    slurm: o.Slurm = False,
    plugins: o.Plugins = None,
) -> None:
    """Compare algorithms over cases and seeds."""
    from tunnelopt.cli.display import progress_bar, say_line, show_problems

    # By name: only an installed tunnelopt has experiments/ inside it.
    run_comparison = import_module("tunnelopt.experiments").compare
    o.load_plugins(plugins)
    try:
        with redirect_stdout(sys.stderr), progress_bar("Comparing") as update:
            comparison = run_comparison(
                experiment,
                out,
                workers=workers,
                hosts=o.hosts_of(hostfile, slurm),
                on_progress=lambda done, total: update(done / total, f"{done} of {total} runs"),
                isolated=True,
            )
    except KeyboardInterrupt:
        say_line("Interrupted. Finished runs are saved, and the same command resumes.", errors=True)
        raise typer.Exit(INTERRUPTED_STATUS) from None
    _show(comparison)
    say_line(f"\nWrote runs.csv, summary.csv, tests.csv, summary.tex and the figures in {out}")
    if failures := comparison.failures:
        show_problems(failures[:MOST_FAILURES])
        advice = (
            "They are not ranked, and their algorithms neither win nor lose there. Their "
            f"tracebacks are in {out / 'runs'}, and the same command tries them again."
        )
        say_line(f"{len(failures)} runs failed. {advice}", errors=True)
        raise typer.Exit(1)


def _show(comparison: Any) -> None:
    from tunnelopt.cli.display import say_line, show_table
    from tunnelopt.report.tables import Table
    from tunnelopt.report.voice import figure

    columns = {
        "On time": ("share_on_time", ".0%"),
        "Min cost": ("min_cost", ",.0f"),
        "Mean cost": ("mean_cost_on_time", ",.0f"),
        "Deviation": ("std_cost_on_time", ",.0f"),
        "Mean gap": ("mean_gap_on_time", ".3%"),
        "Seconds": ("mean_seconds", ".2f"),
    }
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
    runs = comparison.runs
    if late := int((runs["cost"].isna() & (runs["status"] != "error")).sum()):
        say_line(
            f"{late} runs have no on-time plan. They rank last in the tests and medians, and are "
            "left out of the means and deviations."
        )
    if unproven := list(runs.loc[~runs["optimum_proven"] & runs["gap"].notna(), "case"].unique()):
        say_line(f"Gaps are to a lower bound, not to the optimum, in: {', '.join(unproven)}.")
    if len(ranks := comparison.ranks):
        first = ranks.iloc[0]
        means = ", ".join(f"{row.algorithm} {row.mean_rank:.2f}" for row in ranks.itertuples())
        say_line(
            f"Mean ranks over {first.cases} cases: {means}. Friedman's p is {first.friedman_p:.2g}"
            f", and the critical difference {first.critical_difference:.2f}."
        )
