"""How a function becomes a plug-in. The built-in ones register as any other does."""

import inspect
import sys
from collections.abc import Callable, Mapping
from types import CodeType
from typing import Any, TypeVar

from tunnelopt.errors import InputError, suggest
from tunnelopt.plugins.loading import load_installed
from tunnelopt.plugins.registry import (
    DEFAULT_LIMITS,
    OPERATOR_KINDS,
    RESERVED_NAMES,
    TERM_KINDS,
    Entry,
    built_ins,
    registered,
)

Function = TypeVar("Function", bound=Callable[..., Any])

_defined_at: dict[tuple[str, str], tuple[CodeType | None, int]] = {}
"""For each plug-in: the run of a file or a cell that defined it, and the line."""


def register(entry: Entry, line: int) -> None:
    if not entry.built_in:
        # Built-in names come first, so that a clash is blamed on the newcomer.
        load_installed()
    run = _running_module()
    for kind in TERM_KINDS if entry.kind in TERM_KINDS else (entry.kind,):
        if taken := registered.get((kind, entry.name)):
            gives_way = taken.built_in and not entry.built_in and entry.name not in RESERVED_NAMES
            if not (gives_way or _defined_again(taken, entry, run, line)):
                raise InputError(
                    f"The {kind} '{entry.name}' is already registered by {taken.module}. "
                    "Give yours another name."
                )
            del registered[kind, entry.name]
    registered[entry.kind, entry.name] = entry
    if entry.built_in:
        built_ins[entry.kind, entry.name] = entry
    _defined_at[entry.kind, entry.name] = run, line


def _defined_again(old: Entry, new: Entry, run: CodeType | None, line: int) -> bool:
    """As when a cell is run twice or a module reloaded. Two definitions in one file still clash."""
    old_run, old_line = _defined_at[old.kind, old.name]
    old_name, new_name = (getattr(entry.function, "__qualname__", "") for entry in (old, new))
    same_function = (old.module, old_name) == (new.module, new_name)
    return same_function and (run is not old_run or line == old_line)


def _running_module() -> CodeType | None:
    frame = inspect.currentframe()
    # IPython has named a cell's code both "<module>" and "<cell line: 1>".
    while frame and not frame.f_code.co_name.startswith(("<module>", "<cell")):
        frame = frame.f_back
    return frame.f_code if frame else None


def _decorator(kind: str, name: str | None, **more: Any) -> Callable[[Function], Function]:
    if callable(name):
        raise InputError(f"Write @{kind}() with brackets above '{name.__name__}'.")

    def decorate(function: Function) -> Function:
        summary = (inspect.getdoc(function) or "").partition("\n")[0]
        label = name or function.__name__
        module = function.__module__ or "__main__"
        register(Entry(kind, label, function, summary, module, **more), sys._getframe(1).f_lineno)
        return function

    return decorate


def operator(
    kind: str,
    name: str | None = None,
    *,
    nested: Mapping[str, str] | None = None,
    slot_defaults: Mapping[str, Mapping[str, Any]] | None = None,
) -> Callable[[Function], Function]:
    """Register a function as an operator. Its keyword-only parameters become config keys.

    Parameters:
        kind: Such as "mutation". docs/plugins.md has each kind's arguments.
        name: By default the function's.
        nested: The parameters that name other plug-ins, and the kind of each.
        slot_defaults: By slot, the defaults that differ from the function's own.

    Returns:
        The decorator, which leaves the function as it is.
    """
    if kind not in OPERATOR_KINDS:
        raise InputError(f"Unknown kind of operator {kind!r}. {suggest(str(kind), OPERATOR_KINDS)}")
    return _decorator(kind, name, nested=nested or {}, slot_defaults=slot_defaults or {})


def strategy(
    name: str | None = None,
    *,
    limits: Mapping[str, float] = DEFAULT_LIMITS,
    frontier: bool = False,
    settings_of: str | None = None,
    nested: Mapping[str, str] | None = None,
    parallel: bool = False,
) -> Callable[[Function], Function]:
    """Register `function(search, *, parameters...)` as an algorithm.

    Parameters:
        name: By default the function's.
        limits: They apply when the user gives no budget.
        frontier: Whether it can trace the time-cost curve.
        settings_of: Another strategy, whose settings it takes as `**settings`.
        nested: The parameters that name other plug-ins, and the kind of each.
        parallel: Whether it runs islands, and so wants the run's workers.

    Returns:
        The decorator, which leaves the function as it is.
    """
    return _decorator(
        "strategy",
        name,
        limits=limits,
        frontier=frontier,
        settings_of=settings_of,
        nested=nested or {},
        parallel=parallel,
    )


def cost_term(name: str | None = None) -> Callable[[Function], Function]:
    """Register `function(schedule, *, parameters...)`, which returns a plan's extra cost.

    Parameters:
        name: By default the function's.

    Returns:
        The decorator, which leaves the function as it is.
    """
    return _decorator("cost_term", name)


def constraint(name: str | None = None) -> Callable[[Function], Function]:
    """Register `function(schedule, *, parameters...)`, which returns by how much it is broken.

    Parameters:
        name: By default the function's.

    Returns:
        The decorator, which leaves the function as it is.
    """
    return _decorator("constraint", name)
