"""What the planning commands do before and after their one call to the API."""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Any

import typer

from tunnelopt.answers.question import split_settings
from tunnelopt.answers.save import nearest_miss, save
from tunnelopt.answers.standing import progress_of
from tunnelopt.cli.display import progress_bar, say_line, show_table, warn
from tunnelopt.cli.options import load_plugins
from tunnelopt.cli.streams import divert_prints, print_document
from tunnelopt.common.files import prepare_folder
from tunnelopt.common.interrupts import uninterrupted
from tunnelopt.model.risk import Risk
from tunnelopt.model.schedule import ScheduledFace
from tunnelopt.project.reader import Project, load_project
from tunnelopt.project.results import Frontier, Result
from tunnelopt.report import tables
from tunnelopt.report.outputs import FRONTIER_FILES, RESULT_FILES
from tunnelopt.report.progress_tables import (
    changes_table,
    gain_sentences,
    standings_table,
    status_sentence,
)
from tunnelopt.report.voice import Voice
from tunnelopt.report.waits import any_wait
from tunnelopt.search.search import INTERRUPTED, Progress


def begin(
    path: Path,
    settings: Mapping[str, Any],
    plugins: list[Path] | None,
    out: Path | None,
    inputs: Iterable[Path | None] = (),
    *,
    frontier: bool = False,
) -> Project:
    """Read the project, and find out before a long run whether its files can be written."""
    divert_prints()
    with redirect_stdout(sys.stderr):
        load_plugins(plugins)
    project = load_project(path, split_settings(settings)[0])
    for warning in project.warnings:
        warn(warning)
    if out:
        every_input = [*project.inputs, *(plugins or ()), *filter(None, inputs)]
        prepare_folder(out, FRONTIER_FILES if frontier else RESULT_FILES, every_input)
    return project


@contextmanager
def working(title: str) -> Iterator[Callable[[Progress], None]]:
    """Show progress, and keep what a plug-in prints out of the answer."""
    with redirect_stdout(sys.stderr), progress_bar(title) as update:

        def report(progress: Progress) -> None:
            best = "" if progress.best_cost is None else f", best {progress.best_cost:,.0f}"
            update(progress.fraction, f"{progress.evaluations:,} plans{best}")

        yield report


@uninterrupted(then_stop=False)
def finish(
    project: Project,
    answer: Result | Frontier | Risk,
    as_json: bool,
    out: Path | None,
    saved: Result | Frontier | None = None,
) -> None:
    """Print the answer, save it (or `saved` in its place), and exit with its status."""
    stored = saved if isinstance(answer, Risk) else answer
    try:
        if as_json:
            print_document(answer.to_json())
        else:
            _show(Voice(project), answer)
    finally:
        # Even if the reader of a pipe has gone.
        with redirect_stdout(sys.stderr):
            paths = save(project, stored, out) if out and stored else []
    if paths:
        say_line(f"\nWrote {', '.join(path.name for path in paths)} in {out}", errors=as_json)
        if paths[-1].suffix == ".html":
            say_line(f"Report: {paths[-1]}", "bold", errors=as_json)
    found = answer.ok if isinstance(answer, Result) else bool(getattr(answer, "plans", True))
    raise typer.Exit(0 if found else 1)


def _show(say: Voice, answer: Result | Frontier | Risk) -> None:
    if say.config.name:
        say_line(say.config.name, "bold")
    if isinstance(answer, Result):
        _show_result(say, answer)
    elif isinstance(answer, Frontier):
        _show_frontier(say, answer)
    else:
        _show_risk(say, answer)
    for note in answer.notes:
        say_line(note)


def _show_plan(say: Voice, result: Result, *, nearest: bool = False) -> None:
    say_line("   ".join(f"{name}: {text}" for name, text in tables.headline(say, result)), "bold")
    for sentence in tables.standing(say, result, nearest=nearest):
        say_line(sentence)
    _show_progress(say, result.baseline)
    makers = [tables.adits_table, tables.pilots_table, tables.faces_table]
    makers += [tables.chain_table] if any_wait(result.faces) or result.pilots else []
    for make in (*makers, tables.cost_table, changes_table):
        show_table(make(say, result))
    if result.replan:
        say_line("\n" + " ".join(gain_sentences(say, result)), "bold")


def _show_result(say: Voice, result: Result) -> None:
    if result.faces:
        _show_plan(say, result)
    else:
        say_line(f"No plan: {result.status.replace('_', ' ')}.", "bold")
        for sentence in filter(None, (result.reason, *result.broken_rules)):
            say_line(sentence)
        if nearest := nearest_miss(result):
            say_line()
            _show_plan(say, nearest, nearest=True)
    say_line()
    if result.algorithm:
        ending = {None: "", "finished": "", INTERRUPTED: ", interrupted"}.get(
            result.stopped, f", stopped by its limit on {result.stopped}"
        )
        say_line(f"{_effort(result)}{ending}.")


def _show_progress(say: Voice, baseline: Sequence[ScheduledFace]) -> None:
    if progress := progress_of(say.tunnel, baseline):
        say_line(status_sentence(say))
        show_table(standings_table(say, progress))


def _show_frontier(say: Voice, frontier: Frontier) -> None:
    if frontier.plans:
        show_table(tables.frontier_table(say, frontier.plans))
        say_line("\nEach plan is set against the next, which is longer and cheaper.")
        whole = (
            "the whole frontier, proven on the unit grid"
            if frontier.complete
            else "not proven to be all"
        )
        say_line(f"{len(frontier.plans)} plans: {whole}. {_effort(frontier)}.")
    if frontier.hypervolume_share is not None and not frontier.complete:
        say_line(f"Hypervolume: {frontier.hypervolume_share:.2%} of the exact frontier's.")
    if frontier.reason:
        say_line(frontier.reason)


def _show_risk(say: Voice, risk: Risk) -> None:
    for sentence in tables.chance_on_time(say, risk):
        say_line(sentence, "bold")
    for table in tables.risk_tables(say, risk):
        show_table(table)


def _effort(answer: Result | Frontier) -> str:
    return (
        f"{answer.algorithm}, seed {answer.seed}: {answer.evaluations:,} evaluations in "
        f"{answer.seconds:.2f} s"
    )
