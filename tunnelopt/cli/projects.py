"""The commands that start a project, check one, and list what can be named in one."""

import sys
from collections.abc import Iterator
from contextlib import redirect_stdout
from datetime import timedelta
from pathlib import Path
from textwrap import wrap
from typing import Annotated, Any

from typer import Argument, Option

import tunnelopt
from tunnelopt.cli import options as o
from tunnelopt.errors import InputError
from tunnelopt.messages import _


def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="Where to write it.")],
    workbook: Annotated[
        bool, Option("--workbook", help="One xlsx file, not TOML and CSV.")
    ] = False,
    language: o.Language = None,
) -> None:
    """Write a commented project that solves as it is."""
    from tunnelopt.cli.display import say_line

    path = tunnelopt.init(folder, workbook=workbook, language=language or "en")
    say_line(
        _("Wrote {path}. Put in your own figures, then run: tunnelopt solve {path}", path=path)
    )


def check(
    project: o.ProjectPath,
    settings: o.Settings = None,
    plugins: o.Plugins = None,
    language: o.Language = None,
) -> None:
    """List all of a project's problems, and show how it was read."""
    from tunnelopt.answers.question import settings_problems, split_settings
    from tunnelopt.cli.display import say_line, show_table, warn
    from tunnelopt.cli.language import read_project, translated
    from tunnelopt.project.reader import ProjectReader
    from tunnelopt.report.formatting import Table
    from tunnelopt.report.inputs import flattened

    o.load_plugins(plugins)
    for_project, for_solver = split_settings(o.parse_settings(settings, language=language))
    reader = ProjectReader(project, for_project)
    problems: list[str] = []
    try:
        opened = read_project(reader)
    except InputError as error:
        problems += error.problems
    else:
        problems += _scenario_problems(opened)
    for read in reader.readings:
        title = _(
            "{table}: {where} ({described}), {rows} rows",
            table=read.table,
            where=read.where,
            described=read.described,
            rows=read.rows,
        )
        rows: list[list[object]] = [list(column) for column in read.columns]
        rows += [[header, _("(not used)"), ""] for header in read.ignored]
        show_table(Table(title, [_("Header"), _("Column"), _("Unit")], rows))
        for note in read.notes:
            say_line(translated(note).removeprefix(translated(read.where)).lstrip(",:，： "), "dim")
    if reader.config:
        given = reader.config.model_dump(exclude={"tables"}, exclude_unset=True)
        keys = list(flattened({"deadline_days": _("none")} | given))
        show_table(Table(_("settings: {path}", path=reader.path), [_("Key"), _("Value")], keys))
        problems += settings_problems(reader.path, reader.config, for_solver)
    if problems:
        raise InputError(*problems)
    for warning in opened.warnings:
        warn(warning)
    say_line()
    for line in _summary(opened.tunnel):
        say_line(line)
    say_line(_("No problems found."), "bold")


def _scenario_problems(project: "tunnelopt.Project") -> Iterator[str]:
    from tunnelopt.answers.question import settings_problems, split_settings

    for name, settings in project.config.scenarios.items():
        for_project, for_solver = split_settings(settings)
        try:
            changed = project.with_settings(for_project)
            problems = settings_problems(changed.path, changed.config, for_solver)
        except InputError as error:
            problems = list(error.problems)
        yield from (
            _("Scenario '{name}': {problem}", name=name, problem=problem) for problem in problems
        )


def _summary(tunnel: "tunnelopt.Tunnel") -> Iterator[str]:
    from tunnelopt.common.notation import plain

    notation = tunnel.notation
    for tube in tunnel.tubes or [""]:
        ground = [row for row in tunnel.ground if row.tube in ("", tube)]
        first, last = notation.format(ground[0].from_m), notation.format(ground[-1].to_m)
        metres = ground[-1].to_m - ground[0].from_m
        if tube:
            yield _(
                "The tube '{tube}' runs from {first} to {last}: {metres:,.0f} m.",
                tube=tube,
                first=first,
                last=last,
                metres=metres,
            )
        else:
            yield (
                _(
                    "The tunnel runs from {first} to {last}: {metres:,.0f} m in {units} units, "
                    "with {count} adit sites.",
                    first=first,
                    last=last,
                    metres=metres,
                    units=tunnel.units,
                    count=len(tunnel.sites),
                )
            )
    grades = ", ".join(sorted({row.grade for row in tunnel.ground}))
    modes = ", ".join(tunnel.modes)
    yield _("Grades: {grades}. Modes: {modes}.", grades=grades, modes=modes)
    if chambers := ", ".join(adit.name for adit in tunnel.adits if adit.is_chamber):
        yield _("Chambers, reached through the tunnel: {chambers}.", chambers=chambers)
    if required := ", ".join(tunnel.required):
        yield _("A plan must use: {required}.", required=required)
    yield from _calendar_lines(tunnel)
    if works_after := ", ".join(work.name for work in tunnel.follow_on):
        yield _("After the excavation, in this order: {works_after}.", works_after=works_after)
    for back, ahead in notation.breaks:
        equation = f"{notation.written(back)} = {notation.written(ahead)}"
        jump = plain(abs(back - ahead))
        if back > ahead:
            yield _(
                "Chain break {equation}: the tunnel is {jump} m longer than its chainages say.",
                equation=equation,
                jump=jump,
            )
        else:
            yield _(
                "Chain break {equation}: the tunnel is {jump} m shorter than its chainages say.",
                equation=equation,
                jump=jump,
            )
    for mode in tunnel.mode_rules:
        if mode.crews:
            yield _("Crews of {name}: {crews}.", name=mode.name, crews=mode.crews)
    for pilot in tunnel.pilots:
        yield (
            _(
                "Pilot {name} drives from {from_m} towards {to_m}.",
                name=pilot.name,
                from_m=notation.format(pilot.from_m),
                to_m=notation.format(pilot.to_m),
            )
        )
    works = tunnel.works
    if works.begun:
        driven = sum(high - low for low, high in works.driven)
        yield _(
            "On the status day, day {status_day}, {driven:,.0f} m are driven.",
            status_day=plain(works.status_day),
            driven=driven,
        )
    for heading in (*works.headings, *works.pilots):
        reading = heading.readings[-1]
        yield (
            _(
                "  {value} from {from_m} stood at {at_m} on day {day}: {driven_m:,.1f} m.",
                value=reading.pilot or reading.mode,
                from_m=tunnel.format(heading.from_m),
                at_m=tunnel.format(reading.at_m),
                day=plain(reading.day),
                driven_m=heading.driven_m,
            )
        )


def _calendar_lines(tunnel: "tunnelopt.Tunnel") -> Iterator[str]:
    start = tunnel.start_date
    for row in tunnel.calendar:
        days = (row.from_day, row.to_day)
        first, last = (start + timedelta(day) if start else format(day, "g") for day in days)
        where = ", ".join(row.access) or _("every access")
        line = _(
            "From {first} to {last}, work at {where} goes at {factor:.0%} of its rate.",
            first=first,
            last=last,
            where=where,
            factor=row.factor,
        )
        yield line + " " + _("This repeats every year.") if row.yearly else line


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
        "\nEvery algorithm also takes seed, gap, generations, evaluations, seconds, cpu_seconds, "
        "target_cost, stagnation, patience."
    )


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        rest = ",".join(f"{key}={item}" for key, item in value.items() if key != "name")
        return f"{value.get('name', '')}({rest})"
    return "(unset)" if value is None else str(value)
