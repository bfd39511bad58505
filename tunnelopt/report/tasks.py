"""A plan as a network of tasks, in which each starts as the last of its predecessors ends."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass

from tunnelopt.messages import _
from tunnelopt.model.plan import Plan, drives_of
from tunnelopt.model.schedule import ScheduledFace
from tunnelopt.project.results import Result
from tunnelopt.report.formatting import Formatter
from tunnelopt.report.waits import NO_DAYS, arrival_day


@dataclass(frozen=True)
class Task:
    key: Hashable
    name: str
    start_day: float
    finish_day: float
    from_m: float
    to_m: float
    after: tuple[Hashable, ...] = ()
    """Keys of other tasks. One that no task has stands for something that takes no time."""
    crew: str = ""
    not_before_day: float | None = None


def tasks_of(fmt: Formatter, result: Result, plan: Plan) -> list[Task]:
    tasks = [*_pilots(fmt, result), *_accesses(fmt, plan), *_deliveries(fmt, result)]
    faces, meetings = iter(enumerate(result.faces)), []
    after: tuple[Hashable, ...]
    for drive in drives_of(plan):
        meeting = dict(next(faces) for _ in drive)
        for index in meeting:
            tasks += _face(fmt, result, plan, index)
        day, at = max(face.finish_day for face in meeting.values()), meeting[index].to_m
        name, after = (
            _("Breakthrough at {place}", place=str(fmt.place(at))),
            tuple(("face", i) for i in meeting),
        )
        meetings.append(Task(("breakthrough", index), name, day, day, at, at, after))
        tasks.append(meetings[-1])
    last, ends = max(task.finish_day for task in meetings), fmt.tunnel.chainages
    after, end = tuple(task.key for task in meetings), last + fmt.tunnel.finishing_days
    if fmt.tunnel.finishing_days:
        tasks.append(Task("finishing", _("Finishing"), last, end, ends[0], ends[-1], after))
        after = ("finishing",)
    return [*tasks, Task("completion", _("Completion"), end, end, ends[0], ends[-1], after)]


def _pilots(fmt: Formatter, result: Result) -> Iterator[Task]:
    """A task from each passage in use to the next."""
    status, drives = fmt.tunnel.works.status_day, {d.pilot.name: d for d in fmt.tunnel.pilot_drives}
    for pilot in result.pilots:
        drive, at = drives[pilot.name], pilot.from_m
        key: Hashable = ("pilot ready", pilot.name)
        if drive.start_day > status:
            name = _("Prepare {name}", name=pilot.name)
            yield Task(key, name, status, drive.start_day, at, at)
        for passage in sorted(filter(drive.is_ahead, pilot.passages), key=drive.day_at):
            name = _("{name} drives to {place}", name=pilot.name, place=fmt.place(passage))
            days = drive.day_at(at), drive.day_at(passage)
            yield Task(("pilot", passage), name, *days, at, passage, (key,))
            key, at = ("pilot", passage), passage


def _accesses(fmt: Formatter, plan: Plan) -> Iterator[Task]:
    tunnel = fmt.tunnel
    for start in dict.fromkeys(start for start, *_rest in plan):
        at, access, begun = (
            tunnel.chainages[start],
            tunnel.access_at(start),
            tunnel.works.status_day,
        )
        if tunnel.works.begun and access.ready_days <= begun:
            continue
        after: tuple[Hashable, ...] = ()
        if access.pilot is not None:
            begun = access.ready_days - tunnel.pilots[access.pilot].passage_days
            after = (("pilot", at),)
        name = _("Build {name}", name=fmt.access(access.name, at))
        yield Task(("access", start), name, begun, access.ready_days, at, at, after)


def _deliveries(fmt: Formatter, result: Result) -> Iterator[Task]:
    status = fmt.tunnel.works.status_day
    for mode in fmt.tunnel.mode_rules:
        own = [f for f in result.faces if f.mode == mode.name and _after_delivery(fmt, f)]
        if own and mode.delivery_day > status:
            name, at = _("Delivery of {mode}", mode=mode.name), min(own, key=arrival_day).from_m
            yield Task(("delivery", mode.name), name, status, mode.delivery_day, at, at)


def _after_delivery(fmt: Formatter, face: ScheduledFace) -> bool:
    """A crew that is already at a head is not delivered."""
    mode = fmt.tunnel.mode_rules[fmt.tunnel.modes.index(face.mode)]
    return mode.delivery_day <= arrival_day(face) + NO_DAYS


def _face(fmt: Formatter, result: Result, plan: Plan, index: int) -> Iterator[Task]:
    """The crew's move and its set-up, if any, and the drive."""
    face, (start, _stop, mode) = result.faces[index], plan[index]
    words, here = {"face": index + 1, "crew": face.crew}, (face.from_m, face.from_m)
    after: list[Hashable] = [("access", start)]
    if face.pilot_place_from is not None:
        after.append(("face", face.pilot_place_from))
    if _after_delivery(fmt, face) and (face.crew_from is None or face.waits_for == "delivery"):
        after.append(("delivery", face.mode))
    if face.crew_from is not None:
        left, key = result.faces[face.crew_from], ("face", face.crew_from)
        if move_days := fmt.tunnel.mode_rules[mode].move_days:
            days, way = (left.finish_day, left.finish_day + move_days), (left.to_m, face.from_m)
            yield Task(
                ("move", index),
                _("Crew {crew} moves to face {face}", **words),
                *days,
                *way,
                (key,),
                face.crew,
            )
            key = ("move", index)
        after.append(key)
    held = face.not_before_day
    if face.start_day > arrival_day(face):
        days, name = (
            (arrival_day(face), face.start_day),
            _("Crew {crew} sets up at face {face}", **words),
        )
        yield Task(("setup", index), name, *days, *here, tuple(after), face.crew, held)
        after, held = [("setup", index)], None
    name = _(
        "Face {face}: {access}, {mode}",
        face=index + 1,
        access=fmt.access(face.access, face.from_m),
        mode=face.mode,
    )
    days, way = (face.start_day, face.finish_day), (face.from_m, face.to_m)
    yield Task(("face", index), name, *days, *way, tuple(after), face.crew, held)
