"""The paper's four-segment chromosome, and the one decoder that all algorithms share."""

from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from itertools import compress
from math import floor
from random import Random

from tunnelopt.model.plan import Plan
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.search.individual import Individual
from tunnelopt.search.repair import Repair

REMEMBERED_PLANS = 4096
REMEMBERED_GENES = 1024
Genes = tuple[int, ...]


class Chromosome:
    """Genes are one flat list: cut points, their flags, directions (1 is backwards), modes."""

    def __init__(self, tunnel: Tunnel) -> None:
        self._tunnel = tunnel
        self._units, self._modes = tunnel.units, len(tunnel.modes)
        self.points = points = tunnel.most_faces - 1
        self.segments = (
            slice(0, points),
            slice(points, 2 * points),
            slice(2 * points, 3 * points + 1),
            slice(3 * points + 1, 4 * points + 2),
        )
        self.tail_spans = [(s.start, s.stop) for s in self.segments[1:] if s.stop > s.start]
        """(start, stop) of each segment after the cut points, unless it is empty."""
        self.crossings = [
            [slice(cut, stop) for cut in range(start + 1, max(stop, start + 2))]
            for start, stop in self.tail_spans
        ]
        """For each of those, every part that a one-point crossover can swap."""
        self.bounds = (
            [(1, tunnel.units - 1)] * points
            + [(0, 1)] * (2 * points + 1)
            + [(0, self._modes - 1)] * (points + 1)
        )
        """Each gene's least and greatest value."""
        # Most children repeat a recent one, or differ from it only in genes that are switched off.
        self._plan_of_genes = lru_cache(REMEMBERED_GENES)(self._decode)
        self._plan_of = lru_cache(REMEMBERED_PLANS)(self._express)

    @cached_property
    def repair(self) -> Repair:
        return Repair(self._tunnel)

    def random(self, rng: Random) -> Individual:
        return Individual(self._random_genes(rng))

    def _random_genes(self, rng: Random) -> list[int]:
        points, draw = self.points, rng.random
        genes = rng.sample(range(1, self._units), points)
        return genes + [floor(draw() * (high + 1)) for _, high in self.bounds[points:]]

    def decode(self, genes: Sequence[int]) -> Plan:
        """The plan that the genes spell if it can be built, and otherwise a near one."""
        return self._plan_of_genes(tuple(genes))

    def decode_all(self, population: Iterable[list[int]]) -> list[Plan]:
        return list(map(self._plan_of_genes, map(tuple, population)))

    def _decode(self, genes: Genes) -> Plan:
        points = self.points
        directions, modes = 2 * points, 3 * points + 1
        ends = sorted({*compress(genes, genes[points:directions]), self._units})
        count = len(ends)
        return self._plan_of(
            tuple(ends), genes[directions : directions + count], genes[modes : modes + count]
        )

    def _express(self, ends: Genes, directions: Genes, modes: Genes) -> Plan:
        """From the genes that are in use."""
        faces = []
        low = 0
        for high, backwards, mode in zip(ends, directions, modes):  # noqa: B905
            faces.append((high, low, mode) if backwards else (low, high, mode))
            low = high
        return self.repair(tuple(faces))

    def encode(self, plan: Plan, rng: Random) -> Individual:
        """Genes that decode to a buildable `plan`. The unused ones are random."""
        genes = self._random_genes(rng)
        ends = [max(start, stop) for start, stop, _ in plan[:-1]][: self.points]
        spare = [point for point in genes[: self.points] if point not in ends]
        unused = self.points - len(ends)
        genes[: 2 * self.points] = ends + spare[:unused] + [1] * len(ends) + [0] * unused
        _, _, directions, modes = self.segments
        for index, (start, stop, mode) in enumerate(plan[: self.points + 1]):
            genes[directions.start + index] = int(stop < start)
            genes[modes.start + index] = mode
        return Individual(genes)
