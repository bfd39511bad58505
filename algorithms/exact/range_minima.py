"""Every face that ends by a given day, for a fine grid, where a matrix would be too large.

A face's cost is a difference of two running sums. So the best face into a boundary is the least of
a range of values, which a table of minima over ranges of 1, 2, 4, ... gives in two look-ups. Work
then grows with the units, and not with their square.
"""

from math import inf

import numpy as np
from numpy.typing import NDArray

from tunnelopt import Tunnel

from .faces import Array

Indices = NDArray[np.intp]


class RangeMinima:
    def __init__(self, tunnel: Tunnel, last_day: float, per_day: Array, fee: Array) -> None:
        table = tunnel.drives.table
        first, last = table.reach_by(last_day, done=True)
        kept = np.flatnonzero(first < last)
        # Where no face ends in time, one start that reaches nowhere keeps the arrays whole.
        kept = kept if len(kept) else np.zeros(1, dtype=np.intp)
        self._lines = tunnel.units + 2
        site, line, first, last = table.site[kept], table.line[kept], first[kept], last[kept]
        per_day = per_day[kept]
        self._kept, self._site, self._first, self._last = kept, site, first, last

        # Neighbouring starts with one running cost share a run of cells; the runs lie end to end.
        new_run = np.ones(len(kept), dtype=bool)
        new_run[1:] = (
            (line[1:] != line[:-1]) | (per_day[1:] != per_day[:-1]) | (first[1:] > last[:-1])
        )
        heads = np.flatnonzero(new_run)
        low = np.minimum.reduceat(first, heads)
        sizes = np.maximum.reduceat(last, heads) + 1 - low
        shifts = np.cumsum(sizes) - sizes - low
        self._cells = cells = int(sizes.sum())
        self._boundary = boundary = np.arange(cells) - shifts.repeat(sizes)
        at = line[heads].repeat(sizes), boundary
        self._running = table.days[at] * per_day[heads].repeat(sizes) + table.material[at]
        self._shift = shift = shifts[np.cumsum(new_run) - 1]
        at_site = self._running[site + shift]
        self._back_cost, self._ahead_cost = fee[kept] + at_site, fee[kept] - at_site

        back, ahead = np.flatnonzero(first < site), np.flatnonzero(last > site)
        self._levels = int(np.maximum(site - first, last - site).max(initial=1)).bit_length()
        self.work = 5e-5 + 3e-9 * cells * (self._levels + 3)
        # By boundary, padded with a look-up of the infinite cell at the end.
        slots = _grouped(site[back], self._lines)
        ranges = self._ranges(first[back] + shift[back], site[back] + shift[back])
        self._back_ranges = np.array([np.append(ends, cells)[slots] for ends in ranges])
        self._back_starts = np.append(back, -1)[slots]
        self._back_slot_cost = np.append(self._back_cost[back], 0.0)[slots][..., None]
        self._ahead_site, self._ahead_slot_cost = site[ahead], self._ahead_cost[ahead, None]
        self._ahead_ranges = self._ranges(
            site[ahead] + shift[ahead] + 1, last[ahead] + shift[ahead] + 1
        )
        self._stops = _grouped(boundary, self._lines)
        self._states = 0

    def backwards(self, covered: Array) -> Array:
        self._make_room(covered.shape[1])
        minima = self._minima
        np.subtract(covered.take(self._boundary, axis=0), self._column, out=minima[0, :-1])
        for below, shifted, above in self._rising:
            np.minimum(below, shifted, out=above)
        found = self._flat_minima.take(self._back_ranges, axis=0)
        best = np.minimum(found[0], found[1])
        best += self._back_slot_cost
        least: Array = np.minimum.reduce(best)
        return least

    def forwards(self, leaving: Array) -> Array:
        self._make_room(leaving.shape[1])
        offers, values = self._offers, leaving.take(self._ahead_site, axis=0)
        values += self._ahead_slot_cost
        offers.fill(inf)
        self._flat_offers[self._ahead_ranges[0]] = values
        np.minimum.at(offers.reshape(-1), self._offer_places, values.reshape(-1))
        for above, below, shifted in self._falling:
            np.minimum(below, above, out=below)
            np.minimum(shifted, above, out=shifted)
        offers[0, :-1] += self._column
        least: Array = np.minimum.reduce(offers[0].take(self._stops, axis=0))
        return least

    def backward_face(self, site: int, covered: Array) -> tuple[int, int]:
        options = []
        for index in self._back_starts[:, site].tolist():
            if index < 0:
                break
            first, shift = int(self._first[index]), self._shift[index]
            values = covered[first:site] - self._running[first + shift : site + shift]
            best = int(values.argmin())
            options.append((values[best] + self._back_cost[index], index, first + best))
        _, index, stop = min(options)
        return int(self._kept[index]), stop

    def forward_face(self, stop: int, leaving: Array) -> int:
        (able,) = ((self._site < stop) & (self._last >= stop)).nonzero()
        values = leaving[self._site[able]] + self._ahead_cost[able]
        return int(self._kept[able[(values + self._running[stop + self._shift[able]]).argmin()]])

    def _ranges(self, low: Indices, end: Indices) -> tuple[Indices, Indices]:
        """The two ranges of a power of two that together cover the cells from `low` up to `end`."""
        level = np.frexp(end - low)[1].astype(np.intp) - 1
        offset = level * (self._cells + 1)
        return offset + low, offset + end - (1 << level)

    def _make_room(self, states: int) -> None:
        if states == self._states:
            return
        self._states, self._column = states, self._running[:, None]
        self._minima = minima = np.full((self._levels, self._cells + 1, states), inf)
        self._offers = offers = np.empty_like(minima)
        self._flat_minima, self._flat_offers = (a.reshape(-1, states) for a in (minima, offers))
        self._offer_places = (self._ahead_ranges[1][:, None] * states + np.arange(states)).ravel()
        steps = [(level, 1 << level) for level in range(self._levels - 1)]
        self._rising = [(minima[n, :-w], minima[n, w:], minima[n + 1, :-w]) for n, w in steps]
        self._falling = [
            (offers[n + 1, :-w], offers[n, :-w], offers[n, w:]) for n, w in steps[::-1]
        ]


def _grouped(keys: Indices, groups: int) -> Indices:
    """A column for each key, holding its places in `keys`, padded with `len(keys)`."""
    order, counts = np.argsort(keys, kind="stable"), np.bincount(keys, minlength=groups)
    slots = np.full((max(1, counts.max()), groups), len(keys))
    slots[np.arange(len(keys)) - (np.cumsum(counts) - counts).repeat(counts), keys[order]] = order
    return slots
