"""A tunnel, a goal, and whatever else decides a plan's score."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import isfinite
from numbers import Real
from typing import Any

from tunnelopt.common.validation import validated
from tunnelopt.errors import InputError
from tunnelopt.messages import _
from tunnelopt.model.goal import Goal, Score
from tunnelopt.model.plan import Plan
from tunnelopt.model.price import Pricer
from tunnelopt.model.schedule import Schedule, schedule
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.plugins.loading import lookup
from tunnelopt.plugins.registry import TERM_KINDS, Entry


@dataclass(frozen=True)
class Problem:
    """Plain data, so that it can be sent to a worker."""

    tunnel: Tunnel
    goal: Goal = field(default_factory=Goal)
    terms: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    confidence: float | None = None
    search_samples: int = 4_000
    samples: int = 100_000

    @property
    def beyond_model(self) -> str | None:
        """Why a plan's score is more than a sum over its faces, if it is."""
        if self.terms:
            return _("extra terms are active ({names})", names=", ".join(self.terms))
        if self.confidence is not None:
            return _("a confidence is set, so the ground is uncertain")
        return None


class Terms:
    """The active plug-in cost terms and constraints."""

    def __init__(self, active: Mapping[str, Mapping[str, Any]], where: str = "terms") -> None:
        self.entries = [lookup(name, *TERM_KINDS, where=where) for name in active]
        self._parameters = {
            e.name: dict(validated(e.parameters, active[e.name], where, f"terms.{e.name}."))
            for e in self.entries
        }

    def costs(self, priced: Schedule) -> dict[str, float]:
        return {e.name: self._call(e, priced) for e in self.entries if e.kind == "cost_term"}

    def breaches(self, priced: Schedule) -> dict[str, float]:
        amounts = {e.name: self._call(e, priced) for e in self.entries if e.kind == "constraint"}
        return {name: amount for name, amount in amounts.items() if amount > 0}

    def _call(self, entry: Entry, priced: Schedule) -> float:
        amount = entry.function(priced, **self._parameters[entry.name])
        if isinstance(amount, bool) or not isinstance(amount, Real) or not isfinite(amount):
            raise InputError(
                f"The {entry.kind} '{entry.name}' returned {amount!r}. Return a finite number: "
                "a cost, or by how much the constraint is broken (0 when it holds)."
            )
        return float(amount)


class Scorer:
    """The fitness function. Under a confidence, one seed gives every plan the same scenarios."""

    def __init__(self, problem: Problem, seed: int = 1) -> None:
        self._tunnel = tunnel = problem.tunnel
        self._score = problem.goal.score
        self._price = Pricer(tunnel)
        self._terms = Terms(problem.terms) if problem.terms else None
        self._uncertain = None
        if problem.confidence is not None:
            from tunnelopt.model.uncertainty.scenarios import Purpose, draw, generator

            scenarios = draw(tunnel, problem.search_samples, generator(seed, Purpose.SEARCH))
            from tunnelopt.model.uncertainty.simulation import UncertainPricer

            self._uncertain = UncertainPricer(tunnel, scenarios, problem.confidence)

    def __call__(self, plan: Plan) -> Score:
        breach, cost, duration = self._price(plan)
        if not breach:
            if self._uncertain:
                cost, duration = self._uncertain(plan)
            if self._terms:
                priced = schedule(self._tunnel, plan)
                cost += sum(self._terms.costs(priced).values())
                excess = sum(self._terms.breaches(priced).values())
                breach = excess / (1 + excess)
        return self._score(breach, cost, duration)
