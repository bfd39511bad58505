"""Bound operators, each with its own part of `search.state`.

`search.state` is one plain dict, through which different operators and the strategy may talk. When
one operator is bound twice, as on two islands, the keys that it writes are exchanged before each
call, so that neither binding sees the other's.
"""

import inspect
import weakref
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from typing import Any

from tunnelopt.errors import InputError, suggest
from tunnelopt.plugins.loading import lookup
from tunnelopt.plugins.registry import OPERATOR_KINDS, Entry
from tunnelopt.plugins.settings import SLOTS, as_choice, resolve_choice
from tunnelopt.search.evaluator import Evaluator
from tunnelopt.search.limits import Stage

ABSENT = object()
STATELESS_KINDS = ("crossover", "mutation", "move", "rule")
"""Built-in operators of these kinds are called for each plan, and keep nothing but caches."""
CACHE_MODULES = (
    "tunnelopt.operators.",
    "tunnelopt.search.annealing.",
    "tunnelopt.search.binding",
    "tunnelopt.search.islands",
    "tunnelopt.search.search",
)
Operator = tuple[str, str, str]
"""Its module, kind and name."""
Place = tuple[Operator, str, int]
"""A binding's operator, its slot, and its number among those with the same two."""


def binding_of(slot: str, choice: object) -> tuple[Entry, dict[str, Any]]:
    """Check what `Search.bind` was given.

    Parameters:
        slot: A kind of operator, or a slot.
        choice: A name, a fixed probability, or a table with `name`.

    Returns:
        The operator and its parameters. A bad one raises InputError.
    """
    kind, given, where = SLOTS.get(slot, slot), as_choice(choice), "search.bind"
    if kind not in OPERATOR_KINDS:
        raise InputError(f"{where}: unknown kind {slot!r}. {suggest(str(slot), OPERATOR_KINDS)}")
    entry, unchecked = lookup(given.get("name"), kind, where=where), {}
    if not entry.built_in and (others := given.keys() - {"name", *entry.parameters.model_fields}):
        # In code, a plug-in may also be given arguments that are no config keys.
        taken = inspect.signature(entry.function).parameters
        takes_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in taken.values())
        unchecked = {key: given.pop(key) for key in others if takes_any or key in taken}
    parameters = resolve_choice(slot, given, where)
    del parameters["name"]
    return entry, parameters | unchecked


def _lasting(state: dict[str, Any]) -> dict[str, Any]:
    """Without what belongs to one search, such as a bound operator. That is built on demand."""

    def is_cache(value: object) -> bool:
        held = value.args[:1] if isinstance(value, partial) else [value]
        return any(type(one).__module__.startswith(CACHE_MODULES) for one in held)

    return {key: one for key, one in state.items() if one is not ABSENT and not is_cache(one)}


@dataclass(frozen=True)
class Memory:
    """What operators have kept, as plain data from which another search can go on."""

    state: dict[str, Any]
    keys: dict[Operator, tuple[list[str], dict[str, Any]]] = field(default_factory=dict)
    """The keys that each operator writes, and the values that they had before."""
    own: dict[Place, dict[str, Any]] = field(default_factory=dict)
    """Each binding's values of those keys."""


@dataclass(eq=False)
class _Keys:
    """The part of the state that one operator writes."""

    initial: dict[str, Any] = field(default_factory=dict)
    """Each key's value before the operator first wrote it."""
    holder: Callable[[], "Binding | None"] = lambda: None
    """The binding whose values are in the state, unless it has been discarded."""
    stage: Stage | None = None
    resets_by_stage: bool = False
    """A plug-in's state is promised to last for the run. A built-in one's need not."""


class Bindings:
    def __init__(self, state: dict[str, Any], evaluator: Evaluator) -> None:
        self._state, self._evaluator = state, evaluator
        self._keys: dict[Operator, _Keys] = {}
        self._bound = weakref.WeakValueDictionary[Place, Binding]()
        self._awaited: dict[Place, dict[str, Any]] = {}
        """From a memory, for bindings that have not been made again yet."""

    def bind(self, entry: Entry, slot: str, function: Callable[..., Any]) -> Callable[..., Any]:
        if entry.built_in and entry.kind in STATELESS_KINDS and not entry.nested:
            return function
        operator = entry.module, entry.kind, entry.name
        keys = self._keys.setdefault(operator, _Keys())
        keys.resets_by_stage = entry.built_in
        place = next(p for n in count() if (p := (operator, slot, n)) not in self._bound)
        saved = self._awaited.pop(place, None)
        self._bound[place] = binding = Binding(self, keys, function, self._evaluator.stage, saved)
        return binding

    def for_a_new_stage(self) -> Memory:
        """The state, without what built-in operators wrote."""
        state = dict(self._state)
        for keys in self._keys.values():
            state |= keys.initial if keys.resets_by_stage else {}
        return Memory(_lasting(state))

    def memory(self) -> Memory:
        """The state, and the part of each binding that is still held."""
        own = dict(self._awaited)
        for place, binding in self._bound.items():
            values = self._state if binding.keys.holder() is binding else binding.saved or {}
            own[place] = _lasting({key: values.get(key, ABSENT) for key in binding.keys.initial})
        keys = {name: (list(k.initial), _lasting(k.initial)) for name, k in self._keys.items()}
        return Memory(_lasting(self._state), keys, own)

    def recall(self, memory: Memory) -> None:
        """Go on from another search's memory. Call it before any operator has run."""
        self._state.update(memory.state)
        self._awaited = dict(memory.own)
        for place, binding in self._bound.items():
            binding.saved = self._awaited.pop(place, None)
        for operator, (written, before) in memory.keys.items():
            keys = self._keys.setdefault(operator, _Keys())
            keys.initial = {key: before.get(key, ABSENT) for key in written}
            keys.stage = self._evaluator.stage

    def call(self, binding: "Binding", *given: Any, **named: Any) -> Any:
        if binding.keys.holder() is not binding:
            self._switch_to(binding)
        before = self._state.copy()
        try:
            return binding.function(*given, **named)
        finally:
            for key, value in self._state.items():
                if value is not before.get(key, ABSENT) and key not in binding.keys.initial:
                    self._claim(binding.keys, key, before.get(key, ABSENT))

    def _switch_to(self, binding: "Binding") -> None:
        keys, state = binding.keys, self._state
        if holder := keys.holder():
            holder.saved = {key: state.get(key, ABSENT) for key in keys.initial}
        # An operator that is bound anew for each call goes on where it was.
        afresh = keys.resets_by_stage and keys.stage is not binding.stage
        if binding.saved is not None or afresh or self._in_use(keys):
            for key, initial in keys.initial.items():
                state[key] = (binding.saved or {}).get(key, initial)
                if state[key] is ABSENT:
                    del state[key]
        keys.holder, keys.stage = weakref.ref(binding), binding.stage

    def _in_use(self, keys: _Keys) -> bool:
        return keys.holder() is not None and keys.stage in self._evaluator.stage.chain

    def _claim(self, keys: _Keys, key: str, initial: Any) -> None:
        """A key belongs to the first operator that writes it, for as long as that is bound."""
        for other in self._keys.values():
            if key in other.initial:
                if self._in_use(other):
                    return
                initial = other.initial.pop(key)
        keys.initial[key] = initial


@dataclass(eq=False)
class Binding:
    bindings: Bindings
    keys: _Keys
    function: Callable[..., Any]
    stage: Stage
    saved: dict[str, Any] | None = None

    def __call__(self, *given: Any, **named: Any) -> Any:
        return self.bindings.call(self, *given, **named)
