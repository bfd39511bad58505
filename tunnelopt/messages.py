"""Messages that are English text, and can be shown in another language later.

`_("Add {name}.", name=...)` is a `str`, so JSON and exceptions hold English. It also keeps its
template and values, and a door calls `translate` on it. The translations are gettext catalogues,
one for each language in `locale/`.
"""

from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any


class Message(str):
    template = "{text}"
    values: dict[str, Any]

    def __add__(self, other: str) -> "Message":
        return joined("", (self, other))

    def __radd__(self, other: str) -> "Message":
        return joined("", (other, self))


def _(template: str, /, **values: Any) -> Message:
    """Make a message.

    Args:
        template: English text with named fields, as for `str.format`.
        **values: For the fields. One that is itself a message is translated; others never are.

    Returns:
        The English text, which keeps its template.
    """
    made = Message(template.format(**values))
    made.template, made.values = template, values
    return made


message = _


def joined(separator: str, parts: Iterable[str]) -> Message:
    """`str.join` for messages.

    Args:
        separator: Translated if it is a message itself.
        parts: Messages, or any other text.

    Returns:
        One message.
    """
    values = {f"p{index}": part for index, part in enumerate(parts)}
    return _("{separator}".join(f"{{{key}}}" for key in values), separator=separator, **values)


def translate(text: str, language: str) -> str:
    """A message in that language. Any other text, such as a user's own, stays as it is."""
    if language == "en" or not is_message(text):
        return str.__str__(text)
    assert isinstance(text, Message)
    values = {
        key: translate(value, language) if isinstance(value, Message) else value
        for key, value in text.values.items()
    }
    return catalogue(language).get(text.template, text.template).format(**values)


def is_message(text: object) -> bool:
    return isinstance(text, Message) and hasattr(text, "values")


def to_data(text: Any) -> Any:
    """A message as JSON data, from which `from_data` makes it again."""
    if is_message(text):
        values = {key: to_data(value) for key, value in text.values.items()}
        return {"template": text.template, "values": values}
    return text if isinstance(text, int | float | None) else str(text)


def from_data(data: Any) -> Any:
    if isinstance(data, dict):
        return _(data["template"], **{key: from_data(v) for key, v in data["values"].items()})
    return data


@cache
def catalogue(language: str) -> dict[str, str]:
    from babel.messages.pofile import read_po

    with (Path(__file__).parent / "locale" / f"{language}.po").open("rb") as file:
        return {str(m.id): str(m.string) for m in read_po(file) if m.id and m.string}
