"""Starting, hearing and stopping child processes: here, over ssh, or through srun."""

import json
import os
import re
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Any

from tunnelopt import __version__
from tunnelopt.errors import InputError
from tunnelopt.messages import _
from tunnelopt.parallel.hosts import HOST, Allocation

LOOPBACK = "127.0.0.1"
START_SECONDS, END_SECONDS = 120, 3
SSH = "ssh -T -o BatchMode=yes -o ConnectTimeout=20 -o ServerAliveInterval=15"
# Each worker is a step that shares all of the job's CPUs and memory on its node. Before SLURM
# 22.05, --overlap shares only the CPUs: the first step would take all of the memory and any GPUs,
# and the others would wait for it for ever. A step with --mem=0 may use the job's, and takes none.
SRUN = "srun --overlap --mem=0 --gres=none --cpu-bind=none --quiet"
# -P keeps a user's own files in the working folder from hiding a library.
NODE = ["-P", "-m", "tunnelopt.parallel.node"]
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

Outcomes = SimpleQueue[dict[str, Any]]
"""Each task's news and its end, and an empty entry when the node's output closes."""


def is_local(host: str) -> bool:
    """Whether `host` names this machine."""
    name = socket.gethostname()
    return host in ("localhost", LOOPBACK, "::1", name, name.partition(".")[0])


def loopback_fault() -> str | None:
    """Why nothing can connect on the loopback interface, or None if it can."""
    try:
        with socket.create_server((LOOPBACK, 0)) as server:
            socket.create_connection(server.getsockname(), timeout=5).close()
    except OSError as error:
        return error.strerror or str(error)
    return None


def by_srun(hosts: Mapping[str, int]) -> bool:
    """Whoever has said how to use ssh, and not srun, means ssh."""
    if not isinstance(hosts, Allocation):
        return False
    if "TUNNELOPT_SRUN" in os.environ:
        return True
    return "TUNNELOPT_SSH" not in os.environ and shutil.which("srun") is not None


def words(command: str, *, windows: bool = sys.platform == "win32") -> list[str]:
    """A command's words. On Windows a backslash is part of a path, and escapes nothing."""
    lexer = shlex.shlex(command, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    if windows:
        lexer.escape, lexer.quotes = "", '"'
    return list(lexer)


def command_for(host: str, hosts: Mapping[str, int], arguments: Sequence[str]) -> list[str]:
    """The command that starts a node with `arguments` on `host`, which is one of `hosts`."""
    if not re.fullmatch(HOST, host):
        raise InputError(f"{host!r} is no host name. Give a name or an address.")
    if is_local(host):
        return [sys.executable, *NODE, *arguments]
    remote = [os.environ.get("TUNNELOPT_REMOTE_PYTHON", sys.executable), *NODE, *arguments]
    if by_srun(hosts):
        step = ["--nodes=1", "--ntasks=1", f"--cpus-per-task={hosts[host]}", f"--nodelist={host}"]
        return [*_program("TUNNELOPT_SRUN", SRUN), *step, *remote]
    return [*_program("TUNNELOPT_SSH", SSH), host, shlex.join(["exec", *remote])]


def _program(variable: str, default: str) -> list[str]:
    try:
        return words(os.environ.get(variable, "").strip() or default)
    except ValueError as error:
        raise InputError(f"{variable} is no command ({error}). Mend its quotes.") from None


class Node:
    """Threads do the reading and writing, so that a frozen process blocks nobody."""

    def __init__(
        self, host: str, hosts: Mapping[str, int], arguments: Sequence[str], outcomes: Outcomes
    ) -> None:
        self.host, self.outcomes = host, outcomes
        self.reports = 0
        self.ticket: int | None = None
        """Of the announced task that it is on."""
        self.stuck: dict[str, str] | None = None
        """The failure of a task that it could not interrupt."""
        self._needs = "srun 20.11 or later" if by_srun(hosts) else "ssh with no password"
        self._orders: SimpleQueue[bytes] = SimpleQueue()
        self._greetings: SimpleQueue[dict[str, Any]] = SimpleQueue()
        command = command_for(host, hosts, arguments)
        environment = ONE_THREAD | dict(os.environ)
        # The job's own layout would contradict a step of one task.
        for name in ("SLURM_NTASKS_PER_NODE", "SLURM_CPUS_PER_TASK", "SLURM_TRES_PER_TASK"):
            if not is_local(host):
                environment.pop(name, None)
        try:
            self._process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=environment,
                # Ctrl-C is for the caller, which then stops the pool in good order.
                start_new_session=sys.platform != "win32",
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        except OSError as error:
            raise InputError(
                _(
                    "'{program}' cannot be run ({cause}). Install it.",
                    program=command[0],
                    cause=str(error),
                )
            ) from None
        for work in (self._read, self._write):
            threading.Thread(target=work, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def order(self, **orders: object) -> None:
        """Send `orders` as a line of JSON, without waiting."""
        self._orders.put(json.dumps(orders).encode() + b"\n")

    def enlist(self, **orders: object) -> None:
        """A worker's first orders, with where this process finds its modules."""
        self.order(**orders, path=sys.path if is_local(self.host) else [])

    def ready(self, most_silence: float = START_SECONDS) -> dict[str, Any]:
        """Wait for the facts that the node gives once it can work."""
        greeting: dict[str, Any] = {}
        heard, heard_at = self.reports, 0
        # In short waits: on Windows, Ctrl-C does not end a long one.
        for second in range(1, START_SECONDS + 1):
            with suppress(Empty):
                greeting = self._greetings.get(timeout=1)
                break
            if self.reports != heard:
                heard, heard_at = self.reports, second
            elif second - heard_at >= most_silence:
                break
        if greeting.get("tunnelopt") == __version__:
            return dict(greeting["ready"])
        if is_local(self.host):
            raise InputError(
                _(
                    "A worker on '{host}' did not start. Anything that it printed is above. Try "
                    "again, or with fewer workers.",
                    host=self.host,
                )
            )
        cause = f"runs tunnelopt {greeting['tunnelopt']}" if greeting else "did not start"
        raise InputError(
            f"A worker on '{self.host}' {cause}. Each host needs {self._needs}, tunnelopt "
            f"{__version__} (see TUNNELOPT_REMOTE_PYTHON), and a route back here."
        )

    def kill(self) -> None:
        """End the process at once, with anything that it started."""
        if sys.platform != "win32" and self._process.returncode is None:
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()

    @staticmethod
    def stop(nodes: "Sequence[Node]") -> None:
        """Close their input, at which they exit, and kill those that do not."""
        for node in nodes:
            node._orders.put(b"")
            if sys.platform != "win32" and is_local(node.host):
                node.kill()
        latest = monotonic() + END_SECONDS
        for node in nodes:
            try:
                node._process.wait(max(0.0, latest - monotonic()))
            except subprocess.TimeoutExpired:
                node.kill()
                with suppress(subprocess.TimeoutExpired):
                    node._process.wait(END_SECONDS)

    def _write(self) -> None:
        assert self._process.stdin
        with suppress(OSError), self._process.stdin as pipe:
            while line := self._orders.get():
                pipe.write(line)
                pipe.flush()

    def _read(self) -> None:
        assert self._process.stdout
        with suppress(OSError, ValueError), self._process.stdout as pipe:
            # Past anything that a login shell prints.
            for facts in (json.loads(line) for line in pipe if line.startswith(b'{"tunnelopt"')):
                self.reports += 1
                if "ready" in facts or facts["tunnelopt"] != __version__:
                    self._greetings.put(facts)
                elif "ended" in facts or "news" in facts:
                    self.outcomes.put(facts)
                self.ticket = facts.get("ticket", self.ticket)
                self.stuck = facts.get("stuck", self.stuck)
        self._greetings.put({})
        self.outcomes.put({})
