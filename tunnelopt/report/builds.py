"""The building of each access in use, as the diagram, the chain of waits and the tasks show it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from tunnelopt.common.tolerances import MILLIMETRE
from tunnelopt.model.schedule import ScheduledAdit, ScheduledFace, ScheduledPilot
from tunnelopt.report.formatting import Formatter


@dataclass(frozen=True)
class Build:
    kind: Literal["portal", "adit", "chamber", "passage"]
    name: str
    tube: str
    """Empty for an adit, which is built once for every tube."""
    at_m: float
    start_day: float
    finish_day: float
    """Before any tube's lag."""
    cost: float

    def ready_day(self, fmt: Formatter, tube: str) -> float:
        """When a face of `tube` may start from it."""
        return self.finish_day + _lag(fmt, self.kind, tube)


def adit_build(fmt: Formatter, adit: ScheduledAdit) -> Build:
    """The building of `adit`, which may be a chamber."""
    tube = adit.tubes[0] if adit.tubes else ""
    if any(row.is_chamber and row.name == adit.name for row in fmt.tunnel.adits):
        return Build(
            "chamber", adit.name, tube, adit.at_m, adit.start_day, adit.ready_days, adit.cost
        )
    built = adit.ready_days - _lag(fmt, "adit", tube)
    return Build("adit", adit.name, "", adit.at_m, adit.start_day, built, adit.cost)


def face_build(fmt: Formatter, adits: Sequence[ScheduledAdit], face: ScheduledFace) -> Build | None:
    """The building of the access of `face`, or None if it goes on from a head."""
    access = fmt.access_at(face.from_m, face.tube)
    if access and access.head_mode is not None:
        return None
    for adit in adits:
        is_there = adit.name == face.access and abs(adit.at_m - face.from_m) <= MILLIMETRE
        if is_there and face.tube in (adit.tubes or ("",)):
            return adit_build(fmt, adit)
    if access is None:
        return None
    kind: Literal["portal", "passage"] = "portal" if access.pilot is None else "passage"
    built = access.ready_days - _lag(fmt, kind, face.tube)
    return Build(kind, access.name, face.tube, face.from_m, access.begins_day, built, access.cost)


def via_build(
    fmt: Formatter, adits: Sequence[ScheduledAdit], pilot: ScheduledPilot
) -> Build | None:
    """The building of the adit that `pilot` starts from, if it has one."""
    named = (adit for adit in adits if adit.name == pilot.via)
    adit = min(named, key=lambda adit: abs(adit.at_m - pilot.from_m), default=None)
    return adit_build(fmt, adit) if adit else None


def _lag(fmt: Formatter, kind: str, tube: str) -> float:
    lags = kind in ("portal", "adit") and tube in fmt.tubes
    return fmt.tubes.index(tube) * fmt.tunnel.tube_lag_days if lags else 0.0
