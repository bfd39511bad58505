"""What the authors of plug-ins may use beyond `tunnelopt`. docs/plugins.md describes each name."""

from typing import TYPE_CHECKING

from tunnelopt.common.lazy import lazy_names

if TYPE_CHECKING:
    from tunnelopt.common.validation import Amount, Count, Positive, Share
    from tunnelopt.model.goal import Goal
    from tunnelopt.search.evaluator import LimitReached
    from tunnelopt.search.fitness import Problem
    from tunnelopt.search.loop import PopulationSize
    from tunnelopt.search.search import Proof, searched

__all__ = [
    "Amount",
    "Count",
    "Goal",
    "LimitReached",
    "PopulationSize",
    "Positive",
    "Problem",
    "Proof",
    "Share",
    "searched",
]

_HOMES = {
    "common.validation": "Amount Count Positive Share",
    "model.goal": "Goal",
    "search.evaluator": "LimitReached",
    "search.fitness": "Problem",
    "search.loop": "PopulationSize",
    "search.search": "Proof searched",
}

if not TYPE_CHECKING:
    __getattr__ = lazy_names(__name__, _HOMES)
