"""All that the report is handed about one plan."""

from dataclasses import dataclass

from tunnelopt.model.plan import Plan
from tunnelopt.model.scenarios import Scenarios
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.project.results import Result


@dataclass(frozen=True)
class Study:
    result: Result
    tunnel: Tunnel
    """The project's tunnel, cut at the plan's own chainages too."""
    plan: Plan
    curve: list[tuple[float, float]]
    """The proven frontier as (duration, cost), or empty."""
    scenarios: Scenarios | None
    """A sample to draw, if anything is uncertain."""
