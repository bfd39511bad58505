"""A tunnel's rows, by the table that they come from."""

from tunnelopt.model.inputs import Row
from tunnelopt.model.tunnel import Tunnel


def tables_of(tunnel: Tunnel) -> dict[str, tuple[Row, ...]]:
    return {
        "ground": tunnel.ground,
        "rates": tunnel.rates,
        "modes": tunnel.crews,
        "adits": tunnel.adits,
        "uncertainty": tunnel.spreads,
        "hazards": tunnel.hazards,
        "pilots": tunnel.pilots,
        "pilot_rates": tunnel.pilot_rates,
        "progress": tunnel.progress,
        "calendar": tunnel.calendar,
        "follow_on": tunnel.follow_on,
    }
