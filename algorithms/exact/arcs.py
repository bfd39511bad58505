"""The value of every face that could start at a site, worked out for blocks of sites at once."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import lru_cache
from math import inf

import numpy as np

from tunnelopt.model.inputs import Crew
from tunnelopt.model.scenarios import Array
from tunnelopt.model.schedule import access_at
from tunnelopt.model.tunnel import Tunnel

BLOCK_SITES, BLOCK_CELLS, KEPT_BLOCKS = 32, 300_000, 12


class Blocks:
    """What does not depend on the bound or on prices."""

    def __init__(self, tunnel: Tunnel) -> None:
        self.tunnel = tunnel
        self.days, self.material = np.array(tunnel.running_days), np.array(tunnel.running_material)
        size = max(1, min(BLOCK_SITES, BLOCK_CELLS // self.material.size))
        usable = [at for at, access in enumerate(tunnel.accesses) if access]
        self.sites = [usable[first : first + size] for first in range(0, len(usable), size)]
        self.place_of = {site: divmod(index, size) for index, site in enumerate(usable)}
        self.figures = [np.array([self._figures(site) for site in block]).T for block in self.sites]

    def _figures(self, site: int) -> tuple[float, ...]:
        access = access_at(self.tunnel, site)
        return access.is_adit, access.ready_days, access.rate_factor, *self.tunnel.drive_range[site]


class Arcs:
    """Faces that end within `bound_days`: their direct cost or, with no `crews`, their finish."""

    def __init__(self, blocks: Blocks, bound_days: float, crews: Sequence[Crew] = ()) -> None:
        self._blocks = blocks
        self._last_day = bound_days - blocks.tunnel.finishing_days
        self._per_day = np.array([[crew.per_day] for crew in crews])
        self._mobilisation = np.array([[crew.mobilisation] for crew in crews])
        self._block = lru_cache(KEPT_BLOCKS)(self._work_out)

    def best(self, site: int) -> tuple[int, Array]:
        """The first boundary in reach, and the best mode's value to it and to each after it."""
        block, line = self._blocks.place_of[site]
        offset, _, best, spans = self._block(block)
        low, high = spans[line]
        return offset + low, best[line, low:high]

    def mode(self, site: int, stop: int) -> int:
        block, line = self._blocks.place_of[site]
        offset, by_mode, _, _ = self._block(block)
        return int(by_mode[line, :, stop - offset].argmin())

    def release(self) -> None:
        """The cache refers back to this object, so its arrays would wait for the collector."""
        self._block.cache_clear()

    def _work_out(self, block: int) -> tuple[int, Array, Array, list[list[int]]]:
        blocks = self._blocks
        sites = np.array(blocks.sites[block])
        is_adit, ready, factor, first, last = blocks.figures[block]
        low, high = self._window(blocks.sites[block], (self._last_day - ready.min()) * factor.max())
        low, high = max(low, int(first[0])), min(high, int(last[-1]) + 1)
        kind = is_adit.astype(int)
        work = np.abs(blocks.days[kind, :, low:high] - blocks.days[kind, :, sites][..., None])
        work /= factor[:, None, None]
        if len(self._per_day):
            values = np.abs(blocks.material[:, low:high] - blocks.material.T[sites, :, None])
            values += work * self._per_day + self._mobilisation
        else:
            values = work + ready[:, None, None]
        values[work > (self._last_day - ready)[:, None, None]] = inf
        best, stops = values.min(axis=1), np.arange(low, high)
        best[(stops < first[:, None]) | (stops > last[:, None])] = inf
        reached = (best < inf) | (stops == sites[:, None])
        spans = np.array([reached.argmax(axis=1), high - low - reached[:, ::-1].argmax(axis=1)])
        return low, values, best, spans.T.tolist()

    def _window(self, sites: list[int], days: float) -> tuple[int, int]:
        """Boundaries beyond which no face from these sites gets in that many days of work."""
        # A little over, so that rounding never hides a face; the caller makes the exact cut.
        slack = max(days, 0) * (1 + 1e-9) + 1e-9
        running = [sums for kind in self._blocks.tunnel.running_days for sums in kind]
        return (
            min(bisect_left(sums, sums[sites[0]] - slack) for sums in running),
            max(bisect_right(sums, sums[sites[-1]] + slack) for sums in running),
        )
