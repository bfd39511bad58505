"""Units in free text: a title, a note, a group's heading, or a header that was mapped by hand."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

from tunnelopt.tables.values.units import Unit, parse_unit
from tunnelopt.tables.vocabulary import IDEOGRAPH, LETTER, WORDS, folded, key

LONGEST_PHRASE = 7
LONGEST_TEXT = 600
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
    tokens, found = _tokens(text), []
    subject, expecting, labelled, at = "", False, False, 0
    while at < len(tokens):
        token = tokens[at]
        before = tokens[at - 1] if at else ""
        role, named = WORDS.meaning("grammar", token), WORDS.meaning("subjects", token)
        mention, end = (None, at + 1) if role in ("in", "unit") else _phrase(tokens, at, currency)
        after = tokens[end] if end < len(tokens) else ""
        if mention and (expecting or not _is_incidental(mention, before, after, tokens[at:end])):
            bracketed = before in ("(", "[", "【") and after in (")", "]", "】")
            follows = WORDS.meaning("subjects", before)
            declared = "words" if expecting or follows else "brackets" if bracketed else ""
            if mention.unit and subject:
                mention = mention._replace(subject=subject)
            # "in 100 m stations" and "in 3 months" are amounts after all.
            if not (
                _is_number(before)
                or (
                    len(mention.text) == 1 and not subject and len(before) == 1 and before.isalpha()
                )
            ):
                found.append(mention._replace(declared=declared))
            expecting, subject = labelled and after in (",", "、", ";"), ""
        elif named:
            subject, expecting = named, after == ":"
        elif role == "unit" and (subject or not _is_ideograph(before)):
            # After most words, 单位 means an organisation, as in 建设单位.
            expecting = labelled = after == ":" or _is_ideograph(token)
            subject = subject or ("any" if expecting else "")
        elif role == "in":
            expecting = True
        elif (
            role != "harmless"
            and token not in (":", ".", "'")
            and not (labelled and token in ",、;")
        ):
            if expecting and subject and token[0].isalpha() and (labelled or before != ":"):
                word = "".join(tokens[at : at + 4]) if _is_ideograph(token) else token
                found.append(Mention(word, None, subject, "words"))
            expecting = labelled = False
            subject = subject if token in ("(", "[") else ""
        at = end
    return tuple(found)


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


def _is_incidental(mention: Mention, before: str, after: str, tokens: list[str]) -> bool:
    if before in ("(", "[", "【") and after in (")", "]", "】"):
        return False
    if _is_number(tokens[0]):
        return (before, tokens[0]) != ("'", "000")
    if _is_number(after) or (before and before in "一二三四五六七八九十两半"):
        return True
    if len(mention.text) == 1:
        return not _is_ideograph(mention.text) or _is_ideograph(before) or _is_ideograph(after)
    return mention.text in WORDS.section("grammar")["everyday"]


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
