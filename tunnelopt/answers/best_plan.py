"""The plan to report from a search."""

from dataclasses import replace

from tunnelopt.answers.evaluate import rejected, verdict
from tunnelopt.messages import _
from tunnelopt.project.results import Result
from tunnelopt.search.search import Search

FRESH_TRIALS = 3


def best_within_limits(search: Search, samples: int | None = None) -> Result:
    """The best plan of `search`, priced again, or `not_found` with its nearest miss.

    Under a confidence it is priced on `samples` scenarios, by default as many as it was chosen on.
    """
    problem, (score, best) = search.problem, search.evaluator.best
    plans = [best] if best else []
    if problem.confidence is not None and not score.breach:
        from tunnelopt.answers.confidence import shortlist

        plans = shortlist(search)[:FRESH_TRIALS]
    problem, nearest = replace(problem, samples=samples or problem.samples), None
    for plan in plans:
        result = verdict(problem, plan, search.solver.seed)
        if result.ok:
            return result
        nearest = nearest or result
    reason = _("No plan that keeps every rule was found.")
    if nearest:
        rule = nearest.broken_rules[0]
        reason = _("No plan within the limits was found. The nearest: {rule}", rule=rule)
        if problem.tunnel.waits and not score.breach:
            reason += _(" Faces wait for each other, because {cause}.", cause=problem.tunnel.waits)
    priced = nearest if nearest and nearest.faces else None
    return replace(rejected(problem, []), status="not_found", reason=reason, nearest=priced)
