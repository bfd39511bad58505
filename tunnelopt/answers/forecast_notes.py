"""What a forecast assumed, for its reader."""

from collections.abc import Iterator, Sequence

from tunnelopt.common.notation import plain
from tunnelopt.messages import _
from tunnelopt.model.forecasting.history import WEEKEND_DAYS
from tunnelopt.model.forecasting.pace import Paces
from tunnelopt.model.forecasting.sampling import PlannedFace
from tunnelopt.model.placing import Placed
from tunnelopt.model.plan import drives_of

FEW_DAYS = 60
# As a share of the time left.
NOTABLY_LATER = 0.05


def notes_of(
    placed: Placed, paces: Paces, faces: Sequence[PlannedFace], *, has_plan: bool
) -> Iterator[str]:
    """List a forecast's assumptions.

    Args:
        placed: The faces that were driven, on their tunnel.
        paces: What was learned from the readings.
        faces: The same faces, with their histories.
        has_plan: Whether the user gave those faces.

    Yields:
        A message for each.
    """
    tunnel = placed.tunnel
    watched = sum(period.days for history in paces.histories for period in history.periods)
    if not watched:
        yield _("No reading shows a pace yet, so this forecast rests on the planned rates alone.")
    elif watched < FEW_DAYS:
        yield _(
            "The readings show only {days} days of work, so this forecast still leans on the "
            "planned rates.",
            days=plain(watched, 0),
        )
    for (start, _stop, mode), face in zip(placed.plan, faces, strict=True):
        history, where = face.history, {"name": tunnel.access_at(start).name}
        if history is None:
            if not has_plan:
                yield _(
                    "No head can drive all the ground beside '{name}', so a face of mode '{mode}' "
                    "is taken to start there, at the site's pace. Give a plan to say otherwise.",
                    mode=tunnel.modes[mode],
                    **where,
                )
            continue
        where["place"] = tunnel.place(start)
        if history.heading.driven_m and not history.periods:
            yield _(
                "The face from '{name}' at {place} shows no pace of its own yet, as the day that "
                "it began is not known. Its next reading will show one.",
                **where,
            )
        if face.goes_on and history.standing_days >= WEEKEND_DAYS:
            yield _(
                "The face from '{name}' at {place} has stood for {days} days, and may stand for "
                "longer. If you know the day that it goes on, give it as a plan's not_before_day.",
                days=plain(history.standing_days, 0),
                **where,
            )
        elif face.goes_on and history.unread_days > WEEKEND_DAYS:
            yield _(
                "The face from '{name}' at {place} is taken to have driven on for {days} days "
                "since it was last read.",
                days=plain(history.unread_days, 0),
                **where,
            )
    yield from _unused_accesses(placed, has_plan=has_plan)


def merge_bias(placed: Placed, expected_days: float, median_days: float) -> Iterator[str]:
    """Explain a P50 that is later than the same plan at the expected paces.

    Args:
        placed: The faces that were driven, on their tunnel.
        expected_days: The plan's duration at the expected paces.
        median_days: The forecast's P50.

    Yields:
        A message, if several breakthroughs make P50 notably later.
    """
    tunnel, drives = placed.tunnel, len(drives_of(placed.plan))
    days_left = expected_days - tunnel.works.status_day
    if drives > 1 and median_days - expected_days > NOTABLY_LATER * days_left:
        yield _(
            "At exactly the expected paces the works end on day {day}. P50 is later, because a "
            "delay to any of {count} breakthroughs can delay the end.",
            day=plain(expected_days, 0),
            count=drives,
        )


def _unused_accesses(placed: Placed, *, has_plan: bool) -> Iterator[str]:
    tunnel, used = placed.tunnel, {face[0] for face in placed.plan}
    for at, access in enumerate(tunnel.accesses):
        if not access or at in used or access.chamber_days is not None:
            continue
        where = {"name": access.name, "place": tunnel.place(at)}
        was_read = tunnel.works.was_read_from(tunnel.chainages[at])
        if access.head_mode and has_plan:
            yield _("The face from '{name}' stays at {place}: the plan does not use it.", **where)
        elif access.head_mode:
            yield _("The face from '{name}' stays at {place}: it can go no further.", **where)
        elif not (has_plan or access.counted or access.pilot is not None or was_read):
            yield _(
                "'{name}' at {place} has no reading, so no face is driven from it. Give a plan to "
                "count on it.",
                **where,
            )
