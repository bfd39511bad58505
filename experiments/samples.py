"""An algorithm's runs on a case, as the figures that tests, tables and plots are made from."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from math import inf
from typing import Any

import numpy as np

from tunnelopt import Result

CURVE_POINTS = 60
SAME_COST = 1e-10


@dataclass
class Sample:
    results: list[Result] = field(default_factory=list)
    failed: int = 0
    """Runs that raised or hung. They say nothing of the method's quality, so nothing ranks them."""

    @property
    def costs(self) -> list[float]:
        """Infinite for a run with no on-time plan, which is thus worse than any run with one."""
        return [r.cost.total if r.ok and r.cost else inf for r in self.results]

    @property
    def remark(self) -> str:
        """For a label, about the runs that have no cost."""
        counts = {"with no plan": self.costs.count(inf), "failed": self.failed}
        parts = [f"{number} {what}" for what, number in counts.items() if number]
        return f" ({', '.join(parts)})" if parts else ""


Samples = Mapping[str, Mapping[str, Sample]]
"""By case, then by algorithm."""


def sampled(runs: Iterable[tuple[str, str, Result | None]]) -> Samples:
    samples: dict[str, dict[str, Sample]] = defaultdict(lambda: defaultdict(Sample))
    for case, algorithm, result in runs:
        sample = samples[case][algorithm]
        sample.results += [result] if result else []
        sample.failed += result is None
    return {case: dict(of_case) for case, of_case in samples.items()}


def gap_of(cost: float, bound: float | None) -> float | None:
    if bound is None or cost == inf:
        return None
    if cost <= bound * (1 + SAME_COST):
        return 0.0
    return cost / bound - 1 if bound > 0 else None


def convergence(samples: Samples) -> list[tuple[str, str, int, float, float]]:
    """The median best cost by evaluations, infinite while half the runs have no plan, and the
    share that have one."""
    marks, rows = _marks(samples), []
    for case, of_case in samples.items():
        for algorithm, sample in of_case.items():
            if sample.results:
                best = _best_by(marks, sample)
                median, share = np.median(best, axis=0), np.isfinite(best).mean(axis=0)
                figures = zip(marks.tolist(), median.tolist(), share.tolist(), strict=True)
                rows += [(case, algorithm, *point) for point in figures]
    return rows


def ecdf(
    samples: Samples, optima: Mapping[str, float], targets: Sequence[float]
) -> list[tuple[str, int, float]]:
    """By evaluations, the share of an algorithm's (run, target) pairs that have been reached.

    A target is a gap to the case's optimum or, where none is proven, to the best that a run found.
    """
    marks = _marks(samples)
    reached: dict[str, list[Any]] = defaultdict(list)
    for case, of_case in samples.items():
        curves = {name: _best_by(marks, sample) for name, sample in of_case.items()}
        least = optima.get(case, min(best.min(initial=inf) for best in curves.values()))
        costs = (least if least < inf else -inf) * (1 + np.array(targets) + SAME_COST)
        for algorithm, best in curves.items():
            reached[algorithm] += [(line[:, None] <= costs).mean(axis=1) for line in best]
    return [
        (algorithm, *point)
        for algorithm, shares in reached.items()
        if shares
        for point in zip(marks.tolist(), np.mean(shares, axis=0).tolist(), strict=True)
    ]


def _marks(samples: Samples) -> Any:
    every = (sample for of_case in samples.values() for sample in of_case.values())
    most = max([10, *(result.evaluations for sample in every for result in sample.results)])
    return np.unique(np.geomspace(max(1, most / 1000), most, CURVE_POINTS).round().astype(int))


def _best_by(marks: Any, sample: Sample) -> Any:
    best = np.full((len(sample.results), len(marks)), inf)
    for line, result in zip(best, sample.results, strict=True):
        costs = np.array([inf, *(step.cost for step in result.history)])
        line[:] = costs[np.searchsorted([s.evaluations for s in result.history], marks, "right")]
    return best
