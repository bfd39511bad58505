"""What happened in each generation, for a callback and a DEAP Logbook. It never changes a run."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from math import fsum, nan
from typing import TYPE_CHECKING, Any

from tunnelopt.model.goal import Score
from tunnelopt.model.plan import Plan
from tunnelopt.search.evaluator import Evaluator, LimitReached
from tunnelopt.search.individual import Individual, clone

if TYPE_CHECKING:
    from deap.tools import Logbook

STEPS = ("crossover", "mutation", "local_search")


@dataclass(frozen=True)
class Generation:
    """What `on_generation` is handed. docs/api.md lists the record's keys."""

    record: dict[str, Any]
    population: list[Individual]
    """Copies. Empty if the strategy shows none."""

    def stop(self) -> None:
        """End the search here, with its best plan so far."""
        raise LimitReached("callback")


OnGeneration = Callable[[Generation], object] | None


@dataclass
class _Step:
    """One operator's work in one generation."""

    probability: float = nan
    tried: int = 0
    kept: list[tuple[Individual, Individual]] = field(default_factory=list)


class Recorder:
    def __init__(
        self,
        evaluator: Evaluator,
        decode: Callable[[Individual], Plan],
        on_generation: OnGeneration,
        logbook: "Logbook | None",
    ) -> None:
        self._evaluator, self._decode = evaluator, decode
        self._on_generation, self._logbook = on_generation, logbook
        self._steps: dict[str, _Step] = {}
        self._renewed: int | None = None
        self._generation, self._evaluations, self._best = -1, 0, evaluator.best[0]

    def on_shared_loop(self) -> None:
        self._steps, self._renewed = {name: _Step() for name in STEPS}, 0

    def chances(self, step: str, chances: Sequence[float]) -> None:
        self._steps[step].probability = _mean(chances)

    def varied(self, step: str, tried: int, kept: Iterable[tuple[Individual, Individual]]) -> None:
        """`kept` are the (parent, child) pairs that passed the step's check."""
        self._steps[step].tried += tried
        self._steps[step].kept += kept

    def restarted(self, before: Sequence[Individual], after: Sequence[Individual]) -> None:
        old = set(map(id, before))
        self._renewed = sum(id(one) not in old for one in after)

    def close_generation(self, population: Sequence[Individual]) -> None:
        evaluator = self._evaluator
        if evaluator.generation == self._generation:
            return
        best = evaluator.best[0]
        record: dict[str, Any] = {
            "gen": evaluator.generation,
            "nevals": evaluator.evaluations - self._evaluations,
            "evaluations": evaluator.evaluations,
            "best": nan if best.violation else best.objective,
            "violation": best.violation,
            **self._figures_of(population),
        }
        if self._steps:
            record["renewed"] = self._renewed
            record |= {name: self._achieved(step) for name, step in self._steps.items()}
            self.on_shared_loop()
        self._generation, self._evaluations = evaluator.generation, evaluator.evaluations
        self._best = best
        if self._logbook is not None:
            self._logbook.record(**record)
            self._name_columns(self._logbook, record)
        if self._on_generation:
            self._on_generation(Generation(record, list(map(clone, population))))

    def _figures_of(self, population: Sequence[Individual]) -> dict[str, float]:
        if not population:
            return dict.fromkeys(("min", "avg", "feasible", "diversity", "plans"), nan)
        within = [score.objective for score in map(self._score, population) if not score.violation]
        return {
            "min": min(within, default=nan),
            "avg": _mean(within),
            "feasible": len(within) / len(population),
            "diversity": diversity(population),
            "plans": len(set(map(self._decode, population))),
        }

    def _achieved(self, step: _Step) -> dict[str, float]:
        scores = [(self._score(parent), self._score(child)) for parent, child in step.kept]
        better = [child for parent, child in scores if child < parent]
        return {
            "probability": step.probability,
            "tried": step.tried,
            "kept": len(scores),
            "improved": len(better),
            "new_best": sum(child < self._best for child in better),
        }

    def _score(self, individual: Individual) -> Score:
        # A child that was varied again has no score, and pricing it must not count.
        return getattr(individual, "score", None) or self._evaluator.peek(self._decode(individual))

    def _name_columns(self, logbook: "Logbook", record: dict[str, Any]) -> None:
        """Or printing would sort them, and repeat each one in every chapter."""
        logbook.header = logbook.header or list(record)
        for name in self._steps:
            logbook.chapters[name].header = logbook.chapters[name].header or list(record[name])


def _mean(values: Sequence[float]) -> float:
    return fsum(values) / len(values) if len(values) else nan


def diversity(population: Sequence[Sequence[int]]) -> float:
    """The mean share of genes in which two individuals differ."""
    pairs = len(population) * (len(population) - 1)
    if not pairs:
        return 0.0
    columns = list(zip(*population, strict=True))
    alike = sum(count * (count - 1) for genes in columns for count in Counter(genes).values())
    return 1 - alike / (pairs * len(columns))
