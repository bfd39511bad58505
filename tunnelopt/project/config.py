"""The keys of a project file, from TOML or from a workbook's project sheet."""

import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from copy import deepcopy
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from tunnelopt.common.document import check_format
from tunnelopt.common.files import read_bytes
from tunnelopt.common.limits import MAX_ADITS, MAX_SAMPLES
from tunnelopt.common.text import decode, tidy
from tunnelopt.common.validation import Amount, Config, Positive, Share
from tunnelopt.errors import InputError
from tunnelopt.tables.source import TableSource


def _as_date(value: object) -> object:
    with suppress(ValueError):
        return date.fromisoformat(value) if isinstance(value, str) else value
    raise ValueError("Write a date as 2027-03-01")


def _as_day_or_date(value: object) -> object:
    return _as_date(parse_value(value) if isinstance(value, str) else value)


def _as_label(value: object) -> object:
    return tidy(str(value)) if isinstance(value, str | int | float) else value


def _as_term(value: object) -> object:
    """`true` switches a term on with its defaults, and `false` switches it off."""
    return ({} if value else None) if isinstance(value, bool) else value


Source = Annotated[TableSource, BeforeValidator(lambda v: {"file": v} if isinstance(v, str) else v)]
Label = Annotated[str, BeforeValidator(_as_label)]
Term = Annotated[dict[str, Any] | None, BeforeValidator(_as_term)]
Date = Annotated[date, BeforeValidator(_as_date), Field(ge=date(1900, 3, 1), le=date(3000, 1, 1))]
Samples = Annotated[int, Field(ge=1, le=MAX_SAMPLES)]


class Tables(Config):
    ground: Source
    rates: Source
    modes: Source
    adits: Source | None = None
    uncertainty: Source | None = None
    hazards: Source | None = None
    pilots: Source | None = None
    pilot_rates: Source | None = None
    progress: Source | None = None


class PortalConfig(Config):
    usable: bool = True
    ready_days: Amount = 0.0
    cost: Amount = 0.0
    max_drive_m: Positive | None = None


class Portals(Config):
    entrance: PortalConfig = PortalConfig()
    exit: PortalConfig = PortalConfig()


class RiskConfig(Config):
    confidence: Annotated[float, Field(gt=0, lt=1)] | None = None
    correlation: Share = 0.5
    samples: Samples = 100_000
    search_samples: Samples = 4_000


class ProjectConfig(Config):
    format: Literal[1] = 1
    name: Label = ""
    currency: Label = ""
    language: Literal["en", "zh"] = "en"
    start_date: Date | None = None
    deadline_days: Positive | None = None
    deadline_date: Date | None = None
    as_of: Annotated[Amount | date, BeforeValidator(_as_day_or_date)] | None = None
    indirect_cost_per_day: Amount = 0.0
    max_adits: Annotated[int, Field(ge=0, le=MAX_ADITS)] = 5
    unit_length_m: Positive = 300.0
    finishing_days: Amount = 0.0
    max_drive_m: Positive | None = None
    start_chainage: Label | None = None
    days_per_month: Annotated[float, Field(ge=1, le=31)] = 30.0
    portals: Portals = Portals()
    tables: Tables
    risk: RiskConfig = RiskConfig()
    terms: dict[str, Term] = Field(default_factory=dict)
    solver: dict[str, Any] = Field(default_factory=dict)


def read_toml(path: Path) -> dict[str, Any]:
    text = decode(read_bytes(path), str(path))[0].replace("\r\n", "\n").replace("\r", "\n")
    try:
        data = _parse_toml(text)
    except (ValueError, RecursionError) as error:
        number = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(number[1]) - 1].strip() if number else ""
        remedy = "Put text in straight quotes, and write numbers with no commas."
        if "\\" in line:
            remedy = "Write a path with / in place of \\."
        raise InputError(f"{path}: {error}: {line[:80]!r}. {remedy}") from None
    check_format(data, path)
    return data


def _parse_toml(text: str) -> dict[str, Any]:
    with suppress(ValueError):
        return tomllib.loads(text)
    # A word processor or a Chinese keyboard gives spaces that TOML does not know.
    return tomllib.loads(text.replace("\xa0", " ").replace("\u3000", " "))


def parse_value(text: str) -> Any:
    """A TOML value if the text is one, and otherwise the text."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return {"true": True, "false": False}.get(text.lower(), text)


def with_changes(data: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of nested tables with dotted keys set."""
    changed = deepcopy(dict(data))
    for key, value in changes.items():
        *parents, last = key.split(".")
        table = changed
        for depth, parent in enumerate(parents):
            current = table.get(parent)
            if not isinstance(current, dict):
                # A bare value is short for a table: a file's path, or an operator's name.
                short = {"tables": "file", "solver": "name"}.get(parents[0]) if depth else None
                table[parent] = {short: current} if short and isinstance(current, str) else {}
            table = table[parent]
        if isinstance(value, Mapping) and isinstance(table.get(last), dict):
            value = with_changes(table[last], value)
        table[last] = deepcopy(value)
    return changed
