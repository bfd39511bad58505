"""Made-up tunnels, driven day by day by rules that the forecast knows nothing of."""

from bisect import bisect_right
from dataclasses import dataclass
from itertools import count, pairwise
from math import exp, sqrt
from pathlib import Path
from random import Random

import numpy as np

RATES = {"II": 7.0, "III": 5.5, "IV": 3.5, "V": 2.2}
ADIT_READY_DAYS = 90


@dataclass(frozen=True)
class Site:
    """How the works really go, and how they are read."""

    read_every: tuple[int, int] = (7, 7)
    """The least and most days between readings."""
    bias: tuple[float, float] = (0.65, 1.2)
    """The range of the whole site's pace, as a share of the planned rates."""
    between_faces: float = 0.15
    weeks: str = "runs"
    """How weeks differ: `apart` (gamma), `runs` (log-autoregressive) or `spells` (two states)."""
    variation: float = 0.25
    ramp_days: int = 70
    """A crew starts at half its pace, and gains steadily for this long."""
    stops_a_year: float = 0.0
    stop_days: tuple[float, float] = (21, 0.4)
    """The median of a stoppage, and the spread of its log."""
    by_grade: float = 0.0
    shifts_a_year: float = 0.0
    """Of lasting changes of pace, by up to a quarter."""
    table: tuple[float, float] | None = None
    """Each reach has a triangular factor with these ends, and the project says so."""
    hazard: bool = False
    adit: bool = False
    length_m: tuple[int, int] = (4000, 9000)


SITES = {
    "Steady weeks, no stoppage": Site(weeks="apart", ramp_days=0),
    "Runs and first weeks": Site(),
    "Mild stoppages": Site(stops_a_year=0.7),
    "Mild stoppages, monthly": Site(read_every=(30, 30), stops_a_year=0.7),
    "Harsh stoppages": Site(stops_a_year=1.2, stop_days=(35, 0.8)),
    "Harsh stoppages, monthly": Site(read_every=(30, 30), stops_a_year=1.2, stop_days=(35, 0.8)),
    "Rare, very long stoppages": Site(stops_a_year=0.25, stop_days=(75, 0.6)),
    "Spells, hopeful rates": Site(weeks="spells", bias=(0.45, 0.8), stops_a_year=0.5),
    "Pace differs by grade": Site(by_grade=0.2, stops_a_year=0.5, read_every=(14, 14)),
    "Lasting shifts, odd gaps": Site(shifts_a_year=1, read_every=(5, 60), stops_a_year=0.5),
    "Uncertainty and hazard tables": Site(table=(0.6, 1.25), hazard=True, stops_a_year=0.3),
    "Four faces and a plan": Site(adit=True, stops_a_year=0.7, length_m=(9000, 15000)),
    "Short, rough, daily": Site(
        read_every=(1, 1), variation=0.4, stops_a_year=1, length_m=(1500, 3000), ramp_days=40
    ),
}


class Drive:
    """One tunnel from its first day to its breakthrough."""

    def __init__(self, site: Site, seed: int) -> None:
        self.site, self._rng = site, (rng := Random(seed))
        self.edges, self.grades = [0], []
        length = rng.randint(*site.length_m)
        while self.edges[-1] < length:
            self.edges.append(self.edges[-1] + rng.randint(200, 900))
            self.grades.append(rng.choices(list(RATES), (3, 4, 2, 1))[0])
        end = self.edges[-1]
        self.adit_m = end // 2 if site.adit else None
        self.pairs = [(0, end // 2), (end // 2, end)] if site.adit else [(0, end)]
        self._hazard_m = rng.uniform(0.3, 0.7) * end
        self._delay = rng.triangular(20, 120, 45) * (site.hazard and rng.random() < 0.5)
        of_grade = {grade: exp(rng.gauss(0, site.by_grade)) for grade in RATES}
        bias = rng.uniform(*site.bias)
        self._speeds = [
            RATES[g] * bias * of_grade[g] * (rng.triangular(*site.table, 1) if site.table else 1)
            for g in self.grades
        ]
        self.tracks: list[tuple[int, list[float]]] = []
        """For each face, where it starts and where it stands at the end of each day."""
        self.day = max(self._drive(*pair) for pair in self.pairs)
        self.read_on = [rng.randint(*site.read_every)]
        while self.read_on[-1] < self.day:
            self.read_on.append(self.read_on[-1] + rng.randint(*site.read_every))

    def start_day(self, from_m: int) -> int:
        return ADIT_READY_DAYS if from_m == self.adit_m else 0

    def _drive(self, low: int, high: int) -> float:
        tracks: list[list[float]] = [[low], [high]]
        self.tracks += [(low, tracks[0]), (high, tracks[1])]
        crews = [_Crew(self.site, self._rng, self.start_day(end)) for end in (low, high)]
        for day in count():
            gap = tracks[1][-1] - tracks[0][-1]
            for track, crew, sign in zip(tracks, crews, (1, -1), strict=True):
                track.append(self._after_a_day(track[-1], sign, crew.effort(day)))
                if self._delay and (track[-2] - self._hazard_m) * (track[-1] - self._hazard_m) < 0:
                    crew.idle_until, self._delay = day + 1 + self._delay, 0
            if (left := tracks[1][-1] - tracks[0][-1]) <= 0:
                share = gap / (gap - left)
                tracks[0][-1] = tracks[1][-1] = tracks[0][-2] + share * (
                    tracks[0][-1] - tracks[0][-2]
                )
                return day + share
        raise AssertionError

    def _after_a_day(self, at_m: float, sign: int, effort: float) -> float:
        row = bisect_right(self.edges, at_m + sign * 1e-6, 1, len(self.grades)) - 1
        return at_m + sign * effort * self._speeds[row]

    @property
    def readings(self) -> list[tuple[int, int, float]]:
        """Day, from_m and at_m. A face is read from its start until it is found to be through."""
        return [
            (day, from_m, round(track[min(day, len(track) - 1)], 1))
            for before, day in pairwise([0, *self.read_on])
            for from_m, track in self.tracks
            if self.start_day(from_m) < day and before < len(track) - 1
        ]

    def write(self, folder: Path, readings: list[tuple[int, int, float]]) -> None:
        tables = {
            "ground": ["from_m,to_m,grade"]
            + [
                f"{a},{b},{g}"
                for a, b, g in zip(self.edges, self.edges[1:], self.grades, strict=False)
            ],
            "rates": ["mode,grade,portal_m_per_day,adit_m_per_day,material_per_m"]
            + [f"crew,{grade},{rate},{rate},1" for grade, rate in RATES.items()],
            "modes": ["mode,labour_per_day,equipment_per_day", "crew,1,1"],
            "progress": ["day,from_m,at_m", *(",".join(map(str, row)) for row in readings)],
        }
        if self.adit_m:
            tables["adits"] = [
                "name,from_m,ready_days,cost",
                f"A,{self.adit_m},{ADIT_READY_DAYS},1",
            ]
        if spread := self.site.table:
            rows = (f"{grade},{spread[0]},{spread[1]}" for grade in RATES)
            tables["uncertainty"] = ["grade,low,high", *rows]
        if self.site.hazard:
            header = "name,at_m,probability,low_days,likely_days,high_days"
            tables["hazards"] = [header, f"fault,{self._hazard_m:.0f},0.5,20,45,120"]
        for name, lines in tables.items():
            (folder / f"{name}.csv").write_text("\n".join(lines) + "\n")
        names = "".join(f'{name} = "{name}.csv"\n' for name in tables)
        (folder / "project.toml").write_text(f"deadline_days = 9000\n[tables]\n{names}")

    @property
    def plan(self) -> list[dict[str, object]] | None:
        faces = [
            {"from_m": end, "to_m": sum(pair) / 2, "mode": "crew"}
            for pair in self.pairs
            for end in pair
        ]
        return faces if self.site.adit else None

    def extrapolated(self, day: int, *, at_planned_rates: bool) -> float:
        """The breakthrough if from that day each face keeps the planned rates, or its mean pace."""
        work = np.cumsum([0, *np.diff(self.edges) / [RATES[grade] for grade in self.grades]])
        days = []
        for faces in zip(self.tracks[::2], self.tracks[1::2], strict=True):
            heads, paces = [], []
            for from_m, track in faces:
                start, head = np.interp([from_m, track[min(day, len(track) - 1)]], self.edges, work)
                elapsed = day - self.start_day(from_m)
                heads.append(head)
                paces.append(1 if at_planned_rates or elapsed <= 0 else abs(head - start) / elapsed)
            days.append(day + (heads[1] - heads[0]) / max(sum(paces), 1e-3))
        return float(max(days))


class _Crew:
    def __init__(self, site: Site, rng: Random, start_day: int) -> None:
        self._site, self._rng, self._start_day = site, rng, start_day
        self.idle_until = float(start_day)
        self._level = 1 + rng.uniform(-1, 1) * sqrt(3) * site.between_faces
        self._state, self._week = rng.gauss(0, 1), 1.0

    def effort(self, day: int) -> float:
        site, rng = self._site, self._rng
        if day % 7 == 0:
            self._week = self._next_week()
        if rng.random() < site.shifts_a_year / 365:
            self._level *= rng.uniform(0.75, 1.25)
        if day >= self.idle_until and rng.random() < site.stops_a_year / 365:
            self.idle_until = day + site.stop_days[0] * exp(rng.gauss(0, site.stop_days[1]))
        if day < self.idle_until:
            return 0.0
        age = day - self._start_day
        settled = 0.5 + 0.5 * age / site.ramp_days if age < site.ramp_days else 1.0
        return self._level * self._week * settled

    def _next_week(self) -> float:
        rng, size = self._rng, self._site.variation
        if self._site.weeks == "apart":
            return rng.gammavariate(size**-2, size**2)
        if self._site.weeks == "spells":
            self._state *= -1 if rng.random() < 0.15 else 1
            return (1 + size if self._state > 0 else 1 - size) * rng.uniform(0.8, 1.2)
        self._state = 0.4 * self._state + sqrt(1 - 0.4**2) * rng.gauss(0, 1)
        return exp(size * self._state - size**2 / 2)
