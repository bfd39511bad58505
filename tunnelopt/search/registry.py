"""Strategies, operators and terms by name. The built-in ones register as a stranger's do."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar, get_type_hints

from pydantic import create_model

from tunnelopt.errors import InputError, suggest
from tunnelopt.validation import Config

OPERATOR_KINDS = (
    "start",
    "selection",
    "crossover",
    "mutation",
    "probability",
    "check",
    "local_search",
    "replacement",
    "restart",
)
TERM_KINDS = ("cost_term", "constraint")
DEFAULT_LIMITS = {"evaluations": 100_000}

Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class Entry:
    kind: str
    name: str
    function: Callable[..., Any]
    summary: str
    module: str
    operators: Mapping[str, Any] | None = None
    """Of a strategy on the shared loop: its default choice for each slot."""
    defaults: Mapping[str, Any] = field(default_factory=dict)
    limits: Mapping[str, float] = field(default_factory=dict)
    frontier: bool = False
    settings_of: str | None = None

    @cached_property
    def parameters(self) -> type[Config]:
        """The function's keyword-only parameters, which are its config keys."""
        hints = get_type_hints(self.function, include_extras=True)
        fields: dict[str, Any] = {
            name: (
                hints.get(name, Any),
                self.defaults.get(name, ... if p.default is p.empty else p.default),
            )
            for name, p in inspect.signature(self.function).parameters.items()
            if p.kind is p.KEYWORD_ONLY
        }
        return create_model("Parameters", __base__=Config, **fields)


registered: dict[tuple[str, str], Entry] = {}


def entries(*kinds: str) -> list[Entry]:
    _load_installed()
    return [entry for entry in registered.values() if not kinds or entry.kind in kinds]


def catalogue() -> list[dict[str, Any]]:
    """Everything registered: its kind, name, summary, and parameters with their defaults."""
    return [
        {
            "kind": entry.kind,
            "name": entry.name,
            "summary": entry.summary,
            "parameters": {
                name: None if parameter.is_required() else parameter.default
                for name, parameter in entry.parameters.model_fields.items()
            },
            "operators": dict(entry.operators or {}),
            "limits": dict(entry.limits),
        }
        for entry in entries()
    ]


def lookup(name: object, *kinds: str, where: str = "settings") -> Entry:
    from tunnelopt.search import plugins

    known = {entry.name: entry for entry in entries(*kinds)}
    if isinstance(name, str) and name in known:
        return known[name]
    what = "algorithm" if kinds == ("strategy",) else " or ".join(kinds).replace("_", " ")
    raise InputError(
        f"{where}: unknown {what} {name!r}. {suggest(str(name), known)} "
        "One of your own needs --plugin FILE or an installed plug-in.",
        *plugins.failures,
    )


def register(entry: Entry) -> None:
    if not entry.module.startswith("tunnelopt."):
        # Built-in names come first, so that a clash is blamed on the newcomer.
        _load_installed()
    for kind in TERM_KINDS if entry.kind in TERM_KINDS else (entry.kind,):
        if taken := registered.get((kind, entry.name)):
            raise InputError(
                f"The {kind} '{entry.name}' is already registered by {taken.module}. "
                "Give yours another name."
            )
    registered[entry.kind, entry.name] = entry


def _load_installed() -> None:
    from tunnelopt.search import plugins

    plugins.load_installed()


def _decorator(kind: str, name: str | None, **more: Any) -> Callable[[Function], Function]:
    if callable(name):
        raise InputError(f"Write @{kind}() with brackets above '{name.__name__}'.")

    def decorate(function: Function) -> Function:
        summary = (inspect.getdoc(function) or "").partition("\n")[0]
        label = name or function.__name__
        register(Entry(kind, label, function, summary, function.__module__, **more))
        return function

    return decorate


def operator(kind: str, name: str | None = None) -> Callable[[Function], Function]:
    """Register a function as an operator. Its keyword-only parameters become config keys."""
    if kind not in OPERATOR_KINDS:
        raise InputError(f"Unknown kind of operator {kind!r}. {suggest(str(kind), OPERATOR_KINDS)}")
    return _decorator(kind, name)


def strategy(
    name: str | None = None,
    *,
    limits: Mapping[str, float] = DEFAULT_LIMITS,
    frontier: bool = False,
    settings_of: str | None = None,
) -> Callable[[Function], Function]:
    """Register `function(search, *, parameters...)` as an algorithm.

    `limits` apply when the user sets none. `frontier` says that it can trace the time-cost curve.
    With `settings_of`, it takes another strategy's settings as `**settings`.
    """
    return _decorator("strategy", name, limits=limits, frontier=frontier, settings_of=settings_of)


def cost_term(name: str | None = None) -> Callable[[Function], Function]:
    """Register `function(schedule, *, parameters...)`, which returns a plan's extra cost."""
    return _decorator("cost_term", name)


def constraint(name: str | None = None) -> Callable[[Function], Function]:
    """Register `function(schedule, *, parameters...)`, which returns by how much it is broken."""
    return _decorator("constraint", name)
