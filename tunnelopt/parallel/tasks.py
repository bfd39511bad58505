"""What crosses to a worker and back. Errors come back as data, since SCOOP would lose them."""

import traceback
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from math import inf
from typing import Any, Protocol, TypeVar

from tunnelopt.errors import InputError

Item = TypeVar("Item")
Value = TypeVar("Value")


@dataclass(frozen=True)
class Failure:
    message: str
    traceback: str = ""


class GivenUp(BaseException):
    """Ends a task that hangs. Not an Exception, so that `except Exception` cannot hold it."""


class Pool(Protocol):
    size: int

    def map_unordered(
        self, function: Callable[[Item], Value], items: Sequence[Item], patience: float = inf
    ) -> Iterator[tuple[int, Value | Failure]]:
        """Each item's index and outcome, exactly once, as it ends.

        Where the workers are ours, a task fails that twice silences one for `patience` seconds.
        """


def attempt(function: Callable[[Any], Value], item: Any) -> Value | Failure:
    """The value of `function(item)`, or a Failure if it raises, exits or is given up."""
    try:
        return function(item)
    except (Exception, SystemExit, GivenUp) as error:
        worded = isinstance(error, InputError | GivenUp)
        plain = str(error) if worded else f"{type(error).__name__}: {error}"
        return Failure(plain, traceback.format_exc())
