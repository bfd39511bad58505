"""Plans that differ in kind from a given one."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from tunnelopt.answers.evaluate import verdict
from tunnelopt.answers.meeting import driven_until_they_meet, idle_days
from tunnelopt.answers.question import Question
from tunnelopt.answers.variants import adits_used
from tunnelopt.messages import _
from tunnelopt.model.placing import place
from tunnelopt.model.plan import broken_rules
from tunnelopt.project.explanations import Alternative, AlternativeKind, Outcome
from tunnelopt.project.results import Result

LEAST_IDLE_DAYS = 1.0
NAMES = {
    "best": _("The best plan found"),
    "fewer_adits": _("Fewer adits"),
    "other_adits": _("Another set of adits"),
    "faces_meet": _("The same adits, with faces driven until they meet"),
}


def alternatives(
    question: Question, base: Result, best: Result | None, others: Sequence[Result]
) -> Iterator[Alternative]:
    """The cheapest plan of each kind.

    Args:
        question: What `base` answers.
        base: The plan that is explained.
        best: A plan that beats it, if one is known.
        others: Plans for the same project with its choice of adits restricted.

    Returns:
        Each plan once.
    """
    sets = {frozenset(adits_used(question, base))}
    if best:
        sets.add(frozenset(adits_used(question, best)))
        yield _alternative(question, "best", best)
    ranked = sorted(others, key=lambda result: result.cost.total if result.cost else 0.0)
    kind: AlternativeKind
    for kind in ("fewer_adits", "other_adits") if base.faces else ():
        for result in ranked:
            used = frozenset(adits_used(question, result))
            is_fewer = len(result.adits) < len(base.adits)
            if is_fewer == (kind == "fewer_adits") and (is_fewer or used not in sets):
                if not (best and best.faces == result.faces):
                    yield _alternative(question, kind, result)
                break
    # Under a confidence, every plan's faces are simulated as driving until they meet.
    if base.faces and question.problem.confidence is None:
        yield from _with_faces_meeting(question, base)


def _alternative(question: Question, kind: AlternativeKind, result: Result) -> Alternative:
    return Alternative(
        name=NAMES[kind],
        kind=kind,
        outcome=Outcome.of(result),
        adits=adits_used(question, result),
        faces=result.faces,
    )


def _with_faces_meeting(question: Question, base: Result) -> Iterator[Alternative]:
    given = place(question.problem.tunnel, base.faces)
    if broken_rules(given.tunnel, given.plan):
        return
    if (idle := idle_days(given)) >= LEAST_IDLE_DAYS:
        met = driven_until_they_meet(given)
        result = verdict(question.on(met.tunnel), met.plan, question.solver.seed)
        if result.faces and result.faces != base.faces:
            yield replace(_alternative(question, "faces_meet", result), idle_days=idle)
