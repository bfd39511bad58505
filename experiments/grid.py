"""Settings whose lists are axes, expanded into the points of a grid."""

from collections.abc import Callable, Iterator, Mapping
from itertools import combinations, islice, product
from typing import Any, TypeVar

from tunnelopt import InputError

MOST_POINTS, MOST_LISTS = 1_000, 8
# How a setting complains of having one value for a list, or a list for one value.
WRONG_SHAPE = ("valid list", "valid tuple", "of Sequence", "a list", " = [")

Checked = TypeVar("Checked")
Place = tuple[str, ...]
"""The keys that lead to a value. An empty one steps into a list."""


def grid(
    table: Mapping[str, Any],
    check: Callable[[dict[str, Any]], Checked],
    where: str,
    *,
    prefer_axes: bool = True,
) -> list[tuple[str, dict[str, Any], Checked]]:
    """Expand a table. A list is an axis, at any depth, unless its setting itself takes a list.

    Parameters:
        table: The settings.
        check: Raises InputError for a point that is not valid. It decides which lists are axes.
        where: The table's place, for errors.
        prefer_axes: Whether a list is an axis if `check` takes it either way.

    Returns:
        For each point, a label of its values on the axes, its dotted keys, and what `check` gave.
    """
    settings = dict(dotted(table))
    # Deepest first, so that a list of lists is an axis of lists.
    lists = sorted(dict.fromkeys(_lists(settings, ())), key=len, reverse=True)
    sizes = range(len(lists) + 1)
    readings = (c for n in (sizes if prefer_axes else sizes[::-1]) for c in combinations(lists, n))
    errors = []
    for whole in islice(readings, 2**MOST_LISTS):
        try:
            points = list(islice(_values(settings, (), whole), MOST_POINTS + 1))
            if not 0 < len(points) <= MOST_POINTS:
                raise InputError(f"{where}: the grid is empty or passes {MOST_POINTS:,} points.")
            return [(" ".join(_axes(settings, one, (), whole)), one, check(one)) for one in points]
        except InputError as error:
            errors.append(error)
    # Blame the reading that the user meant.
    raise min(errors, key=lambda error: sum(map(str(error).count, WRONG_SHAPE)))


def dotted(table: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """The values of nested tables, by keys such as `selection.size`."""
    for key, value in table.items():
        if isinstance(value, Mapping) and value:
            yield from ((f"{key}.{inner}", item) for inner, item in dotted(value))
        else:
            yield key, value


def short(value: object) -> str:
    """A setting's value, for a label."""
    if isinstance(value, Mapping):
        return ",".join(
            short(item) if key in ("name", "algorithm") else f"{key}={short(item)}"
            for key, item in value.items()
        )
    return "+".join(map(short, value)) if isinstance(value, list) else str(value)


def _axes(
    value: Any, point: Any, place: Place, whole: tuple[Place, ...], key: str = ""
) -> list[str]:
    """A point's value on each axis within `value`, such as `stages.0.population=10`."""
    if isinstance(value, Mapping):
        inner = [(name, name) for name in value]
    elif place in whole and isinstance(value, list):
        inner = [(index, "") for index in range(len(value))]
    else:
        return [f"{key[1:]}={short(point)}"] if isinstance(value, list) else []
    return [
        label
        for at, step in inner
        for label in _axes(value[at], point[at], (*place, step), whole, f"{key}.{at}")
    ]


def stages_in(value: object) -> Iterator[Mapping[str, Any]]:
    """The tables of the algorithms that some settings run in turn, at any depth."""
    if isinstance(value, Mapping | list):
        for item in value.values() if isinstance(value, Mapping) else value:
            if isinstance(value, list) and isinstance(item, Mapping) and "algorithm" in item:
                yield item
            yield from stages_in(item)


def _lists(value: object, place: Place) -> Iterator[Place]:
    if isinstance(value, Mapping):
        for key, item in value.items():
            yield from _lists(item, (*place, key))
    elif isinstance(value, list):
        yield place
        for item in value:
            yield from _lists(item, (*place, ""))


def _values(value: Any, place: Place, whole: tuple[Place, ...]) -> Iterator[Any]:
    def each(item: object, key: str) -> Iterator[Any]:
        return islice(_values(item, (*place, key), whole), MOST_POINTS + 1)

    if isinstance(value, Mapping):
        for items in product(*(each(item, key) for key, item in value.items())):
            yield dict(zip(value, items, strict=True))
    elif not isinstance(value, list):
        yield value
    elif place in whole:
        yield from map(list, product(*(each(item, "") for item in value)))
    else:
        for item in value:
            yield from each(item, "")
