"""A process that does one job at a time and stays warm. Whatever befalls it, the page lives on."""

import json
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from tunnelopt.errors import InputError

Json = dict[str, Any]


class Stopped(Exception):
    """The job was stopped before it had an answer."""


class Worker:
    """It speaks lines of JSON with `jobs.main`, and is started again if it has died."""

    def __init__(self, scratch: Path) -> None:
        self._scratch = scratch
        self._process: subprocess.Popen[bytes] | None = None
        self._numbers, self._number = count(1), 0
        self._turn, self._lock = threading.Lock(), threading.RLock()
        self._closed = self._killed = False

    def start(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._closed:
                raise Stopped
            if self._process is None or self._process.poll() is not None:
                self.kill()
                self._process = subprocess.Popen(
                    # -P, so that no file in the current folder is taken for a module.
                    [sys.executable, "-P", "-m", "tunnelopt.web.jobs", str(self._scratch)],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    # The terminal's Ctrl-C is for the server, which then ends this one.
                    start_new_session=os.name == "posix",
                    creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
                )
            return self._process

    def ask(self, job: Mapping[str, Any], on_news: Callable[[Json], None] = lambda _: None) -> Json:
        """Wait for a job's answer. The first news, an empty one, is that it can now be stopped."""
        with self._turn:
            with self._lock:
                process = self.start()
                self._number, self._killed = next(self._numbers), False
            _send(process, {"number": self._number, "job": job})
            on_news({})
            assert process.stdout
            for line in process.stdout:
                if not line.endswith(b"\n"):
                    break
                message: Json = json.loads(line)
                if "news" in message:
                    on_news(message["news"])
                elif "answer" in message:
                    return dict(message["answer"])
                elif "problems" in message:
                    raise InputError(*message["problems"])
                else:
                    raise Stopped
            was_killed = self._killed
            self.kill()
            process.stdout.close()
            if was_killed:
                raise Stopped
            raise InputError(
                "The calculation ended without an answer, perhaps for lack of memory. Nothing "
                "else is lost. Try again with longer units."
            )

    def stop(self) -> None:
        """Have the job end with the best that it has."""
        with self._lock:
            if self._process:
                _send(self._process, {"stop": self._number})

    def kill(self) -> None:
        with self._lock:
            process, self._process, self._killed = self._process, None, True
            if process:
                process.kill()
                process.wait()
                assert process.stdin
                with suppress(OSError):
                    process.stdin.close()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self.kill()


def _send(process: subprocess.Popen[bytes], message: Json) -> None:
    assert process.stdin
    # If it has died, whoever waits for its answer finds that out.
    with suppress(OSError, ValueError):
        process.stdin.write(json.dumps(message).encode() + b"\n")
        process.stdin.flush()
