"""Paying for an access, which may also change the state of a path."""

from collections.abc import Iterator
from itertools import chain, combinations, product
from math import inf
from typing import NamedTuple

import numpy as np

from tunnelopt import Tunnel

from .faces import Array

Marks = frozenset[object]


class _Effect(NamedTuple):
    """What opening an access does to a state, whatever it costs."""

    counted: bool
    marks: Marks
    site: object
    """Its own mark, if a pilot starts from it."""
    via: object
    via_counted: bool
    pilot: int
    """1 + the pilot's index, if the pilot is still to be paid for."""


class Opening:
    """A state has three parts.

    One is the most adits used so far. Another is the pilot, if any, whose passages the path is
    among: a pilot is paid for at its furthest passage, which is the first or the last of them. The
    third marks the required adits that have been used, and the pilots' adits that have been paid.
    """

    def __init__(self, tunnel: Tunnel, adits: int | None, multiplier: float) -> None:
        """With no `adits` they are not counted. Each costs the Lagrange `multiplier` more."""
        self._tunnel, self._is_counting = tunnel, adits is not None
        groups = self._by_effect()
        counts = range(1 if adits is None else adits + 1)
        states = list(product(self._mark_sets(groups), range(len(tunnel.pilots) + 1), counts))
        self._number = {state: number for number, state in enumerate(states)}
        self.states = len(states)
        self.starting = [self._number[frozenset(), 0, count] for count in counts]
        self.final = [
            number
            for (marks, pilot, count), number in self._number.items()
            if marks.issuperset(tunnel.still_required) and not pilot and count == counts[-1]
        ]
        lines = tunnel.units + 2
        own = np.arange(lines * self.states).reshape(lines, self.states)
        sources, costs = [own.copy()], [np.full(own.shape, inf)]
        for effect, sites in groups.items():
            accesses = [tunnel.access_at(site) for site in sites]
            via = tunnel.via_access(accesses[0].via).cost if accesses[0].via else 0.0
            prices = np.array([(a.cost, a.pilot_cost, via, multiplier) for a in accesses])
            ways = [0] * self.states
            for source, target, paid in self._steps(effect):
                if (way := ways[target]) == len(sources):
                    sources.append(own.copy())
                    costs.append(np.full(own.shape, inf))
                sources[way][sites, target] = own[sites, source]
                costs[way][sites, target] = (prices * paid).sum(axis=1)
                ways[target] += 1
        self._source, self._cost = np.array(sources), np.array(costs)

    def __call__(self, values: Array) -> Array:
        opened = values.take(self._source)
        opened += self._cost
        best: Array = opened[0] if len(opened) == 1 else np.minimum.reduce(opened)
        return best

    def state_before(self, values: Array, site: int, state: int) -> int:
        sources = self._source[:, site, state]
        way = (values.take(sources) + self._cost[:, site, state]).argmin()
        return int(sources[way]) % self.states

    def _by_effect(self) -> dict[_Effect, list[int]]:
        tunnel, groups = self._tunnel, dict[_Effect, list[int]]()
        vias = {access.via for access in tunnel.accesses if access and access.via}
        plain = [_Effect(counted, frozenset(), None, None, False, 0) for counted in (False, True)]
        for at, access in enumerate(tunnel.accesses):
            if access is None:
                continue
            effect = plain[access.counted]
            if vias or tunnel.still_required or access.pilot_cost:
                site = own if (own := tunnel.shared_site(at)) in vias else None
                used = tunnel.adits_used(at).intersection(tunnel.still_required)
                effect = _Effect(
                    access.counted,
                    frozenset({*used, site, access.via} - {None}),
                    site,
                    access.via,
                    bool(access.via and tunnel.via_access(access.via).counted),
                    1 + access.pilot if access.pilot is not None and access.pilot_cost else 0,
                )
            groups.setdefault(effect, []).append(at)
        return groups

    def _mark_sets(self, groups: dict[_Effect, list[int]]) -> list[Marks]:
        """At any boundary a mark is set for certain, or may be, or cannot be yet."""
        places: dict[object, list[int]] = {}
        for effect, sites in groups.items():
            for mark in effect.marks:
                places.setdefault(mark, []).extend(sites)
        spans = {mark: (min(own), max(own)) for mark, own in places.items()}
        found: dict[Marks, None] = {frozenset(): None}
        for at in sorted(set(chain(*spans.values()))):
            passed = [m for m, span in spans.items() if span[1] < at and isinstance(m, str)]
            free = [m for m, span in spans.items() if span[0] <= at and m not in passed]
            for size in range(len(free) + 1):
                found |= {frozenset((*passed, *more)): None for more in combinations(free, size)}
        return list(found)

    def _steps(self, effect: _Effect) -> Iterator[tuple[int, int, tuple[int, int, int, int]]]:
        """(source, target, how often it pays for the access, the pilot, its adit, an adit)."""
        is_forward = True
        if effect.pilot:
            pilot = self._tunnel.pilots[effect.pilot - 1]
            is_forward = pilot.to_m > pilot.from_m
        for (marks, among, count), source in self._number.items():
            own, via = effect.site not in marks, bool(effect.via) and effect.via not in marks
            adits = (own and effect.counted) + (via and effect.via_counted)
            moves = [(among, bool(effect.pilot) and not among)]
            if effect.pilot and among in (0, effect.pilot):
                moves.append((effect.pilot - among, is_forward == bool(among)))
            for pilot_state, pays_pilot in moves:
                state = (marks | effect.marks, pilot_state, count + adits * self._is_counting)
                if (target := self._number.get(state)) is not None:
                    yield source, target, (own, pays_pilot, via, adits)
