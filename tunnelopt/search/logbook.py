"""What happened in each generation, for a callback and a DEAP Logbook. It never changes a run."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from math import fsum, nan
from typing import TYPE_CHECKING, Any

from tunnelopt.model.goal import Score
from tunnelopt.model.plan import Plan
from tunnelopt.search.evaluator import Evaluator
from tunnelopt.search.figures import POPULATION_COLUMNS, STEP_COLUMNS, STEPS, Figures
from tunnelopt.search.individual import Individual, clone
from tunnelopt.search.limits import LimitReached

if TYPE_CHECKING:
    from deap.tools import Logbook

Record = dict[str, Any]
NO_STEP = dict.fromkeys(("probability", *STEP_COLUMNS), nan)


@dataclass(frozen=True)
class Generation:
    """What `on_generation` is handed. docs/api.md lists the record's keys."""

    record: Record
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
        figures: Figures,
        decode: Callable[[Individual], Plan],
        on_generation: OnGeneration,
        logbook: "Logbook | None",
    ) -> None:
        self._evaluator, self._figures, self._decode = evaluator, figures, decode
        self._on_generation, self._logbook = on_generation, logbook
        self._names_columns = logbook is not None and not logbook.header
        self._steps: dict[str, _Step] = {}
        self._renewed = 0
        self._merged: Record = {}
        self._stage: str | None = None
        self._left_over: tuple[int, Sequence[Individual]] = (0, ())
        """When the stage began, and the population then, which is not the stage's to show."""
        self._generation, self._evaluations, self._best = -1, 0, evaluator.best[0]
        self._counts: dict[str, float] = {}

    @contextmanager
    def stage(self, name: str, population: Sequence[Individual]) -> Iterator[None]:
        """Name the records. If the whole run ends in the block, its last record is still this's."""
        outer, self._stage, self._steps = (self._stage, self._steps), name, {}
        self._left_over = self._evaluator.generation, population
        yield
        (self._stage, self._steps), self._left_over = outer, (0, ())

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

    def merge(self, parts: Sequence[Record]) -> None:
        """Take this generation's steps from several loops, as their `take_steps` gave them."""
        self._merged = {"renewed": sum(part["renewed"] for part in parts)} | {
            name: {"probability": _mean([part[name]["probability"] for part in parts])}
            | {key: sum(part[name][key] for part in parts) for key in STEP_COLUMNS}
            for name in STEPS
        }

    def take_steps(self) -> Record:
        """What the loop's steps achieved since this was last asked."""
        record, self._merged = self._merged, {}
        if self._steps:
            record = {"renewed": self._renewed}
            record |= {name: self._achieved(step) for name, step in self._steps.items()}
            self.on_shared_loop()
        self._best = self._evaluator.best[0]
        return record

    def close_generation(self, population: Sequence[Individual], *, last: bool = False) -> None:
        """Record the generation, once. With `last`, work done since makes one record more."""
        evaluator, generation = self._evaluator, self._evaluator.generation
        if generation == self._generation:
            if not last or evaluator.evaluations == self._evaluations:
                return
            generation += 1
        if generation > self._left_over[0] and population is self._left_over[1]:
            population = ()
        best, counts = evaluator.best[0], self._figures.counts
        record: Record = {
            "gen": generation,
            **({"stage": self._stage} if self._stage else {}),
            "nevals": evaluator.evaluations - self._evaluations,
            "evaluations": evaluator.evaluations,
            "best": nan if best.violation else best.objective,
            "violation": best.violation,
            **self._statistics(population),
            **self.take_steps(),
            **self._figures.latest,
            **{name: count - self._counts.get(name, 0) for name, count in counts.items()},
        }
        self._generation, self._evaluations = generation, evaluator.evaluations
        self._counts = dict(counts)
        if self._logbook is not None:
            self._write(self._logbook, record)
        if self._on_generation:
            self._on_generation(Generation(record, list(map(clone, population))))

    def _statistics(self, population: Sequence[Individual]) -> dict[str, float]:
        if not population:
            return dict.fromkeys(POPULATION_COLUMNS, nan)
        within = [score.objective for score in map(self._score, population) if not score.violation]
        return {
            "size": len(population),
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

    def _write(self, logbook: "Logbook", record: Mapping[str, Any]) -> None:
        """Every row gets every column: DEAP cannot print a chapter that is too short."""
        known = logbook[-1] if logbook else {}
        for name in record.keys() - known.keys() - set(STEPS):
            for row in logbook:
                row.setdefault(name, self._blank(name))
        whole = {name: self._blank(name) for name in known} | dict(record)
        for name in STEPS:
            if name in record or name in logbook.chapters:
                chapter = logbook.chapters[name]
                chapter.extend(NO_STEP | row for row in logbook[len(chapter) :])
                # With no header, printing would repeat the logbook's own columns in each chapter.
                chapter.header = chapter.header or list(NO_STEP)
                whole.setdefault(name, NO_STEP)
        logbook.record(**whole)
        if self._names_columns:
            logbook.header = list(dict.fromkeys([*(logbook.header or ()), *record]))

    def _blank(self, name: str) -> object:
        return "" if name == "stage" else 0 if name in self._counts else nan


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
