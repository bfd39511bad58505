"""Reading files within a limit, and writing them whole or not at all."""

import os
import shutil
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from tunnelopt.common.interrupts import uninterrupted
from tunnelopt.common.limits import MAX_FILE_BYTES
from tunnelopt.errors import InputError, raise_any, suggest
from tunnelopt.messages import _

CLOSE_IT = _("Close it if another program has it open, or choose another folder.")


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        beside = [p.name for p in path.parent.glob(f"*{path.suffix}")][:20]
        remedy = suggest(path.name, beside) if beside else _("Check the path.")
        raise InputError(
            _("{path}: there is no such file. {remedy}", path=path, remedy=remedy)
        ) from None
    except (OSError, ValueError) as error:
        raise InputError(
            _("{path}: cannot be read ({cause}). Check the path.", path=path, cause=_cause(error))
        ) from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(
            _(
                "{path}: the file is larger than the limit of {amount} MB. Save the table alone.",
                path=path,
                amount=MAX_FILE_BYTES // 10**6,
            )
        )
    return data


def write_atomically(path: Path, content: str | bytes) -> None:
    temporary = path.with_name(_temporary_name(path.name))
    try:
        _write(temporary, content)
        temporary.replace(path)
    except OSError as error:
        raise InputError(
            _(
                "{path}: cannot be written ({cause}). {close_it}",
                path=path,
                cause=_cause(error),
                close_it=CLOSE_IT,
            )
        ) from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_together(
    folder: Path, contents: Mapping[str, str | bytes], family: Sequence[str]
) -> Path | None:
    """Put `contents` in place of every file named in `family`, or leave the folder's as they are.

    If an old file has no successor, the old files are kept in a new folder, which is returned.
    If the new files cannot be put in place, they are kept in one, which the error names.
    """
    new, old = (folder / _temporary_name(name) for name in ("new", "old"))
    with uninterrupted():
        path = folder
        try:
            for made in (new, old):
                made.mkdir()
            for name, content in contents.items():
                path = folder / name
                write_atomically(new / name, content)
        except (OSError, InputError) as error:
            cause = _cause(error.__context__ if isinstance(error, InputError) else error)
            problem = _(
                "{path}: cannot be written ({cause}). Choose another folder.",
                path=path,
                cause=cause,
            )
            raise InputError(problem + _rescued(new, old)) from None
        present = [name for name in family if os.path.lexists(folder / name)]
        # All of the old files leave before a new one comes, so not even a power cut mixes them.
        moves = [(folder / name, old / name) for name in reversed(present)]
        moves += [(new / name, folder / name) for name in contents]
        if failure := _move_all(moves):
            problem = _(
                "{amount}: cannot be replaced ({failure}). {close_it}",
                amount=folder / failure[0],
                failure=failure[1],
                close_it=CLOSE_IT,
            )
            raise InputError(problem + _rescued(new, old))
        earlier = _keep(old, "earlier") if set(present) - set(contents) else None
        for made in {new} if earlier else {new, old}:
            shutil.rmtree(made, ignore_errors=True)
    return earlier


def _move_all(moves: Sequence[tuple[Path, Path]]) -> tuple[str, str] | None:
    """Make every move or none. Gives the name of the file that would not move, and why."""
    for made, (source, target) in enumerate(moves):
        try:
            if source.is_dir():
                raise IsADirectoryError(0, _("it is a folder"))
            source.replace(target)
        except OSError as error:
            for back, moved in reversed(moves[:made]):
                with suppress(OSError):
                    moved.replace(back)
            return source.name, _cause(error)
    return None


def _rescued(new: Path, old: Path) -> str:
    """Keep whatever is in the two folders, and say where."""
    sentences = ""
    for folder, name in ((new, "unsaved"), (old, "earlier")):
        with suppress(OSError):
            folder.rmdir()
        if os.path.isdir(folder) and folder is new:
            sentences += " " + _("This run's files are in {folder}.", folder=_keep(folder, name))
        elif os.path.isdir(folder):
            sentences += " " + _("Earlier files are in {folder}.", folder=_keep(folder, name))
    return sentences


def _keep(temporary: Path, stem: str) -> Path:
    numbered = (temporary.with_name(f"{stem}-{number}") for number in count(1))
    try:
        return temporary.rename(next(path for path in numbered if not os.path.lexists(path)))
    except OSError:
        return temporary


def refuse_inputs(folder: Path, names: Iterable[str], inputs: Iterable[Path]) -> None:
    existing = [folder / name for name in names if os.path.exists(folder / name)]
    raise_any(
        _(
            "{output}: this is an input, and an output would overwrite it. Choose another folder.",
            output=output,
        )
        for source in inputs
        for output in existing
        if source.exists() and output.samefile(source)
    )


def prepare_folder(folder: Path, names: Iterable[str], inputs: Iterable[Path]) -> None:
    """Make `folder`, and check that the outputs `names` can be written and replace no input."""
    names = list(names)
    refuse_inputs(folder, names, inputs)
    # As long a path as any that will be written.
    probe = folder / _temporary_name("x" * (20 + max(map(len, names), default=0)))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.write_bytes(b"x")
    except (OSError, ValueError) as error:
        raise InputError(
            _(
                "{folder}: cannot be used as a folder ({cause}). Choose another.",
                folder=folder,
                cause=_cause(error),
            )
        ) from None
    finally:
        with suppress(OSError, ValueError):
            probe.unlink()
    raise_any(
        _(
            "{amount}: cannot be replaced ({cause}). {close_it}",
            amount=folder / name,
            cause=cause,
            close_it=CLOSE_IT,
        )
        for name in names
        if (cause := _obstacle(folder / name))
    )


def _obstacle(path: Path) -> str | None:
    try:
        if path.is_dir():
            return _("it is a folder")
        # This changes nothing, but Windows refuses it while a program such as Excel has the file.
        path.rename(path)
    except FileNotFoundError:
        pass
    except OSError as error:
        return _cause(error)
    return None


def _write(path: Path, content: str | bytes) -> None:
    with path.open("wb") as file:
        file.write(content.encode() if isinstance(content, str) else content)
        file.flush()
        os.fsync(file.fileno())


def _temporary_name(name: str) -> str:
    return f".{name}.{os.urandom(4).hex()}.tmp"


def _cause(error: BaseException | None) -> str:
    return getattr(error, "strerror", None) or str(error)
