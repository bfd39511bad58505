"""A project as the page has it: the files as they came, and what was changed since."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

WHAT_IFS = ("deadline_days", "risk.confidence", "ruled_out", "crews")
PLAN_FILE = "plan.csv"


@dataclass(frozen=True)
class Draft:
    files: list[str]
    """Their paths, all in one folder, the newest first."""
    changes: dict[str, Any] = field(default_factory=dict)
    """Dotted keys of the project file. None takes a key away."""
    what_ifs: dict[str, Any] = field(default_factory=dict)
    """The same, on top of those, and taken back together."""
    readings: list[dict[str, str]] = field(default_factory=list)

    def changed(self, keys: Mapping[str, Any]) -> "Draft":
        # Keys apply in order, so a newer one goes last, and a whole table ends the keys within it.
        older = {
            old: value
            for old, value in self.changes.items()
            if not any(old == key or old.startswith(f"{key}.") for key in keys)
        }
        what_ifs = {key: value for key, value in self.what_ifs.items() if key not in keys}
        return replace(self, changes={**older, **keys}, what_ifs=what_ifs)

    def supposing(self, keys: Mapping[str, Any]) -> "Draft":
        return replace(self, what_ifs={**self.what_ifs, **keys})

    def for_the_curve(self) -> "Draft":
        """The time-cost curve is the same for every deadline and confidence."""
        keys = ("deadline_days", "risk.confidence")
        return replace(self, what_ifs={k: v for k, v in self.what_ifs.items() if k not in keys})
