"""Where a table is, and what its project says about reading it."""

from typing import Literal

from pydantic import Field

from tunnelopt.common.validation import Config


class TableSource(Config):
    file: str
    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    columns: dict[str, str] = Field(default_factory=dict)
    units: dict[str, str] = Field(default_factory=dict)
