"""A Gaussian-process regression of slowness: the log of the days taken over the days planned.

docs/forecast.md gives the method, and priors.py its sizes.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tunnelopt.model.drive import Array
from tunnelopt.model.forecasting.history import History
from tunnelopt.model.forecasting.priors import Priors
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.model.uncertainty.scenarios import triangular

VOLATILITIES = np.geomspace(0.1, 2.5, 29)


class Span(NamedTuple):
    """A face's work over some time, past or to come."""

    face: int
    """An index into the histories, or any other number for a face that has not begun."""
    from_day: float
    to_day: float
    age_days: float
    working_days: float


class GroundEffects:
    """The effects of grades and rows on slowness, with the uncertainty table as their prior."""

    def __init__(self, tunnel: Tunnel, priors: Priors) -> None:
        shares, table = (np.arange(200) + 0.5) / 200, {}
        for spread in tunnel.spreads:
            logs = -np.log(triangular(shares, spread.low, 1, spread.high))
            table[spread.grade] = (logs.mean(), logs.var())
        grades = list(dict.fromkeys(row.grade for row in tunnel.ground))
        mean, variance = np.array([table.get(grade, (0.0, 0.0)) for grade in grades]).T
        of_row = [grades.index(row.grade) for row in tunnel.ground]
        self.own_variance: Array = variance[of_row] * (1 - tunnel.correlation)
        """By row: of an effect of its own, on which no reading bears."""
        # A row that a face is in has been tried, and what was found holds for the rest of it.
        heads = {tunnel.row_at(heading.head_m) for heading in tunnel.open_headings}
        tried = sorted(row for row in heads if self.own_variance[row] > 0)
        self.of_rows: Array = np.zeros((len(of_row), len(grades) + len(tried)))
        """By row: which of the learned effects it has."""
        self.of_rows[range(len(of_row)), of_row] = 1
        self.of_rows[tried, len(grades) + np.arange(len(tried))] = 1
        self.mean: Array = np.append(mean, np.zeros(len(tried)))
        self.variance: Array = np.append(
            variance * tunnel.correlation + priors.grade**2, self.own_variance[tried]
        )
        self.own_variance[tried] = 0


class Regression:
    """The posterior of slowness, given every face's periods."""

    def __init__(self, tunnel: Tunnel, histories: Sequence[History], priors: Priors) -> None:
        self.priors, self.ground = priors, GroundEffects(tunnel, priors)
        periods = [(face, p) for face, one in enumerate(histories) for p in one.periods]
        self._past = _columns(
            [Span(f, p.from_day, p.to_day, p.age_days, p.days) for f, p in periods]
        )
        work = np.array([p.work for _, p in periods]).reshape(-1, len(tunnel.ground))
        shares = work / work.sum(axis=1, keepdims=True)
        self._effects = effects = shares @ self.ground.of_rows
        residuals = np.log(self._past[4] / work.sum(axis=1)) - effects @ self.ground.mean
        residuals -= priors.learning * self._inexperience(self._past)
        lasting, passing = self._covariances(self._past, self._past)
        lasting += (effects * self.ground.variance) @ effects.T
        lasting += (shares * self.ground.own_variance) @ shares.T

        # A composite likelihood, face by face: two that are read as one sum agree by construction.
        same_face = self._past[0][:, None] == self._past[0]
        weight = max((len(one.periods) for one in histories), default=0) / max(len(periods), 1)

        def misfit(volatility: float) -> float:
            covariance = (lasting + volatility**2 * passing) * same_face
            fit = np.linalg.slogdet(covariance)[1]
            fit += residuals @ np.linalg.solve(covariance, residuals)
            return float(weight * fit + (np.log(volatility) / priors.volatility) ** 2)

        self.volatility = float(min(VOLATILITIES, key=misfit))
        """The site's most probable factor on the sizes of weeks and drift."""
        self._precision = np.linalg.inv(lasting + self.volatility**2 * passing)
        self._residuals = residuals

    def posterior(self, spans: Sequence[Span]) -> tuple[Array, Array]:
        """Predict slowness.

        Args:
            spans: Work to come.

        Returns:
            The mean and covariance of each span's slowness, followed by the ground's effects.
        """
        priors, ground, future, count = self.priors, self.ground, _columns(spans), len(spans)
        lasting, passing = self._covariances(future, self._past)
        cross = np.vstack(
            [lasting + self.volatility**2 * passing, (self._effects * ground.variance).T]
        )
        lasting, passing = self._covariances(future, future)
        covariance = np.diag(np.append(np.zeros(count), ground.variance))
        covariance[:count, :count] = lasting + self.volatility**2 * passing
        covariance[:count, :count] += priors.surprise**2 * self._in_common(future, future)
        # With no period to go by, the planned rates are taken to allow for the learning curve.
        learning = priors.learning * self._inexperience(future) * bool(len(self._residuals))
        gain = cross @ self._precision
        mean = np.append(learning, ground.mean) + gain @ self._residuals
        return mean, covariance - gain @ cross.T

    def _covariances(self, a: Array, b: Array) -> tuple[Array, Array]:
        """Of the lasting effects, and of the passing ones at a volatility of 1."""
        priors = self.priors
        lasting = priors.site**2 + priors.face**2 * (a[0][:, None] == b[0])
        lasting += priors.learning_spread**2 * np.outer(*map(self._inexperience, (a, b)))
        passing = priors.weeks**2 * _correlation(a, b, priors.weeks_days)
        passing += priors.drift**2 * _correlation(a, b, priors.drift_days)
        return lasting, passing * self._in_common(a, b)

    def _in_common(self, a: Array, b: Array) -> Array:
        return np.where(a[0][:, None] == b[0], 1.0, self.priors.shared)

    def _inexperience(self, spans: Array) -> Array:
        """The mean share of a new crew's shortfall that is left during each span."""
        age, length = spans[3:] / self.priors.learning_days
        return np.asarray(np.exp(-age) * -np.expm1(-length) / length)


def _columns(spans: Sequence[Span]) -> Array:
    return np.array(spans, dtype=float).reshape(-1, len(Span._fields)).T


def _correlation(a: Array, b: Array, days: float) -> Array:
    """The covariance of an Ornstein-Uhlenbeck process's means over the spans, at variance 1."""

    def integral(x: Array, y: Array) -> Array:
        apart = abs(x[:, None] - y) / days
        return np.asarray(apart + np.expm1(-apart))

    summed = integral(a[2], b[1]) + integral(a[1], b[2])
    summed -= integral(a[1], b[1]) + integral(a[2], b[2])
    return np.asarray(summed * days**2 / np.outer(a[2] - a[1], b[2] - b[1]))
