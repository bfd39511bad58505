"""Choosing an algorithm's settings on training cases, and testing them on others.

Nothing is stored but the runs. Optuna is seeded and is asked for trials in rounds of a fixed size,
so to resume is to ask again and find the runs there, and the workers make no difference.
"""

import json
import logging
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from math import inf
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

from tunnelopt import InputError
from tunnelopt.kit import Batch, Folder, read_config

from .analysis import Comparison, failures_of
from .cases import SEED_LIMIT, CasesTable, read_cases
from .design import Design, StudyFile, design_of
from .fronts import Reference, front_of
from .grid import dotted, short
from .origins import case_digest, digest
from .ranges import Ranges
from .runner import OnProgress, completed, run_experiment
from .samples import trace_of
from .store import Run, Store

if TYPE_CHECKING:
    from pandas import DataFrame

log = logging.getLogger("tunnelopt")

UNTUNED = "untuned"
OUTPUTS = ("solver.toml", "trials.csv")
MOST_TRIALS, RANDOM_TRIALS = 10_000, 8
# What a run with no plan counts as, and the most that any does: a gap of 100%.
WORST = 1.0


class Training(CasesTable):
    seeds: list[int] = Field([1, 2])


class Test(CasesTable):
    seeds: list[int] = Field(list(range(1, 7)))


class TuningFile(StudyFile):
    trials: Annotated[int, Field(ge=1, le=MOST_TRIALS)] = 32
    trials_at_once: Annotated[int, Field(ge=1, le=MOST_TRIALS)] = 4
    seed: Annotated[int, Field(ge=0, lt=SEED_LIMIT)] = 1
    solver: dict[str, Any]
    ranges: dict[str, Any]
    training: Training
    test: Test


@dataclass(frozen=True)
class Tuned:
    solver: dict[str, Any]
    """The best trial's `[solver]` table, which `solve` also takes as its settings."""
    trials: "DataFrame"
    test: Comparison
    failures: tuple[str, ...]

    @property
    def toml(self) -> str:
        """The table, to paste into a project."""
        return _toml(self.solver)


@dataclass
class Trial:
    point: dict[str, Any]
    given: dict[str, Any]
    error: str | None = None
    runs: list[Run] = field(default_factory=list)

    @property
    def label(self) -> str:
        """By its settings, so that its runs serve whichever trial has them."""
        return f"tuned-{digest(self.given)[:8]}" if self.point else UNTUNED


class Objective:
    """A trial's mean gap, over its runs, to the best of the trials that it is `shown`."""

    def __init__(self, design: Design) -> None:
        self._indicator = design.indicator
        self._costs = dict(design.best_known)
        self._fronts: dict[str, Reference] = {}

    def show(self, trials: list[Trial], *, afresh: bool = False) -> None:
        """Unless `afresh`, a case keeps its first reference, so that earlier values still hold."""
        runs = [run for trial in trials for run in trial.runs]
        known = set() if afresh else {*self._costs, *self._fronts}
        for case in {run.case for run in runs} - known:
            found = [r.result for r in runs if r.case == case and r.result and r.result.ok]
            if found and self._indicator:
                self._fronts[case] = Reference(found)
            elif found:
                costs = [trace_of(result).end.cost for result in found]
                self._costs[case] = min([self._costs.get(case, inf), *costs])

    def of(self, trial: Trial) -> float:
        return fmean([min(WORST, self._gap(run)) for run in trial.runs] or [WORST])

    def _gap(self, run: Run) -> float:
        if not (run.result and run.result.ok):
            return WORST
        if self._indicator:
            return self._fronts[run.case].gap(front_of([run.result]), self._indicator)
        # A later trial may pass the reference, and must get the credit.
        cost, reference = trace_of(run.result).end.cost, self._costs[run.case]
        return cost / reference - 1 if reference else float(cost > 0)


def run_tuning(path: Path, out: Path, batch: Batch, on_progress: OnProgress) -> Tuned:
    """Make the trials that `out` lacks, then test the best.

    Parameters:
        path: The tuning's file.
        out: Its folder.
        batch: The workers.
        on_progress: Is told the runs done and the runs in all.

    Returns:
        The best settings, the trials and the test.
    """
    file, text = read_config(path, TuningFile)
    training, test = _designs(file, path, text)
    where = f"{path}, [ranges]"
    untuned = Trial({}, file.limited(dict(dotted(file.solver)), f"{path}, [solver]"))
    if "algorithm" not in untuned.given:
        raise InputError(f"{path}, [solver]: 'algorithm' is missing. Add the one to tune.")
    training.checked(untuned.given, f"{path}, [solver]")

    def given_for(point: dict[str, Any]) -> dict[str, Any]:
        given = file.limited(_merged(dict(dotted(file.solver)), point), where)
        training.checked(given, where)
        return given

    ranges, folder = Ranges(file.ranges, given_for, where), Folder(out, OUTPUTS, training.inputs)
    each = len(training.problems) * len(training.seeds)
    in_training = each * (file.trials + 1)
    total = in_training + len(replace(test, given={UNTUNED: {}, "": {}}).keys)
    trials, objective = [untuned], Objective(training)
    with folder.locked(), _study(file.seed) as study:
        while (left := file.trials + 1 - len(trials)) > 0:
            asked = [study.ask() for _ in range(min(left, file.trials_at_once))]
            new = [Trial(ranges.suggested(one), {}) for one in asked]
            for trial in new:
                try:
                    trial.given = given_for(trial.point)
                except InputError as error:
                    trial.error = str(error)
            before = each * (len(trials) - 1)

            def tell(done: int, of: int, before: int = before) -> None:
                on_progress(before + done, total)

            _run([untuned, *new], training, out / "training", batch, tell)
            objective.show([untuned, *new])
            for one, trial in zip(asked, new, strict=True):
                study.tell(one, objective.of(trial))
            trials += new
        if refused := [trial.error for trial in trials if trial.error]:
            log.warning("%d trials had settings that were refused. %s", len(refused), refused[0])
        objective.show(trials, afresh=True)
        best = min(trials, key=objective.of)
        if objective.of(best) >= WORST:
            failures = failures_of([run for trial in trials for run in trial.runs])
            raise InputError(
                f"{path}: no trial gave a plan on any training case. Give the runs more "
                "evaluations, or easier cases.",
                *failures[:1],
            )
        solver = _table(best.given, training.checked(best.given, where))
        rows = _rows(trials, objective, best)
        cells = [list(rows[0]), *(list(row.values()) for row in rows)]
        folder.publish({"solver.toml": _toml(solver), "trials.csv": cells})
        test = replace(test, given={trial.label: trial.given for trial in (untuned, best)})
        tested = run_experiment(
            test, out / "test", batch, lambda done, of: on_progress(total - of + done, total)
        )
    from pandas import DataFrame

    failures = failures_of([run for trial in trials for run in trial.runs])
    return Tuned(solver, DataFrame(rows), tested, (*dict.fromkeys(failures), *tested.failures))


def _designs(file: TuningFile, path: Path, text: str) -> tuple[Design, Design]:
    training, test = (
        design_of(file, table, read_cases(table, path, where), text, where)
        for table, where in ((file.training, f"{path}, [training]"), (file.test, f"{path}, [test]"))
    )
    seen = {case_digest(problem): name for name, problem in training.problems.items()}
    for name, problem in test.problems.items():
        if twin := seen.get(case_digest(problem)):
            raise InputError(
                f"{path}: the test case '{name}' is the training case '{twin}', so the test would "
                "flatter the result. Remove one."
            )
    for warning in training.warnings:
        log.warning("%s", warning)
    return replace(training, bounds=False, inputs=training.inputs + test.inputs), test


@contextmanager
def _study(seed: int) -> Iterator[Any]:
    try:
        import optuna
    except ImportError:
        raise InputError("Tuning needs Optuna. Install it: pip install 'tunnelopt[tune]'") from None
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        # The liar keeps the trials of one round apart.
        sampler = optuna.samplers.TPESampler(
            seed=seed % 2**32, n_startup_trials=RANDOM_TRIALS, constant_liar=True
        )
        yield optuna.create_study(sampler=sampler)
    finally:
        optuna.logging.set_verbosity(verbosity)


def _merged(fixed: Mapping[str, Any], point: Mapping[str, Any]) -> dict[str, Any]:
    """By dotted keys. An operator that is chosen anew leaves the old one's parameters behind."""
    chosen = tuple(f"{key.removesuffix('.name')}." for key in point)
    kept = {key: value for key, value in fixed.items() if not f"{key}.".startswith(chosen)}
    return kept | dict(dotted(point))


def _run(trials: list[Trial], cases: Design, out: Path, batch: Batch, tell: OnProgress) -> None:
    design = replace(cases, given={one.label: one.given for one in trials if not one.error})
    store = Store(out, design, ())
    with store.opened(renames=False) as found:
        runs = completed(design, store, found, batch, tell)
    for trial in (trial for trial in trials if not trial.error):
        trial.runs = [run for run in runs if run.algorithm == trial.label]


def _rows(trials: list[Trial], objective: Objective, best: Trial) -> list[dict[str, Any]]:
    points = [
        {k: short(v) if isinstance(v, list) else v for k, v in dotted(trial.point)}
        for trial in trials
    ]
    keys = sorted({key for point in points for key in point})
    return [
        {
            "trial": number,
            "label": None if trial.error else trial.label,
            "best": trial is best,
            "mean_gap": objective.of(trial),
            "share_with_plan": fmean([bool(r.result and r.result.ok) for r in trial.runs] or [0]),
            "error": trial.error or next((run.error for run in trial.runs if run.error), None),
            **{f"solver.{key}": point.get(key) for key in keys},
        }
        for number, (trial, point) in enumerate(zip(trials, points, strict=True))
    ]


def _table(given: Mapping[str, Any], checked: Mapping[str, Any]) -> dict[str, Any]:
    """The keys that were given, each whole and undotted, as `checked` has them."""
    keys = dict.fromkeys(key.partition(".")[0] for key in given)
    return dict(_plain({key: checked[key] for key in keys if key in checked}))


def _plain(value: Any) -> Any:
    """Less what TOML cannot hold, which can only be a default."""
    if isinstance(value, Mapping):
        kinds = (str, int, float, Mapping, list, tuple)
        return {key: _plain(item) for key, item in value.items() if isinstance(item, kinds)}
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value


def _toml(solver: Mapping[str, Any]) -> str:
    return "".join(["[solver]\n", *(f"{_pair(*item)}\n" for item in solver.items())])


def _pair(key: str, value: object) -> str:
    name = key if re.fullmatch(r"[\w-]+", key, re.ASCII) else _value(key)
    return f"{name} = {_value(value)}"


def _value(value: object) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(_pair(*item) for item in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    return repr(value) if isinstance(value, float) else json.dumps(value, ensure_ascii=False)
