"""Answers as stored values, with their messages kept in a form that any language can show."""

import json
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import fields, is_dataclass, replace
from string import Formatter
from typing import Any, TypeVar

from tunnelopt.common.document import Document, restored
from tunnelopt.messages import from_data, is_message, to_data
from tunnelopt.web.records import Json

Answer = TypeVar("Answer", bound=Document)
PLAIN_FIELD = re.compile(r"\w*:[<>^+z#0 ,_-]*\d{0,2},?(\.\d{1,2})?[a-z%]?")


def stored(answer: Document, warnings: Iterable[str] = ()) -> Json:
    """`answer` and the `warnings` that came with it, as JSON data."""
    messages: Json = {}

    def note(text: str) -> str:
        if is_message(text):
            messages[str.__str__(text)] = to_data(text)
        return text

    _with_texts([answer, warnings := list(dict.fromkeys(warnings))], note)
    return {
        "document": json.loads(answer.to_json()),
        "warnings": [str.__str__(warning) for warning in warnings],
        "messages": messages,
    }


def revived(kind: type[Answer], value: Json) -> tuple[Answer, list[str]]:
    """The answer of class `kind`, and the warnings, that `stored` made `value` from."""

    def message(text: str) -> str:
        data = value["messages"].get(text)
        # An exported file is anyone's to write, and a template could ask for attributes.
        with suppress(LookupError, TypeError, ValueError, AttributeError):
            if isinstance(data, dict) and _is_plain(data):
                return str.__str__(text) if (found := from_data(data)) != text else found
        return text

    answer = restored(kind, value["document"], kind.__name__)
    return _with_texts(answer, message), [message(text) for text in value["warnings"]]


def _is_plain(data: Json) -> bool:
    parsed = Formatter().parse(data["template"])
    return all(
        PLAIN_FIELD.fullmatch(f"{name}:{spec}") for _, name, spec, _ in parsed if name is not None
    ) and all(_is_plain(value) for value in data["values"].values() if isinstance(value, dict))


def _with_texts(value: Any, convert: Callable[[str], str]) -> Any:
    if isinstance(value, str):
        return convert(value)
    if type(value) in (list, tuple):
        return type(value)(_with_texts(item, convert) for item in value)
    if is_dataclass(value) and not isinstance(value, type):
        own = {
            f.name: _with_texts(getattr(value, f.name), convert) for f in fields(value) if f.init
        }
        return replace(value, **own)
    return value
