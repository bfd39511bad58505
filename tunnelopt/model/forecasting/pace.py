"""What the readings say of the paces to come. docs/forecast.md gives the method.

The log of a period's pace is a sum of lasting effects (the site, the face, each grade, the first
weeks), a drift, and good and bad weeks. Given the sizes of these it is a linear Gaussian model.
The sizes are not known either: each set in a grid counts as far as it explains the readings.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import exp, log, log1p, prod

import numpy as np

from tunnelopt.common.tolerances import MILLIMETRE
from tunnelopt.model.drive import Array
from tunnelopt.model.forecasting.readings import Record, record_of
from tunnelopt.model.forecasting.stoppages import Stoppages, stoppages_of, unseen_share
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.model.uncertainty.scenarios import triangular

# What is believed before any reading, as {size: weight}. Sizes are standard deviations of logs.
SITE = 0.25
FACE = {0.07: 0.5, 0.22: 0.5}
GRADE = {0.02: 0.75, 0.17: 0.25}
WEEK = {size: exp(-(log(size / 0.27) ** 2) / 0.5) for size in np.geomspace(0.08, 0.8, 8)}
RUN_DAYS = {0.7: 0.25, 5.0: 0.6, 14.0: 0.15}
DRIFT_IN_A_YEAR = {0.01: 0.8, 0.15: 0.15, 0.4: 0.05}
FIRST_WEEKS = {(0.0, 0.03): 0.3, (0.45, 0.2): 0.7}
"""The share of its pace that a crew lacks on its first day: a mean and a standard deviation."""
OWN_FIRST_WEEKS = 0.08

YEAR = 365.0
MOST_PERIODS = 24
ACCOUNTS = 100
SMOOTHING_DAYS = 60.0
SITE_EFFECT, FIRST_WEEKS_EFFECT = 0, 1


@dataclass(frozen=True)
class Learned:
    """The doubt is held as `ACCOUNTS` equally likely accounts, each with its own sizes."""

    records: tuple[Record, ...]
    """Of the main tunnel's headings, then of the pilots'."""
    mean: Array
    """Of the lasting effects."""
    row_effects: Array
    """By ground row: which effects it has."""
    row_spread: Array
    """By ground row: the size of an effect of its own, on which no reading bears."""
    stoppages: Stoppages
    means: Array
    """By account, as are all that follow: the effects' means, and their covariance's root."""
    roots: Array
    face_spread: Array
    noise_days: Array
    """Over d days of work, the variance of the mean pace's log is about this over d."""
    run_days: Array
    drift: Array

    def face_effects(self, record: Record | None) -> Array:
        effects = np.zeros(len(self.mean))
        effects[SITE_EFFECT] = 1
        for index, known in enumerate(self.records):
            effects[FIRST_WEEKS_EFFECT + 1 + index] = known is record
        return effects

    def working_paces(self, record: Record | None) -> Array:
        """By ground row, between stoppages. With no record, of a face that has not begun."""
        logs = (self.row_effects + self.face_effects(record)) @ self.mean
        return np.asarray(np.exp(logs - self.row_spread**2 / 2))

    def record_at(self, head_m: float, forward: bool) -> Record | None:
        for record in self.records:
            heading = record.heading
            is_there = abs(heading.head_m - head_m) <= MILLIMETRE and heading.forward == forward
            if is_there and not heading.readings[0].pilot:
                return record
        return None


def with_learned_paces(tunnel: Tunnel, learned: Learned | None = None) -> Tunnel:
    """The tunnel with each head at the pace that it is expected to keep up, stoppages and all."""
    tunnel = replace(tunnel, paces=(), other_pace=1.0)
    learned = learned or learn(tunnel)
    if not any(len(record.days) for record in learned.records):
        return tunnel
    at = tunnel.chainages
    left = [(at[first], at[last]) for first, last in tunnel.open_stretches]
    heads = [heading.head_m for heading in tunnel.open_headings]
    paces = []
    for heading in tunnel.open_headings:
        ends = min(left, key=lambda ends: abs(ends[not heading.forward] - heading.head_m))
        far = ends[heading.forward]
        if any(abs(far - head_m) <= MILLIMETRE for head_m in heads):
            far = sum(ends) / 2
        record = learned.record_at(heading.head_m, heading.forward)
        paces.append((heading.head_m, _pace_over(tunnel, learned, record, [(heading.head_m, far)])))
    return replace(tunnel, paces=tuple(paces), other_pace=_pace_over(tunnel, learned, None, left))


def _pace_over(
    tunnel: Tunnel, learned: Learned, record: Record | None, spans: Sequence[tuple[float, float]]
) -> float:
    low, high = np.array([(row.from_m, row.to_m) for row in tunnel.ground]).T
    metres = sum(abs(np.clip(b, low, high) - np.clip(a, low, high)) for a, b in spans)
    speeds = np.max([[rate.portal_m_per_day for rate in own] for own in tunnel.row_rates], axis=0)
    work = metres / np.where(speeds > 0, speeds, 1.0) + 1e-12
    working = work.sum() / np.sum(work / learned.working_paces(record))
    return round(float(working) / (1 + learned.stoppages.lost_share), 6)


def learn(tunnel: Tunnel) -> Learned:
    headings = (*tunnel.works.headings, *tunnel.works.pilots)
    records = tuple(record_of(tunnel, heading) for heading in headings)
    stoppages = stoppages_of(records)
    ground = _Ground(tunnel, FIRST_WEEKS_EFFECT + 1 + len(records))
    size = ground.effects.shape[1]

    noises = np.array(list(product(WEEK, RUN_DAYS, DRIFT_IN_A_YEAR)))
    weights = _log_weights(WEEK, RUN_DAYS, DRIFT_IN_A_YEAR)
    # For each size of noise: the effects' columns and the paces, times themselves, whitened.
    gram = np.zeros((len(noises), size + 1, size + 1))
    for index, record in enumerate(records):
        if len(record.days):
            columns, noise = _periods(record, index, ground, stoppages, noises)
            used = np.flatnonzero(columns.any(axis=0))
            whitened = np.linalg.solve(noise, columns[None, :, used])
            gram[:, used[:, None], used] += columns[:, used].T @ whitened
            weights -= np.linalg.slogdet(noise)[1] / 2

    sizes = list(product(FACE, GRADE, FIRST_WEEKS))
    means, precisions, evidence = [], [], []
    for (face, grade, first_weeks), prior in zip(
        sizes, _log_weights(FACE, GRADE, FIRST_WEEKS), strict=True
    ):
        mean, variance = ground.mean.copy(), ground.variance + ground.is_grade * grade**2
        # Planned rates allow for stoppages, and these paces lie between them.
        mean[:2] = log1p(Stoppages().lost_share), first_weeks[0]
        variance[:2] = SITE**2, first_weeks[1] ** 2
        variance[2 : 2 + len(records)] = face**2
        precision = gram[:, :-1, :-1] + np.diag(1 / variance)
        pull = gram[:, :-1, -1] + mean / variance
        precisions.append(precision)
        means.append(np.linalg.solve(precision, pull[:, :, None])[:, :, 0])
        misfit = gram[:, -1, -1] + np.sum(mean**2 / variance) - np.sum(means[-1] * pull, axis=1)
        freedom = np.linalg.slogdet(precision)[1] + np.log(variance).sum()
        evidence.append(weights + prior - (misfit + freedom) / 2)

    belief = np.exp(np.array(evidence) - np.max(evidence))
    belief /= belief.sum()
    week, run_days, drift = noises.T
    noise_days = 2 * run_days * week**2 / mean_variance(7 / run_days)
    # Even steps through the grid, in the order of what matters most to the spread.
    of_size, of_noise = np.indices(belief.shape).reshape(2, -1)
    order = np.lexsort((noise_days[of_noise], of_size, drift[of_noise]))
    steps = (np.arange(ACCOUNTS) * 37 % ACCOUNTS + 0.5) / ACCOUNTS
    taken = order[np.searchsorted(np.cumsum(belief.ravel()[order]), steps)]
    of_size, of_noise = of_size[taken], of_noise[taken]
    return Learned(
        records,
        np.einsum("sg,sgi->i", belief, means),
        ground.effects,
        np.sqrt(ground.own_variance),
        stoppages,
        np.array(means)[of_size, of_noise],
        np.linalg.cholesky(np.linalg.inv(np.array(precisions)[of_size, of_noise])),
        np.array([face for face, _, _ in sizes])[of_size],
        noise_days[of_noise],
        run_days[of_noise],
        drift[of_noise],
    )


def mean_variance(runs: Array) -> Array:
    """Of the mean of a noise of variance 1, over a time of that many of its runs."""
    return np.asarray(2 * (runs + np.expm1(-runs)) / runs**2)


def _log_weights(*beliefs: dict[float, float] | dict[tuple[float, float], float]) -> Array:
    return np.log([prod(weights) for weights in product(*(one.values() for one in beliefs))])


class _Ground:
    """The effects of the grades and the rows, with the uncertainty table as their prior."""

    def __init__(self, tunnel: Tunnel, first: int) -> None:
        shares, table = (np.arange(200) + 0.5) / 200, {}
        for spread in tunnel.spreads:
            logs = np.log(triangular(shares, spread.low, 1, spread.high))
            table[spread.grade] = (logs.mean(), logs.var())
        grades = list(dict.fromkeys(row.grade for row in tunnel.ground))
        mean, variance = np.array([table.get(grade, (0.0, 0.0)) for grade in grades]).T
        of_row = [grades.index(row.grade) for row in tunnel.ground]
        self.own_variance = variance[of_row] * (1 - tunnel.correlation)
        # A row that a face is in has been tried, and what was found holds for the rest of it.
        heads = {tunnel.row_at(heading.head_m) for heading in tunnel.open_headings}
        tried = sorted(row for row in heads if self.own_variance[row] > 0)
        self.effects = np.zeros((len(of_row), first + len(grades) + len(tried)))
        self.effects[range(len(of_row)), first + np.array(of_row)] = 1
        self.effects[tried, first + len(grades) + np.arange(len(tried))] = 1
        before, after = np.zeros(first), np.zeros(len(tried))
        self.mean = np.concatenate([before, mean, after])
        self.variance = np.concatenate(
            [before, variance * tunnel.correlation, self.own_variance[tried]]
        )
        self.is_grade = np.concatenate([before, np.ones(len(grades)), after])
        self.own_variance[tried] = 0


def _periods(
    record: Record, index: int, ground: _Ground, stoppages: Stoppages, noises: Array
) -> tuple[Array, Array]:
    """A line for each period, of its effects and then its log pace; and each noise's covariance."""
    unseen = unseen_share(record.days) * record.days
    parts = np.column_stack([record.days, record.settling * record.days, unseen, record.work])
    joined = np.add.reduceat(parts, _group_starts(record.days))
    days, work = joined[:, 0], joined[:, 3:]
    earned, unseen = work.sum(axis=1), joined[:, 2] / days
    edges = np.append(0, np.cumsum(days))
    middle = edges[1:] - days / 2

    # The log is taken about the pace of the months around, so that a week of nothing has one.
    near = np.exp(-(((middle[:, None] - middle) / SMOOTHING_DAYS) ** 2) / 2)
    around = np.maximum(near @ earned / (near @ days), 1e-3)
    log_pace = np.log(around) + earned / days / around - 1 + np.log1p(unseen * stoppages.lost_share)
    shares = work + 1e-9 * work.sum(axis=0) + 1e-18
    shares /= shares.sum(axis=1, keepdims=True)
    columns = shares @ ground.effects
    columns[:, [SITE_EFFECT, FIRST_WEEKS_EFFECT + 1 + index]] = 1
    columns[:, FIRST_WEEKS_EFFECT] = -joined[:, 1] / days

    week, run_days, drift = (line[:, None, None] for line in noises.T)
    lengths, of_noise = np.unique(run_days, return_inverse=True)
    apart = abs(edges[:, None] - edges) / lengths[:, None, None]
    summed = -np.diff(np.diff(apart + np.expm1(-apart), axis=1), axis=2) / np.outer(days, days)
    noise = (week * run_days) ** 2 / mean_variance(7 / run_days) * summed[of_noise.ravel()]
    # The face's effect is today's, and its pace was further from that the longer ago.
    age = edges[-1] - middle
    noise += drift**2 / YEAR * (np.minimum(age[:, None], age) - np.diag(days / 6))
    noise += (shares * ground.own_variance) @ shares.T
    noise += np.diag(unseen * stoppages.noise_days / days + 1e-6)
    noise += OWN_FIRST_WEEKS**2 * np.outer(*[columns[:, FIRST_WEEKS_EFFECT]] * 2)
    noise[:, 0, 0] += (record.start_doubt_days / days[0]) ** 2
    return np.column_stack([columns, log_pace]), noise


def _group_starts(days: Array) -> list[int]:
    """Periods are joined until there are few, so that the work does not grow with the readings."""
    least = days.sum() / MOST_PERIODS if len(days) > MOST_PERIODS else 0.0
    starts, gathered = [0], 0.0
    for index, length in enumerate(days.tolist()):
        if index and gathered >= least:
            starts.append(index)
            gathered = 0.0
        gathered += length
    return starts
