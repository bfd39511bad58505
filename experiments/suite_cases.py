"""The benchmark's made-up tunnels. In each, faces wait for crews, for room in a pilot, or both."""

from dataclasses import replace
from random import Random

from tunnelopt import Tunnel
from tunnelopt.kit.rows import BARRED, Crew, Pilot, PilotRate, Rate

from .generator import GRADES, drawn_ground, drawn_modes, drawn_sites

KILOMETRES = {
    "crews": (10, 16, 24, 35, 50, 70, 100),
    "pilots": (12, 18, 28, 40, 60, 85),
    "mixed": (14, 22, 32, 45, 57, 75, 100),
}
NAMES = [f"{family}-{km}km" for family, lengths in KILOMETRES.items() for km in lengths]
PILOT_RATES = tuple(
    PilotRate(grade, round(3.4 * speed, 2), material / 8)
    for grade, (_, speed, material, *_) in GRADES.items()
)


def suite_tunnel(name: str) -> Tunnel:
    """The name is the seed. `mixed` has crews, pilots and a boring machine."""
    family, km = name.split("-")[0], int(name.split("-")[1].removesuffix("km"))
    rng, length = Random(name), 1000 * km
    ground = drawn_ground(rng, length, stretch=1 + km // 30)
    rates, crews = drawn_modes(rng)
    crews = tuple(replace(c, mobilisation=3e6) for c in crews if c.min_faces in (1, 5, 9))
    pilots = () if family == "crews" else _pilots(rng, length, both=family == "pilots")
    # A pilot is driven where the cover is too deep for adits.
    adits = tuple(
        adit
        for adit in drawn_sites(rng, length, 4 + km // 3)
        if all((adit.from_m - p.from_m) * (adit.from_m - p.to_m) > 0 for p in pilots)
    )
    if family != "pilots":
        crews = _limited(rng, crews, 1 + km // 30 + bool(pilots))
    if family == "mixed":
        rates, crews = (*rates, *_machine_rates(rng)), (*crews, _machine(rng, km))
        adits = tuple(replace(a, kind="lateral") if rng.random() < 0.3 else a for a in adits)
    return Tunnel(
        ground,
        rates,
        crews,
        adits,
        indirect_cost_per_day=rng.choice([10, 14, 18]) * (2000 if pilots else 1000) * (km + 15),
        max_adits=3 + km // 8,
        unit_length_m=300 if km < 30 else 500 if km < 60 else 800,
        finishing_days=rng.choice([0, 60]),
        pilots=pilots,
        pilot_rates=PILOT_RATES if pilots else (),
    )


def _limited(rng: Random, crews: tuple[Crew, ...], each: int) -> tuple[Crew, ...]:
    return tuple(
        replace(
            crew,
            crews=each + rng.randint(0, 1),
            setup_days=rng.randint(10, 30),
            move_days=rng.randint(20, 45),
            move_cost=rng.randint(8, 20) * 1e5,
        )
        if crew.min_faces == 1
        else crew
        for crew in crews
    )


def _machine_rates(rng: Random) -> list[Rate]:
    speeds = {"II": 17.0, "III": 15.0, "IV": 10.0, "V": rng.choice([4.0, 4.0, BARRED])}
    return [
        Rate("boring machine", grade, speed, round(0.9 * speed, 2), round(0.9 * GRADES[grade][2]))
        for grade, speed in speeds.items()
    ]


def _machine(rng: Random, km: int) -> Crew:
    return Crew(
        "boring machine",
        70_000,
        150_000,
        mobilisation=rng.randint(9, 14) * 1e7,
        delivery_days=rng.randint(330, 450),
        setup_days=90,
        crews=1 + km // 50,
        move_days=150,
        move_cost=2.5e7,
        accesses="portal; lateral",
    )


def _pilots(rng: Random, length: int, *, both: bool) -> tuple[Pilot, ...]:
    pilots: list[Pilot] = []
    for end in (0, length) if both else (rng.choice([0, length]),):
        every = rng.choice([800, 1000, 1200]) * (1 if length < 40_000 else 1.5)
        reach = every * (min(0.45 * length, 20_000) * rng.uniform(0.85, 1) // every)
        pilots.append(
            Pilot(
                f"Pilot {len(pilots) + 1}",
                end,
                abs(end - reach),
                ready_days=20,
                cost=1.5e6,
                passage_every_m=every,
                passage_days=rng.randint(20, 35),
                passage_cost=7e5,
                max_faces=rng.choice([1, 2]),
                faces_at_once=2 if length < 40_000 else rng.choice([2, 3]),
                rate_factor=0.95,
            )
        )
    return tuple(pilots)
