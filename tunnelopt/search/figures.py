"""The figures that plug-ins record during a run, for the logbook and the result."""

from dataclasses import dataclass, field
from math import isfinite
from numbers import Integral, Real

import numpy as np

from tunnelopt.errors import InputError

STEPS = ("crossover", "mutation", "local_search")
"""The logbook's chapters."""
COLUMNS = ("gen", "nevals", "evaluations", "best", "violation", "stage", "renewed", "probability")
POPULATION_COLUMNS = ("size", "min", "avg", "feasible", "diversity", "plans")
STEP_COLUMNS = ("tried", "kept", "improved", "new_best")
RESERVED = frozenset((*STEPS, *COLUMNS, *POPULATION_COLUMNS, *STEP_COLUMNS))


@dataclass
class Figures:
    latest: dict[str, float] = field(default_factory=dict)
    counts: dict[str, float] = field(default_factory=dict)

    def record(self, name: str, value: float) -> None:
        self.latest[name] = _number(name, value, self.counts)

    def tally(self, name: str, amount: float) -> None:
        amount = _number(name, amount, self.latest)
        self.counts[name] = self.counts.get(name, 0) + amount

    def as_table(self) -> dict[str, float | None]:
        """Every figure by name, with None for what JSON cannot hold."""
        figures = sorted((self.latest | self.counts).items())
        return {name: value if isfinite(value) else None for name, value in figures}


def _number(name: object, value: object, other_kind: dict[str, float]) -> float:
    if not isinstance(name, str) or not name or name in RESERVED:
        raise InputError(
            f"A figure cannot be named {name!r}. Give a text that is none of the logbook's own "
            f"columns: {', '.join(sorted(RESERVED))}."
        )
    if name in other_kind:
        raise InputError(f"The figure '{name}' is both recorded and tallied. Give each a name.")
    if type(value) is int or isinstance(value, Integral | np.bool_):
        return int(value)
    if not isinstance(value, Real):
        raise InputError(f"The figure '{name}' is {value!r:.60}. Give a number.")
    return float(value)
