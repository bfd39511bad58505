"""The rows that a `Tunnel` is made of, for making cases in code."""

from tunnelopt.model.inputs import (
    BARRED,
    Adit,
    CalendarPeriod,
    Crew,
    FollowOn,
    Ground,
    Hazard,
    Pilot,
    PilotRate,
    Portal,
    Rate,
    Spread,
)

__all__ = [
    "BARRED",
    "Adit",
    "CalendarPeriod",
    "Crew",
    "FollowOn",
    "Ground",
    "Hazard",
    "Pilot",
    "PilotRate",
    "Portal",
    "Rate",
    "Spread",
]
