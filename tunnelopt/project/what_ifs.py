"""The keys that overrule a table without changing it, such as `ruled_out` and `crews`."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from tunnelopt.common.tolerances import MILLIMETRE
from tunnelopt.errors import raise_any, suggest
from tunnelopt.messages import _
from tunnelopt.model.inputs import Adit
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.project.config import ProjectConfig


def with_what_ifs(tunnel: Tunnel, config: ProjectConfig, path: Path, notes: list[str]) -> Tunnel:
    """The tunnel with those keys applied. What goes with a ruled-out adit is put in `notes`."""
    raise_any(_problems(tunnel, config, path))
    changes: dict[str, Any] = {}
    if out := config.ruled_out:
        notes += [
            _(
                "{origin}: pilot '{name}' is left out, since it starts from '{via}', which is "
                "ruled out.",
                origin=pilot.origin,
                name=pilot.name,
                via=pilot.via,
            )
            for pilot in tunnel.pilots
            if pilot.via in out
        ]
        gone = {*out, *(pilot.name for pilot in tunnel.pilots if pilot.via in out)}
        changes["adits"] = tuple(adit for adit in tunnel.adits if adit.name not in out)
        changes["pilots"] = tuple(pilot for pilot in tunnel.pilots if pilot.via not in out)
        changes["calendar"] = tuple(
            replace(row, access=left)
            for row in tunnel.calendar
            if (left := tuple(name for name in row.access if name not in gone)) or not row.access
        )
    if config.required:
        changes["required"] = tuple(dict.fromkeys(config.required))
    if delays := [(a, days) for a, days in config.delay_days.items() if days and a not in out]:
        changes["delay_days"] = tuple(delays)
    if config.crews:
        changes["crews"] = tuple(
            replace(row, crews=config.crews[row.mode] or None) if row.mode in config.crews else row
            for row in tunnel.crews
        )
    if (factor := config.rate_factor) != 1:
        changes["rates"] = tuple(
            replace(
                rate,
                portal_m_per_day=rate.portal_m_per_day * factor,
                adit_m_per_day=rate.adit_m_per_day * factor,
            )
            for rate in tunnel.rates
        )
    return replace(tunnel, **changes) if changes else tunnel


def _problems(tunnel: Tunnel, config: ProjectConfig, path: Path) -> Iterator[str]:
    names = {adit.name for adit in tunnel.adits}
    for key in ("ruled_out", "required", "delay_days"):
        for name in getattr(config, key):
            if name not in names:
                yield _(
                    "{path}: {key} names '{name}', which is no adit. {hint}",
                    path=path,
                    key=key,
                    name=name,
                    hint=suggest(name, names),
                )
    for adit in (adit for adit in tunnel.adits if adit.name in config.ruled_out):
        if _is_begun(tunnel, adit):
            yield (
                _(
                    "{path}: ruled_out names '{name}', which has been begun. Take it off the list.",
                    path=path,
                    name=adit.name,
                )
            )
        elif adit.name in config.required:
            yield _(
                "{path}: '{name}' is both required and ruled out. Take it off one list.",
                path=path,
                name=adit.name,
            )
    for mode in config.crews:
        if mode not in tunnel.modes:
            yield _(
                "{path}: crews names '{mode}', which is no mode. {hint}",
                path=path,
                mode=mode,
                hint=suggest(mode, tunnel.modes),
            )


def _is_begun(tunnel: Tunnel, adit: Adit) -> bool:
    read = {reading.pilot for reading in tunnel.progress if reading.day <= tunnel.works.status_day}
    pilots = (pilot for pilot in tunnel.pilots if pilot.via == adit.name)
    if any(pilot.name in read or pilot.begun_day is not None for pilot in pilots):
        return True
    starts = {
        reading.from_m
        for reading in tunnel.progress
        if not reading.pilot and reading.day <= tunnel.works.status_day
        if adit.tube in ("", reading.tube)
    }
    if adit.to_m is None:
        return adit.begun_day is not None or any(
            abs(at - adit.from_m) <= MILLIMETRE for at in starts
        )
    sites = {a.from_m for a in tunnel.adits if a.to_m is None} | {tunnel.ground[0].from_m}
    return any(adit.from_m <= at < adit.to_m for at in starts - sites)
