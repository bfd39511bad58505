"""One run: what a strategy or an operator is handed, and how it is started and stopped."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from functools import partial
from random import Random
from typing import TYPE_CHECKING, Any

from tunnelopt.errors import InputError
from tunnelopt.model.goal import Score
from tunnelopt.model.plan import Plan
from tunnelopt.plugins.loading import blame
from tunnelopt.plugins.settings import BUDGETS, Limits, Solver, override, resolve, resolve_stage
from tunnelopt.project.results import Improvement
from tunnelopt.search.binding import Bindings, binding_of
from tunnelopt.search.chromosome import Chromosome
from tunnelopt.search.evaluator import Evaluator, LimitReached
from tunnelopt.search.figures import Figures
from tunnelopt.search.fitness import Problem, Scorer
from tunnelopt.search.individual import Individual, set_score
from tunnelopt.search.input_checks import GeneCheck, plain_plan
from tunnelopt.search.limit_notes import notes_on_limits
from tunnelopt.search.limits import limits_of
from tunnelopt.search.logbook import OnGeneration, Recorder
from tunnelopt.search.operator_output import OperatorGuard
from tunnelopt.search.repair import Repair
from tunnelopt.search.seeding import reseeded, seeded
from tunnelopt.search.workers import SearchWorkers

if TYPE_CHECKING:
    from deap.tools import Logbook

__all__ = ["INTERRUPTED", "Progress", "Proof", "Search", "run", "searched", "seeded"]

REPORT_EVERY_SECONDS = 0.1
INTERRUPTED = "interrupted"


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
        workers: SearchWorkers | None = None,
        on_progress: Callable[[Progress], None] | None = None,
        on_generation: OnGeneration = None,
        logbook: "Logbook | None" = None,
        like: "Search | None" = None,
    ) -> None:
        """`like` has the same problem and seed, and lends its decoder and fitness function."""
        self.problem, self.solver = problem, solver
        self.tunnel, self.goal = problem.tunnel, problem.goal
        self.rng = Random(solver.seed)
        self.chromosome: Chromosome = like.chromosome if like else Chromosome(problem.tunnel)
        self.gene_check = GeneCheck(self.chromosome)
        self.checks_input = not all(entry.built_in for entry in solver.entries())
        """Genes and plans may come from a researcher's code, with its errors and NumPy's types."""
        self.starts = list(starts)
        self.population: Sequence[Individual] = ()
        self.handed_on: list[Individual] = []
        """What the next `first_population` begins with."""
        self.workers = workers
        self.wants_frontier = frontier
        self.state: dict[str, Any] = {}
        self.figures = Figures()
        self.notes: list[str] = []
        self.algorithm = solver.algorithm
        self.proof = Proof()
        self.stopped = "finished"
        self.own_progress = 0.0
        if workers and problem.beyond_model:
            score_elsewhere = workers.score
        self.evaluator: Evaluator = Evaluator(
            like.evaluator.scorer if like else Scorer(problem, solver.seed),
            solver.limits,
            keep_front=frontier or problem.confidence is not None,
            front_is_answer=frontier,
            heeds_target=not frontier and problem.goal.budget is None,
            score_elsewhere=score_elsewhere,
            cpu_elsewhere=lambda: workers.cpu_seconds if workers else 0.0,
            on_batch=self._report,
        )
        self._guard = OperatorGuard(self.tunnel, self.chromosome, self.gene_check)
        self.bindings = Bindings(self.state, self.evaluator)
        self._on_progress, self._reported_at = on_progress, 0.0
        self.recorder = None
        if on_generation or logbook is not None:
            self.recorder = Recorder(
                self.evaluator, self.figures, self.decode, on_generation, logbook
            )

    @property
    def repair(self) -> Repair:
        return self.chromosome.repair

    @property
    def progress(self) -> float:
        """Of the current stage or else the run: from 0 to 1, by whichever limit is nearest."""
        return self.evaluator.progress

    def default_limits(self, **limits: float | None) -> None:
        """Change this run's limits, unless the user or an enclosing stage gave a budget.

        Parameters:
            limits: By name. None lifts one.
        """
        solver, stages = self.solver.with_default_limits(limits), self.evaluator.stage.chain[1:]
        if not any(getattr(stage.limits, name) for stage in stages for name in BUDGETS):
            self.solver, self.evaluator.limits = solver, solver.limits

    def generations(self) -> Iterator[int]:
        """Count generations for as long as the limits allow.

        Returns:
            The run's generations from 1 on, through all its stages.
        """
        return self.evaluator.generations(self.close_generation)

    def close_generation(self, *, last: bool = False) -> None:
        if self.recorder and self.evaluator.counts_generations:
            self.recorder.close_generation(self.population, last=last)

    def score(self, plans: Sequence[Plan]) -> list[Score]:
        """Price plans. Workers share a batch.

        Parameters:
            plans: Each counts as an evaluation.

        Returns:
            Their scores. It raises LimitReached when a limit is reached.
        """
        if self.checks_input:
            plans = [plain_plan(self.tunnel, plan) for plan in plans]
        return self._priced(plans)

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
        """Give a score and a fitness to the individuals that lack one.

        Parameters:
            individuals: Each one that is priced counts as an evaluation.
        """
        if self.checks_input:
            for one in individuals:
                if one.fitness.wvalues and not hasattr(one, "score"):
                    # Its fitness came from a pool, or from a function of the user's, and stays.
                    one.score = self._priced([self.decode(one)])[0]
        new = [individual for individual in individuals if not individual.fitness.wvalues]
        genes = map(self.gene_check.read, new) if self.checks_input else new
        scores = self._priced(self.chromosome.decode_all(genes))
        for individual, score in zip(new, scores, strict=True):
            individual.score = score
            individual.fitness.wvalues = (-score[0], -score[1])

    def _priced(self, plans: Sequence[Plan]) -> list[Score]:
        scores = self.evaluator.score(plans)
        if self._guard.priced is not None:
            self._guard.priced.update(zip(plans, scores, strict=True))
        return scores

    def decode(self, genes: Sequence[int]) -> Plan:
        """Turn genes into a plan.

        Parameters:
            genes: Within `chromosome.bounds`.

        Returns:
            The plan that they spell if it can be built, and otherwise a near one.
        """
        return self.chromosome.decode(self.gene_check.read(genes) if self.checks_input else genes)

    def encode(self, plan: Plan, score: Score | None = None) -> Individual:
        """Turn a plan into genes.

        Parameters:
            plan: Its faces, in order of chainage.
            score: The plan's, if it is known. That saves an evaluation.

        Returns:
            A new individual.
        """
        if self.checks_input:
            plan = plain_plan(self.tunnel, plan)
        individual = self.chromosome.encode(plan, self.rng)
        # Decoding repairs a plan that cannot be built, and the score would then be another's.
        if score is not None and not score.breach:
            set_score(individual, score)
        return individual

    def bind(self, kind: str, choice: Mapping[str, Any] | str | float) -> Callable[..., Any]:
        """Get a registered operator. Two bindings of one operator do not share its state.

        Parameters:
            kind: A kind of operator, or a slot of the loop for that slot's defaults.
            choice: As in a slot: a name, a fixed probability, or a table with `name`.

        Returns:
            The operator as a function of the arguments that follow `search`.
        """
        entry, parameters = binding_of(kind, choice)
        function = partial(entry.function, self, **parameters)
        if not entry.built_in:
            self.checks_input = True
            function = partial(self._guard.call, entry, function)
        return self.bindings.bind(entry, kind, function)

    def first_population(
        self, size: int, start: Callable[[int], list[Individual]] | None = None
    ) -> list[Individual]:
        """Make and evaluate a population, with what the run or the stage starts from.

        Parameters:
            size: How many individuals.
            start: Makes so many new ones. By default they are random.

        Returns:
            Those that were handed on, or else the plans of `starts`, filled up with new ones.
        """
        start = start or self.bind("start", "random")
        population, self.handed_on = self.handed_on[:size], []
        if population:
            population += start(size - len(population)) if len(population) < size else []
        else:
            population = start(size)
            given = [self.encode(plan) for plan in self.starts[: len(population)]]
            population = given + population[len(given) :]
        self.evaluate(population)
        return population

    def hand_on(self) -> None:
        """Make the next stage start from `population` and the best plan so far, best first."""
        evaluator, distinct, repeats = self.evaluator, dict[Plan, Individual](), []
        for one in self.population:
            if hasattr(one, "score"):
                if (plan := self.decode(one)) in distinct:
                    repeats.append(one)
                distinct.setdefault(plan, one)
        for score, plan in [evaluator.best, *(evaluator.undominated * self.wants_frontier)]:
            if not score.breach and plan not in distinct:
                distinct[plan] = self.encode(plan, score)
        plans = sorted(distinct, key=lambda plan: distinct[plan].score)
        # Repeats come last, so that a smaller population loses them first.
        self.handed_on = [distinct[plan] for plan in plans] + repeats
        self.starts = plans or self.starts

    def run(self, algorithm: str, **settings: Any) -> None:
        """Run a registered strategy as a stage, within what is left of the limits.

        Parameters:
            algorithm: Its name.
            settings: Keys of `[solver]`, dotted if nested. The stage returns at a limit of its
                own, or at `budget_share` of each budget. With `seed`, its draws start from that.
        """
        stage = resolve_stage({"algorithm": algorithm, **settings}, f"The stage '{algorithm}'")
        evaluator, used = self.evaluator, list(stage.solver.entries())
        self.checks_input |= not all(entry.built_in for entry in used)
        limits = stage.solver.given
        if stage.budget_share:
            share = limits_of(evaluator.stage.spans, stage.budget_share)
            limits = Limits(**share | limits.model_dump(exclude_none=True))
        if is_the_choice := self.solver.algorithm == "auto" and evaluator.stage.outer is None:
            # It is reported as what it chose.
            self.algorithm = used[0].name if self.algorithm == "auto" else self.algorithm
        name, generation = self.algorithm, evaluator.generation
        if self.wants_frontier and not used[0].frontier:
            self._note(f"The stage '{algorithm}' does not aim at a frontier. Try 'nsga2'.")
        with ExitStack() as contexts:
            if stage.seed is not None:
                contexts.enter_context(reseeded(self.rng, stage.seed))
            if self.recorder:
                contexts.enter_context(self.recorder.stage(used[0].name, self.population))
            try:
                with evaluator.staged(limits):
                    used[0].function(self, **stage.solver.settings)
            except LimitReached as limit:
                # A strategy may keep a limit of its own, as `exact` keeps `effort`.
                if limit.stage or not settings.get(str(limit)) or is_the_choice:
                    raise
            finally:
                self.algorithm = name
            if evaluator.generation == generation and (limits.generations or limits.stagnation):
                for key in sorted(settings.keys() & {"generations", "stagnation"}):
                    self._note(f"The stage '{algorithm}' made no generation, so {key} was unused.")
            if evaluator.generation > generation or not evaluator.stage.counts_generations:
                self.close_generation()

    def _note(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def _report(self) -> None:
        evaluator = self.evaluator
        if self._on_progress and evaluator.seconds - self._reported_at > REPORT_EVERY_SECONDS:
            self._reported_at = evaluator.seconds
            best = evaluator.best[0]
            fraction = max(evaluator.stage.chain[0].progress(evaluator.used), self.own_progress)
            cost = None if best.violation else best.cost
            self._on_progress(Progress(fraction, evaluator.evaluations, cost))


def searched(
    problem: Problem,
    algorithm: str,
    *,
    starts: Sequence[Plan] = (),
    frontier: bool = False,
    **settings: Any,
) -> Search:
    """Make a whole run of a registered algorithm, with limits and a count of its own.

    Parameters:
        problem: What is searched.
        algorithm: Its name.
        starts: Plans to start from.
        frontier: Whether to keep every undominated plan.
        settings: Keys of `[solver]`, dotted if nested.

    Returns:
        The finished search.
    """
    solver = resolve(override({"algorithm": algorithm}, settings))
    return run(Search(problem, solver, starts=starts, frontier=frontier))


def run(search: Search) -> Search:
    """Run a search's strategy, seeded, until it ends, reaches a limit or is interrupted.

    Parameters:
        search: A new one.

    Returns:
        The same, with its best plan so far and why it stopped.
    """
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
                search.close_generation(last=True)
    search.notes += notes_on_limits(
        search.solver, search.evaluator, search.algorithm, search.stopped
    )
    if search.recorder and not search.evaluator.counts_generations:
        search.notes.append(f"'{search.algorithm}' counts no generations, so none was recorded.")
    return search
