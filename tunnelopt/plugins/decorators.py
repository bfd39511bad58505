"""How a function becomes a plug-in. The built-in ones register as a stranger's do."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from tunnelopt.errors import InputError, suggest
from tunnelopt.plugins.loading import load_installed
from tunnelopt.plugins.registry import DEFAULT_LIMITS, OPERATOR_KINDS, TERM_KINDS, Entry, registered

Function = TypeVar("Function", bound=Callable[..., Any])


def register(entry: Entry) -> None:
    if not entry.module.startswith("tunnelopt."):
        # Built-in names come first, so that a clash is blamed on the newcomer.
        load_installed()
    for kind in TERM_KINDS if entry.kind in TERM_KINDS else (entry.kind,):
        if taken := registered.get((kind, entry.name)):
            raise InputError(
                f"The {kind} '{entry.name}' is already registered by {taken.module}. "
                "Give yours another name."
            )
    registered[entry.kind, entry.name] = entry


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
