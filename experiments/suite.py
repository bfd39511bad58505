"""The benchmark suite: its cases as projects, their records, and checking a claimed new best."""

import json
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal

import tunnelopt
from tunnelopt import InputError
from tunnelopt.kit import Folder

from .generator import Case, write_case
from .origins import case_digest
from .suite_cases import suite_tunnel

HERE = Path(__file__).parent
CENT, MILLIMETRE = 0.01, 0.001
BUDGETS = {"experiment.toml": "evaluations = 5000", "experiment-cpu.toml": "cpu_seconds = 1"}
EXPERIMENT = """# tunnelopt compare {name} --out runs/{stem} --plugin rivals.py
format = 1
cases = [
{cases}]
seeds = 3    # enough to rank over the cases; a test within one case needs 7
{budget}
bounds = false

[algorithms.iga]
[algorithms.ga]
[algorithms.pso]

# From `python -m tunnelopt.experiments.benchmarks tuning`, which sees none of these cases.
[algorithms.iga-tuned]
algorithm = "iga"
population = 15
selection = {{ name = "tournament", size = 3 }}
crossover_probability = {{ high = 0.667, low = 0.119 }}
crossover_check = "none"
mutation_probability = {{ high = 0.711, low = 0.0421 }}
restart = {{ after = 100 }}

[algorithms.pymoo-GA]
[algorithms.memetic]
[algorithms.sa]
[algorithms.ils]
[algorithms.anneal]

[best_known]
{costs}"""


@dataclass(frozen=True)
class Record:
    name: str
    deadline_days: float
    digest: str
    """Of the case that the figures belong to."""
    bound: float
    cost: float
    faces: list[tuple[float, float, str]]

    @property
    def case(self) -> Case:
        case = Case(suite_tunnel(self.name), self.deadline_days)
        if case_digest(case.problem) != self.digest:
            raise InputError(
                f"'{self.name}' is not generated as it was published. Reinstall tunnelopt."
            )
        return case

    @property
    def plan(self) -> list[dict[str, Any]]:
        return [dict(zip(("from_m", "to_m", "mode"), face, strict=True)) for face in self.faces]


@dataclass(frozen=True)
class Verdict:
    case: str
    status: Literal["new_best", "equal", "dearer", "invalid"]
    cost: float | None
    best_known: float
    bound: float
    broken_rules: tuple[str, ...]


def records() -> dict[str, Record]:
    """Each case's record, by name."""
    stored = json.loads((HERE / "suite.json").read_text("utf-8"))
    return {fields["name"]: Record(**fields) for fields in stored}


def record_of(name: str) -> Record:
    """The record of the case `name`. Raises InputError if there is none."""
    if name not in (known := records()):
        raise InputError(f"There is no benchmark case {name!r}. Choose from: {', '.join(known)}.")
    return known[name]


def write_suite(path: Path) -> Path:
    """Write into `path` each case as a project with its best known plan, and two experiments.

    Returns:
        The experiment at equal evaluations. The one at equal CPU time is beside it.
    """
    known, folder = records(), Folder(path)
    if taken := [n for n in (*known, *BUDGETS, "rivals.py") if (path / n).exists()]:
        raise InputError(f"{path / taken[0]} is there already. Choose another folder.")
    for name, record in known.items():
        write_case(record.case, path / name, name)
        Folder(path / name).write("best-known.csv", [("from_m", "to_m", "mode"), *record.faces])
    folder.write("rivals.py", (HERE / "benchmarks" / "rivals.py").read_bytes())
    cases = "".join(f'    "{name}/project.toml",\n' for name in known)
    costs = "".join(f"{name} = {record.cost}\n" for name, record in known.items())
    for name, budget in BUDGETS.items():
        parts = {"name": name, "stem": Path(name).stem, "budget": budget}
        folder.write(name, EXPERIMENT.format(cases=cases, costs=costs, **parts))
    return path / "experiment.toml"


def verify(name: str, plan: str | PathLike[str] | list[dict[str, Any]]) -> Verdict:
    """Price the faces anew, on the case as published. Nothing else in the claim is believed."""
    record = record_of(name)
    with TemporaryDirectory() as folder:
        project = tunnelopt.load_project(write_case(record.case, Path(folder), name))
        result = tunnelopt.evaluate(project, plan, settings={"gap": False})
    tunnel, broken = project.tunnel, list(result.broken_rules)
    # Either freedom makes another problem, for which the bound and the record do not hold.
    broken += [
        f"{at:.3f} m is no boundary of the case's units."
        for at in sorted({at for face in result.faces for at in (face.from_m, face.to_m)})
        if abs(tunnel.chainages[tunnel.boundary_at(at)] - at) > MILLIMETRE
    ]
    if any(face.not_before_day for face in result.faces):
        broken.append("A face is held back by not_before_day.")
    cost = result.cost.total if result.cost else None
    figures = cost, record.cost, record.bound, tuple(broken)
    if broken or cost is None:
        return Verdict(name, "invalid", *figures)
    if abs(cost - record.cost) <= CENT:
        return Verdict(name, "equal", *figures)
    return Verdict(name, "new_best" if cost < record.cost else "dearer", *figures)
