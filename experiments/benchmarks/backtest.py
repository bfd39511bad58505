"""Forecasts from each public reading of finished drives, beside their real breakthroughs.

The readings are model-transcribed from the press, with a source on each row. They are thin, so the
set-up is crude: one grade, two faces share the metres evenly from day 0, and where no planned date
is known the planned rate is the pace so far.
"""

import csv
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from math import exp, log
from pathlib import Path
from statistics import NormalDist, mean
from tempfile import TemporaryDirectory

import tunnelopt

from .common import print_table

READINGS = Path(__file__).parent / "readings"
PICTURE = Path("docs/images/backtest.png")
# The yardstick carries on at the pace so far, with a log-normal error of this size.
YARDSTICK_SPREAD = 0.45
SAMPLES = 10_000
Band = tuple[float, float, float]
"""P10, P50 and P90 of the days left."""


@dataclass(frozen=True)
class Trial:
    """One drive, as it was known at one reading."""

    drive: str
    share_driven: float
    project: tunnelopt.Project
    plan: list[dict[str, object]]
    day: int
    days_left: int

    def forecast(self) -> Band:
        days = tunnelopt.forecast(self.project, self.plan).duration_days
        return days.p10 - self.day, days.p50 - self.day, days.p90 - self.day

    def yardstick(self) -> Band:
        left = self.day * (1 / self.share_driven - 1)
        spread = exp(NormalDist(0, YARDSTICK_SPREAD).inv_cdf(0.9))
        return left / spread, left, left * spread


def trials() -> Iterator[Trial]:
    """Each reading of all a drive's faces, from 5% to 95% of the way."""
    rows = _rows("readings.csv")
    for drive in _rows("drives.csv"):
        start, length = _day(drive["start_date"]), float(drive["length_m"])
        faces, by_day = int(drive["faces"]), dict[int, dict[str, float]]()
        for row in (row for row in rows if row["name"] == drive["name"]):
            by_day.setdefault(_day(row["date"]) - start, {})[row["face"]] = float(row["driven_m"])
        readings = sorted(
            (day, sum(read.values()))
            for day, read in by_day.items()
            if "both" in read or len(read) == faces
        )
        plan: list[dict[str, object]] = [
            {"from_m": end, "to_m": length / faces, "mode": "crew"} for end in (0, length)[:faces]
        ]
        for count, (day, metres) in enumerate(readings, start=1):
            if 0.05 <= metres / length <= 0.95:
                planned = drive["planned_breakthrough"]
                rate = length / (_day(planned) - start) if planned else metres / day
                project = _project(length, faces, rate / faces, readings[:count])
                left = _day(drive["breakthrough"]) - start - day
                yield Trial(drive["name"], metres / length, project, plan, day, left)


def _rows(name: str) -> list[dict[str, str]]:
    with (READINGS / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _day(text: str) -> int:
    """A month or a year alone is taken at its middle."""
    parts = [int(part) for part in text.split("-")]
    return date(*parts, *{1: (7, 1), 2: (15,), 3: ()}[len(parts)]).toordinal()


def _project(
    length_m: float, faces: int, rate: float, readings: Sequence[tuple[int, float]]
) -> tunnelopt.Project:
    portals = ("entrance", "exit")[:faces]
    tables = {
        "ground": f"from_m,to_m,grade\n0,{length_m},rock",
        "rates": "mode,grade,portal_m_per_day,adit_m_per_day,material_per_m\n"
        f"crew,rock,{rate:.4f},{rate:.4f},1",
        "modes": "mode,labour_per_day,equipment_per_day\ncrew,1,1",
        "progress": "day,face,driven_m\n"
        + "\n".join(f"{day},{at},{m / faces:.2f}" for day, m in readings for at in portals),
    }
    with TemporaryDirectory() as folder:
        for name, text in tables.items():
            Path(folder, f"{name}.csv").write_text(text + "\n")
        keys = "".join(f'tables.{name} = "{name}.csv"\n' for name in tables)
        Path(folder, "project.toml").write_text(keys)
        return tunnelopt.load_project(folder, {"risk.samples": SAMPLES})


@dataclass(frozen=True)
class Marks:
    inside: float
    late: float
    """The share that broke through after P90."""
    width: float
    """Of the band, in logs of the time left."""
    score: float
    """The interval score: the width, plus ten times any miss. Lower is better."""

    def cells(self) -> dict[str, object]:
        return {
            "Inside P10 to P90": f"{self.inside:.0%}",
            "After P90": f"{self.late:.0%}",
            "P90 over P10": f"{exp(self.width):.1f}",
            "Score": f"{self.score:.2f}",
        }


def mean_of(marks: Sequence[Marks]) -> Marks:
    return Marks(*map(mean, zip(*(vars(one).values() for one in marks), strict=True)))


def by_drive(tried: Sequence[Trial], bands: Sequence[Band]) -> dict[str, Marks]:
    def marks(trial: Trial, band: Band) -> Marks:
        low, high, real = log(band[0]), log(band[2]), log(trial.days_left)
        miss = max(low - real, real - high, 0)
        return Marks(not miss, real > high, high - low, high - low + 10 * miss)

    drives = groupby(zip(tried, bands, strict=True), lambda pair: pair[0].drive)
    return {name: mean_of([marks(*pair) for pair in pairs]) for name, pairs in drives}


def draw(tried: Sequence[Trial], bands: Sequence[Band], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure((11, 4.8), dpi=100, layout="constrained")
    axes, places, place = figure.subplots(), dict[str, list[int]](), 0
    styles = {True: ("#0072b2", "o", "P10, P50, P90"), False: ("#d55e00", "D", "Missed")}
    shown = {}
    for trial, band in zip(tried, bands, strict=True):
        place += 1 if trial.drive in places else 3
        places.setdefault(trial.drive, []).append(place)
        low, middle, high = (days / trial.days_left for days in band)
        colour, marker, label = styles[low <= 1 <= high]
        shown[label] = axes.errorbar(
            place, middle, [[middle - low], [high - middle]], color=colour, marker=marker, ms=4
        )
    axes.axhline(1, color="black", linewidth=1)
    axes.set(yscale="log", ylabel="Forecast time left, over the real time left")
    axes.set_title("Each drive's forecasts, in the order of its readings")
    axes.set_yticks([0.25, 0.5, 1, 2, 4], ["1/4", "1/2", "1", "2", "4"])
    axes.set_xticks([mean(own) for own in places.values()], places, rotation=40, ha="right")
    axes.minorticks_off()
    axes.grid(axis="y", alpha=0.25)
    axes.legend(shown.values(), shown, loc="lower left")
    figure.savefig(path)


def main() -> None:
    tried = list(trials())
    bands = [trial.forecast() for trial in tried]
    ours, rival = by_drive(tried, bands), by_drive(tried, [trial.yardstick() for trial in tried])
    print_table(
        {"Drive": name, **marks.cells(), "The yardstick's": f"{rival[name].score:.2f}"}
        for name, marks in ours.items()
    )
    print_table(
        {f"{len(ours)} drives, {len(tried)} forecasts": name, **mean_of([*of.values()]).cells()}
        for name, of in (("`forecast`", ours), ("The yardstick", rival))
    )
    draw(tried, bands, PICTURE)
