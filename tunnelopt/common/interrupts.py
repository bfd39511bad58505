"""Requests to stop: all are taken as Ctrl-C, and none cuts a write in half."""

import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

# A scheduler's or a container's request, a closed terminal, and Ctrl-Break on Windows.
REQUESTS = [getattr(signal, n) for n in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, n)]
# `timeout` and SLURM signal a process and then its group, which is one request and not two.
SAME_REQUEST_SECONDS = 2.0


def stop_as_on_ctrl_c() -> None:
    """For a program's main thread. A signal that is ignored, as under nohup, stays so."""
    taken = [number for number in REQUESTS if signal.getsignal(number) == signal.SIG_DFL]
    last = -SAME_REQUEST_SECONDS

    def interrupt(number: int, frame: FrameType | None) -> None:
        nonlocal last
        if time.monotonic() - last >= SAME_REQUEST_SECONDS:
            last = time.monotonic()
            raise KeyboardInterrupt

    def give_back() -> None:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)

    for number in taken:
        signal.signal(number, interrupt)
    if hasattr(os, "register_at_fork"):
        # A plug-in's process pool ends its workers with SIGTERM.
        os.register_at_fork(after_in_child=give_back)


@contextmanager
def uninterrupted(*, then_stop: bool = True) -> Iterator[None]:
    """Put off requests to stop until the block ends, or drop them if the work is ending anyway.

    A second Ctrl-C is obeyed at once.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handlers = {n: h for n in (signal.SIGINT, *REQUESTS) if callable(h := signal.getsignal(n))}
    received: list[int] = []

    def hold(number: int, frame: FrameType | None) -> None:
        if number == signal.SIGINT and number in received:
            raise KeyboardInterrupt
        received.append(number)

    for number in handlers:
        signal.signal(number, hold)
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    if received and then_stop:
        signal.raise_signal(received[0])
