"""The worker's process: it takes jobs from the server, and ends when the server does."""

import _thread
import json
import logging
import os
import queue
import signal
import sys
import tempfile
import threading
import traceback
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from typing import IO, Any

from tunnelopt.errors import InputError

Json = dict[str, Any]


class Line(logging.Handler):
    """The way to the server, for one job after another."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        # The pipes get descriptors of their own, so that nothing printed can get into them.
        requests, self._replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        self._jobs: queue.SimpleQueue[Json] = queue.SimpleQueue()
        self._number, self._to_stop, self._may_stop = 0, -1, False
        self.warnings: list[str] = []
        signal.signal(signal.SIGINT, self._interrupt)
        threading.Thread(target=self._listen, args=[requests], daemon=True).start()

    def next_job(self) -> Json:
        message = self._jobs.get()
        self._number, self.warnings = message["number"], []
        return dict(message["job"])

    def send(self, **message: object) -> None:
        was, self._may_stop = self._may_stop, False
        self._replies.write(json.dumps(message, default=str, allow_nan=False).encode() + b"\n")
        self._replies.flush()
        self._may_stop = was
        self._interrupt()

    def emit(self, record: logging.LogRecord) -> None:
        self.warnings.append(record.getMessage())

    @contextmanager
    def stoppable(self) -> Iterator[None]:
        """Inside this, Stop is Ctrl-C, after which the API returns the best plan so far."""
        self._may_stop = True
        try:
            self._interrupt()
            yield
        finally:
            self._may_stop = False

    def _interrupt(self, *_: object) -> None:
        if self._may_stop and self._to_stop == self._number:
            self._to_stop = -1
            raise KeyboardInterrupt

    def _listen(self, requests: IO[bytes]) -> None:
        try:
            for message in map(json.loads, requests):
                if "stop" in message:
                    self._to_stop = message["stop"]
                    # Unlike a signal from another process, this works on Windows too.
                    _thread.interrupt_main()
                else:
                    self._jobs.put(message)
        finally:
            os._exit(0)


def main(scratch: Path) -> None:
    line, log = Line(), logging.getLogger("tunnelopt")
    log.addHandler(line)
    log.propagate = False
    from tunnelopt.web.questions import answer, warm_up

    warm_up()
    while True:
        job = line.next_job()
        try:
            with tempfile.TemporaryDirectory(dir=scratch) as folder, chdir(folder):
                found = answer(job, line)
            line.send(answer=found)
        except KeyboardInterrupt:
            line.send(stopped=True)
        except InputError as error:
            line.send(problems=error.problems)
        except Exception as error:
            traceback.print_exc()
            cause = f"{type(error).__name__}: {error}"
            line.send(problems=[f"The calculation failed ({cause}). Nothing else is lost."])


if __name__ == "__main__":
    main(Path(sys.argv[1]))
