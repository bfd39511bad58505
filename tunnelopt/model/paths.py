"""Where each face, pilot and follow-on work is on each day: the lines of the diagram."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tunnelopt.common.tolerances import SAME_DAY
from tunnelopt.model import follow_on
from tunnelopt.model.calendars import Clock
from tunnelopt.model.drive import Face
from tunnelopt.model.inputs import FollowOn
from tunnelopt.model.pilots import PilotDrive
from tunnelopt.model.plan import Plan
from tunnelopt.model.timing import Turn, turns
from tunnelopt.model.tunnel import Tunnel


@dataclass(frozen=True)
class Path:
    """In a tube's own chainage, with a point wherever the pace may change."""

    tube: str
    at_m: list[float]
    days: list[float]


@dataclass(frozen=True)
class WorkPath:
    work: FollowOn
    face: int | None
    """None for a work after all, and for one on ground that was driven by the status day."""
    path: Path
    clock: Clock

    @property
    def cost(self) -> float:
        return self.work.cost_per_m * abs(self.path.at_m[-1] - self.path.at_m[0])


def face_paths(tunnel: Tunnel, plan: Plan) -> list[Path]:
    """By face."""
    return [
        _on_the_calendar(
            tunnel,
            tunnel.chainages[face[0]],
            face[1] > face[0],
            _worked(tunnel, face, turn),
            tunnel.drives.clock(face[0]),
            turn.start_day,
        )
        for face, turn in zip(plan, sorted(turns(tunnel, plan)), strict=True)
    ]


def pilot_path(tunnel: Tunnel, drive: PilotDrive, to_m: float) -> Path:
    """As far as a place on the line."""
    points = [(0.0, drive.clock.worked_by(drive.start_day))]
    for _, end_m, days, _ in drive.legs(to_m):
        points.append((abs(end_m - drive.start_m), points[-1][1] + days))
    forward = drive.pilot.to_m > drive.pilot.from_m
    return _on_the_calendar(tunnel, drive.start_m, forward, points, drive.clock, drive.start_day)


def follow_on_paths(
    tunnel: Tunnel, plan: Plan, taken: Sequence[Turn] | None = None
) -> list[WorkPath]:
    """What is left of each work, in the table's order and then by face. After all, by tube."""
    if not tunnel.follow_on:
        return []
    taken = sorted(taken or turns(tunnel, plan))
    past = {
        (tunnel.boundary_at(one.heading.head_m), one.heading.forward): one
        for one in tunnel.driven_faces
        if one.heading in tunnel.open_headings
    }
    found: list[WorkPath] = []
    carried_on = []
    for face, turn in zip(plan, taken, strict=True):
        forward, from_m = face[1] > face[0], tunnel.chainages[face[0]]
        path = _worked(tunnel, face, turn)
        if driven := past.get((face[0], forward)):
            carried_on.append(driven)
            from_m, driven_m = driven.heading.from_m, driven.heading.driven_m
            path = [*driven.path, *((metres + driven_m, day) for metres, day in path)]
        found += _behind(tunnel, turn.face, from_m, forward, path, tunnel.drives.clock(face[0]))
    for driven in tunnel.driven_faces:
        if driven not in carried_on:
            heading = driven.heading
            found += _behind(
                tunnel, None, heading.from_m, heading.forward, driven.path, driven.clock
            )
    found.sort(key=lambda one: tunnel.follow_on.index(one.work))
    last = max([tunnel.job.least_done_day, *(turn.done_day for turn in taken)])
    return found + list(_after_all(tunnel, last))


def _worked(tunnel: Tunnel, face: Face, turn: Turn) -> follow_on.Path:
    (start, stop, mode), at, rows = face, tunnel.chainages, tunnel.unit_rows
    low, high = sorted((start, stop))
    changes = [b for b in range(low + 1, high) if rows[b - 1] != rows[b]]
    begun = tunnel.drives.clock(start).worked_by(turn.start_day)
    return [
        (abs(at[b] - at[start]), begun + tunnel.drives.work_days((start, b, mode)))
        for b in [low, *changes, high][:: 1 if stop > start else -1]
    ]


def _behind(
    tunnel: Tunnel,
    face: int | None,
    from_m: float,
    forward: bool,
    dug: follow_on.Path,
    clock: Clock,
) -> Iterator[WorkPath]:
    status = tunnel.works.status_day
    now = clock.worked_by(status)
    for row, path in follow_on.paths_behind(tunnel.follow_on, dug):
        if tunnel.works.begun and path[0][1] < now:
            if path[-1][1] <= now:
                continue
            path = [(follow_on.metres_by(path, now), now), *(p for p in path if p[1] > now)]
        # Work that is due as a stop begins starts when the stop is over.
        begins = max(
            status, min(clock.day_of(path[0][1] + 2 * SAME_DAY), clock.day_of(path[-1][1]))
        )
        yield WorkPath(
            row, face, _on_the_calendar(tunnel, from_m, forward, path, clock, begins), clock
        )


def _after_all(tunnel: Tunnel, last_done_day: float) -> Iterator[WorkPath]:
    clock, tubes = tunnel.clock(), tunnel.line.tubes
    day, longest_m = last_done_day, max(tube.ends[1] - tube.ends[0] for tube in tubes)
    for row in tunnel.follow_on:
        if row.starts == "after_all":
            begins = clock.after(day, row.lag_days)
            work, begun = longest_m * follow_on.days_per_m(row) + row.days, clock.worked_by(begins)
            for first, last in (tube.ends for tube in tubes):
                points = [(0.0, begun), (last - first, begun + work)]
                yield WorkPath(
                    row, None, _on_the_calendar(tunnel, first, True, points, clock, begins), clock
                )
            day = clock.after(begins, work)


def _on_the_calendar(
    tunnel: Tunnel, from_m: float, forward: bool, path: follow_on.Path, clock: Clock, begins: float
) -> Path:
    points = [(path[0][0], float(begins))]
    for (low_m, low), (high_m, high) in pairwise(path):
        ends = max(points[-1][1], float(clock.day_of(high)))
        for day in clock.changes(points[-1][1], ends):
            points.append(
                (float(np.interp(clock.worked_by(day), (low, high), (low_m, high_m))), day)
            )
        points.append((high_m, ends))
    tube, first_m = tunnel.locate(from_m)
    at_m = [round(first_m + (metres if forward else -metres), 7) for metres, _ in points]
    return Path(tube, at_m, [day for _, day in points])
