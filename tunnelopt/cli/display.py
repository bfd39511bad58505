"""Printing for people. Users' text is never read as markup or as control codes."""

import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from tunnelopt.cli.language import translated
from tunnelopt.messages import _
from tunnelopt.report.tables import Table

CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f]")
MOST_PROBLEMS = 200
UNBOUNDED = 10_000


def _console(*, errors: bool = False, width: int | None = None) -> Console:
    return Console(stderr=errors, width=width, markup=False, emoji=False, highlight=False)


def _text(value: object, style: str = "") -> Text:
    text = translated(value) if isinstance(value, str) else str(value)
    return Text(CONTROL.sub("?", text), style)


def say_line(text: str = "", style: str = "", *, errors: bool = False) -> None:
    _console(errors=errors).print(_text(text, style), soft_wrap=True)


def warn(text: str) -> None:
    say_line(_("warning: {text}", text=text), "yellow", errors=True)


def show_problems(problems: Sequence[str]) -> None:
    for problem in problems[:MOST_PROBLEMS]:
        say_line(_("error: {text}", text=problem), errors=True)
    if len(problems) > MOST_PROBLEMS:
        more = len(problems) - MOST_PROBLEMS
        say_line(_("error: and {count:,} more.", count=more), errors=True)


def show_table(table: Table) -> None:
    if not table.rows:
        return
    grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column, name in enumerate(table.header):
        widest = max(_text(row[column]).cell_len for row in table.rows)
        longest_word = max(_text(word).cell_len for word in translated(name).split() or [""])
        side = "right" if table.is_numeric(column) else "left"
        grid.add_column(_text(name), width=max(widest, longest_word), justify=side)  # type: ignore[arg-type]
    for row in table.rows:
        grid.add_row(*map(_text, row))
    say_line()
    say_line(table.title, "bold")
    # A narrow terminal may wrap a line, but no figure is ever cut short.
    _console(width=UNBOUNDED).print(grid)


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float, str], None]]:
    """On a terminal's standard error only. Gives a function of the share done and a remark."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield lambda done, remark: None
        return
    from rich import progress

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
        progress.TextColumn("{task.fields[remark]}", markup=False),
    )
    with progress.Progress(
        *columns,
        console=_console(errors=True),
        transient=True,
        speed_estimate_period=600,
    ) as bar:
        task = bar.add_task(translated(title), total=1, remark="")
        yield lambda done, remark: bar.update(task, completed=done, remark=translated(remark))
