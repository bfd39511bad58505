"""The command line: parse, call the public API, print."""

import gc
import logging
import os
import sys

import typer

from tunnelopt import __version__
from tunnelopt.cli import compare, forecasting, planning, projects, serving, streams
from tunnelopt.common.interrupts import stop_as_on_ctrl_c
from tunnelopt.errors import InputError

BAD_INPUT = 2
YOUNG_OBJECTS = 100_000


def _show_version(asked: bool) -> None:
    if asked:
        print(f"tunnelopt {__version__}")
        raise typer.Exit


def _root(
    version: bool = typer.Option(
        False, "--version", callback=_show_version, is_eager=True, help="Show the version."
    ),
) -> None:
    """Choose the adits, faces and crews of a long tunnel for the least cost within a deadline.

    Exit status: 0 for a plan within the limits, 1 for none, 2 for bad input.
    """


def build_app() -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        callback=_root,
    )
    for command in (
        projects.init,
        projects.check,
        *planning.COMMANDS,
        forecasting.forecast,
        *compare.COMMANDS,
    ):
        app.command()(command)
    app.command()(serving.serve)
    app.command("list")(projects.list_registered)
    return app


def main() -> None:
    # Most of a short command is importing, which makes many objects and no garbage.
    gc.set_threshold(YOUNG_OBJECTS)
    streams.keep_all_text()
    if "--json" in sys.argv:
        streams.reserve_stdout()
    stop_as_on_ctrl_c()
    status = run(sys.argv[1:])
    streams.divert_prints()
    gc.freeze()
    if getattr(scoop := sys.modules.get("scoop"), "IS_RUNNING", False) and scoop:
        # Under SCOOP's launcher, SystemExit would be printed as a crash.
        sys.stdout.flush()
        scoop._control.execQueue.shutdown()
        os._exit(status)
    sys.exit(status)


def run(arguments: list[str]) -> int:
    """Run a command, and return its exit status."""
    log, handler = logging.getLogger("tunnelopt"), _Warnings()
    log.addHandler(handler)
    log.propagate = False
    try:
        build_app()(arguments, prog_name="tunnelopt")
    except SystemExit as ending:
        return ending.code if isinstance(ending.code, int) else bool(ending.code)
    except InputError as error:
        problems = error.problems
    except Exception as error:
        from tunnelopt.plugins.loading import blame

        if (blamed := blame(error)) is None:
            raise
        problems = (blamed,)
    else:
        return 0
    finally:
        log.removeHandler(handler)
        log.propagate = True
    from tunnelopt.cli.display import show_problems

    show_problems(problems)
    return BAD_INPUT


class _Warnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        from tunnelopt.cli.display import warn

        warn(record.getMessage())
