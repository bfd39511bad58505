"""The keys of a project file, from TOML or from a workbook's project sheet."""

import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from copy import deepcopy
from datetime import date, datetime
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator

from tunnelopt.common.document import check_format
from tunnelopt.common.files import read_bytes
from tunnelopt.common.limits import MAX_ADITS, MAX_DAY, MAX_NESTING, MAX_SAMPLES, MAX_TUBES
from tunnelopt.common.notation import Notation
from tunnelopt.common.text import decode, likely_code_page, tidy, unicode_form
from tunnelopt.common.validation import Amount, Config, Positive, Share
from tunnelopt.errors import InputError
from tunnelopt.messages import _
from tunnelopt.tables.definition import TableSource
from tunnelopt.tables.values.chainages import stations_of
from tunnelopt.tables.values.dates import FIRST_YEAR, MONTH_END, readings
from tunnelopt.tables.values.numbers import CellError, parse_number
from tunnelopt.tables.values.units import FOOT, parse_unit


def _as_date(value: object) -> object:
    if isinstance(value, datetime):
        return value.date()
    if not isinstance(value, str):
        return value
    found = readings(value)
    if len(set(found.values())) != 1 or MONTH_END in found:
        raise ValueError(_("Write a date as 2027-03-01"))
    return found.popitem()[1]


def _as_day_or_date(value: object) -> float | date:
    value = _as_date(parse_value(value) if isinstance(value, str) else value)
    if isinstance(value, date):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool) and 0 <= value < MAX_DAY:
        return float(value)
    raise ValueError(_("Give a day from 0 on, or a date as 2027-03-01"))


def _as_station_length(value: object) -> object:
    if isinstance(value, str):
        stations(value)
    return value


def stations(text: str) -> Notation:
    """A station's length, such as "100 ft" or "20 m". A bare number is in metres."""
    with suppress(CellError):
        length, words = parse_number(text, ".")
        unit = parse_unit(words)
        if unit and unit.fits("length", None):
            metres = float(unit.convert(length, length))
            if 1 <= metres <= 2000:
                return stations_of(metres, bool(unit.top and unit.top.scale == FOOT))
    raise ValueError(_('Give a length such as "100 ft", "100 m" or "20 m"'))


def _as_label(value: object) -> object:
    return tidy(str(value)) if isinstance(value, str | int | float) else value


def _as_names(value: object) -> object:
    """In a workbook's cell or on a command line, a list is names between semicolons or commas."""
    if not isinstance(value, str):
        return value
    names = re.split("[;；]" if re.search("[;；]", value) else "[,，、]", value.strip("[] "))
    return [name for text in names if (name := text.strip(" '\"“”"))]


def _as_tubes(names: list[str]) -> list[str]:
    if len({name.casefold() for name in names} - {""}) != len(names) or len(names) > MAX_TUBES:
        raise ValueError(
            _('Give up to {limit} different names, as ["left", "right"]', limit=MAX_TUBES)
        )
    return names


def _as_term(value: object) -> object:
    """`true` switches a term on with its defaults, and `false` switches it off."""
    return ({} if value else None) if isinstance(value, bool) else value


class ProgressSource(TableSource):
    metres: Literal["to date", "in the period", "chainage"] | None = None
    modes: dict[str, str] = Field(default_factory=dict)
    face: str | None = None
    sheets: list[str] = Field(default_factory=list)
    keep: str | None = None
    add_up: bool = False
    dashes: Literal["no advance", "no reading"] | None = None


A_PATH_ALONE = BeforeValidator(lambda value: {"file": value} if isinstance(value, str) else value)
Source = Annotated[TableSource, A_PATH_ALONE]
Label = Annotated[str, BeforeValidator(_as_label)]
Term = Annotated[dict[str, Any] | None, BeforeValidator(_as_term)]
Date = Annotated[
    date, BeforeValidator(_as_date), Field(ge=date(FIRST_YEAR, 1, 1), le=date(3000, 1, 1))
]
Names = Annotated[list[Label], BeforeValidator(_as_names)]
DayOrDate = Annotated[Any, PlainValidator(_as_day_or_date)]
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
    progress: Annotated[ProgressSource, A_PATH_ALONE] | None = None
    breaks: Source | None = None
    calendar: Source | None = None
    follow_on: Source | None = None


class PortalConfig(Config):
    name: Label = ""
    usable: bool = True
    ready_days: Amount = 0.0
    cost: Amount = 0.0
    max_drive_m: Positive | None = None
    not_before_day: DayOrDate | None = None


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
    as_of: DayOrDate | None = None
    learn: bool = False
    indirect_cost_per_day: Amount = 0.0
    max_adits: Annotated[int, Field(ge=0, le=MAX_ADITS)] = 5
    unit_length_m: Positive = 300.0
    finishing_days: Amount = 0.0
    max_drive_m: Positive | None = None
    start_chainage: Label | None = None
    station_length: Annotated[Label, AfterValidator(_as_station_length)] | None = None
    other_lines: dict[str, Annotated[float, Field(ge=-1e8, le=1e8)]] = Field(default_factory=dict)
    tubes: Annotated[Names, AfterValidator(_as_tubes)] = Field(default_factory=list)
    tube_lag_days: Amount = 0.0
    ruled_out: Names = Field(default_factory=list)
    required: Names = Field(default_factory=list)
    rate_factor: Annotated[float, Field(ge=0.01, le=10)] = 1.0
    delay_days: dict[str, Amount] = Field(default_factory=dict)
    crews: dict[str, Annotated[int, Field(ge=0, le=1000)]] = Field(default_factory=dict)
    days_per_month: Annotated[float, Field(ge=1, le=31)] = 30.0
    portals: Portals = Portals()
    tables: Tables
    risk: RiskConfig = RiskConfig()
    terms: dict[str, Term] = Field(default_factory=dict)
    scenarios: dict[str, dict[str, Any]] = Field(default_factory=dict)
    solver: dict[str, Any] = Field(default_factory=dict)


def read_toml(path: Path, warnings: list[str] | None = None) -> dict[str, Any]:
    text = _text_of(path, [] if warnings is None else warnings)
    try:
        data = _parse_toml(text)
    except RecursionError:
        raise _too_deep(str(path)) from None
    except ValueError as error:
        number = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(number[1]) - 1].strip() if number else ""
        if "\\" in line:
            raise InputError(
                _(
                    "{path}: {error}: {line}. Write a path with / in place of \\.",
                    path=path,
                    error=str(error),
                    line=repr(line[:80]),
                )
            ) from None
        raise InputError(
            _(
                "{path}: {error}: {line}. Put text in straight quotes, and write numbers with no "
                "commas.",
                path=path,
                error=str(error),
                line=repr(line[:80]),
            )
        ) from None
    check_nesting(data, str(path))
    check_format(data, path)
    return data


def _text_of(path: Path, warnings: list[str]) -> str:
    """No header can confirm a code page here, so only one that spells everyday words is taken."""
    data = read_bytes(path)
    encoding = unicode_form(data) or likely_code_page(data)
    if encoding is None:
        raise InputError(
            _(
                "{path}: this is not UTF-8, and its code page cannot be told. Save it with the "
                "encoding UTF-8: in Notepad, under File, Save as.",
                path=path,
            )
        )
    text = decode(data, str(path), encoding)[0].replace("\r\n", "\n").replace("\r", "\n")
    if re.search(rf"(?m)^[ \t\[]*(?:[\w\"' -]+\.){{{MAX_NESTING + 1}}}", text):
        raise _too_deep(str(path))
    settings = (line.strip() for line in text.split("\n") if not line.partition("#")[0].isascii())
    if not encoding.startswith("utf") and (sample := next(settings, None)):
        warnings.append(
            _(
                "{path}: read in the code page {encoding}, which gives {sample}. If that is "
                "wrong, save it as UTF-8.",
                path=path,
                encoding=encoding,
                sample=sample[:60],
            )
        )
    return text


def check_nesting(data: object, where: str) -> None:
    level = [data]
    for __ in range(MAX_NESTING + 1):
        nested = (item for item in level if isinstance(item, Mapping | list | tuple))
        level = [
            x for item in nested for x in (item.values() if isinstance(item, Mapping) else item)
        ]
    if level:
        raise _too_deep(where)


def _too_deep(where: str) -> InputError:
    return InputError(
        _(
            "{where}: its tables or lists are nested deeper than the limit of {limit} levels. "
            "Flatten them.",
            where=where,
            limit=MAX_NESTING,
        )
    )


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
        if len(parents) > MAX_NESTING:
            raise _too_deep(f"{key[:40]}...")
        check_nesting(value, key)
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
