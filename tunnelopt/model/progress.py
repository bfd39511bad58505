"""The works on the status day: what the readings say has been driven, and where the heads are."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from math import inf

from tunnelopt.common.notation import plain
from tunnelopt.common.tolerances import MILLIMETRE, OVERLAP_M
from tunnelopt.messages import _
from tunnelopt.model.inputs import Advance
from tunnelopt.model.tubes import Line

# Above any boring machine's best day.
FASTEST_M_PER_DAY = 250.0
Place = Callable[[float], str]


@dataclass(frozen=True)
class Heading:
    """One face, or a pilot, as it has been driven."""

    from_m: float
    forward: bool
    readings: tuple[Advance, ...]
    """In order of time."""

    @property
    def head_m(self) -> float:
        return self.readings[-1].at_m

    @property
    def driven_m(self) -> float:
        return abs(self.head_m - self.from_m)

    @property
    def arrived_day(self) -> float:
        """Of the first reading at its head."""
        return self.days_around(self.head_m)[1]

    def days_around(self, chainage_m: float) -> tuple[float, float]:
        """The days of the last reading short of a place, and of the first at or beyond it."""
        needed_m = abs(chainage_m - self.from_m) - MILLIMETRE
        short = [r.day for r in self.readings if abs(r.at_m - self.from_m) < needed_m]
        return max(short, default=-inf), [*(r.day for r in self.readings), inf][len(short)]

    @property
    def span(self) -> tuple[float, float]:
        return min(self.from_m, self.head_m), max(self.from_m, self.head_m)


@dataclass(frozen=True)
class Works:
    """Places are on the line."""

    status_day: float = 0.0
    begun: bool = False
    """Whether there is a status day at all."""
    headings: tuple[Heading, ...] = ()
    """Of the main tunnel, in order of chainage."""
    pilots: tuple[Heading, ...] = ()
    read_from: tuple[float, ...] = ()
    """The chainages of the accesses that have a reading, even one of no metres."""
    driven: tuple[tuple[float, float], ...] = ()
    """The stretches that are done, joined where they touch."""
    first_read: Mapping[float, float] = field(default_factory=dict)
    """The day of the first reading from each of `read_from`."""

    def is_driven(self, chainage_m: float) -> bool:
        """Strictly inside a stretch that is done."""
        return any(a + MILLIMETRE < chainage_m < b - MILLIMETRE for a, b in self.driven)

    def was_read_from(self, chainage_m: float) -> bool:
        return any(abs(chainage_m - at) <= MILLIMETRE for at in self.read_from)

    def pilot_heading(self, name: str) -> Heading | None:
        return next((one for one in self.pilots if one.readings[0].pilot == name), None)


def works_on(
    as_of_day: float | None,
    progress: Sequence[Advance],
    line: Line,
    sites: Sequence[float],
    zones: Sequence[tuple[float, float]],
) -> Works:
    """Places are on the line. `sites` are those of portals, passages and adits, but for `zones`."""
    if as_of_day is None and not progress:
        return Works()
    status = max(reading.day for reading in progress) if as_of_day is None else as_of_day
    faces: dict[tuple[float, bool], list[Advance]] = {}
    pilots: dict[str, list[Advance]] = {}
    read_from: dict[float, float] = {}
    readings = sorted((r for r in progress if r.day <= status), key=lambda r: r.day)

    def is_site(start: float, day: float) -> bool:
        """In a zone, a face that is still listed as ending there shows that another has begun."""
        if any(abs(start - site) <= MILLIMETRE for site in sites):
            return True
        return any(low <= start < high for low, high in zones) and any(
            r.day >= day and abs(r.at_m - start) <= MILLIMETRE < abs(r.from_m - start)
            for r in readings
        )

    for reading in readings:
        start, moved = round(reading.from_m, 3), reading.at_m - reading.from_m
        if reading.pilot:
            pilots.setdefault(reading.pilot, []).append(reading)
            continue
        still, ends = abs(moved) <= MILLIMETRE, line.tube_at(start).ends
        forward = abs(start - ends[0]) <= MILLIMETRE if still else moved > 0
        if (start, forward) not in faces and not is_site(start, reading.day):
            # After a new plan, a face may be read from the head that it went on from.
            start, forward = next(
                (
                    key
                    for key, rows in faces.items()
                    if _passed(key[0], rows[-1].at_m, start) and (still or key[1] == forward)
                ),
                (start, forward),
            )
            still = still and (start, forward) not in faces
        read_from.setdefault(start, reading.day)
        # At an adit, a reading of no metres does not say which way the face goes.
        if not still or min(abs(start - end) for end in ends) <= MILLIMETRE:
            faces.setdefault((start, forward), []).append(reading)
    headings = sorted(
        (Heading(start, forward, tuple(rows)) for (start, forward), rows in faces.items()),
        key=lambda heading: heading.span,
    )
    return Works(
        status,
        True,
        tuple(headings),
        tuple(Heading(r[0].from_m, r[-1].at_m > r[0].from_m, tuple(r)) for r in pilots.values()),
        tuple(read_from),
        joined_stretches(_within(one.span, line.tube_at(one.from_m).ends) for one in headings),
        read_from,
    )


def _passed(from_m: float, head_m: float, chainage_m: float) -> bool:
    inside = min(from_m, head_m) - MILLIMETRE <= chainage_m <= max(from_m, head_m) + MILLIMETRE
    return inside and abs(chainage_m - from_m) > MILLIMETRE


def _within(span: tuple[float, float], ends: tuple[float, float]) -> tuple[float, float]:
    return max(span[0], ends[0]), min(span[1], ends[1])


def joined_stretches(spans: Iterable[tuple[float, float]]) -> tuple[tuple[float, float], ...]:
    stretches: list[tuple[float, float]] = []
    for low, high in sorted(spans):
        if stretches and low <= stretches[-1][1] + MILLIMETRE:
            stretches[-1] = (stretches[-1][0], max(high, stretches[-1][1]))
        elif high - low > MILLIMETRE:
            stretches.append((low, high))
    return tuple(stretches)


def untrue_readings(works: Works, place: Place) -> Iterator[str]:
    for heading in (*works.headings, *works.pilots):
        sign = 1 if heading.forward else -1
        start = Advance(0.0, heading.from_m, heading.from_m)
        for before, reading in pairwise((start, *heading.readings)):
            metres, days = sign * (reading.at_m - before.at_m), reading.day - before.day
            if before is not start and not days and abs(metres) > MILLIMETRE:
                yield (
                    _(
                        "{place}: the face from {from_m} has another reading for that day, in "
                        "{other_place}. Keep one.",
                        place=reading.origin,
                        from_m=place(heading.from_m),
                        other_place=before.origin,
                    )
                )
            elif metres < -MILLIMETRE:
                yield (
                    _(
                        "{place}: the face from {from_m} goes backwards, to {at_m} from {before} "
                        "on day "
                        "{day}. Correct the reading or its date.",
                        place=reading.origin,
                        from_m=place(heading.from_m),
                        at_m=place(reading.at_m),
                        before=place(before.at_m),
                        day=plain(before.day),
                    )
                )
            elif metres > FASTEST_M_PER_DAY * max(days, 1) and reading.day:
                yield (
                    _(
                        "{place}: the face from {from_m} advances {metres} m in {days} days, "
                        "which no "
                        "crew can. Correct the reading or its date.",
                        place=reading.origin,
                        from_m=place(heading.from_m),
                        metres=plain(metres),
                        days=plain(days),
                    )
                )
    reached = None
    for heading in works.headings:
        if (
            reached
            and (overlap := min(reached.span[1], heading.span[1]) - heading.span[0]) > OVERLAP_M
        ):
            yield (
                _(
                    "{place}: the faces from {from_m} and {other_m} overlap by {overlap} m. "
                    "Correct "
                    "this reading, or the one in {other_place}.",
                    place=heading.readings[-1].origin,
                    from_m=place(reached.from_m),
                    other_m=place(heading.from_m),
                    overlap=plain(overlap),
                    other_place=reached.readings[-1].origin,
                )
            )
        if reached is None or heading.span[1] > reached.span[1]:
            reached = heading
