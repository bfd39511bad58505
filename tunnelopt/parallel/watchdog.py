"""Giving up work that hangs, from within its own process."""

import ctypes
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic
from types import FrameType

from tunnelopt.parallel.tasks import Failure, GivenUp

TICK_SECONDS = 0.2
TRIES_BEFORE_LAST_RESORT = 10
# Nobody else uses SIGURG. On Windows only SIGINT wakes a sleeper.
WAKE = getattr(signal, "SIGURG", signal.SIGINT)

last_resort: Callable[[Failure], None] | None = None
"""Set in a pool's worker: asks the caller to kill it, when the work will not be interrupted."""


class Stopwatch:
    """Counts no more than a second of any pause, so a suspended machine raises no alarm."""

    def __init__(self) -> None:
        self._read_at, self._seconds = monotonic(), 0.0

    def read(self) -> float:
        before, self._read_at = self._read_at, monotonic()
        self._seconds += min(1.0, self._read_at - before)
        return self._seconds


@contextmanager
def watched(overdue: Callable[[float], str | None]) -> Iterator[None]:
    """Raise GivenUp in the block once `overdue`, asked with the seconds so far, gives a reason."""
    watch = _Watch(overdue)
    thread = threading.Thread(target=watch.keep, daemon=True)
    if watch.by_signal:
        signal.signal(WAKE, watch.on_signal)
    try:
        try:
            thread.start()
            yield
        finally:
            watch.active = False
    except GivenUp as error:
        raise GivenUp(watch.reason).with_traceback(error.__traceback__) from None
    finally:
        watch.ended.set()
        if thread.is_alive():
            thread.join()
        if watch.by_signal:
            signal.signal(WAKE, watch.earlier_handler or signal.SIG_DFL)
    if watch.reason:
        # The work caught the interruption and returned, so what it gives is not a whole run.
        raise GivenUp(watch.reason)


class _Watch:
    def __init__(self, overdue: Callable[[float], str | None]) -> None:
        self._overdue, self._worker = overdue, threading.get_ident()
        self.by_signal = threading.current_thread() is threading.main_thread()
        self.earlier_handler = signal.getsignal(WAKE)
        self.active, self.ended = True, threading.Event()
        self.reason: str | None = None

    def keep(self) -> None:
        clock, tries = Stopwatch(), 0
        while not self.ended.wait(TICK_SECONDS):
            self.reason = self.reason or self._overdue(clock.read())
            if self.reason and self.active:
                tries += 1
                if tries == TRIES_BEFORE_LAST_RESORT and last_resort:
                    stack = traceback.format_stack(sys._current_frames()[self._worker])
                    last_resort(Failure(self.reason, "".join(stack)))
                self._interrupt()

    def on_signal(self, number: int, frame: FrameType | None) -> None:
        if self.reason and self.active:
            raise GivenUp
        if not self.reason and callable(self.earlier_handler):
            self.earlier_handler(number, frame)

    def _interrupt(self) -> None:
        if not self.by_signal:
            ctypes.pythonapi.PyThreadState_SetAsyncExc(
                ctypes.c_ulong(self._worker), ctypes.py_object(GivenUp)
            )
        elif sys.platform == "win32":
            signal.raise_signal(WAKE)
        else:
            signal.pthread_kill(self._worker, WAKE)
