"""The rows that a `Tunnel` is made of, for making cases in code."""

from tunnelopt.model.inputs import (
    BARRED,
    Adit,
    Crew,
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
    "Crew",
    "Ground",
    "Hazard",
    "Pilot",
    "PilotRate",
    "Portal",
    "Rate",
    "Spread",
]
