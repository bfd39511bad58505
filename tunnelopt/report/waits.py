"""The chain of waits and drives that sets a plan's finishing day."""

from collections.abc import Iterator, Sequence

from tunnelopt.model.schedule import ScheduledFace
from tunnelopt.report.voice import Voice

NO_DAYS = 1e-6
Step = tuple[str, float]
"""What happens, and the day that it ends. It begins as the step before it ends."""


def arrival_day(face: ScheduledFace) -> float:
    return face.start_day if face.free_day is None else face.free_day


def is_critical(face: ScheduledFace) -> bool:
    """Whether its float shows as 0.0. A refined plan has many such, a moment apart."""
    return face.float_days < 0.05


def any_wait(faces: Sequence[ScheduledFace]) -> bool:
    """Whether there is more to a face's start than its access being ready."""
    return any(
        face.waits_for != "access"
        or face.crew_from is not None
        or face.start_day > arrival_day(face)
        for face in faces
    )


def held_by(face: ScheduledFace) -> int | None:
    """The face whose finish this one waited for."""
    return {"crew": face.crew_from, "pilot": face.pilot_place_from}.get(face.waits_for)


def wait_in_words(say: Voice, face: ScheduledFace) -> str:
    return say(f"waits_{face.waits_for}", face=(held_by(face) or 0) + 1)


def chain(say: Voice, faces: Sequence[ScheduledFace]) -> Iterator[Step]:
    """From the status day to the end, with no gap."""
    order = [max(range(len(faces)), key=lambda index: faces[index].finish_day)]
    while (before := held_by(faces[order[0]])) is not None:
        order.insert(0, before)
    for index in order:
        face = faces[index]
        words = {"face": index + 1, "crew": face.crew, "mode": face.mode}
        if face.waits_for == "access":
            yield from _access(say, face)
        elif face.waits_for != "pilot":
            yield say(f"step_{face.waits_for}", **words), arrival_day(face)
        yield say("step_setup", **words), face.start_day
        drive = say("step_drive", start=say.place(face.from_m), stop=say.place(face.to_m), **words)
        if held_by(face) is not None:
            drive += say("step_after", wait=wait_in_words(say, face))
        yield drive, face.finish_day
    yield say("finishing"), face.finish_day + say.tunnel.finishing_days


def _access(say: Voice, face: ScheduledFace) -> Iterator[Step]:
    access = say.access_at(face.from_m)
    if access and access.pilot is not None and access.head_mode is None:
        drive = say.tunnel.pilot_drives[access.pilot]
        yield say("step_pilot_ready", name=access.name), drive.start_day
        reaches = say("step_pilot", name=access.name, place=say.place(face.from_m))
        yield reaches, drive.day_at(face.from_m)
    yield say("build", name=say.access(face.access, face.from_m)), arrival_day(face)
