"""Workers fed through a SCOOP broker."""

import logging
import pickle
import socket
import uuid
import warnings
from collections.abc import Callable
from typing import Any

import zmq

from tunnelopt.parallel.processes import LOOPBACK, Node, by_srun, is_local
from tunnelopt.parallel.scoop_roles import use_key
from tunnelopt.parallel.tasks import Failure, attempt
from tunnelopt.parallel.watched_pool import WATCH_SECONDS, WatchedPool

with warnings.catch_warnings():
    warnings.simplefilter("ignore", SyntaxWarning)
    import scoop
    from scoop import _control
    from scoop._comm.scoopzmq import TASK
    from scoop._types import Future

log = logging.getLogger("tunnelopt")


class ScoopPool(WatchedPool):
    _socket: Any = None

    def _send(self, ticket: int, function: Callable[[Any], Any], item: object) -> None:
        scoop.worker = self._socket.identity
        future = Future((-1, 0), attempt, function, item)
        del _control.futureDict[future.id]
        self._sent[future.id] = ticket
        self._socket.send_multipart([TASK, pickle.dumps(future.id), pickle.dumps(future)])

    def _receive(self) -> tuple[int, Any] | None:
        if not self._socket.poll(1000 * WATCH_SECONDS):
            return None
        future = pickle.loads(self._socket.recv_multipart()[1])
        if future.id not in self._sent:
            return None
        raised = future.exceptionValue
        return self._sent.pop(future.id), Failure(repr(raised)) if raised else future.resultValue

    def _start(self) -> None:
        self._sent: dict[object, int] = {}
        remote = not all(map(is_local, self._hosts))
        broker = self._launch("localhost", "broker")
        workers = [self._launch(host, "worker", *self._preload) for host in self._hosts]
        broker.order(address="0.0.0.0" if remote else LOOPBACK)
        facts = broker.ready()
        if remote and not self._started_once:
            log.warning(
                "Ports %d and %d are open to the network for the other hosts; whoever holds this "
                "run's key can run code here.",
                *facts["ports"],
            )
        facts["caller"] = socket.gethostname() if by_srun(self._named) else ""

        def orders(worker: Node) -> dict[str, Any]:
            return {**facts, "address": LOOPBACK if is_local(worker.host) else ""}

        self._enlist(workers, orders)
        self._socket = zmq.Context().socket(zmq.DEALER)
        self._socket.identity = uuid.uuid4().hex.encode()
        use_key(self._socket, facts["key"])
        self._socket.connect(f"tcp://{LOOPBACK}:{facts['ports'][0]}")

    def _stop(self) -> None:
        if self._socket is not None:
            self._socket.context.destroy(linger=0)
            self._socket = None
        super()._stop()
