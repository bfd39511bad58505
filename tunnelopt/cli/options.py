"""The arguments that commands share, and what they mean."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from tunnelopt.errors import InputError
from tunnelopt.messages import _

ProjectPath = Annotated[
    Path, Argument(metavar="PROJECT", help="A project.toml, a workbook, or its folder.")
]
PlanPath = Annotated[
    Path, Argument(metavar="PLAN", help="A result's JSON, or a table of from_m, to_m, mode.")
]
Algorithm = Annotated[str | None, Option(metavar="NAME", help="See `tunnelopt list`.")]
Seed = Annotated[int | None, Option(metavar="N", help="One seed gives one result.")]
Evaluations = Annotated[int | None, Option(metavar="N", help="Stop after pricing N plans.")]
Seconds = Annotated[float | None, Option(metavar="S", help="Stop after S seconds.")]
CpuSeconds = Annotated[float | None, Option(metavar="S", help="Stop after S seconds of CPU time.")]
Deadline = Annotated[float | None, Option(metavar="DAYS", help="In place of the project's.")]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Change any key of the project. Repeatable."),
]
Plugins = Annotated[
    list[Path] | None,
    Option("--plugin", metavar="FILE", help="Run this Python file first. Repeatable."),
]
NoGap = Annotated[bool, Option("--no-gap", help="Do not compare with the proven optimum.")]
Workers = Annotated[int, Option(metavar="N", help="SCOOP workers on this machine.")]
Hostfile = Annotated[
    Path | None, Option(metavar="FILE", help="Workers over ssh: lines of 'host count'.")
]
Slurm = Annotated[bool, Option("--slurm", help="Workers on the nodes of the SLURM allocation.")]
Out = Annotated[Path | None, Option(metavar="DIR", help="Write the report and all exports here.")]
Language = Annotated[str | None, Option(metavar="en|zh", help="Of the terminal and the report.")]
Json = Annotated[bool, Option("--json", help="Print one JSON document and nothing else.")]


def parse_settings(pairs: list[str] | None, **named: Any) -> dict[str, Any]:
    """`--set` pairs, then the flags that were given."""
    from tunnelopt.project.config import parse_value

    settings = {}
    for pair in pairs or ():
        key, equals, value = pair.partition("=")
        if not (key.strip() and equals):
            raise InputError(_("--set {pair!r}: write KEY=VALUE, such as max_adits=4.", pair=pair))
        settings[key.strip()] = parse_value(value.strip())
    return settings | {key: value for key, value in named.items() if value is not None}


def load_plugins(files: Iterable[Path] | None) -> None:
    from tunnelopt.cli.display import warn
    from tunnelopt.plugins import loading as plugins

    plugins.load_installed()
    for failure in plugins.failures:
        warn(failure)
    for file in files or ():
        plugins.load_plugin(file)


def hosts_of(hostfile: Path | None, slurm: bool) -> dict[str, int] | None:
    from tunnelopt.parallel.hosts import read_hostfile, slurm_hosts

    if hostfile and slurm:
        raise InputError("--hostfile and --slurm both name the hosts. Give one.")
    return read_hostfile(hostfile) if hostfile else slurm_hosts(os.environ) if slurm else None
