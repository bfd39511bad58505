"""Where faces may start: portals, adit sites, chambers, passages, and the heads of driven faces."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from typing import NamedTuple

from tunnelopt.common.tolerances import MILLIMETRE, SAME_PLACE_M
from tunnelopt.model.calendars import Calendar
from tunnelopt.model.inputs import Adit, Pilot, PilotRate, Portal
from tunnelopt.model.pilots import PilotDrive, passages_of
from tunnelopt.model.progress import Heading, Works
from tunnelopt.model.tubes import Line, Tube
from tunnelopt.model.under_way import UnderWay


@dataclass(frozen=True)
class Access:
    name: str
    kind: str
    is_adit: bool
    """Whether its faces drive at `adit_m_per_day`."""
    ready_days: float
    """Of a chamber: if the ground up to it were dug already."""
    cost: float
    """What is still to be paid if it is used."""
    max_faces: int
    rate_factor: float
    counted: bool = False
    """Whether using it takes one of the adits that `max_adits` still allows."""
    forward: bool = True
    backward: bool = True
    max_drive_m: float = inf
    pilot: int | None = None
    """Of a passage or of its face's head: the index of the pilot."""
    pilot_cost: float = 0.0
    """What the pilot costs if this is its furthest passage in use."""
    driven_m: float = 0.0
    """Of a head: how far it is from the access that it came from."""
    head_mode: str | None = None
    row: int | None = None
    """Of an adit, a chamber or their faces' heads: the index in the adits table."""
    begins_day: float = 0.0
    """When building it begins."""
    faces_at_once: int | None = None
    """The limit that it shares: its adit's, or its pilot's."""
    chamber_days: float | None = None
    """Of a chamber that waits for a face: the working days that it then takes."""
    delay_days: float = 0.0
    via: "Site | None" = None
    """Of a passage: the adit that its pilot starts from."""


class Site(NamedTuple):
    """One adit, whichever tubes it meets."""

    row: int
    at_m: float


@dataclass(frozen=True)
class Design:
    """The accesses as the tables give them on the status day. Places are on the line."""

    line: Line
    portals: tuple[Portal, Portal]
    adits: Sequence[Adit]
    pilots: Sequence[Pilot]
    pilot_rates: Sequence[PilotRate]
    pilot_paces: Mapping[str, float]
    calendar: Calendar
    tube_lag_days: float
    delay_days: Mapping[str, float]
    works: Works
    under_way: UnderWay

    @cached_property
    def passages(self) -> list[list[float]]:
        """By pilot."""
        line = self.line
        return [passages_of(line.pilot(p), line.named(p.tube).ground) for p in self.pilots]

    @cached_property
    def pilot_drives(self) -> list[PilotDrive]:
        return [self._pilot_drive(index) for index in range(len(self.pilots))]

    @cached_property
    def begun(self) -> dict[Site, tuple[float, float]]:
        """The adits that are begun: the day of that, and a day by which each was seen ready."""
        status, found = self.works.status_day, {}
        for one in self.under_way.accesses:
            site = self.site_at(one.at_m + self.line.named(one.tube).shift_m)
            if site and self.adits[site.row].name == one.name:
                found[site] = (one.begun_day, inf)
        for row, adit in enumerate(self.adits):
            if adit.begun_day is not None:
                found |= {
                    self._site(row, adit.from_m, t): (adit.begun_day, inf)
                    for t in self.line.tubes
                    if t.meets(adit)
                }
        seen = [
            (self.site_at(at), day - self.line.tube_at(at).number * self.tube_lag_days)
            for at, day in self.works.first_read.items()
        ]
        seen += [(self.via(p), status) for i, p in enumerate(self.pilots) if self._pilot_start(i)]
        for site, day in seen:
            if site:
                begins, known = found.get(site, (self.adits[site.row].not_before_day or 0.0, inf))
                found[site] = (begins, min(known, day))
        return found

    def site_at(self, line_m: float) -> Site | None:
        """The adit or chamber there. A passage overrides a zone, and a single site both."""
        tube, found = self.line.tube_at(line_m), None
        at_m = line_m - tube.shift_m
        for row, adit in enumerate(self.adits):
            if tube.has(adit) and adit.to_m is None and abs(adit.from_m - at_m) <= MILLIMETRE:
                return self._site(row, adit.from_m, tube)
            if tube.has(adit) and adit.from_m <= at_m + SAME_PLACE_M < (adit.to_m or -inf):
                found = self._site(row, at_m, tube)
        is_passage = any(abs(at - line_m) <= MILLIMETRE for own in self.passages for at in own)
        return None if is_passage or self.line.is_end(line_m) else found

    def site_of(self, access: Access, line_m: float) -> Site | None:
        """`site_at`, where the access is known."""
        if access.row is None:
            return None
        adit, tube = self.adits[access.row], self.line.tube_at(line_m)
        origin_m = line_m - tube.shift_m + (-1 if access.forward else 1) * access.driven_m
        return self._site(access.row, adit.from_m if adit.to_m is None else origin_m, tube)

    def via(self, pilot: Pilot) -> Site | None:
        rows = [row for row, adit in enumerate(self.adits) if pilot.via and adit.name == pilot.via]
        if not rows:
            return None
        row = min(rows, key=lambda row: abs(self.adits[row].from_m - pilot.from_m))
        at_m = self.adits[row].from_m if self.adits[row].to_m is None else pilot.from_m
        return self._site(row, at_m, self.line.tubes[0])

    def at(self, line_m: float) -> Access | None:
        return self.along([line_m])[0]

    def along(self, chainages: Sequence[float]) -> list[Access | None]:
        """The access at each of the places, whether or not it has been driven from or past."""
        found: list[Access | None] = [None] * len(chainages)

        def span(low_m: float, high_m: float) -> range:
            return range(bisect_left(chainages, low_m), bisect_left(chainages, high_m))

        def near(line_m: float) -> range:
            return span(line_m - MILLIMETRE, line_m + MILLIMETRE)

        for tube in self.line.tubes:
            shift_m, (first, last) = tube.shift_m, tube.ends
            own = [(row, adit) for row, adit in enumerate(self.adits) if tube.meets(adit)]
            for row, zone in own:
                if zone.to_m is not None:
                    ends = (
                        min(end + shift_m, last) - SAME_PLACE_M for end in (zone.from_m, zone.to_m)
                    )
                    sites = span(*ends)
                    found[sites.start : sites.stop] = [self.adit(Site(row, inf), tube)] * len(sites)
                    for site in (site for site in self.begun if site.row == row):
                        for at in near(site.at_m + shift_m):
                            found[at] = self.adit(site, tube)
            for index in reversed(range(len(self.pilots))):
                for line_m in (
                    self.passages[index] if self.pilots[index].tube in ("", tube.name) else ()
                ):
                    for at in near(line_m) if first < line_m < last else ():
                        found[at] = self._passage(index, line_m)
            for row, adit in own:
                for at in near(adit.from_m + shift_m) if adit.to_m is None else ():
                    found[at] = self.adit(self._site(row, adit.from_m, tube), tube)
            for name, portal, end in zip(
                ("entrance", "exit"), self.portals, tube.ends, strict=True
            ):
                for at in near(end):
                    found[at] = self._portal(name, portal, tube)
        return found

    def adit(self, site: Site, tube: Tube) -> Access:
        adit, status = self.adits[site.row], self.works.status_day
        known = self.begun.get(site)
        begins, seen = known or (max(status, adit.not_before_day or 0.0), inf)
        delay = self.delay_days.get(adit.name, 0.0)
        ready = min(seen, self.calendar.clock(adit.name).after(begins, adit.ready_days) + delay)
        return Access(
            adit.name,
            adit.kind,
            True,
            max(status, ready + (0 if adit.is_chamber else tube.number * self.tube_lag_days)),
            0.0 if known else adit.cost,
            1 if adit.is_chamber else adit.max_faces,
            adit.rate_factor,
            counted=not (known or adit.is_chamber),
            forward=adit.direction != "backward",
            backward=adit.direction != "forward",
            max_drive_m=adit.max_drive_m or inf,
            row=site.row,
            begins_day=begins,
            faces_at_once=None if adit.is_chamber else adit.faces_at_once,
            chamber_days=adit.ready_days if adit.is_chamber and not known else None,
            delay_days=delay,
        )

    def in_use(self, access: Access, line_m: float) -> Access | None:
        """An access that has a reading, with the faces that it has left."""
        own = [one for one in self.works.headings if abs(one.from_m - line_m) <= MILLIMETRE]
        left = access.max_faces - len(own)
        return replace(self._spent(access), max_faces=left) if left > 0 else None

    def head(self, origin: Access, heading: Heading, mode: str) -> Access:
        return replace(
            self._spent(origin),
            max_faces=1,
            forward=heading.forward,
            backward=not heading.forward,
            driven_m=heading.driven_m,
            head_mode=mode,
        )

    def _spent(self, access: Access) -> Access:
        day = self.works.status_day
        return replace(
            access, ready_days=day, cost=0.0, pilot_cost=0.0, counted=False, chamber_days=None
        )

    def _site(self, row: int, at_m: float, tube: Tube) -> Site:
        # Each tube has a chamber of its own.
        return Site(row, round(at_m + (tube.shift_m if self.adits[row].is_chamber else 0), 3))

    def _portal(self, name: str, portal: Portal, tube: Tube) -> Access | None:
        begins, status = portal.not_before_day or 0.0, self.works.status_day
        ready = self.calendar.clock(name).after(begins, portal.ready_days)
        access = Access(
            name,
            "portal",
            False,
            max(ready + tube.number * self.tube_lag_days, status),
            0.0 if self.works.begun and begins <= status else portal.cost,
            1,
            1.0,
            forward=name == "entrance",
            backward=name == "exit",
            max_drive_m=portal.max_drive_m or inf,
            begins_day=begins,
        )
        return access if portal.usable else None

    def _passage(self, index: int, line_m: float) -> Access:
        drive, place = self.pilot_drives[index], self.line.locate(line_m)
        pilot = drive.pilot
        begun = [
            one.begun_day
            for one in self.under_way.accesses
            if (one.name, one.tube) == (pilot.name, place[0])
            if abs(one.at_m - place[1]) <= MILLIMETRE
        ]
        begins = begun[0] if begun else drive.day_at(line_m)
        return Access(
            pilot.name,
            "passage",
            True,
            max(self.works.status_day, drive.clock.after(begins, pilot.passage_days)),
            0.0 if begun else pilot.passage_cost,
            pilot.max_faces,
            pilot.rate_factor,
            max_drive_m=pilot.max_drive_m or inf,
            pilot=index,
            pilot_cost=drive.cost_to(line_m),
            begins_day=begins,
            faces_at_once=pilot.faces_at_once,
            via=self.via(pilot),
        )

    def _pilot_start(self, index: int) -> tuple[float, float] | None:
        """Where and when a pilot goes on, if it is begun."""
        pilot, works = self.line.pilot(self.pilots[index]), self.works
        known = []
        if pilot.begun_day is not None:
            ready = self.calendar.clock(pilot.name).after(pilot.begun_day, pilot.ready_days)
            known = [(pilot.from_m, max(works.status_day, ready))]
        shift_m = self.line.named(pilot.tube).shift_m
        known += [(p.at_m + shift_m, p.day) for p in self.under_way.pilots if p.name == pilot.name]
        if heading := works.pilot_heading(pilot.name):
            known = [(heading.head_m, works.status_day)]
        # A passage that has a reading shows how far the pilot has come at least.
        known += [
            (at, works.status_day)
            for at in self.passages[index]
            if works.was_read_from(at) and not self.site_at(at)
            if not any(at in earlier for earlier in self.passages[:index])
        ]
        return max(known, key=lambda start: abs(start[0] - pilot.from_m), default=None)

    def _pilot_drive(self, index: int) -> PilotDrive:
        pilot, tube = self.line.pilot(self.pilots[index]), self.line.named(self.pilots[index].tube)
        clock, via = self.calendar.clock(pilot.name), self.via(pilot)
        begins = self.adit(via, self.line.tubes[0]).ready_days if via else self.works.status_day
        begun = self._pilot_start(index)
        start_m, start_day = begun or (pilot.from_m, clock.after(begins, pilot.ready_days))
        return PilotDrive(
            pilot,
            start_m,
            start_day,
            0.0 if begun else pilot.cost,
            tube.ground,
            {rate.grade: rate for rate in self.pilot_rates},
            tube.rows,
            clock,
            self.pilot_paces.get(pilot.name, 1.0),
            begins if pilot.begun_day is None else pilot.begun_day,
        )
