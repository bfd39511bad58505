"""A plan as a network of tasks, in which each starts as the last of its predecessors ends."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass

from tunnelopt.model.plan import Plan, drives_of
from tunnelopt.model.schedule import ScheduledFace
from tunnelopt.project.results import Result
from tunnelopt.report.voice import Voice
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


def tasks_of(say: Voice, result: Result, plan: Plan) -> list[Task]:
    tasks = [*_pilots(say, result), *_accesses(say, plan), *_deliveries(say, result)]
    faces, meetings = iter(enumerate(result.faces)), []
    after: tuple[Hashable, ...]
    for drive in drives_of(plan):
        meeting = dict(next(faces) for _ in drive)
        for index in meeting:
            tasks += _face(say, result, plan, index)
        day, at = max(face.finish_day for face in meeting.values()), meeting[index].to_m
        name, after = f"{say('breakthrough')} {say.place(at)}", tuple(("face", i) for i in meeting)
        meetings.append(Task(("breakthrough", index), name, day, day, at, at, after))
        tasks.append(meetings[-1])
    last, ends = max(task.finish_day for task in meetings), say.tunnel.chainages
    after, end = tuple(task.key for task in meetings), last + say.tunnel.finishing_days
    if say.tunnel.finishing_days:
        tasks.append(Task("finishing", say("finishing"), last, end, ends[0], ends[-1], after))
        after = ("finishing",)
    return [*tasks, Task("completion", say("completion"), end, end, ends[0], ends[-1], after)]


def _pilots(say: Voice, result: Result) -> Iterator[Task]:
    """A task from each passage in use to the next."""
    status, drives = say.tunnel.works.status_day, {d.pilot.name: d for d in say.tunnel.pilot_drives}
    for pilot in result.pilots:
        drive, at = drives[pilot.name], pilot.from_m
        key: Hashable = ("pilot ready", pilot.name)
        if drive.start_day > status:
            name = say("step_pilot_ready", name=pilot.name)
            yield Task(key, name, status, drive.start_day, at, at)
        for passage in sorted(filter(drive.is_ahead, pilot.passages), key=drive.day_at):
            name = say("step_pilot", name=pilot.name, place=say.place(passage))
            days = drive.day_at(at), drive.day_at(passage)
            yield Task(("pilot", passage), name, *days, at, passage, (key,))
            key, at = ("pilot", passage), passage


def _accesses(say: Voice, plan: Plan) -> Iterator[Task]:
    tunnel = say.tunnel
    for start in dict.fromkeys(start for start, _, _ in plan):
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
        name = say("build", name=say.access(access.name, at))
        yield Task(("access", start), name, begun, access.ready_days, at, at, after)


def _deliveries(say: Voice, result: Result) -> Iterator[Task]:
    status = say.tunnel.works.status_day
    for mode in say.tunnel.mode_rules:
        own = [f for f in result.faces if f.mode == mode.name and _after_delivery(say, f)]
        if own and mode.delivery_day > status:
            name, at = say("step_delivery", mode=mode.name), min(own, key=arrival_day).from_m
            yield Task(("delivery", mode.name), name, status, mode.delivery_day, at, at)


def _after_delivery(say: Voice, face: ScheduledFace) -> bool:
    """A crew that is already at a head is not delivered."""
    mode = say.tunnel.mode_rules[say.tunnel.modes.index(face.mode)]
    return mode.delivery_day <= arrival_day(face) + NO_DAYS


def _face(say: Voice, result: Result, plan: Plan, index: int) -> Iterator[Task]:
    """The crew's move and its set-up, if any, and the drive."""
    face, (start, _, mode) = result.faces[index], plan[index]
    words, here = {"face": index + 1, "crew": face.crew}, (face.from_m, face.from_m)
    after: list[Hashable] = [("access", start)]
    if face.pilot_place_from is not None:
        after.append(("face", face.pilot_place_from))
    if _after_delivery(say, face) and (face.crew_from is None or face.waits_for == "delivery"):
        after.append(("delivery", face.mode))
    if face.crew_from is not None:
        left, key = result.faces[face.crew_from], ("face", face.crew_from)
        if move_days := say.tunnel.mode_rules[mode].move_days:
            days, way = (left.finish_day, left.finish_day + move_days), (left.to_m, face.from_m)
            yield Task(("move", index), say("step_crew", **words), *days, *way, (key,), face.crew)
            key = ("move", index)
        after.append(key)
    held = face.not_before_day
    if face.start_day > arrival_day(face):
        days, name = (arrival_day(face), face.start_day), say("step_setup", **words)
        yield Task(("setup", index), name, *days, *here, tuple(after), face.crew, held)
        after, held = [("setup", index)], None
    name = f"{say('face')} {index + 1}: {say.access(face.access, face.from_m)}, {face.mode}"
    days, way = (face.start_day, face.finish_day), (face.from_m, face.to_m)
    yield Task(("face", index), name, *days, *way, tuple(after), face.crew, held)
