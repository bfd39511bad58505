"""A tunnel as its tables and keys define it, checked, and what follows from those alone."""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from datetime import date
from functools import cached_property

from tunnelopt.common.notation import Notation
from tunnelopt.errors import raise_any
from tunnelopt.messages import _
from tunnelopt.model import checks, programme_checks
from tunnelopt.model.calendars import Calendar, Clock, calendar_of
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
from tunnelopt.model.pilots import passages_of
from tunnelopt.model.tubes import Line
from tunnelopt.model.under_way import UnderWay

NOTHING_UNDER_WAY = UnderWay()


@dataclass(frozen=True)
class Definition:
    """Rows hold each tube's own chainage. `cuts`, `holds` and `paces` are on the `line`."""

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

    def __getstate__(self) -> dict[str, object]:
        """Without the cached tables, which are larger than what they are made from."""
        return {item.name: getattr(self, item.name) for item in fields(self)}

    @cached_property
    def modes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(crew.mode for crew in self.crews))

    @cached_property
    def line(self) -> Line:
        return Line(self.ground, self.tubes)

    @cached_property
    def clocks(self) -> Calendar:
        return calendar_of(self.calendar, self.start_date if self.calendar else None)

    @cached_property
    def row_rates(self) -> list[list[Rate]]:
        """By mode, the rate that applies to each ground row."""
        table = {(rate.mode, rate.grade): rate for rate in self.rates}
        return [[table[mode, row.grade] for row in self.ground] for mode in self.modes]

    @property
    def has_learned(self) -> bool:
        return bool(self.paces or self.pilot_paces) or self.other_pace != 1

    def clock(self, name: str = "") -> Clock:
        """Of a portal, an adit or a pilot. With no name, that of the calendar's rows for all."""
        return self.clocks.clock(name)

    def mode_read(self, reading: Advance) -> str:
        return reading.mode or self.modes[0]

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

    def _tubes_met(self, adit: Adit) -> int:
        return 1 if adit.is_chamber else sum(tube.meets(adit) for tube in self.line.tubes)

    def _table_problems(self) -> Iterator[str]:
        if not (self.ground and self.crews):
            yield _("A tunnel needs at least one ground row and one mode.")
            return
        rows: tuple[Adit | Hazard | Pilot | Advance, ...]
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
        yield from programme_checks.via_problems(line, self.adits, self.pilots)
        yield from programme_checks.named_adit_problems(
            self.adits, self.required, dict(self.delay_days)
        )
