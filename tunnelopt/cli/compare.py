"""`tunnelopt compare` and `tunnelopt benchmark`."""

import sys
from contextlib import redirect_stdout
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import typer

from tunnelopt.cli import options as o
from tunnelopt.errors import InputError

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
    from tunnelopt.report.tables import Table
    from tunnelopt.report.voice import figure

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


COMMANDS = (compare, benchmark)
