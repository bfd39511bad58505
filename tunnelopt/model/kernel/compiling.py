"""The kernel under Numba, which nothing imports until a search asks for it."""

import logging
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import fields
from functools import cache
from hashlib import sha256
from inspect import isfunction
from operator import attrgetter
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, TypeVar, cast

import numpy as np

from tunnelopt.messages import Message, _
from tunnelopt.model.kernel import arrays, clock, dispatch, price

log = logging.getLogger("tunnelopt")

Function = TypeVar("Function", bound=Callable[..., Any])
KERNEL = (arrays, clock, dispatch, price)


def records(kind: Any, rows: Sequence[Any]) -> Any:
    """A dataclass's instances as a record array, whose fields compiled code reads as attributes."""
    names = [(item.name, item.type) for item in fields(kind)]
    values = attrgetter(*(name for name, _type in names))
    return np.array([values(row) for row in rows], dtype=np.dtype(names, align=True))


@cache
def has_compiler() -> bool:
    """Says once if it has none."""
    try:
        import numba
    except ImportError:
        log.warning(
            _("Numba is not installed, so searches are slower. Try: python -m pip install numba")
        )
        return False
    return not numba.config.DISABLE_JIT  # type: ignore[attr-defined,unused-ignore]


@cache
def compiled(function: Function, *modules: ModuleType) -> Function:
    """`function` as machine code, with the kernel and every function of `modules` for it to call.

    It is compiled on its first call, and kept on disk for later processes. None of the functions
    may allocate an array. `has_compiler()` must hold.
    """
    from numba import njit

    for module in (*KERNEL, *modules):
        _register(module)
    # Numba notices a change only in the function's own file, so the others go into its name.
    files = [__file__, *(module.__file__ or "" for module in (*KERNEL, *modules))]
    sources = (Path(file).read_bytes() for file in files)
    entry = FunctionType(function.__code__, function.__globals__, function.__name__)
    entry.__qualname__ = f"{function.__name__}_{sha256(b''.join(sources)).hexdigest()[:12]}"
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}
    try:
        machine = njit(cache=True, **options)(entry)
        _load_lightly(machine)
        notice = _("Compiling the search. This is done once, and takes about half a minute.")
    except RuntimeError:
        machine = njit(**options)(entry)
        notice = _(
            "No folder can be written to keep the compiled search, so every run compiles it and "
            "is slower. Set NUMBA_CACHE_DIR to one."
        )
    _announce(machine, notice)
    return cast(Function, machine)


@cache
def _register(module: ModuleType) -> None:
    from numba.extending import register_jitable

    for function in vars(module).values():
        if isfunction(function) and function.__module__ == module.__name__:
            # Inlined and without reference counts, handing the tables on costs nothing.
            register_jitable(_nrt=False, error_model="numpy", forceinline=True)(function)


def _load_lightly(machine: Any) -> None:
    """Numba readies its whole compiler before it looks on disk, which takes most of a second.

    Stored code needs only the runtime. A Numba that is laid out otherwise is left to its own way.
    """
    with suppress(ImportError, AttributeError):
        from numba.core.runtime import rtsys

        stored, initialize = machine._cache, rtsys.initialize
        load, guard = stored._load_overload, stored._guard_against_spurious_io_errors

        def load_overload(signature: Any, context: Any) -> Any:
            initialize(context)
            with guard():
                return load(signature, context)

        stored.load_overload = load_overload


@cache
def _say_once(notice: Message) -> None:
    log.warning(notice)


def _announce(machine: Any, notice: Message) -> None:
    """Numba's event comes only when nothing is found on disk."""
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc,unused-ignore]
        def on_start(self, started: Any) -> None:
            if started.data["dispatcher"] is machine:
                _say_once(notice)

        def on_end(self, ended: Any) -> None:
            pass

    event.register("numba:compile", Announcer())
