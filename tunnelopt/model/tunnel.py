"""A tunnel cut into units, with the accesses and the ground that are left to plan."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise
from math import inf
from typing import Any

from tunnelopt.common.tolerances import MILLIMETRE, SAME_PLACE_M
from tunnelopt.messages import _
from tunnelopt.model import checks
from tunnelopt.model.accesses import Access, Site
from tunnelopt.model.drive import Drives, StartState
from tunnelopt.model.follow_on import metres_by, paths_behind, summed
from tunnelopt.model.kernel import clock
from tunnelopt.model.kernel.arrays import ANY_NUMBER, JobRow
from tunnelopt.model.modes import OWN_COLUMNS
from tunnelopt.model.status import Status


@dataclass(frozen=True)
class Tunnel(Status):
    """Its fields are `Definition`'s. With several tubes, the boundaries run along one `line`."""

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
    def sites(self) -> list[int]:
        """The boundaries where an adit that is not yet begun may stand."""
        return [at for at, access in enumerate(self.accesses) if access and access.counted]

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

    @property
    def running_days(self) -> tuple[list[list[float]], list[list[float]]]:
        return self.drives.days

    @property
    def running_material(self) -> list[list[float]]:
        return self.drives.material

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

    def place(self, boundary: int) -> str:
        return self.format(self.chainages[boundary])

    def boundary_at(self, chainage_m: float) -> int:
        """The first boundary at or after a place."""
        return min(bisect_left(self.chainages, chainage_m - MILLIMETRE), self.units)

    def _access_near(self, line_m: float) -> int | None:
        at = self.boundary_at(line_m)
        return at if self.accesses[at] and abs(self.chainages[at] - line_m) <= MILLIMETRE else None

    @cached_property
    def _vias(self) -> set[tuple[Site | None, str]]:
        return {(self.design.via(p), self.line.named(p.tube).name) for p in self.pilots if p.via}

    def _own_share(self, access: Access) -> Access:
        if access.row is None:
            return access
        return replace(access, cost=access.cost / self._tubes_met(self.adits[access.row]))
