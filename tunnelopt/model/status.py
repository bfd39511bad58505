"""A tunnel on its status day: what is driven and begun, and where the crews are."""

from dataclasses import dataclass
from functools import cached_property, partial
from math import inf

from tunnelopt.common.tolerances import MILLIMETRE
from tunnelopt.errors import raise_any
from tunnelopt.model import checks, programme_checks
from tunnelopt.model.accesses import Access, Design
from tunnelopt.model.crews import CrewOnSite, crews_on_site, finished_at, is_at
from tunnelopt.model.definition import Definition
from tunnelopt.model.drive import days_per_metre
from tunnelopt.model.follow_on import DrivenFace, driven_path
from tunnelopt.model.modes import Mode, mode_of
from tunnelopt.model.pilots import PilotDrive
from tunnelopt.model.progress import Heading, Works, joined_stretches, untrue_readings, works_on


@dataclass(frozen=True)
class Status(Definition):
    """Places are on the line, and nothing here depends on the grid of units."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.works.begun:
            raise_any(untrue_readings(self.works, self.format))
            raise_any(checks.works_problems(self.works, self.origins, self.format))
        by_plan = bool(self.under_way.accesses)
        raise_any(checks.begun_count_problems(self.max_adits, self.adits_left, by_plan))

    @cached_property
    def mode_rules(self) -> list[Mode]:
        """By mode. One that nothing shows to be ordered is ordered on the status day."""
        days: dict[str, float | None] = {o.mode: o.ordered_day for o in self.under_way.orders}
        days |= {self.mode_read(r): None for one in self.works.headings for r in one.readings}
        return [mode_of(m, self.crews, days.get(m, self.works.status_day)) for m in self.modes]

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

    @property
    def pilot_drives(self) -> list[PilotDrive]:
        return self.design.pilot_drives

    @cached_property
    def origins(self) -> dict[float, Access | None]:
        """The access, as designed, at each chainage that a face has been read from."""
        return {at: self.design.at(at) for at in self.works.read_from}

    @cached_property
    def open_headings(self) -> list[Heading]:
        """The driven faces that may go on into the ground ahead of them."""
        return [
            heading
            for heading in self.works.headings
            if self._has_ground_ahead(heading) and not self._hands_over(heading)
        ]

    @cached_property
    def crews_on_site(self) -> list[CrewOnSite]:
        heads, line = list(filter(self._can_drive_on, self.open_headings)), self.line
        return crews_on_site(
            self.mode_rules, self.works, heads, self.under_way, line, self.mode_read
        )

    @cached_property
    def adits_left(self) -> int:
        """`max_adits`, less the adits that are begun."""
        left = self.max_adits - sum(
            not self.adits[site.row].is_chamber for site in self.design.begun
        )
        return left * len(self.line.tubes) if self.relaxed else left

    @cached_property
    def still_required(self) -> list[str]:
        """The `required` adits that no face or pilot has started from yet."""
        used = {access.name for access in self.origins.values() if access}
        used |= {d.pilot.via for d in self.pilot_drives if d.start_m != d.pilot.from_m}
        return [name for name in dict.fromkeys(self.required) if name not in used]

    @cached_property
    def driven_faces(self) -> list[DrivenFace]:
        """The past that the follow-on works rest on. Empty if there are none."""
        headings = self.works.headings if self.follow_on else ()
        return [self._driven_face(one) for one in headings if one.driven_m > MILLIMETRE]

    @property
    def warnings(self) -> list[str]:
        return [
            *checks.stale_heads(self.open_headings, self.works.status_day, self.format),
            *programme_checks.layout_warnings(self.line, self.adits, self.pilots, self.notation),
        ]

    def mode_named(self, name: str) -> Mode:
        return self.mode_rules[self.modes.index(name)]

    def is_closed(self, line_m: float) -> bool:
        """Strictly inside a stretch that no face covers."""
        return any(low + MILLIMETRE < line_m < high - MILLIMETRE for low, high in self.closed)

    def _has_ground_ahead(self, heading: Heading) -> bool:
        ahead_m = heading.head_m + (1.1 if heading.forward else -1.1) * MILLIMETRE
        first, last = self.line.tube_at(heading.from_m).ends
        return first < ahead_m < last and not any(
            low <= ahead_m <= high for low, high in self.closed
        )

    def _metres_left(self, heading: Heading) -> float:
        """Within the drive limits of its access and its mode."""
        origin, mode = self.origins[heading.from_m], self.mode_read(heading.readings[-1])
        assert origin
        limit = min(self.max_drive_m or inf, origin.max_drive_m, self.mode_named(mode).max_drive_m)
        return limit - heading.driven_m

    def _can_drive_on(self, heading: Heading) -> bool:
        """A crew at its drive limit, or at barred ground, has finished its face."""
        ahead_m = heading.head_m + (2 if heading.forward else -2) * MILLIMETRE
        return self._metres_left(heading) > MILLIMETRE and bool(self._days_per_m(heading, ahead_m))

    def _days_per_m(self, heading: Heading, line_m: float) -> float:
        """At the planned rates of its last mode."""
        origin, mode = self.origins[heading.from_m], self.mode_read(heading.readings[-1])
        assert origin
        rate = self.row_rates[self.modes.index(mode)][self.row_at(line_m)]
        return days_per_metre(rate, origin.is_adit) / origin.rate_factor

    def _hands_over(self, heading: Heading) -> bool:
        """Whether the ground ahead of a head belongs to an access that stands at the same place."""
        other, origin = self.design.at(heading.head_m), self.origins[heading.from_m]
        if not (other and origin and heading.driven_m > MILLIMETRE):
            return False
        if (done := finished_at(heading, self.under_way, self.line)) and done.handed_over:
            return True
        if any(is_at(face, heading, self.line) for face in self.under_way.manned):
            return False
        is_begun = other.row is not None and not other.counted
        goes_further = self._metres_left(heading) < min(self.max_drive_m or inf, other.max_drive_m)
        serves = other.forward if heading.forward else other.backward
        is_chamber = other.row is not None and self.adits[other.row].is_chamber
        return serves and (
            is_chamber or not self._can_drive_on(heading) or (is_begun and goes_further)
        )

    def _driven_face(self, heading: Heading) -> DrivenFace:
        origin, done = self.origins[heading.from_m], finished_at(heading, self.under_way, self.line)
        assert origin
        own_clock, arrived = (
            self.clock(origin.name),
            done.finish_day if done else heading.arrived_day,
        )
        path = driven_path(
            heading, arrived, own_clock, self.line.ground, partial(self._days_per_m, heading)
        )
        return DrivenFace(heading, own_clock, path, bool(done) or heading not in self.open_headings)
