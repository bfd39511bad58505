"""Opening stored results."""

from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from tunnelopt.errors import InputError
from tunnelopt.io.plans import read_json
from tunnelopt.result import Frontier, Result

Stored = TypeVar("Stored")


def load_result(path: str | PathLike[str]) -> Result | Frontier:
    """A result.json or a frontier.json, from this release or an earlier one."""
    data = read_json(Path(path))
    if "plans" in data:
        return restored(Frontier, data, str(path))
    return restored(Result, data, str(path))


def restored(kind: type[Stored], data: Any, where: str) -> Stored:
    try:
        return TypeAdapter(kind).validate_python(data)
    except ValidationError as error:
        detail = error.errors()[0]
        key = ".".join(map(str, detail["loc"]))
        raise InputError(
            f"{where}: {key}: {detail['msg']}. Give a file as tunnelopt wrote it."
        ) from None
