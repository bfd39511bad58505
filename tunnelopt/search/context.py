"""`Search`: what a strategy or an operator is handed."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from random import Random
from typing import Any

from tunnelopt.model.goal import Score
from tunnelopt.model.plan import Plan
from tunnelopt.search.chromosome import Chromosome
from tunnelopt.search.evaluator import Evaluator
from tunnelopt.search.individual import Individual
from tunnelopt.search.problem import Problem, Scorer
from tunnelopt.search.settings import Solver, resolve

REPORT_EVERY_SECONDS = 0.1


@dataclass(frozen=True)
class Progress:
    fraction: float
    evaluations: int
    best_cost: float | None
    """Of the best plan within the limits, once there is one."""


@dataclass(frozen=True)
class Proof:
    """What an exact strategy has established so far."""

    complete: bool = False
    """The best plan is optimal or, if none meets the limits, no plan can."""
    bound: float | None = None
    """No plan within the limits has a lower objective."""
    shortest_days: float | None = None
    reason: str | None = None
    """Why no plan meets the limits."""


class Search:
    """One run. docs/plugins.md lists the members that plug-ins may rely on."""

    def __init__(
        self,
        problem: Problem,
        solver: Solver,
        *,
        starts: Sequence[Plan] = (),
        frontier: bool = False,
        score_elsewhere: Callable[[list[Plan]], list[Score]] | None = None,
        on_progress: Callable[[Progress], None] | None = None,
    ) -> None:
        self.problem, self.solver = problem, solver
        self.tunnel, self.goal = problem.tunnel, problem.goal
        self.rng = Random(solver.seed)
        self.chromosome = Chromosome(problem.tunnel)
        self.starts = list(starts)
        self.wants_frontier = frontier
        self.state: dict[str, Any] = {}
        self.notes: list[str] = []
        self.algorithm = solver.algorithm
        self.proof = Proof()
        self.stopped = "finished"
        self.own_progress = 0.0
        self.evaluator = Evaluator(
            Scorer(problem, solver.seed),
            solver.limits,
            keep_front=frontier or problem.confidence is not None,
            score_elsewhere=score_elsewhere,
            on_batch=self._report,
        )
        self._on_progress, self._reported_at = on_progress, 0.0

    @property
    def progress(self) -> float:
        """From 0 to 1, by whichever limit is nearest."""
        return self.evaluator.progress

    def generations(self) -> Iterator[int]:
        """Count generations for as long as the limits allow."""
        return self.evaluator.generations()

    def score(self, plans: Sequence[Plan]) -> list[Score]:
        """Price plans. Each counts as an evaluation, and workers share a batch."""
        return self.evaluator.score(plans)

    def evaluate(self, individuals: Sequence[Individual]) -> None:
        """Give a score and a fitness to the individuals that lack one."""
        new = [individual for individual in individuals if not individual.fitness.wvalues]
        scores = self.evaluator.score(list(map(self.chromosome.decode, new)))
        for individual, score in zip(new, scores, strict=True):
            individual.score = score
            individual.fitness.wvalues = (-score[0], -score[1])

    def decode(self, genes: Sequence[int]) -> Plan:
        return self.chromosome.decode(genes)

    def encode(self, plan: Plan, score: Score | None = None) -> Individual:
        """Genes for a plan. Passing its score, if known, saves an evaluation."""
        individual = self.chromosome.encode(plan, self.rng)
        # Decoding repairs a plan that cannot be built, and the score would then be another's.
        if score is not None and not score.breach:
            individual.score = score
            individual.fitness.values = score[:2]
        return individual

    def run(self, algorithm: str, **settings: Any) -> None:
        """Hand the search, with what is left of its limits, to a registered strategy."""
        solver = resolve({"algorithm": algorithm, **settings})
        self.algorithm = algorithm
        next(solver.entries()).function(self, **solver.settings)

    def _report(self) -> None:
        evaluator = self.evaluator
        if self._on_progress and evaluator.seconds - self._reported_at > REPORT_EVERY_SECONDS:
            self._reported_at = evaluator.seconds
            best = evaluator.best[0]
            fraction = max(self.progress, self.own_progress)
            cost = None if best.violation else best.cost
            self._on_progress(Progress(fraction, evaluator.evaluations, cost))
