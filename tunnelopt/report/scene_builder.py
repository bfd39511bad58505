"""Putting a scene together: its panels, axes, ground, legend and title block."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import count, takewhile
from math import floor, log10

from tunnelopt import __version__
from tunnelopt.common.notation import plain
from tunnelopt.messages import _
from tunnelopt.report import styles
from tunnelopt.report.formatting import Formatter
from tunnelopt.report.scene import (
    LAYERS,
    Callout,
    Key,
    Kind,
    Month,
    Panel,
    Scene,
    Shape,
    Stratum,
    Style,
    Ticks,
)
from tunnelopt.report.styles import ALERT, GREY, INK

MOST_TICKS, MOST_GRADES = 600, 12
# A deadline further off than this many durations would squash the plan.
FURTHEST_DEADLINE = 2.5


class SceneBuilder:
    """Add shapes to the tubes' panels, and then call `scene`.

    Args:
        fmt: The project's formatter.
        modes: Those that the answer uses. The ones that readings name are added.
    """

    def __init__(self, fmt: Formatter, modes: Iterable[str]) -> None:
        tunnel = fmt.tunnel
        read = (tunnel.mode_read(r) for one in tunnel.works.headings for r in one.readings)
        self.fmt, self.colours = fmt, styles.mode_colours(tunnel.modes, [*modes, *read])
        self.last_day = 1.0
        self._shapes: dict[str, list[Shape]] = {tube: [] for tube in fmt.tubes}
        self._accesses: dict[str, dict[float, Callout]] = {tube: {} for tube in fmt.tubes}
        self._breakthroughs: dict[str, list[Callout]] = {tube: [] for tube in fmt.tubes}
        self._legend: dict[tuple[str, str], Key] = {}
        self._worked: list[tuple[str, str, tuple[float, float], tuple[float, float]]] = []
        for mode, colour in self.colours.items():
            self.key(mode, "line", "faces", Style(colour, 2))

    def key(self, name: str, kind: Kind, layer: str, style: Style) -> None:
        """The first key of a name stands, so one that is given early overrides the shapes' own."""
        name = self.fmt.text(name)
        self._legend.setdefault((layer, name), Key(name, kind, layer, style))

    def add(
        self,
        kind: Kind,
        layer: str,
        tube: str,
        at_m: Iterable[float],
        days: Iterable[float],
        style: Style,
        name: str = "",
        *,
        face: int | None = None,
        text: str = "",
        details: Iterable[str] = (),
    ) -> None:
        fmt = self.fmt
        points = tuple(map(float, at_m)), tuple(map(float, days))
        lines = tuple(fmt.texts(details))
        shape = Shape(
            kind, layer, points[0], points[1], style, fmt.text(name), face, fmt.text(text), lines
        )
        self._shapes[tube].append(shape)
        self.last_day = max(self.last_day, *points[1])
        if name:
            self.key(name, kind, layer, style)

    def band(
        self,
        tube: str,
        at_m: Sequence[float],
        early: Sequence[float],
        late: Sequence[float],
        name: str,
        mode: str,
        face: int,
    ) -> None:
        self.key(name, "area", "uncertainty", styles.BAND)
        outline = [*at_m, *at_m[::-1]], [*early, *late[::-1]]
        style = Style(self.colours[mode], opacity=0.2)
        self.add("area", "uncertainty", tube, *outline, style, name, face=face)

    def box(
        self,
        layer: str,
        tube: str,
        ends: tuple[float, float],
        days: tuple[float, float],
        style: Style,
        name: str = "",
        *,
        face: int | None = None,
        details: Iterable[str] = (),
    ) -> None:
        corners = [*ends, *ends[::-1]], [days[0], days[0], days[1], days[1]]
        self.add("area", layer, tube, *corners, style, name, face=face, details=details)

    def shade(self, layer: str, days: tuple[float, float], style: Style, name: str = "") -> None:
        """Across every panel."""
        for tube in self._shapes:
            self.box(layer, tube, self.fmt.ends(tube), days, style, name)

    def level(self, layer: str, day: float, style: Style, name: str) -> None:
        """Across every panel."""
        for tube in self._shapes:
            self.add("line", layer, tube, self.fmt.ends(tube), [day, day], style, name)

    def access(self, tube: str, at_m: float, name: str) -> None:
        self._accesses[tube][at_m] = Callout(at_m, (name, self.fmt.rough_place(at_m)))

    def breakthrough(self, tube: str, at_m: float, day: float, name: str) -> None:
        fmt = self.fmt
        when = [fmt.text(_("day {day}", day=f"{day:,.0f}")), str(fmt.date(day) or "")]
        lines = (fmt.rough_place(at_m), *filter(None, when))
        self._breakthroughs[tube].append(Callout(at_m, lines))
        style = Style(INK, marker="diamond")
        self.add("mark", "breakthroughs", tube, [at_m], [day], style, name, details=(name, *lines))

    def worked_from(
        self, access: str, tube: str, ends: tuple[float, float], days: tuple[float, float]
    ) -> None:
        """Ground and days that run on an access's clock, on which its own stops are shaded."""
        self._worked.append((access, tube, ends, days))

    def finishing(self, day: float) -> None:
        if finishing_days := self.fmt.tunnel.finishing_days:
            self.shade("finishing", (day, day + finishing_days), Style("#DDE3E8"), _("Finishing"))

    def scene(self, deadline: float | None, facts: Iterable[tuple[str, str]] = ()) -> Scene:
        """The finished scene. `facts` are the answer's own lines of the title block."""
        fmt = self.fmt
        if deadline:
            style = Style(ALERT, 1.2, "dash")
            name = _("Deadline, day {day}", day=plain(deadline, 1))
            self.key(name, "line", "deadline", style)
            if deadline < FURTHEST_DEADLINE * self.last_day:
                self.level("deadline", deadline, style, name)
        last_day = 1.04 * self.last_day
        self._stops(last_day)
        panels = tuple(self._panel(tube, last_day) for tube in self._shapes)
        from_m, to_m = min(p.from_m for p in panels), max(p.to_m for p in panels)
        months = takewhile(lambda month: month.first_day < last_day, months_of(fmt))
        in_metres = (
            fmt.tunnel.notation.style in ("m", "broken m") and not fmt.tunnel.notation.in_feet
        )
        return Scene(
            title=fmt.title,
            panels=panels,
            from_m=from_m,
            to_m=to_m,
            last_day=last_day,
            day_label=fmt.text(_("Day")),
            chainage_label=fmt.text(_("Chainage (m)") if in_metres else _("Chainage")),
            ticks=tuple(self._ticks(from_m, to_m)),
            months=tuple(months) if fmt.date(last_day) else (),
            legend=tuple(self._legend.values()),
            title_block=self._title_block(deadline, facts),
        )

    def _stops(self, last_day: float) -> None:
        periods = list(self.fmt.tunnel.clocks.periods_within(0, last_day))
        kinds = list(dict.fromkeys((period.name, period.factor) for period, *_days in periods))
        for period, begins, ends in periods:
            share, kind = f"{period.factor:.0%}", kinds.index((period.name, period.factor))
            name = _("work at {share}", share=share) if period.factor else _("no work")
            if len(kinds) > len(styles.STOP_COLOURS):
                name, kind = _("Slow work") if period.factor else _("No work"), bool(period.factor)
            else:
                name = _("{name}: {effect}", name=period.name or _("Calendar"), effect=name)
            style = Style(styles.STOP_COLOURS[kind], opacity=0.2 if period.factor else 0.4)
            if not period.access:
                self.shade("stops", (begins, ends), style, name)
            for access, tube, ground, (first, last) in self._worked:
                if access in period.access and begins < last and first < ends:
                    self.box("stops", tube, ground, (begins, ends), style, name)

    def _panel(self, tube: str, last_day: float) -> Panel:
        fmt, tunnel = self.fmt, self.fmt.tunnel
        ends = fmt.ends(tube)
        for end, at_m in zip(("entrance", "exit"), ends, strict=True):
            self.access(tube, at_m, fmt.portal(end))
        for at_m in tunnel.notation.break_places():
            line = [at_m, at_m], [0, last_day]
            self.add("line", "breaks", tube, *line, Style(GREY, 0.8, "dashdot"), _("Chain break"))
        hazards = tuple(
            Callout(hazard.at_m, (hazard.name, fmt.rough_place(hazard.at_m)))
            for hazard in tunnel.hazards
            if hazard.tube in ("", tube)
            and not tunnel.works.is_driven(tunnel.on_line(tube, hazard.at_m))
        )
        if hazards:
            self.key(_("Hazard"), "mark", "ground", Style(ALERT, marker="triangle"))
        return Panel(
            tube,
            *ends,
            shapes=tuple(sorted(self._shapes[tube], key=lambda shape: LAYERS.index(shape.layer))),
            ground=self._ground(tube),
            hazards=hazards,
            accesses=tuple(callout for _at, callout in sorted(self._accesses[tube].items())),
            breakthroughs=tuple(sorted(self._breakthroughs[tube], key=lambda one: one.at_m)),
        )

    def _ground(self, tube: str) -> tuple[Stratum, ...]:
        fmt, ground = self.fmt, self.fmt.tunnel.ground
        grades = sorted({row.grade for row in ground})
        looks = {}
        for index, grade in enumerate(grades):
            share = index / max(1, len(grades) - 1)
            name = fmt.text(_("Grade {grade}", grade=grade))
            looks[grade] = name, styles.mixed(styles.BEST_GROUND, styles.WORST_GROUND, share)
            if index < MOST_GRADES:
                self.key(name, "area", "ground", Style(looks[grade][1]))
        return tuple(
            Stratum(
                row.from_m,
                row.to_m,
                looks[row.grade][1],
                (looks[row.grade][0], f"{fmt.place(row.from_m)} – {fmt.place(row.to_m)}"),
            )
            for row in ground
            if row.tube in ("", tube)
        )

    def _ticks(self, from_m: float, to_m: float) -> Iterator[Ticks]:
        notation, length = self.fmt.tunnel.notation, to_m - from_m
        for power in (10.0 ** (floor(log10(length)) - down) for down in range(4)):
            for step in (5 * power, 2 * power, power):
                if length < MOST_TICKS * step:
                    at_m = tuple(notation.ticks(from_m, to_m, step))
                    yield Ticks(step, at_m, tuple(map(notation.format, at_m)))

    def _title_block(
        self, deadline: float | None, facts: Iterable[tuple[str, str]]
    ) -> tuple[tuple[str, str], ...]:
        fmt, works = self.fmt, self.fmt.tunnel.works
        lines = [
            (_("Project"), fmt.config.name),
            (_("Drawing"), _("Time-chainage diagram")),
            (_("Start date"), str(fmt.config.start_date or "")),
            (_("Status date"), fmt.on_day(works.status_day) if works.begun else ""),
            *facts,
            (_("Deadline"), fmt.on_day(deadline) if deadline else ""),
            (_("Made with"), f"tunnelopt {__version__}"),
        ]
        return tuple((fmt.text(name), fmt.text(value)) for name, value in lines if value)


def months_of(fmt: Formatter) -> Iterator[Month]:
    """The calendar months from the project's start date on, or none if it has no such date."""
    from babel.dates import get_month_names

    if (start := fmt.config.start_date) is None:
        return
    names = get_month_names("abbreviated", locale=fmt.language)
    for number in count(12 * start.year + start.month - 1):
        first, end = (date(n // 12, n % 12 + 1, 1) for n in (number, number + 1))
        days = (first - start).days, (end - start).days
        yield Month(first.year, first.month, *days, names[first.month])
