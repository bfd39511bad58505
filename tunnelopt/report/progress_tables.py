"""Tables of the works so far, and of how a new plan differs from the old one."""

from math import inf

from tunnelopt.common.notation import plain
from tunnelopt.common.tolerances import SAME_SHOWN_DAY
from tunnelopt.project.results import FaceChange, Result
from tunnelopt.report.study import Progress
from tunnelopt.report.tables import Table, days, direction
from tunnelopt.report.voice import Voice, figure

"""Days are shown to a tenth."""


def status_sentence(say: Voice) -> str:
    tunnel = say.tunnel
    works, length = tunnel.works, tunnel.chainages[-1] - tunnel.chainages[0]
    driven = sum(high - low for low, high in works.driven)
    return say(
        "status_sentence",
        day=say.dated(works.status_day, plain(works.status_day, 1)),
        driven=f"{driven:,.0f}",
        length=f"{length:,.0f}",
        share=f"{driven / length:.0%}",
    )


def standings_table(say: Voice, progress: Progress) -> Table:
    return Table.of(
        say("against_baseline" if progress.baseline else "against_rates"),
        (
            {
                say("access"): say.origin(one.from_m),
                say("direction"): direction(say, one.forward),
                say("mode"): one.mode,
                say("head"): say.place(one.head_m),
                say("state"): None if one.is_open else say("through"),
                say("read_day"): days(one.day),
                say("read_date"): say.date(one.day),
                say("driven_m"): figure(abs(one.head_m - one.from_m)),
                say("ahead_m"): figure(one.ahead_m, "+z,.0f"),
                say("ahead_days"): figure(one.ahead_days, "+z,.0f"),
                say("pace"): _known(one.m_per_day, ",.2f"),
                say("pace_share"): _known(one.share_of_planned_rate, ".0%"),
            }
            for one in progress.standings
        ),
    )


def gain_sentences(say: Voice, result: Result) -> list[str]:
    """What a search gained over the plan that it started from."""
    if (replan := result.replan) is None:
        return []
    key = "old_plan_on" if say.tunnel.works.begun else "old_plan"
    sentences = [say(key, days=days(replan.carry_on_days), cost=say.money(replan.carry_on_cost))]
    if (late := replan.carry_on_days - (result.deadline_days or inf)) > SAME_SHOWN_DAY:
        sentences.append(say("old_plan_late", days=days(late)))
    sooner, saving = replan.days_gained, replan.saving
    if abs(sooner) < SAME_SHOWN_DAY and abs(saving) < 0.5:
        return [*sentences, say("no_gain")]
    when = "same_day" if abs(sooner) < SAME_SHOWN_DAY else "sooner" if sooner > 0 else "later"
    price = say("cheaper" if saving >= 0 else "dearer", cost=say.money(abs(saving)))
    return [*sentences, say("gain", when=say(when, days=days(abs(sooner))), price=price)]


def changes_table(say: Voice, result: Result) -> Table:
    numbers = {(face.from_m, face.to_m): n for n, face in enumerate(result.faces, start=1)}
    records = []
    for change in result.replan.changes if result.replan else ():
        to_m = change.old_to_m if change.to_m is None else change.to_m
        records.append(
            {
                say("face"): None
                if change.to_m is None
                else numbers.get((change.from_m, change.to_m)),
                say("access"): say.access(change.access, change.from_m),
                say("from"): say.place(change.from_m),
                say("direction"): direction(say, (to_m or 0) > change.from_m),
                say("change"): _in_words(say, change),
            }
        )
    return Table.of(say("changes"), records)


def _in_words(say: Voice, change: FaceChange) -> str:
    old, new = (
        0 if end is None else abs(end - change.from_m) for end in (change.old_to_m, change.to_m)
    )
    if change.to_m is None:
        return say("face_dropped", length=f"{old:,.0f}")
    if change.old_to_m is None:
        return say("face_new", length=f"{new:,.0f}", mode=change.mode)
    parts = []
    if change.mode != change.old_mode:
        parts.append(say("mode_changed", old=change.old_mode, new=change.mode))
    if new != old:
        key = "face_longer" if new > old else "face_shorter"
        parts.append(say(key, length=plain(abs(new - old), 1), place=say.place(change.to_m)))
    return say("and").join(parts)


def _known(value: float | None, spec: str) -> float | None:
    return None if value is None else figure(value, spec)
