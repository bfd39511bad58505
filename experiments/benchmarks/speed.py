"""The current code against the first release and its peers: each figure a ratio within one run."""

import csv
import json
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from itertools import count
from pathlib import Path
from statistics import geometric_mean, median
from tempfile import TemporaryDirectory

import tunnelopt

from ..generator import varied_case, write_case
from .common import BASE, FIXED, RAILWAY, TIGHT, UNCERTAIN, print_table, timed
from .milp import least_cost
from .releases import Release, first_release

Rows = Iterator[dict[str, object]]
SEEDS = [1, 2, 3, 4, 5]
_folders = count()


@dataclass(frozen=True)
class Bench:
    old: Release
    new: Release
    source: Path
    """The first release's files. Both sides are given its examples."""
    scratch: Path

    def folder(self) -> Path:
        return self.scratch / str(next(_folders))

    def in_turn(self, rounds: int, arguments: Callable[[], Sequence[object]]) -> list[float]:
        """The median seconds of a command, in the first release and now."""
        sides = (self.old, self.new)
        times = [[side.command(*arguments())[0] for side in sides] for _ in range(rounds)]
        return [median(own) for own in zip(*times, strict=True)]


def row(
    work: str,
    against: str,
    now: str,
    ratio: float | None = None,
    target: str = "",
    checks: str = "",
) -> dict[str, object]:
    shown = "" if ratio is None else f"{ratio:,.2f}" if ratio < 100 else f"{ratio:,.0f}"
    columns = ("Work", "Against", "Now", "Ratio", "Target", "Answers")
    return dict(zip(columns, (work, against, now, shown, target, checks), strict=True))


def faster(work: str, old: float, new: float, target: str, checks: str = "") -> dict[str, object]:
    return row(work, f"{old:.3g} s", f"{new:.3g} s", old / new, target, checks)


def check(holds: bool, what: str) -> str:
    return what if holds else f"**NOT** {what}"


def uncertain(bench: Bench) -> Rows:
    case, times, risks = bench.source / UNCERTAIN, [], []
    for side in (bench.old, bench.new):
        seconds, printed = side.command("solve", case, "--json")
        times.append(seconds)
        risks.append(tunnelopt.risk(case, json.loads(printed)["faces"], samples=400_000, seed=999))
    dearer, chance = risks[1].cost.mean / risks[0].cost.mean - 1, risks[1].on_time_probability or 0
    wanted = tunnelopt.load_project(case).config.risk.confidence or 1
    cost = check(dearer <= 0.0005, f"within 0.05%: mean cost {dearer:+.3%}")
    kept = check(chance >= wanted, f"confident: {chance:.1%} on time in fresh scenarios")
    yield faster("`solve` of uncertain-18km", times[0], times[1], "8", f"{cost}; {kept}")


def frontier(bench: Bench) -> Rows:
    case, times, points = bench.source / BASE, [], []
    for side in (bench.old, bench.new):
        seconds, printed = side.command("frontier", case, "--json")
        plans = json.loads(printed)["plans"]
        times.append(seconds)
        points.append([x for p in plans for x in (p["duration_days"], p["cost"]["total"])])
    same = len(points[0]) == len(points[1]) and all(map(_near, *points))
    bench.new.command("solve", case, "--out", out := bench.folder())
    drawn = "Least cost by that day" in (out / "report.html").read_text("utf-8")
    checks = check(same, f"the same {len(plans)} points"), check(drawn, "drawn in the report")
    yield faster("`frontier` of base-57km", times[0], times[1], "4", "; ".join(checks))


def report(bench: Bench) -> Rows:
    outs: list[Path] = []

    def arguments() -> list[object]:
        outs.append(bench.folder())
        return ["solve", bench.source / RAILWAY, "--out", outs[-1]]

    old, new = bench.in_turn(3, arguments)
    before, now = ({file.name for file in out.iterdir()} for out in outs[:2])
    yield faster("`solve --out` of railway-18km", old, new, "2", check(before <= now, "every file"))


def highs(bench: Bench) -> Rows:
    project = tunnelopt.load_project(case := bench.source / RAILWAY)
    seconds, cost = timed(partial(least_cost, project.tunnel, project.config.deadline_days or 0))
    for name, side, target in (("", bench.new, "500"), (", first release", bench.old, "")):
        ours = side.probe("exact", case, 300, 15)
        same = check(_near(ours["cost"], cost, 1e-7), "the same cost")
        yield faster(f"`exact` against HiGHS{name}", seconds, ours["seconds"], target, same)


def units(bench: Bench) -> Rows:
    case = bench.source / RAILWAY
    old, new = (side.probe("exact", case, 10, 1) for side in (bench.old, bench.new))
    same = check(_near(old["cost"], new["cost"]), "the same cost")
    yield faster("`exact` with 10 m units", old["seconds"], new["seconds"], "4", same)
    for metres in (100, 2):
        work, against = f"`exact` with {metres} m units, against 10 m", f"{new['megabytes']:.0f} MB"
        try:
            own = bench.new.probe("exact", case, metres, 1, timeout=30)
        except subprocess.TimeoutExpired:
            own = {"refusal": "**NOT** ended in 30 s"}
        if "refusal" in own:
            yield row(work, "", "", checks=own["refusal"])
        else:
            now = f"{own['seconds']:.3g} s, {own['megabytes']:.0f} MB"
            growth, in_proportion = (own[key] / new[key] for key in ("seconds", "units"))
            yield row(
                work, f"{new['seconds']:.3g} s, {against}", now, growth, f"{in_proportion:.2f}"
            )


def memetic(bench: Bench) -> Rows:
    cases = [bench.source / case for case in (RAILWAY, FIXED, TIGHT, BASE)]
    cases += [write_case(varied_case(seed), bench.folder()) for seed in range(1000, 1008)]
    proofs = {str(case): tunnelopt.solve(case, algorithm="exact").bound for case in cases}
    old, new = (side.probe("to_optimum", proofs, SEEDS, 100_000) for side in (bench.old, bench.new))
    typical = geometric_mean(a / b for a, b in zip(old["times"], new["times"], strict=True))
    checks = f"geometric mean {typical:.2f}; {new['missed']} missed, and {old['missed']} before"
    work = f"`memetic` to the optimum, {len(new['times'])} runs"
    yield faster(work, sum(old["times"]), sum(new["times"]), "3", checks)


def ga(bench: Bench) -> Rows:
    """A run takes about a second, so the three take turns: a slow spell then hits them all."""
    case, limits = bench.source / RAILWAY, {"generations": 1000}
    entrants = ((bench.old, "ga"), (bench.new, "ga"), (bench.new, "deap-eaSimple"))
    rounds = [
        [side.probe("search", case, name, seed, limits) for side, name in entrants]
        for seed in range(1, 10)
    ]
    old, new, peer = (median(run["rate"] for run in runs) for runs in zip(*rounds, strict=True))
    same = all(before["history"] == now["history"] for before, now, _ in rounds)
    for name, other, target in (("`eaSimple`", peer, "5"), ("the first release", old, "")):
        work, rates = f"`ga` against {name}, evaluations a second", (f"{other:,.0f}", f"{new:,.0f}")
        yield row(work, *rates, new / other, target, check(same, "the same seeded runs"))


def compare(bench: Bench) -> Rows:
    cases = [(bench.source / case).as_posix() for case in (RAILWAY, FIXED)]
    (experiment := bench.scratch / "experiment.toml").write_text(
        f"cases = {json.dumps(cases)}\nseeds = 15\n[algorithms.iga]\n[algorithms.ga]\n"
    )
    times, tables = [], []
    for workers in (1, 2):
        out = bench.folder()
        times.append(
            bench.new.command("compare", experiment, "--out", out, "--workers", workers)[0]
        )
        lines = (out / "runs.csv").read_text("utf-8-sig").splitlines()
        tables.append([run | {"seconds": ""} for run in csv.DictReader(lines)])
    same = check(tables[0] == tables[1], "the same runs")
    work = f"`compare` on two workers against one, {len(tables[0])} runs of 100,000 evaluations"
    yield faster(work, times[0], times[1], "1.9", same)


def refine(bench: Bench) -> Rows:
    for case, target in ((RAILWAY, "5"), (FIXED, "")):
        old = bench.old.probe("exact", bench.source / case, 10, 1)
        new = bench.new.probe("refined", bench.source / case)
        dearer = new["cost"] / old["cost"] - 1
        near = check(dearer <= 0.0001, f"within 0.01%: cost {dearer:+.4%}")
        work = f"`--refine` against 10 m units, {Path(case).name}"
        yield faster(work, old["seconds"], new["seconds"], target, near)


def others(bench: Bench) -> Rows:
    plan = bench.scratch / "plan.json"
    plan.write_text(bench.old.command("solve", bench.source / RAILWAY, "--json")[1], "utf-8")
    for name, case, *more in (
        ("check", RAILWAY),
        ("evaluate", RAILWAY, plan),
        ("risk", UNCERTAIN, plan),
    ):
        old, new = bench.in_turn(5, partial(list, [name, bench.source / str(case), *more]))
        yield faster(f"`{name}`", old, new, "0.91")
    old, new = bench.in_turn(
        1, lambda: ["risk", bench.source / UNCERTAIN, plan, "--out", bench.folder()]
    )
    yield faster("`risk --out`", old, new, "0.91")


def memory(bench: Bench) -> Rows:
    def peak(example: Path) -> dict[str, object]:
        used = bench.new.probe("command", "solve", example, "--out", bench.folder())["megabytes"]
        work, fits = f"Peak memory of `solve --out`, {example.name}", used < 2**30 / 1e6
        return row(work, "", f"{used:.0f} MB", checks=check(fits, "under 1 GiB"))

    # Nothing here is timed, so they may share the machine.
    with ThreadPoolExecutor(2) as pool:
        yield from pool.map(peak, sorted(f.parent for f in Path("examples").glob("*/project.toml")))


def _near(one: float, other: float, within: float = 1e-9) -> bool:
    return abs(one - other) <= within * abs(other)


EVERY = (uncertain, frontier, report, highs, units, refine, memetic, ga, compare, others, memory)
ROWS = {measure.__name__: measure for measure in EVERY}


def main(rows: Sequence[str] = ()) -> None:
    if unknown := set(rows) - set(ROWS):
        raise SystemExit(f"There is no row {min(unknown)!r}. Choose from: {', '.join(ROWS)}.")
    old, source = first_release()
    with TemporaryDirectory() as scratch:
        bench = Bench(old, Release(sys.executable), source, Path(scratch))
        # The first use of either compiles modules and lists fonts.
        bench.in_turn(1, lambda: ["solve", source / FIXED, "--out", bench.folder()])
        print_table(one for name in rows or ROWS for one in ROWS[name](bench))
