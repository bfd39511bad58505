"""Made-up cases: the paper's generator, and varied tunnels for tuning and benchmarks."""

from dataclasses import dataclass, fields, replace
from itertools import accumulate, pairwise
from pathlib import Path
from random import Random
from typing import Any

from tunnelopt import InputError, Tunnel
from tunnelopt.kit import Folder, Goal, Problem, searched
from tunnelopt.kit.rows import BARRED, Adit, Crew, Ground, Hazard, Portal, Rate, Spread

# Grade: share of rows, metres a day, material per metre, and the low and high factor on the rate.
GRADES = {
    "II": (0.15, 6.0, 38_000, 0.85, 1.1),
    "III": (0.35, 4.5, 46_000, 0.8, 1.1),
    "IV": (0.32, 3.0, 60_000, 0.7, 1.15),
    "V": (0.18, 1.8, 81_000, 0.55, 1.15),
}
AMPLE_EFFORT = 120
# Each table of a project, and the tunnel's field that holds its rows.
TABLES = {name: name for name in ("ground", "rates", "adits", "hazards", "pilots", "pilot_rates")}
TABLES |= {"modes": "crews", "uncertainty": "spreads"}


@dataclass(frozen=True)
class Case:
    tunnel: Tunnel
    deadline_days: float

    @property
    def problem(self) -> Problem:
        return Problem(self.tunnel, Goal(self.deadline_days))


def shortest_days(tunnel: Tunnel) -> float | None:
    """The proven shortest duration of `tunnel`, or None if no plan can be built."""
    problem = Problem(tunnel, Goal(1e-6))
    return searched(problem, "exact", effort=AMPLE_EFFORT).proof.shortest_days


def paper_case(base: Tunnel, units: int, slack: float, seed: int) -> Case:
    """`units` units drawn from `base`, with the paper's deadline UT + slack (LT - UT).

    The paper does not say what its adits become. Here they keep their relative places.
    """
    if base.coupling or base.tubes or base.pilots or base.works.begun or base.required:
        raise InputError(
            "[[generate]]: the paper's generator knows no twin tubes, waiting faces, pilots, "
            "required adits or progress. Choose a base without them, or list this project under "
            "cases."
        )
    rng = Random(f"{seed} {units}")
    drawn = [rng.randrange(base.units) for _ in range(units)]
    lengths = (base.chainages[unit + 1] - base.chainages[unit] for unit in drawn)
    at = [round(x, 6) for x in accumulate(lengths, initial=0.0)]
    grades = [base.ground[base.unit_rows[unit]].grade for unit in drawn]
    first, scale = base.chainages[0], at[-1] / (base.chainages[-1] - base.chainages[0])

    def moved(chainage: float, among: list[float]) -> float:
        return min(among, key=lambda boundary: abs(boundary - (chainage - first) * scale))

    sites = {moved(a.from_m, at[1:-1]): a for a in base.adits if a.to_m is None}
    zones = [(moved(a.from_m, at), moved(a.to_m, at), a) for a in base.adits if a.to_m is not None]
    adits = (
        *(replace(adit, from_m=place) for place, adit in sites.items()),
        *(replace(adit, from_m=low, to_m=high) for low, high, adit in zones if low < high),
    )
    ground = tuple(Ground(*ends, g) for ends, g in zip(pairwise(at), grades, strict=True))
    tunnel = _with_adits(base, adits, ground=ground, hazards=())
    slowest = max(shortest_days(_from_portals_alone(tunnel, mode)) or 0.0 for mode in tunnel.modes)
    quickest = shortest_days(tunnel)
    if quickest is None or not slowest:
        raise InputError(f"The case of {units} units cannot be built. Choose another base.")
    return Case(tunnel, quickest + slack * (slowest - quickest))


def _with_adits(tunnel: Tunnel, adits: tuple[Adit, ...], **changes: Any) -> Tunnel:
    """The calendar and the delays may no longer name the adits that have gone."""
    gone = {adit.name for adit in tunnel.adits} - {adit.name for adit in adits}
    calendar = tuple(
        replace(period, access=kept)
        for period in tunnel.calendar
        if (kept := tuple(name for name in period.access if name not in gone)) or not period.access
    )
    delays = tuple(delay for delay in tunnel.delay_days if delay[0] not in gone)
    return replace(tunnel, adits=adits, calendar=calendar, delay_days=delays, **changes)


def _from_portals_alone(tunnel: Tunnel, mode: str) -> Tunnel:
    return _with_adits(
        tunnel,
        (),
        max_drive_m=None,
        rates=tuple(rate for rate in tunnel.rates if rate.mode == mode),
        crews=tuple(crew for crew in tunnel.crews if crew.mode == mode),
    )


def varied_case(seed: int, *, uncertain: bool = False) -> Case:
    """A buildable tunnel of 12 to 28 km: zones for an even seed, fixed sites for an odd one."""
    rng = Random(seed)
    while True:
        tunnel = _varied_tunnel(rng, zones=seed % 2 == 0)
        if quickest := shortest_days(tunnel):
            break
    deadline = quickest * rng.choice([1.05, 1.15, 1.3, 1.5, 1.7, 2.0])
    if uncertain:
        tunnel, deadline = _with_uncertainty(tunnel, rng), quickest * rng.uniform(1.4, 1.8)
    return Case(tunnel, round(deadline))


def _varied_tunnel(rng: Random, *, zones: bool) -> Tunnel:
    length = rng.randrange(12_000, 28_000)
    ground = drawn_ground(rng, length)
    rates, crews = drawn_modes(rng)
    closed = not zones and rng.random() < 0.4
    return Tunnel(
        ground,
        rates,
        crews,
        _zones(rng, length) if zones else drawn_sites(rng, length, rng.randint(6, 14)),
        entrance=Portal(True, rng.choice([0, 45]), rng.choice([0, 2.5e6])),
        exit=Portal(usable=not closed),
        indirect_cost_per_day=rng.choice([2e4, 2e4, 6e4, 1.5e5, 3e5]),
        max_adits=rng.randint(4, 7),
        unit_length_m=rng.choice([200, 250, 300, 300]),
        finishing_days=rng.choice([0, 0, 90]),
        max_drive_m=rng.choice([None, None, 3800, 5000]),
    )


def drawn_ground(rng: Random, length: int, stretch: int = 1) -> tuple[Ground, ...]:
    ground: list[Ground] = []
    while (start := ground[-1].to_m if ground else 0) < length:
        (grade,) = rng.choices(list(GRADES), [figures[0] for figures in GRADES.values()])
        metres = rng.randrange(50, 320) if grade == "V" else rng.randrange(120, 900)
        ground.append(Ground(start, min(start + stretch * metres, length), grade))
    return tuple(ground)


def drawn_modes(rng: Random) -> tuple[tuple[Rate, ...], tuple[Crew, ...]]:
    rates, crews = [], []
    step, mobilisation = rng.choice([1, 1, 4]), rng.choice([0, 0, 1.5e6, 3.5e6])
    rise = rng.uniform(0.01, 0.04)
    for level, mode in enumerate(("light", "standard", "mechanised")):
        gain = 1 + level * rng.uniform(0.2, 0.35)
        for hardness, (grade, (_, speed, material, _, _)) in enumerate(GRADES.items()):
            # Machines gain least in poor rock.
            rate = speed * gain ** (1 - 0.2 * hardness)
            rates.append(Rate(mode, grade, round(rate, 2), round(0.88 * rate, 2), material))
        price = 1e5 * (1 + level * rng.uniform(0.2, 0.33))
        for faces in range(1, 13, step):
            daily = price * (1 + rise * (faces - 1))
            crews.append(Crew(mode, round(0.42 * daily), round(0.58 * daily), faces, mobilisation))
    return tuple(rates), tuple(crews)


def _zones(rng: Random, length: int) -> tuple[Adit, ...]:
    count, adits = length // 1500, []
    for index in range(count):
        cover = 1 - abs(2 * (index + 0.5) / count - 1)
        days = round(70 + 110 * cover + rng.uniform(-35, 35))
        low, high = (round(length * edge / count) for edge in (index, index + 1))
        adits.append(Adit(f"Z{index + 1}", low, days, days * 47_000, high, "inclined"))
    return tuple(adits)


def drawn_sites(rng: Random, length: int, count: int) -> tuple[Adit, ...]:
    adits = []
    for index, at in enumerate(sorted(rng.sample(range(800, length - 800), count))):
        days = rng.randint(70, 300)
        cost = round(days * rng.uniform(35_000, 58_000), -4)
        faces, factor = rng.choice([1, 2, 2, 2]), rng.choice([0.8, 0.9, 1, 1])
        adits.append(Adit(f"A{index + 1}", at, days, cost, None, "inclined", faces, factor))
    return tuple(adits)


def _with_uncertainty(tunnel: Tunnel, rng: Random) -> Tunnel:
    hazards = []
    for index in range(rng.randint(2, 4)):
        at, days = rng.randrange(int(tunnel.chainages[-1])), rng.randint(20, 60)
        chance = rng.choice([0.2, 0.3, 0.5])
        hazards.append(Hazard(f"H{index + 1}", at, chance, days // 2, days, 3 * days, days * 1e5))
    spreads = tuple(Spread(grade, *figures[3:]) for grade, figures in GRADES.items())
    return replace(tunnel, spreads=spreads, hazards=tuple(hazards))


def write_case(case: Case, path: Path, name: str = "Generated tunnel") -> Path:
    """As a project. Gives its project.toml."""
    tunnel, folder = case.tunnel, Folder(path)
    lines = ["format = 1", f'name = "{name} (made-up data)"']
    lines.append(f"deadline_days = {case.deadline_days}")
    keys = ("indirect_cost_per_day", "max_adits", "unit_length_m", "finishing_days", "max_drive_m")
    lines += [f"{key} = {value}" for key in keys if (value := getattr(tunnel, key)) is not None]
    if tunnel.spreads:
        lines.append(f"risk.correlation = {tunnel.correlation}")
    for end in ("entrance", "exit"):
        portal = vars(getattr(tunnel, end)).items()
        lines += [
            f"portals.{end}.{k} = {str(v).lower()}" for k, v in portal if v != vars(Portal())[k]
        ]
    for table, member in TABLES.items():
        if rows := getattr(tunnel, member):
            lines.append(f'tables.{table} = "{table}.csv"')
            columns = [
                item.name
                for item in fields(rows[0])
                if item.compare and any(getattr(row, item.name) != item.default for row in rows)
            ]
            cells = [[_cell(row, column) for column in columns] for row in rows]
            folder.write(f"{table}.csv", [columns, *cells])
    folder.write("project.toml", "\n".join(lines) + "\n")
    return path / "project.toml"


def _cell(row: object, column: str) -> object:
    value = getattr(row, column)
    return "barred" if column.endswith("_m_per_day") and value == BARRED else value
