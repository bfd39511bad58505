"""Finding and loading plug-ins: from installed packages, from files, and again inside a worker."""

import sys
import threading
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from hashlib import sha256
from importlib import import_module
from importlib.metadata import entry_points
from linecache import cache as source_cache
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import Any

from tunnelopt.common.files import read_bytes
from tunnelopt.errors import InputError, suggest
from tunnelopt.messages import _
from tunnelopt.plugins.registry import BUILT_IN_PREFIX, Entry, built_ins, registered

GROUP = "tunnelopt.plugins"

failures: list[str] = []
"""Installed plug-ins that did not load. They are skipped, so that the rest keeps working."""


@dataclass(frozen=True)
class Source:
    """All that a worker needs to load a plug-in, with no shared disk."""

    module: str
    path: str = ""
    code: bytes | None = None
    """None for a module that the worker imports for itself."""


_files: dict[str, Source] = {}
_installed_loaded = False
_lock = threading.RLock()


def load_installed() -> None:
    global _installed_loaded
    with _lock:
        if _installed_loaded:
            return
        _installed_loaded = True
        found = entry_points(group=GROUP)
        for point in sorted(found, key=lambda p: (not p.value.startswith("tunnelopt."), p.name)):
            try:
                what = _(
                    "Installed plug-in '{name}' ({module})", name=point.name, module=point.value
                )
                with _all_or_nothing(what):
                    point.load()
            except InputError as error:
                failures.append(
                    _("{cause} It is skipped; mend or uninstall it.", cause=error.problems[0])
                )


def entries(*kinds: str) -> list[Entry]:
    load_installed()
    return [entry for entry in registered.values() if not kinds or entry.kind in kinds]


def catalogue() -> list[dict[str, Any]]:
    """List everything that is registered.

    Returns:
        For each: `kind`, `name`, `summary`, and the default `parameters`, `operators` and `limits`.
    """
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
    """Find a plug-in.

    Parameters:
        name: As registered. "tunnelopt.NAME" is the built-in one, even if a plug-in took its name.
        kinds: Those to look among.
        where: The place that an error names.

    Returns:
        Its entry. An unknown name raises InputError.
    """
    load_installed()
    if isinstance(name, str):
        own_name = name.removeprefix(BUILT_IN_PREFIX)
        for kind in kinds:
            if entry := registered.get((kind, name)) or built_ins.get((kind, own_name)):
                return entry
    what = " or ".join(kinds).replace("_", " ")
    raise InputError(
        _(
            "{where}: unknown {what} {name}. {remedy} "
            "One of your own needs --plugin FILE or an installed plug-in.",
            where=where,
            what=_("algorithm") if kinds == ("strategy",) else what,
            name=repr(name),
            remedy=suggest(str(name), {entry.name for entry in entries(*kinds)}),
        ),
        *failures,
    )


def load_plugin(path: str | PathLike[str]) -> None:
    """Run a Python file, so that what it registers can be named in settings.

    Parameters:
        path: The file. If it fails, nothing of it stays registered, and InputError is raised.
    """
    file = Path(path)
    code = read_bytes(file)
    module = f"{file.stem}_{sha256(code).hexdigest()[:8]}".replace(".", "_")
    load_sources([Source(module, str(file.resolve()), code)])


def load_sources(sources: Iterable[Source]) -> None:
    load_installed()
    with _lock:
        for source in sources:
            if source.code is None:
                import_module(source.module)
            elif source.module not in _files:
                _execute(source, source.code)


def load_missing(sources: Iterable[Source]) -> None:
    """For unpickling, perhaps in the process or the notebook that defined the plug-ins."""
    here = {entry.module for entry in entries()}
    load_sources(source for source in sources if source.module not in here)


def sources_of(entries: Iterable[Entry]) -> tuple[Source, ...]:
    modules = dict.fromkeys(e.module for e in entries if not e.built_in)
    return tuple(_files.get(module, Source(module)) for module in modules)


def fingerprint(source: Source) -> str:
    code = source.code
    if code is None:
        file = getattr(sys.modules.get(source.module), "__file__", None)
        code = Path(file).read_bytes() if file and Path(file).is_file() else b""
    return sha256(code).hexdigest()


def blame(error: BaseException) -> str | None:
    """A message for an exception that came out of a plug-in's code; None for any other."""
    modules = {e.module for e in registered.values() if not e.built_in}
    for frame, line in reversed(list(traceback.walk_tb(error.__traceback__))):
        if frame.f_globals.get("__name__") in modules:
            return _(
                "{file}, line {line}: the plug-in failed in {function} with {kind}: {cause}",
                file=frame.f_code.co_filename,
                line=line,
                function=frame.f_code.co_name,
                kind=type(error).__name__,
                cause=str(error),
            )
    return None


def _execute(source: Source, code: bytes) -> None:
    for earlier in [s for s in _files.values() if s.path == source.path]:
        # The file was edited since it was loaded, as happens in a notebook.
        del _files[earlier.module]
        for key in [key for key, entry in registered.items() if entry.module == earlier.module]:
            del registered[key]
    module = sys.modules[source.module] = ModuleType(source.module)
    module.__file__ = source.path
    lines = code.decode(errors="replace").splitlines(keepends=True)
    source_cache[source.path] = (len(code), None, lines, source.path)
    with _all_or_nothing(_("Plug-in {path}", path=source.path), source.path):
        exec(compile(code, source.path, "exec"), module.__dict__)
    _files[source.module] = source


@contextmanager
def _all_or_nothing(what: str, path: str = "") -> Iterator[None]:
    before = dict(registered)
    try:
        yield
        for key in registered.keys() - before.keys():
            if not registered[key].built_in:
                # A faulty annotation is the plug-in's failure, not that of a later command.
                registered[key].parameters  # noqa: B018
    except (Exception, SystemExit) as error:
        registered.clear()
        registered.update(before)
        lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == path]
        where = _(", line {line}", line=lines[-1]) if lines else ""
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}."
        message = _("{what}{where} did not load: {cause}", what=what, where=where, cause=cause)
        raise InputError(message) from error
