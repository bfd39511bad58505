"""What makes a tunnel's tables consistent. Every problem is reported, not only the first."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from math import ceil
from typing import TypeVar

from tunnelopt.common.limits import MAX_MODES, MAX_UNITS
from tunnelopt.common.notation import Notation, plain
from tunnelopt.common.tolerances import MILLIMETRE, OVERLAP_M, SAME_PLACE_M
from tunnelopt.errors import suggest
from tunnelopt.messages import _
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
            _(
                "{place}: unit_length_m = {unit_length_m} cuts the ground into {units:,} units, "
                "adit rows included; the limit is {most:,}. Raise unit_length_m and use "
                "--refine, or check the unit of the chainages.",
                place=ground[-1].origin,
                unit_length_m=plain(unit_length_m, 6),
                units=units,
                most=MAX_UNITS,
            )
        )
    if (passages := sum(map(passage_count, pilots))) > MAX_PASSAGES:
        yield (
            _(
                "{place}: passage_every_m gives {passages:,} passages; the limit is {most}. "
                "Raise it, or check its unit.",
                place=pilots[-1].origin,
                passages=passages,
                most=MAX_PASSAGES,
            )
        )


def ground_problems(ground: Sequence[Ground], notation: Notation) -> Iterator[str]:
    for row in ground:
        if row.to_m - row.from_m <= SAME_PLACE_M:
            yield (
                _(
                    "{place}: the row from {from_m} to {to_m} has no length. Correct or remove it.",
                    place=row.origin,
                    from_m=notation.format(row.from_m),
                    to_m=notation.format(row.to_m),
                )
            )
    for before, row in pairwise(ground):
        jump = row.from_m - before.to_m
        if abs(jump) > SAME_PLACE_M:
            kind = _("a gap") if jump > 0 else _("an overlap")
            yield (
                _(
                    "{place}: the row starts at {from_m}, but the one before it ends at {to_m}: "
                    "{kind} of {jump} m. Make the rows adjoin. If this is a chain break, declare "
                    "it "
                    "in a breaks table, with back_m and ahead_m.",
                    place=row.origin,
                    from_m=notation.format(row.from_m),
                    to_m=notation.format(before.to_m),
                    kind=kind,
                    jump=plain(abs(jump)),
                )
            )


def rate_problems(
    ground: Sequence[Ground], rates: Sequence[Rate], crews: Sequence[Crew]
) -> Iterator[str]:
    yield from _repeats(
        rates,
        lambda r: _("a rate for mode '{mode}' in grade '{grade}'", mode=r.mode, grade=r.grade),
    )
    modes = {crew.mode: crew for crew in reversed(crews)}
    rated = {(rate.mode, rate.grade) for rate in rates}
    rated_modes = {rate.mode: rate for rate in reversed(rates)}
    for mode in sorted(rated_modes.keys() - modes.keys()):
        yield (
            _(
                "{place}: mode '{mode}' is not in the modes table. {remedy}",
                place=rated_modes[mode].origin,
                mode=mode,
                remedy=suggest(mode, modes),
            )
        )
    for mode in sorted(modes.keys() - rated_modes.keys()):
        yield _(
            "{place}: mode '{mode}' has no rates. Add them, or remove the mode.",
            place=modes[mode].origin,
            mode=mode,
        )
    for grade, row in {row.grade: row for row in reversed(ground)}.items():
        if lacking := [m for m in sorted(modes) if m in rated_modes and (m, grade) not in rated]:
            other_scale = _(" (类 and 级 are different scales)") if "类" in grade else ""
            yield (
                _(
                    "{place}: grade '{grade}' has no rate for {lacking}{other_scale}. Add it to "
                    "the "
                    "rates table, which has {known}.",
                    place=row.origin,
                    grade=grade,
                    lacking=", ".join(lacking),
                    other_scale=other_scale,
                    known=", ".join(dict.fromkeys(rate.grade for rate in rates)),
                )
            )


def crew_problems(crews: Sequence[Crew]) -> Iterator[str]:
    yield from _repeats(
        crews,
        lambda c: _("mode '{mode}' with min_faces {min_faces}", mode=c.mode, min_faces=c.min_faces),
    )
    yield from disagreements(crews)
    lowest = {crew.mode: crew for crew in sorted(crews, key=lambda crew: -crew.min_faces)}
    for crew in lowest.values():
        if crew.min_faces != 1:
            yield (
                _(
                    "{place}: mode '{mode}' has no prices for plans of fewer than {min_faces} "
                    "faces. Add a row with min_faces 1.",
                    place=crew.origin,
                    mode=crew.mode,
                    min_faces=crew.min_faces,
                )
            )
    if len(lowest) > MAX_MODES:
        yield _(
            "{place}: {count} modes; the limit is {most}. Remove some.",
            place=crews[-1].origin,
            count=len(lowest),
            most=MAX_MODES,
        )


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
            where = _("{low} to {high}", low=where, high=notation.format(adit.to_m))
            inside = first <= adit.from_m and adit.to_m <= last
            inside |= not strictly and adit.from_m < last and adit.to_m > first
            if adit.to_m <= adit.from_m:
                yield (
                    _(
                        "{place}: zone '{name}' ({where}) has no length. Leave to_m empty for a "
                        "single "
                        "site.",
                        place=adit.origin,
                        name=adit.name,
                        where=where,
                    )
                )
        if not inside:
            yield _outside(
                adit, _("adit '{name}' at {where}", name=adit.name, where=where), ground, notation
            )
    singles = [adit for adit in adits if adit.to_m is None]
    yield from _repeats(
        singles, lambda adit: _("an adit at {from_m}", from_m=notation.format(adit.from_m))
    )
    zones = sorted((adit for adit in adits if adit.to_m is not None), key=lambda a: a.from_m)
    for before, zone in pairwise(zones):
        if zone.from_m < (before.to_m or 0) - SAME_PLACE_M:
            yield (
                _(
                    "{place}: zone '{name}' from {from_m} overlaps zone '{other}' ({other_place}). "
                    "Shorten one of them.",
                    place=zone.origin,
                    name=zone.name,
                    from_m=notation.format(zone.from_m),
                    other=before.name,
                    other_place=before.origin,
                )
            )


def kind_problems(crews: Sequence[Crew], adits: Sequence[Adit]) -> Iterator[str]:
    known = {*USUAL_KINDS, *(adit.kind.casefold() for adit in adits)} - {""}
    for crew in crews:
        for kind in sorted(kinds_in(crew.accesses) - known):
            yield (
                _(
                    "{place}: accesses holds '{kind}', which is not portal, passage or an adit's "
                    "kind. {remedy}",
                    place=crew.origin,
                    kind=kind,
                    remedy=suggest(kind, known),
                )
            )


def begun_problems(
    adits: Sequence[Adit], pilots: Sequence[Pilot], has_status_day: bool
) -> Iterator[str]:
    for pilot in pilots:
        if pilot.begun_day is not None and not has_status_day:
            yield (
                _(
                    "{place}: pilot '{name}' has a begun_day, but the project has no status day. "
                    "Add a progress table, or set as_of.",
                    place=pilot.origin,
                    name=pilot.name,
                )
            )
    for adit in adits:
        if adit.begun_day is not None and adit.to_m is not None:
            yield (
                _(
                    "{place}: zone '{name}' has a begun_day. Add the site that was begun as a row "
                    "of its own, and give the day there.",
                    place=adit.origin,
                    name=adit.name,
                )
            )
        elif adit.begun_day is not None and not has_status_day:
            yield (
                _(
                    "{place}: adit '{name}' has a begun_day, but the project has no status day. "
                    "Add "
                    "a progress table, or set as_of.",
                    place=adit.origin,
                    name=adit.name,
                )
            )


def pilot_problems(
    ground: Sequence[Ground],
    pilots: Sequence[Pilot],
    rates: Sequence[PilotRate],
    notation: Notation,
) -> Iterator[str]:
    yield from _repeats(pilots, lambda pilot: _("pilot '{name}'", name=pilot.name))
    yield from _repeats(
        rates, lambda rate: _("a pilot's rate in grade '{grade}'", grade=rate.grade)
    )
    rated = {rate.grade for rate in rates if rate.m_per_day > 0}
    spans = sorted(
        ((min(p.from_m, p.to_m), max(p.from_m, p.to_m), p) for p in pilots),
        key=lambda span: span[:2],
    )
    for low, high, pilot in spans:
        if low < ground[0].from_m - MILLIMETRE or high > ground[-1].to_m + MILLIMETRE:
            where = _(
                "{low} to {high}",
                low=notation.format(pilot.from_m),
                high=notation.format(pilot.to_m),
            )
            yield _outside(
                pilot,
                _("pilot '{name}' at {where}", name=pilot.name, where=where),
                ground,
                notation,
            )
        elif not passage_count(pilot):
            yield (
                _(
                    "{place}: pilot '{name}' is {length} m long, and so has no passage. Lengthen "
                    "it, "
                    "or lower passage_every_m.",
                    place=pilot.origin,
                    name=pilot.name,
                    length=plain(high - low),
                )
            )
        crossed = {row.grade for row in ground if row.from_m < high and row.to_m > low}
        if lacking := sorted(crossed - rated):
            yield (
                _(
                    "{place}: pilot '{name}' has no rate in grade {lacking}. Add it to the "
                    "pilot_rates table.",
                    place=pilot.origin,
                    name=pilot.name,
                    lacking=", ".join(lacking),
                )
            )
    for (_low, end, before), (start, _high, pilot) in pairwise(spans):
        if start < end - MILLIMETRE:
            yield (
                _(
                    "{place}: pilot '{name}' overlaps pilot '{other}' ({other_place}). Shorten one "
                    "of them.",
                    place=pilot.origin,
                    name=pilot.name,
                    other=before.name,
                    other_place=before.origin,
                )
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
            yield _(
                "{place}: the reading is before day 0. Correct it, or start_date.",
                place=reading.origin,
            )
        if pilot := named.get(reading.pilot):
            if (
                not min(pilot.from_m, pilot.to_m) - OVERLAP_M
                <= reading.at_m
                <= max(pilot.from_m, pilot.to_m) + OVERLAP_M
            ):
                yield (
                    _(
                        "{place}: {at_m} is beyond the ends of pilot '{name}'. Correct the "
                        "reading.",
                        place=reading.origin,
                        at_m=notation.format(reading.at_m),
                        name=pilot.name,
                    )
                )
        elif reading.pilot:
            yield (
                _(
                    "{place}: unknown pilot '{pilot}'. {remedy}",
                    place=reading.origin,
                    pilot=reading.pilot,
                    remedy=suggest(reading.pilot, named),
                )
            )
        elif not ends[0] - MILLIMETRE <= reading.from_m <= ends[1] + MILLIMETRE:
            yield _outside(
                reading,
                _("a face from {from_m}", from_m=notation.format(reading.from_m)),
                ground,
                notation,
            )
        elif not ends[0] - OVERLAP_M <= reading.at_m <= ends[1] + OVERLAP_M:
            yield _outside(
                reading, _("a face at {at_m}", at_m=notation.format(reading.at_m)), ground, notation
            )
        elif reading.mode not in modes and (reading.mode or len(modes) > 1):
            yield _(
                "{place}: unknown mode '{mode}'. {remedy}",
                place=reading.origin,
                mode=reading.mode,
                remedy=suggest(reading.mode, modes),
            )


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
                _(
                    "{place}: no usable portal, adit site or passage is at {at}, where this face "
                    "started. Correct it, or add the adit.",
                    place=origin,
                    at=place(at),
                )
            )


def begun_count_problems(max_adits: int, adits_left: int, by_plan: bool) -> Iterator[str]:
    if adits_left < 0 and by_plan:
        yield _(
            "{count} adits are begun, with those that the plan being followed had begun by now, "
            "but max_adits is {max_adits}. Raise it, or put one that was not begun in ruled_out.",
            count=max_adits - adits_left,
            max_adits=max_adits,
        )
    elif adits_left < 0:
        yield _(
            "{count} adits are begun, but max_adits is {max_adits}. Raise it.",
            count=max_adits - adits_left,
            max_adits=max_adits,
        )


def stale_heads(
    headings: Sequence[Heading], status_day: float, place: Callable[[float], str]
) -> Iterator[str]:
    for heading in headings:
        if (days := status_day - (last := heading.readings[-1]).day) > STALE_DAYS:
            yield (
                _(
                    "{place}: the face from {from_m} was last read {days} days before the status "
                    "day, and plans take it to stand at {at_m} still. Add a reading if it has "
                    "moved.",
                    place=last.origin,
                    from_m=place(heading.from_m),
                    days=plain(days, 1),
                    at_m=place(last.at_m),
                )
            )


def spread_problems(rates: Sequence[Rate], spreads: Sequence[Spread]) -> Iterator[str]:
    yield from _repeats(spreads, lambda spread: _("grade '{grade}'", grade=spread.grade))
    grades = {rate.grade for rate in rates}
    for spread in spreads:
        if spread.grade not in grades:
            yield (
                _(
                    "{place}: grade '{grade}' is not in the rates table. Choose from: {grades}.",
                    place=spread.origin,
                    grade=spread.grade,
                    grades=", ".join(sorted(grades)),
                )
            )
        if not 0 < spread.low <= 1 <= spread.high:
            yield (
                _(
                    "{place}: low {low} and high {high} are factors on the rate. Give 0 < low <= 1 "
                    "<= high, such as 0.8 and 1.1.",
                    place=spread.origin,
                    low=plain(spread.low),
                    high=plain(spread.high),
                )
            )


def hazard_problems(
    ground: Sequence[Ground], hazards: Sequence[Hazard], notation: Notation
) -> Iterator[str]:
    for hazard in hazards:
        if not ground[0].from_m <= hazard.at_m <= ground[-1].to_m:
            what = _(
                "hazard '{name}' at {at_m}", name=hazard.name, at_m=notation.format(hazard.at_m)
            )
            yield _outside(hazard, what, ground, notation)
        days = (hazard.low_days, hazard.likely_days, hazard.high_days)
        if list(days) != sorted(days):
            yield (
                _(
                    "{place}: the delays {days} are out of order. Give low_days <= likely_days <= "
                    "high_days.",
                    place=hazard.origin,
                    days=", ".join(map(plain, days)),
                )
            )


def _outside(row: Row, what: str, ground: Sequence[Ground], notation: Notation) -> str:
    return _(
        "{place}: {what} is not inside the tunnel, which runs from {from_m} to {to_m}. "
        "Correct the chainage or its unit; if the ground has lengths alone, set "
        "start_chainage.",
        place=row.origin,
        what=what,
        from_m=notation.format(ground[0].from_m),
        to_m=notation.format(ground[-1].to_m),
    )


def _repeats(rows: Iterable[AnyRow], describe: Callable[[AnyRow], str]) -> Iterator[str]:
    seen: dict[str, AnyRow] = {}
    for row in rows:
        first = seen.setdefault(describe(row), row)
        if first is not row:
            yield _(
                "{place}: {what} is already given in {other_place}. Remove one.",
                place=row.origin,
                what=describe(row),
                other_place=first.origin,
            )
