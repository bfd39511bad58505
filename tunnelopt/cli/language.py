"""The terminal's language: the command line's, or else the project's."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from tunnelopt.messages import translate

if TYPE_CHECKING:
    from tunnelopt.project.reader import Project, ProjectReader

_language = "en"


def language_asked_for(arguments: Sequence[str]) -> str:
    """The language that `arguments` name. It is needed before they or the project are parsed."""
    line = "\0".join(arguments)
    flags = re.findall(r"(?:^|\0)--language[=\0](\w+)", line)
    keys = re.findall(r"(?:^|\0)--set[=\0] *language *= *[\"']?(\w+)", line)
    return "zh" if (keys + flags)[-1:] == ["zh"] else "en"


def set_language(language: str) -> None:
    """Show every message from now on in `language`."""
    global _language
    _language = language


def read_project(reader: ProjectReader) -> Project:
    """Returns what `reader` reads. The terminal takes its language, even if it has problems."""
    try:
        return reader.read()
    finally:
        if reader.config:
            set_language(reader.config.language)


def translated(text: str) -> str:
    """`text` in the terminal's language, if it is a message."""
    return translate(text, _language)
