"""A tunnel as the kernel's tables: lists for Python, and record arrays for compiled code."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np

from tunnelopt.model.accesses import Access, Site
from tunnelopt.model.crews import CrewOnSite
from tunnelopt.model.kernel.arrays import (
    ANY_NUMBER,
    NONE,
    Arrays,
    CrewRow,
    ItemRow,
    ModeRow,
    PoolRow,
    PriceRow,
    StartRow,
    TurnRow,
    Workspace,
    start_number,
)
from tunnelopt.model.tunnel import Tunnel


class _OnDemand(dict[int, Any]):
    """One price needs a dozen of a fine grid's many thousand starts."""

    def __init__(self, make: Callable[[int], Any]) -> None:
        self._make = make

    def __missing__(self, number: int) -> Any:
        return self.setdefault(number, self._make(number))


class Tables:
    def __init__(self, tunnel: Tunnel) -> None:
        self._tunnel, job, drives = tunnel, tunnel.job, tunnel.drives
        self._numbers: dict[Hashable, int] = dict.fromkeys(range(job.modes), NONE)
        """Of pools and items. The modes' pools come first."""
        sums = [
            tunnel.chainages,
            tunnel.open_metres,
            *drives.material,
            *drives.days[0],
            *drives.days[1],
        ]
        on_site = [
            crew
            for crew in tunnel.crews_on_site
            if crew.is_placed and tunnel.mode_named(crew.mode).crews
        ]
        self.plain = Arrays(
            job=[job],
            starts=_OnDemand(self._start),
            modes=[self._mode(index) for index in range(job.modes)],
            prices=_OnDemand(self._price),
            crews=[
                CrewRow(
                    mode := tunnel.modes.index(crew.mode),
                    self._stands_at(crew, mode),
                    crew.free_day,
                )
                for crew in on_site
            ],
            running=[value for line in sums for value in line],
            calendar=tunnel.clocks.table,
        )

    def packed(self) -> Arrays:
        """For compiled code."""
        from tunnelopt.model.kernel.compiling import records

        plain, job = self.plain, self._tunnel.job
        starts = [plain.starts[number] for number in range((job.units + 1) * job.modes * 2)]
        prices = [plain.prices[number] for number in range((job.most_priced + 1) * job.modes)]
        return Arrays(
            records(type(job), plain.job),
            records(StartRow, starts),
            records(ModeRow, plain.modes),
            records(PriceRow, prices),
            records(CrewRow, plain.crews),
            np.array(plain.running, dtype=float),
            plain.calendar,
        )

    def packed_workspace(self, most_faces: int) -> Workspace:
        """For plans of so many faces at most. `packed` must have been called."""
        from tunnelopt.model.kernel.compiling import records

        return Workspace(
            records(TurnRow, [TurnRow()] * (most_faces + len(self.plain.crews))),
            np.zeros(most_faces, dtype=np.int64),
            records(PoolRow, [PoolRow()] * len(self._numbers)),
            records(ItemRow, [ItemRow()] * len(self._numbers)),
            np.zeros(1, dtype=np.int64),
        )

    def _number(self, key: Hashable) -> int:
        return self._numbers.setdefault(key, len(self._numbers))

    def _sums(self, line: int) -> int:
        return (2 + line) * (self._tunnel.units + 1)

    def _mode(self, index: int) -> ModeRow:
        rules = self._tunnel.mode_rules[index]
        placed = sum(c.is_placed and c.mode == rules.name for c in self._tunnel.crews_on_site)
        new = rules.crews - placed if rules.crews else ANY_NUMBER
        return ModeRow(new, rules.setup_days, rules.move_days, rules.move_cost)

    def _stands_at(self, crew: CrewOnSite, mode: int) -> int:
        if crew.at_m is None:
            return NONE
        at = self._tunnel.boundary_at(crew.at_m)
        number = start_number(self._tunnel.job, at, at + crew.forward, mode)
        return number if (at, crew.forward, mode) in self._tunnel.drives.state.manned else NONE

    def _price(self, number: int) -> PriceRow:
        faces, mode = divmod(number, self._tunnel.job.modes)
        crew = self._tunnel.crews_for(faces)[mode]
        return PriceRow(crew.per_day, crew.mobilisation, self._sums(mode))

    def _start(self, number: int) -> StartRow:
        tunnel, modes, forward = self._tunnel, self._tunnel.job.modes, bool(number % 2)
        boundary, mode = divmod(number // 2, modes)
        if (access := tunnel.accesses[boundary]) is None:
            return StartRow(limit=boundary)
        own = tunnel.drives.start(boundary, forward, mode)
        row = StartRow(
            max_faces=access.max_faces,
            limit=own.last if forward else own.first,
            limit_m=own.limit_m,
            days=self._sums((1 + access.is_adit) * modes + mode),
            rate_factor=own.rate_factor,
            free_day=own.free_day,
            earliest_day=own.earliest_day,
            goes_on=own.goes_on,
            clock=tunnel.drives.clock(boundary).number,
            cost=access.cost,
            counted=int(access.counted),
            uses=sum(
                1 << bit
                for bit, name in enumerate(tunnel.still_required)
                if name in tunnel.adits_used(boundary)
            ),
            in_chamber=access.chamber_days is not None and not tunnel.relaxed,
            chamber_days=access.chamber_days or 0.0,
            delay_days=access.delay_days,
            driven_m=access.driven_m,
        )
        row.gang_day = tunnel.drives.state.gang_days.get(boundary, row.gang_day)
        self._share(row, access, boundary)
        return row

    def _share(self, row: StartRow, access: Access, boundary: int) -> None:
        tunnel = self._tunnel
        if (site := tunnel.shared_site(boundary)) is not None:
            row.item = self._number(site)
        if access.pilot is not None:
            row.pilot, row.pilot_cost = self._number(("pilot", access.pilot)), access.pilot_cost
        if access.via is not None:
            via = tunnel.via_access(access.via)
            row.via, row.via_cost, row.via_counted = self._number(access.via), via.cost, via.counted
        row.shared = max(row.item, row.pilot) != NONE
        if access.faces_at_once and not tunnel.relaxed:
            adit: Site | None = tunnel.design.site_of(access, tunnel.chainages[boundary])
            row.pool = row.pilot if adit is None else self._number(adit)
            row.places = access.faces_at_once


def workspace() -> Workspace:
    """For the plain kernel. It grows with the plans."""
    return Workspace(defaultdict(TurnRow), {}, defaultdict(PoolRow), defaultdict(ItemRow), [0])


def tables_of(tunnel: Tunnel) -> Tables:
    """Made once for each tunnel, and kept with its other cached tables."""
    cached = vars(tunnel)
    tables: Tables = cached.get("_tables") or cached.setdefault("_tables", Tables(tunnel))
    return tables
