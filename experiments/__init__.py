"""Comparing algorithms over cases and seeds. `compare` and `tune` are the public API."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .analysis import Comparison
    from .tuning import Tuned

__all__ = ["compare", "tune"]


def compare(
    experiment: str | PathLike[str],
    out: str | PathLike[str],
    *,
    workers: int = 1,
    executor: Executor | None = None,
    hosts: Mapping[str, int] | None = None,
    on_progress: Callable[[int, int], None] | None = None,
    isolated: bool = False,
) -> "Comparison":
    """Run what `out` still lacks of an experiment, and write its tables and figures there.

    Parameters:
        experiment: A TOML file.
        out: Its folder.
        workers: How many processes to start.
        executor: Workers of your own, in place of those.
        hosts: Workers by host, in place of those.
        on_progress: Is told the runs done and the runs in all.
        isolated: Whether plug-ins from files run in a process of their own even with one worker,
            as they do in the command.

    Returns:
        The data frames `runs`, `summary`, `tests`, `ranks` and `ecdf`, and `failures`, a message
        for each run that raised or hung.
    """
    # Imported late: the command line loads this package for `--help`.
    from tunnelopt.kit import Batch

    from .design import read_design
    from .runner import run_experiment

    with Batch(workers, executor, hosts, isolated=isolated) as batch:
        return run_experiment(
            read_design(Path(experiment)), Path(out), batch, on_progress or _quiet
        )


def tune(
    tuning: str | PathLike[str],
    out: str | PathLike[str],
    *,
    workers: int = 1,
    executor: Executor | None = None,
    hosts: Mapping[str, int] | None = None,
    on_progress: Callable[[int, int], None] | None = None,
    isolated: bool = False,
) -> "Tuned":
    """Choose an algorithm's settings on training cases with Optuna, and test them on others.

    Parameters:
        tuning: A TOML file of the ranges and the cases.
        out: Its folder. Only the runs that it lacks are made.
        workers: As for `compare`, as are `executor`, `hosts`, `on_progress` and `isolated`.

    Returns:
        `solver`, the best settings; `trials`, a data frame; `test`, the comparison of tuned and
        untuned on the test cases; and `failures`.
    """
    from tunnelopt.kit import Batch

    from .tuning import run_tuning

    with Batch(workers, executor, hosts, isolated=isolated) as batch:
        return run_tuning(Path(tuning), Path(out), batch, on_progress or _quiet)


def _quiet(done: int, total: int) -> None:
    pass
