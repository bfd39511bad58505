"""The command line: parse, call the public API, print.

Nothing is imported here that takes time, so that Ctrl-C is handled from the first moment.
"""

import gc
import os
import signal
import sys
from types import FrameType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from typer import Typer

INTERRUPTED_STATUS = 130
YOUNG_OBJECTS = 100_000


def build_app() -> "Typer":
    """Returns the application, with every command."""
    from tunnelopt.cli import app

    return app.build()


def run(arguments: list[str]) -> int:
    """Run the command that `arguments` name, and return its exit status."""
    from tunnelopt.cli import app

    return app.run(arguments)


def main() -> None:
    """Run the process's command, and exit with its status."""
    # Most of a short command is importing, which makes many objects and no garbage.
    gc.set_threshold(YOUNG_OBJECTS)
    takes_ctrl_c = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if takes_ctrl_c:
        signal.signal(signal.SIGINT, _stop_at_once)
    from tunnelopt.cli import app, streams
    from tunnelopt.common.interrupts import stop_as_on_ctrl_c

    streams.keep_all_text()
    if "--json" in sys.argv:
        streams.reserve_stdout()
    stop_as_on_ctrl_c()
    try:
        if takes_ctrl_c:
            signal.signal(signal.SIGINT, _stop_after_imports)
        status = app.run(sys.argv[1:])
    except KeyboardInterrupt:
        status = INTERRUPTED_STATUS
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    streams.divert_prints()
    gc.freeze()
    if getattr(scoop := sys.modules.get("scoop"), "IS_RUNNING", False) and scoop:
        # Under SCOOP's launcher, SystemExit would be printed as a crash.
        sys.stdout.flush()
        scoop._control.execQueue.shutdown()
        os._exit(status)
    sys.exit(status)


def _stop_at_once(number: int, frame: FrameType | None) -> None:
    if sys.stderr:
        print("Interrupted.", file=sys.stderr, flush=True)
    os._exit(INTERRUPTED_STATUS)


def _stop_after_imports(number: int, frame: FrameType | None) -> None:
    """Ctrl-C inside an import is raised where that import ends. A second one is obeyed at once.

    Libraries that are cut short turn it into an ImportError, swallow it, or stay half loaded.
    """
    importer = None
    while frame:
        if frame.f_code.co_name == "_find_and_load":
            importer = frame
        frame = frame.f_back
    if importer is None or sys.getprofile():
        raise KeyboardInterrupt

    def on_event(current: FrameType, event: str, value: object) -> None:
        if event == "return" and current is importer:
            # Python removes a profile function that raises.
            raise KeyboardInterrupt

    sys.setprofile(on_event)
