"""Follow-on works: their rows summed up for the kernel, and each one's path along a face."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tunnelopt.common.tolerances import MILLIMETRE
from tunnelopt.model.calendars import Clock
from tunnelopt.model.inputs import FollowOn, Ground
from tunnelopt.model.progress import Heading

Path = list[tuple[float, float]]
"""Points of (metres from the face's access, working day), with straight lines between."""


def days_per_m(row: FollowOn) -> float:
    return 1 / row.m_per_day if row.m_per_day else 0.0


def summed(rows: Sequence[FollowOn], longest_tube_m: float) -> tuple[float, float, float, float]:
    """`JobRow`'s `gang_days_per_m`, `face_days`, `face_days_per_m` and `final_days`.

    Gangs in a chain end when the slowest alone would, plus all their lags.
    """
    behind, after, final = (
        [row for row in rows if row.starts == starts]
        for starts in ("behind_face", "after_face", "after_all")
    )
    return (
        max(map(days_per_m, behind), default=0.0),
        float(sum(row.lag_days + row.days for row in (*behind, *after))),
        float(sum(map(days_per_m, after))),
        float(sum(row.lag_days + row.days + longest_tube_m * days_per_m(row) for row in final)),
    )


def paths_behind(rows: Sequence[FollowOn], face: Path) -> Iterator[tuple[FollowOn, Path]]:
    """Each work on a face's own ground, given the path of its excavation."""
    path = face
    for row in rows:
        if row.starts == "behind_face":
            path = _following([(m, day + row.lag_days) for m, day in path], days_per_m(row))
        elif row.starts == "after_face":
            length_m, begins = path[-1][0], path[-1][1] + row.lag_days
            path = [(0.0, begins), (length_m, begins + length_m * days_per_m(row) + row.days)]
        else:
            return
        yield row, path


def _following(soonest: Path, pace: float) -> Path:
    path = soonest[:1]
    for (from_m, from_day), (to_m, to_day) in pairwise(soonest):
        lag, free = path[-1][1] - from_day, path[-1][1] + (to_m - from_m) * pace
        if lag > 0 and free < to_day:
            # It catches up within the piece.
            metres = (to_m - from_m) * lag / (lag + to_day - free)
            path.append((from_m + metres, path[-1][1] + metres * pace))
        path.append((to_m, max(free, to_day)))
    return path


def metres_by(path: Path, worked: float) -> float:
    metres, days = zip(*path, strict=True)
    return float(np.interp(worked, days, metres)) if worked > days[0] else 0.0


@dataclass(frozen=True)
class DrivenFace:
    """A face's past, which the works behind it are taken to have followed by their rule."""

    heading: Heading
    clock: Clock
    path: Path
    is_finished: bool

    def gang_day(self, pace: float) -> float:
        """The working day on which a gang of that many days a metre gets to the head."""
        return max(day + (self.path[-1][0] - metres) * pace for metres, day in self.path)


def driven_path(
    heading: Heading,
    arrived_day: float,
    clock: Clock,
    ground: Sequence[Ground],
    planned_days_per_m: Callable[[float], float],
) -> Path:
    """Each reading's metres were driven at the planned rates, as late as the reading allows."""
    sign = 1 if heading.forward else -1
    edges = sorted(sign * (row.from_m - heading.from_m) for row in ground)
    path: Path = []
    at_m, since = 0.0, -np.inf
    for reading in heading.readings:
        to_m = sign * (reading.at_m - heading.from_m)
        if to_m > at_m + MILLIMETRE:
            is_last = to_m >= heading.driven_m - MILLIMETRE
            back = [(to_m, float(clock.worked_by(arrived_day if is_last else reading.day)))]
            for metres in reversed([at_m, *(edge for edge in edges if at_m < edge < to_m)]):
                later_m, day = back[-1]
                pace = planned_days_per_m(heading.from_m + sign * (metres + later_m) / 2)
                back.append((metres, max(since, day - (later_m - metres) * pace)))
            path += reversed(back)
            at_m = to_m
        since = float(clock.worked_by(reading.day))
    return path
