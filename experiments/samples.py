"""An algorithm's runs on a case, as the figures that tests, tables and plots are made from."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from math import inf
from typing import Any, Literal, NamedTuple

import numpy as np

from tunnelopt import Result

CURVE_POINTS = 60
SAME_COST = 1e-10
SHORTEST_SECONDS = 1e-6

Effort = Literal["evaluations", "cpu_seconds"]


class Step(NamedTuple):
    evaluations: int
    cpu_seconds: float | None
    """None in the runs of releases that did not record it."""
    cost: float


@dataclass(frozen=True)
class Trace:
    """A run, whatever the question. A frontier's `cost` is 1 plus its indicator's gap."""

    steps: Sequence[Step]
    """Its improvements."""
    end: Step
    """The cost is infinite with no on-time plan, which is thus worse than any run with one."""
    score: float
    """What it is ranked by, least first."""

    def reaching(self, target: float) -> Step | None:
        """Its first step at or below `target`, if it ended there."""
        most = target * (1 + SAME_COST)
        if self.end.cost > most:
            return None
        return next((step for step in self.steps if step.cost <= most), self.end)


def trace_of(result: Result, target: float | None = None, effort: Effort = "evaluations") -> Trace:
    """The trace of a `result`. Runs that reach `target` rank first, by the `effort` it took."""
    cost = result.cost.total if result.ok and result.cost else inf
    steps = [Step(step.evaluations, step.cpu_seconds, step.cost) for step in result.history]
    # To the cent, or rounding error would rank two copies of one plan.
    trace = Trace(steps, Step(result.evaluations, result.cpu_seconds, cost), round(cost, 2))
    if target and (step := trace.reaching(target)):
        return Trace(steps, trace.end, -1 / (getattr(step, effort) or SHORTEST_SECONDS))
    return trace


@dataclass
class Sample:
    traces: list[Trace] = field(default_factory=list)
    failed: int = 0
    """Runs that raised or hung. They say nothing of the method's quality, so nothing ranks them."""

    @property
    def costs(self) -> list[float]:
        return [trace.end.cost for trace in self.traces]

    @property
    def scores(self) -> list[float]:
        return [trace.score for trace in self.traces]

    @property
    def remark(self) -> str:
        """For a label, about the runs that have no cost."""
        counts = {"with no plan": self.costs.count(inf), "failed": self.failed}
        parts = [f"{number} {what}" for what, number in counts.items() if number]
        return f" ({', '.join(parts)})" if parts else ""


Samples = Mapping[str, Mapping[str, Sample]]
"""By case, then by algorithm."""


def sampled(runs: Iterable[tuple[str, str, Trace | None]]) -> Samples:
    """Group `runs` of (case, algorithm, trace), in which a failed run has no trace."""
    samples: dict[str, dict[str, Sample]] = defaultdict(lambda: defaultdict(Sample))
    for case, algorithm, trace in runs:
        sample = samples[case][algorithm]
        sample.traces += [trace] if trace else []
        sample.failed += trace is None
    return {case: dict(of_case) for case, of_case in samples.items()}


def gap_of(cost: float, bound: float | None) -> float | None:
    """By what share `cost` passes `bound`, or None if either is missing."""
    if bound is None or cost == inf:
        return None
    if cost <= bound * (1 + SAME_COST):
        return 0.0
    return cost / bound - 1 if bound > 0 else None


def convergence(
    samples: Samples, effort: Effort = "evaluations"
) -> list[tuple[str, str, float, float, float]]:
    """Rows of case, algorithm, `effort`, the median best cost by then, and the share of runs that
    have a plan. The median is infinite while half have none."""
    marks, rows = _marks(samples, effort), []
    for case, of_case in samples.items():
        for algorithm, sample in of_case.items():
            if len(best := _best_by(marks, sample, effort)):
                median, share = np.median(best, axis=0), np.isfinite(best).mean(axis=0)
                figures = zip(marks.tolist(), median.tolist(), share.tolist(), strict=True)
                rows += [(case, algorithm, *point) for point in figures]
    return rows


def ecdf(
    samples: Samples,
    best_known: Mapping[str, float],
    targets: Sequence[float],
    effort: Effort = "evaluations",
) -> list[tuple[str, float, float]]:
    """Rows of algorithm, `effort`, and the share of (run, target) pairs reached by then.

    Each of `targets` is a gap to a case's `best_known` cost.
    """
    marks = _marks(samples, effort)
    reached: dict[str, list[Any]] = defaultdict(list)
    for case, of_case in samples.items():
        costs = best_known.get(case, -inf) * (1 + np.array(targets) + SAME_COST)
        for algorithm, sample in of_case.items():
            best = _best_by(marks, sample, effort)
            reached[algorithm] += [(line[:, None] <= costs).mean(axis=1) for line in best]
    return [
        (algorithm, *point)
        for algorithm, shares in reached.items()
        if shares
        for point in zip(marks.tolist(), np.mean(shares, axis=0).tolist(), strict=True)
    ]


def _marks(samples: Samples, effort: Effort) -> Any:
    every = (t for of_case in samples.values() for s in of_case.values() for t in s.traces)
    spent = [amount for trace in every if (amount := getattr(trace.end, effort))] or [10]
    # At equal time, one algorithm may price a thousand times as many plans as another.
    first, last = min(max(spent) / 1000, float(np.quantile(spent, 0.25)) / 100), max(spent)
    if effort == "cpu_seconds":
        return np.geomspace(first, last, CURVE_POINTS)
    return np.unique(np.geomspace(max(1, first), max(10, last), CURVE_POINTS).round().astype(int))


def _best_by(marks: Any, sample: Sample, effort: Effort) -> Any:
    traces = [trace for trace in sample.traces if getattr(trace.end, effort) is not None]
    best = np.full((len(traces), len(marks)), inf)
    for line, trace in zip(best, traces, strict=True):
        costs = np.array([inf, *(step.cost for step in trace.steps)])
        line[:] = costs[np.searchsorted([getattr(s, effort) for s in trace.steps], marks, "right")]
    return best
