"""Time-cost frontiers, measured against a reference by moocore's hypervolume and IGD+."""

from collections.abc import Iterable
from math import inf
from typing import Any

import numpy as np

from tunnelopt import Result

from .design import Indicator
from .samples import Step, Trace

# The reference point, with the reference frontier scaled to run from 0 to 1.
CORNER = 1.1
DIGITS, MOST_STEPS = 9, 100


def front_of(results: Iterable[Result]) -> Any:
    """The (days, cost) points of `results` that no other beats, shortest first."""
    points = _points(results)
    points = points[np.lexsort(points.T[::-1])]
    least_before = np.minimum.accumulate(np.append(inf, points[:-1, 1]))
    return points[points[:, 1] < least_before]


class Reference:
    """A case's exact frontier, or else the best points of all its runs."""

    def __init__(self, results: Iterable[Result]) -> None:
        import moocore

        self.points = front_of(results)
        if len(self.points):
            self._ideal, nadir = self.points.min(axis=0), self.points.max(axis=0)
            # A frontier of one point has no range, so its own size is the scale.
            self._span = np.where(nadir > self._ideal, nadir - self._ideal, np.maximum(nadir, 1))
            self._front = (self.points - self._ideal) / self._span
            self._volume = moocore.hypervolume(self._front, ref=[CORNER, CORNER])

    def gap(self, points: Any, indicator: Indicator) -> float:
        """The share of the hypervolume that `points` lack, or their IGD+. Infinite for none."""
        import moocore

        if not len(points):
            return inf
        scaled = (points - self._ideal) / self._span
        if indicator == "igd_plus":
            return round(float(moocore.igd_plus(scaled, ref=self._front)), DIGITS)
        share = moocore.hypervolume(scaled, ref=[CORNER, CORNER]) / self._volume
        return max(0.0, round(1 - float(share), DIGITS))

    def trace(self, result: Result, indicator: Indicator) -> Trace:
        """How the `indicator` of a `result` improved, at up to MOST_STEPS of its new points."""
        points, history = _points([result]), result.history
        spent = [step.evaluations for step in history]
        marks = np.geomspace(1, max([1, *spent]), MOST_STEPS).round()
        steps = [
            Step(spent[n - 1], history[n - 1].cpu_seconds, 1 + self.gap(points[:n], indicator))
            for n in np.unique(np.searchsorted(spent, marks, "right")).tolist()
            if n
        ]
        gap = self.gap(points, indicator)
        # Frontiers wholly beyond the corner all have no hypervolume, but some are nearer.
        beyond = self.gap(points, "igd_plus") if indicator == "hypervolume" and gap == 1 else 0
        return Trace(steps, Step(result.evaluations, result.cpu_seconds, 1 + gap), gap + beyond)


def _points(results: Iterable[Result]) -> Any:
    # Rounded, or two copies of one plan would be two points.
    steps = [(round(s.duration_days, 7), round(s.cost, 2)) for r in results for s in r.history]
    return np.reshape(steps, (-1, 2))
