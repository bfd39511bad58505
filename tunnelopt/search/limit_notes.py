"""What a finished run tells its user about the limits that they set."""

from tunnelopt.messages import _
from tunnelopt.plugins.settings import BUDGETS, Solver
from tunnelopt.search.evaluator import Evaluator


def notes_on_limits(
    solver: Solver, evaluator: Evaluator, algorithm: str, stopped: str
) -> list[str]:
    """Say which of the user's limits had no effect.

    Parameters:
        solver: The run's settings.
        evaluator: The run's, after it has ended.
        algorithm: The name that it is reported under.
        stopped: Why it ended.

    Returns:
        Notes for the result.
    """
    given = solver.given
    notes: list[str] = [
        _(
            "'{algorithm}' counts no generations, so {name} = {limit} had no effect.",
            algorithm=algorithm,
            name=name,
            limit=limit,
        )
        for name, limit in (("generations", given.generations), ("stagnation", given.stagnation))
        if limit and not evaluator.counts_generations
    ]
    has_target = given.target_cost and evaluator.heeds_target
    if given.target_cost and not has_target:
        notes.append(
            _("target_cost had no effect: it applies only where the least cost is sought.")
        )
    by_default = not solver.budget_given and stopped in BUDGETS
    if by_default and (given.stagnation or given.patience or has_target):
        notes.append(
            _(
                "The search reached its default limit on {limit} before your rule stopped it. "
                "To search on, set {limit}.",
                limit=stopped,
            )
        )
    return notes
