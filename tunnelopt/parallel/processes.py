"""Starting and stopping the processes of a SCOOP pool, here or over ssh."""

import json
import os
import re
import shlex
import socket
import subprocess
import sys
import threading
from contextlib import suppress
from typing import Any

from tunnelopt import __version__
from tunnelopt.errors import InputError
from tunnelopt.parallel.hosts import HOST

START_SECONDS = 120
SSH = "ssh -T -o BatchMode=yes -o ConnectTimeout=20 -o ServerAliveInterval=15"
# -P keeps a user's own files in the working folder from hiding a library.
NODE = ["-P", "-m", "tunnelopt.parallel.node"]
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def is_local(host: str) -> bool:
    name = socket.gethostname()
    return host in ("localhost", "127.0.0.1", "::1", name, name.partition(".")[0])


class Node:
    def __init__(self, host: str, role: str, *preload: str) -> None:
        if not re.fullmatch(HOST, host):
            raise InputError(f"{host!r} is no host name. Give a name or an address.")
        self.host = host
        command = [sys.executable, *NODE, role, *preload]
        if not is_local(host):
            python = os.environ.get("TUNNELOPT_REMOTE_PYTHON", sys.executable)
            ssh = shlex.split(os.environ.get("TUNNELOPT_SSH", SSH))
            command = [*ssh, host, shlex.join(["exec", python, *NODE, role, *preload])]
        try:
            self._process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=ONE_THREAD | dict(os.environ),
                # Ctrl-C is for the caller, which then stops the pool in good order.
                start_new_session=True,
            )
        except OSError as error:
            raise InputError(f"'{command[0]}' cannot be run ({error}). Install it.") from None

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def order(self, **orders: object) -> None:
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.write(json.dumps(orders).encode() + b"\n")
            self._process.stdin.flush()

    def ready(self) -> dict[str, Any]:
        """Wait for the node's report, past anything that a login shell prints."""
        timer = threading.Timer(START_SECONDS, self._process.kill)
        timer.start()
        try:
            lines = (
                line for line in self._process.stdout or () if line.startswith(b'{"tunnelopt"')
            )
            facts: dict[str, Any] = json.loads(next(lines, b"{}"))
        finally:
            timer.cancel()
        if facts.get("tunnelopt") != __version__:
            cause = f"runs tunnelopt {facts['tunnelopt']}" if facts else "did not start"
            raise InputError(
                f"A worker on '{self.host}' {cause}. Each host needs ssh with no password, "
                f"tunnelopt {__version__} (see TUNNELOPT_REMOTE_PYTHON), and a route back here."
            )
        return facts

    def release(self) -> None:
        """Close its input, at which it exits."""
        for pipe in filter(None, (self._process.stdin, self._process.stdout)):
            with suppress(OSError):
                pipe.close()

    def wait(self) -> None:
        try:
            self._process.wait(timeout=3)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
