"""The limits of a run and of the stages within it, and the exception that enforces them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from math import inf
from typing import Any

from tunnelopt.plugins.settings import BUDGETS, Limits

Usage = Mapping[str, float]
"""An amount of each of the budgets: generations, evaluations, seconds and CPU seconds."""


class LimitReached(BaseException):
    """Ends a search. Not an Exception, so that a plug-in's `except Exception` cannot hold it."""

    def __init__(self, limit: str, note: str | None = None, stage: "Stage | None" = None) -> None:
        super().__init__(limit)
        self.note = note
        self.stage = stage
        """Whose limit it is, if the evaluator raised it."""


@dataclass(eq=False)
class Stage:
    """A part of a run, with limits counted from its `origin`. The outermost is the whole run."""

    limits: Limits
    origin: Usage = field(default_factory=lambda: dict.fromkeys(BUDGETS, 0))
    outer: "Stage | None" = None
    counts_generations: bool = False
    first_progress: float = 0.0
    """Above 0 where this continues a run that began elsewhere, as an island does."""

    def __post_init__(self) -> None:
        self.chain: tuple[Stage, ...] = (*(self.outer.chain if self.outer else ()), self)
        """From the whole run to this stage."""
        self.update()

    def update(self) -> None:
        """Work out where each budget ends: at this stage's limit or an outer one, if sooner."""
        self.ends = {name: min(stage.own_end(name) for stage in self.chain) for name in BUDGETS}
        self.spans = {n: end - self.origin[n] for n, end in self.ends.items() if end < inf}
        """The size of each budget that has an end."""
        self.is_timed = "seconds" in self.spans or "cpu_seconds" in self.spans

    def own_end(self, budget: str) -> float:
        end: float = self.origin[budget] + (getattr(self.limits, budget) or inf)
        return end

    def exhausted(self, budget: str, used: float) -> LimitReached:
        """The exception that ends the outermost stage to have used up this budget."""
        stage = next(stage for stage in self.chain if used >= stage.own_end(budget))
        return LimitReached(budget, stage=stage)

    def progress(self, used: Callable[[str], float]) -> float:
        """From 0 to 1, by whichever budget is nearest to its end."""
        share = 0.0
        for name, span in self.spans.items():
            share = max(share, (used(name) - self.origin[name]) / span if span > 0 else 1.0)
        return min(1.0, self.first_progress + (1 - self.first_progress) * share)


def limits_of(amounts: Usage, share: float = 1.0) -> dict[str, Any]:
    """A share of some budgets, as valid limits.

    Parameters:
        amounts: By budget.
        share: The factor on each.

    Returns:
        Whole numbers of generations and evaluations, and nothing below the least limit.
    """
    return {
        name: max(1e-6, share * amount) if "seconds" in name else max(1, round(share * amount))
        for name, amount in amounts.items()
    }
