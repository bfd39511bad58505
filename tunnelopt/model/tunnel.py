"""A tunnel cut into units, with its accesses and the running sums that make pricing O(faces)."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field, fields
from functools import cached_property
from itertools import accumulate, pairwise
from math import inf

from tunnelopt.common.notation import Notation
from tunnelopt.errors import raise_any
from tunnelopt.model.checks import SAME_PLACE_M, tunnel_problems, units_in
from tunnelopt.model.inputs import (
    Adit,
    Advance,
    Crew,
    Ground,
    Hazard,
    Pilot,
    PilotRate,
    Portal,
    Rate,
    Spread,
)


@dataclass(frozen=True)
class Access:
    """A portal or an adit site: a boundary where faces may start."""

    name: str
    kind: str
    is_adit: bool
    ready_days: float
    cost: float
    max_faces: int
    rate_factor: float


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

    def __post_init__(self) -> None:
        raise_any(tunnel_problems(self))

    def __getstate__(self) -> dict[str, object]:
        """Without the cached tables, which are larger than what they are made from."""
        return {item.name: getattr(self, item.name) for item in fields(self)}

    @cached_property
    def modes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(crew.mode for crew in self.crews))

    @cached_property
    def chainages(self) -> list[float]:
        """The chainage of each boundary, 0 to `units`."""
        cuts = {self.ground[-1].to_m}
        for row in self.ground:
            pieces = range(units_in(row, self.unit_length_m))
            cuts.update(round(row.from_m + piece * self.unit_length_m, 6) for piece in pieces)
        cuts.update(adit.from_m for adit in self.adits)
        ordered = sorted(cuts)
        return ordered[:1] + [b for a, b in pairwise(ordered) if b - a > SAME_PLACE_M]

    @cached_property
    def units(self) -> int:
        return len(self.chainages) - 1

    @cached_property
    def unit_rows(self) -> list[int]:
        """The index in `ground` of each unit's row."""
        return [self.row_at((a + b) / 2) for a, b in pairwise(self.chainages)]

    @cached_property
    def accesses(self) -> list[Access | None]:
        """The access at each boundary, if there is one."""
        found: list[Access | None] = [None] * (self.units + 1)
        # Zones go first, so that a single site overrides the zone around it.
        for adit in sorted(self.adits, key=lambda adit: adit.to_m is None):
            first = self._boundary_from(adit.from_m)
            end = first + 1 if adit.to_m is None else self._boundary_from(adit.to_m)
            found[first:end] = [
                Access(
                    adit.name,
                    adit.kind,
                    True,
                    adit.ready_days,
                    adit.cost,
                    adit.max_faces,
                    adit.rate_factor,
                )
            ] * (end - first)
        for boundary, name, portal in ((0, "entrance", self.entrance), (-1, "exit", self.exit)):
            access = Access(name, "portal", False, portal.ready_days, portal.cost, 1, 1.0)
            found[boundary] = access if portal.usable else None
        return found

    @cached_property
    def sites(self) -> list[int]:
        """The boundaries where an adit may stand."""
        return [at for at, access in enumerate(self.accesses) if access and access.is_adit]

    @cached_property
    def adit_limit(self) -> int:
        return min(self.max_adits, len(self.sites))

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

    @cached_property
    def running_days(self) -> tuple[list[list[float]], list[list[float]]]:
        """Days to drive from boundary 0, indexed [from an adit?][mode][boundary]."""
        return (
            [self._running([1 / r.portal_m_per_day for r in rates]) for rates in self.row_rates],
            [self._running([1 / r.adit_m_per_day for r in rates]) for rates in self.row_rates],
        )

    @cached_property
    def running_material(self) -> list[list[float]]:
        """Material cost from boundary 0, indexed [mode][boundary]."""
        return [self._running([r.material_per_m for r in rates]) for rates in self.row_rates]

    def crews_for(self, faces: int) -> list[Crew]:
        """By mode, the prices in a plan of that many faces."""
        ordered = sorted(self.crews, key=lambda crew: crew.min_faces)
        applying = {crew.mode: crew for crew in ordered if crew.min_faces <= max(faces, 1)}
        return [applying[mode] for mode in self.modes]

    def row_at(self, chainage_m: float) -> int:
        return bisect_right(self.ground, chainage_m, key=lambda row: row.from_m) - 1

    def place(self, boundary: int) -> str:
        """A boundary's chainage in the project's notation."""
        return self.notation.format(self.chainages[boundary])

    def _boundary_from(self, chainage_m: float) -> int:
        return bisect_left(self.chainages, chainage_m - SAME_PLACE_M)

    def _running(self, per_metre_by_row: list[float]) -> list[float]:
        pieces = zip(pairwise(self.chainages), self.unit_rows, strict=True)
        amounts = ((b - a) * per_metre_by_row[row] for (a, b), row in pieces)
        return list(accumulate(amounts, initial=0.0))
