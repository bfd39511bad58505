"""What the benchmarks share."""

import sys
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from multiprocessing import get_context
from time import perf_counter
from typing import Any, TypeVar

from tunnelopt import Search
from tunnelopt.kit import Problem, problem_of

RAILWAY, FIXED = "examples/railway-18km", "examples/fixed-sites"
BASE, UNCERTAIN, TIGHT = "examples/base-57km", "examples/uncertain-18km", "tests/data/tight"

Value = TypeVar("Value")


def problem_at(path: str, **settings: Any) -> Problem:
    return problem_of(path, settings)


def gap_of(search: Search, optimum: float) -> float:
    score = search.evaluator.best[0]
    return float("inf") if score.violation else max(0.0, score.cost / optimum - 1)


def timed(work: Callable[[], Value]) -> tuple[float, Value]:
    started = perf_counter()
    value = work()
    return perf_counter() - started, value


def peak_megabytes(work: Callable[..., object], *arguments: object) -> float:
    """Of a new process that does only this, with Python and its imports."""
    with ProcessPoolExecutor(1, get_context("spawn")) as executor:
        return executor.submit(_peak_after, work, *arguments).result()


def _peak_after(work: Callable[..., object], *arguments: object) -> float:
    work(*arguments)
    if sys.platform == "linux":
        # ru_maxrss would start from the parent's size.
        with open("/proc/self/status") as status:
            return next(int(line.split()[1]) for line in status if "VmHWM" in line) * 1024 / 1e6
    if sys.platform == "win32":
        return float(import_module("psutil").Process().memory_info().peak_wset / 1e6)
    resource = import_module("resource")
    return float(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6)


def print_table(rows: Iterable[Mapping[str, object]]) -> None:
    """As Markdown, each row as it comes."""
    for index, row in enumerate(rows):
        if index == 0:
            print("\n| " + " | ".join(row) + " |\n|" + " --- |" * len(row))
        print("| " + " | ".join(map(str, row.values())) + " |", flush=True)
