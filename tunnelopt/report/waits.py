"""What each face waits for, and when it is done."""

from collections.abc import Sequence

from tunnelopt.common.tolerances import SAME_SHOWN_DAY, SAME_SIMULATED_DAY
from tunnelopt.messages import _
from tunnelopt.model.schedule import ScheduledFace
from tunnelopt.project.results import Result
from tunnelopt.report.formatting import Formatter

NO_DAYS = SAME_SIMULATED_DAY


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


def work_name(fmt: Formatter, name: str, starts: str, face: int | None, to_m: float) -> str:
    """A follow-on work, with the ground that it is on."""
    if face is not None:
        return _("{name}, on face {face}'s ground", name=name, face=face + 1)
    if starts == "after_all":
        return name
    return _("{name}, on driven ground to {place}", name=name, place=fmt.rough_place(to_m))
