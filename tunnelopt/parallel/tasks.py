"""What crosses to a worker and back. Errors come back as data, since SCOOP would lose them."""

import traceback
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from tunnelopt.errors import InputError

Item = TypeVar("Item")
Value = TypeVar("Value")


@dataclass(frozen=True)
class Failure:
    message: str
    traceback: str = ""


class Pool(Protocol):
    size: int

    def map_unordered(
        self, function: Callable[[Item], Value], items: Sequence[Item]
    ) -> Iterator[tuple[int, Value | Failure]]:
        """Each item's index and outcome, exactly once, as it ends."""


def attempt(function: Callable[[Any], Value], item: Any) -> Value | Failure:
    try:
        return function(item)
    except (Exception, SystemExit) as error:
        plain = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        return Failure(plain, traceback.format_exc())
