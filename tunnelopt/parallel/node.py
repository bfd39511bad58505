"""A child process. It takes orders on its standard input and reports on its standard output.

Each is a line of JSON. The role is SCOOP's `broker` or `worker`, or `piped`: a worker with no
network, whose tasks and outcomes go the same way.
"""

import _thread
import base64
import gc
import json
import os
import pickle
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from queue import SimpleQueue
from typing import IO, Any

from tunnelopt import __version__
from tunnelopt.parallel import watchdog
from tunnelopt.parallel.tasks import Failure, attempt

BEAT_SECONDS = 1.0
YOUNG_OBJECTS = 100_000

_reports: IO[bytes] | None = None
_writing = threading.Lock()


@dataclass
class _StopRequest:
    """A request to stop waits until its own task is at a place where it may be interrupted."""

    running: int | None = None
    asked_of: int | None = None
    allowed: bool = False

    def deliver(self, *signal_and_frame: object) -> None:
        if self.allowed and self.asked_of == self.running is not None:
            self.asked_of = None
            raise KeyboardInterrupt


_stop = _StopRequest()


def packed(value: object) -> str:
    return base64.b64encode(pickle.dumps(value)).decode()


def unpacked(text: str) -> Any:
    return pickle.loads(base64.b64decode(text))


def report(**facts: object) -> None:
    """Send `facts` to the parent as a line of JSON. Outside a node it does nothing."""
    if _reports:
        with _writing:
            _reports.write(f"\n{json.dumps({'tunnelopt': __version__, **facts})}\n".encode())
            _reports.flush()


def tell(news: object) -> None:
    """From a task: send `news`, which must pickle, to the `on_news` of `Worker.ask`."""
    allowed, _stop.allowed = _stop.allowed, False
    try:
        report(news=packed(news))
    finally:
        _stop.allowed = allowed
    _stop.deliver()


@contextmanager
def stoppable() -> Iterator[None]:
    """Inside this, `Worker.stop` is Ctrl-C, after which the API returns the best plan so far."""
    allowed, _stop.allowed = _stop.allowed, True
    try:
        _stop.deliver()
        yield
    finally:
        _stop.allowed = allowed


def announced(ticket: int, function: Callable[[Any], Any], item: object) -> Any:
    """Tell the caller which task this is, so that it knows which one to blame."""
    report(ticket=ticket)
    try:
        return function(item)
    finally:
        report(ticket=None)


def main() -> None:
    global _reports
    # As in the command. Python's own threshold makes a search a tenth slower.
    gc.set_threshold(YOUNG_OBJECTS)
    warnings.simplefilter("ignore", SyntaxWarning)
    # A plug-in may print or read. On Windows, a read that waits on descriptor 0 also blocks the
    # loading of every DLL.
    lines, _reports = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    inbox: SimpleQueue[dict[str, Any]] = SimpleQueue()
    threading.Thread(target=_listen, args=(lines, inbox), daemon=True).start()
    threading.Thread(target=_beat, daemon=True).start()
    watchdog.last_resort = lambda failure: report(stuck=vars(failure))
    role, *modules = sys.argv[1:]
    for module in modules:
        # While the broker starts, and not after.
        import_module(module)
    orders = inbox.get()
    sys.path += [entry for entry in orders.get("path", ()) if entry not in sys.path]
    if role == "piped":
        signal.signal(signal.SIGINT, _stop.deliver)
        report(ready={})
        while True:
            _perform(**inbox.get())
    scoop_role = getattr(import_module("tunnelopt.parallel.scoop_roles"), role)
    scoop_role(orders, lambda **facts: report(ready=facts))


def _perform(ticket: int, task: str) -> None:
    _stop.running = ticket
    outcome = attempt(lambda text: packed(attempt(*unpacked(text))), task)
    report(ended=ticket, outcome=packed(outcome) if isinstance(outcome, Failure) else outcome)


def _listen(lines: IO[bytes], inbox: SimpleQueue[dict[str, Any]]) -> None:
    try:
        for orders in map(json.loads, lines):
            if "stop" in orders:
                _stop.asked_of = orders["stop"]
                if _stop.allowed:
                    # Unlike a signal from another process, this works on Windows too.
                    _thread.interrupt_main()
            else:
                inbox.put(orders)
    finally:
        # The pipe closes however the caller ends, even by kill -9, and through ssh too.
        _end()


def _beat() -> None:
    try:
        while True:
            time.sleep(BEAT_SECONDS)
            report()
    finally:
        _end()


def _end() -> None:
    if sys.platform == "win32":
        # This terminates at once, whereas os._exit unloads ZeroMQ's DLL, which can wait for ever.
        os.kill(os.getpid(), signal.SIGTERM)
    elif os.getpgrp() == os.getpid() and "SLURM_STEP_ID" not in os.environ:
        # With anything that a plug-in has started. In a job step SLURM sees to that, and would
        # report the signal as an error.
        os.killpg(0, signal.SIGKILL)
    os._exit(0)


if __name__ == "__main__":
    # Tasks name this module by its real name, so that copy must be the one that reports.
    import_module("tunnelopt.parallel.node").main()
