"""Running what an experiment's folder still lacks, and saving each run as it ends."""

import logging
from collections.abc import Callable
from dataclasses import replace
from os import PathLike
from pathlib import Path

from tunnelopt import Result
from tunnelopt.kit import Batch, Failure

from .analysis import OUTPUTS, Comparison, analyse
from .design import Key, read_design
from .statistics import seeds_needed
from .store import Run, Store

log = logging.getLogger("tunnelopt")


def run_experiment(
    experiment: str | PathLike[str],
    out: str | PathLike[str],
    batch: Batch,
    on_progress: Callable[[int, int], None],
) -> Comparison:
    design = read_design(Path(experiment))
    for warning in design.warnings:
        log.warning("%s", warning)
    store, keys = Store(Path(out), design, OUTPUTS), design.keys
    with store.opened() as runs:
        if design.seeds < (needed := seeds_needed(len(design.given))):
            log.warning(
                "There are too few seeds for the rank tests to find any difference among %d "
                "algorithms, however large. Set seeds = %d or more; only the new runs are made.",
                len(design.given),
                needed,
            )
        # Seed by seed, so that the runs done are a fair sample for the time left.
        missing = sorted((key for key in keys if key not in runs), key=lambda key: key[2])
        on_progress(len(runs), len(keys))
        for index, outcome in batch.run([design.job(key) for key in missing]):
            runs[missing[index]] = ended = _as_run(missing[index], outcome)
            store.save(ended)
            on_progress(len(runs), len(keys))
        return analyse([runs[key] for key in keys], design.targets, store.folder, batch)


def _as_run(key: Key, outcome: Result | Failure) -> Run:
    run = Run(case=key[0], algorithm=key[1], seed=key[2])
    if isinstance(outcome, Failure):
        return replace(run, error=outcome.message or "It failed.", traceback=outcome.traceback)
    return replace(run, result=outcome)
