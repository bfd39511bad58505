"""A plan by month and by site: its faces, crews, metres and spend."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, count, pairwise

from tunnelopt.messages import _
from tunnelopt.model.profiles import by_site_and_period
from tunnelopt.model.schedule import ScheduledFace
from tunnelopt.report.builds import face_build
from tunnelopt.report.formatting import Formatter, Table, figure
from tunnelopt.report.scene_builder import months_of
from tunnelopt.report.study import Study
from tunnelopt.report.tables import timing
from tunnelopt.report.waits import NO_DAYS, arrival_day, done_day, end_day

SITES_ACROSS = 7


@dataclass(frozen=True)
class Usage:
    """Each list has a figure for each month. Faces and crews are the most at one time."""

    faces: list[int]
    crews: list[int]
    metres: list[float]
    spend: list[float]


@dataclass(frozen=True)
class Monthly:
    names: list[str | int]
    edges: list[float]
    """The status day, and the day that each month ends."""
    total: Usage
    sites: dict[str, Usage]
    """By the access's name, along the tunnel. Last is "", for what belongs to no site."""


def monthly(fmt: Formatter, study: Study) -> Monthly:
    """The plan of `study` from the status day on, at nominal rates."""
    result, tunnel = study.result, study.tunnel
    duration = end_day(result) + tunnel.finishing_days
    names: list[str | int] = []
    edges = [tunnel.works.status_day]
    for name, end in _month_ends(fmt):
        if end > edges[0]:
            names.append(name)
            edges.append(end)
            if end >= duration:
                break
    periods = by_site_and_period(tunnel, study.plan, edges[1:], sum(result.extra_costs.values()))
    places = {adit.name: adit.at_m for adit in result.adits}
    places |= {face.access: face.from_m for face in result.faces}

    def usage(faces: Sequence[ScheduledFace], sites: Sequence[str]) -> Usage:
        by_month = list(zip(*(periods[site] for site in sites), strict=True))
        return Usage(
            _peaks([(face.start_day, face.finish_day) for face in faces], edges),
            _peaks([(arrival_day(face), face.finish_day) for face in faces], edges),
            [sum(metres for metres, _spend in month) for month in by_month],
            [sum(spend for _metres, spend in month) for month in by_month],
        )

    sites = {
        site: usage([face for face in result.faces if face.access == site], [site])
        for site in sorted(periods, key=lambda site: (not site, places.get(site, 0)))
    }
    return Monthly(names, edges, usage(result.faces, list(periods)), sites)


def _month_ends(fmt: Formatter) -> Iterator[tuple[str | int, float]]:
    """Calendar months if there is a start date, and otherwise numbered ones."""
    if fmt.config.start_date:
        return ((f"{one.year}-{one.month:02}", one.end_day) for one in months_of(fmt))
    return ((number, number * fmt.config.days_per_month) for number in count(1))


def _peaks(spans: Sequence[tuple[float, float]], edges: Sequence[float]) -> list[int]:
    """The most spans that are open at one time, in each period."""

    def open_on(day: float) -> int:
        return sum(start <= day + NO_DAYS < finish for start, finish in spans)

    starts = [(start, open_on(start)) for start, _finish in spans]
    return [
        max([open_on(first), *(many for day, many in starts if first <= day < end - NO_DAYS)])
        for first, end in pairwise(edges)
    ]


def months_table(fmt: Formatter, plan: Monthly) -> Table:
    total = plan.total
    columns: dict[str, Sequence[object]] = {
        _("Month"): plan.names,
        _("Metres"): [*map(figure, total.metres)],
        fmt.priced(_("Spend")): [*map(figure, total.spend)],
        _("Metres so far"): [*map(figure, accumulate(total.metres))],
        fmt.priced(_("Spend so far")): [*map(figure, accumulate(total.spend))],
        _("Faces"): total.faces,
        _("Crews"): total.crews,
    }
    return fmt.grid(_("Months"), list(columns), zip(*columns.values(), strict=True))


def sites_table(fmt: Formatter, study: Study, plan: Monthly) -> Table:
    records = []
    for site, usage in plan.sites.items():
        faces = [face for face in study.result.faces if face.access == site]
        builds = filter(None, (face_build(fmt, study.result.adits, face) for face in faces))
        begun = min([*map(arrival_day, faces), *(one.start_day for one in builds)], default=0)
        first, last = max(begun, plan.edges[0]), max(map(done_day, faces), default=0)
        records.append(
            {
                _("Site"): fmt.site(site),
                _("Faces"): len(faces) or None,
                _("Most crews at once"): max(usage.crews) or None,
                _("Metres"): figure(sum(usage.metres)) if faces else None,
                **{
                    name: cell if faces else None for name, cell in timing(fmt, first, last).items()
                },
                fmt.priced(_("Spend")): figure(sum(usage.spend)),
            }
        )
    return fmt.table(_("Sites"), records)


def site_months_table(fmt: Formatter, plan: Monthly) -> Table:
    """A row for each site in each month that it is at work, for a pivot table."""
    header = [_("Month"), _("Site"), _("Faces"), _("Crews"), _("Metres"), fmt.priced(_("Spend"))]
    rows = (
        [name, fmt.site(site), *figures]
        for index, name in enumerate(plan.names)
        for site, usage in plan.sites.items()
        if any(figures := [column[index] for column in vars(usage).values()])
    )
    return fmt.grid(_("Sites by month"), header, rows)


def site_columns_tables(fmt: Formatter, plan: Monthly) -> Iterator[Table]:
    """The same for paper: a column for each site that has faces, a few sites to a table."""
    manned = [(site, usage) for site, usage in plan.sites.items() if any(usage.crews)]
    for first in range(0, len(manned), SITES_ACROSS):
        sites = manned[first : first + SITES_ACROSS]
        rows = [
            [name, *(_cell(usage, index) for _site, usage in sites)]
            for index, name in enumerate(plan.names)
        ]
        header = [_("Month"), *(fmt.site(site) for site, _usage in sites)]
        title = _("Faces / crews / metres, by site")
        yield fmt.grid(title, header, (row for row in rows if any(row[1:])))


def _cell(usage: Usage, month: int) -> str:
    faces, crews, metres = usage.faces[month], usage.crews[month], usage.metres[month]
    return f"{faces} / {crews} / {metres:,.0f}" if crews else ""
