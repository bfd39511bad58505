"""The commands that start a project, check one, and list what can be named in one."""

import sys
from collections.abc import Iterator
from contextlib import redirect_stdout
from pathlib import Path
from textwrap import wrap
from typing import Annotated, Any

from typer import Argument, Option

import tunnelopt
from tunnelopt.cli import options as o
from tunnelopt.errors import InputError


def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="Where to write it.")],
    workbook: Annotated[
        bool, Option("--workbook", help="One xlsx file, not TOML and CSV.")
    ] = False,
) -> None:
    """Write a commented project that solves as it is."""
    from tunnelopt.cli.display import say_line

    path = tunnelopt.init(folder, workbook=workbook)
    say_line(f"Wrote {path}. Put in your own figures, then run: tunnelopt solve {path}")


def check(project: o.ProjectPath, settings: o.Settings = None, plugins: o.Plugins = None) -> None:
    """List all of a project's problems, and show how it was read."""
    from tunnelopt.answers.question import settings_problems, split_settings
    from tunnelopt.cli.display import say_line, show_table, warn
    from tunnelopt.project.reader import ProjectReader
    from tunnelopt.report.inputs import flattened
    from tunnelopt.report.tables import Table

    o.load_plugins(plugins)
    for_project, for_solver = split_settings(o.parse_settings(settings))
    reader = ProjectReader(project, for_project)
    problems: list[str] = []
    try:
        opened = reader.read()
    except InputError as error:
        problems += error.problems
    for read in reader.readings:
        title = f"{read.table}: {read.where} ({read.described}), {read.rows} rows"
        rows: list[list[object]] = [list(column) for column in read.columns]
        rows += [[header, "(not used)", ""] for header in read.ignored]
        show_table(Table(title, ["Header", "Column", "Unit"], rows))
        for note in read.notes:
            say_line(note.removeprefix(read.where).lstrip(",: "), "dim")
    if reader.config:
        given = reader.config.model_dump(exclude={"tables"}, exclude_unset=True)
        keys = list(flattened({"deadline_days": "none"} | given))
        show_table(Table(f"settings: {reader.path}", ["Key", "Value"], keys))
        problems += settings_problems(reader.path, reader.config, for_solver)
    if problems:
        raise InputError(*problems)
    for warning in opened.warnings:
        warn(warning)
    tunnel = opened.tunnel
    say_line(
        f"\nThe tunnel runs from {tunnel.place(0)} to {tunnel.place(-1)}: "
        f"{tunnel.chainages[-1] - tunnel.chainages[0]:,.0f} m in {tunnel.units} units, with "
        f"{len(tunnel.sites)} adit sites.\nGrades: "
        f"{', '.join(sorted({row.grade for row in tunnel.ground}))}. Modes: "
        f"{', '.join(tunnel.modes)}."
    )
    for line in _further_lines(tunnel):
        say_line(line)
    say_line("No problems found.", "bold")


def _further_lines(tunnel: "tunnelopt.Tunnel") -> Iterator[str]:
    from tunnelopt.common.notation import plain

    notation = tunnel.notation
    for back, ahead in notation.breaks:
        yield (
            f"Chain break {notation.written(back)} = {notation.written(ahead)}: the tunnel is "
            f"{plain(abs(back - ahead))} m {'longer' if back > ahead else 'shorter'} than its "
            "chainages say."
        )
    for mode in tunnel.mode_rules:
        if mode.crews:
            yield f"Crews of {mode.name}: {mode.crews}."
    for pilot in tunnel.pilots:
        yield (
            f"Pilot {pilot.name} drives from {notation.format(pilot.from_m)} towards "
            f"{notation.format(pilot.to_m)}."
        )
    works = tunnel.works
    if works.begun:
        driven = sum(high - low for low, high in works.driven)
        yield f"On the status day, day {plain(works.status_day)}, {driven:,.0f} m are driven."
    for heading in (*works.headings, *works.pilots):
        last = heading.readings[-1]
        yield (
            f"  {last.pilot or last.mode} from {notation.format(heading.from_m)} stood at "
            f"{notation.format(last.at_m)} on day {plain(last.day)}: {heading.driven_m:,.1f} m."
        )


def list_registered(plugins: o.Plugins = None, as_json: o.Json = False) -> None:
    """List the algorithms, operators and terms, with their parameters."""
    from tunnelopt.cli.display import say_line
    from tunnelopt.cli.streams import divert_prints, print_document
    from tunnelopt.common.document import to_json
    from tunnelopt.plugins.registry import OPERATOR_KINDS, TERM_KINDS

    if as_json:
        divert_prints()
    with redirect_stdout(sys.stderr):
        o.load_plugins(plugins)
    entries = tunnelopt.catalogue()
    if as_json:
        print_document(to_json({"format": 1, "entries": entries}))
        return
    for kind in ("strategy", *OPERATOR_KINDS, *TERM_KINDS):
        for index, entry in enumerate(e for e in entries if e["kind"] == kind):
            if index == 0:
                say_line(f"\n{'algorithm' if kind == 'strategy' else kind}", "bold")
            say_line(f"  {entry['name']:<15} {entry['summary']}")
            for group in (entry["parameters"] | entry["limits"], entry["operators"]):
                pairs = "  ".join(f"{key}={_shown(value)}" for key, value in group.items())
                for line in wrap(pairs, 80, break_long_words=False):
                    say_line(" " * 18 + line, "dim")
    say_line(
        "\nEvery algorithm also takes seed, gap, generations, evaluations, seconds, stagnation."
    )


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        rest = ",".join(f"{key}={item}" for key, item in value.items() if key != "name")
        return f"{value.get('name', '')}({rest})"
    return "(unset)" if value is None else str(value)
