"""The chain of waits and works that sets a plan's finishing day."""

from collections.abc import Iterator, Sequence

from tunnelopt.common.tolerances import SAME_SHOWN_DAY, SAME_SIMULATED_DAY
from tunnelopt.messages import _
from tunnelopt.model.schedule import ScheduledFace, ScheduledWork
from tunnelopt.project.results import Result
from tunnelopt.report.formatting import Formatter

NO_DAYS = SAME_SIMULATED_DAY
Step = tuple[str, float]
"""What happens, and the day that it ends. It begins as the step before it ends."""


def arrival_day(face: ScheduledFace) -> float:
    return face.start_day if face.free_day is None else face.free_day


def done_day(face: ScheduledFace) -> float:
    return face.finish_day if face.done_day is None else face.done_day


def end_day(result: Result) -> float:
    """When the last face or follow-on work ends, at nominal rates."""
    return max([*map(done_day, result.faces), *(work.finish_day for work in result.follow_on)])


def is_critical(face: ScheduledFace) -> bool:
    """Whether its float shows as 0.0. A refined plan has many such, a moment apart."""
    return face.float_days < SAME_SHOWN_DAY


def any_wait(faces: Sequence[ScheduledFace]) -> bool:
    """Whether there is more to the programme than faces that start as their accesses are ready."""
    return any(
        face.waits_for != "access"
        or face.crew_from is not None
        or face.start_day > arrival_day(face)
        or done_day(face) > face.finish_day
        for face in faces
    )


def held_by(face: ScheduledFace) -> int | None:
    """The face whose finish this one waited for."""
    place = face.pilot_place_from
    holders = {"crew": face.crew_from, "pilot": place, "adit": place, "face": face.after_face}
    return holders.get(face.waits_for)


def wait_in_words(face: ScheduledFace) -> str:
    number = (held_by(face) or 0) + 1
    return {
        "access": _("its access"),
        "delivery": _("delivery"),
        "not_before_day": _("its given day"),
        "crew": _("face {face}'s crew", face=number),
        "pilot": _("face {face} to leave the pilot", face=number),
        "adit": _("face {face} to leave the adit", face=number),
        "face": _("face {face} to reach its chamber", face=number),
    }[face.waits_for]


def chain(fmt: Formatter, result: Result) -> Iterator[Step]:
    """From the status day to the opening day, with no gap. A step may take no time."""
    faces = result.faces
    last = max(range(len(faces)), key=lambda index: done_day(faces[index]))
    order = [last]
    while (before := held_by(faces[order[0]])) is not None:
        order.insert(0, before)
    for index in order:
        yield from _face(fmt, result, index)
    for work in result.follow_on:
        if work.face in (last, None):
            yield from _work(work)
    yield _("Finishing"), end_day(result) + fmt.tunnel.finishing_days


def _face(fmt: Formatter, result: Result, index: int) -> Iterator[Step]:
    face, number = result.faces[index], index + 1
    arrival = arrival_day(face)
    if face.waits_for in ("access", "face"):
        yield from _access(fmt, result, face)
    elif face.waits_for == "delivery":
        yield _("Delivery of {mode}", mode=face.mode), arrival
    elif face.waits_for == "not_before_day":
        yield _("Face {face} is held back", face=number), arrival
    elif face.waits_for == "crew":
        yield _("Crew {crew} moves to face {face}", crew=face.crew, face=number), arrival
    yield _("Crew {crew} sets up at face {face}", crew=face.crew, face=number), face.start_day
    start, stop = str(fmt.place(face.from_m)), str(fmt.place(face.to_m))
    drive = _("Face {face} drives from {start} to {stop}", face=number, start=start, stop=stop)
    if held_by(face) is not None:
        drive += _(", having waited for {wait}", wait=wait_in_words(face))
    yield drive, face.finish_day


def _access(fmt: Formatter, result: Result, face: ScheduledFace) -> Iterator[Step]:
    access = fmt.access_at(face.from_m, face.tube)
    if access and access.pilot is not None and access.head_mode is None:
        drive = fmt.tunnel.pilot_drives[access.pilot]
        yield _("Prepare {name}", name=access.name), drive.start_day
        place = str(fmt.place(face.from_m))
        reaches = _("{name} drives to {place}", name=access.name, place=place)
        yield reaches, drive.day_at(face.from_m)
    yield _("Build {name}", name=fmt.access(face.access, face.from_m, face.tube)), arrival_day(face)


def _work(work: ScheduledWork) -> Iterator[Step]:
    name = work.name
    if work.face is not None:
        name = _("{name}, on face {face}'s ground", name=name, face=work.face + 1)
    yield _("Lag before {name}", name=work.name), work.start_day
    yield name, work.finish_day
