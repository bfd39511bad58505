"""A result set against the plan that its search started from."""

from dataclasses import replace

from tunnelopt.answers.bounds import objective
from tunnelopt.answers.evaluate import verdict, with_plan_of
from tunnelopt.answers.question import Question
from tunnelopt.common.tolerances import SAME_OBJECTIVE
from tunnelopt.messages import _
from tunnelopt.model.placing import Placed
from tunnelopt.project.results import FaceChange, Replan, Result


def against_carrying_on(question: Question, result: Result, given: Placed) -> Result:
    old = verdict(question.on(given.tunnel), given.plan, question.solver.seed)
    if old.ok and (not result.ok or objective(old) < objective(result) * (1 - SAME_OBJECTIVE)):
        note = _(
            "The search found nothing as good as the plan that it started from, which is kept."
        )
        result = replace(with_plan_of(old, result), notes=(*result.notes, note))
    if not (result.cost and old.cost and result.duration_days and old.duration_days):
        return result
    replan = Replan(
        old.duration_days,
        old.cost.total,
        old.duration_days - result.duration_days,
        old.cost.total - result.cost.total,
        _changes(old, result),
    )
    return replace(result, replan=replan)


def _changes(old: Result, new: Result) -> tuple[FaceChange, ...]:
    before, after = (
        {(f.tube, f.from_m, f.to_m > f.from_m): f for f in one.faces} for one in (old, new)
    )
    changes = []
    for key, face in sorted((before | after).items()):
        was, now = before.get(key), after.get(key)
        ends = (was.to_m if was else None, now.to_m if now else None)
        modes = (was.mode if was else None, now.mode if now else None)
        if ends[0] != ends[1] or modes[0] != modes[1]:
            changes.append(FaceChange(face.access, face.from_m, *ends, *modes, face.tube))
    return tuple(changes)
