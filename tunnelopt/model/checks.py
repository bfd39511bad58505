"""What makes a tunnel's tables consistent. Every problem is reported, not only the first."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import pairwise
from math import ceil
from typing import TYPE_CHECKING, TypeVar

from tunnelopt.common.limits import MAX_MODES, MAX_UNITS
from tunnelopt.common.notation import Notation, plain
from tunnelopt.errors import suggest
from tunnelopt.model.inputs import Adit, Crew, Ground, Hazard, Rate, Row, Spread

if TYPE_CHECKING:
    from tunnelopt.model.tunnel import Tunnel

SAME_PLACE_M = 1e-5
AnyRow = TypeVar("AnyRow", bound=Row)


def units_in(row: Ground, unit_length_m: float) -> int:
    return max(1, ceil((row.to_m - row.from_m - SAME_PLACE_M) / unit_length_m))


def tunnel_problems(tunnel: Tunnel) -> Iterator[str]:
    if not (tunnel.ground and tunnel.crews):
        yield "A tunnel needs at least one ground row and one mode."
        return
    yield from ground_problems(tunnel.ground, tunnel.notation)
    yield from rate_problems(tunnel.ground, tunnel.rates, tunnel.crews)
    yield from crew_problems(tunnel.crews)
    yield from adit_problems(tunnel.ground, tunnel.adits, tunnel.notation)
    yield from spread_problems(tunnel.rates, tunnel.spreads)
    yield from hazard_problems(tunnel.ground, tunnel.hazards, tunnel.notation)
    units = sum(units_in(row, tunnel.unit_length_m) for row in tunnel.ground)
    if units + len(tunnel.adits) > MAX_UNITS:
        yield (
            f"{tunnel.ground[-1].origin}: unit_length_m = {plain(tunnel.unit_length_m, 6)} cuts "
            f"the ground into {units + len(tunnel.adits):,} units, adit rows included; the limit "
            f"is {MAX_UNITS:,}. Raise unit_length_m, or check the unit of the chainages."
        )


def ground_problems(ground: Sequence[Ground], notation: Notation) -> Iterator[str]:
    for row in ground:
        if row.to_m - row.from_m <= SAME_PLACE_M:
            yield (
                f"{row.origin}: the row from {notation.format(row.from_m)} to "
                f"{notation.format(row.to_m)} has no length. Correct or remove it."
            )
    for before, row in pairwise(ground):
        jump = row.from_m - before.to_m
        if abs(jump) > SAME_PLACE_M:
            yield (
                f"{row.origin}: the row starts at {notation.format(row.from_m)}, but the one "
                f"before it ends at {notation.format(before.to_m)}: "
                f"{'a gap' if jump > 0 else 'an overlap'} of {plain(abs(jump))} m. Make the rows "
                "adjoin. If this is a chain break, enter the table with lengths alone and set "
                "start_chainage."
            )


def rate_problems(
    ground: Sequence[Ground], rates: Sequence[Rate], crews: Sequence[Crew]
) -> Iterator[str]:
    yield from _repeats(rates, lambda r: f"a rate for mode '{r.mode}' in grade '{r.grade}'")
    modes = {crew.mode: crew for crew in reversed(crews)}
    rated = {(rate.mode, rate.grade) for rate in rates}
    rated_modes = {rate.mode: rate for rate in reversed(rates)}
    for mode in sorted(rated_modes.keys() - modes.keys()):
        yield (
            f"{rated_modes[mode].origin}: mode '{mode}' is not in the modes table. "
            f"{suggest(mode, modes)}"
        )
    for mode in sorted(modes.keys() - rated_modes.keys()):
        yield f"{modes[mode].origin}: mode '{mode}' has no rates. Add them, or remove the mode."
    for grade, row in {row.grade: row for row in reversed(ground)}.items():
        if lacking := [m for m in sorted(modes) if m in rated_modes and (m, grade) not in rated]:
            other_scale = " (类 and 级 are different scales)" if "类" in grade else ""
            yield (
                f"{row.origin}: grade '{grade}' has no rate for {', '.join(lacking)}"
                f"{other_scale}. Add it to the rates table, which has "
                f"{', '.join(dict.fromkeys(rate.grade for rate in rates))}."
            )


def crew_problems(crews: Sequence[Crew]) -> Iterator[str]:
    yield from _repeats(crews, lambda c: f"mode '{c.mode}' with min_faces {c.min_faces}")
    lowest = {crew.mode: crew for crew in sorted(crews, key=lambda crew: -crew.min_faces)}
    for crew in lowest.values():
        if crew.min_faces != 1:
            yield (
                f"{crew.origin}: mode '{crew.mode}' has no prices for plans of fewer than "
                f"{crew.min_faces} faces. Add a row with min_faces 1."
            )
    if len(lowest) > MAX_MODES:
        yield f"{crews[-1].origin}: {len(lowest)} modes; the limit is {MAX_MODES}. Remove some."


def adit_problems(
    ground: Sequence[Ground], adits: Sequence[Adit], notation: Notation
) -> Iterator[str]:
    first, last = ground[0].from_m, ground[-1].to_m
    for adit in adits:
        where = notation.format(adit.from_m)
        if adit.to_m is None:
            inside = first + SAME_PLACE_M < adit.from_m < last - SAME_PLACE_M
        else:
            where += f" to {notation.format(adit.to_m)}"
            inside = first <= adit.from_m and adit.to_m <= last
            if adit.to_m <= adit.from_m:
                yield (
                    f"{adit.origin}: zone '{adit.name}' ({where}) has no length. "
                    "Leave to_m empty for a single site."
                )
        if not inside:
            yield _outside(adit, f"adit '{adit.name}' at {where}", ground, notation)
    singles = [adit for adit in adits if adit.to_m is None]
    yield from _repeats(singles, lambda adit: f"an adit at {notation.format(adit.from_m)}")
    zones = sorted((adit for adit in adits if adit.to_m is not None), key=lambda a: a.from_m)
    for before, zone in pairwise(zones):
        if zone.from_m < (before.to_m or 0) - SAME_PLACE_M:
            yield (
                f"{zone.origin}: zone '{zone.name}' from {notation.format(zone.from_m)} overlaps "
                f"zone '{before.name}' ({before.origin}). Shorten one of them."
            )


def spread_problems(rates: Sequence[Rate], spreads: Sequence[Spread]) -> Iterator[str]:
    yield from _repeats(spreads, lambda spread: f"grade '{spread.grade}'")
    grades = {rate.grade for rate in rates}
    for spread in spreads:
        if spread.grade not in grades:
            yield (
                f"{spread.origin}: grade '{spread.grade}' is not in the rates table. "
                f"Choose from: {', '.join(sorted(grades))}."
            )
        if not 0 < spread.low <= 1 <= spread.high:
            yield (
                f"{spread.origin}: low {plain(spread.low)} and high {plain(spread.high)} are "
                "factors on the rate. Give 0 < low <= 1 <= high, such as 0.8 and 1.1."
            )


def hazard_problems(
    ground: Sequence[Ground], hazards: Sequence[Hazard], notation: Notation
) -> Iterator[str]:
    for hazard in hazards:
        if not ground[0].from_m <= hazard.at_m <= ground[-1].to_m:
            what = f"hazard '{hazard.name}' at {notation.format(hazard.at_m)}"
            yield _outside(hazard, what, ground, notation)
        days = (hazard.low_days, hazard.likely_days, hazard.high_days)
        if list(days) != sorted(days):
            yield (
                f"{hazard.origin}: the delays {', '.join(map(plain, days))} are out of order. "
                "Give low_days <= likely_days <= high_days."
            )


def _outside(row: Row, what: str, ground: Sequence[Ground], notation: Notation) -> str:
    return (
        f"{row.origin}: {what} is not inside the tunnel, which runs from "
        f"{notation.format(ground[0].from_m)} to {notation.format(ground[-1].to_m)}. Correct the "
        "chainage or its unit; if the ground has lengths alone, set start_chainage."
    )


def _repeats(rows: Iterable[AnyRow], describe: Callable[[AnyRow], Hashable]) -> Iterator[str]:
    seen: dict[Hashable, AnyRow] = {}
    for row in rows:
        first = seen.setdefault(describe(row), row)
        if first is not row:
            yield f"{row.origin}: {describe(row)} is already given in {first.origin}. Remove one."
