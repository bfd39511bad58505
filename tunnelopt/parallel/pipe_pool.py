"""Workers fed through their standard input, for a single one or where SCOOP has no network."""

from collections.abc import Callable
from queue import Empty
from typing import Any

from tunnelopt.parallel.node import packed, unpacked
from tunnelopt.parallel.processes import Node
from tunnelopt.parallel.watched_pool import WATCH_SECONDS, WatchedPool


class PipePool(WatchedPool):
    def _start(self) -> None:
        self._busy: dict[int, Node] = {}
        workers = [self._launch(host, "piped", *self._preload) for host in self._hosts]
        self._enlist(workers, lambda _: {})

    def _send(self, ticket: int, function: Callable[[Any], Any], item: object) -> None:
        self._busy[ticket] = idle = next(n for n in self._nodes if n not in self._busy.values())
        idle.order(ticket=ticket, task=packed((function, item)))

    def _receive(self) -> tuple[int, Any] | None:
        try:
            facts = self._outcomes.get(timeout=WATCH_SECONDS)
        except Empty:
            return None
        if "ended" not in facts:
            return None
        self._busy.pop(facts["ended"], None)
        return facts["ended"], unpacked(facts["outcome"])
