"""An experiment's folder: a manifest of what it is, and a file for each run that has ended."""

import json
import logging
import tomllib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from tunnelopt import InputError, Result
from tunnelopt.kit import Folder

from .design import DEFAULT_EVALUATIONS, Design, ExperimentFile, Key, variants
from .origins import Origin, case_digest, digest, is_steady, present_versions

log = logging.getLogger("tunnelopt")

MANIFEST = "experiment.json"
# Runs of release 0.1 carry no origin. The manifest that described them is kept under this key.
FIRST_MANIFEST = "runs_with_no_origin"


@dataclass(frozen=True, kw_only=True)
class Run:
    format: Literal[1] = 1
    case: str
    algorithm: str | None
    """None for the case's proof, against which gaps are taken."""
    seed: int
    result: Result | None = None
    error: str | None = None
    traceback: str | None = None
    origin: Origin | None = None

    @property
    def key(self) -> Key:
        return self.case, self.algorithm, self.seed


class Store:
    def __init__(self, path: Path, design: Design, outputs: Sequence[str]) -> None:
        Folder(path, [MANIFEST], design.inputs)
        self.folder, self._runs = Folder(path, outputs, design.inputs), Folder(path / "runs")
        self._design, self._versions = design, present_versions()
        self._cases = {
            name: case_digest(problem) + (" frontier" if design.indicator else "")
            for name, problem in design.problems.items()
        }
        self._origins: dict[tuple[str, str | None], Origin] = {}
        self._code: dict[object, dict[str, str]] = {}
        self._first_versions = self._versions
        self._first_manifest: dict[str, Any] = {}

    @contextmanager
    def opened(self, *, renames: bool = True) -> Iterator[dict[Key, Run]]:
        """Claim the folder, and give the finished runs that it has of this experiment.

        With `renames`, every other run is read too, in case it is one of these by another name.
        """
        with self._runs.locked():
            self._read_manifest()
            found = {key: run for key in self._design.keys if (run := self._load(key))}
            found |= self._renamed(found) if renames else {}
            found = self._without_unstated_limit(found)
            self._refuse_changes(found)
            # A proof holds whoever made it, but only for its own case.
            runs = {k: r for k, r in found.items() if self._of(r).case == self._cases[r.case]}
            self._refuse_mixing(runs)
            self.folder.write(MANIFEST, _json(self._manifest()))
            for leftover in self._runs.path.glob(".*.tmp"):
                with suppress(OSError):
                    leftover.unlink()
            yield runs

    def save(self, run: Run) -> None:
        """Write `run` to its file, with what it was made from."""
        origin = self._now(run.key)
        if origin.versions == self._first_versions:
            origin = replace(origin, versions=None)
        self._runs.write(_name(run.key), _json(asdict(replace(run, origin=origin))))

    def _read_manifest(self) -> None:
        path, has_runs = self.folder.path / MANIFEST, any(self._runs.path.glob("*.json"))
        if not has_runs:
            return
        try:
            stored = self.folder.read(MANIFEST, dict)
            self._first_versions = dict(stored["versions"])
            self._first_manifest = dict(stored.get(FIRST_MANIFEST, stored))
        except (ValueError, KeyError, TypeError) as error:
            if "later release" in str(error):
                raise
            state = "damaged" if path.exists() else "missing"
            raise InputError(
                f"{path} is {state}, so its runs are unknown. Restore it, or use a new --out."
            ) from None

    def _manifest(self) -> dict[str, Any]:
        design = self._design
        code = [self._now(key).code for key in design.keys if key[2] == design.seeds[0]]
        return {
            "format": 1,
            "seeds": len(design.seeds),
            "cases": self._cases,
            "algorithms": design.settings,
            "plugins": {
                name: value
                for one in code
                for name, value in one.items()
                if not name.startswith("tunnelopt.")
            },
            "versions": self._first_versions,
            "experiment_file": design.text,
            FIRST_MANIFEST: self._first_manifest,
        }

    def _load(self, key: Key) -> Run | None:
        path = self._runs.path / _name(key)
        if not path.exists():
            return None
        run = self._read(path.name)
        if run is None or run.key != key:
            log.warning("%s is damaged, so that run is made again.", path)
            return None
        return run if run.result else None

    def _read(self, name: str) -> Run | None:
        try:
            run = self._runs.read(name, Run)
        except InputError:
            return None
        if (result := run.result) is None:
            return run if run.error else None
        priced = result.cost and result.faces and result.duration_days is not None
        return run if (priced or not result.ok) and (run.origin or self._first_manifest) else None

    def _renamed(self, found: dict[Key, Run]) -> dict[Key, Run]:
        """Runs kept under a name that has gone: a new case or a grid can rename the others."""
        keys = self._design.keys
        spare = defaultdict(list)
        for name in sorted(
            {p.name for p in self._runs.path.glob("*.json")} - set(map(_name, keys))
        ):
            if (run := self._read(name)) and run.result:
                spare[self._of(run).case, run.seed, run.algorithm is None].append(run)
        renamed = {}
        for key in (key for key in keys if key not in found):
            now = self._now(key)
            for run in spare[now.case, key[2], key[1] is None]:
                origin = self._of(run)
                # A new label is how one asks for today's version of an algorithm.
                if run.algorithm != key[1] and self._other_version(key, origin):
                    continue
                if key[1] is None or (
                    origin.asks_the_same(now) and not origin.changed_code(now, built_in=False)
                ):
                    renamed[key] = replace(run, case=key[0], algorithm=key[1], origin=origin)
        return renamed

    def _without_unstated_limit(self, runs: dict[Key, Run]) -> dict[Key, Run]:
        """Release 0.2 also limited the evaluations of an algorithm that was given generations."""
        kept, cut = dict(runs), 0
        for key, run in runs.items():
            given, then = self._design.given.get(key[1] or "", {}), self._of(run)
            if "generations" not in given or self._design.states_evaluations or not run.result:
                continue
            by_0_2 = run.result.cpu_seconds is None
            if by_0_2 and then.given == digest(given | {"evaluations": DEFAULT_EVALUATIONS}):
                kept[key] = replace(run, origin=replace(then, given=digest(given)))
                if run.result.stopped == "evaluations":
                    del kept[key]
                    cut += 1
        if cut:
            log.warning("%d runs were cut short of their generations, and are made again.", cut)
        return kept

    def _refuse_changes(self, runs: dict[Key, Run]) -> None:
        changes: dict[str, None] = {}
        for run in (run for run in runs.values() if run.algorithm is not None):
            then, now = self._of(run), self._now(run.key)
            if then.case != now.case:
                changes[f"case '{run.case}'"] = None
            if not then.asks_the_same(now):
                changes[f"algorithm '{run.algorithm}'"] = None
            for name in then.changed_code(now, built_in=False)[:1]:
                changes[f"plugin '{name.partition(' (')[0]}'"] = None
        if changes:
            raise InputError(
                f"{self.folder.path} holds another experiment: {', '.join(changes)} changed. Its "
                "runs are untouched. Undo the change to resume, give the changed algorithm a new "
                "label, or use a new --out."
            )

    def _refuse_mixing(self, runs: dict[Key, Run]) -> None:
        design, older = self._design, {}
        for key, run in runs.items():
            if made := self._other_version(key, self._of(run)):
                older[key[1]] = made
        lacking = {key[1] for key in design.keys if key not in runs}
        if refusals := [
            f"{self.folder.path}: the runs of '{label}' were made with {made}, and new ones could "
            "differ. Add to them with that version, give the algorithm a new label to run it "
            "afresh, or use a new --out."
            for label, made in older.items()
            if label in lacking
        ]:
            raise InputError(*refusals)
        for label, made in older.items():
            log.warning("The runs of '%s' were made with %s. Today's could differ.", label, made)

    def _other_version(self, key: Key, origin: Origin) -> str | None:
        (case, label, _), design = key, self._design
        if label is None:
            return None
        steady = is_steady(design.settings[label], design.problems[case])
        return origin.other_version(self._now(key), steady=steady)

    def _now(self, key: Key) -> Origin:
        (case, label, _), design = key, self._design
        if (case, label) not in self._origins:
            origin = Origin(self._cases[case], versions=self._versions)
            if label is not None:
                kind = (label, *design.problems[case].terms)
                if kind not in self._code:
                    self._code[kind] = design.job(key).fingerprints()
                target = design.target_of(case)
                given, settings = (
                    digest(t[label] | target) for t in (design.given, design.settings)
                )
                origin = replace(origin, given=given, settings=settings, code=self._code[kind])
            self._origins[case, label] = origin
        return self._origins[case, label]

    def _of(self, run: Run) -> Origin:
        first = self._first_manifest
        origin = run.origin or Origin(
            first.get("cases", {}).get(run.case, ""),
            self._first_given.get(run.algorithm, ""),
            digest(first.get("algorithms", {}).get(run.algorithm)),
            first.get("plugins", {}),
        )
        return replace(origin, versions=origin.versions or self._first_versions)

    @cached_property
    def _first_given(self) -> dict[str | None, str]:
        with suppress(ValueError, KeyError):
            file = ExperimentFile(**tomllib.loads(self._first_manifest["experiment_file"]))
            if not file.seconds:
                file = file.model_copy(
                    update={"evaluations": file.evaluations or DEFAULT_EVALUATIONS}
                )
            # Unchecked, since a plug-in that it names may be gone.
            return {name: digest(given) for name, given in variants(file, _unchecked, "").items()}
        return {}


def _unchecked(given: object, where: str) -> None:
    pass


def _name(key: Key) -> str:
    # Hashed: labels are the user's text, and need not suit a file system.
    return f"{digest(key[:2])}-{key[2]}.json"


def _json(data: object) -> str:
    return json.dumps(data, indent=1, allow_nan=False, default=str) + "\n"
