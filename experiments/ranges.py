"""The settings that a tuning may try: `{min, max}` is a range, and a list is a choice."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from math import isfinite
from typing import Any

from tunnelopt import InputError

from .grid import short

DIGITS = 3


@dataclass(frozen=True)
class Range:
    name: str
    low: float
    high: float
    log: bool
    whole: bool


@dataclass(frozen=True)
class Choice:
    name: str
    options: tuple[Any, ...]


Pick = Callable[[Range | Choice], Any]
"""Gives a value in a range, or the index of an option."""


class Ranges:
    """`check` raises InputError for settings that are not valid, and `where` is for errors."""

    def __init__(
        self, table: Mapping[str, Any], check: Callable[[dict[str, Any]], object], where: str
    ) -> None:
        self._where = where
        self._fractional: set[str] = set()
        self._parsed = {key: self._parse(value, key) for key, value in _flat(table)}
        varied = list(_varied(self._parsed))
        if not varied:
            raise InputError(
                f"{where}: nothing varies. Add a range, such as population = "
                "{ min = 10, max = 200 }, or a list of choices."
            )
        options = max((len(one.options) for one in varied if isinstance(one, Choice)), default=1)
        corners = [(end, index) for end in ("low", "high") for index in range(options)]
        for corner in corners:
            check(self.point(_corner(*corner)))
        # min = 0 and max = 1 means any share, if the setting is one.
        for one in (one for one in varied if isinstance(one, Range) and one.whole):

            def takes(value: object, name: str = one.name) -> bool:
                with suppress(InputError):
                    return all(check(self.point(_corner(*c, {name: value}))) for c in corners)
                return False

            if takes(one.low + 0.5) and not takes("text"):
                self._fractional.add(one.name)

    def point(self, pick: Pick) -> dict[str, Any]:
        """The settings, by dotted keys, with each range and choice decided by `pick`."""
        return dict(self._decided(self._parsed, pick))

    def suggested(self, trial: Any) -> dict[str, Any]:
        """The settings that Optuna's `trial` suggests."""

        def pick(one: Range | Choice) -> Any:
            if isinstance(one, Choice):
                return trial.suggest_categorical(one.name, list(range(len(one.options))))
            if one.whole:
                return trial.suggest_int(one.name, int(one.low), int(one.high), log=one.log)
            value = trial.suggest_float(one.name, one.low, one.high, log=one.log)
            return min(max(float(f"{value:.{DIGITS}g}"), one.low), one.high)

        return self.point(pick)

    def _decided(self, value: Any, pick: Pick) -> Any:
        if isinstance(value, Range):
            return pick(replace(value, whole=False) if value.name in self._fractional else value)
        if isinstance(value, Choice):
            return self._decided(value.options[pick(value)], pick)
        if isinstance(value, dict):
            return {key: self._decided(item, pick) for key, item in value.items()}
        return [self._decided(item, pick) for item in value] if isinstance(value, list) else value

    def _parse(self, value: Any, name: str, *, is_option: bool = False) -> Any:
        if _is_range(value):
            return self._range(value, name)
        if isinstance(value, Mapping):
            return {key: self._parse(item, f"{name}.{key}") for key, item in value.items()}
        if not isinstance(value, list):
            return value
        if not value:
            raise InputError(f"{self._where}: '{name}' has no choices. Add some, or remove it.")
        items = [
            self._parse(item, f"{name}[{index}]", is_option=not is_option)
            for index, item in enumerate(value)
        ]
        return items if is_option else Choice(name, tuple(items))

    def _range(self, table: Mapping[str, Any], name: str) -> Range:
        low, high, log = table.get("min"), table.get("max"), table.get("log", False)
        ends: list[Any] = [low, high]
        numbers = all(type(end) in (int, float) and isfinite(end) for end in ends)
        if table.keys() - {"min", "max", "log"} or not numbers or not isinstance(log, bool):
            remedy = "Write it as { min = 10, max = 200 }, with log = true if you wish"
        elif ends[0] >= ends[1]:
            remedy = "Its min must be below its max"
        elif log and ends[0] <= 0:
            remedy = "With log = true, its min must be above 0"
        else:
            return Range(name, ends[0], ends[1], log, whole={type(low), type(high)} == {int})
        raise InputError(f"{self._where}: {name} = {{{short(table)}}} is no range. {remedy}.")


def _is_range(value: object) -> bool:
    return (
        isinstance(value, Mapping) and bool({"min", "max"} & value.keys()) and "name" not in value
    )


def _flat(table: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, Mapping) and not _is_range(value):
            yield from ((f"{key}.{inner}", item) for inner, item in _flat(value))
        else:
            yield key, value


def _varied(value: object) -> Iterator[Range | Choice]:
    if isinstance(value, Range | Choice):
        yield value
    inner = value.options if isinstance(value, Choice) else value
    if isinstance(inner, dict | list | tuple):
        for item in inner.values() if isinstance(inner, dict) else inner:
            yield from _varied(item)


def _corner(end: str, index: int, fixed: Mapping[str, object] | None = None) -> Pick:
    def pick(one: Range | Choice) -> Any:
        if isinstance(one, Choice):
            return index % len(one.options)
        return (fixed or {}).get(one.name, getattr(one, end))

    return pick
