"""The paces that the readings lead one to expect. A forecast and `learn` share them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tunnelopt.common.tolerances import MILLIMETRE
from tunnelopt.model.forecasting import priors
from tunnelopt.model.forecasting.history import History, history_of
from tunnelopt.model.forecasting.planned import FaceDates, at_planned_rates, metres_by_row
from tunnelopt.model.forecasting.regression import Regression, Span
from tunnelopt.model.schedule import ScheduledFace
from tunnelopt.model.tunnel import Tunnel

# A pace is a mean over the work ahead, whose length only a plan can say. Beyond this, it matters
# little.
HORIZON_DAYS = 730.0
NOT_BEGUN = -1


@dataclass(frozen=True)
class Expected:
    """What one face, or any that has not begun, is expected to keep up."""

    pace: float
    """As a share of the planned rates, in the ground ahead of it."""
    slowness: float
    """The median log of its days over the planned ones, before the ground's effects."""


@dataclass(frozen=True)
class Paces:
    tunnel: Tunnel
    """At these paces."""
    regression: Regression
    histories: tuple[History, ...]
    """Of the main tunnel's headings, then of the pilots'."""
    expected: dict[int, Expected]
    """By index into the histories, for those that may go on, and for `NOT_BEGUN`."""

    def of_head(self, head_m: float, forward: bool) -> int:
        """The index of the history of the face that stands there, or `NOT_BEGUN`."""
        for index, heading in enumerate(self.tunnel.works.headings):
            is_there = abs(heading.head_m - head_m) <= MILLIMETRE and heading.forward == forward
            if is_there and index in self.expected:
                return index
        return NOT_BEGUN

    def of_pilot(self, name: str) -> int:
        """The index of that pilot's history, or `NOT_BEGUN`."""
        names = [history.heading.readings[0].pilot for history in self.histories]
        return names.index(name) if name in names else NOT_BEGUN


def with_learned_paces(tunnel: Tunnel, baseline: Sequence[ScheduledFace] = ()) -> Tunnel:
    """Put each head and pilot at the pace that it is expected to keep up.

    Args:
        tunnel: A tunnel with readings. Any paces that it has already are replaced.
        baseline: The plan being followed, as it was scheduled. It says when faces were to start.

    Returns:
        The tunnel at those paces, or at the planned rates if no reading shows a pace.
    """
    return learn(tunnel, baseline).tunnel


def learn(tunnel: Tunnel, baseline: Sequence[ScheduledFace] = ()) -> Paces:
    """Learn from the readings.

    Args:
        tunnel: As for `with_learned_paces`.
        baseline: As for `with_learned_paces`.

    Returns:
        The paces, with the histories and the regression that they come from.
    """
    tunnel = at_planned_rates(tunnel)
    works, at, dates = tunnel.works, tunnel.chainages, FaceDates(tunnel, baseline)
    histories = tuple(history_of(tunnel, h, dates) for h in (*works.headings, *works.pilots))
    regression = Regression(tunnel, histories, priors.PRIORS)
    left = [(at[first], at[last]) for first, last in tunnel.open_stretches]
    expected = {NOT_BEGUN: _expected(tunnel, regression, NOT_BEGUN, 0.0, left)}
    heads = [heading.head_m for heading in tunnel.open_headings]
    for index, history in enumerate(histories):
        heading, name = history.heading, history.heading.readings[0].pilot
        if name:
            far = next(d.pilot.to_m for d in tunnel.pilot_drives if d.pilot.name == name)
        elif heading in tunnel.open_headings:
            ends = min(left, key=lambda ends: abs(ends[not heading.forward] - heading.head_m))
            far = ends[heading.forward]
            if any(abs(far - head_m) <= MILLIMETRE for head_m in heads):
                far = sum(ends) / 2
        else:
            continue
        ahead = [(heading.head_m, far)]
        expected[index] = _expected(tunnel, regression, index, history.age_days, ahead)
    if not any(history.periods for history in histories):
        return Paces(tunnel, regression, histories, dict.fromkeys(expected, Expected(1.0, 0.0)))
    found = Paces(tunnel, regression, histories, expected)
    paced = replace(
        tunnel,
        paces=tuple(
            (one.head_m, expected[found.of_head(one.head_m, one.forward)].pace)
            for one in tunnel.open_headings
        ),
        other_pace=expected[NOT_BEGUN].pace,
        pilot_paces=tuple((p.name, expected[found.of_pilot(p.name)].pace) for p in tunnel.pilots),
    )
    return replace(found, tunnel=paced)


def _expected(
    tunnel: Tunnel,
    regression: Regression,
    face: int,
    age_days: float,
    stretches: Sequence[tuple[float, float]],
) -> Expected:
    metres = sum(metres_by_row(tunnel, ends)[0] for ends in stretches)
    rates = [[max(r.portal_m_per_day, r.adit_m_per_day) for r in own] for own in tunnel.row_rates]
    quickest = np.max(rates, axis=0)
    work = metres / np.where(quickest > 0, quickest, 1.0) + 1e-12
    days, today = float(np.clip(work.sum(), 1, HORIZON_DAYS)), tunnel.works.status_day
    mean = regression.posterior([Span(face, today, today + days, age_days, days)])[0]
    by_row = np.exp(mean[0] + regression.ground.of_rows @ mean[1:])
    # Rounded, because the last digits of linear algebra differ between machines.
    return Expected(round(float(work.sum() / (work @ by_row)), 6), float(mean[0]))
