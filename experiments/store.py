"""An experiment's folder: a manifest of what it is, and a file for each run that has ended."""

import platform
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields, is_dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

from tunnelopt import InputError, Result, __version__
from tunnelopt.common.document import Document, read_json, restored, to_json
from tunnelopt.common.files import prepare_folder, write_atomically
from tunnelopt.plugins.loading import fingerprint

from .design import Design, digest

MANIFEST = "experiment.json"
LIBRARIES = ("deap", "numpy", "scipy", "pandas", "scoop")


@dataclass(frozen=True, kw_only=True)
class Run(Document):
    case: str
    algorithm: str | None
    """None for the case's proof, against which gaps are taken."""
    seed: int
    result: Result | None = None
    error: str | None = None
    traceback: str | None = None


Key = tuple[str, str | None, int]
"""(case, algorithm, seed)"""


class Store:
    def __init__(self, folder: Path, design: Design) -> None:
        self.folder, self._design = folder, design
        self._versions = {"tunnelopt": __version__, "python": platform.python_version()}
        self._versions |= {name: version(name) for name in LIBRARIES}
        self._made_with = self._versions

    @contextmanager
    def opened(self, outputs: list[str]) -> Iterator[None]:
        """Claim the folder, if it is new or holds this very experiment."""
        manifest, design = self.folder / MANIFEST, self._design
        prepare_folder(self.folder, [MANIFEST, *outputs], design.inputs)
        prepare_folder(self.folder / "runs", (), ())
        with _locked(self.folder / "runs" / ".lock"):
            described = self._described()
            if manifest.exists():
                stored = read_json(manifest)
                self._refuse_changes(stored, described)
                self._made_with = stored.get("versions", {})
                described["versions"] = self._made_with
            elif any((self.folder / "runs").glob("*.json")):
                raise InputError(
                    f"{manifest} is missing, so its runs are unknown. Use a new --out."
                )
            write_atomically(manifest, to_json(described))
            for leftover in (self.folder / "runs").glob(".*.tmp"):
                leftover.unlink()
            yield

    def require_same_versions(self) -> None:
        """Before more runs join those that are there."""
        if changed := [
            f"{name} {self._made_with.get(name)}"
            for name in ("tunnelopt", "deap", "numpy")
            if self._made_with.get(name) != self._versions[name]
        ]:
            raise InputError(
                f"{self.folder}: its runs were made with {', '.join(changed)}, and new ones could "
                "differ. Finish it with those versions, or use a new --out."
            )

    def load(self, key: Key) -> Run | None:
        path = self._path(key)
        return restored(Run, read_json(path), str(path)) if path.exists() else None

    def save(self, run: Run) -> None:
        write_atomically(self._path((run.case, run.algorithm, run.seed)), run.to_json())

    def _path(self, key: Key) -> Path:
        # Hashed: labels are the user's text, and need not suit a file system.
        return self.folder / "runs" / f"{digest(key[:2])}-{key[2]}.json"

    def _described(self) -> dict[str, Any]:
        design = self._design
        return {
            "format": 1,
            "seeds": design.seeds,
            "cases": {name: digest(_content(problem)) for name, problem in design.problems.items()},
            "algorithms": {
                label: {key: value for key, value in solver.as_table().items() if key != "seed"}
                for label, solver in design.solvers.items()
            },
            "plugins": {Path(s.path).name or s.module: fingerprint(s) for s in design.plugins},
            "versions": self._versions,
            "experiment_file": design.text,
        }

    def _refuse_changes(self, stored: dict[str, Any], now: dict[str, Any]) -> None:
        changes = []
        if stored.get("seeds") != now["seeds"]:
            changes.append("the number of seeds")
        for group in ("cases", "algorithms", "plugins"):
            old, new = stored.get(group, {}), now[group]
            names = [n for n in {**old, **new} if digest(old.get(n)) != digest(new.get(n))]
            changes += [f"{group[:-1]} '{name}'" for name in names]
        if changes:
            raise InputError(
                f"{self.folder} holds another experiment: {', '.join(changes)} changed. Its runs "
                "are untouched. Undo the change to resume, or use a new --out."
            )


def _content(value: Any) -> Any:
    """What was read, whatever its file's layout. Defaults are left out, so that a field added by
    a later release does not make an old case look changed."""
    if is_dataclass(value):
        kept = (f for f in fields(value) if f.compare and getattr(value, f.name) != f.default)
        return {item.name: _content(getattr(value, item.name)) for item in kept}
    return [_content(item) for item in value] if isinstance(value, tuple) else value


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """The system frees the lock however the process ends."""
    with path.open("a") as file:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(
                    f"{path.parent.parent}: another command is working here. Wait for it."
                ) from None
            except OSError:
                pass  # Some network file systems have no locks.
        yield
