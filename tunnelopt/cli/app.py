"""The commands, gathered into one application, and how their errors and warnings are shown."""

import logging

import typer

from tunnelopt import __version__
from tunnelopt.cli import INTERRUPTED_STATUS, compare, forecasting, planning, projects, serving
from tunnelopt.cli.help import Command, Group
from tunnelopt.cli.language import language_asked_for, set_language
from tunnelopt.errors import InputError
from tunnelopt.messages import _

BAD_INPUT = 2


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


def build() -> typer.Typer:
    """Returns the application, with every command."""
    app = typer.Typer(
        cls=Group,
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
        serving.serve,
        *compare.COMMANDS,
    ):
        app.command(cls=Command)(command)
    app.command("list", cls=Command)(projects.list_registered)
    return app


def run(arguments: list[str]) -> int:
    """Run the command that `arguments` name, and return its exit status."""
    log, handler = logging.getLogger("tunnelopt"), _Warnings()
    log.addHandler(handler)
    log.propagate = False
    set_language(language_asked_for(arguments))
    try:
        build()(arguments, prog_name="tunnelopt")
    except SystemExit as ending:
        # A command that exits with this status itself has said why.
        if _is_caused_by_ctrl_c(ending):
            from tunnelopt.cli.display import say_line

            say_line(_("Interrupted."), errors=True)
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


def _is_caused_by_ctrl_c(ending: SystemExit) -> bool:
    cause = getattr(ending.__context__, "__cause__", None)
    return ending.code == INTERRUPTED_STATUS and isinstance(cause, KeyboardInterrupt)


class _Warnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        from tunnelopt.cli.display import warn

        # Formatting would make plain text of a message, which could not be translated.
        warn(record.msg if isinstance(record.msg, str) and not record.args else record.getMessage())
