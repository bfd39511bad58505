"""Reading a study's settings and writing its results, with the care that the commands take."""

import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter

from tunnelopt.common.document import read_json
from tunnelopt.common.files import prepare_folder, read_bytes, write_atomically, write_together
from tunnelopt.common.text import decode
from tunnelopt.common.validation import AnyConfig, validated
from tunnelopt.errors import InputError
from tunnelopt.project.config import read_toml
from tunnelopt.tables.writing import csv_text

log = logging.getLogger("tunnelopt")

# Time for a second attempt, after the first has cleared the file of a process that died.
LOCK_SECONDS = 0.3

Stored = TypeVar("Stored")
Content = str | bytes | Sequence[Sequence[object]]
"""Rows become a CSV in which no text is a formula."""


def read_config(path: str | PathLike[str], model: type[AnyConfig]) -> tuple[AnyConfig, str]:
    """Read a TOML file. A mistake raises an InputError that names the key.

    Parameters:
        path: The file.
        model: A pydantic model of its keys.

    Returns:
        The model filled in, and the file's text.
    """
    file = Path(path)
    return validated(model, read_toml(file), str(file)), decode(read_bytes(file), str(file))[0]


class Folder:
    """Made and tried at once, so that a long run does not find out at its end that it cannot write.

    `outputs` are the files that `publish` may write, and none may be one of `inputs`.
    """

    def __init__(
        self, path: str | PathLike[str], outputs: Sequence[str] = (), inputs: Iterable[Path] = ()
    ) -> None:
        self.path, self._outputs = Path(path), outputs
        prepare_folder(self.path, outputs, inputs)

    def write(self, name: str, content: Content) -> None:
        """Write `content` to the file `name`, whole or not at all."""
        write_atomically(self.path / name, _encoded(content))

    def publish(self, contents: Mapping[str, Content]) -> None:
        """Replace all of the outputs by `contents`, which are by name, or replace none."""
        write_together(self.path, {n: _encoded(c) for n, c in contents.items()}, self._outputs)

    def read(self, name: str, kind: type[Stored]) -> Stored:
        """The JSON object in the file `name`, as `kind`: a dataclass or a dict."""
        data = read_json(self.path / name)
        try:
            stored: Stored = _adapter(kind).validate_python(data)  # type: ignore[arg-type]
        except ValueError:
            raise InputError(f"{self.path / name}: it is not as it was written.") from None
        return stored

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other processes out. The system frees the lock however this one ends.

        Where it has no locks, as on some network file systems, a file stands for the lock.
        """
        from filelock import FileLock, SoftFileLock, Timeout

        with ExitStack() as held:
            for kind, name in ((FileLock, ".lock"), (SoftFileLock, ".lock-holder")):
                lock = kind(self.path / name, timeout=LOCK_SECONDS)
                try:
                    held.enter_context(lock)
                    # Where FileLock falls back on a file by itself, it deletes the holder's.
                    if kind is SoftFileLock or not isinstance(lock, SoftFileLock):
                        break
                except Timeout:
                    stale = f" If none is, delete {lock.lock_file}."
                    raise InputError(
                        f"{self.path}: another command is working here. Wait for it."
                        + (stale if isinstance(lock, SoftFileLock) else "")
                    ) from None
                except (NotImplementedError, OSError):
                    continue
            else:
                log.warning("%s cannot be locked. Run one command at a time in it.", self.path)
            yield


@cache
def _adapter(kind: type[Any]) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def _encoded(content: Content) -> str | bytes:
    return content if isinstance(content, str | bytes) else csv_text(content)
