"""What makes a tunnel's tables consistent. Every problem is reported, not only the first."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from math import ceil
from typing import TypeVar

from tunnelopt.common.limits import MAX_MODES, MAX_UNITS
from tunnelopt.common.notation import Notation, plain
from tunnelopt.common.tolerances import MILLIMETRE, OVERLAP_M, SAME_PLACE_M
from tunnelopt.errors import suggest
from tunnelopt.model.inputs import (
    Adit,
    Advance,
    Crew,
    Ground,
    Hazard,
    Pilot,
    PilotRate,
    Rate,
    Row,
    Spread,
)
from tunnelopt.model.modes import disagreements, kinds_in
from tunnelopt.model.pilots import passage_count
from tunnelopt.model.progress import Heading, Works

# A mode may name these before the project has an adit of the kind.
USUAL_KINDS = ("portal", "passage", "lateral", "inclined", "vertical", "chamber")
MAX_PASSAGES = 500
STALE_DAYS = 14
AnyRow = TypeVar("AnyRow", bound=Row)


def units_in(row: Ground, unit_length_m: float) -> int:
    return max(1, ceil((row.to_m - row.from_m - SAME_PLACE_M) / unit_length_m))


def size_problems(
    ground: Sequence[Ground], unit_length_m: float, adits: Sequence[Adit], pilots: Sequence[Pilot]
) -> Iterator[str]:
    units = sum(units_in(row, unit_length_m) for row in ground) + len(adits)
    if units > MAX_UNITS:
        yield (
            f"{ground[-1].origin}: unit_length_m = {plain(unit_length_m, 6)} cuts "
            f"the ground into {units:,} units, adit rows included; the limit "
            f"is {MAX_UNITS:,}. Raise unit_length_m and use --refine, or check the unit of the "
            "chainages."
        )
    if (passages := sum(map(passage_count, pilots))) > MAX_PASSAGES:
        yield (
            f"{pilots[-1].origin}: passage_every_m gives {passages:,} passages; the limit is "
            f"{MAX_PASSAGES}. Raise it, or check its unit."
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
                "adjoin. If this is a chain break, declare it in a breaks table, with back_m and "
                "ahead_m."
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
    yield from disagreements(crews)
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
    ground: Sequence[Ground], adits: Sequence[Adit], notation: Notation, *, strictly: bool = True
) -> Iterator[str]:
    """Without `strictly`, a zone may run past the end of this tube into a longer one."""
    first, last = ground[0].from_m, ground[-1].to_m
    for adit in adits:
        where = notation.format(adit.from_m)
        if adit.to_m is None:
            inside = first + SAME_PLACE_M < adit.from_m < last - SAME_PLACE_M
        else:
            where += f" to {notation.format(adit.to_m)}"
            inside = first <= adit.from_m and adit.to_m <= last
            inside |= not strictly and adit.from_m < last and adit.to_m > first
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


def kind_problems(crews: Sequence[Crew], adits: Sequence[Adit]) -> Iterator[str]:
    known = {*USUAL_KINDS, *(adit.kind.casefold() for adit in adits)} - {""}
    for crew in crews:
        for kind in sorted(kinds_in(crew.accesses) - known):
            yield (
                f"{crew.origin}: accesses holds '{kind}', which is not portal, passage or an "
                f"adit's kind. {suggest(kind, known)}"
            )


def begun_problems(
    adits: Sequence[Adit], pilots: Sequence[Pilot], has_status_day: bool
) -> Iterator[str]:
    for pilot in pilots:
        if pilot.begun_day is not None and not has_status_day:
            yield (
                f"{pilot.origin}: pilot '{pilot.name}' has a begun_day, but the project has no "
                "status day. Add a progress table, or set as_of."
            )
    for adit in adits:
        if adit.begun_day is not None and adit.to_m is not None:
            yield (
                f"{adit.origin}: zone '{adit.name}' has a begun_day. Add the site that was begun "
                "as a row of its own, and give the day there."
            )
        elif adit.begun_day is not None and not has_status_day:
            yield (
                f"{adit.origin}: adit '{adit.name}' has a begun_day, but the project has no "
                "status day. Add a progress table, or set as_of."
            )


def pilot_problems(
    ground: Sequence[Ground],
    pilots: Sequence[Pilot],
    rates: Sequence[PilotRate],
    notation: Notation,
) -> Iterator[str]:
    yield from _repeats(pilots, lambda pilot: f"pilot '{pilot.name}'")
    yield from _repeats(rates, lambda rate: f"a pilot's rate in grade '{rate.grade}'")
    rated = {rate.grade for rate in rates if rate.m_per_day > 0}
    spans = sorted(
        ((min(p.from_m, p.to_m), max(p.from_m, p.to_m), p) for p in pilots),
        key=lambda span: span[:2],
    )
    for low, high, pilot in spans:
        if low < ground[0].from_m - MILLIMETRE or high > ground[-1].to_m + MILLIMETRE:
            where = f"{notation.format(pilot.from_m)} to {notation.format(pilot.to_m)}"
            yield _outside(pilot, f"pilot '{pilot.name}' at {where}", ground, notation)
        elif not passage_count(pilot):
            yield (
                f"{pilot.origin}: pilot '{pilot.name}' is {plain(high - low)} m long, and so has "
                "no passage. Lengthen it, or lower passage_every_m."
            )
        crossed = {row.grade for row in ground if row.from_m < high and row.to_m > low}
        if lacking := sorted(crossed - rated):
            yield (
                f"{pilot.origin}: pilot '{pilot.name}' has no rate in grade {', '.join(lacking)}. "
                "Add it to the pilot_rates table."
            )
    for (_, end, before), (start, _, pilot) in pairwise(spans):
        if start < end - MILLIMETRE:
            yield (
                f"{pilot.origin}: pilot '{pilot.name}' overlaps pilot '{before.name}' "
                f"({before.origin}). Shorten one of them."
            )


def reading_problems(
    ground: Sequence[Ground],
    progress: Sequence[Advance],
    modes: Sequence[str],
    pilots: Sequence[Pilot],
    notation: Notation,
) -> Iterator[str]:
    named = {pilot.name: pilot for pilot in pilots}
    for reading in progress:
        ends = (ground[0].from_m, ground[-1].to_m)
        if reading.day < 0:
            yield f"{reading.origin}: the reading is before day 0. Correct it, or start_date."
        if pilot := named.get(reading.pilot):
            if (
                not min(pilot.from_m, pilot.to_m) - OVERLAP_M
                <= reading.at_m
                <= max(pilot.from_m, pilot.to_m) + OVERLAP_M
            ):
                yield (
                    f"{reading.origin}: {notation.format(reading.at_m)} is beyond the ends of "
                    f"pilot '{pilot.name}'. Correct the reading."
                )
        elif reading.pilot:
            yield (
                f"{reading.origin}: unknown pilot '{reading.pilot}'. "
                f"{suggest(reading.pilot, named)}"
            )
        elif not ends[0] - MILLIMETRE <= reading.from_m <= ends[1] + MILLIMETRE:
            yield _outside(
                reading, f"a face from {notation.format(reading.from_m)}", ground, notation
            )
        elif not ends[0] - OVERLAP_M <= reading.at_m <= ends[1] + OVERLAP_M:
            yield _outside(reading, f"a face at {notation.format(reading.at_m)}", ground, notation)
        elif reading.mode not in modes and (reading.mode or len(modes) > 1):
            yield f"{reading.origin}: unknown mode '{reading.mode}'. {suggest(reading.mode, modes)}"


def works_problems(
    works: Works, origins: Mapping[float, object], place: Callable[[float], str]
) -> Iterator[str]:
    for at, access in origins.items():
        if access is None:
            rows = (
                r
                for one in works.headings
                for r in one.readings
                if abs(one.from_m - at) <= MILLIMETRE
            )
            origin = next((row.origin for row in rows), "progress")
            yield (
                f"{origin}: no usable portal, adit site or passage is at {place(at)}, where this "
                "face started. Correct it, or add the adit."
            )


def begun_count_problems(max_adits: int, adits_left: int) -> Iterator[str]:
    if adits_left < 0:
        yield f"{max_adits - adits_left} adits are begun, but max_adits is {max_adits}. Raise it."


def stale_heads(
    headings: Sequence[Heading], status_day: float, place: Callable[[float], str]
) -> Iterator[str]:
    for heading in headings:
        if (days := status_day - (last := heading.readings[-1]).day) > STALE_DAYS:
            yield (
                f"{last.origin}: the face from {place(heading.from_m)} was last read "
                f"{plain(days, 1)} days before the status day, and plans take it to stand "
                f"at {place(last.at_m)} still. Add a reading if it has moved."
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
