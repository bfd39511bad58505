"""A SCOOP broker and workers that this process starts, feeds, watches and stops."""

import logging
import pickle
import sys
import uuid
import warnings
from collections import Counter, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import zmq

from tunnelopt.errors import InputError
from tunnelopt.parallel.node import LOOPBACK, use_key
from tunnelopt.parallel.processes import Node, is_local
from tunnelopt.parallel.tasks import Failure, Item, Value, attempt

with warnings.catch_warnings():
    warnings.simplefilter("ignore", SyntaxWarning)
    import scoop
    from scoop import _control
    from scoop._comm.scoopzmq import TASK
    from scoop._types import Future

log = logging.getLogger("tunnelopt")

WATCH_MILLISECONDS = 200
# A task that was under way at this many deaths runs alone; if it dies again, it is the cause.
SUSPECT_AFTER = 2


class ScoopPool:
    def __init__(
        self, hosts: Mapping[str, int], *, caller_works: bool = False, preload: Sequence[str] = ()
    ) -> None:
        self._preload = preload
        self._caller_works = caller_works
        self._hosts = [host for host, workers in hosts.items() for _ in range(workers)]
        self.size = len(self._hosts) + caller_works
        self._nodes: list[Node] = []
        self._context = zmq.Context()
        self._socket: Any = None
        self._started_once = False

    def map_unordered(
        self, function: Callable[[Item], Value], items: Sequence[Item]
    ) -> Iterator[tuple[int, Value | Failure]]:
        waiting = deque(range(len(items)))
        running: dict[object, int] = {}
        deaths: Counter[int] = Counter()
        while waiting or running:
            if not self._nodes:
                self._start()
            while waiting and len(running) < len(self._nodes) - 1:
                together = [waiting[0], *running.values()]
                if running and max(deaths[index] for index in together) >= SUSPECT_AFTER:
                    break
                index = waiting.popleft()
                running[self._send(function, items[index])] = index
            if waiting and self._caller_works and not deaths[waiting[-1]]:
                index = waiting.pop()
                yield index, attempt(function, items[index])
            if self._socket.poll(WATCH_MILLISECONDS):
                future = pickle.loads(self._socket.recv_multipart()[1])
                if future.id in running:
                    raised = future.exceptionValue
                    outcome = Failure(repr(raised)) if raised else future.resultValue
                    yield running.pop(future.id), outcome
            if not all(node.alive for node in self._nodes):
                # The broker may hand the dead worker a task at any time, so all start afresh.
                log.warning("A worker died. The pool starts again, and repeats unfinished work.")
                self._stop()
                for index in running.values():
                    deaths[index] += 1
                    if deaths[index] > SUSPECT_AFTER:
                        yield index, Failure("Its worker died each time that it was tried.")
                    else:
                        waiting.appendleft(index)
                running.clear()

    def close(self) -> None:
        self._stop()
        self._context.term()

    def _send(self, function: Callable[[Any], Any], item: object) -> object:
        scoop.worker = self._socket.identity
        future = Future((-1, 0), attempt, function, item)
        del _control.futureDict[future.id]
        self._socket.send_multipart([TASK, pickle.dumps(future.id), pickle.dumps(future)])
        return future.id

    def _start(self) -> None:
        remote = not all(map(is_local, self._hosts))
        self._nodes.append(Node("localhost", "broker"))
        for host in self._hosts:
            self._nodes.append(Node(host, "worker", *self._preload))
        broker, *workers = self._nodes
        broker.order(address="0.0.0.0" if remote else LOOPBACK)
        facts = broker.ready()
        if remote and not self._started_once:
            log.warning(
                "Ports %d and %d are open to the network for the other hosts; whoever holds this "
                "run's key can run code here.",
                *facts["ports"],
            )
        for worker in workers:
            local = is_local(worker.host)
            where = {"address": LOOPBACK if local else "", "path": sys.path if local else []}
            worker.order(**facts, **where)
        for worker in workers:
            try:
                worker.ready()
            except InputError:
                if not self._started_once or len(self._hosts) == 1:
                    raise
                log.warning("A worker on '%s' is lost. The others go on.", worker.host)
                self._hosts.remove(worker.host)
                self._nodes.remove(worker)
                worker.release()
                worker.wait()
        self._started_once = True
        self._socket = self._context.socket(zmq.DEALER)
        self._socket.identity = uuid.uuid4().hex.encode()
        use_key(self._socket, facts["key"])
        self._socket.connect(f"tcp://{LOOPBACK}:{facts['ports'][0]}")

    def _stop(self) -> None:
        if self._socket is not None:
            self._socket.close(linger=0)
        nodes, self._nodes, self._socket = self._nodes, [], None
        for node in nodes:
            node.release()
        for node in nodes:
            node.wait()
