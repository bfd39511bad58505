"""Where the crews stand on the status day, by the readings and by what is under way."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from math import inf

from tunnelopt.common.tolerances import MILLIMETRE
from tunnelopt.model.inputs import Advance
from tunnelopt.model.modes import Mode
from tunnelopt.model.progress import Heading, Works
from tunnelopt.model.tubes import Line
from tunnelopt.model.under_way import FinishedFace, MannedFace, UnderWay


@dataclass(frozen=True)
class CrewOnSite:
    mode: str
    at_m: float | None
    """On the line: where it may drive on with no set-up. None if it must move to work again."""
    forward: bool
    start_day: float
    """When it may drive on."""
    free_day: float
    """Since when it has been free to move."""
    last_at_work: float
    is_placed: bool
    """If not, only a reading shows it at a head, and it counts as a crew not yet used."""


def is_at(face: FinishedFace | MannedFace, heading: Heading, line: Line) -> bool:
    line_m = face.at_m + line.named(face.tube).shift_m
    return face.forward == heading.forward and abs(line_m - heading.head_m) <= MILLIMETRE


def finished_at(heading: Heading, under_way: UnderWay, line: Line) -> FinishedFace | None:
    return next((face for face in under_way.finished if is_at(face, heading, line)), None)


def crews_on_site(
    modes: Sequence[Mode],
    works: Works,
    open_headings: Sequence[Heading],
    under_way: UnderWay,
    line: Line,
    mode_read: Callable[[Advance], str],
) -> list[CrewOnSite]:
    """Those that have been free the longest come first.

    The crew that finishes first is the one that is moved. So a mode with more faces than crews has
    them at the faces that were last at work.
    """

    def candidates() -> Iterator[CrewOnSite]:
        status = works.status_day
        for face in under_way.manned:
            at_m = face.at_m + line.named(face.tube).shift_m
            yield CrewOnSite(face.mode, at_m, face.forward, face.start_day, status, inf, True)
        for heading in works.headings:
            done, is_open = finished_at(heading, under_way, line), heading in open_headings
            if done or not any(is_at(face, heading, line) for face in under_way.manned):
                last = done.finish_day if done else heading.arrived_day
                yield CrewOnSite(
                    mode_read(heading.readings[-1]),
                    heading.head_m if is_open and not (done and done.crew_left) else None,
                    heading.forward,
                    status,
                    status if is_open and not done else last,
                    last,
                    bool(done) or not is_open,
                )

    everyone, kept = list(candidates()), []
    for mode in modes:
        own = [crew for crew in everyone if crew.mode == mode.name]
        own.sort(key=lambda crew: (-crew.last_at_work, crew.is_placed))
        most = mode.crews or len(own)
        kept += [crew for rank, crew in enumerate(own) if rank < most or not crew.is_placed]
    return sorted(kept, key=lambda crew: crew.free_day)
