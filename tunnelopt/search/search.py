"""One run: what a strategy or an operator is handed, and how it is started and stopped."""

import random
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from random import Random
from typing import TYPE_CHECKING, Any

import numpy as np

from tunnelopt.errors import InputError
from tunnelopt.model.goal import Score
from tunnelopt.model.plan import Plan
from tunnelopt.plugins.loading import blame, lookup
from tunnelopt.plugins.settings import Solver, override, resolve
from tunnelopt.search.chromosome import Chromosome
from tunnelopt.search.evaluator import Evaluator, LimitReached
from tunnelopt.search.fitness import Problem, Scorer
from tunnelopt.search.individual import Individual
from tunnelopt.search.input_checks import GeneCheck, plain_plan
from tunnelopt.search.logbook import OnGeneration, Recorder
from tunnelopt.search.operator_output import guarded
from tunnelopt.search.repair import Repair

if TYPE_CHECKING:
    from deap.tools import Logbook

REPORT_EVERY_SECONDS = 0.1
INTERRUPTED = "interrupted"
_global_random = threading.RLock()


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
        on_generation: OnGeneration = None,
        logbook: "Logbook | None" = None,
    ) -> None:
        self.problem, self.solver = problem, solver
        self.tunnel, self.goal = problem.tunnel, problem.goal
        self.rng = Random(solver.seed)
        self.chromosome = Chromosome(problem.tunnel)
        self.gene_check = GeneCheck(self.chromosome)
        self.checks_input = not all(entry.built_in for entry in solver.entries())
        """Genes and plans may come from a researcher's code, with its slips and NumPy's types."""
        self.starts = list(starts)
        self.population: Sequence[Individual] = ()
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
            front_is_answer=frontier,
            score_elsewhere=score_elsewhere,
            on_batch=self._report,
        )
        self._on_progress, self._reported_at = on_progress, 0.0
        self.recorder = None
        if on_generation or logbook is not None:
            self.recorder = Recorder(self.evaluator, self.decode, on_generation, logbook)

    @property
    def repair(self) -> Repair:
        return self.chromosome.repair

    @property
    def progress(self) -> float:
        """From 0 to 1, by whichever limit is nearest."""
        return self.evaluator.progress

    def default_limits(self, **limits: float | None) -> None:
        """Change this run's limits, unless the user gave a budget. None lifts one."""
        self.solver = self.solver.with_default_limits(limits)
        self.evaluator.limits = self.solver.limits

    def generations(self) -> Iterator[int]:
        """Count generations for as long as the limits allow."""
        self.evaluator.counts_generations = True
        return self.evaluator.generations(self.close_generation)

    def close_generation(self) -> None:
        if self.recorder and self.evaluator.counts_generations:
            self.recorder.close_generation(self.population)

    def score(self, plans: Sequence[Plan]) -> list[Score]:
        """Price plans. Each counts as an evaluation, and workers share a batch."""
        if self.checks_input:
            plans = [plain_plan(self.tunnel, plan) for plan in plans]
        return self.evaluator.score(plans)

    def evaluate(self, individuals: Sequence[Individual]) -> None:
        """Give a score and a fitness to the individuals that lack one."""
        if self.checks_input:
            for one in individuals:
                if one.fitness.wvalues and not hasattr(one, "score"):
                    # Its fitness came from a pool, or from a function of the user's, and stays.
                    one.score = self.evaluator.score([self.decode(one)])[0]
        new = [individual for individual in individuals if not individual.fitness.wvalues]
        genes = map(self.gene_check.read, new) if self.checks_input else new
        scores = self.evaluator.score(self.chromosome.decode_all(genes))
        for individual, score in zip(new, scores, strict=True):
            individual.score = score
            individual.fitness.wvalues = (-score[0], -score[1])

    def decode(self, genes: Sequence[int]) -> Plan:
        return self.chromosome.decode(self.gene_check.read(genes) if self.checks_input else genes)

    def encode(self, plan: Plan, score: Score | None = None) -> Individual:
        """Genes for a plan. Passing its score, if known, saves an evaluation."""
        if self.checks_input:
            plan = plain_plan(self.tunnel, plan)
        individual = self.chromosome.encode(plan, self.rng)
        # Decoding repairs a plan that cannot be built, and the score would then be another's.
        if score is not None and not score.breach:
            individual.score = score
            individual.fitness.wvalues = (-score[0], -score[1])
        return individual

    def bind(self, kind: str, choice: Mapping[str, Any]) -> Callable[..., Any]:
        """The operator that `choice` names, with its parameters, as a function of the rest."""
        parameters = dict(choice)
        entry = lookup(parameters.pop("name"), kind)
        function = partial(entry.function, self, **parameters)
        if entry.built_in:
            return function
        self.checks_input = True
        return partial(guarded, self, entry, function)

    def first_population(
        self, size: int, start: Callable[[int], list[Individual]] | None = None
    ) -> list[Individual]:
        """Evaluated: the plans that the run starts from, then those of `start` or random ones."""
        population = (start or self.bind("start", {"name": "random"}))(size)
        given = [self.encode(plan) for plan in self.starts[: len(population)]]
        population = given + population[len(given) :]
        self.evaluate(population)
        return population

    def run(self, algorithm: str, **settings: Any) -> None:
        """Hand the search, with what is left of its limits, to a registered strategy.

        With limits among the settings, it is handed back when one of those is reached.
        """
        solver = resolve({"algorithm": algorithm, **settings})
        self.algorithm = algorithm
        entry = next(solver.entries())
        self.checks_input |= not entry.built_in
        with self.evaluator.stage(solver.given):
            entry.function(self, **solver.settings)

    def _report(self) -> None:
        evaluator = self.evaluator
        if self._on_progress and evaluator.seconds - self._reported_at > REPORT_EVERY_SECONDS:
            self._reported_at = evaluator.seconds
            best = evaluator.best[0]
            fraction = max(self.progress, self.own_progress)
            cost = None if best.violation else best.cost
            self._on_progress(Progress(fraction, evaluator.evaluations, cost))


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Lend the global generators, which DEAP's tools draw from, to one run at a time."""
    with _global_random:
        python_state, numpy_state = random.getstate(), np.random.get_state()
        # Not the seed itself, or DEAP's tools would repeat the draws of `Search.rng`.
        random.seed(f"global {seed}")
        np.random.seed(seed % 2**32)
        try:
            yield
        finally:
            random.setstate(python_state)
            np.random.set_state(numpy_state)


def searched(
    problem: Problem,
    algorithm: str,
    *,
    starts: Sequence[Plan] = (),
    frontier: bool = False,
    **settings: Any,
) -> Search:
    """A whole run of a registered algorithm, with limits and a count of its own."""
    solver = resolve(override({"algorithm": algorithm}, settings))
    return run(Search(problem, solver, starts=starts, frontier=frontier))


def run(search: Search) -> Search:
    """Seeded, stopped by its limits or by Ctrl-C, and never empty-handed."""
    with seeded(search.solver.seed):
        try:
            search.score(search.starts)
            search.run(search.solver.algorithm, **search.solver.settings)
        except LimitReached as limit:
            search.stopped = str(limit)
            search.notes += [limit.note] if limit.note else []
        except KeyboardInterrupt:
            search.stopped = INTERRUPTED
        except SystemExit as ending:
            # A plug-in's exit status must not pass for ours. The caller's own may.
            if blamed := blame(ending):
                raise InputError(blamed) from ending
            raise
        # A limit may have fallen within a generation. It is too late for a callback to stop it.
        with suppress(LimitReached, KeyboardInterrupt):
            if search.stopped != INTERRUPTED:
                search.close_generation()
    search.notes += _notes_on_limits(search)
    if search.recorder and not search.evaluator.counts_generations:
        search.notes.append(f"'{search.algorithm}' counts no generations, so none was recorded.")
    return search


def _notes_on_limits(search: Search) -> list[str]:
    solver, given = search.solver, search.solver.given
    notes = [
        f"'{search.algorithm}' counts no generations, so {name} = {limit} had no effect."
        for name, limit in (("generations", given.generations), ("stagnation", given.stagnation))
        if limit and not search.evaluator.counts_generations
    ]
    by_default = not solver.budget_given and search.stopped in ("generations", "evaluations")
    if by_default and (given.stagnation or given.patience):
        notes.append(
            f"The search reached its default limit on {search.stopped} before it stalled. "
            f"To search on, set {search.stopped}."
        )
    return notes
