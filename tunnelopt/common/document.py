"""What every stored file has in common: a format version, and a JSON form."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from tunnelopt.common.files import read_bytes
from tunnelopt.common.text import decode
from tunnelopt.errors import InputError
from tunnelopt.messages import _

FORMAT = 1
MOST_DIGITS = 300
Stored = TypeVar("Stored")


@dataclass(frozen=True, kw_only=True)
class Document:
    format: int = FORMAT

    def to_json(self) -> str:
        return to_json(asdict(self))


def to_json(data: Any) -> str:
    # ASCII escapes keep names whole in a pipe of any encoding.
    return json.dumps(data, indent=1, allow_nan=False, default=str) + "\n"


def check_format(data: Mapping[str, Any], path: Path) -> None:
    version = data.get("format", FORMAT)
    if isinstance(version, int) and version > FORMAT:
        raise InputError(
            _(
                "{path}: format {version} is from a later release. Upgrade tunnelopt.",
                path=path,
                version=version,
            )
        )


def read_json(path: Path) -> dict[str, Any]:
    text = decode(read_bytes(path), str(path))[0]
    try:
        data = json.loads(text, parse_int=_whole_number)
    except OverflowError:
        raise InputError(
            _(
                "{path}: it holds a number of more than {limit} digits. Correct it.",
                path=path,
                limit=MOST_DIGITS,
            )
        ) from None
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(
            _("{path}: not valid JSON ({error}). Give a result.json.", path=path, error=str(error))
        ) from None
    if not isinstance(data, dict):
        raise InputError(_("{path}: the JSON is not an object. Give a result.json.", path=path))
    check_format(data, path)
    return data


def _whole_number(text: str) -> int:
    """A longer one would not convert to a float."""
    if len(text) > MOST_DIGITS:
        raise OverflowError
    return int(text)


def restored(kind: type[Stored], data: Any, where: str) -> Stored:
    try:
        return TypeAdapter(kind).validate_python(data)
    except ValidationError as error:
        detail = error.errors()[0]
        key = ".".join(map(str, detail["loc"]))
        raise InputError(
            _(
                "{where}: {key}: {detail}. Give a file as tunnelopt wrote it.",
                where=where,
                key=key,
                detail=detail["msg"],
            )
        ) from None
