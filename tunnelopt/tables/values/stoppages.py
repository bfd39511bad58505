"""Cells that give no metres because nothing was driven."""

from enum import Enum

from tunnelopt.tables.vocabulary import WORDS, folded


class NoAdvance(Enum):
    STOPPED = "words such as 'no work'"
    DASH = "a dash, which may also stand for no reading"


def says_stopped(text: str) -> bool:
    return bool(WORDS.pattern("rows", "stopped").search(folded(text)))


def no_advance(text: str) -> NoAdvance | None:
    if text[:1].isdigit() or "+" in text:
        return None
    if WORDS.meaning("rows", text) == "blank" and not text.isalpha():
        return NoAdvance.DASH if text.casefold() != "n/a" else None
    is_words = not any(map(str.isdigit, text))
    return NoAdvance.STOPPED if text == "无" or (is_words and says_stopped(text)) else None
