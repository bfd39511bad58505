"""Telling a planner why no plan will do."""

from itertools import groupby

from tunnelopt.common.limits import MAX_ADITS
from tunnelopt.common.notation import plain
from tunnelopt.model.plan import Plan
from tunnelopt.model.schedule import schedule
from tunnelopt.model.tunnel import Tunnel

from .paths import Paths


def why_late(tunnel: Tunnel, paths: Paths, quickest: Plan) -> str:
    priced = schedule(tunnel, quickest)
    face = min(priced.faces, key=lambda face: face.float_days)
    place = tunnel.notation.format
    reason = (
        f"The shortest possible duration is {priced.duration_days:.2f} days. It is set by the "
        f"face from {place(face.from_m)} to {place(face.to_m)}: '{face.access}' is ready on day "
        f"{plain(face.start_day, 1)}, then {face.finish_day - face.start_day:.1f} days of driving"
    )
    reason += f" and {plain(tunnel.finishing_days)} of finishing." if tunnel.finishing_days else "."
    for more in (1, 2, 3):
        if tunnel.max_adits + more > len(tunnel.sites):
            break
        days = schedule(tunnel, paths.quickest(tunnel.max_adits + more) or quickest).duration_days
        if days < priced.duration_days - 0.005:
            return (
                f"{reason} max_adits = {tunnel.max_adits} limits it: with "
                f"{tunnel.max_adits + more} it would be {days:.2f} days."
            )
    return f"{reason} It takes another adit site, an earlier access or a faster mode to beat it."


def why_unbuildable(tunnel: Tunnel, paths: Paths) -> str:
    covered = paths.covered
    reachable = [False] * tunnel.units
    for access, (first, last) in zip(tunnel.accesses, tunnel.drive_range, strict=True):
        if access:
            reachable[first:last] = [True] * (last - first)
    stretches = [
        f"{tunnel.place(units[0])} to {tunnel.place(units[-1] + 1)}"
        for reached, run in groupby(range(tunnel.units), key=reachable.__getitem__)
        if not reached and (units := list(run))
    ]
    if stretches:
        within = f" within max_drive_m = {plain(tunnel.max_drive_m)}" if tunnel.max_drive_m else ""
        return (
            f"No plan can be built: {' and '.join(stretches)} cannot be reached from any usable "
            f"portal or adit site{within}. Add a site there."
        )
    remedy = "Add an adit site there, or raise max_faces or max_drive_m."
    most = min(len(tunnel.sites), MAX_ADITS)
    if most > tunnel.max_adits and paths.quickest(most):
        remedy = f"Raise max_adits from {tunnel.max_adits}."
    return (
        f"No plan can be built: faces can cover the tunnel as far as {tunnel.place(covered)}, "
        f"and then the stretch from there to {tunnel.place(tunnel.units)} cannot be reached. "
        f"{remedy}"
    )
