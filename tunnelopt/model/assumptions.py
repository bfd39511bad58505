"""The note on what a re-plan takes from the plan being followed."""

from collections.abc import Iterator

from tunnelopt.common.notation import plain
from tunnelopt.common.tolerances import MILLIMETRE
from tunnelopt.messages import _, joined
from tunnelopt.model.tunnel import Tunnel


def assumptions(tunnel: Tunnel) -> str | None:
    """None if the readings and the tables say all that still bears on the days."""
    if not (found := [*_accesses(tunnel), *_orders(tunnel), *_crews(tunnel)]):
        return None
    return _(
        "Taken from the plan being followed, as no reading or table says otherwise: {list}. To "
        "correct this, add a reading, a begun_day or an ordered_day.",
        list=joined(_("; "), dict.fromkeys(found)),
    )


def _accesses(tunnel: Tunnel) -> Iterator[str]:
    read = {(origin.name, tunnel.locate(at)[1]) for at, origin in tunnel.origins.items() if origin}
    for begun in tunnel.under_way.accesses:
        if not any(name == begun.name and abs(at - begun.at_m) <= MILLIMETRE for name, at in read):
            place, day = tunnel.notation.format(begun.at_m), plain(begun.begun_day, 1)
            yield _(
                "'{name}' at {place} was begun on day {day}", name=begun.name, place=place, day=day
            )
    for pilot in tunnel.under_way.pilots:
        place, day = tunnel.notation.format(round(pilot.at_m)), plain(pilot.day, 1)
        yield _("'{name}' goes on from {place} on day {day}", name=pilot.name, place=place, day=day)


def _orders(tunnel: Tunnel) -> Iterator[str]:
    known = {tunnel.mode_read(r) for heading in tunnel.works.headings for r in heading.readings}
    known |= {row.mode for row in tunnel.crews if row.ordered_day is not None}
    delivered = {row.mode for row in tunnel.crews if row.delivery_days}
    for order in tunnel.under_way.orders:
        if order.mode in delivered - known:
            day = plain(order.ordered_day, 1)
            yield _("mode '{mode}' was ordered on day {day}", mode=order.mode, day=day)


def _crews(tunnel: Tunnel) -> Iterator[str]:
    heads = [heading.head_m for heading in tunnel.open_headings]
    for crew in tunnel.under_way.manned:
        line_m = tunnel.on_line(crew.tube, crew.at_m)
        is_read = any(abs(line_m - head_m) <= MILLIMETRE for head_m in heads)
        if crew.start_day > tunnel.works.status_day or not is_read:
            yield _(
                "a crew of mode '{mode}' is at {place}, and drives from day {day}",
                mode=crew.mode,
                place=tunnel.format(line_m),
                day=plain(crew.start_day, 1),
            )
    for face in tunnel.under_way.finished:
        if face.crew_left and any(c.free_day == face.finish_day for c in tunnel.crews_on_site):
            yield _(
                "the crew at {place} finished on day {day}, and is on its way",
                place=tunnel.format(tunnel.on_line(face.tube, face.at_m)),
                day=plain(face.finish_day, 1),
            )
