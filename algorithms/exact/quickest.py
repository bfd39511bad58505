"""The shortest duration, by bisection. For a given day, covering the most ground is never wrong."""

from collections.abc import Callable
from functools import partial
from math import inf
from typing import Any

import numpy as np

from tunnelopt import Plan, Tunnel

from .paths import Paths, Tier

# Durations closer than this, relatively, are one duration.
SAME_DURATION = 1e-10


class Cover:
    def __init__(self, tunnel: Tunnel) -> None:
        self._tunnel = tunnel
        self._sites = [
            (at, int(access.counted), access.max_faces > 1)
            for at, access in enumerate(tunnel.accesses)
            if access
        ]
        self._past_driven = list(range(tunnel.units + 1))
        for unit in tunnel.driven_units:
            self._past_driven[unit] = unit + 1
        self.covered = 0
        """The furthest boundary that the last try reached."""

    def quickest(self) -> Plan | None:
        """If no face waits for another."""
        tunnel = self._tunnel
        best = self._bisected(partial(self.by_day, max_adits=tunnel.adit_limit))
        starts = {face[0] for face in best or ()}
        used = set().union(*map(tunnel.adits_used, starts))
        if not best or (
            used >= set(tunnel.still_required) and tunnel.adits_counted(starts) <= tunnel.adits_left
        ):
            return best
        # Covering the most ground knows nothing of required adits and of pilots' own. Paths do.
        paths, tier = Paths(tunnel, lambda work: None), Tier(1, tunnel.most_faces)
        return self._bisected(lambda day: paths.done_by(tier, day, paths.prices(tier)).plan)

    def _bisected(self, by_day: Callable[[float], Plan | None]) -> Plan | None:
        done, low = self._tunnel.drives.earliest_done, self._tunnel.works.status_day
        best, halve = by_day(inf), True
        high = max(done(best)) if best else inf
        while best:
            # Halving closes in fastest, but only a try just under the best can end the search.
            halve = not halve or high - low > high / 200
            day = (low + high) / 2 if halve else high * (1 - SAME_DURATION)
            if found := by_day(day):
                best, high = found, min(day, max(done(found)))
            elif halve:
                low = day
            else:
                break
        return best

    def by_day(self, day: float, max_adits: int) -> Plan | None:
        """Some plan whose faces are all done by that day."""
        tunnel, table, past_driven = self._tunnel, self._tunnel.drives.table, self._past_driven
        reach = np.tile(np.arange(tunnel.units + 1), (2, 1))
        for ends, edge, outermost in zip(
            table.reach_by(day, done=True), reach, (np.minimum, np.maximum), strict=True
        ):
            outermost.at(edge, table.site, ends)
        firsts, lasts = reach.tolist()
        # By adits used at most: how far the tunnel is covered, and the accesses that do it.
        covered = [past_driven[0]] * (max_adits + 1)
        chains: list[Any] = [None] * (max_adits + 1)
        for site, counted, two_faces in self._sites:
            first, ahead = firsts[site], past_driven[lasts[site]]
            for adits in range(max_adits, counted - 1, -1):
                before = covered[adits - counted]
                if before < first:
                    break
                reached = ahead if two_faces or before >= site else past_driven[site]
                if reached > covered[adits]:
                    chains[adits] = (site, before, reached, chains[adits - counted])
                    covered[adits] = reached
        self.covered = covered[-1]
        return self._plan(chains[-1], lasts) if self.covered == tunnel.units else None

    def _plan(self, chain: Any, lasts: list[int]) -> Plan:
        faces, needed = [], self._tunnel.units
        while chain:
            site, before, reached, chain = chain
            if reached > self._past_driven[site] and (stop := min(needed, lasts[site])) > site:
                faces.append(self._quickest_face(site, stop))
            if before < site:
                faces.append(self._quickest_face(site, before))
            needed = min(site, before)
        return tuple(reversed(faces))

    def _quickest_face(self, start: int, stop: int) -> tuple[int, int, int]:
        drives = self._tunnel.drives
        able = (m for m, own in enumerate(drives.starts(start)) if own.first <= stop <= own.last)
        faces = [(start, stop, mode) for mode in able]
        return min(zip(drives.earliest_done(faces), faces, strict=True))[1]


def duration_of(tunnel: Tunnel, plan: Plan) -> float:
    """If no face waits for another."""
    return float(tunnel.duration_after(max(tunnel.drives.earliest_done(plan))))
