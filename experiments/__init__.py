"""Comparing algorithms over cases and seeds. `compare` is the public API of this package."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from os import PathLike
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .analysis import Comparison

__all__ = ["compare"]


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

    `on_progress` is told the runs done and the runs in all. With `isolated`, plug-ins from files
    run in a process of their own even with one worker, as they do in the command. The answer holds
    the data frames `runs`, `summary`, `tests`, `ranks` and `ecdf`, and `failures`, a message for
    each run that raised or hung.
    """
    # Imported late: the command line loads this package for `--help`.
    from tunnelopt.kit import Batch

    from .runner import run_experiment

    with Batch(workers, executor, hosts, isolated=isolated) as batch:
        return run_experiment(experiment, out, batch, on_progress or (lambda done, total: None))
