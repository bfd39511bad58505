"""Digests of the code behind strategies, operators and terms, to tell when it has changed."""

import ast
import dis
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from hashlib import sha256
from importlib.util import find_spec, resolve_name
from pathlib import Path
from types import CodeType, FunctionType

from tunnelopt.plugins.loading import fingerprint, sources_of
from tunnelopt.plugins.registry import Entry

BUILT_IN = ("tunnelopt.operators.", "tunnelopt.algorithms.")
CONSTANT = (bool, int, float, str, bytes, type(None))


def fingerprints(entries: Iterable[Entry]) -> dict[str, str]:
    """By file, by imported module, and by function. Built-in modules keep their full names."""
    found: dict[str, str] = {}
    for entry in entries:
        if entry.module.startswith("tunnelopt."):
            _add_module(entry.module, entry.module, found)
            continue
        (source,) = sources_of([entry])
        found[Path(source.path).name or source.module] = fingerprint(source)
        for name in _imports(source.code or _code_of(entry.module), _package_of(entry.module)):
            _add_module(name, entry.module, found)
        if isinstance(entry.function, FunctionType) and entry.function.__module__ == entry.module:
            # A notebook has no file. Bytecode compares only within one version of Python.
            text = repr(list(_behaviour(entry.function, set())))
            found[f"{entry.name} ({entry.kind}, {sys.implementation.cache_tag})"] = _digest(text)
    return found


def _add_module(name: str, importer: str, found: dict[str, str]) -> None:
    if name not in found and name != "__main__" and _is_own(name, importer):
        code = _code_of(name)
        found[name] = _digest(code.decode(errors="replace").replace("\r\n", "\n"))
        for imported in _imports(code, _package_of(name)):
            _add_module(imported, importer, found)


def _is_own(name: str, importer: str) -> bool:
    """Whether the plug-in's author wrote it, as against a library."""
    top = name.partition(".")[0]
    if top in sys.stdlib_module_names or not (file := _file_of(name)):
        return False
    if top == "tunnelopt":
        return name.startswith(BUILT_IN)
    installed = {"site-packages", "dist-packages"} & set(file.parts)
    library = installed or file.is_relative_to(sysconfig.get_path("stdlib"))
    return not library or top == importer.partition(".")[0]


def _file_of(name: str) -> Path | None:
    file = getattr(sys.modules.get(name), "__file__", None)
    if file is None and name not in sys.modules and "." not in name:
        file = getattr(find_spec(name), "origin", None)
    return Path(file) if file and file.endswith(".py") and Path(file).is_file() else None


def _code_of(name: str) -> bytes:
    return file.read_bytes() if (file := _file_of(name)) else b""


def _package_of(name: str) -> str:
    return getattr(sys.modules.get(name), "__package__", None) or ""


@lru_cache(maxsize=256)
def _imports(code: bytes, package: str) -> list[str]:
    names = []
    with suppress(SyntaxError, ValueError, ImportError):
        for node in ast.walk(ast.parse(code)):
            if isinstance(node, ast.Import):
                names += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                base = resolve_name("." * node.level + (node.module or ""), package)
                names += [base, *(f"{base}.{alias.name}" for alias in node.names)]
    return names


def _behaviour(function: FunctionType, seen: set[FunctionType]) -> Iterator[object]:
    """Its instructions, the constants that it reads, and the same of its module's functions."""
    seen.add(function)
    steps = list(_instructions(function.__code__))
    yield [(step, _spelt(argument)) for step, argument in steps]
    scope = dict(function.__globals__)
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):
            scope[name] = cell.cell_contents
    read = {name for step, name in steps if step in ("LOAD_GLOBAL", "LOAD_DEREF")}
    # What it assigns is its state, not its definition.
    read -= {name for step, name in steps if step in ("STORE_GLOBAL", "STORE_DEREF")}
    for value in [*(function.__defaults__ or ()), *(scope.get(n) for n in sorted(map(str, read)))]:
        if isinstance(value, FunctionType):
            if value.__module__ == function.__module__ and value not in seen:
                yield from _behaviour(value, seen)
        else:
            yield _spelt(value)


def _instructions(code: CodeType) -> Iterator[tuple[str, object]]:
    for instruction in dis.get_instructions(code):
        if isinstance(instruction.argval, CodeType):
            yield from _instructions(instruction.argval)
        else:
            yield instruction.opname, instruction.argval


def _spelt(value: object) -> object:
    """The same in every process. What can change as the program runs counts for nothing."""
    if isinstance(value, tuple):
        return [_spelt(item) for item in value]
    if isinstance(value, frozenset):
        return sorted(repr(_spelt(item)) for item in value)
    return value if isinstance(value, CONSTANT) else None


def _digest(text: str) -> str:
    return sha256(text.encode(errors="replace")).hexdigest()[:16]
