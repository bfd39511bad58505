"""What the moves know of a tunnel, the room that they work in, and their random numbers."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from tunnelopt.model.kernel.arrays import NONE

START, STOP, MODE = 0, 1, 2
MODULUS, MULTIPLIER = 2**31 - 1, 48_271
"""Of a Lehmer generator, which gives Python and compiled code the same numbers."""


@dataclass(slots=True)
class PlaceRow:
    """One boundary."""

    faces: int = 0
    """The most that may start here."""
    backward: bool = False
    forward: bool = False
    site: int = 0
    """The index in `Layout.sites` of the first at or after it."""
    zone_first: int = 0
    zone_last: int = 0
    """How far an adit here can slide, a boundary at a time."""
    twin: int = NONE
    """The boundary at its chainage in the next tube."""


@dataclass(slots=True)
class SlackRow:
    """One face. A sequence is faces that wait for each other, and is known by its last."""

    sequence: int = 0
    end_day: float = 0.0
    handed: int = 0
    """Which way ground last went between it and the face before: 1 or -1, doubled once undone."""


@dataclass(slots=True)
class StateRow:
    seed: int = 1
    rows: int = 0
    """In use in the draft."""
    pinned: int = NONE
    """A boundary that an edit has chosen, and that balancing must leave alone."""


class Layout(NamedTuple):
    places: Any
    sites: Any
    """The boundaries that a face can start from."""
    stretches: Any
    """The first and last boundary of each open stretch."""
    state: Any
    """One `StateRow`."""
    draft: Any
    """Faces being edited, in any order. A stop may give no more than the direction."""
    slack: Any


def uniform(state: StateRow) -> float:
    """Strictly between 0 and 1."""
    state.seed = state.seed * MULTIPLIER % MODULUS
    return state.seed / MODULUS


def below(state: StateRow, count: int) -> int:
    return int(uniform(state) * count)


def put(plan: Any, index: int, start: int, stop: int, mode: int) -> None:
    face = plan[index]
    face[START], face[STOP], face[MODE] = start, stop, mode


def copy(source: Any, target: Any, count: int) -> None:
    for index in range(count):
        old, new = source[index], target[index]
        new[START], new[STOP], new[MODE] = old[START], old[STOP], old[MODE]


def is_same(one: Any, other: Any, count: int) -> bool:
    for index in range(count):
        a, b = one[index], other[index]
        if a[STOP] != b[STOP] or a[MODE] != b[MODE] or a[START] != b[START]:
            return False
    return True
