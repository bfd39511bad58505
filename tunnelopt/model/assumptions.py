"""The note on what a re-plan takes from the plan being followed."""

from collections.abc import Iterator

from tunnelopt.common.notation import plain
from tunnelopt.common.tolerances import MILLIMETRE
from tunnelopt.messages import _, joined
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.model.under_way import BegunAccess


def assumptions(tunnel: Tunnel) -> str | None:
    """None if the readings and the tables say all that still bears on the days."""
    if not (found := [*_accesses(tunnel), *_orders(tunnel), *_crews(tunnel)]):
        return None
    return _(
        "Taken from the plan being followed, as no reading or table says otherwise: {list}. To "
        "correct this, add a reading, a begun_day or an ordered_day.",
        list=joined(_("; "), dict.fromkeys(found)),
    )


def buried(tunnel: Tunnel) -> Iterator[str]:
    """A note for each access of the plan that a face has driven past before it was used."""
    for begun, place in _unread(tunnel):
        if tunnel.is_closed(tunnel.on_line(begun.tube, begun.at_m)):
            yield _(
                "A face has driven past '{name}' at {place}, so no face can start there. To start "
                "one from the head, move its from_m there.",
                name=begun.name,
                place=place,
            )


def _unread(tunnel: Tunnel) -> Iterator[tuple[BegunAccess, str]]:
    """The begun accesses with no reading, and their places. An adit is one in all its tubes."""
    design = tunnel.design
    read = {design.site_at(at) or round(at, 3) for at in tunnel.works.read_from}
    for begun in tunnel.under_way.accesses:
        line_m = tunnel.on_line(begun.tube, begun.at_m)
        site = design.site_at(line_m)
        if (site or round(line_m, 3)) not in read:
            is_shared = site and not tunnel.adits[site.row].is_chamber
            yield begun, tunnel.notation.format(begun.at_m) if is_shared else tunnel.format(line_m)


def _accesses(tunnel: Tunnel) -> Iterator[str]:
    for begun, place in _unread(tunnel):
        day = plain(begun.begun_day, 1)
        yield _("'{name}' at {place} was begun on day {day}", name=begun.name, place=place, day=day)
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
    moving = {
        crew.free_day
        for crew in tunnel.crews_on_site
        if crew.free_day + tunnel.mode_named(crew.mode).move_days > tunnel.works.status_day
    }
    for face in tunnel.under_way.finished:
        if face.crew_left and face.finish_day in moving:
            yield _(
                "the crew at {place} finished on day {day}, and is on its way",
                place=tunnel.format(tunnel.on_line(face.tube, face.at_m)),
                day=plain(face.finish_day, 1),
            )
