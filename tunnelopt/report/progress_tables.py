"""Tables of the works so far, and of how a new plan differs from the old one."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING

from tunnelopt.common.notation import plain
from tunnelopt.common.tolerances import SAME_SHOWN_DAY
from tunnelopt.messages import _, joined
from tunnelopt.project.results import FaceChange, Result
from tunnelopt.report.formatting import Formatter, Table, days, figure
from tunnelopt.report.tables import SEMICOLON, direction

if TYPE_CHECKING:
    from tunnelopt.report.study import ScheduleVariance


def status_sentence(fmt: Formatter) -> str:
    tunnel = fmt.tunnel
    works, length = tunnel.works, sum(high - low for low, high in map(fmt.ends, fmt.tubes))
    driven = sum(high - low for low, high in works.driven)
    sentence = _(
        "On the status day, {day}, {driven} m of {length} m are driven ({share}).",
        day=fmt.dated(works.status_day, _("day {day}", day=plain(works.status_day, 1))),
        driven=f"{driven:,.0f}",
        length=f"{length:,.0f}",
        share=f"{driven / length:.0%}",
    )
    return fmt.text(sentence)


def standings_table(fmt: Formatter, progress: ScheduleVariance) -> Table:
    return fmt.table(
        _("Against the baseline") if progress.baseline else _("Against the planned rates"),
        (
            {
                _("Tube"): one.tube,
                _("Access"): fmt.origin(one.from_m, one.tube),
                _("Direction"): direction(one.forward),
                _("Mode"): one.mode,
                _("Head"): fmt.place(one.head_m),
                _("State"): None if one.is_open else _("through"),
                _("Read on day"): days(one.day),
                _("Read on"): fmt.date(one.day),
                _("Driven (m)"): figure(abs(one.head_m - one.from_m)),
                _("Ahead (m)"): figure(one.ahead_m, "+z,.0f"),
                _("Ahead (days)"): figure(one.ahead_days, "+z,.0f"),
                _("Pace (m/day)"): _known(one.m_per_day, ",.2f"),
                _("Of planned rate"): _known(one.share_of_planned_rate, ".0%"),
            }
            for one in progress.faces
        ),
    )


def gain_sentences(fmt: Formatter, result: Result) -> list[str]:
    """What a search gained over the plan that it started from."""
    if (replan := result.replan) is None:
        return []
    old = {"days": str(days(replan.carry_on_days)), "cost": fmt.money(replan.carry_on_cost)}
    sentences = [
        _("Carrying on with the old plan ends on day {days}, with {cost} still to spend.", **old)
        if fmt.tunnel.works.begun
        else _("The starting plan takes {days} days and costs {cost}.", **old)
    ]
    if (late := replan.carry_on_days - (result.deadline_days or inf)) > SAME_SHOWN_DAY:
        sentences.append(_("That misses the deadline by {days} days.", days=str(days(late))))
    return fmt.texts([*sentences, _gain(fmt, replan.days_gained, replan.saving)])


def _gain(fmt: Formatter, sooner: float, saving: float) -> str:
    by, cost = str(days(abs(sooner))), fmt.money(abs(saving))
    when = _("{days} days sooner", days=by) if sooner > 0 else _("{days} days later", days=by)
    if abs(sooner) < SAME_SHOWN_DAY:
        if abs(saving) < 0.5:
            return _("This plan gains nothing over it.")
        when = _("on the same day")
    price = _("{cost} less", cost=cost) if saving >= 0 else _("{cost} more", cost=cost)
    return _("This plan ends {when} and costs {price}.", when=when, price=price)


def changes_table(fmt: Formatter, result: Result) -> Table:
    numbers = {
        (face.tube, face.from_m, face.to_m): n for n, face in enumerate(result.faces, start=1)
    }
    records = []
    for change in result.replan.changes if result.replan else ():
        to_m = change.old_to_m if change.to_m is None else change.to_m
        records.append(
            {
                _("Face"): None
                if change.to_m is None
                else numbers.get((change.tube, change.from_m, change.to_m)),
                _("Tube"): change.tube,
                _("Access"): fmt.access(change.access, change.from_m, change.tube),
                _("From"): fmt.place(change.from_m),
                _("Direction"): direction((to_m or 0) > change.from_m),
                _("Change"): _in_words(fmt, change),
            }
        )
    return fmt.table(_("What changed"), records)


def _in_words(fmt: Formatter, change: FaceChange) -> str:
    old, new = (
        0 if end is None else abs(end - change.from_m) for end in (change.old_to_m, change.to_m)
    )
    if change.to_m is None:
        return _("dropped, with {length} m to go", length=f"{old:,.0f}")
    if change.old_to_m is None:
        return _("new: {length} m, {mode}", length=f"{new:,.0f}", mode=change.mode)
    parts = []
    if change.mode != change.old_mode:
        parts.append(_("{new} in place of {old}", old=change.old_mode, new=change.mode))
    if new != old:
        words = {"length": plain(abs(new - old), 1), "place": str(fmt.place(change.to_m))}
        longer = _("{length} m longer, to {place}", **words)
        parts.append(longer if new > old else _("{length} m shorter, to {place}", **words))
    return joined(SEMICOLON, parts)


def _known(value: float | None, spec: str) -> float | None:
    return None if value is None else figure(value, spec)
