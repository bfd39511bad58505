"""An experiment file, checked and expanded into cases, algorithms and seeds."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import product
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, TypeAdapter, field_validator

from tunnelopt import InputError
from tunnelopt.kit import Count, Goal, Job, Positive, Problem, Share, read_config, searched

from .cases import MOST_RUNS, Cases, CasesTable, Table, read_cases, refuse_unknown_cases
from .grid import grid, stages_in

TARGETS = [0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001, 0.0005, 0.0002, 0.0001, 0.0]
DEFAULT_EVALUATIONS = 100_000
PROOF = {"algorithm": "exact", "effort": 60, "bound_only": True}
# Where faces wait, more effort seldom lifts the bound.
BOUND = PROOF | {"effort": 10}

Key = tuple[str, str | None, int]
"""(case, algorithm, seed). The algorithm is None for the proof, against which gaps are taken."""
Indicator = Literal["hypervolume", "igd_plus"]


class StudyFile(Table):
    """What an experiment's file and a tuning's have in common."""

    format: Literal[1] = 1
    evaluations: Count | None = None
    generations: Count | None = None
    seconds: Positive | None = None
    cpu_seconds: Positive | None = None
    stall_seconds: Positive = 300.0
    question: Literal["solve", "frontier"] = "solve"
    indicator: Indicator | None = None

    def limited(self, table: Mapping[str, Any], where: str) -> dict[str, Any]:
        """An algorithm's `table` with the study's limits. `where` is its place, for errors."""
        limits = self.model_dump(include={"generations", "cpu_seconds"}, exclude_none=True)
        # Stored digests hold these two even when they are not set.
        limits |= {"evaluations": self.evaluations, "seconds": self.seconds}
        if shared := sorted(table.keys() & {"seed", "cpu_seconds", *limits}):
            cause = "is set for the whole experiment, so that runs compare"
            raise InputError(*(f"{where}: '{key}' {cause}. Remove it." for key in shared))
        has_own = any(one.get("generations") for one in (table, *stages_in(table)))
        if not (any(limits.values()) or has_own):
            limits["evaluations"] = DEFAULT_EVALUATIONS
        return {**table, **limits, "gap": False}


class ExperimentFile(StudyFile, CasesTable):
    target_cost: float | dict[str, float] | None = None
    targets: list[Share] = Field(TARGETS, min_length=1, max_length=1_000)
    algorithms: dict[str, dict[str, Any]] = Field(min_length=1)

    @field_validator("target_cost", mode="before")
    @classmethod
    def _costs(cls, target: object) -> object:
        try:
            return TypeAdapter(Positive | dict[str, Positive]).validate_python(target, strict=True)
        except ValueError:
            raise ValueError("Give a cost above 0, or a table of such costs by case") from None


@dataclass(frozen=True)
class Design:
    problems: dict[str, Problem]
    seeds: list[int]
    stall_seconds: float
    states_evaluations: bool
    indicator: Indicator | None
    """What frontiers are ranked by. None where the question is the least cost."""
    bounds: bool
    best_known: dict[str, float]
    inputs: tuple[Path, ...]
    warnings: tuple[str, ...]
    text: str
    given: dict[str, dict[str, Any]] = field(default_factory=dict)
    """By algorithm, the settings that the file gives."""
    target_costs: dict[str, float] = field(default_factory=dict)
    targets: list[float] = field(default_factory=TARGETS.copy)

    @cached_property
    def settings(self) -> dict[str, dict[str, Any]]:
        """`given` with every default, less the seed."""
        checked = {name: self.checked(table, name) for name, table in self.given.items()}
        return {name: {k: v for k, v in t.items() if k != "seed"} for name, t in checked.items()}

    @cached_property
    def keys(self) -> list[Key]:
        proofs = [(name, None, 1) for name, p in self.problems.items() if self._has_proof(p)]
        return [*proofs, *product(self.problems, self.given, self.seeds)]

    @property
    def timed(self) -> bool:
        """Whether the runs are given equal time."""
        return any(one.get("cpu_seconds") or one["seconds"] for one in self.given.values())

    def checked(self, given: Mapping[str, Any], where: str) -> dict[str, Any]:
        """`given` with every default. A bad setting raises InputError, which names `where`."""
        problem = next(iter(self.problems.values()))
        return Job(problem, given, frontier=bool(self.indicator)).checked(where)

    def target_of(self, case: str) -> dict[str, float]:
        """The setting that stops a run at the target of `case`, if it has one."""
        return {"target_cost": self.target_costs[case]} if case in self.target_costs else {}

    def job(self, key: Key) -> Job:
        """The job that makes the run of `key`."""
        (case, algorithm, seed), frontier = key, bool(self.indicator)
        problem = self.problems[case]
        if algorithm is None:
            return Job(problem, BOUND if problem.tunnel.coupling else PROOF, frontier=frontier)
        settings = self.given[algorithm] | self.target_of(case) | {"seed": seed}
        return Job(problem, settings, self.stall_seconds, frontier)

    def _has_proof(self, problem: Problem) -> bool:
        # A bound on the cost says nothing of a frontier.
        beyond = _beyond_exact(problem) if self.indicator else problem.beyond_model
        return self.bounds and not beyond


def design_of(file: StudyFile, table: CasesTable, cases: Cases, text: str, where: str) -> Design:
    """A design that has no algorithms yet.

    Parameters:
        file: The question and the limits.
        table: The seeds and what is known of the cases.
        cases: The cases as read.
        text: The file, for the record.
        where: Its place, for errors.
    """
    problems, frontier = cases.problems, file.question == "frontier"
    if file.indicator and not frontier:
        raise InputError(f"{where}: 'indicator' ranks frontiers. Add question = \"frontier\".")
    if frontier:
        if table.best_known:
            raise InputError(f"{where}: a frontier has no one cost. Remove 'best_known'.")
        if any("deadline_days=" in name for name in problems):
            raise InputError(f"{where}: a frontier has no deadline. Remove 'deadline_days'.")
        problems = {n: replace(p, goal=Goal(), confidence=None) for n, p in problems.items()}
    return Design(
        problems,
        table.seeds,
        file.stall_seconds,
        file.evaluations is not None,
        (file.indicator or "hypervolume") if frontier else None,
        table.bounds,
        table.best_known,
        cases.inputs,
        cases.warnings,
        text,
    )


def read_design(path: Path) -> Design:
    """The experiment in the file at `path`. Raises InputError for any mistake in it."""
    file, text = read_config(path, ExperimentFile)
    design = design_of(file, file, read_cases(file, path, str(path)), text, str(path))
    problems, target = design.problems, file.target_cost or {}
    costs = target if isinstance(target, dict) else dict.fromkeys(problems, target)
    refuse_unknown_cases(costs, problems, f"{path}, [target_cost]")
    if costs and design.indicator:
        raise InputError(f"{path}: a frontier has no one cost. Remove 'target_cost'.")
    given = variants(file, design.checked, str(path))
    if (runs := len(problems) * len(given) * len(file.seeds)) > MOST_RUNS:
        raise InputError(f"{path}: {runs:,} runs pass the limit of {MOST_RUNS:,}. Split it up.")
    if any(table["algorithm"] == "exact" for table in given.values()) and (
        refusals := [
            f"{path}: 'exact' does not apply to '{name}', because {reason}. Remove one."
            for name, problem in problems.items()
            if (reason := _beyond_exact(problem))
        ]
    ):
        raise InputError(*refusals)
    return replace(design, given=given, target_costs=costs, targets=file.targets)


def variants(
    file: ExperimentFile, check: Callable[..., object], path: str
) -> dict[str, dict[str, Any]]:
    """By name, the settings of each point of each grid in `file`, which each pass `check`."""
    found = {}
    for label, table in file.algorithms.items():
        where = f"{path}, [algorithms.{label}]"
        if file.target_cost and "target_cost" in table:
            raise InputError(f"{where}: 'target_cost' is set for the whole experiment. Remove it.")
        limited = file.limited({"algorithm": label, **table}, where)
        for values, given, _ in grid(limited, partial(check, where=where), where):
            if (name := f"{label} {values}".rstrip()) in found:
                raise InputError(f"{where}: '{name}' is given twice. Remove one.")
            found[name] = given
    return found


def _beyond_exact(problem: Problem) -> str | None:
    if reason := problem.beyond_model or problem.tunnel.waits:
        try:
            # It declines before it begins, but not where it can try every plan.
            searched(problem, "exact", evaluations=1)
        except InputError:
            return reason
    return None
