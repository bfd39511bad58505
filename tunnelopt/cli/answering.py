"""What the planning commands do before and after their one call to the API."""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Any

import typer

from tunnelopt.answers.question import split_settings
from tunnelopt.answers.save import save, tunnel_of
from tunnelopt.cli.display import progress_bar, say_line, warn
from tunnelopt.cli.language import read_project
from tunnelopt.cli.options import load_plugins
from tunnelopt.cli.showing import show
from tunnelopt.cli.streams import divert_prints, print_document
from tunnelopt.common.files import prepare_folder
from tunnelopt.common.interrupts import uninterrupted
from tunnelopt.messages import _
from tunnelopt.model.risk import Risk
from tunnelopt.project.explanations import Explanation
from tunnelopt.project.reader import Project, ProjectReader
from tunnelopt.project.results import Frontier, Result
from tunnelopt.report.formatting import Formatter
from tunnelopt.report.outputs import FRONTIER_FILES, RESULT_FILES, Answer
from tunnelopt.search.search import Progress


def begin(
    path: Path,
    settings: Mapping[str, Any],
    plugins: list[Path] | None,
    out: Path | None,
    inputs: Iterable[Path | None] = (),
    *,
    frontier: bool = False,
    files: Sequence[str] = RESULT_FILES,
) -> Project:
    """Read the project, and find out before a long run whether its files can be written."""
    divert_prints()
    with redirect_stdout(sys.stderr):
        load_plugins(plugins)
    project = read_project(ProjectReader(path, split_settings(settings)[0]))
    for warning in project.warnings:
        warn(warning)
    if out:
        every_input = [*project.inputs, *(plugins or ()), *filter(None, inputs)]
        prepare_folder(out, FRONTIER_FILES if frontier else files, every_input)
    return project


@contextmanager
def working(title: str) -> Iterator[Callable[[Progress], None]]:
    """Show progress, and keep what a plug-in prints out of the answer."""
    with redirect_stdout(sys.stderr), progress_bar(title) as update:

        def report(progress: Progress) -> None:
            remark = _("{count:,} plans", count=progress.evaluations)
            if progress.best_cost is not None:
                remark += _(", best {cost:,.0f}", cost=progress.best_cost)
            update(progress.fraction, remark)

        yield report


@uninterrupted(then_stop=False)
def finish(
    project: Project,
    answer: Answer | Risk,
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
            show(Formatter(project, tunnel=tunnel_of(project, answer)), answer)
    finally:
        # Even if the reader of a pipe has gone.
        with redirect_stdout(sys.stderr):
            paths = save(project, stored, out) if out and stored else []
    if paths:
        names = ", ".join(path.name for path in paths)
        say_line("\n" + _("Wrote {names} in {folder}", names=names, folder=out), errors=as_json)
        if paths[-1].suffix == ".html":
            say_line(_("Report: {path}", path=paths[-1]), "bold", errors=as_json)
    found = (
        answer.ok
        if isinstance(answer, Result | Explanation)
        else bool(getattr(answer, "plans", True))
    )
    raise typer.Exit(0 if found else 1)
