"""A `[solver]` table, checked and filled with its algorithm's defaults."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated, Any

from pydantic import Field

from tunnelopt.common.validation import Config, Count, Positive, Seed, validated, without_numpy
from tunnelopt.errors import InputError, raise_any, suggest
from tunnelopt.messages import _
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
LISTED_IF_GIVEN = {"pairing", "offspring"}
"""Later settings of the loop. Stored tables and plug-ins with `settings_of` do not expect them."""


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

    def __setstate__(self, state: dict[Any, Any]) -> None:
        # A toolbox that an earlier release pickled lacks the later limits.
        defaults = {name: field.default for name, field in type(self).model_fields.items()}
        super().__setstate__(state | {"__dict__": defaults | state["__dict__"]})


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

    @property
    def has_own_settings(self) -> bool:
        """Whether a parameter or an operator is not the algorithm's default."""
        return self.settings != resolve({"algorithm": self.algorithm}).settings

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
        """The strategy, and then every plug-in that its settings name."""
        return entries_of("strategy", {**self.settings, "algorithm": self.algorithm})

    def as_table(self) -> dict[str, Any]:
        """The `[solver]` table that repeats this run."""
        limits = self.limits.model_dump(exclude_none=True)
        refine = {"refine": True} if self.refine else {}
        return {"algorithm": self.algorithm, "seed": self.seed, **refine, **limits, **self.settings}


@dataclass(frozen=True)
class StageSettings:
    """A strategy that runs as part of another."""

    solver: Solver
    seed: int | None
    """None to go on drawing from the run's generator."""
    budget_share: float | None

    def as_table(self) -> dict[str, Any]:
        given = {"seed": self.seed, "budget_share": self.budget_share, **dict(self.solver.given)}
        stated = {key: value for key, value in given.items() if value is not None}
        return {"algorithm": self.solver.algorithm, **stated, **self.solver.settings}


class _BudgetShare(Config):
    budget_share: Annotated[float, Field(gt=0, le=1)] | None


def keys_of(algorithm: object, where: str = "settings") -> list[str]:
    """Every key that `[solver]` takes with this algorithm."""
    owner = _owner(algorithm, where)
    return [*Common.model_fields, *owner.parameters.model_fields, *(owner.operators or ())]


def resolve(table: Mapping[str, Any], where: str = "settings") -> Solver:
    """Check a `[solver]` table.

    Parameters:
        table: Its keys. A slot's dotted keys must have been through `override`.
        where: The place that an error names.

    Returns:
        The solver, with every default filled in. A bad setting raises InputError.
    """
    owner = _owner(table.get("algorithm", "auto"), where)
    own_keys = owner.parameters.model_fields.keys()
    shared = Common.model_fields.keys() - (YIELDING & own_keys)
    common = validated(Common, {k: v for k, v in table.items() if k in shared}, where)
    known = keys_of(common.algorithm, where)
    inner = {key for key in table if key.partition(".")[0] in owner.nested}
    raise_any(
        _(
            "{where}: '{algorithm}' has no setting '{key}'. {remedy}",
            where=where,
            algorithm=common.algorithm,
            key=key,
            remedy=suggest(key, known),
        )
        for key in table
        if key not in known and key not in inner
    )
    given = {key: value for key, value in table.items() if key in own_keys or key in inner}
    settings = _parameters(owner, given, where)
    for slot, default in (owner.operators or {}).items():
        chosen = merge_choice(as_choice(default), as_choice(table.get(slot, {})))
        settings[slot] = resolve_choice(slot, chosen, where)
    for key in LISTED_IF_GIVEN - given.keys() if owner.operators else ():
        del settings[key]

    limits = Limits(**{key: getattr(common, key) for key in Limits.model_fields})
    solver = Solver(
        common.algorithm, common.seed, common.gap, limits, settings, common.refine, given=limits
    )
    own = lookup(common.algorithm, "strategy").limits
    return solver.with_default_limits(owner.limits if own is DEFAULT_LIMITS else own)


def resolve_stage(table: Mapping[str, Any], where: str) -> StageSettings:
    """Check the settings of a strategy that another one runs.

    Parameters:
        table: `algorithm`, and any keys of `[solver]`, dotted or not, and `budget_share`.
        where: The place that an error names.

    Returns:
        The stage's settings. A bad one raises InputError.
    """
    rest = dict(table)
    if "algorithm" not in rest:
        raise InputError(f"{where}: 'algorithm' is missing. Add it.")
    share = validated(_BudgetShare, {"budget_share": rest.pop("budget_share", None)}, where)
    solver = resolve(override({"algorithm": rest.pop("algorithm")}, rest), where)
    return StageSettings(solver, solver.seed if "seed" in rest else None, share.budget_share)


def resolve_choice(slot: str, choice: object, where: str, key: str = "") -> dict[str, Any]:
    """Check the choice of an operator.

    Parameters:
        slot: A slot of the loop, or a kind of operator.
        choice: A name, a fixed probability, or a table of `name` and parameters.
        where: The place that an error names.
        key: The key that an error names. By default the slot.

    Returns:
        A table of `name` and every parameter. A bad one raises InputError.
    """
    given, key = as_choice(choice), key or slot
    if "name" not in given:
        raise InputError(f"{where}: '{key}.name' is missing. Add it.")
    name = given.pop("name")
    if isinstance(name, list):
        raise InputError(
            f"{where}: {key} is a list. For several operators in one slot, give "
            '{ name = "choice", operators = [...] }.'
        )
    entry = lookup(name, SLOTS.get(slot, slot), where=f"{where}, {key}")
    given = {**entry.slot_defaults.get(slot, {}), **given}
    return {"name": name, **_parameters(entry, given, f"{where} ({name})", f"{key}.")}


def _parameters(
    entry: Entry, given: Mapping[str, Any], where: str, prefix: str = ""
) -> dict[str, Any]:
    """A plug-in's parameters, with the plug-ins that they name resolved in their turn."""
    dotted = {key for key in given if "." in key and key.partition(".")[0] in entry.nested}
    plain = {key: value for key, value in given.items() if key not in dotted}
    parameters = dict(validated(entry.parameters, plain, where, prefix))
    for name, kind in entry.nested.items():
        changes = {k.partition(".")[2]: given[k] for k in dotted if k.partition(".")[0] == name}
        value, key = parameters[name], prefix + name
        declared = entry.parameters.model_fields[name]
        default, is_list = declared.default, isinstance(value, list | tuple)
        if is_list and declared.annotation is Any and isinstance(default, str | Mapping):
            raise InputError(f"{where}: {key} is a list. Give one name or one table.")
        if not is_list:
            if isinstance(value, Mapping) and isinstance(default, str):
                value = {_naming_key(kind): default, **value}
            parameters[name] = _nested(kind, value, changes, where, key)
            continue
        by_item: dict[str, dict[str, Any]] = {str(index): {} for index in range(len(value))}
        value = list(value)
        for path, change in changes.items():
            index, _dot, rest = path.partition(".")
            if index not in by_item:
                raise InputError(
                    f"{where}: unknown key '{key}.{path}'. Give {key}.INDEX.KEY, with an index "
                    f"from 0 to {len(value) - 1}."
                )
            if rest:
                by_item[index][rest] = change
            else:
                value[int(index)] = change
        parameters[name] = [
            _nested(kind, item, by_item[index], where, f"{key}.{index}")
            for index, item in zip(by_item, value, strict=True)
        ]
    return parameters


def _nested(
    kind: str, value: object, changes: Mapping[str, Any], where: str, key: str
) -> dict[str, Any]:
    table = dict(value) if isinstance(value, Mapping) else {_naming_key(kind): value}
    if kind != "strategy":
        return resolve_choice(kind, merge_choice(table, changes), where, key)
    where = f"{where}, {key}"
    raise_any(
        f"{where}: '{name}' is a setting of the whole run. Move it up to [solver]."
        for name in ("gap", "refine")
        if name in {*table, *changes}
        and name not in _owner(table.get("algorithm", "auto"), where).parameters.model_fields
    )
    return resolve_stage(override(table, changes), where).as_table()


def _naming_key(kind: str) -> str:
    return "algorithm" if kind == "strategy" else "name"


def entries_of(kind: str, table: Mapping[str, Any]) -> Iterator[Entry]:
    """The plug-in that a resolved table names, and then all those that its settings name."""
    yield (entry := lookup(table[_naming_key(kind)], kind))
    owner = _owner(table["algorithm"]) if kind == "strategy" else entry
    for key, inner_kind in {**(SLOTS if owner.operators else {}), **owner.nested}.items():
        for inner in table[key] if isinstance(table[key], list) else [table[key]]:
            yield from entries_of(inner_kind, inner)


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
        merged = {key: value for key, value in merged.items() if key.partition(".")[0] not in stale}
    for key, value in sorted(changes.items(), key=lambda change: "." in change[0]):
        slot, _dot, parameter = key.partition(".")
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
