"""The keys that overrule a table without changing it: `ruled_out` and `crews`."""

from dataclasses import replace
from pathlib import Path

from tunnelopt.errors import raise_any, suggest
from tunnelopt.model.inputs import Adit
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.project.config import ProjectConfig


def with_what_ifs(tunnel: Tunnel, config: ProjectConfig, path: Path) -> Tunnel:
    if not (config.ruled_out or config.crews):
        return tunnel
    names = {adit.name for adit in tunnel.adits}
    problems = [
        f"{path}: ruled_out names '{name}', which is no adit. {suggest(name, names)}"
        for name in config.ruled_out
        if name not in names
    ]
    problems += [
        f"{path}: ruled_out names '{adit.name}', which has been begun. Take it off the list."
        for adit in tunnel.adits
        if adit.name in config.ruled_out and _is_begun(tunnel, adit)
    ]
    problems += [
        f"{path}: crews names '{mode}', which is no mode. {suggest(mode, tunnel.modes)}"
        for mode in config.crews
        if mode not in tunnel.modes
    ]
    raise_any(problems)
    return replace(
        tunnel,
        adits=tuple(adit for adit in tunnel.adits if adit.name not in config.ruled_out),
        crews=tuple(
            replace(row, crews=config.crews[row.mode] or None) if row.mode in config.crews else row
            for row in tunnel.crews
        ),
    )


def _is_begun(tunnel: Tunnel, adit: Adit) -> bool:
    if adit.to_m is None:
        return adit.begun_day is not None or tunnel.works.was_read_from(adit.from_m)
    sites = {a.from_m for a in tunnel.adits if a.to_m is None} | {tunnel.chainages[0]}
    return any(adit.from_m <= at < adit.to_m and at not in sites for at in tunnel.works.read_from)
