"""The tubes laid end to end on one line, so that a face is two boundaries whatever the tunnel."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import ceil
from typing import TypeVar

from tunnelopt.common.tolerances import MILLIMETRE
from tunnelopt.model.inputs import Adit, Advance, Ground, Hazard, Pilot

GAP_M = 1000
Stretched = TypeVar("Stretched", Ground, Pilot)


@dataclass(frozen=True)
class Tube:
    name: str
    """Empty for a single bore."""
    number: int
    shift_m: float
    """A place on the line, less the tube's own chainage."""
    ground: tuple[Ground, ...]
    """On the line."""
    rows: tuple[int, ...]
    """The index of each of those in the tunnel's `ground`."""

    @property
    def ends(self) -> tuple[float, float]:
        return self.ground[0].from_m, self.ground[-1].to_m

    def has(self, row: Ground | Adit | Hazard) -> bool:
        return not self.name or row.tube in ("", self.name)

    def meets(self, adit: Adit) -> bool:
        """An adit for every tube misses one that ends before it."""
        low, high = (end - self.shift_m for end in self.ends)
        return self.has(adit) and (adit.to_m or adit.from_m) > low and adit.from_m < high


class Line:
    """Chainages on the line are the first tube's own, and shifted by whole kilometres after it."""

    def __init__(self, ground: Sequence[Ground], names: Sequence[str]) -> None:
        span_m = max(row.to_m for row in ground) - min(row.from_m for row in ground)
        step_m = GAP_M * (ceil(span_m / GAP_M) + 1)
        self.tubes: list[Tube] = []
        for number, name in enumerate(names or ("",)):
            tube = Tube(name, number, number * step_m, (), ())
            rows = tuple(index for index, row in enumerate(ground) if tube.has(row))
            laid = tuple(_shifted(ground[index], tube.shift_m) for index in rows)
            self.tubes.append(replace(tube, ground=laid, rows=rows))
        self.ground = [row for tube in self.tubes for row in tube.ground]
        """Every tube's rows on the line, with `rows` as in `Tube`."""
        self.rows = [index for tube in self.tubes for index in tube.rows]
        self.gaps = [(one.ends[1], other.ends[0]) for one, other in pairwise(self.tubes)]
        self._divides = [(low + high) / 2 for low, high in self.gaps]
        self._starts = [row.from_m for row in self.ground]

    def named(self, name: str) -> Tube:
        """The first, if no tube has that name."""
        return next((tube for tube in self.tubes if tube.name == name), self.tubes[0])

    def tube_at(self, line_m: float) -> Tube:
        return self.tubes[bisect_right(self._divides, line_m)]

    def locate(self, line_m: float) -> tuple[str, float]:
        tube = self.tube_at(line_m)
        return tube.name, round(line_m - tube.shift_m, 7) if tube.shift_m else line_m

    def row_at(self, line_m: float) -> int:
        return self.rows[bisect_right(self._starts, line_m) - 1]

    def is_end(self, line_m: float) -> bool:
        return any(abs(line_m - end) <= MILLIMETRE for end in self.tube_at(line_m).ends)

    def pilot(self, pilot: Pilot) -> Pilot:
        return _shifted(pilot, self.named(pilot.tube).shift_m)

    def reading(self, reading: Advance, pilots: Sequence[Pilot]) -> Advance:
        name = next((p.tube for p in pilots if p.name == reading.pilot), reading.tube)
        if not (shift_m := self.named(name).shift_m):
            return reading
        return replace(reading, from_m=reading.from_m + shift_m, at_m=reading.at_m + shift_m)


def _shifted(row: Stretched, shift_m: float) -> Stretched:
    return replace(row, from_m=row.from_m + shift_m, to_m=row.to_m + shift_m) if shift_m else row
