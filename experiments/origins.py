"""What a run was made from, and whether new runs may stand beside it."""

import json
import platform
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from functools import cache
from hashlib import sha256
from importlib.metadata import version
from typing import Any

import tunnelopt
from tunnelopt.kit import Problem

LIBRARIES = ("deap", "numpy", "scipy", "pandas", "scoop")
DECIDING = ("tunnelopt", "deap", "numpy")
NO_FILE = sha256(b"").hexdigest()
# In all of these releases, a seed gives these algorithms the same run: tests/releases holds them
# to it. That covers the operators that they have by default, and no others.
SAME_RUNS_IN = {"0.1.0", "0.2.0", "0.3.0"}
STEADY_ALGORITHMS = {"ga", "iga", "pso"}
STEADY_OPERATORS = {
    "random", "roulette", "segmented", "redraw", "fixed", "adaptive", "on_time", "beats_worst",
    "elitist", "catastrophe", "none",
}  # fmt: skip


@dataclass(frozen=True)
class Origin:
    case: str
    """A digest, as are the next two."""
    given: str = ""
    settings: str = ""
    code: dict[str, str] = field(default_factory=dict)
    versions: dict[str, str] | None = None
    """In a file, None stands for those that began the folder."""

    def asks_the_same(self, other: "Origin") -> bool:
        """A release may change a default, and a user may spell one out."""
        return self.given == other.given or self.settings == other.settings

    def changed_code(self, other: "Origin", *, built_in: bool) -> list[str]:
        return [
            name
            for name, old in self.code.items()
            if name.startswith("tunnelopt.") == built_in
            and old not in (other.code.get(name, old), NO_FILE)
        ]

    def other_version(self, now: "Origin", *, steady: bool) -> str | None:
        """What this run was made with, if a run made now could differ from it."""
        then, present = self.versions or {}, now.versions or {}
        changed = [name for name in DECIDING if then.get(name) != present.get(name)]
        releases = {then.get("tunnelopt"), present.get("tunnelopt")}
        if changed == ["tunnelopt"] and steady and releases <= SAME_RUNS_IN:
            return None
        if changed:
            return ", ".join(f"{name} {then.get(name)}" for name in changed)
        if edited := self.changed_code(now, built_in=True):
            return f"another version of {edited[0]}"
        return None if self.settings == now.settings else "other defaults"


def is_steady(settings: Mapping[str, Any], problem: Problem) -> bool:
    """Whether a seed gives these `settings` the same run of `problem` in every release."""
    operators = {value.get("name") for value in settings.values() if isinstance(value, Mapping)}
    known = settings["algorithm"] in STEADY_ALGORITHMS and operators <= STEADY_OPERATORS
    # Before 0.3.0, ga's adaptive mutation had the crossover's rates.
    mutation = settings.get("mutation_probability", {}) if known else {}
    corrected = settings["algorithm"] == "ga" and mutation.get("name") == "adaptive"
    return known and not corrected and problem.confidence is None


def present_versions() -> dict[str, str]:
    return {"tunnelopt": tunnelopt.__version__, "python": platform.python_version(), **_libraries()}


@cache
def _libraries() -> dict[str, str]:
    return {name: version(name) for name in LIBRARIES}


def digest(value: object) -> str:
    text = json.dumps(value, sort_keys=True, default=repr)
    return sha256(text.encode()).hexdigest()[:16]


def case_digest(problem: Problem) -> str:
    """A digest of what `problem` asks, whatever the files that it was read from."""
    return digest(_content(problem))


def _content(value: Any) -> Any:
    """What was read, whatever its file's layout. Defaults are left out, so that a field added by
    a later release does not make an old case look changed."""
    if is_dataclass(value):
        kept = (f for f in fields(value) if f.compare and getattr(value, f.name) != f.default)
        return {item.name: _content(getattr(value, item.name)) for item in kept}
    return [_content(item) for item in value] if isinstance(value, tuple) else value
