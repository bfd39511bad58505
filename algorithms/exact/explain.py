"""Telling a planner why no plan will do, and which limit makes it so."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from tunnelopt import Plan, Tunnel

from .quickest import Cover

# As many as a project may allow.
MOST_ADITS = 50


def why_late(tunnel: Tunnel, cover: Cover, quickest: Plan) -> str:
    drives, shortest = tunnel.drives, _duration(tunnel, quickest)
    face = start, stop, mode = max(quickest, key=drives.earliest_finish)
    access, own = tunnel.access_at(start), drives.starts(start)[mode]
    reason = (
        f"The shortest possible duration is {'at least ' if tunnel.waits else ''}{shortest:.2f} "
        f"days. It is set by the face from {tunnel.place(start)} to {tunnel.place(stop)}: "
        f"'{access.name}' is ready on day {round(access.ready_days, 1):g}, "
    )
    if own.earliest_day > access.ready_days:
        reason += f"the crew is delivered and set up by day {round(own.earliest_day, 1):g}, "
    reason += f"then {drives.work_days(face):.1f} days of driving"
    reason += f" and {tunnel.finishing_days:g} of finishing." if tunnel.finishing_days else "."
    for more in (1, 2, 3):
        if tunnel.adits_left + more > len(tunnel.sites):
            break
        days = _duration(tunnel, cover.quickest(tunnel.adits_left + more) or quickest)
        if days < shortest - 0.005:
            return (
                f"{reason} max_adits = {tunnel.max_adits} limits it: with "
                f"{tunnel.max_adits + more} it would be {days:.2f} days."
            )
    for limit, freer, plan in _without_each_limit(tunnel):
        if (days := _duration(freer, plan)) < shortest - 0.005:
            return f"{reason} Without {limit} it would be {days:.2f} days."
    return f"{reason} It takes another adit site, an earlier access or a faster mode to beat it."


def why_late_with_waits(tunnel: Tunnel, shortest: float, without_waits: float) -> str:
    return (
        f"The shortest possible duration is {shortest:.2f} days, because {tunnel.waits}. With no "
        f"limit in crews or faces_at_once it would be {without_waits:.2f} days."
    )


def why_unbuildable(tunnel: Tunnel, cover: Cover) -> str:
    covered, table = cover.covered, tunnel.drives.table
    reachable = [unit in tunnel.driven_units for unit in range(tunnel.units)]
    for first, last in set(zip(table.first.tolist(), table.last.tolist(), strict=True)):
        reachable[first:last] = [True] * (last - first)
    stretches = [
        f"{tunnel.place(units[0])} to {tunnel.place(units[-1] + 1)}"
        for reached, run in groupby(range(tunnel.units), key=reachable.__getitem__)
        if not reached and (units := list(run))
    ]
    limits = " or ".join(limit for limit, _, _ in _without_each_limit(tunnel))
    cure = f" It could be built without {limits}." if limits else ""
    if stretches:
        within = f" within max_drive_m = {tunnel.max_drive_m:.10g}" if tunnel.max_drive_m else ""
        return (
            f"No plan can be built: {' and '.join(stretches)} cannot be reached from any usable "
            f"portal or adit site{within}. Add a site there.{cure}"
        )
    remedy = "Add an adit site there, or raise max_faces or max_drive_m."
    most = min(len(tunnel.sites), MOST_ADITS)
    if most > tunnel.adits_left and cover.quickest(most):
        remedy = f"Raise max_adits from {tunnel.max_adits}."
    return (
        f"No plan can be built: faces can cover the tunnel as far as {tunnel.place(covered)}, "
        f"and then the stretch from there to {tunnel.place(tunnel.units)} cannot be reached. "
        f"{remedy}{cure}"
    )


def _duration(tunnel: Tunnel, plan: Plan) -> float:
    return max(map(tunnel.drives.earliest_finish, plan)) + tunnel.finishing_days


def _without_each_limit(tunnel: Tunnel) -> Iterator[tuple[str, Tunnel, Plan]]:
    """Each limit that the project sets, and the quickest plan without it, if there is one."""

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
        "the project's max_drive_m": replace(tunnel, max_drive_m=None),
        "the portals' max_drive_m": replace(tunnel, entrance=entrance, exit=exit_),
        "the adits' max_drive_m": lifted("adits", max_drive_m=None),
        "the pilots' max_drive_m": lifted("pilots", max_drive_m=None),
        "the modes' max_drive_m": lifted("crews", max_drive_m=None),
        "the adits' direction": lifted("adits", direction="both"),
        "the modes' accesses": lifted("crews", accesses=None),
        "the modes' delivery_days": lifted("crews", delivery_days=None),
        "the barred grades": replace(tunnel, rates=tuple(unbarred)),
    }.items():
        if freer != tunnel and (plan := Cover(freer).quickest(freer.adit_limit)):
            yield limit, freer, plan
