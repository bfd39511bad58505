"""Hybrids: algorithms in turn, each starting from the population of the one before."""

from math import inf
from typing import Annotated, Any

from pydantic import Field

from tunnelopt import InputError, Search, strategy
from tunnelopt.kit import LimitReached

BUDGETS = {"generations", "evaluations", "seconds", "cpu_seconds"}
# Shares are typed as decimals, whose sum is seldom exact.
ROUNDING = 1e-9


@strategy(frontier=True, nested={"stages": "strategy"})
def stages(
    search: Search,
    *,
    stages: Annotated[list[Any], Field(min_length=1)] = ["ga", "sa"],  # noqa: B006
) -> None:
    """Algorithms in turn. Each hands its population on to the next.

    Parameters:
        stages: For each, a name or a table of `algorithm`, settings, limits and `budget_share`.
    """
    shares = [stage.get("budget_share", 0) for stage in stages]
    open_ended = [not stage.keys() & {*BUDGETS, "budget_share"} for stage in stages]
    if sum(shares) > 1 + (-ROUNDING if any(open_ended) else ROUNDING):
        raise InputError(
            f"stages: the values of budget_share add up to {sum(shares):g}, which leaves "
            "too little for some stage. Lower one."
        )
    if all(stage.keys() & BUDGETS for stage in stages):
        # The stages' own budgets are the user's, and no default may cut them short.
        search.default_limits(evaluations=None)
    whole = search.evaluator.remaining
    for index, stage in enumerate(stages):
        if index:
            search.hand_on()
        settings = dict(stage)
        if open_ended[index]:
            settings["budget_share"] = _open_share(1 - search.progress, stages[index + 1 :], whole)
        try:
            search.run(**settings)
        except LimitReached as limit:
            left_out = [f"'{later['algorithm']}'" for later in stages[index + 1 :]]
            if left_out and str(limit) not in ("target_cost", "callback"):
                search.notes.append(
                    f"The run ended by {limit} in stages.{index}, so {', '.join(left_out)} did "
                    "not run. Give the earlier stages less, or the run more."
                )
            raise


def _open_share(left: float, later: list[dict[str, Any]], whole: dict[str, float]) -> float:
    """For a stage with no budget: an equal part of what the `later` ones leave of the `whole`."""
    if not later:
        return 1.0
    sharers = 1
    for stage in later:
        claims = [stage[name] / whole[name] for name in whole if name in stage and whole[name] > 0]
        claim = min([*claims, stage.get("budget_share", inf)])
        if claim < left:
            left -= claim
        else:
            # It has no budget, one in other units than the run's, or one that does not fit.
            sharers += 1
    return max(ROUNDING, left / sharers)
