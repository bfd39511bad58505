"""The chain of waits and works that sets a plan's opening day."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tunnelopt.messages import _
from tunnelopt.model.paths import Path, WorkPath, face_paths, follow_on_paths
from tunnelopt.model.placing import place
from tunnelopt.model.schedule import ScheduledFace
from tunnelopt.project.results import Result
from tunnelopt.report.builds import Build, face_build, via_build
from tunnelopt.report.formatting import Formatter
from tunnelopt.report.waits import (
    NO_DAYS,
    arrival_day,
    done_day,
    end_day,
    held_by,
    wait_in_words,
    work_name,
)


class Step(NamedTuple):
    """It begins as the step before it ends, and may take no time."""

    name: str
    until_day: float
    work: WorkPath | None = None


class Point(NamedTuple):
    at_m: float
    day: float


def chain(fmt: Formatter, result: Result) -> Iterator[Step]:
    """The steps of `result` from the status day to the opening day, with no gap."""
    faces, works, dug = result.faces, [], None
    last = max(range(len(faces)), key=lambda index: done_day(faces[index]))
    if result.follow_on:
        placed = place(fmt.tunnel, faces)
        works = follow_on_paths(placed.tunnel, placed.plan)
        dug = face_paths(placed.tunnel, placed.plan)[last]
    final = [one for one in works if one.work.starts == "after_all"]
    own = [one for one in works if one.face == last]
    leaves: Point | None = Point(faces[last].to_m, faces[last].finish_day)
    driven = [one for one in works if one.face is None and one.work.starts != "after_all"]
    slowest = max((one.path for one in driven), key=lambda path: path.days[-1], default=None)
    if slowest and slowest.days[-1] > done_day(faces[last]):
        ground = slowest.tube, slowest.at_m[-1]
        own = [one for one in driven if (one.path.tube, one.path.at_m[-1]) == ground]
        dug = leaves = None
    behind: list[Step] = []
    if gangs := [one for one in own if one.work.starts == "behind_face"]:
        leaves, behind = through_the_gangs(fmt, dug, gangs)
    if leaves:
        order = [last]
        while (before := held_by(faces[order[0]])) is not None:
            order.insert(0, before)
        for index in order[:-1]:
            yield from _face(fmt, result, index, Point(faces[index].to_m, faces[index].finish_day))
        yield from _face(fmt, result, last, leaves)
    yield from behind
    for one in (*own[len(gangs) :], *final):
        work, path = one.work, one.path
        yield Step(_("Lag before {name}", name=work.name), path.days[0])
        name = work_name(fmt, work.name, work.starts, one.face, path.at_m[-1])
        yield Step(name, path.days[-1], one)
    yield Step(_("Finishing"), end_day(result) + fmt.tunnel.finishing_days)


def through_the_gangs(
    fmt: Formatter, dug: Path | None, gangs: Sequence[WorkPath]
) -> tuple[Point | None, list[Step]]:
    """Where the chain leaves the face, if it is on it at all, and its steps from there.

    A gang that has fallen behind gains nothing from the row above, so the chain passes to each at
    the last place where it was only its lag behind.
    """
    leaves: Point | None = Point(gangs[-1].path.at_m[-1], gangs[-1].path.days[-1])
    steps: list[Step] = []
    aboves = [dug, *(gang.path for gang in gangs[:-1])]
    for above, gang in reversed(list(zip(aboves, gangs, strict=True))):
        if leaves is None:
            break
        until, (joins, leaves) = leaves, _last_held(gang, above, leaves)
        ends = {"start": fmt.rough_place(joins.at_m), "stop": fmt.rough_place(until.at_m)}
        steps[:0] = [
            Step(_("Lag before {name}", name=gang.work.name), joins.day),
            Step(_("{name} from {start} to {stop}", name=gang.work.name, **ends), until.day, gang),
        ]
    return leaves, steps


def _last_held(gang: WorkPath, above: Path | None, until: Point) -> tuple[Point, Point | None]:
    """The gang's point and that of the row above, or else its first point and None."""
    points = [Point(*point) for point in zip(gang.path.at_m, gang.path.days, strict=True)]
    if above:
        sign = 1 if above.at_m[-1] > above.at_m[0] else -1
        along, worked = sign * np.array(above.at_m), gang.clock.worked_by(np.array(above.days))
        for point in reversed([*(p for p in points if p.day < until.day), until]):
            passed = float(np.interp(sign * point.at_m, along, worked, left=-np.inf))
            if gang.clock.worked_by(point.day) - passed <= gang.work.lag_days + 100 * NO_DAYS:
                day = max(above.days[0], float(gang.clock.day_of(passed)))
                return point, Point(point.at_m, day)
    return points[0], None


def _face(fmt: Formatter, result: Result, index: int, until: Point) -> Iterator[Step]:
    face, number = result.faces[index], index + 1
    arrival = arrival_day(face)
    if face.waits_for in ("access", "face"):
        yield from _access(fmt, result, face)
    elif face.waits_for == "delivery":
        yield Step(_("Delivery of {mode}", mode=face.mode), arrival)
    elif face.waits_for == "not_before_day":
        yield Step(_("Face {face} is held back", face=number), arrival)
    elif face.waits_for == "crew":
        yield Step(_("Crew {crew} moves to face {face}", crew=face.crew, face=number), arrival)
    yield Step(_("Crew {crew} sets up at face {face}", crew=face.crew, face=number), face.start_day)
    start, stop = str(fmt.place(face.from_m)), str(fmt.place(until.at_m))
    drive = _("Face {face} drives from {start} to {stop}", face=number, start=start, stop=stop)
    if held_by(face) is not None:
        drive += _(", having waited for {wait}", wait=wait_in_words(face))
    yield Step(drive, until.day)


def _access(fmt: Formatter, result: Result, face: ScheduledFace) -> Iterator[Step]:
    build = face_build(fmt, result.adits, face)
    for pilot in result.pilots:
        if build and build.kind == "passage" and pilot.name == build.name:
            if via := via_build(fmt, result.adits, pilot):
                yield from _building(via, via.name)
            yield Step(_("Prepare {name}", name=pilot.name), pilot.start_day)
            at = str(fmt.place(face.from_m))
            yield Step(_("{name} drives to {place}", name=pilot.name, place=at), build.start_day)
    if build:
        yield from _building(build, fmt.access(face.access, face.from_m, face.tube))
    yield Step(_("Lag of the tube {tube}", tube=face.tube), arrival_day(face))


def _building(build: Build, name: str) -> Iterator[Step]:
    yield Step(_("{name} may not be begun yet", name=name), build.start_day)
    yield Step(_("Build {name}", name=name), build.finish_day)
