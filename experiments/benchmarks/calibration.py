"""How often the true breakthrough falls between the forecast's P10 and P90, and its speed."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from pathlib import Path
from statistics import mean, median
from tempfile import TemporaryDirectory
from time import process_time

import tunnelopt

from .common import UNCERTAIN, print_table
from .drives import SITES, Drive, Site

# The priors were tried on seeds below these.
SEEDS = range(10_000, 10_040)
STAGES = (0.25, 0.75)
SAMPLES = 1_000


@dataclass(frozen=True)
class Stage:
    """Means over the drives, each forecast from its last reading by that share of its time."""

    inside: float
    late: float
    """The share that broke through after P90."""
    band_days: float
    error_days: float
    mean_pace_error_days: float
    planned_error_days: float


def calibration(site: Site, seeds: Iterable[int]) -> list[Stage]:
    trials = [list(_trial(Drive(site, seed))) for seed in seeds]
    return [Stage(*map(mean, zip(*stage, strict=True))) for stage in zip(*trials, strict=True)]


def _trial(drive: Drive) -> Iterator[list[float]]:
    readings = drive.readings
    # Reading them all from a file would take most of the time.
    with TemporaryDirectory() as folder:
        drive.write(Path(folder), readings[:1])
        project = tunnelopt.load_project(folder, {"risk.samples": SAMPLES, "unit_length_m": 1000})
    (first,) = project.tunnel.progress
    for share in STAGES:
        day = max(d for d in drive.read_on if d <= max(share * drive.day, drive.read_on[0]))
        known = (replace(first, day=d, from_m=a, at_m=b) for d, a, b in readings if d <= day)
        so_far = replace(project, tunnel=replace(project.tunnel, progress=tuple(known)))
        days = tunnelopt.forecast(so_far, drive.plan).duration_days
        rivals = (drive.extrapolated(day, at_planned_rates=flag) for flag in (False, True))
        yield [
            float(days.p10 <= drive.day <= days.p90),
            float(drive.day > days.p90),
            days.p90 - days.p10,
            *(abs(guess - drive.day) for guess in (days.p50, *rivals)),
        ]


def row_of(name: str, stages: list[Stage]) -> dict[str, object]:
    def both(cell: Callable[[Stage], str]) -> str:
        return " / ".join(map(cell, stages))

    return {
        "Site": name,
        "Inside P10 to P90, %": both(lambda stage: f"{100 * stage.inside:.0f}"),
        "After P90, %": both(lambda stage: f"{100 * stage.late:.0f}"),
        "Band, days": both(lambda stage: f"{stage.band_days:.0f}"),
        "Error of P50, days": both(lambda stage: f"{stage.error_days:.1f}"),
        "Of the mean pace": both(lambda stage: f"{stage.mean_pace_error_days:.1f}"),
        "Of the planned rates": both(lambda stage: f"{stage.planned_error_days:.0f}"),
    }


def _compared(
    name: str, work: Callable[[], object], other: Callable[[], object]
) -> dict[str, object]:
    def seconds(call: Callable[[], object]) -> float:
        started = process_time()
        call()
        return process_time() - started

    ours, theirs = map(
        median, zip(*((seconds(work), seconds(other)) for _ in range(7)), strict=True)
    )
    return {
        "CPU time of": name,
        "Seconds": f"{ours:.3f} and {theirs:.3f}",
        "Ratio": f"{ours / theirs:.1f}",
    }


def speeds() -> Iterator[dict[str, object]]:
    for path, settings in product((UNCERTAIN, "examples/replan"), ({}, {"risk.samples": 100_000})):
        project = tunnelopt.load_project(path, {"risk.confidence": None, **settings})
        plan = tunnelopt.solve(project, settings={"algorithm": "exact"})
        samples = tunnelopt.forecast(project, plan).samples
        yield _compared(
            f"`forecast` at {samples:,} scenarios and `risk` at 100,000, on `{path}`",
            partial(tunnelopt.forecast, project, plan),
            partial(tunnelopt.risk, project, plan),
        )
    site = replace(SITES["Mild stoppages"], length_m=(30_000, 30_000))
    with TemporaryDirectory() as many, TemporaryDirectory() as few:
        for folder, gap in ((many, 1), (few, 10)):
            drive = Drive(replace(site, read_every=(gap, gap)), 1)
            drive.write(Path(folder), drive.readings[: 4_000 // gap])
        yield _compared(
            "`forecast` from 4,000 readings and from 400, with reading the files",
            *(partial(tunnelopt.forecast, folder) for folder in (many, few)),
        )


def main() -> None:
    print_table(row_of(name, calibration(site, SEEDS)) for name, site in SITES.items())
    print_table(speeds())
