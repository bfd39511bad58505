"""What is believed of a face's pace before any reading. docs/forecast.md gives the evidence."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Priors:
    """Sizes are standard deviations of the log of the pace, and times are in days."""

    site: float = 0.45
    face: float = 0.15
    grade: float = 0.1
    learning: float = 0.5
    """The mean by which a crew's log pace falls short on its first day."""
    learning_spread: float = 0.55
    learning_days: float = 120.0
    """The shortfall falls by 1/e in this time."""
    weeks: float = 0.5
    weeks_days: float = 10.0
    drift: float = 0.5
    drift_days: float = 180.0
    volatility: float = 0.45
    """Of the log of a site's own factor on `weeks` and `drift`."""
    surprise: float = 0.22
    """Of a change to come, which no reading can rule out."""
    shared: float = 0.5
    """The share of the variance of weeks, drift and surprise that all faces have in common."""
    standstill_share: float = 0.5
    """The median of the time that a face will go on standing, over the time that it has stood."""
    standstill_spread: float = 1.0


PRIORS = Priors()
