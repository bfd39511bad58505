"""The cases that tests use: those on disk, and tiny random tunnels with every option."""

import json
from dataclasses import replace
from datetime import date
from functools import cache
from pathlib import Path
from random import Random

from tunnelopt import load_project
from tunnelopt.model.goal import Goal
from tunnelopt.model.inputs import (
    BARRED,
    Adit,
    Advance,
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
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.plugins.settings import override, resolve
from tunnelopt.search.fitness import Problem
from tunnelopt.search.search import Search, run

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
PLUGINS = ROOT / "examples" / "plugins"
RAILWAY = ROOT / "examples" / "railway-18km"
FIXED = ROOT / "examples" / "fixed-sites"
BASE = ROOT / "examples" / "base-57km"
UNCERTAIN = ROOT / "examples" / "uncertain-18km"
TIGHT = DATA / "tight"
IMPOSSIBLE = DATA / "impossible"
TINY_CASES = sorted((DATA / "tiny").iterdir())
PROGRAMMES = DATA / "programmes"
SOLVABLE = (RAILWAY, FIXED, BASE, TIGHT)

project = cache(load_project)


def example(name):
    return ROOT / "examples" / name


def expected(case):
    if (case / "expected.json").exists():
        return json.loads((case / "expected.json").read_text())
    return json.loads((DATA / "expected" / f"{case.name}.json").read_text())


def problem_of(case):
    return Problem(project(case).tunnel, Goal(project(case).config.deadline_days))


def new_search(problem=None, algorithm="ga", frontier=False, **settings):
    solver = resolve(override({"algorithm": algorithm}, settings))
    return Search(problem or problem_of(RAILWAY), solver, frontier=frontier)


def searched(*arguments, **settings):
    return run(new_search(*arguments, **settings))


def plain_tunnel(length=1000, **options):
    """One grade at 5 m a day from a portal and 4 from an adit, with a crew at 30 a day."""
    parts = {
        "ground": (Ground(0, length, "III"),),
        "rates": (Rate("crew", "III", 5, 4, 100),),
        "crews": (Crew("crew", 10, 20),),
        "unit_length_m": 100,
    }
    return Tunnel(**parts | options)


def tiny_tunnel(seed, most_rows=4, uncertain=False):
    rng = Random(seed)
    ground, at = [], rng.choice([0, 132_500])
    for _ in range(rng.randint(1, most_rows)):
        ground.append(Ground(at, at := at + rng.choice([80, 100, 170, 200]), rng.choice("AB")))
    first, modes = ground[0].from_m, ["slow", "fast"][: rng.choice([1, 2, 2])]
    rates = [
        Rate(mode, grade, rng.randint(2, 9), rng.randint(2, 9), rng.randint(10, 14))
        for mode in modes
        for grade in "AB"
    ]
    # Prices may fall as faces are added, and may be nothing at all.
    crews = [
        Crew(mode, rng.randint(0, 90), rng.randint(0, 90), faces, rng.choice([0, 300]))
        for mode in modes
        for faces in (1, *rng.sample(range(2, 6), rng.randint(0, 2)))
    ]

    def adit(name, start, stop=None):
        figures = (rng.randint(0, 25), rng.randint(0, 900), stop, "", rng.choice([1, 2, 2]))
        return Adit(name, start, *figures, rng.choice([0.7, 1, 1.3]))

    places = rng.sample(range(first + 10, at, 10), rng.randint(0, 2))
    adits = [adit(f"S{place}", place) for place in places]
    if rng.random() < 0.6:
        adits.append(adit("Z", rng.choice(ground).from_m, at))
    hazards = [
        Hazard(f"H{n}", rng.choice([*places, at, first, rng.uniform(first, at)]), 0.5, 2, 9, 60, 70)
        for n in range(rng.randint(0, 3))
    ]
    return Tunnel(
        tuple(ground),
        tuple(rates),
        tuple(crews),
        tuple(adits),
        *(Portal(rng.random() < 0.8, rng.choice([0, 12]), rng.choice([0, 500])) for _ in "ab"),
        indirect_cost_per_day=rng.choice([0, 5, 60, 400]),
        max_adits=rng.randint(0, 3),
        unit_length_m=100,
        finishing_days=rng.choice([0, 7]),
        max_drive_m=rng.choice([None, None, 200, 350]),
        spreads=(Spread("A", 0.6, 1.2), Spread("B", 0.9, 1)) if uncertain else (),
        hazards=tuple(hazards) if uncertain else (),
    )


def real_tunnel(seed, most_rows=3, waits=True, uncertain=False):
    """A tiny tunnel with a random choice of limits, machines, pilots and progress."""
    tunnel, rng = tiny_tunnel(seed, most_rows, uncertain), Random(f"real {seed}")
    first, last = tunnel.ground[0].from_m, tunnel.ground[-1].to_m

    def sometimes(*values, otherwise=None):
        return rng.choice(values) if rng.random() < 0.4 else otherwise

    own = {
        mode: {
            "delivery_days": sometimes(10, 30),
            "setup_days": sometimes(2, 5),
            "crews": rng.choice([1, 1, 2, None]) if waits else None,
            "move_days": sometimes(3, 8),
            "move_cost": sometimes(100, 400),
            "max_drive_m": sometimes(250, 400),
            "accesses": sometimes("portal; lateral", "portal; passage") if mode == "fast" else None,
        }
        for mode in tunnel.modes
    }
    adits = tuple(
        replace(
            adit,
            kind=rng.choice(["lateral", "vertical"]),
            direction=sometimes("forward", "backward", otherwise="both"),
            max_drive_m=sometimes(150, 300),
        )
        for adit in tunnel.adits
    )
    middle, pilots = (first + last) // 2, []
    for name, ends in (("P", (first, middle)), ("Q", (last, middle))):
        if rng.random() < 0.35 and (every := rng.choice([50, 100])) <= middle - first:
            at_once = sometimes(1, 1, 2) if waits else None
            figures = (rng.randint(0, 5), rng.choice([0, 200]), every, 2, rng.choice([0, 60]))
            pilots.append(Pilot(name, *ends, *figures, rng.choice([1, 2]), at_once, 0.9))
    tunnel = replace(
        tunnel,
        crews=tuple(replace(crew, **own[crew.mode]) for crew in tunnel.crews),
        rates=tuple(
            replace(rate, adit_m_per_day=BARRED) if rng.random() < 0.1 else rate
            for rate in tunnel.rates
        ),
        adits=adits,
        pilots=tuple(pilots),
        pilot_rates=(PilotRate("A", 30, 1), PilotRate("B", 20, 2)),
    )
    if rng.random() < 0.6:
        return tunnel
    readings = []
    for at in sorted({0, tunnel.units, *rng.sample(range(tunnel.units), 1)}):
        access, place = tunnel.accesses[at], tunnel.chainages[at]
        if access and (tunnel.max_adits or not access.counted) and rng.random() < 0.8:
            step = 4 if at == 0 or (at < tunnel.units and rng.random() < 0.5) else -4
            readings.append(Advance(9, place, place + step, rng.choice(tunnel.modes)))
    return replace(tunnel, progress=tuple(readings), as_of_day=10)


def programme_tunnel(seed, waits=True, uncertain=False):
    """A tiny tunnel, not yet begun, with a random choice of everything that the model has."""
    rng = Random(f"programme {seed}")
    is_twin = rng.random() < 0.4
    tunnel = real_tunnel(seed, 2 if is_twin else 3, waits, uncertain)
    first, last = tunnel.ground[0].from_m, tunnel.ground[-1].to_m

    def sometimes(*values, otherwise=None):
        return rng.choice(values) if rng.random() < 0.4 else otherwise

    tubes = ("left", "right") if is_twin else ()
    ground = tunnel.ground
    if is_twin and rng.random() < 0.6:
        right = [replace(row, tube="right", grade=rng.choice("AB")) for row in ground]
        right[-1] = replace(right[-1], to_m=last + rng.choice([0, 30]))
        ground = (*(replace(row, tube="left") for row in ground), *right)
    adits = [
        replace(
            adit,
            tube=sometimes(*tubes or [""], otherwise=""),
            not_before_day=sometimes(4, 15),
            faces_at_once=sometimes(1, 2) if waits else None,
        )
        for adit in tunnel.adits
    ]
    singles = [adit.name for adit in adits if adit.to_m is None and not adit.tube]
    if waits and rng.random() < 0.5:
        at = rng.randrange(first + 15, last - 10, 10)
        adits.append(Adit("C", at, 3, 50, None, "lateral", via="tunnel"))
    pilots = [
        replace(p, tube=rng.choice(tubes or [""]), via=rng.choice(["", *singles]))
        for p in tunnel.pilots
    ]
    names = ["entrance", "exit", *(row.name for row in (*adits, *pilots))]
    calendar = [
        CalendarPeriod(
            day := rng.randint(-10, 60),
            day + rng.randint(0, 25),
            rng.choice([0, 0, 0.5]),
            rng.random() < 0.5,
            tuple(rng.sample(names, rng.randint(0, 2))),
        )
        for _ in range(rng.choice([0, 1, 3]))
    ]
    works = [
        FollowOn("Invert", "behind_face", rng.choice([3, 6, None]), 0, rng.choice([0, 2]), 3),
        FollowOn("Lining", "behind_face", rng.choice([2.5, 5, 20]), 0, 4, 5),
        FollowOn("Slab", "after_face", 30, rng.choice([0, 2]), 1, 2),
        FollowOn("Rails", "after_all", rng.choice([50, None]), 3, rng.choice([0, 2]), 1),
    ]
    return replace(
        tunnel,
        progress=(),
        as_of_day=None,
        tubes=tubes,
        tube_lag_days=rng.choice([0, 6]),
        ground=ground,
        adits=tuple(adits),
        pilots=tuple(pilots),
        exit=replace(tunnel.exit, not_before_day=sometimes(7)),
        calendar=tuple(calendar),
        start_date=rng.choice([None, date(2027, 12, 20)]),
        follow_on=tuple(work for work in works if rng.random() < 0.4),
        required=tuple(adit.name for adit in adits if rng.random() < 0.15),
        delay_days=tuple((adit.name, 5) for adit in adits if rng.random() < 0.2),
    )
