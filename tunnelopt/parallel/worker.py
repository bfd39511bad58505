"""A child process that stays warm, does one task at a time, and can be stopped or killed.

It is a pool's node used alone, so it too ends with its parent, however the parent ends.
"""

import sys
import threading
from collections.abc import Callable
from functools import partial
from itertools import count

from tunnelopt.errors import InputError
from tunnelopt.messages import _
from tunnelopt.parallel.node import packed, unpacked
from tunnelopt.parallel.processes import Node, Outcomes
from tunnelopt.parallel.tasks import Failure, Item, Value

WARM_UP = 0


class Stopped(Exception):
    """The task was stopped before it had an answer."""


class Worker:
    """Safe to share between threads. It starts its process again if that has died.

    `warm_up`, if given, is called in each new process before any task.
    """

    def __init__(self, warm_up: Callable[[], object] | None = None) -> None:
        self._warm_up = warm_up
        self._node: Node | None = None
        self._tickets, self._ticket = count(WARM_UP + 1), WARM_UP
        self._turn, self._lock = threading.Lock(), threading.RLock()
        self._closed = self._killed = False

    def start(self) -> Node:
        """Start the process now, without waiting for it. Returns its node."""
        with self._lock:
            if self._closed:
                raise Stopped
            if self._node is None or not self._node.alive:
                self.kill()
                self._node = Node("localhost", {}, ["piped"], Outcomes())
                self._node.enlist()
                if self._warm_up:
                    self._node.order(ticket=WARM_UP, task=packed((_call, self._warm_up)))
            return self._node

    def ask(
        self,
        function: Callable[[Item], Value],
        item: Item,
        on_news: Callable[..., object] = lambda news: None,
    ) -> Value:
        """Wait for `function(item)`. Both must pickle, as must the answer.

        Parameters:
            function: May call `node.tell`, and can be stopped inside `node.stoppable`.
            item: Its argument.
            on_news: Gets `{}` once the task can be stopped, then whatever the task tells.

        Returns:
            The function's value. Its InputError is raised here, any other fault becomes one, and
            Stopped is raised if it was killed or let the interruption through.
        """
        with self._turn:
            with self._lock:
                node = self.start()
                self._ticket, self._killed = next(self._tickets), False
                node.order(ticket=self._ticket, task=packed((partial(_caught, function), item)))
            on_news({})
            for facts in iter(node.outcomes.get, {}):
                if "news" in facts:
                    on_news(unpacked(facts["news"]))
                elif facts["ended"] == self._ticket:
                    answer: Value = _delivered(unpacked(facts["outcome"]))
                    return answer
            was_killed = self._killed
            self.kill()
            if was_killed:
                raise Stopped
            raise InputError(
                _(
                    "The calculation ended without an answer, perhaps for lack of memory. Nothing "
                    "else is lost. Try again with longer units."
                )
            )

    def stop(self) -> None:
        """Have the task end with the best that it has, as after Ctrl-C."""
        with self._lock:
            if self._node:
                self._node.order(stop=self._ticket)

    def kill(self) -> None:
        """End the process, with anything that it started. The next task starts another."""
        with self._lock:
            node, self._node, self._killed = self._node, None, True
            if node:
                node.kill()
                Node.stop([node])

    def close(self) -> None:
        """Kill the process, and start no other."""
        with self._lock:
            self._closed = True
            self.kill()


def _call(function: Callable[[], object]) -> None:
    function()


def _caught(function: Callable[[Item], Value], item: Item) -> Value | Exception:
    try:
        return function(item)
    except KeyboardInterrupt:
        return Stopped()
    except InputError as error:
        return InputError(*error.problems)


def _delivered(outcome: Value | Failure) -> Value:
    if isinstance(outcome, Stopped | InputError):
        raise outcome
    if isinstance(outcome, Failure):
        print(outcome.traceback, end="", file=sys.stderr)
        raise InputError(
            _("The calculation failed ({cause}). Nothing else is lost.", cause=outcome.message)
        )
    return outcome
