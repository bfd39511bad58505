"""Running what an experiment's folder still lacks, and saving each run as it ends."""

import logging
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from tunnelopt import Result
from tunnelopt.kit import Batch, Failure

from .analysis import OUTPUTS, Comparison, analyse
from .design import Design, Key
from .grid import stages_in
from .statistics import seeds_needed
from .store import Run, Store

log = logging.getLogger("tunnelopt")

OnProgress = Callable[[int, int], None]


def run_experiment(design: Design, out: Path, batch: Batch, on_progress: OnProgress) -> Comparison:
    """Complete an experiment, and write its tables and figures.

    Parameters:
        design: The experiment.
        out: Its folder.
        batch: The workers.
        on_progress: Is told the runs done and the runs in all.

    Returns:
        The tables.
    """
    for warning in design.warnings:
        log.warning("%s", warning)
    store = Store(out, design, OUTPUTS)
    with store.opened() as found:
        if len(design.seeds) < (needed := seeds_needed(len(design.given))):
            log.warning(
                "There are too few seeds for the rank tests to find any difference among %d "
                "algorithms, however large. Set seeds = %d or more; only the new runs are made.",
                len(design.given),
                needed,
            )
        for label, settings in design.settings.items():
            if any("seed" in stage for stage in stages_in(settings)):
                log.warning(
                    "A stage of '%s' has a seed of its own, so its runs are not independent, "
                    "as the tests take them to be. Remove that seed.",
                    label,
                )
        runs = completed(design, store, found, batch, on_progress)
        _warn_of_other_limits(design, runs)
        _warn_of_notes(runs)
        return analyse(runs, design, store.folder, batch)


def completed(
    design: Design, store: Store, found: dict[Key, Run], batch: Batch, on_progress: OnProgress
) -> list[Run]:
    """Every run of `design`: those `found` in the open `store`, and the rest made by `batch`."""
    runs, keys = dict(found), design.keys
    # Seed by seed, so that the runs done are a fair sample for the time left.
    turn = {seed: index for index, seed in enumerate(design.seeds)}
    missing = sorted((k for k in keys if k not in runs), key=lambda k: turn[k[2]] if k[1] else -1)
    on_progress(len(runs), len(keys))
    for index, outcome in batch.run([design.job(key) for key in missing]):
        runs[missing[index]] = ended = _as_run(missing[index], outcome)
        store.save(ended)
        on_progress(len(runs), len(keys))
    return [runs[key] for key in keys]


def _warn_of_other_limits(design: Design, runs: Sequence[Run]) -> None:
    """A run that was meant to end by a count of generations may have been ended by a safeguard."""
    stops = Counter((r.algorithm, r.result.stopped) for r in runs if r.algorithm and r.result)
    for (label, stopped), number in stops.items():
        given = design.given[label]
        tables = given, *stages_in(design.settings[label])
        own_rule = any(t.get(k) for t in tables for k in ("generations", "stagnation", "patience"))
        if stopped == "evaluations" and own_rule and not design.states_evaluations:
            log.warning(
                "%d runs of '%s' were stopped by a limit on evaluations that the file does not "
                "state. Set evaluations, cpu_seconds or seconds at its top.",
                number,
                label,
            )


def _warn_of_notes(runs: Sequence[Run]) -> None:
    """A note on every run of an algorithm is about its settings, such as one that had no effect."""
    common: dict[str, list[str]] = {}
    for run in runs:
        if run.algorithm and run.result:
            notes = run.result.notes
            common[run.algorithm] = [n for n in common.get(run.algorithm, notes) if n in notes]
    for note in dict.fromkeys(note for notes in common.values() for note in notes):
        labels = ", ".join(f"'{label}'" for label, notes in common.items() if note in notes)
        log.warning("In every run of %s: %s", labels, note)


def _as_run(key: Key, outcome: Result | Failure) -> Run:
    run = Run(case=key[0], algorithm=key[1], seed=key[2])
    if isinstance(outcome, Failure):
        return replace(run, error=outcome.message or "It failed.", traceback=outcome.traceback)
    return replace(run, result=outcome)
