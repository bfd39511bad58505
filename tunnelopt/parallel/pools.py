"""Choosing who does the work: this process, an executor, or SCOOP."""

import logging
import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, as_completed
from contextlib import closing, contextmanager
from dataclasses import dataclass
from math import inf
from typing import TYPE_CHECKING

from tunnelopt.common.limits import MAX_WORKERS
from tunnelopt.common.validation import without_numpy
from tunnelopt.errors import InputError
from tunnelopt.messages import _
from tunnelopt.parallel.hosts import Allocation
from tunnelopt.parallel.tasks import Failure, Item, Pool, Value, attempt

if TYPE_CHECKING:
    from tunnelopt.parallel.watched_pool import WatchedPool

log = logging.getLogger("tunnelopt")


def under_launcher() -> bool:
    """Whether this program was started by `python -m scoop`."""
    return bool(getattr(sys.modules.get("scoop"), "IS_RUNNING", False))


@dataclass(frozen=True)
class Workers:
    count: int = 1
    executor: Executor | None = None
    hosts: Mapping[str, int] | None = None

    def __post_init__(self) -> None:
        for name in ("count", "hosts"):
            if not isinstance(value := getattr(self, name), Allocation):
                object.__setattr__(self, name, without_numpy(value))
        counts = [self.count, *(self.hosts or {}).values()]
        if not all(isinstance(n, int) and n >= 1 for n in counts) or self.size > MAX_WORKERS:
            wrong = dict(self.hosts) if self.hosts else self.count
            raise InputError(
                _(
                    "workers = {wrong} is not allowed. Give 1 to {most}.",
                    wrong=repr(wrong),
                    most=MAX_WORKERS,
                )
            )
        if self.hosts and (self.executor or self.count > 1):
            raise InputError("The hosts give the number of workers. Leave out workers or executor.")

    @property
    def size(self) -> int:
        if self.hosts:
            return sum(self.hosts.values())
        if self.executor and self.count == 1:
            return int(getattr(self.executor, "_max_workers", None) or os.cpu_count() or 1)
        return self.count

    @property
    def requested(self) -> bool:
        return bool(self.count > 1 or self.executor or self.hosts or under_launcher())

    @property
    def started_here(self) -> bool:
        """Whether the workers are new processes, which know nothing of the caller's script."""
        return self.requested and not (self.executor or under_launcher())

    @contextmanager
    def pool(
        self, *, short_tasks: bool = False, apart: bool = False, preload: Sequence[str] = ()
    ) -> Iterator[Pool]:
        """For short tasks this process is one of the workers, which hides the others' latency.

        With `apart`, even a single worker is a process of its own, which can be killed.
        """
        if self.executor:
            yield ExecutorPool(self.executor, self.size)
        elif not (self.requested or apart):
            yield SerialPool()
        elif under_launcher():
            log.warning("SCOOP's launcher listens on every interface; --workers does not.")
            yield LauncherPool()
        else:
            caller_works = short_tasks and not self.hosts
            hosts = self.hosts or {"localhost": self.count - caller_works}
            with closing(self._kind()(hosts, caller_works=caller_works, preload=preload)) as pool:
                yield pool

    def _kind(self) -> "type[WatchedPool]":
        from tunnelopt.parallel.pipe_pool import PipePool
        from tunnelopt.parallel.processes import loopback_fault

        if not self.requested:
            return PipePool
        if fault := loopback_fault():
            log.warning(
                _(
                    "SCOOP needs the loopback interface, 127.0.0.1, which does not answer "
                    "({fault}), so the workers are fed through pipes. On Linux, "
                    "'ip link set lo up' brings it up.",
                    fault=fault,
                )
            )
            return PipePool
        from tunnelopt.parallel.scoop_pool import ScoopPool

        return ScoopPool


class SerialPool:
    size = 1

    def map_unordered(
        self, function: Callable[[Item], Value], items: Sequence[Item], patience: float = inf
    ) -> Iterator[tuple[int, Value | Failure]]:
        for index, item in enumerate(items):
            yield index, attempt(function, item)


@dataclass
class ExecutorPool:
    executor: Executor
    size: int

    def map_unordered(
        self, function: Callable[[Item], Value], items: Sequence[Item], patience: float = inf
    ) -> Iterator[tuple[int, Value | Failure]]:
        futures = {self.executor.submit(attempt, function, one): i for i, one in enumerate(items)}
        try:
            for future in as_completed(futures):
                yield futures[future], attempt(lambda ended: ended.result(), future)
        finally:
            for future in futures:
                future.cancel()


class LauncherPool:
    """The workers that `python -m scoop` has already started."""

    def __init__(self) -> None:
        self.size: int = sys.modules["scoop"].SIZE

    def map_unordered(
        self, function: Callable[[Item], Value], items: Sequence[Item], patience: float = inf
    ) -> Iterator[tuple[int, Value | Failure]]:
        from scoop import futures

        waiting = {futures.submit(attempt, function, item): i for i, item in enumerate(items)}
        for future in futures.as_completed(list(waiting)):
            # A task that SCOOP sent again may end twice.
            if future in waiting:
                yield waiting.pop(future), future.resultValue
