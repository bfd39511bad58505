"""Populations of one loop algorithm that evolve apart, here or on workers, with one result.

In each epoch every island runs as a new search, from plain data and a seed of its own. The main
search then takes in their reports a generation at a time, in the islands' order. So its count,
history, limits and logbook do not depend on where or when the islands ran.
"""

import pickle
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import lru_cache
from math import ceil
from statistics import fmean
from typing import Any

from tunnelopt.errors import InputError, raise_any
from tunnelopt.model.goal import Score
from tunnelopt.model.plan import Plan
from tunnelopt.plugins.loading import entries
from tunnelopt.plugins.registry import TERM_KINDS
from tunnelopt.plugins.settings import BUDGETS, Limits, Solver, resolve, resolve_stage
from tunnelopt.search.binding import Memory
from tunnelopt.search.evaluator import NO_SCORE
from tunnelopt.search.figures import Figures
from tunnelopt.search.individual import Individual, clone
from tunnelopt.search.limits import LimitReached, Stage, limits_of
from tunnelopt.search.logbook import Record, Recorder
from tunnelopt.search.search import Search
from tunnelopt.search.seeding import global_generators, seeded


@dataclass
class _Island:
    """What lasts from one epoch to the next."""

    population: list[Individual]
    starts: list[Plan]
    memory: Memory
    best: tuple[Score, Plan] = (NO_SCORE, ())


@dataclass(frozen=True)
class _Task:
    island: _Island
    solver: Solver
    seed: int
    generations: int
    """0 to make the first population only."""
    stage: Stage
    """The island's share of the limits, and where the run stands."""
    frontier: bool
    front: list[tuple[Score, Plan]]
    is_watched: bool


@dataclass(frozen=True)
class _Report:
    """One generation on one island."""

    evaluations: int
    finds: list[tuple[int, Plan]]
    figures: Figures
    steps: Record
    population: list[Individual]


@dataclass
class _Outcome:
    island: _Island
    reports: list[_Report] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    stop: tuple[str, str | None] | None = None
    """The reason and the note, if an operator ended the search."""


class Islands:
    """Populations that evolve apart. Between calls of `evolve`, move individuals among them."""

    def __init__(self, search: Search, settings: Mapping[str, Any], count: int) -> None:
        """Make the first populations.

        Parameters:
            search: The run, whose limits the islands share.
            settings: `algorithm`, which runs on the shared loop, and its settings.
            count: How many islands.
        """
        self._search, self._solver = search, _solver_of(settings, search.solver.seed)
        search.checks_input |= not all(entry.built_in for entry in self._solver.entries())
        if search.wants_frontier and not next(self._solver.entries()).frontier:
            search.notes.append(
                f"'{self._solver.algorithm}' does not aim at a frontier. Try island = 'nsga2'."
            )
        handed_on, search.handed_on = search.handed_on, []
        size, memory = self._solver.settings["population"], search.bindings.for_a_new_stage()
        self._islands = [
            _Island(list(map(clone, handed_on[n::count][:size])), search.starts[n::count], memory)
            for n in range(count)
        ]
        self._generations = search.generations()
        self._epoch(0)

    @property
    def populations(self) -> list[list[Individual]]:
        """Each island's own list, to be changed in place."""
        return [island.population for island in self._islands]

    def evolve(self, generations: int) -> None:
        """Run every island, and raise LimitReached when a limit of the run is reached.

        Parameters:
            generations: How many each makes, which count once for all the islands.
        """
        self._epoch(max(1, generations))

    def _epoch(self, generations: int) -> None:
        search = self._search
        tasks = self._tasks(generations)
        if generations:
            next(self._generations)
        outcomes = self._outcomes(list(tasks.values()))
        for index, outcome in zip(tasks, outcomes, strict=True):
            self._islands[index] = outcome.island
            search.notes += [note for note in outcome.notes if note not in search.notes]
        everyone = [one for population in self.populations for one in population]
        with search.evaluator.clocks_deferred():
            for n in range(max((len(outcome.reports) for outcome in outcomes), default=0)):
                if n:
                    next(self._generations)
                reports = [outcome.reports[n] for outcome in outcomes if n < len(outcome.reports)]
                search.population = [one for r in reports for one in r.population] or everyone
                self._take_in(reports)
        for outcome in outcomes:
            if outcome.stop:
                raise LimitReached(*outcome.stop)

    def _tasks(self, generations: int) -> dict[int, _Task]:
        search, count = self._search, len(self._islands)
        evaluator, left, tasks = search.evaluator, search.evaluator.remaining, {}
        turns = ceil(count / (search.workers.size if search.workers else 1))
        divisors = {"generations": 1, "evaluations": 1, "seconds": turns, "cpu_seconds": count}
        share = limits_of({name: amount / divisors[name] for name, amount in left.items()})
        if targets := [s.limits.target_cost for s in evaluator.stage.chain if s.limits.target_cost]:
            share["target_cost"] = max(targets)
        origin = dict.fromkeys(BUDGETS, 0) | {"generations": evaluator.generation}
        for index, island in enumerate(self._islands):
            if "evaluations" in left:
                share["evaluations"] = (int(left["evaluations"]) + count - 1 - index) // count
            if share.get("evaluations") != 0:
                tasks[index] = _Task(
                    island,
                    self._solver,
                    search.rng.getrandbits(63),
                    generations,
                    Stage(Limits(**share), origin, first_progress=search.progress),
                    search.wants_frontier,
                    evaluator.undominated,
                    search.recorder is not None,
                )
        return tasks

    def _outcomes(self, tasks: list[_Task]) -> list[_Outcome]:
        search, workers = self._search, self._search.workers
        answers: list[bytes | None] = [None] * len(tasks)
        if workers:
            answers = workers.map(_on_a_worker, [(workers.packed, _pickled(t)) for t in tasks])
        return [
            pickle.loads(answer) if answer else _IslandSearch(search, task).outcome()
            for task, answer in zip(tasks, answers, strict=True)
        ]

    def _take_in(self, reports: list[_Report]) -> None:
        search, count, finds = self._search, 0, []
        latest: dict[str, list[float]] = {}
        for report in reports:
            finds += [(count + place, plan) for place, plan in report.finds]
            count += report.evaluations
            for name, amount in report.figures.counts.items():
                search.tally(name, amount)
            for name, value in report.figures.latest.items():
                latest.setdefault(name, []).append(value)
        for name, values in latest.items():
            search.record(name, fmean(values))
        if search.recorder:
            search.recorder.merge([report.steps for report in reports])
        search.evaluator.add_evaluations(count, finds)


class _EpochOver(BaseException):
    pass


class _IslandSearch(Search):
    def __init__(self, main: Search, task: _Task) -> None:
        island = task.island
        super().__init__(
            main.problem, task.solver, starts=island.starts, frontier=task.frontier, like=main
        )
        self._task, self._reports, self._reported = task, list[_Report](), 0
        self.rng.seed(task.seed)
        self.population, self.handed_on = island.population, list(island.population)
        evaluator = self.evaluator
        evaluator.stage, evaluator.best, evaluator.finds = task.stage, island.best, []
        # Islands begin with one state, and must not share its contents here when workers would not.
        self.bindings.recall(island.memory if task.generations else deepcopy(island.memory))
        self._memory: Memory | None = None
        """Set when the epoch is over."""
        evaluator.generation = self._first = self._last = int(task.stage.origin["generations"])
        if evaluator.front is not None:
            evaluator.front.points = list(task.front)
        if task.is_watched:
            self.recorder = Recorder(evaluator, self.figures, self.decode, None, None)

    def outcome(self) -> _Outcome:
        settings, stop = dict(self.solver.settings), None
        if self._task.generations and self.population:
            settings["population"] = len(self.population)
        with seeded(self._task.seed):
            self.evaluator.start_clocks()
            try:
                next(self.solver.entries()).function(self, **settings)
            except (_EpochOver, LimitReached) as end:
                if isinstance(end, LimitReached):
                    stop = None if end.stage else (str(end), end.note)
                    if self.evaluator.generation > self._last or not self._reports:
                        self._report_generation()
                # The traceback still holds the loop's bindings.
                self._memory = self.bindings.memory()
        assert self._memory is not None, "The loop ends only by an exception."
        island = _Island(list(self.population), self.starts, self._memory, self.evaluator.best)
        return _Outcome(island, self._reports, self.notes, stop)

    def _priced(self, plans: Sequence[Plan]) -> list[Score]:
        if self._memory:
            raise InputError(
                "An operator priced plans through a search that it kept from before a migration, "
                "so they would not be counted. Use the `search` that each call is handed."
            )
        return super()._priced(plans)

    def close_generation(self, *, last: bool = False) -> None:
        made = self.evaluator.generation - self._first
        if made or not self._task.generations:
            self._report_generation()
        if made >= self._task.generations:
            raise _EpochOver

    def _report_generation(self) -> None:
        evaluator, figures, recorder = self.evaluator, self.figures, self.recorder
        self._reports.append(
            _Report(
                evaluator.evaluations - self._reported,
                [(at - self._reported, plan) for at, plan in evaluator.finds or ()],
                Figures(dict(figures.latest), figures.counts),
                recorder.take_steps() if recorder else {},
                list(self.population) if recorder else [],
            )
        )
        self._reported, self._last = evaluator.evaluations, evaluator.generation
        evaluator.finds, figures.counts = [], {}


def _solver_of(settings: Mapping[str, Any], seed: int) -> Solver:
    stage = resolve_stage(settings, "island")
    if not next(stage.solver.entries()).operators:
        raise InputError(
            f"island: '{stage.solver.algorithm}' does not run on the shared loop. Give one that "
            "does, such as 'ga', 'iga', 'memetic' or 'nsga2'."
        )
    raise_any(
        f"island: '{key}' is a setting of all the islands together. Move it up a level."
        for key in stage.as_table().keys() - {"algorithm", *stage.solver.settings}
    )
    # The run's seed fixes the scenarios of a confidence, which every island must share.
    return replace(stage.solver, seed=seed)


def _on_a_worker(item: tuple[bytes, bytes]) -> bytes | None:
    """In a thread beside the caller, who holds the global generators, this declines with None."""
    if not global_generators.acquire(blocking=False):
        return None
    try:
        main = _main_search(item[0], *(entry.function for entry in entries(*TERM_KINDS)))
        return _pickled(_IslandSearch(main, pickle.loads(item[1])).outcome())
    finally:
        global_generators.release()


@lru_cache(maxsize=1)
def _main_search(packed: bytes, *terms: object) -> Search:
    """A worker's stand-in for it. It is built again only if a term is redefined."""
    problem, seed = pickle.loads(packed)
    return Search(problem, resolve({"algorithm": "ga", "seed": seed}))


def _pickled(data: object) -> bytes:
    try:
        return pickle.dumps(data)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise InputError(
            f"An island cannot be sent between workers: {error}. Keep only data that pickles in "
            "search.state and on individuals, or use one worker."
        ) from error
