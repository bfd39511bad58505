"""Random draws of the ground: how slow each row is, and which hazards strike."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from functools import lru_cache
from math import sqrt
from statistics import NormalDist

import numpy as np

from tunnelopt.model.drive import Array
from tunnelopt.model.inputs import Hazard
from tunnelopt.model.tunnel import Tunnel

CHUNK_DRAWS = 200_000
# Interpolating in this table is several times quicker than the formula, and within 1e-6 of it.
TABLE_REACH, TABLE_STEPS = 7.0, 8192


class Purpose(IntEnum):
    """Each purpose has its own random stream, so no plan is judged on what chose it."""

    SEARCH = 0
    SCREEN = 1
    REPORT = 2


@dataclass(frozen=True)
class Scenarios:
    """One column for each scenario."""

    draws: Array
    """A line for each ground row (1 / its rate factor), then for each hazard (days of delay)."""
    hazard_cost: Array
    face_draws: Mapping[int, Array] = field(default_factory=dict)
    """In place of `draws`, for a face of the plan that has its own."""
    face_delays: Mapping[int, Array] = field(default_factory=dict)
    """Elapsed days by which a face starts late. Below 0, it has been driving unread."""
    pilot_draws: Mapping[int, Array] = field(default_factory=dict)
    pilot_delays: Mapping[int, Array] = field(default_factory=dict)

    def of_face(self, face: int) -> Array:
        return self.face_draws.get(face, self.draws)

    def of_pilot(self, pilot: int) -> Array:
        return self.pilot_draws.get(pilot, self.draws)

    @property
    def count(self) -> int:
        return len(self.hazard_cost)


def triangular(shares: Array, low: float, mode: float, high: float) -> Array:
    """The triangular distribution's quantiles."""
    if low == high:
        return np.full_like(shares, mode)
    width = high - low
    rising = shares * (width * (mode - low))
    falling = (1 - shares) * (width * (high - mode))
    return np.where(shares * width < mode - low, low + np.sqrt(rising), high - np.sqrt(falling))


def _slowness(normal: Array, low: float, high: float) -> Array:
    """1 / the triangular factor at each standard normal value's quantile. Overwrites `normal`."""
    values, slopes = _slowness_table(low, high)
    place = np.clip(normal, -TABLE_REACH, TABLE_REACH, out=normal)
    place += TABLE_REACH
    place *= TABLE_STEPS / (2 * TABLE_REACH)
    below = place.astype(np.intp)
    place -= below
    place *= slopes.take(below)
    place += values.take(below)
    return place


@lru_cache(maxsize=256)
def _slowness_table(low: float, high: float) -> tuple[Array, Array]:
    normal = np.linspace(-TABLE_REACH, TABLE_REACH, TABLE_STEPS + 1)
    values = 1 / triangular(np.array([NormalDist().cdf(z) for z in normal]), low, 1, high)
    return values, np.diff(values, append=values[-1])


def draw(tunnel: Tunnel, count: int, rng: np.random.Generator) -> Scenarios:
    rows = len(tunnel.ground)
    draws = np.ones((rows + len(tunnel.hazards), count))
    for spread in sorted(tunnel.spreads, key=lambda spread: spread.grade):
        tied = [index for index, row in enumerate(tunnel.ground) if row.grade == spread.grade]
        normal = rng.standard_normal((len(tied), count))
        normal *= sqrt(1 - tunnel.correlation)
        normal += sqrt(tunnel.correlation) * rng.standard_normal(count)
        draws[tied] = _slowness(normal, spread.low, spread.high)
    hazard_cost = np.zeros(count)
    for line, hazard in enumerate(tunnel.hazards, start=rows):
        strikes = rng.random(count) < hazard.probability
        strikes &= is_ahead(tunnel, hazard)
        days = triangular(rng.random(count), hazard.low_days, hazard.likely_days, hazard.high_days)
        draws[line] = strikes * days
        hazard_cost += strikes * hazard.cost
    return Scenarios(draws, hazard_cost)


def is_ahead(tunnel: Tunnel, hazard: Hazard) -> bool:
    """Whether some tube has yet to pass it."""
    places = (hazard.at_m + tube.shift_m for tube in tunnel.line.tubes if tube.has(hazard))
    return any(not any(low <= at < high for low, high in tunnel.works.driven) for at in places)


def generator(seed: int, purpose: Purpose) -> np.random.Generator:
    return np.random.default_rng([seed, purpose])


def stream(tunnel: Tunnel, samples: int, seed: int, purpose: Purpose) -> Iterator[Scenarios]:
    """`samples` scenarios in chunks, which bounds memory and keeps the work in the CPU's cache."""
    rng = generator(seed, purpose)
    size = max(256, min(4096, CHUNK_DRAWS // (len(tunnel.ground) + len(tunnel.hazards))))
    for done in range(0, samples, size):
        yield draw(tunnel, min(size, samples - done), rng)
