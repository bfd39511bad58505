"""Adaptive operator selection: a slot with several operators, and a rule that learns from rewards.

The rewards and the recency-weighted roulette rule follow adaptive large neighbourhood search.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import log, sqrt
from typing import Annotated, Any

from pydantic import Field

from tunnelopt import Individual, Score, Search, operator
from tunnelopt.kit import Amount, Share

DEFAULT_OPERATORS = {
    "crossover": ["segmented", "splice"],
    "mutation": ["redraw", "reshape"],
    "local_search": ["climb", "climb_hastily"],
    "selection": ["roulette", "tournament"],
    "replacement": ["elitist", "niches"],
    "restart": ["catastrophe", "start_over"],
}
OUTCOMES = ("tried", "improved", "new_best")


@dataclass
class Arm:
    """What a rule knows of one operator."""

    name: str
    uses: int = 0
    mean_reward: float = 0.0
    weight: float = 1.0
    """The mean of its rewards with the recent ones weighted most. It starts at the best reward."""


@dataclass(frozen=True)
class _Bound:
    operators: list[Callable[..., Any]]
    rule: Callable[[Sequence[Arm]], int]


def _register(kind: str) -> None:
    @operator(kind, nested={"operators": kind, "rule": "rule"})
    def choice(
        search: Search,
        *given: Any,
        operators: Annotated[list[Any], Field(min_length=1)] = DEFAULT_OPERATORS[kind],
        rule: Any = "weighted",
        decay: Share = 0.9,
        improvement_reward: Share = 0.4,
    ) -> Any:
        """One of several operators for each call, chosen by a rule from their rewards.

        Parameters:
            operators: Choices of this kind, each a name or a table.
            rule: An operator of the kind "rule".
            decay: The share of an operator's weight that is kept at each use.
            improvement_reward: For a child that beats its parent. A new best plan earns 1.
        """
        names = [table["name"] for table in operators]
        key = f"choice of {kind}: {names}"
        if key not in search.state:
            search.state[key] = {"arms": list(map(Arm, _distinct(names))), "pending": None}
        if f"{key}, bound" not in search.state:
            functions = [search.bind(kind, table) for table in operators]
            search.state[f"{key}, bound"] = _Bound(functions, search.bind("rule", rule))
        memory, bound = search.state[key], search.state[f"{key}, bound"]
        arms: list[Arm] = memory["arms"]

        def learn(index: int, pairs: list[tuple[Score, Score]], best: Score) -> None:
            better = [new for old, new in pairs if new < old]
            records = sum(new < best for new in better)
            reward = (records + improvement_reward * (len(better) - records)) / len(pairs)
            arm = arms[index]
            arm.uses += 1
            arm.mean_reward += (reward - arm.mean_reward) / arm.uses
            arm.weight = decay * arm.weight + (1 - decay) * reward
            for outcome, count in zip(OUTCOMES, (len(pairs), len(better), records), strict=True):
                search.tally(f"{kind}.{arm.name}.{outcome}", count)
            search.record(f"{kind}.{arm.name}.weight", arm.weight)

        if not any(arm.uses for arm in arms):
            _add_columns(search, kind, arms)
        if kind in ("selection", "replacement", "restart"):
            # These make no child to judge, so the reward is what the next generation gained.
            now, best = _standing(search, given[0]), search.evaluator.best[0]
            if memory["pending"]:
                index, then, best_then = memory["pending"]
                learn(index, [(best_then, best) if best < best_then else (then, now)], best_then)
            memory["pending"] = (index := bound.rule(arms), now, best)
            return bound.operators[index](*given)
        parents = given[0] if kind == "local_search" else given
        search.evaluate(parents)
        index, best = bound.rule(arms), search.evaluator.best[0]
        made = bound.operators[index](*given)
        children = [
            child if isinstance(child, Individual) else Individual(child)
            for child in ([made] if kind == "mutation" else made)
        ]
        search.evaluate(children)
        scores = [parent.score for parent in parents]
        # A child of two parents must beat both, or copying the better one would be rewarded.
        scores = [min(scores)] * 2 if kind == "crossover" else scores
        learn(index, list(zip(scores, (child.score for child in children), strict=False)), best)
        return children[0] if kind == "mutation" else children


def _distinct(names: list[str]) -> list[str]:
    return [f"{name}_{n}" if names.count(name) > 1 else name for n, name in enumerate(names)]


def _add_columns(search: Search, kind: str, arms: list[Arm]) -> None:
    for arm in arms:
        for outcome in OUTCOMES:
            search.tally(f"{kind}.{arm.name}.{outcome}", 0)
        search.record(f"{kind}.{arm.name}.weight", arm.weight)


def _standing(search: Search, population: list[Any]) -> Score:
    """The median of a population's scores, which unlike the best moves in most generations."""
    ours = [one if isinstance(one, Individual) else Individual(one) for one in population]
    search.evaluate(ours)
    return sorted(one.score for one in ours)[len(ours) // 2]


for _kind in DEFAULT_OPERATORS:
    _register(_kind)


@operator("rule")
def weighted(search: Search, arms: Sequence[Arm], *, exploration: Share = 0.1) -> int:
    """Roulette on recent rewards, as in ALNS. A share of the choices is uniform."""
    weights = [arm.weight for arm in arms]
    if not any(weights) or search.rng.random() < exploration:
        return search.rng.randrange(len(arms))
    return search.rng.choices(range(len(arms)), weights)[0]


@operator("rule")
def epsilon_greedy(search: Search, arms: Sequence[Arm], *, exploration: Share = 0.1) -> int:
    """The operator with the best recent rewards. A share of the choices is uniform."""
    if search.rng.random() < exploration:
        return search.rng.randrange(len(arms))
    return max(range(len(arms)), key=lambda index: arms[index].weight)


@operator("rule")
def ucb(search: Search, arms: Sequence[Arm], *, exploration: Amount = 0.2) -> int:
    """The highest upper confidence bound on the mean reward. With exploration 1 it is UCB1."""
    uses = [arm.uses for arm in arms]
    if 0 in uses:
        return uses.index(0)
    bounds = [a.mean_reward + exploration * sqrt(2 * log(sum(uses)) / a.uses) for a in arms]
    return bounds.index(max(bounds))


@operator("rule")
def uniform(search: Search, arms: Sequence[Arm]) -> int:
    """Any operator with equal chance: the control for the rules that learn."""
    return search.rng.randrange(len(arms))
