"""The command for every month of the works."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import tunnelopt
from tunnelopt.cli import options as o
from tunnelopt.cli.planning import AsOf
from tunnelopt.messages import _


def forecast(
    project: o.ProjectPath,
    plan: Annotated[
        Path | None,
        Argument(metavar="[PLAN]", help="The plan being driven. With none, every head drives on."),
    ] = None,
    as_of: AsOf = None,
    samples: Annotated[int | None, Option(metavar="N", help="How many scenarios.")] = None,
    seed: o.Seed = None,
    deadline: o.Deadline = None,
    settings: o.Settings = None,
    plugins: o.Plugins = None,
    out: o.Out = None,
    language: o.Language = None,
    as_json: o.Json = False,
) -> None:
    """Forecast the breakthrough from the progress made."""
    from tunnelopt.cli.answering import begin, finish, working
    from tunnelopt.report.outputs import FORECAST_FILES

    named = {"risk.samples": samples, "deadline_days": deadline}
    given = o.parse_settings(settings, seed=seed, language=language, as_of=as_of, **named)
    opened = begin(project, given, plugins, out, [plan], files=FORECAST_FILES)
    with working(_("Forecasting")):
        found = tunnelopt.forecast(opened, plan, settings=given)
    finish(opened, found, as_json, out)
