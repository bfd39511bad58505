"""The command that opens the page."""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from tunnelopt.errors import InputError

EXTRA = ("flask", "waitress", "platformdirs", "tomli_w")


def serve(
    project: Annotated[
        Path | None,
        Argument(metavar="[PROJECT]", help="Open a kept copy of this project, folder or zip."),
    ] = None,
    port: Annotated[
        int, Option(metavar="N", min=0, max=65535, show_default=False, help="Default: a free one.")
    ] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
    home: Annotated[
        Path | None,
        Option(metavar="DIR", help="Keep projects here. Default: your data folder."),
    ] = None,
) -> None:
    """Do it all on a page in your browser. Ctrl-C ends it."""
    if missing := [name for name in EXTRA if find_spec(name) is None]:
        raise InputError(
            f"The page needs the extra 'web' ({', '.join(missing)} not installed). In "
            'tunnelopt\'s folder, run: pip install ".[web]"'
        )
    from tunnelopt.web.server import run

    run(project, port, open_browser=not no_browser, home=home)
