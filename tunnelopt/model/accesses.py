"""Where faces may start: portals, adit sites, a pilot's passages, and the heads of driven faces."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf

from tunnelopt.common.tolerances import MILLIMETRE, SAME_PLACE_M
from tunnelopt.model.inputs import Adit, Portal
from tunnelopt.model.pilots import PilotDrive, passages_of
from tunnelopt.model.progress import Heading, Works


@dataclass(frozen=True)
class Access:
    name: str
    kind: str
    is_adit: bool
    """Whether its faces drive at `adit_m_per_day`."""
    ready_days: float
    cost: float
    """What is still to be paid if it is used."""
    max_faces: int
    rate_factor: float
    counted: bool = False
    """Whether using it takes one of the adits that `max_adits` still allows."""
    forward: bool = True
    backward: bool = True
    max_drive_m: float = inf
    pilot: int | None = None
    """Of a passage or of its face's head: the index of the pilot."""
    pilot_cost: float = 0.0
    """What the pilot costs if this is its furthest passage in use."""
    driven_m: float = 0.0
    """Of a head: how far it is from the access that it came from."""
    head_mode: str | None = None


def portal_access(name: str, portal: Portal, works: Works) -> Access | None:
    ready, cost = max(portal.ready_days, works.status_day), 0.0 if works.begun else portal.cost
    access = Access(
        name, "portal", False, ready, cost, 1, 1.0, max_drive_m=portal.max_drive_m or inf
    )
    access = replace(access, forward=name == "entrance", backward=name == "exit")
    return access if portal.usable else None


def adit_access(adit: Adit, works: Works) -> Access:
    begun = adit.begun_day is not None
    first_day = works.status_day if adit.begun_day is None else adit.begun_day
    return Access(
        adit.name,
        adit.kind,
        True,
        max(works.status_day, first_day + adit.ready_days),
        0.0 if begun else adit.cost,
        adit.max_faces,
        adit.rate_factor,
        counted=not begun,
        forward=adit.direction != "backward",
        backward=adit.direction != "forward",
        max_drive_m=adit.max_drive_m or inf,
    )


def passage_access(index: int, drive: PilotDrive, chainage_m: float) -> Access:
    pilot = drive.pilot
    return Access(
        pilot.name,
        "passage",
        True,
        drive.day_at(chainage_m) + pilot.passage_days,
        pilot.passage_cost,
        pilot.max_faces,
        pilot.rate_factor,
        max_drive_m=pilot.max_drive_m or inf,
        pilot=index,
        pilot_cost=drive.cost_to(chainage_m),
    )


def as_designed(
    chainages: Sequence[float],
    portals: tuple[Portal, Portal],
    adits: Sequence[Adit],
    pilots: Sequence[PilotDrive],
    works: Works,
) -> list[Access | None]:
    """The access at each of the chainages, whether or not it has been driven from or past."""
    found: list[Access | None] = [None] * len(chainages)

    def boundary(chainage_m: float) -> int:
        return bisect_left(chainages, chainage_m - SAME_PLACE_M)

    def put(chainage_m: float, access: Access) -> None:
        at = bisect_left(chainages, chainage_m - MILLIMETRE)
        if at < len(chainages) and chainages[at] <= chainage_m + MILLIMETRE:
            found[at] = access

    # A passage overrides a zone, and a single site overrides both.
    for zone in adits:
        if zone.to_m is not None:
            first, end = boundary(zone.from_m), boundary(zone.to_m)
            found[first:end] = [adit_access(zone, works)] * (end - first)
    for index, drive in reversed(list(enumerate(pilots))):
        for chainage_m in passages_of(drive.pilot, drive.ground):
            put(chainage_m, passage_access(index, drive, chainage_m))
    for site in adits:
        if site.to_m is None:
            put(site.from_m, adit_access(site, works))
    found[0] = portal_access("entrance", portals[0], works)
    found[-1] = portal_access("exit", portals[1], works)
    return found


def in_use(access: Access, chainage_m: float, works: Works) -> Access | None:
    """An access that has a reading, with the faces that it has left."""
    own = [one for one in works.headings if abs(one.from_m - chainage_m) <= MILLIMETRE]
    left = access.max_faces - len(own)
    spent = replace(access, ready_days=works.status_day, cost=0.0, pilot_cost=0.0, counted=False)
    return replace(spent, max_faces=left) if left > 0 else None


def head_access(origin: Access, heading: Heading, works: Works, mode: str) -> Access:
    return replace(
        origin,
        ready_days=works.status_day,
        cost=0.0,
        pilot_cost=0.0,
        counted=False,
        max_faces=1,
        forward=heading.forward,
        backward=not heading.forward,
        driven_m=heading.driven_m,
        head_mode=mode,
    )
