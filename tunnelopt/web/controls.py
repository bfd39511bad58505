"""The page's controls, which follow from the project's schema: a new key or column gets one."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date
from functools import cache
from math import isfinite
from types import NoneType, UnionType
from typing import Annotated, Any, NamedTuple, Union, get_args, get_origin

import tomli_w
from pydantic import BaseModel

from tunnelopt.common.text import normal, tidy
from tunnelopt.messages import translate
from tunnelopt.project.config import ProjectConfig, Tables, parse_value
from tunnelopt.project.schema import PLAN, TABLES, with_tubes
from tunnelopt.tables.definition import Column
from tunnelopt.web import labels
from tunnelopt.web.records import REMARKS, Json

NOT_KEPT = ("format", "language", "tables")
CONFIRMED = "confirmed"
"""The page's own keys, `confirmed.TABLE`: the cells that are right, though hard to believe."""
NEEDED = tuple(name for name, field in Tables.model_fields.items() if field.is_required())
KINDS = {kind.name: with_tubes(kind) for kind in (*TABLES.values(), PLAN)}
# Other ways in which a file may say the same. The page shows one only if it holds something.
ALTERNATIVES = {
    "ground": {"length_m", "revised_grade", "share"},
    "rates": {"m_per_day"},
    "adits": {"junction_m"},
    "breaks": {"equation"},
    "plan": {"direction", "start_day"},
}
NEEDED_TOO = {
    "ground": ("from_m", "to_m"),
    "rates": ("portal_m_per_day", "adit_m_per_day"),
    "adits": ("from_m",),
    "pilots": ("to_m",),
    "progress": ("day", "face", "at_m"),
    "breaks": ("back_m", "ahead_m"),
    "plan": ("to_m",),
}
"""Without those other ways."""
READING = ("day", "tube", "face", "direction", "at_m", "mode")
THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([, ]\d{3})+(\.\d*)?")
SCALARS: dict[Any, str] = {bool: "check", int: "number", float: "number", date: "date"}


class Control(NamedTuple):
    kind: str
    """text, number, date, day (either), check, names, amounts (by name), scenarios or toml."""
    default: Any = None


@cache
def key_controls() -> dict[str, Control]:
    """By dotted key."""
    return dict(_controls_of(ProjectConfig, "")) | {
        "scenarios": Control("scenarios"),
        "solver.refine": Control("check", default=True),
        "solver.seconds": Control("number"),
        "solver.seed": Control("number", default=1),
        **{f"{CONFIRMED}.{table}": Control("names") for table in TABLES},
    }


def _controls_of(model: type[BaseModel], prefix: str) -> Iterator[tuple[str, Control]]:
    for name, field in model.model_fields.items():
        key, kind = prefix + name, _bare(field.annotation)
        if key in NOT_KEPT:
            continue
        if isinstance(kind, type) and issubclass(kind, BaseModel):
            yield from _controls_of(kind, f"{key}.")
        elif get_origin(kind) in (list, tuple):
            yield key, Control("names")
        elif get_origin(kind) is dict:
            yield key, Control("amounts" if _bare(get_args(kind)[1]) in SCALARS else "toml")
        else:
            default = None if field.default_factory else field.default
            yield key, Control("day" if kind is Any else SCALARS.get(kind, "text"), default)


def _bare(annotation: Any) -> Any:
    if get_origin(annotation) in (Annotated, Union, UnionType):
        return _bare(next(one for one in get_args(annotation) if one is not NoneType))
    return annotation


def is_kept(key: str) -> bool:
    return key.partition(".")[0] not in NOT_KEPT


def flattened(data: Mapping[str, Any], prefix: str = "") -> Json:
    """A project file's `data` by the controls' dotted keys. An unknown key stays, to be refused."""
    controls, keys = key_controls(), Json()
    for name, value in data.items():
        key = prefix + name
        inner = {k.removeprefix(f"{key}.") for k in controls if k.startswith(f"{key}.")}
        if isinstance(value, Mapping) and inner:
            own = {k: v for k, v in value.items() if key not in controls or k in inner}
            keys |= flattened(own, f"{key}.")
            value = {k: v for k, v in value.items() if k not in own}
        if is_kept(key) and value not in (None, "", {}, []):
            keys[key] = _as_json(value)
    return keys


def _as_json(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _as_json(item) for key, item in value.items() if item is not None}
    if isinstance(value, list):
        return [_as_json(item) for item in value]
    if isinstance(value, float):
        return str(value) if not isfinite(value) else int(value) if value.is_integer() else value
    return value if isinstance(value, str | int) else str(value).removesuffix(" 00:00:00")


def typed(key: str, given: Any) -> Any:
    """The value of `key` for what its control holds, or None. A faulty one stays as typed."""
    kind = key_controls().get(key, Control("text")).kind
    if kind == "scenarios" and isinstance(given, list):
        scenarios: Json = {}
        for name, inner, text in (row for row in given if len(row) == 3):
            scenarios.setdefault(tidy(name), {})[inner] = _in_a_scenario(inner, text)
        return scenarios or None
    if kind == "amounts" and isinstance(given, dict):
        return {tidy(name): _number(text) for name, text in given.items() if text != ""} or None
    if not isinstance(given, str):
        return _as_json(given) if given not in (None, []) else None
    if not given.strip():
        return None
    if kind == "toml":
        with suppress(ValueError, RecursionError):
            return _as_json(tomllib.loads(given))
        return given
    return _number(given) if kind in ("number", "day") else tidy(given)


def _in_a_scenario(key: str, text: str) -> Any:
    kind = key_controls().get(key, Control("number")).kind
    if kind == "names":
        return [tidy(name) for name in re.split("[;；]", text) if tidy(name)]
    return tidy(text) if kind == "text" else _as_json(parse_value(str(_number(text))))


def _number(given: Any) -> Any:
    text = normal(str(given))
    with suppress(ValueError):
        return _as_json(float(re.sub("[, ]", "", text) if THOUSANDS.fullmatch(text) else text))
    return text


def shown(key: str, value: Any) -> Any:
    """What the control of `key` holds for `value`. `typed` is the reverse."""
    kind = key_controls().get(key, Control("text")).kind
    if kind == "scenarios":
        tables = value.items() if isinstance(value, dict) else ()
        return [[name, *pair] for name, keys in tables for pair in _dotted(keys)]
    if isinstance(value, dict) and kind != "amounts":
        return tomli_w.dumps(value)
    fitting = {"amounts": dict, "names": list}.get(kind)
    return value if fitting is None or isinstance(value, fitting) else fitting()


def _dotted(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _dotted(item, f"{key}.{name}" if key else name)
    elif isinstance(value, list):
        yield key, "; ".join(map(str, value))
    else:
        yield key, str(value).lower() if isinstance(value, bool) else str(value)


def columns_of(table: str) -> list[Column]:
    """The columns of `table`, in the page's order."""
    columns = KINDS[table].columns
    first = READING if table == "progress" else ("name", "tube")
    return sorted(columns, key=lambda c: first.index(c.name) if c.name in first else len(first))


def is_usual(table: str, column: str) -> bool:
    return column in READING if table == "progress" else column not in ALTERNATIVES.get(table, ())


def word_for(value: object) -> str:
    """A choice's value as a cell holds it."""
    return ("yes" if value else "no") if isinstance(value, bool) else str(value)


def described(language: str) -> Json:
    """Every key's and table's control, in `language`."""

    def said(label: labels.Label) -> Json:
        return {"label": translate(label.name, language), "help": translate(label.help, language)}

    def column(table: str, one: Column) -> Json:
        words = [*dict.fromkeys(map(word_for, one.words.values()))] * (one.kind == "choice")
        is_access, may_be_barred = one.name in ("face", "access"), "barred" in one.words
        terms = ["entrance", "exit"] * is_access + ["barred"] * may_be_barred
        if table == "progress" and one.name == "direction":
            words = ["forward", "backward"]
        return said(labels.of_column(table, one.name)) | {
            "name": one.name,
            "terms": [[word, translate(labels.TERMS[word], language)] for word in terms],
            "kind": one.kind,
            "is_usual": is_usual(table, one.name),
            "is_needed": one.required or one.name in NEEDED_TOO.get(table, ()),
            "options": [
                [word, translate(labels.WORDS.get(word, word), language)] for word in words
            ],
        }

    remarks = said(labels.of_column("", REMARKS)) | {"name": REMARKS, "kind": "text"}
    return {
        "keys": {
            key: said(labels.of_key(key)) | control._asdict()
            for key, control in key_controls().items()
        },
        "tables": [
            said(labels.of_table(name))
            | {"name": name, "is_needed": name in NEEDED}
            | {"columns": [*(column(name, one) for one in columns_of(name)), remarks]}
            for name in KINDS
        ],
    }
