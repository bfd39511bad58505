"""Telling a planner why no plan will do, and which limit makes it so."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from math import inf

from tunnelopt import Plan, Tunnel
from tunnelopt.kit import joined
from tunnelopt.kit import message as _

from .quickest import Cover, duration_of
from .waiting import relaxed

# As many as a project may allow.
MOST_ADITS = 50
# Durations are printed to a hundredth of a day.
WORTH_SAYING_DAYS = 0.005


def why_late(tunnel: Tunnel, quickest: Plan) -> str:
    free = relaxed(tunnel)
    shortest = duration_of(free, quickest)
    if tunnel.coupling:
        first = _(
            "On the unit grid, the shortest possible duration is at least {days:.2f} days.",
            days=shortest,
        )
    else:
        first = _(
            "On the unit grid, the shortest possible duration is {days:.2f} days.", days=shortest
        )
    return joined(
        " ", filter(None, (first, _what_sets_it(free, quickest), _what_limits_it(tunnel, shortest)))
    )


def _what_sets_it(tunnel: Tunnel, quickest: Plan) -> str:
    drives = tunnel.drives
    done, face = max(zip(drives.earliest_done(quickest), quickest, strict=True))
    if done < tunnel.job.least_done_day:
        return _("It is set by the follow-on works on the ground that is driven.")
    (start, stop, mode), finish = face, drives.earliest_finish(face)
    access, own = tunnel.access_at(start), drives.start(start, stop > start, mode)
    steps = [
        _("'{name}' is ready on day {day:g}", name=access.name, day=round(access.ready_days, 1))
    ]
    if own.earliest_day > access.ready_days:
        steps.append(_("the face starts on day {day:g}", day=round(own.earliest_day, 1)))
    steps.append(_("then {days:.1f} days of driving", days=finish - own.earliest_day))
    if tunnel.follow_on:
        days = duration_of(tunnel, quickest) - tunnel.finishing_days - finish
        steps.append(_("{days:.1f} of follow-on works", days=days))
    if tunnel.finishing_days:
        steps.append(_("{days:g} of finishing", days=tunnel.finishing_days))
    return _(
        "It is set by the face from {start} to {stop}: {steps}.",
        start=tunnel.place(start),
        stop=tunnel.place(stop),
        steps=joined(_(", "), steps),
    )


def _what_limits_it(tunnel: Tunnel, shortest: float) -> str | None:
    for more in range(1, min(3, len(tunnel.sites) - tunnel.adits_left) + 1):
        days = _shortest(replace(tunnel, max_adits=tunnel.max_adits + more))
        if days < shortest - WORTH_SAYING_DAYS:
            values = {
                "most": tunnel.max_adits,
                "more": tunnel.max_adits + more,
                "days": _about(tunnel, days),
            }
            return _("max_adits = {most} limits it: with {more} it would be {days} days.", **values)
    for limit, days in _without_each_limit(tunnel):
        if days < shortest - WORTH_SAYING_DAYS:
            return _(
                "Without {limit} it would be {days} days.", limit=limit, days=_about(tunnel, days)
            )
    return None


def _about(tunnel: Tunnel, days: float) -> str:
    return _("at least {days:.2f}", days=days) if tunnel.coupling else f"{days:.2f}"


def why_late_with_waits(tunnel: Tunnel, shortest: float, without_waits: float) -> str:
    reason = _(
        "On the unit grid, the shortest possible duration is {days:.2f} days.", days=shortest
    )
    if not tunnel.waits:
        return reason
    return (
        reason
        + " "
        + _(
            "That is because {cause}: if no face waited for another, it would be {days:.2f} days.",
            cause=tunnel.waits,
            days=without_waits,
        )
    )


def why_unbuildable(tunnel: Tunnel, cover: Cover | None) -> str:
    """`cover` has just failed on it. None if only the limits on adits rule its plans out."""
    freed = [limit for limit, _days in _without_each_limit(tunnel)]
    cure = (
        " " + _("It could be built without {limits}.", limits=joined(_(" or "), freed))
        if freed
        else ""
    )
    return _("No plan can be built: {cause}", cause=_what_is_impossible(tunnel, cover)) + cure


def _what_is_impossible(tunnel: Tunnel, cover: Cover | None) -> str:
    table = tunnel.drives.table
    reachable = [unit in tunnel.driven_units for unit in range(tunnel.units)]
    for first, last in set(zip(table.first.tolist(), table.last.tolist(), strict=True)):
        reachable[first:last] = [True] * (last - first)
    stretches = [
        _("{low} to {high}", low=tunnel.place(units[0]), high=tunnel.place(units[-1] + 1))
        for reached, run in groupby(range(tunnel.units), key=reachable.__getitem__)
        if not reached and (units := list(run))
    ]
    if stretches:
        within = f" (max_drive_m = {tunnel.max_drive_m:.10g})" if tunnel.max_drive_m else ""
        return _(
            "{stretches} cannot be reached from any usable portal or adit site{within}. Add a "
            "site there.",
            stretches=joined(_(" and "), stretches),
            within=within,
        )
    usable = set().union(*map(tunnel.adits_used, set(table.site.tolist())))
    if unusable := [name for name in tunnel.still_required if name not in usable]:
        return _(
            "'{name}' is required, but no face can start from it: its ground is driven or barred, "
            "or no mode's accesses allow it. Take it out of required, or let a mode use it.",
            name=unusable[0],
        )
    most = tunnel.max_adits - tunnel.adits_left + min(len(tunnel.sites), MOST_ADITS)
    more_would_do = most > tunnel.max_adits and _shortest(replace(tunnel, max_adits=most)) < inf
    remedy = _("Add an adit site there, or raise max_faces or max_drive_m.")
    if more_would_do:
        remedy = _("Raise max_adits from {most}.", most=tunnel.max_adits)
    is_by_required = tunnel.still_required and _shortest(replace(tunnel, required=())) < inf
    if cover is None or cover.covered == tunnel.units or is_by_required:
        if not more_would_do:
            remedy = _("Take an adit out of required.")
        return _(
            "no set of adits that max_adits and required allow covers the tunnel. {remedy}",
            remedy=remedy,
        )
    return _(
        "faces can cover the tunnel as far as {low}, and then the stretch from there to {high} "
        "cannot be reached. {remedy}",
        low=tunnel.place(cover.covered),
        high=tunnel.place(tunnel.units),
        remedy=remedy,
    )


def _shortest(tunnel: Tunnel) -> float:
    """If no face waits for another."""
    free = relaxed(tunnel)
    plan = Cover(free).quickest()
    return duration_of(free, plan) if plan else inf


def _without_each_limit(tunnel: Tunnel) -> Iterator[tuple[str, float]]:
    """Each limit that the project sets, and the shortest duration of any plan without it."""

    def lifted(table: str, **cleared: object) -> Tunnel:
        rows = tuple(replace(row, **cleared) for row in getattr(tunnel, table))
        return replace(tunnel, **{table: rows})  # type: ignore[arg-type]

    slowest = min(filter(None, (r.portal_m_per_day for r in tunnel.rates)), default=1.0)
    unbarred = (
        replace(
            r,
            portal_m_per_day=r.portal_m_per_day or slowest,
            adit_m_per_day=r.adit_m_per_day or slowest,
        )
        for r in tunnel.rates
    )
    entrance, exit_ = (
        replace(portal, max_drive_m=None) for portal in (tunnel.entrance, tunnel.exit)
    )
    for limit, freer in {
        _("the project's max_drive_m"): replace(tunnel, max_drive_m=None),
        _("the portals' max_drive_m"): replace(tunnel, entrance=entrance, exit=exit_),
        _("the adits' max_drive_m"): lifted("adits", max_drive_m=None),
        _("the pilots' max_drive_m"): lifted("pilots", max_drive_m=None),
        _("the modes' max_drive_m"): lifted("crews", max_drive_m=None),
        _("the adits' direction"): lifted("adits", direction="both"),
        _("the modes' accesses"): lifted("crews", accesses=None),
        _("the modes' delivery_days"): lifted("crews", delivery_days=None),
        _("the barred grades"): replace(tunnel, rates=tuple(unbarred)),
        _("the required adits"): replace(tunnel, required=()),
        _("the calendar"): replace(tunnel, calendar=()),
    }.items():
        if freer != tunnel and (days := _shortest(freer)) < inf:
            yield limit, days
