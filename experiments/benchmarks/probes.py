"""Measurements that any release can make of itself, since they use its public API alone.

python probes.py NAME JSON_ARGUMENTS    prints one line of JSON
"""

import json
import runpy
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from importlib import import_module
from statistics import median
from time import perf_counter
from typing import Any

import tunnelopt

SAME_COST = 1e-9


def own_peak_megabytes() -> float:
    if sys.platform == "linux":
        # ru_maxrss would start from the parent's size.
        with open("/proc/self/status") as status:
            return next(int(line.split()[1]) for line in status if "VmHWM" in line) * 1024 / 1e6
    if sys.platform == "win32":
        return float(import_module("psutil").Process().memory_info().peak_wset / 1e6)
    resource = import_module("resource")
    return float(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6)


def command(*arguments: str) -> dict[str, Any]:
    sys.argv = ["tunnelopt", *arguments]
    try:
        runpy.run_module("tunnelopt", run_name="__main__")
    except SystemExit as ending:
        if ending.code:
            raise
    return {}


def exact(path: str, unit_length_m: float, rounds: int) -> dict[str, Any]:
    """The project is read anew for each round, so the tunnel's running sums are in the time."""
    tunnelopt.catalogue()
    times = []
    for _ in range(rounds):
        try:
            project = tunnelopt.load_project(path, {"unit_length_m": unit_length_m})
            seconds, result = _solved(project, "exact")
        except tunnelopt.InputError as error:
            return {"refusal": str(error)}
        times.append(seconds)
    assert result.status == "optimal"
    return {"seconds": median(times), "cost": _cost(result), "units": project.tunnel.units}


def refined(path: str) -> dict[str, Any]:
    tunnelopt.catalogue()
    seconds, result = _solved(tunnelopt.load_project(path), "auto", refine=True)
    return {"seconds": seconds, "cost": _cost(result)}


def search(path: str, algorithm: str, seed: int, limits: dict[str, int]) -> dict[str, Any]:
    project = tunnelopt.load_project(path)
    if algorithm.startswith("deap-"):
        import_module("tunnelopt.experiments.benchmarks.rivals")
    _solved(project, algorithm, evaluations=200)
    seconds, result = _solved(project, algorithm, seed=seed, **limits)
    history = [(step.evaluations, round(step.cost, 2)) for step in result.history]
    return {"rate": result.evaluations / seconds, "history": history}


def to_optimum(optima: dict[str, float], seeds: Sequence[int], most: int) -> dict[str, Any]:
    """The seconds until `memetic` first prices the optimum. A miss counts with its whole run."""
    times, missed = [], 0
    for path, optimum in optima.items():
        project, target = tunnelopt.load_project(path), optimum * (1 + SAME_COST)

        def stop_there(progress: tunnelopt.Progress, target: float = target) -> None:
            if progress.best_cost is not None and progress.best_cost <= target:
                raise KeyboardInterrupt

        for seed in seeds:
            seconds, result = _solved(project, "memetic", stop_there, seed=seed, evaluations=most)
            count = next((s.evaluations for s in result.history if s.cost <= target), None)
            missed += count is None
            # Progress is reported ten times a second, so a run goes on a little past the optimum.
            times.append(seconds * (count or result.evaluations) / result.evaluations)
    return {"times": times, "missed": missed}


def _solved(
    project: tunnelopt.Project, algorithm: str, on_progress: Any = None, **settings: Any
) -> tuple[float, tunnelopt.Result]:
    started = perf_counter()
    result = tunnelopt.solve(
        project, algorithm=algorithm, on_progress=on_progress, settings={"gap": False, **settings}
    )
    return perf_counter() - started, result


def _cost(result: tunnelopt.Result) -> float:
    assert result.cost
    return result.cost.total


if __name__ == "__main__":
    with redirect_stdout(sys.stderr):
        answer = globals()[sys.argv[1]](*json.loads(sys.argv[2]))
    print(json.dumps(answer | {"megabytes": own_peak_megabytes()}))
