"""Reading files within a limit, and writing them whole or not at all."""

import os
import uuid
from collections.abc import Iterable
from pathlib import Path

from tunnelopt.common.limits import MAX_FILE_BYTES
from tunnelopt.errors import InputError, raise_any, suggest


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        beside = [p.name for p in path.parent.glob(f"*{path.suffix}")][:20]
        remedy = suggest(path.name, beside) if beside else "Check the path."
        raise InputError(f"{path}: there is no such file. {remedy}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read ({_cause(error)}). Check the path.") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(
            f"{path}: the file is larger than the limit of {MAX_FILE_BYTES // 10**6} MB. "
            "Save the table alone."
        )
    return data


def write_atomically(path: Path, content: str | bytes) -> None:
    temporary = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.tmp")
    try:
        with temporary.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({_cause(error)}). Close it if another program has it "
            "open, or choose another folder."
        ) from None
    finally:
        temporary.unlink(missing_ok=True)


def prepare_folder(folder: Path, names: Iterable[str], inputs: Iterable[Path]) -> None:
    """Make `folder`, after checking that none of the outputs `names` would replace an input."""
    existing = [folder / name for name in names if os.path.exists(folder / name)]
    raise_any(
        f"{output}: this is an input, and an output would overwrite it. Choose another folder."
        for source in inputs
        for output in existing
        if source.exists() and output.samefile(source)
    )
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be used as a folder ({_cause(error)}). Choose another."
        ) from None


def _cause(error: Exception) -> str:
    return getattr(error, "strerror", None) or str(error)
