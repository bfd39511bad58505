"""A tunnel cut into units, with the accesses and the ground that are left to plan."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, fields, replace
from datetime import date
from functools import cached_property
from itertools import accumulate, pairwise
from math import inf
from typing import Any

from tunnelopt.common.notation import Notation
from tunnelopt.common.tolerances import MILLIMETRE, SAME_PLACE_M
from tunnelopt.errors import raise_any
from tunnelopt.messages import _
from tunnelopt.model import checks, programme_checks
from tunnelopt.model.accesses import Access, Design, Site
from tunnelopt.model.calendars import Calendar, Clock, calendar_of
from tunnelopt.model.crews import CrewOnSite, crews_on_site, finished_at, is_at
from tunnelopt.model.drive import Drives, StartState, days_per_metre
from tunnelopt.model.follow_on import DrivenFace, driven_path, metres_by, paths_behind, summed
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
from tunnelopt.model.kernel import clock
from tunnelopt.model.kernel.arrays import ANY_NUMBER, JobRow
from tunnelopt.model.modes import OWN_COLUMNS, Mode, mode_of
from tunnelopt.model.pilots import PilotDrive, passages_of
from tunnelopt.model.progress import Heading, Works, joined_stretches, untrue_readings, works_on
from tunnelopt.model.tubes import Line
from tunnelopt.model.under_way import UnderWay

NOTHING_UNDER_WAY = UnderWay()


@dataclass(frozen=True)
class Tunnel:
    """Rows hold each tube's own chainage. `chainages`, `cuts` and the like are on the `line`."""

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
    pilot_paces: tuple[tuple[str, float], ...] = ()
    """Learned factors on the pilots' rates, by name."""
    under_way: UnderWay = NOTHING_UNDER_WAY
    relaxed: bool = False
    """For lower bounds: each tube has its share of an adit to itself, and no access is full."""

    def __post_init__(self) -> None:
        raise_any(self._table_problems())
        raise_any(programme_checks.idle_clocks(self.calendar, self.clocks))
        if self.works.begun:
            raise_any(untrue_readings(self.works, self.format))
            raise_any(checks.works_problems(self.works, self.origins, self.format))
        raise_any(checks.begun_count_problems(self.max_adits, self.adits_left))

    def __getstate__(self) -> dict[str, object]:
        """Without the cached tables, which are larger than what they are made from."""
        return {item.name: getattr(self, item.name) for item in fields(self)}

    @cached_property
    def modes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(crew.mode for crew in self.crews))

    @cached_property
    def mode_rules(self) -> list[Mode]:
        """By mode. One that nothing shows to be ordered is ordered on the status day."""
        days: dict[str, float | None] = {o.mode: o.ordered_day for o in self.under_way.orders}
        days |= {self.mode_read(r): None for one in self.works.headings for r in one.readings}
        return [mode_of(m, self.crews, days.get(m, self.works.status_day)) for m in self.modes]

    @cached_property
    def line(self) -> Line:
        return Line(self.ground, self.tubes)

    @cached_property
    def clocks(self) -> Calendar:
        return calendar_of(self.calendar, self.start_date if self.calendar else None)

    @cached_property
    def works(self) -> Works:
        line = self.line
        sites = [end for tube in line.tubes for end in tube.ends] + self._passages
        sites += [at for at, adit in self._adit_places if adit.to_m is None]
        sites += [self.on_line(one.tube, one.at_m) for one in self.under_way.accesses]
        zones = [(at, at + a.to_m - a.from_m) for at, a in self._adit_places if a.to_m is not None]
        readings = [line.reading(reading, self.pilots) for reading in self.progress]
        return works_on(self.as_of_day, readings, line, sites, zones)

    @cached_property
    def design(self) -> Design:
        return Design(
            self.line,
            (self.entrance, self.exit),
            self.adits,
            self.pilots,
            self.pilot_rates,
            dict(self.pilot_paces),
            self.clocks,
            self.tube_lag_days,
            dict(self.delay_days),
            self.works,
            self.under_way,
        )

    @cached_property
    def closed(self) -> tuple[tuple[float, float], ...]:
        """The stretches that no face covers: driven ground, and the gaps between tubes."""
        return joined_stretches((*self.works.driven, *self.line.gaps))

    @cached_property
    def chainages(self) -> list[float]:
        """The place of each boundary, 0 to `units`. A closed stretch is one unit."""
        line = self.line
        cuts = {tube.ends[1] for tube in line.tubes} | {at for at, _adit in self._adit_places}
        for row in line.ground:
            pieces = range(checks.units_in(row, self.unit_length_m))
            cuts.update(round(row.from_m + piece * self.unit_length_m, 6) for piece in pieces)
        ordered = sorted(cuts)
        at = ordered[:1] + [b for a, b in pairwise(ordered) if b - a > SAME_PLACE_M]
        begun = [
            site.at_m + tube.shift_m
            for site in self.design.begun
            for tube in line.tubes
            if self.adits[site.row].to_m is not None and tube.meets(self.adits[site.row])
        ]
        edges = [edge for stretch in self.closed for edge in stretch]
        for cut in (*self._passages, *edges, *self.works.read_from, *begun, *self.cuts):
            after = bisect_left(at, cut - MILLIMETRE)
            if 0 < after < len(at) and at[after] > cut + MILLIMETRE:
                at.insert(after, cut)
        return [x for x in at if not self.is_closed(x)] if self.closed else at

    @cached_property
    def units(self) -> int:
        return len(self.chainages) - 1

    @cached_property
    def unit_rows(self) -> list[int]:
        """The index in `ground` of each unit's row."""
        return [self.line.row_at((a + b) / 2) for a, b in pairwise(self.chainages)]

    @cached_property
    def driven_units(self) -> list[int]:
        return [self.boundary_at(stretch[0]) for stretch in self.closed]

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

    @property
    def pilot_drives(self) -> list[PilotDrive]:
        return self.design.pilot_drives

    @cached_property
    def accesses(self) -> list[Access | None]:
        """The access at each boundary, if there is one."""
        design = self.design
        found = design.along(self.chainages)
        for chainage_m in self.works.read_from:
            boundary = self.boundary_at(chainage_m)
            if not self.is_closed(chainage_m) and (access := found[boundary]):
                found[boundary] = design.in_use(access, chainage_m)
        for edge in {edge for stretch in self.open_stretches for edge in stretch}:
            if (access := found[edge]) and access.chamber_days is not None:
                found[edge] = replace(access, chamber_days=None)
        for heading in self.open_headings:
            origin, mode = self.origins[heading.from_m], self.mode_read(heading.readings[-1])
            assert origin
            found[self.boundary_at(heading.head_m)] = design.head(origin, heading, mode)
        for end, unit in ((0, 0), (-1, self.units - 1)):
            if unit in self.driven_units:
                found[end] = None
        if self.has_learned:
            paces = {self.boundary_at(head_m): pace for head_m, pace in self.paces}
            for at, access in enumerate(found):
                if access:
                    pace = paces.get(at, self.other_pace)
                    found[at] = replace(access, rate_factor=access.rate_factor * pace)
        return [access and self._own_share(access) for access in found] if self.relaxed else found

    @cached_property
    def origins(self) -> dict[float, Access | None]:
        """The access, as designed, at each chainage that a face has been read from."""
        return {at: self.design.at(at) for at in self.works.read_from}

    @cached_property
    def open_headings(self) -> list[Heading]:
        """The driven faces that may go on into the ground ahead of them."""
        edges = {(first, True) for first, _last in self.open_stretches}
        edges |= {(last, False) for _first, last in self.open_stretches}
        return [
            heading
            for heading in self.works.headings
            if not self.is_closed(heading.head_m)
            and (self.boundary_at(heading.head_m), heading.forward) in edges
            and not self._hands_over(heading)
        ]

    @cached_property
    def crews_on_site(self) -> list[CrewOnSite]:
        heads, line = self.open_headings, self.line
        return crews_on_site(
            self.mode_rules, self.works, heads, self.under_way, line, self.mode_read
        )

    @cached_property
    def sites(self) -> list[int]:
        """The boundaries where an adit that is not yet begun may stand."""
        return [at for at, access in enumerate(self.accesses) if access and access.counted]

    @cached_property
    def adits_left(self) -> int:
        """`max_adits`, less the adits that are begun."""
        left = self.max_adits - sum(
            not self.adits[site.row].is_chamber for site in self.design.begun
        )
        return left * len(self.line.tubes) if self.relaxed else left

    @cached_property
    def adit_limit(self) -> int:
        return min(self.adits_left, len(self.sites) + sum(bool(p.via) for p in self.pilots))

    @cached_property
    def most_faces(self) -> int:
        """No plan has more."""
        inner = (access for access in self.accesses[1:-1] if access and not access.counted)
        sites = self.adits_left * (1 if self.relaxed else len(self.line.tubes))
        return min(
            2 * min(sites, len(self.sites)) + 2 + sum(a.max_faces for a in inner), self.units
        )

    @cached_property
    def still_required(self) -> list[str]:
        """The `required` adits that no face or pilot has started from yet."""
        used = {access.name for access in self.origins.values() if access}
        used |= {d.pilot.via for d in self.pilot_drives if d.start_m != d.pilot.from_m}
        return [name for name in dict.fromkeys(self.required) if name not in used]

    @cached_property
    def waits(self) -> str | None:
        """Why faces may have to wait for each other, if they may."""
        placed = Counter(crew.mode for crew in self.crews_on_site if crew.is_placed)
        if any(m.crews and m.crews - placed[m.name] < self.most_faces for m in self.mode_rules):
            return _("crews are limited")
        if self.relaxed:
            return None
        if any(pilot.faces_at_once for pilot in self.pilots):
            return _("faces_at_once limits a pilot")
        if any((a.faces_at_once or inf) < a.max_faces * self._tubes_met(a) for a in self.adits):
            return _("faces_at_once limits an adit")
        if any(access and access.chamber_days is not None for access in self.accesses):
            return _("a chamber must be reached by another face")
        return None

    @cached_property
    def coupling(self) -> str | None:
        """Why the best plan is no shortest path, if it is not: waits, or adits that tubes share."""
        if self.waits:
            return _("{cause}, so that faces wait for each other", cause=self.waits)
        if not self.relaxed and any(
            self._tubes_met(self.adits[self.access_at(at).row or 0]) > 1 for at in self.sites
        ):
            return _("the tubes share adits")
        return None

    @cached_property
    def is_simple(self) -> bool:
        """Whether any mode may drive either way from any access once it is ready, to one limit."""
        return not (
            self.pilots
            or self.works.begun
            or any((self.line.gaps, self.calendar, self.follow_on, self.required))
            or any(portal.max_drive_m for portal in (self.entrance, self.exit))
            or any(
                a.max_drive_m or a.direction != "both" or a.via or a.faces_at_once
                for a in self.adits
            )
            or any(getattr(crew, column) for crew in self.crews for column in OWN_COLUMNS)
            or not all(rate.portal_m_per_day and rate.adit_m_per_day for rate in self.rates)
        )

    @property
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
        return {
            (b, way): day for at, way, day in self.holds if (b := self._access_near(at)) is not None
        }

    @cached_property
    def driven_faces(self) -> list[DrivenFace]:
        """The past that the follow-on works rest on. Empty if there are none."""
        headings = self.works.headings if self.follow_on else ()
        return [self._driven_face(one) for one in headings if one.driven_m > MILLIMETRE]

    @cached_property
    def job(self) -> JobRow:
        """The figures of the whole job, for the kernel."""
        lengths = [high - low for low, high in (tube.ends for tube in self.line.tubes)]
        status, done = self.works.status_day, -1e18
        cost = sum(lengths) * sum(row.cost_per_m for row in self.follow_on)
        for face in self.driven_faces:
            for row, path in paths_behind(self.follow_on, face.path):
                done = max(done, float(face.clock.day_of(path[-1][1])))
                if face.is_finished or row.starts == "behind_face":
                    cost -= row.cost_per_m * metres_by(path, face.clock.worked_by(status))
        return JobRow(
            len(self.modes),
            self.units,
            self.adits_left,
            (1 << len(self.still_required)) - 1,
            min(max(crew.min_faces for crew in self.crews), self.units),
            bool(self.waits or self.calendar or self.follow_on),
            self.clock().number,
            *summed(self.follow_on, max(lengths)),
            self.finishing_days,
            done,
            status,
            self.indirect_cost_per_day,
            float(cost),
        )

    @cached_property
    def drives(self) -> Drives:
        state = StartState(
            self.held_until,
            {
                (at, crew.forward, self.modes.index(crew.mode)): crew.start_day
                for crew in self.crews_on_site
                if crew.at_m is not None and (at := self._access_near(crew.at_m)) is not None
            },
            {
                self.boundary_at(face.heading.head_m): face.gang_day(self.job.gang_days_per_m)
                for face in self.driven_faces
                if face.heading in self.open_headings
            },
        )
        return Drives(
            self.chainages,
            self.accesses,
            self.mode_rules,
            [[by_row[row] for row in self.unit_rows] for by_row in self.row_rates],
            self.driven_units,
            self.max_drive_m or inf,
            self.clocks,
            self.job,
            state,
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
        return [
            *checks.stale_heads(self.open_headings, self.works.status_day, self.format),
            *programme_checks.layout_warnings(self.line, self.adits, self.pilots, self.notation),
        ]

    @property
    def has_learned(self) -> bool:
        return bool(self.paces or self.pilot_paces) or self.other_pace != 1

    def clock(self, name: str = "") -> Clock:
        """Of a portal, an adit or a pilot. With no name, that of the calendar's rows for all."""
        return self.clocks.clock(name)

    def duration_after(self, last_done_day: Any) -> Any:
        """The duration, if the last face's own follow-on works end on that day, or those days."""
        return clock.duration_after(self.job, self.clocks.table, last_done_day)

    def last_done_day(self, duration_days: float) -> float:
        """The reverse: the day by which every face must be done, for that duration."""
        if duration_days == inf:
            return inf
        if self.driven_faces and self.duration_after(-inf) > duration_days:
            return -inf
        return self.clock().before(duration_days - self.finishing_days, self.job.final_days)

    def overhead(self, duration_days: float) -> float:
        return self.indirect_cost_per_day * (duration_days - self.works.status_day)

    def access_at(self, boundary: int) -> Access:
        access = self.accesses[boundary]
        if access is None:
            raise ValueError(f"there is no access at {self.place(boundary)}")
        return access

    def shared_site(self, boundary: int) -> Site | None:
        """The adit there, if another tube or a pilot may use it too."""
        access = self.access_at(boundary)
        if access.row is None or not (self.line.gaps or self._vias):
            return None
        site = self.design.site_of(access, self.chainages[boundary])
        if not self.relaxed:
            return site
        tube = self.line.tube_at(self.chainages[boundary])
        return site if (site, tube.name) in self._vias else None

    def via_access(self, site: Site) -> Access:
        """The adit that a pilot starts from."""
        access = self.design.adit(site, self.line.tubes[0])
        if not self.relaxed:
            return access
        # Pilots in several tubes may start from it, and no more than its shares may be charged.
        return self._own_share(access)

    def adits_used(self, boundary: int) -> set[str]:
        """The names of the adits that a face from there uses: its own, or its pilot's."""
        access = self.access_at(boundary)
        rows = (access.row, access.via.row if access.via else None)
        return {self.adits[row].name for row in rows if row is not None}

    def adits_counted(self, starts: Iterable[int]) -> int:
        """How many of `adits_left` faces from those boundaries take, themselves or by pilots."""
        counted: set[object] = set()
        for start in starts:
            if (access := self.accesses[start]) and access.counted:
                counted.add(self.shared_site(start) or start)
            if access and access.via and self.via_access(access.via).counted:
                counted.add(access.via)
        return len(counted)

    def mode_read(self, reading: Advance) -> str:
        return reading.mode or self.modes[0]

    def mode_named(self, name: str) -> Mode:
        return self.mode_rules[self.modes.index(name)]

    def crews_for(self, faces: int) -> list[Crew]:
        """By mode, the prices in a plan of that many faces."""
        if faces not in self._crews_by_faces:
            ordered = sorted(self.crews, key=lambda crew: crew.min_faces)
            count = max(faces + self.under_way.faces_done, 1)
            applying = {crew.mode: crew for crew in ordered if crew.min_faces <= count}
            self._crews_by_faces[faces] = [applying[mode] for mode in self.modes]
        return self._crews_by_faces[faces].copy()

    @cached_property
    def _crews_by_faces(self) -> dict[int, list[Crew]]:
        return {}

    def row_at(self, chainage_m: float) -> int:
        return self.line.row_at(chainage_m)

    def is_closed(self, line_m: float) -> bool:
        """Strictly inside a stretch that no face covers."""
        return any(low + MILLIMETRE < line_m < high - MILLIMETRE for low, high in self.closed)

    def locate(self, line_m: float) -> tuple[str, float]:
        """A place on the line as a tube's name, empty for a single bore, and its own chainage."""
        return self.line.locate(line_m)

    def on_line(self, tube: str, chainage_m: float) -> float:
        return chainage_m + self.line.named(tube).shift_m

    def format(self, line_m: float) -> str:
        """A place in the project's notation, with its tube if there are several."""
        tube, chainage_m = self.locate(line_m)
        text = self.notation.format(chainage_m)
        return f"{text} ({tube})" if self.line.gaps else text

    def place(self, boundary: int) -> str:
        return self.format(self.chainages[boundary])

    def boundary_at(self, chainage_m: float) -> int:
        """The first boundary at or after a place."""
        return min(bisect_left(self.chainages, chainage_m - MILLIMETRE), self.units)

    def _access_near(self, line_m: float) -> int | None:
        at = self.boundary_at(line_m)
        return at if self.accesses[at] and abs(self.chainages[at] - line_m) <= MILLIMETRE else None

    @cached_property
    def _passages(self) -> list[float]:
        line = self.line
        return [
            at for p in self.pilots for at in passages_of(line.pilot(p), line.named(p.tube).ground)
        ]

    @cached_property
    def _adit_places(self) -> list[tuple[float, Adit]]:
        return [
            (max(adit.from_m + tube.shift_m, tube.ends[0]), adit)
            for tube in self.line.tubes
            for adit in self.adits
            if tube.meets(adit)
        ]

    @cached_property
    def _vias(self) -> set[tuple[Site | None, str]]:
        return {(self.design.via(p), self.line.named(p.tube).name) for p in self.pilots if p.via}

    def _tubes_met(self, adit: Adit) -> int:
        return 1 if adit.is_chamber else sum(tube.meets(adit) for tube in self.line.tubes)

    def _own_share(self, access: Access) -> Access:
        if access.row is None:
            return access
        return replace(access, cost=access.cost / self._tubes_met(self.adits[access.row]))

    def _hands_over(self, heading: Heading) -> bool:
        """Whether the ground ahead of a head belongs to an access that stands at the same place."""
        other, origin = self.design.at(heading.head_m), self.origins[heading.from_m]
        if not (other and origin and heading.driven_m > MILLIMETRE):
            return False
        if (done := finished_at(heading, self.under_way, self.line)) and done.handed_over:
            return True
        if any(is_at(face, heading, self.line) for face in self.under_way.manned):
            return False
        mode = self.mode_named(self.mode_read(heading.readings[-1]))
        limit = self.max_drive_m or inf
        left_m = min(limit, origin.max_drive_m, mode.max_drive_m) - heading.driven_m
        is_begun = other.row is not None and not other.counted
        goes_further = left_m < min(limit, other.max_drive_m)
        serves = other.forward if heading.forward else other.backward
        is_chamber = other.row is not None and self.adits[other.row].is_chamber
        return serves and (is_chamber or left_m <= MILLIMETRE or (is_begun and goes_further))

    def _driven_face(self, heading: Heading) -> DrivenFace:
        origin, done = self.origins[heading.from_m], finished_at(heading, self.under_way, self.line)
        assert origin
        rates = self.row_rates[self.modes.index(self.mode_read(heading.readings[-1]))]

        def planned(line_m: float) -> float:
            return days_per_metre(rates[self.row_at(line_m)], origin.is_adit) / origin.rate_factor

        own_clock, arrived = (
            self.clock(origin.name),
            done.finish_day if done else heading.arrived_day,
        )
        path = driven_path(heading, arrived, own_clock, self.line.ground, planned)
        return DrivenFace(heading, own_clock, path, bool(done) or heading not in self.open_headings)

    def _table_problems(self) -> Iterator[str]:
        if not (self.ground and self.crews):
            yield _("A tunnel needs at least one ground row and one mode.")
            return
        rows = (*self.adits, *self.hazards, *self.pilots, *self.progress)
        if problems := list(programme_checks.tube_problems(self.tubes, self.ground, rows)):
            yield from problems
            return
        ground, notation, line = self.ground, self.notation, self.line
        for tube in line.tubes:
            own = [ground[row] for row in tube.rows]
            pilots = [pilot for pilot in self.pilots if line.named(pilot.tube) is tube]
            readings = [r for r in self.progress if not r.pilot and line.named(r.tube) is tube]
            adits = [
                a
                for a in self.adits
                if tube.meets(a) or (tube.has(a) and not any(t.meets(a) for t in line.tubes))
            ]
            yield from checks.ground_problems(own, notation)
            yield from checks.adit_problems(own, adits, notation, strictly=not line.gaps)
            yield from checks.pilot_problems(own, pilots, self.pilot_rates, notation)
            yield from checks.reading_problems(own, readings, self.modes, pilots, notation)
        whole = [min(ground, key=lambda row: row.from_m), max(ground, key=lambda row: row.to_m)]
        readings = [reading for reading in self.progress if reading.pilot]
        yield from checks.reading_problems(whole, readings, self.modes, self.pilots, notation)
        yield from checks.hazard_problems(whole, self.hazards, notation)
        yield from checks.rate_problems(ground, self.rates, self.crews)
        yield from checks.crew_problems(self.crews)
        yield from checks.kind_problems(self.crews, self.adits)
        has_status_day = bool(self.progress) or self.as_of_day is not None
        yield from checks.begun_problems(self.adits, self.pilots, has_status_day)
        yield from checks.spread_problems(self.rates, self.spreads)
        yield from checks.size_problems(line.ground, self.unit_length_m, self.adits, self.pilots)
        yield from programme_checks.calendar_problems(self.calendar, self.adits, self.pilots)
        yield from programme_checks.follow_on_problems(self.follow_on)
        yield from programme_checks.via_problems(self.adits, self.pilots)
        yield from programme_checks.named_adit_problems(
            self.adits, self.required, dict(self.delay_days)
        )
