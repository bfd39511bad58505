"""Units in free text: a title, a note, a group's heading, or a header that was mapped by hand."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

from tunnelopt.tables.values.units import Unit, parse_unit
from tunnelopt.tables.vocabulary import IDEOGRAPH, LETTER, WORDS, folded, key

LONGEST_PHRASE = 7
LONGEST_TEXT = 600
SEPARATORS = (",", "、", ";")
TIMES = ("x", "×", "*")
CLAUSE_ENDS = (",", ";", "、", "。", "(", ")", "[", "]", "【", "】", ":")


class Mention(NamedTuple):
    text: str
    unit: Unit | None
    """None if it stands where a unit would, but cannot be converted."""
    subject: str = "any"
    """What it is said to measure: chainage, a dimension, or any."""
    declared: str = ""
    """How: in words, as in "costs in kEUR", or in brackets. Empty if it is only mentioned."""


def mentions(text: str, currency: str = "") -> tuple[Mention, ...]:
    """Amounts such as "18 km" mention no unit."""
    return _mentions(text[:LONGEST_TEXT], currency)


@lru_cache(maxsize=1024)
def _mentions(text: str, currency: str) -> tuple[Mention, ...]:
    return tuple(_Scanner(_tokens(text), currency).scan())


class _Scanner:
    """Reads a text from left to right, and remembers whether its words announce a unit."""

    def __init__(self, tokens: list[str], currency: str) -> None:
        self._tokens, self._currency = tokens, currency
        self._subject = ""
        self._expecting = False
        """The next word should be a unit, as after "in"."""
        self._listing = False
        """Several may follow, as after "Units:"."""
        self._stranger = ""
        """The word before, if it is unknown and could be a multiple."""

    def _token(self, at: int) -> str:
        return self._tokens[at] if 0 <= at < len(self._tokens) else ""

    def scan(self) -> Iterator[Mention]:
        at = 0
        while at < len(self._tokens):
            role = WORDS.meaning("grammar", self._token(at))
            if self._token(at) in TIMES and _is_number(self._token(at + 1)):
                role = "in"
            mention, end = None, at + 1
            if role not in ("in", "unit"):
                mention, end = _phrase(self._tokens, at, self._currency)
            around = self._token(at - 1), self._token(end)
            if mention and (self._expecting or not _is_incidental(mention, *around)):
                yield from self._unit(mention, *around)
            else:
                yield from self._word(at, role)
            at = end

    def _unit(self, mention: Mention, before: str, after: str) -> Iterator[Mention]:
        top = mention.unit and mention.unit.top
        if top and top.currency and top.scale == 1 and self._stranger:
            yield Mention(self._stranger, None, "money")
        in_words = self._expecting or WORDS.meaning("subjects", before)
        declared = "words" if in_words else "brackets" if _encloses(before, after) else ""
        is_initial = (
            len(mention.text) == len(before) == 1 and before.isalpha() and not self._subject
        )
        if not (_is_number(before) or is_initial):
            subject = self._subject if mention.unit and self._subject else mention.subject
            yield mention._replace(subject=subject, declared=declared)
        self._expecting = self._listing and after in SEPARATORS
        self._subject = self._stranger = ""

    def _word(self, at: int, role: str | None) -> Iterator[Mention]:
        before, token, after = (self._token(at + step) for step in (-1, 0, 1))
        self._stranger = self._stranger if token == "." else ""
        if subject := WORDS.meaning("subjects", token):
            self._subject = self._subject or subject if subject == "any" else subject
            self._expecting = after == ":"
        elif role == "unit" and (self._subject or not _is_ideograph(before)):
            # After most words, 单位 means an organisation, as in 建设单位.
            self._expecting = self._listing = after in (":", "-", "=") or _is_ideograph(token)
            self._subject = self._subject or ("any" if self._listing else "")
        elif role == "in":
            self._expecting = True
        elif (
            role != "harmless"
            and token not in ":.'-="
            and not (self._listing and token in SEPARATORS)
        ):
            is_announced = self._expecting and self._subject and (self._listing or before != ":")
            if is_announced and token[0].isalpha():
                word = "".join(self._tokens[at : at + 4]) if _is_ideograph(token) else token
                yield Mention(word, None, self._subject, "words")
            elif token.isalpha() and at and not _is_ideograph(token):
                self._stranger = token
            self._expecting = self._listing = False
            self._subject = self._subject if token in ("(", "[") else ""


def in_header(text: str, currency: str = "") -> tuple[list[Mention], list[str]]:
    """Every unit in a header, and the words after its first that might be one too."""
    tokens, found, unknown, at = _tokens(text), [], [], 0
    while at < len(tokens):
        token = tokens[at]
        mention, end = _phrase(tokens, at, currency)
        inside_a_word = (
            end < len(tokens) and _is_ideograph(tokens[end]) and len(token) == end - at == 1
        )
        is_particle = end - at == 1 < len(tokens) - at and WORDS.meaning("grammar", token) in (
            "of",
            "in",
        )
        if mention and not inside_a_word and not is_particle:
            found.append(mention)
        elif not mention and token.isalpha() and not _is_ideograph(token):
            if compound := next(_in_compound(token), None):
                found.append(compound)
            elif at and tokens[at - 1] == "/" and not WORDS.meaning("subjects", token):
                unknown.append(f"/{token}")
            elif at and not (WORDS.meaning("grammar", token) or WORDS.meaning("subjects", token)):
                unknown.append(token)
        at = end
    return found, unknown


def _in_compound(word: str) -> Iterator[Mention]:
    """As in Baumonate or Monatsleistung."""
    for at in range(3, len(word) - 2):
        for part in (word[:at], word[at:]):
            unit = parse_unit(part) if len(part) > 4 else None
            if unit and (measure := unit.top or unit.bottom) and measure.dimension == "time":
                yield Mention(part, unit)


def _phrase(tokens: list[str], at: int, currency: str) -> tuple[Mention | None, int]:
    """The longest unit that begins at a token, and where it ends."""
    if not key(tokens[at]):
        return None, at + 1
    last = at
    while last < min(len(tokens), at + LONGEST_PHRASE) and tokens[last] not in CLAUSE_ENDS:
        last += 1
    for end in range(last, at, -1):
        text = ("" if _is_ideograph(tokens[at]) else " ").join(tokens[at:end])
        if not key(tokens[end - 1]):
            continue
        if dimension := WORDS.meaning("unconvertible", text):
            return Mention(text, None, dimension), end
        if (unit := parse_unit(text, currency)) and unit != Unit():
            return Mention(text, unit), end
    return None, at + 1


def _is_incidental(mention: Mention, before: str, after: str) -> bool:
    """Whether it is more likely an amount, a name or an everyday word."""
    if _encloses(before, after):
        return False
    if _is_number(mention.text):
        return not (before == "'" and mention.text.startswith("000"))
    if _is_number(after) or (before and before in "一二三四五六七八九十两半"):
        return True
    if len(mention.text) == 1 and mention.text.isalpha():
        return not _is_ideograph(mention.text) or _is_ideograph(before) or _is_ideograph(after)
    return mention.text in WORDS.section("grammar")["everyday"]


def _encloses(before: str, after: str) -> bool:
    return before in ("(", "[", "【") and after in (")", "]", "】")


def _is_number(token: str) -> bool:
    return token[:1].isdigit()


def _is_ideograph(token: str) -> bool:
    return "\u3040" <= token[:1] <= "\u9fff"


def _tokens(text: str) -> list[str]:
    text = folded(text).replace("_", " ")
    if text.isascii():
        return re.findall(r"[a-z]+|\d+(?:[.,]\d+)*|\S", text)
    return _token().findall(text)


@cache
def _token() -> re.Pattern[str]:
    """Where there are no spaces, the words that we know, and else single characters."""
    sections = ("length", "time", "periods", "currencies", "unconvertible", "subjects", "grammar")
    words = {word for name in sections for word in WORDS.meanings(name) if _is_ideograph(word)}
    known = "|".join(sorted(words, key=len, reverse=True))
    return re.compile(rf"{known}|[{IDEOGRAPH}]|{LETTER}+|\d+(?:[.,]\d+)*|\S")
