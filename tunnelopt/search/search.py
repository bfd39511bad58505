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
from tunnelopt.messages import _
from tunnelopt.model.goal import Score
from tunnelopt.model.plan import Plan
from tunnelopt.plugins.loading import blame, lookup
from tunnelopt.plugins.settings import BUDGETS, Solver, override, resolve
from tunnelopt.project.results import Improvement
from tunnelopt.search.chromosome import Chromosome
from tunnelopt.search.evaluator import Evaluator, LimitReached
from tunnelopt.search.figures import Figures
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
        self.figures = Figures()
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
            heeds_target=not frontier and problem.goal.budget is None,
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
        return self.evaluator.generations(self.close_generation)

    def close_generation(self) -> None:
        if self.recorder and self.evaluator.counts_generations:
            self.recorder.close_generation(self.population)

    def score(self, plans: Sequence[Plan]) -> list[Score]:
        """Price plans. Each counts as an evaluation, and workers share a batch."""
        if self.checks_input:
            plans = [plain_plan(self.tunnel, plan) for plan in plans]
        return self.evaluator.score(plans)

    def allowance(self, wanted: int) -> int:
        """How many plans a strategy may price by itself before it reports them.

        Parameters:
            wanted: The size of its next chunk of work.

        Returns:
            From 1 to `wanted`. If a limit has been reached, it raises LimitReached instead.
        """
        return self.evaluator.allowance(wanted)

    def add_evaluations(
        self, count: int, plans: Sequence[Plan] = (), found_at: Sequence[int] | None = None
    ) -> list[Score]:
        """Count plans that a strategy priced by itself, such as in compiled code.

        Parameters:
            count: How many it priced. Those beyond the limit on evaluations are left out.
            plans: Those of them that are worth keeping. They are priced again, at no further count.
            found_at: The place of each among the `count`, from 1 and in order. By default the last.

        Returns:
            The scores of `plans`. Like `score`, it raises LimitReached when a limit is reached.
        """
        places = list(range(count - len(plans) + 1, count + 1) if found_at is None else found_at)
        in_order = places == sorted(places) and all(1 <= place <= count for place in places)
        if count < 0 or len(places) != len(plans) or not in_order:
            raise InputError(
                f"add_evaluations got {len(plans)} plans at the places {places!r:.60} of {count}. "
                "Count every plan, and give each a place from 1 to the count, in order."
            )
        plain = [plain_plan(self.tunnel, plan) for plan in plans]
        finds = list(zip(map(int, places), plain, strict=True))
        return self.evaluator.add_evaluations(int(count), finds)

    def record(self, name: str, value: float) -> None:
        """Note a figure for the logbook and the result, which keeps its last value.

        Parameters:
            name: Its column.
            value: A number.
        """
        self.figures.record(name, value)

    def tally(self, name: str, amount: float = 1) -> None:
        """Add to a count. The logbook has each generation's part, and the result the total.

        Parameters:
            name: Its column.
            amount: What to add.
        """
        self.figures.tally(name, amount)

    def improvements(self) -> tuple[Improvement, ...]:
        """Each new best plan within the limits, with the evaluations and time used by then."""
        steps = zip(self.evaluator.history, self.evaluator.times, strict=True)
        return tuple(
            Improvement(evaluations, score.cost, score.duration_days, *times)
            for (evaluations, score), times in steps
            if not score.violation
        )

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
        with self.evaluator.staged(solver.given):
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
        search.evaluator.start_clocks()
        try:
            search.score(search.starts)
            next(search.solver.entries()).function(search, **search.solver.settings)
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
    notes: list[str] = [
        _(
            "'{algorithm}' counts no generations, so {name} = {limit} had no effect.",
            algorithm=search.algorithm,
            name=name,
            limit=limit,
        )
        for name, limit in (("generations", given.generations), ("stagnation", given.stagnation))
        if limit and not search.evaluator.counts_generations
    ]
    has_target = given.target_cost and search.evaluator.heeds_target
    if given.target_cost and not has_target:
        notes.append(
            _("target_cost had no effect: it applies only where the least cost is sought.")
        )
    by_default = not solver.budget_given and search.stopped in BUDGETS
    if by_default and (given.stagnation or given.patience or has_target):
        notes.append(
            _(
                "The search reached its default limit on {limit} before your rule stopped it. "
                "To search on, set {limit}.",
                limit=search.stopped,
            )
        )
    return notes
