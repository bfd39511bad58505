"""Running what an experiment's folder still lacks, and saving each run as it ends."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from tunnelopt import Result
from tunnelopt.answers.solve import result_of
from tunnelopt.parallel.pools import Workers
from tunnelopt.parallel.tasks import Failure
from tunnelopt.plugins.settings import Solver, resolve
from tunnelopt.search.fitness import Problem
from tunnelopt.search.search import INTERRUPTED, Search, run
from tunnelopt.search.workers import pool_with

from .design import Design, read_design
from .store import Key, Run, Store

if TYPE_CHECKING:
    from .analysis import Comparison

log = logging.getLogger("tunnelopt")

PROOF_EFFORT = 60
TABLES = ("runs.csv", "summary.csv", "tests.csv", "convergence.csv")
FIGURES = ("convergence.png", "convergence.svg", "boxplots.png", "boxplots.svg")


@dataclass(frozen=True)
class Task:
    problem: Problem
    solver: Solver


def perform(task: Task) -> Result:
    search = run(Search(task.problem, task.solver))
    if search.stopped == INTERRUPTED:
        # A run cut short is no result; the next start repeats it.
        raise KeyboardInterrupt
    return result_of(search)


def run_experiment(
    experiment: str | PathLike[str],
    out: str | PathLike[str],
    workers: Workers,
    on_progress: Callable[[int, int], None] | None,
) -> "Comparison":
    design = read_design(Path(experiment))
    for warning in design.warnings:
        log.warning("%s", warning)
    store = Store(Path(out), design)
    keys: list[Key] = [(name, None, 1) for name, p in design.problems.items() if not p.beyond_model]
    keys += product(design.problems, design.solvers, range(1, design.seeds + 1))
    with store.opened([*TABLES, *FIGURES]):
        runs = {key: run for key in keys if (run := store.load(key)) and run.result}
        # Seed by seed, so that the runs done are a fair sample for the time left.
        missing = sorted((key for key in keys if key not in runs), key=lambda key: key[2])
        report = on_progress or (lambda done, total: None)
        report(len(runs), len(keys))
        if missing:
            store.require_same_versions()
            tasks = [_task(design, key) for key in missing]
            with pool_with(workers, design.plugins) as pool:
                for index, outcome in pool.map_unordered(perform, tasks):
                    runs[missing[index]] = ended = _as_run(missing[index], outcome)
                    store.save(ended)
                    report(len(runs), len(keys))
        from .analysis import analyse

        return analyse([runs[key] for key in keys], store.folder)


def _task(design: Design, key: Key) -> Task:
    case, algorithm, seed = key
    if algorithm is None:
        solver = resolve({"algorithm": "exact", "effort": PROOF_EFFORT})
    else:
        solver = replace(design.solvers[algorithm], seed=seed)
    return Task(design.problems[case], solver)


def _as_run(key: Key, outcome: Result | Failure) -> Run:
    run = Run(case=key[0], algorithm=key[1], seed=key[2])
    if isinstance(outcome, Failure):
        return replace(run, error=outcome.message, traceback=outcome.traceback)
    return replace(run, result=outcome)
