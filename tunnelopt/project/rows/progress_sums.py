"""Readings that give only the sum of the two portals' faces."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

from tunnelopt.common.notation import plain
from tunnelopt.common.tolerances import OVERLAP_M
from tunnelopt.messages import _
from tunnelopt.project.config import Portals
from tunnelopt.project.rows.progress_checks import Reading
from tunnelopt.tables.table import Table

# Published lengths differ by this much, as with and without the portals' own structures.
LONGER_AT_BREAKTHROUGH = 1.02


def shared_out(
    table: Table,
    sums: Sequence[Reading],
    singles: Sequence[Reading],
    ends: tuple[float, float],
    portals: Portals,
) -> list[Reading]:
    """A reading of each portal's face for each sum, whose metres stand in its `at_m`.

    What a sum has gained since the faces' last readings is shared by the days for which each was
    ready. It takes no face past its own next reading.
    """
    own = [{r.day: r for r, _record in singles if r.from_m == e and not r.pilot} for e in ends]
    known = [{day: abs(r.at_m - r.from_m) for day, r in rows.items()} for rows in own]
    ready = [portal.ready_days if portal.usable else inf for _end, portal in portals]
    length, shared = ends[1] - ends[0], []
    for row, record in sums:
        day = row.day
        total = length if length < row.at_m <= length * LONGER_AT_BREAKTHROUGH else row.at_m
        since = [max((d for d in metres if d <= day), default=0.0) for metres in known]
        least = [metres.get(d, 0.0) for metres, d in zip(known, since, strict=True)]
        most = [min((m for d, m in metres.items() if d >= day), default=inf) for metres in known]
        days = [max(0.0, day - max(pair)) for pair in zip(since, ready, strict=True)]
        if all(day in rows for rows in own) and len({r.from_m for r, _record in singles}) > 2:
            continue  # It may count further faces.
        if not sum(least) - OVERLAP_M <= total <= min(sum(most), length) + OVERLAP_M:
            table.problems.append(
                _(
                    "{origin}: the two faces cannot have driven {at_m} m together on that day, "
                    "given their other readings and the tunnel's length. Correct it.",
                    origin=record.origin,
                    at_m=plain(row.at_m),
                )
            )
            continue
        first = least[0] + (total - sum(least)) * (days[0] / sum(days) if sum(days) else 0.5)
        first = max(min(max(first, total - most[1]), most[0]), least[0])
        for side, (metres, sign) in enumerate(((first, 1), (max(total - first, least[1]), -1))):
            if day not in known[side] and metres > 0:
                known[side][day] = metres
                mode = row.mode or next((r.mode for r in own[side].values()), "")
                at_m = round(ends[side] + sign * metres, 6)
                shared.append(
                    Reading(replace(row, from_m=ends[side], at_m=at_m, mode=mode), record)
                )
    if shared:
        table.warnings.append(
            _(
                "{origin}: only the sum of two faces is given, so it is shared between the "
                "portals by the days for which each was ready.",
                origin=shared[0].record.origin,
            )
        )
    return shared
