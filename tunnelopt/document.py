"""What every answer has in common: a format version, and a JSON form."""

import json
from dataclasses import asdict, dataclass
from typing import Any


@dataclass(frozen=True, kw_only=True)
class Document:
    format: int = 1

    def to_json(self) -> str:
        return to_json(asdict(self))


def to_json(data: Any) -> str:
    # ASCII escapes keep names whole in a pipe of any encoding.
    return json.dumps(data, indent=1, allow_nan=False, default=str) + "\n"
