"""Workers that this process starts, feeds, watches and stops, whatever carries their tasks."""

import logging
from abc import ABC, abstractmethod
from collections import Counter, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import count
from math import inf
from typing import Any

from tunnelopt.errors import InputError
from tunnelopt.messages import _
from tunnelopt.parallel.node import announced
from tunnelopt.parallel.processes import Node, Outcomes, is_local
from tunnelopt.parallel.tasks import Failure, Item, Value, attempt
from tunnelopt.parallel.watchdog import Stopwatch

log = logging.getLogger("tunnelopt")

WATCH_SECONDS = 0.2
# A task that was under way at this many deaths runs alone; if it dies again, it is the cause.
SUSPECT_AFTER = 2
# A node reports every second. Compiled code can keep a sound one silent, so each alarm makes the
# pool more patient.
FROZEN_SECONDS, MORE_PATIENT = 8.0, 4
AGAIN = _("The pool starts again, and repeats unfinished work.")


class WatchedPool(ABC):
    def __init__(
        self, hosts: Mapping[str, int], *, caller_works: bool = False, preload: Sequence[str] = ()
    ) -> None:
        self._named, self._preload, self._caller_works = hosts, preload, caller_works
        self._hosts = [host for host, workers in hosts.items() for _number in range(workers)]
        self.size = len(self._hosts) + caller_works
        self._nodes: list[Node] = []
        self._outcomes = Outcomes()
        self._started_once = False
        self._tickets, self._clock = count(), Stopwatch()
        self._heard: dict[Node, tuple[int, float]] = {}
        self._tolerance = FROZEN_SECONDS

    @abstractmethod
    def _start(self) -> None: ...

    @abstractmethod
    def _send(self, ticket: int, function: Callable[[Any], Any], item: object) -> None: ...

    @abstractmethod
    def _receive(self) -> tuple[int, Any] | None:
        """A ticket and its outcome, if one comes within WATCH_SECONDS."""

    def map_unordered(
        self, function: Callable[[Item], Value], items: Sequence[Item], patience: float = inf
    ) -> Iterator[tuple[int, Value | Failure]]:
        waiting = deque(range(len(items)))
        running: dict[int, int] = {}
        deaths: Counter[int] = Counter()
        silenced: set[int] = set()
        while waiting or running:
            if not self._nodes:
                self._start()
            while waiting and len(running) < len(self._hosts):
                together = [waiting[0], *running.values()]
                if running and max(deaths[index] for index in together) >= SUSPECT_AFTER:
                    break
                running[ticket := next(self._tickets)] = index = waiting.popleft()
                task = function if self._caller_works else partial(announced, ticket, function)
                self._send(ticket, task, items[index])
            if waiting and self._caller_works and not deaths[waiting[-1]]:
                index = waiting.pop()
                yield index, attempt(function, items[index])
            if (ended := self._receive()) and ended[0] in running:
                yield running.pop(ended[0]), ended[1]
            failures = self._inspect(running, deaths, silenced, patience)
            if failures is not None:
                # A broker may hand a lost worker a task at any time, so all start afresh.
                self._stop()
                yield from failures.items()
                waiting.extendleft(index for index in running.values() if index not in failures)
                running.clear()

    def close(self) -> None:
        self._stop()

    def _inspect(
        self, running: dict[int, int], deaths: Counter[int], silenced: set[int], patience: float
    ) -> dict[int, Failure] | None:
        """None if every node is sound. Otherwise the tasks that are not to be tried again."""
        if not all(node.alive for node in self._nodes):
            log.warning(_("A worker died. {again}", again=AGAIN))
            deaths.update(running.values())
            died = Failure(_("Its worker died each time that it was tried."))
            return {index: died for index in running.values() if deaths[index] > SUSPECT_AFTER}
        now = self._clock.read()
        for node in self._nodes:
            index = None if node.ticket is None else running.get(node.ticket)
            if node.stuck:
                return {} if index is None else {index: Failure(**node.stuck)}
            if self._heard.get(node, (-1,))[0] != node.reports:
                self._heard[node] = node.reports, now
            silence = now - self._heard[node][1]
            if silence > min(self._tolerance, max(patience, FROZEN_SECONDS)):
                self._tolerance *= MORE_PATIENT
                log.warning(
                    _(
                        "A worker on '{host}' has stopped answering. {again}",
                        host=node.host,
                        again=AGAIN,
                    )
                )
                if index is None:
                    return {}
                if index in silenced and silence > patience:
                    return {index: Failure("It was given up, since it froze its worker twice.")}
                silenced.add(index)
                return {}
        return None

    def _launch(self, host: str, *arguments: str) -> Node:
        self._nodes.append(node := Node(host, self._named, arguments, self._outcomes))
        return node

    def _enlist(self, workers: Sequence[Node], orders: Callable[[Node], dict[str, Any]]) -> None:
        for worker in workers:
            worker.enlist(**orders(worker))
        for worker in workers:
            # Another host may be slow to log in, but silence here means that it has frozen.
            spare = len(self._hosts) > 1 and is_local(worker.host)
            try:
                worker.ready(2 * FROZEN_SECONDS if spare else inf)
            except InputError:
                frozen = spare and worker.alive
                if not (self._started_once or frozen) or len(self._hosts) == 1:
                    raise
                log.warning(_("A worker on '{host}' is lost. The others go on.", host=worker.host))
                self._hosts.remove(worker.host)
                self._nodes.remove(worker)
                Node.stop([worker])
        self._started_once = True

    def _stop(self) -> None:
        nodes, self._nodes, self._heard = self._nodes, [], {}
        Node.stop(nodes)
