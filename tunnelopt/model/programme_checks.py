"""What makes tubes, calendars, follow-on works and chambers consistent with the other tables."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

from tunnelopt.common.notation import Notation
from tunnelopt.errors import suggest
from tunnelopt.messages import _
from tunnelopt.model.calendars import Calendar
from tunnelopt.model.inputs import Adit, Advance, CalendarPeriod, FollowOn, Ground, Hazard, Pilot
from tunnelopt.model.tubes import Line

PORTALS = ("entrance", "exit")
STARTS_IN_ORDER = ("behind_face", "after_face", "after_all")


def tube_problems(
    tubes: Sequence[str], ground: Sequence[Ground], rows: Iterable[Adit | Hazard | Pilot | Advance]
) -> Iterator[str]:
    if not tubes:
        return
    if len(set(tubes)) < len(tubes) or not all(tubes):
        yield _("tubes: each tube needs a name of its own.")
    for row in (*ground, *rows):
        if row.tube and row.tube not in tubes:
            yield _(
                "{place}: unknown tube '{tube}'. {remedy}",
                place=row.origin,
                tube=row.tube,
                remedy=suggest(row.tube, tubes),
            )
    for tube in tubes:
        if not any(row.tube in ("", tube) for row in ground):
            yield _(
                "Tube '{tube}' has no ground. Add its rows, or remove it from tubes.", tube=tube
            )


def calendar_problems(
    periods: Sequence[CalendarPeriod], adits: Sequence[Adit], pilots: Sequence[Pilot]
) -> Iterator[str]:
    known = {*PORTALS, *(adit.name for adit in adits), *(pilot.name for pilot in pilots)}
    for period in periods:
        if period.to_day < period.from_day:
            yield _(
                "{place}: the period ends before it begins. Correct its dates.", place=period.origin
            )
        if not 0 <= period.factor <= 1:
            yield _(
                "{place}: the factor is a share of the usual rate. Give 0 to 1.",
                place=period.origin,
            )
        for name in period.access:
            if name not in known:
                yield _(
                    "{place}: '{name}' is no portal, adit or pilot. {remedy}",
                    place=period.origin,
                    name=name,
                    remedy=suggest(name, known),
                )


def idle_clocks(periods: Sequence[CalendarPeriod], calendar: Calendar) -> Iterator[str]:
    for name in dict.fromkeys(["", *(name for period in periods for name in period.access)]):
        if not calendar.clock(name).ever_works:
            rows = [
                p
                for p in periods
                if p.yearly and not p.factor and (not p.access or name in p.access)
            ]
            yield _(
                "{place}: the yearly stops leave {whom} no working day in the year. Shorten one, "
                "or give it a factor above 0.",
                place=rows[-1].origin,
                whom=name or _("the works"),
            )
            if not name:
                return


def follow_on_problems(rows: Sequence[FollowOn]) -> Iterator[str]:
    for above, row in pairwise(rows):
        if STARTS_IN_ORDER.index(row.starts) < STARTS_IN_ORDER.index(above.starts):
            yield _(
                "{place}: '{name}' starts {starts}, but follows '{above}', which starts {other}. "
                "Put the rows in the order behind_face, after_face, after_all.",
                place=row.origin,
                name=row.name,
                starts=row.starts,
                above=above.name,
                other=above.starts,
            )
    for row in rows:
        if row.starts == "behind_face" and row.days:
            yield _(
                "{place}: '{name}' follows the face, and so has no days. Give m_per_day and "
                "lag_days, or let it start after_face.",
                place=row.origin,
                name=row.name,
            )


def via_problems(line: Line, adits: Sequence[Adit], pilots: Sequence[Pilot]) -> Iterator[str]:
    for adit in adits:
        if adit.via and not adit.is_chamber:
            yield _(
                "{place}: via is '{via}'. Write tunnel for a chamber, or leave it empty.",
                place=adit.origin,
                via=adit.via,
            )
        elif adit.is_chamber and adit.to_m is not None:
            yield _(
                "{place}: chamber '{name}' is a zone. Leave to_m empty.",
                place=adit.origin,
                name=adit.name,
            )
    for pilot in pilots:
        tube = line.named(pilot.tube)
        known = {adit.name for adit in adits if tube.meets(adit) and not adit.is_chamber}
        if pilot.via and pilot.via not in known:
            yield _(
                "{place}: via is '{via}', which is no adit from the surface to its tube. {remedy}",
                place=pilot.origin,
                via=pilot.via,
                remedy=suggest(pilot.via, known),
            )


def named_adit_problems(
    adits: Sequence[Adit], required: Sequence[str], delay_days: Mapping[str, float]
) -> Iterator[str]:
    known = {adit.name for adit in adits}
    for key, names in (("required", required), ("delay_days", delay_days)):
        for name in names:
            if name not in known:
                yield _(
                    "{key}: there is no adit '{name}'. {remedy}",
                    key=key,
                    name=name,
                    remedy=suggest(name, known),
                )
    # The kernel keeps a bit for each.
    if len(set(required)) > 62:
        yield _("required: the limit is 62 adits. Remove some.")


def layout_warnings(
    line: Line, adits: Sequence[Adit], pilots: Sequence[Pilot], notation: Notation
) -> Iterator[str]:
    for pilot in pilots:
        if not pilot.via and not line.is_end(line.pilot(pilot).from_m):
            yield _(
                "{place}: pilot '{name}' starts inside the mountain at {at}, so its cost and "
                "ready_days must include its own way in. If it starts from an adit, name that in "
                "the column via.",
                place=pilot.origin,
                name=pilot.name,
                at=notation.format(pilot.from_m),
            )
    for site in (adit for adit in adits if adit.to_m is None and adit.begun_day is None):
        for zone in adits:
            same_tube = not (site.tube and zone.tube) or site.tube == zone.tube
            if same_tube and zone.to_m is not None and zone.from_m <= site.from_m < zone.to_m:
                yield _(
                    "{place}: '{name}' at {at} takes the place of zone '{zone}' there, so the zone "
                    "has no site at that chainage. To offer both, move it by a metre.",
                    place=site.origin,
                    name=site.name,
                    at=notation.format(site.from_m),
                    zone=zone.name,
                )
