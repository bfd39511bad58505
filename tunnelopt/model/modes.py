"""What a mode's crews can do, gathered from its rows in the modes table."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import inf
from typing import Any

from tunnelopt.messages import _
from tunnelopt.model.inputs import Crew

OWN_COLUMNS = (
    "delivery_days",
    "setup_days",
    "crews",
    "move_days",
    "move_cost",
    "max_drive_m",
    "accesses",
    "ordered_day",
)


@dataclass(frozen=True)
class Mode:
    name: str
    delivery_day: float
    setup_days: float
    crews: int | None
    """None for a crew at every face."""
    move_days: float
    move_cost: float
    max_drive_m: float
    accesses: frozenset[str]
    """The kinds that it may start from, in lower case. Empty for any."""

    def starts_from(self, kind: str) -> bool:
        return not self.accesses or kind.casefold() in self.accesses


def kinds_in(text: str | None) -> frozenset[str]:
    return frozenset(kind.strip().casefold() for kind in re.split("[;；]", text or "")) - {""}


def mode_of(name: str, crews: Sequence[Crew], ordered_day: float | None) -> Mode:
    """`ordered_day` serves if its rows have none. It is None for a mode that is on site already."""

    def given(column: str, default: Any) -> Any:
        values = (getattr(row, column) for row in crews if row.mode == name)
        return next((value for value in values if value not in (None, "")), default)

    return Mode(
        name,
        0.0
        if ordered_day is None
        else given("ordered_day", ordered_day) + given("delivery_days", 0.0),
        given("setup_days", 0.0),
        given("crews", None),
        given("move_days", 0.0),
        given("move_cost", 0.0),
        given("max_drive_m", inf),
        kinds_in(given("accesses", "")),
    )


def disagreements(crews: Sequence[Crew]) -> Iterator[str]:
    first: dict[tuple[str, str], tuple[object, Crew]] = {}
    for row in crews:
        for column in OWN_COLUMNS:
            if (value := getattr(row, column)) not in (None, ""):
                value = kinds_in(value) if column == "accesses" else value
                earlier, other = first.setdefault((row.mode, column), (value, row))
                if earlier != value:
                    yield (
                        _(
                            "{place}: {column} of mode '{mode}' differs from that in "
                            "{other_place}. It "
                            "belongs to the mode: give it once, or the same.",
                            place=row.origin,
                            column=column,
                            mode=row.mode,
                            other_place=other.origin,
                        )
                    )
