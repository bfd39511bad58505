"""The core's finished English messages, put into Chinese by the templates in messages.toml.

A message is often made of several templates, one inside or after another. Of the ways to read it,
the one that accounts for the most letters is taken. Whatever none accounts for is kept as it is.
"""

import re
import tomllib
from collections.abc import Iterator
from functools import cache, lru_cache
from importlib.resources import files
from typing import NamedTuple

LANGUAGES = ("en", "zh")
# Reading takes time that grows quickly with length, and no message of ours is near this.
LONGEST_MESSAGE, MOST_CANDIDATES = 1_500, 12
QUOTED = re.compile(r"(?<!\w)'.*?'(?!\w)")
OUR_NAMES = ("entrance", "exit", "to date", "in the period", "chainage")
FULL_WIDTH = dict(zip(".,;:", "。，；：", strict=True))


class Template:
    def __init__(self, english: str, chinese: str) -> None:
        self.chinese, self.parts = chinese, english.split("{}")
        self.longest, self.letters = max(self.parts, key=len), sum(map(len, self.parts))
        first, last = english[:1], english[-1:]
        # A value at either end takes all that is left there. A sentence ends the last one.
        pattern = "(.*?)".join(map(re.escape, self.parts))
        before = "^" if first == "{" else r"(?<!\w)" if first.isalnum() else ""
        after = r"(?=[.;]$|[.:;] |$)" if last == "}" else r"(?!\w)"
        self.within = re.compile(before + pattern + after, re.S)
        self.whole = re.compile(pattern, re.S)

    def filled(self, found: re.Match[str]) -> "Reading":
        values = [
            _Value(text, is_quoted=self.parts[at].endswith("'"))
            for at, text in enumerate(found.groups())
        ]
        letters = self.letters + sum(value.reading.letters for value in values)
        return Reading(letters, self.chinese.format(*values))


class Reading(NamedTuple):
    letters: int
    """How many of the English the templates account for."""
    text: str


class _Value:
    def __init__(self, text: str, *, is_quoted: bool) -> None:
        self._text, self._is_quoted = text, is_quoted
        self.reading = Reading(0, text) if is_quoted else _read(text)

    def __format__(self, spec: str) -> str:
        if spec == "term" and not self.reading.letters:
            is_name = self._is_quoted and self._text not in OUR_NAMES
            return self._text if is_name else _term(self._text.strip())
        return self.reading.text


@cache
def catalogue() -> dict[str, dict[str, str]]:
    return tomllib.loads((files("tunnelopt.web") / "messages.toml").read_text("utf-8"))


@cache
def _templates(section: str) -> list[Template]:
    listed = [Template(*pair) for pair in catalogue()[section].items()]
    return sorted(listed, key=lambda template: -template.letters)


def translated(message: str, language: str) -> str:
    if language == "en" or len(message) > LONGEST_MESSAGE:
        return str(message)
    return _read(str(message)).text


def in_both(message: str) -> dict[str, str]:
    return {language: translated(message, language) for language in LANGUAGES}


def term_in_both(text: str) -> dict[str, str]:
    """For a unit or a choice, which is too short to be looked for inside a message."""
    return {"en": text, "zh": format(_Value(text[:LONGEST_MESSAGE], is_quoted=False), "term")}


@lru_cache(maxsize=4096)
def _read(text: str) -> Reading:
    best = Reading(0, text)
    for template, found in list(_matches(text))[:MOST_CANDIDATES]:
        left, right = _read(text[: found.start()]), _read(text[found.end() :])
        middle = template.filled(found)
        if (letters := left.letters + middle.letters + right.letters) > best.letters:
            best = Reading(letters, _joined(_joined(left.text, middle.text), right.text))
    if (place := re.match(r"(Face \d+|settings): ", best.text)) and best.letters:
        return best._replace(text=f"{_term(place[1])}：{best.text[place.end() :]}")
    return best


def _matches(text: str) -> Iterator[tuple[Template, re.Match[str]]]:
    """Earliest first, and never one that begins inside a user's quoted text."""
    quoted = [one.span() for one in QUOTED.finditer(text)]
    found: list[tuple[int, int, int, Template, re.Match[str]]] = []
    for template in _templates("sentences"):
        if template.longest in text and (match := template.within.search(text)):
            start = match.start() if template.parts[0] else match.end(1)
            if not any(low < start < high - 1 for low, high in quoted):
                found.append((start, -template.letters, len(found), template, match))
    return ((template, match) for *_, template, match in sorted(found))


def _term(text: str) -> str:
    for template in _templates("terms"):
        if template.longest in text and (found := template.whole.fullmatch(text)):
            return template.filled(found).text
    return text


def _joined(left: str, right: str) -> str:
    """With Chinese punctuation where two pieces meet."""
    if not (left and right):
        return left + right
    left = re.sub(r"([.,;:]) $", lambda mark: FULL_WIDTH[mark[1]], left)
    right = re.sub(r"^([.,;:])( |$)", lambda mark: FULL_WIDTH[mark[1]], right)
    if left.rstrip()[-1:] in "。，；：？" or right.lstrip()[:1] in "。，；：（":
        return left.rstrip() + right.lstrip()
    return left + right
