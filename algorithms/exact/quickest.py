"""The shortest duration, by bisection. For a given day, covering the most ground is never wrong."""

from math import inf
from typing import Any

import numpy as np

from tunnelopt import Plan, Tunnel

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

    def quickest(self, max_adits: int) -> Plan | None:
        """If no face waits for another."""
        best, low, halve = self.by_day(inf, max_adits), self._tunnel.works.status_day, True
        while best:
            high = max(map(self._tunnel.drives.earliest_finish, best))
            # Halving closes in fastest, but only a try just under the best can end the search.
            halve = not halve or high - low > high / 200
            day = (low + high) / 2 if halve else high * (1 - SAME_DURATION)
            if found := self.by_day(day, max_adits):
                best = found
            elif halve:
                low = day
            else:
                break
        return best

    def by_day(self, day: float, max_adits: int) -> Plan | None:
        """Some plan whose faces all finish by that day."""
        tunnel, table, past_driven = self._tunnel, self._tunnel.drives.table, self._past_driven
        reach = np.tile(np.arange(tunnel.units + 1), (2, 1))
        for ends, edge, outermost in zip(
            table.reach_by(day), reach, (np.minimum, np.maximum), strict=True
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
        return min(((start, stop, mode) for mode in able), key=drives.earliest_finish)
