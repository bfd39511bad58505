"""Forecasts from each public reading of two real tunnels, beside their breakthroughs."""

import csv
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import tunnelopt

from .common import print_table

READINGS = Path(__file__).parent / "readings"
PICTURE = Path("docs/images/backtest.png")
# Matplotlib's.
EPOCH = date(1970, 1, 1)


@dataclass(frozen=True)
class Real:
    name: str
    file: str
    length_m: int
    begun: dict[str, date]
    """By face: the entrance's, then the exit's."""
    planned_m_per_day: float
    """Assumed, for each face."""
    through: date
    events: tuple[tuple[date, str], ...] = ()

    def date_of(self, day: float) -> date:
        return min(self.begun.values()) + timedelta(round(day))

    def day_of(self, when: date) -> int:
        return (when - self.date_of(0)).days


TUNNELS = (
    # No planned rate is among the sources. This is a round 40 m a week.
    Real(
        "Sandoy",
        "sandoy.csv",
        10_785,
        {"Tradadalur": date(2019, 6, 27), "Gomluraett": date(2019, 8, 14)},
        40 / 7,
        date(2022, 2, 3),
    ),
    # The rate at which the two faces would have met in mid-September 2015, as was planned.
    Real(
        "Vaðlaheiði",
        "vadlaheidi.csv",
        7_206,
        {"Eyjafjordur": date(2013, 7, 3), "Fnjoskadalur": date(2014, 9, 6)},
        6.1,
        date(2017, 4, 28),
        ((date(2014, 2, 15), "hot water"), (date(2015, 4, 17), "collapse")),
    ),
)
Forecasts = dict[date, tuple[date, ...]]
"""By the date of a reading: P10, P50 and P90."""


def forecasts(real: Real, rate_factor: float = 1.0) -> Forecasts:
    with (READINGS / real.file).open(encoding="utf-8") as file:
        readings = [
            (date.fromisoformat(row["date"]), row["face"], row["driven_m"])
            for row in csv.DictReader(file)
        ]
    portals = dict(zip(real.begun, ("entrance", "exit"), strict=True))
    rate = real.planned_m_per_day * rate_factor
    tables = {
        "ground": f"from_m,to_m,grade\n0,{real.length_m},rock",
        "rates": "mode,grade,portal_m_per_day,adit_m_per_day,material_per_m\n"
        f"blast,rock,{rate},{rate},1",
        "modes": "mode,labour_per_day,equipment_per_day\nblast,1,1",
        "progress": "day,from_m,driven_m\n"
        + "\n".join(f"{real.day_of(when)},{portals[face]},{m}" for when, face, m in readings),
    }
    keys = [f"portals.{portals[f]}.ready_days = {real.day_of(on)}" for f, on in real.begun.items()]
    keys += [f'tables.{name} = "{name}.csv"' for name in tables]
    # With a plan, a face counts before its first reading.
    plan = [
        {"from_m": end, "to_m": real.length_m / 2, "mode": "blast"} for end in (0, real.length_m)
    ]
    found = {}
    with TemporaryDirectory() as folder:
        for name, text in tables.items():
            Path(folder, f"{name}.csv").write_text(text + "\n")
        Path(folder, "project.toml").write_text("\n".join(["deadline_days = 9000", *keys, ""]))
        for when in sorted({when for when, _, _ in readings}):
            days = tunnelopt.forecast(folder, plan, as_of=real.day_of(when)).duration_days
            found[when] = tuple(map(real.date_of, (days.p10, days.p50, days.p90)))
    return found


def hits(real: Real, found: Forecasts) -> int:
    return sum(early <= real.through <= late for early, _, late in found.values())


def _on_axis(when: date) -> int:
    return (when - EPOCH).days


def draw(results: list[tuple[Real, Forecasts]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure((11, 5), dpi=100, layout="constrained")
    for axes, (real, found) in zip(figure.subplots(1, len(results)), results, strict=True):
        for is_hit, colour, marker in ((True, "#0072b2", "o"), (False, "#d55e00", "D")):
            rows = [
                [_on_axis(one) for one in (when, *days)]
                for when, days in found.items()
                if (days[0] <= real.through <= days[2]) == is_hit
            ]
            if rows:
                when, early, middle, late = zip(*rows, strict=True)
                label = "P10, P50, P90" + ("" if is_hit else ": missed")
                axes.vlines(when, early, late, colour, linewidth=2)
                axes.plot(when, middle, marker, color=colour, markersize=5, label=label)
        axes.axhline(_on_axis(real.through), color="black", label=f"Breakthrough, {real.through}")
        for on, event in real.events:
            axes.axvline(_on_axis(on), color="grey", linestyle=":")
            place = {"xycoords": ("data", "axes fraction"), "textcoords": "offset points"}
            axes.annotate(event, (_on_axis(on), 0.02), (4, 0), color="dimgrey", **place)
        for axis in (axes.xaxis, axes.yaxis):
            axis.axis_date()
            axis.set_major_formatter(lambda day, _: f"{EPOCH + timedelta(day):%Y-%m}")
        axes.tick_params("x", labelrotation=30)
        axes.set(
            title=f"{real.name}: {hits(real, found)} of {len(found)} inside the band",
            xlabel="Date of the reading",
            ylabel="Forecast breakthrough",
        )
        axes.grid(alpha=0.25)
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.24), ncols=3, fontsize=8)
    figure.savefig(path)


def main() -> None:
    results = [(real, forecasts(real)) for real in TUNNELS]
    print_table(
        {
            "Tunnel": real.name,
            "Read on": when,
            **dict(zip(("P10", "P50", "P90"), days, strict=True)),
            "P50 less the real day": f"{(days[1] - real.through).days:+}",
            "Inside": "yes" if days[0] <= real.through <= days[2] else "no",
        }
        for real, found in results
        for when, days in found.items()
    )
    print_table(
        {
            "Tunnel": real.name,
            **{
                f"Inside at {f} times the rate": hits(real, forecasts(real, f)) for f in (0.8, 1.25)
            },
        }
        for real in TUNNELS
    )
    draw(results, PICTURE)
