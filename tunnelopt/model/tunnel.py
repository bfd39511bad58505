"""A tunnel cut into units, with the accesses and the ground that are left to plan."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field, fields, replace
from datetime import date
from functools import cached_property
from itertools import accumulate, pairwise
from math import inf

from tunnelopt.common.notation import Notation, plain
from tunnelopt.common.tolerances import MILLIMETRE, SAME_PLACE_M
from tunnelopt.errors import raise_any
from tunnelopt.model import checks
from tunnelopt.model.accesses import Access, as_designed, head_access, in_use
from tunnelopt.model.drive import Drives
from tunnelopt.model.inputs import (
    Adit,
    Advance,
    CalendarPeriod,
    Crew,
    FollowOn,
    Ground,
    Hazard,
    Pilot,
    PilotRate,
    Portal,
    Rate,
    Spread,
)
from tunnelopt.model.modes import OWN_COLUMNS, Mode, mode_of
from tunnelopt.model.pilots import PilotDrive, passages_of
from tunnelopt.model.progress import Heading, Works, untrue_readings, works_on

STALE_DAYS = 14
ANY_NUMBER = 10**9


@dataclass(frozen=True)
class Tunnel:
    ground: tuple[Ground, ...]
    rates: tuple[Rate, ...]
    crews: tuple[Crew, ...]
    adits: tuple[Adit, ...] = ()
    entrance: Portal = field(default_factory=Portal)
    exit: Portal = field(default_factory=Portal)
    indirect_cost_per_day: float = 0.0
    max_adits: int = 5
    unit_length_m: float = 300.0
    finishing_days: float = 0.0
    max_drive_m: float | None = None
    spreads: tuple[Spread, ...] = ()
    hazards: tuple[Hazard, ...] = ()
    correlation: float = 0.5
    notation: Notation = field(default_factory=Notation)
    pilots: tuple[Pilot, ...] = ()
    pilot_rates: tuple[PilotRate, ...] = ()
    progress: tuple[Advance, ...] = ()
    as_of_day: float | None = None
    cuts: tuple[float, ...] = ()
    """Further boundaries, for a plan that starts or stops between the units' own."""
    holds: tuple[tuple[float, bool, float], ...] = ()
    """A given plan's `not_before_day`, as (from_m, forward?, day)."""
    paces: tuple[tuple[float, float], ...] = ()
    """Learned factors on the rates, as (a head's chainage, factor)."""
    other_pace: float = 1.0
    """The same for every other access."""
    tubes: tuple[str, ...] = ()
    """Their names. Empty for a single bore."""
    tube_lag_days: float = 0.0
    calendar: tuple[CalendarPeriod, ...] = ()
    start_date: date | None = field(default=None, compare=False)
    """Day 0, which places the calendar's yearly rows in leap years."""
    follow_on: tuple[FollowOn, ...] = ()
    required: tuple[str, ...] = ()
    """The names of the adits that a plan must use."""
    delay_days: tuple[tuple[str, float], ...] = ()
    """(an adit's name, the elapsed days by which it is ready late)."""

    def __post_init__(self) -> None:
        raise_any(self._table_problems())
        if self.works.begun:
            raise_any(untrue_readings(self.works, self.notation.format))
            raise_any(self._works_problems())

    def __getstate__(self) -> dict[str, object]:
        """Without the cached tables, which are larger than what they are made from."""
        return {item.name: getattr(self, item.name) for item in fields(self)}

    @cached_property
    def modes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(crew.mode for crew in self.crews))

    @cached_property
    def mode_rules(self) -> list[Mode]:
        """By mode. One that no reading shows at work is ordered on the status day."""
        works = self.works
        on_site = {self.mode_read(r) for heading in works.headings for r in heading.readings}
        return [
            mode_of(m, self.crews, None if m in on_site else works.status_day) for m in self.modes
        ]

    @cached_property
    def works(self) -> Works:
        ends = (self.ground[0].from_m, self.ground[-1].to_m)
        sites = [*ends, *(a.from_m for a in self.adits if a.to_m is None), *self._passages]

        def is_site(chainage_m: float) -> bool:
            return any(abs(chainage_m - site) <= MILLIMETRE for site in sites)

        return works_on(self.as_of_day, self.progress, ends, is_site)

    @cached_property
    def chainages(self) -> list[float]:
        """The chainage of each boundary, 0 to `units`. A driven stretch is one unit."""
        cuts = {self.ground[-1].to_m}
        for row in self.ground:
            pieces = range(checks.units_in(row, self.unit_length_m))
            cuts.update(round(row.from_m + piece * self.unit_length_m, 6) for piece in pieces)
        cuts.update(adit.from_m for adit in self.adits)
        ordered = sorted(cuts)
        at = ordered[:1] + [b for a, b in pairwise(ordered) if b - a > SAME_PLACE_M]
        works = self.works
        edges = [edge for stretch in works.driven for edge in stretch]
        for cut in (*self._passages, *edges, *works.read_from, *self.cuts):
            after = bisect_left(at, cut - MILLIMETRE)
            if 0 < after < len(at) and at[after] > cut + MILLIMETRE:
                at.insert(after, cut)
        return [x for x in at if not works.is_driven(x)] if works.driven else at

    @cached_property
    def units(self) -> int:
        return len(self.chainages) - 1

    @cached_property
    def unit_rows(self) -> list[int]:
        """The index in `ground` of each unit's row."""
        return [self.row_at((a + b) / 2) for a, b in pairwise(self.chainages)]

    @cached_property
    def driven_units(self) -> list[int]:
        return [self.boundary_at(low) for low, _ in self.works.driven]

    @cached_property
    def open_stretches(self) -> list[tuple[int, int]]:
        """The ground that is left, as first and last boundaries."""
        closed = pairwise([-1, *self.driven_units, self.units])
        return [(before + 1, after) for before, after in closed if before + 1 < after]

    @cached_property
    def open_metres(self) -> list[float]:
        """By boundary. The difference of two is the metres left to drive between them."""
        at, driven = self.chainages, set(self.driven_units)
        lengths = (0.0 if unit in driven else b - a for unit, (a, b) in enumerate(pairwise(at)))
        return list(accumulate(lengths, initial=0.0)) if driven else at

    @cached_property
    def pilot_drives(self) -> list[PilotDrive]:
        works, rates = self.works, {rate.grade: rate for rate in self.pilot_rates}
        drives = []
        for pilot in self.pilots:
            # A passage that has a reading shows how far the pilot has come, if it has none itself.
            reached = [
                at
                for at in passages_of(pilot, self.ground)
                if works.was_read_from(at)
                and not any(a.to_m is None and abs(a.from_m - at) <= MILLIMETRE for a in self.adits)
            ]
            if heading := works.pilot_heading(pilot.name):
                reached.append(heading.head_m)
            start = (pilot.from_m, works.status_day + pilot.ready_days, pilot.cost)
            if reached:
                start = (max(reached, key=lambda at: abs(at - pilot.from_m)), works.status_day, 0.0)
            drives.append(PilotDrive(pilot, *start, self.ground, rates))
        return drives

    @cached_property
    def accesses(self) -> list[Access | None]:
        """The access at each boundary, if there is one."""
        found, works = self._as_designed(self.chainages), self.works
        for chainage_m in works.read_from:
            boundary = self.boundary_at(chainage_m)
            if not works.is_driven(chainage_m) and (access := found[boundary]):
                found[boundary] = in_use(access, chainage_m, works)
        for heading in self.open_headings:
            mode = self.mode_read(heading.readings[-1])
            origin = self.origins[heading.from_m]
            assert origin
            found[self.boundary_at(heading.head_m)] = head_access(origin, heading, works, mode)
        for end, unit in ((0, 0), (-1, self.units - 1)):
            if unit in self.driven_units:
                found[end] = None
        if self.has_learned:
            paces = {self.boundary_at(head_m): pace for head_m, pace in self.paces}
            for at, access in enumerate(found):
                if access:
                    pace = paces.get(at, self.other_pace)
                    found[at] = replace(access, rate_factor=access.rate_factor * pace)
        return found

    @cached_property
    def origins(self) -> dict[float, Access | None]:
        """The access, as designed, at each chainage that a face has been read from."""
        places = sorted({self.ground[0].from_m, self.ground[-1].to_m, *self.works.read_from})
        places = places[:1] + [b for a, b in pairwise(places) if b - a > MILLIMETRE]
        found = self._as_designed(places)
        return {at: found[bisect_left(places, at - MILLIMETRE)] for at in self.works.read_from}

    @cached_property
    def open_headings(self) -> list[Heading]:
        """The driven faces that have ground ahead of them."""
        edges = {(first, True) for first, _ in self.open_stretches}
        edges |= {(last, False) for _, last in self.open_stretches}
        return [
            heading
            for heading in self.works.headings
            if not self.works.is_driven(heading.head_m)
            and (self.boundary_at(heading.head_m), heading.forward) in edges
        ]

    @cached_property
    def sites(self) -> list[int]:
        """The boundaries where an adit that is not yet begun may stand."""
        return [at for at, access in enumerate(self.accesses) if access and access.counted]

    @cached_property
    def adits_left(self) -> int:
        """`max_adits`, less the adits that are begun."""
        read = [at for at, a in self.origins.items() if a and a.counted]
        return self.max_adits - len(read) - sum(a.begun_day is not None for a in self.adits)

    @cached_property
    def adit_limit(self) -> int:
        return min(self.adits_left, len(self.sites))

    @cached_property
    def most_faces(self) -> int:
        """No plan has more."""
        inner = (access for access in self.accesses[1:-1] if access and not access.counted)
        return min(2 * self.adit_limit + 2 + sum(a.max_faces for a in inner), self.units)

    @cached_property
    def waits(self) -> str | None:
        """Why faces may have to wait for each other, if they may."""
        if any(mode.crews is not None and mode.crews < self.most_faces for mode in self.mode_rules):
            return "crews are limited"
        if any(pilot.faces_at_once for pilot in self.pilots):
            return "faces_at_once limits a pilot"
        return None

    @cached_property
    def is_simple(self) -> bool:
        """Whether any mode may drive either way from any access once it is ready, to one limit."""
        return not (
            self.pilots
            or self.works.begun
            or any(portal.max_drive_m for portal in (self.entrance, self.exit))
            or any(adit.max_drive_m or adit.direction != "both" for adit in self.adits)
            or any(getattr(crew, column) for crew in self.crews for column in OWN_COLUMNS)
            or not all(rate.portal_m_per_day and rate.adit_m_per_day for rate in self.rates)
        )

    @cached_property
    def pool_sizes(self) -> list[int]:
        """Each mode's crews, then each pilot's places, then a pool that stands for no pilot."""
        sizes = [*(m.crews for m in self.mode_rules), *(p.faces_at_once for p in self.pilots), None]
        return [size or ANY_NUMBER for size in sizes]

    @cached_property
    def shared_pilots(self) -> list[int]:
        """By boundary: the pool of the pilot that its faces share, or -1."""
        pools = len(self.modes)
        return [pools + a.pilot if a and a.pilot is not None else -1 for a in self.accesses]

    @cached_property
    def held_until(self) -> dict[tuple[int, bool], float]:
        return {(self.boundary_at(at), forward): day for at, forward, day in self.holds}

    @cached_property
    def drives(self) -> Drives:
        rates = [[by_row[row] for row in self.unit_rows] for by_row in self.row_rates]
        limit = self.max_drive_m or inf
        return Drives(
            self.chainages, self.accesses, self.mode_rules, rates, self.driven_units, limit
        )

    @cached_property
    def drive_limit_m(self) -> float:
        return inf if self.max_drive_m is None else self.max_drive_m + SAME_PLACE_M

    @cached_property
    def drive_range(self) -> list[tuple[int, int]]:
        """From each boundary, the first and last boundary within `max_drive_m`."""
        at, limit = self.chainages, self.drive_limit_m
        return [(bisect_left(at, x - limit), bisect_right(at, x + limit) - 1) for x in at]

    @cached_property
    def row_rates(self) -> list[list[Rate]]:
        """By mode, the rate that applies to each ground row."""
        table = {(rate.mode, rate.grade): rate for rate in self.rates}
        return [[table[mode, row.grade] for row in self.ground] for mode in self.modes]

    @property
    def running_days(self) -> tuple[list[list[float]], list[list[float]]]:
        return self.drives.days

    @property
    def running_material(self) -> list[list[float]]:
        return self.drives.material

    @property
    def warnings(self) -> list[str]:
        status, place = self.works.status_day, self.notation.format
        return [
            f"{last.origin}: the face from {place(heading.from_m)} was last read "
            f"{plain(status - last.day, 1)} days before the status day, and plans take it to stand "
            f"at {place(last.at_m)} still. Add a reading if it has moved."
            for heading in self.open_headings
            if status - (last := heading.readings[-1]).day > STALE_DAYS
        ]

    @property
    def has_learned(self) -> bool:
        return bool(self.paces) or self.other_pace != 1

    def overhead(self, duration_days: float) -> float:
        return self.indirect_cost_per_day * (duration_days - self.works.status_day)

    def access_at(self, boundary: int) -> Access:
        access = self.accesses[boundary]
        if access is None:
            raise ValueError(f"there is no access at {self.place(boundary)}")
        return access

    def mode_read(self, reading: Advance) -> str:
        return reading.mode or self.modes[0]

    def crews_for(self, faces: int) -> list[Crew]:
        """By mode, the prices in a plan of that many faces."""
        if faces not in self._crews_by_faces:
            ordered = sorted(self.crews, key=lambda crew: crew.min_faces)
            applying = {crew.mode: crew for crew in ordered if crew.min_faces <= max(faces, 1)}
            self._crews_by_faces[faces] = [applying[mode] for mode in self.modes]
        return self._crews_by_faces[faces].copy()

    @cached_property
    def _crews_by_faces(self) -> dict[int, list[Crew]]:
        return {}

    def row_at(self, chainage_m: float) -> int:
        return bisect_right(self.ground, chainage_m, key=lambda row: row.from_m) - 1

    def place(self, boundary: int) -> str:
        """A boundary's chainage in the project's notation."""
        return self.notation.format(self.chainages[boundary])

    def boundary_at(self, chainage_m: float) -> int:
        """The first boundary at or after a chainage."""
        return min(bisect_left(self.chainages, chainage_m - MILLIMETRE), self.units)

    @cached_property
    def _passages(self) -> list[float]:
        return [at for pilot in self.pilots for at in passages_of(pilot, self.ground)]

    def _as_designed(self, chainages: list[float]) -> list[Access | None]:
        portals = (self.entrance, self.exit)
        return as_designed(chainages, portals, self.adits, self.pilot_drives, self.works)

    def _table_problems(self) -> Iterator[str]:
        ground, notation = self.ground, self.notation
        if not (ground and self.crews):
            yield "A tunnel needs at least one ground row and one mode."
            return
        yield from checks.ground_problems(ground, notation)
        yield from checks.rate_problems(ground, self.rates, self.crews)
        yield from checks.crew_problems(self.crews)
        yield from checks.kind_problems(self.crews, self.adits)
        yield from checks.adit_problems(ground, self.adits, notation)
        yield from checks.begun_problems(
            self.adits, bool(self.progress) or self.as_of_day is not None
        )
        yield from checks.pilot_problems(ground, self.pilots, self.pilot_rates, notation)
        yield from checks.reading_problems(ground, self.progress, self.modes, self.pilots, notation)
        yield from checks.spread_problems(self.rates, self.spreads)
        yield from checks.hazard_problems(ground, self.hazards, notation)
        yield from checks.size_problems(ground, self.unit_length_m, self.adits, self.pilots)

    def _works_problems(self) -> Iterator[str]:
        for at, access in self.origins.items():
            if access is None:
                row = next(r for r in self.progress if abs(r.from_m - at) <= MILLIMETRE)
                yield (
                    f"{row.origin}: no usable portal, adit site or passage is at "
                    f"{self.notation.format(at)}, where this face started. Correct it, or add "
                    "the adit."
                )
        if self.adits_left < 0:
            yield (
                f"{self.max_adits - self.adits_left} adits are begun, but max_adits is "
                f"{self.max_adits}. Raise it."
            )
