"""A `[solver]` table, checked and filled with its algorithm's defaults."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from tunnelopt.common.validation import Config, Count, Positive, Seed, validated, without_numpy
from tunnelopt.errors import InputError, raise_any, suggest
from tunnelopt.plugins.loading import lookup
from tunnelopt.plugins.registry import DEFAULT_LIMITS, Entry

SLOTS = {
    "start": "start",
    "selection": "selection",
    "crossover": "crossover",
    "crossover_probability": "probability",
    "crossover_check": "check",
    "mutation": "mutation",
    "mutation_probability": "probability",
    "mutation_check": "check",
    "local_search": "local_search",
    "replacement": "replacement",
    "restart": "restart",
}
"""The loop's slots, and the kind of operator that each takes."""
BUDGETS = ("generations", "evaluations", "seconds", "cpu_seconds")
"""The limits that a run uses up. One that the user gives replaces the algorithm's defaults."""
YIELDING = {"patience", "refine", "cpu_seconds", "target_cost"}
"""Common keys that belong to a strategy if it has a parameter of that name."""


class Limits(Config):
    generations: Count | None = None
    evaluations: Count | None = None
    seconds: Positive | None = None
    cpu_seconds: Positive | None = None
    target_cost: Positive | None = None
    """A plan within the limits that costs no more than this ends the run."""
    stagnation: Count | None = None
    """Generations with no better plan."""
    patience: Count | None = None
    """Evaluations with no better plan or, for a frontier, no new point."""


class Common(Limits):
    algorithm: str = "auto"
    seed: Seed = 1
    gap: bool = True
    refine: bool = False


@dataclass(frozen=True)
class Solver:
    algorithm: str
    seed: int
    gap: bool
    limits: Limits
    settings: Mapping[str, Any]
    """Every parameter, and for each slot {"name": operator, parameter: value}."""
    refine: bool = False
    given: Limits = field(default_factory=Limits)
    """Those of `limits` that the user set."""

    @property
    def budget_given(self) -> bool:
        return any(getattr(self.given, name) for name in BUDGETS)

    def with_default_limits(self, defaults: Mapping[str, float | None]) -> "Solver":
        """They apply where the user set no budget, and never override a rule of the user's."""
        checked = validated(Limits, defaults, f"The default limits of '{self.algorithm}'")
        if self.budget_given:
            return self
        limits = self.limits.model_dump() | checked.model_dump(exclude_unset=True)
        if self.given.stagnation or self.given.patience:
            limits.update(stagnation=self.given.stagnation, patience=self.given.patience)
        limits["target_cost"] = self.given.target_cost or limits["target_cost"]
        return replace(self, limits=Limits(**limits))

    def entries(self) -> Iterator[Entry]:
        yield lookup(self.algorithm, "strategy")
        for slot in _owner(self.algorithm).operators or ():
            yield lookup(self.settings[slot]["name"], SLOTS[slot])

    def as_table(self) -> dict[str, Any]:
        """The `[solver]` table that repeats this run."""
        limits = self.limits.model_dump(exclude_none=True)
        refine = {"refine": True} if self.refine else {}
        return {"algorithm": self.algorithm, "seed": self.seed, **refine, **limits, **self.settings}


def keys_of(algorithm: object, where: str = "settings") -> list[str]:
    owner = _owner(algorithm, where)
    return [*Common.model_fields, *owner.parameters.model_fields, *(owner.operators or ())]


def resolve(table: Mapping[str, Any], where: str = "settings") -> Solver:
    owner = _owner(table.get("algorithm", "auto"), where)
    shared = Common.model_fields.keys() - (YIELDING & owner.parameters.model_fields.keys())
    common = validated(Common, {k: v for k, v in table.items() if k in shared}, where)
    known = keys_of(common.algorithm, where)
    raise_any(
        f"{where}: '{common.algorithm}' has no setting '{key}'. {suggest(key, known)}"
        for key in table
        if key not in known
    )
    given = {key: table[key] for key in owner.parameters.model_fields if key in table}
    settings = dict(validated(owner.parameters, given, where))
    for slot, default in (owner.operators or {}).items():
        chosen = merge_choice(as_choice(default), as_choice(table.get(slot, {})))
        entry = lookup(chosen.pop("name"), SLOTS[slot], where=f"{where}, {slot}")
        parameters = validated(entry.parameters, chosen, f"{where} ({entry.name})", f"{slot}.")
        settings[slot] = {"name": entry.name, **dict(parameters)}

    limits = Limits(**{key: getattr(common, key) for key in Limits.model_fields})
    solver = Solver(
        common.algorithm, common.seed, common.gap, limits, settings, common.refine, given=limits
    )
    own = lookup(common.algorithm, "strategy").limits
    return solver.with_default_limits(owner.limits if own is DEFAULT_LIMITS else own)


def as_choice(value: object) -> dict[str, Any]:
    """A slot's value as a table. It may also be an operator's name, or a fixed probability."""
    if isinstance(value, Mapping):
        return dict(value)
    value = without_numpy(value)
    if isinstance(value, int | float) and not isinstance(value, bool):
        return {"name": "fixed", "value": value}
    return {"name": value}


def merge_choice(base: Mapping[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    """Parameters carry over unless the operator changes."""
    same = "name" not in over or over["name"] == base.get("name", over["name"])
    return {**base, **over} if same else dict(over)


def override(table: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """`table` with changes, whose keys may be dotted, such as `selection.size`."""
    merged = dict(table)
    if "algorithm" in changes:
        # The old algorithm's own settings must not stop the user from trying another.
        old = set(keys_of(table.get("algorithm", "auto")))
        stale = old - set(keys_of(changes["algorithm"]))
        merged = {key: value for key, value in merged.items() if key not in stale}
    for key, value in sorted(changes.items(), key=lambda change: "." in change[0]):
        slot, _, parameter = key.partition(".")
        if slot in SLOTS:
            change = {parameter: value} if parameter else as_choice(value)
            merged[slot] = merge_choice(as_choice(merged.get(slot, {})), change)
        else:
            merged[key] = value
    return merged


def _owner(algorithm: object, where: str = "settings") -> Entry:
    entry = lookup(algorithm, "strategy", where=where)
    if entry.settings_of == entry.name:
        raise InputError(f"The strategy '{entry.name}' names itself in settings_of.")
    return lookup(entry.settings_of, "strategy") if entry.settings_of else entry
