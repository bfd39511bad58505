"""The words of a project's tables."""

import re
from functools import lru_cache

from tunnelopt.tables.vocabulary import Vocabulary, folded

WORDS = Vocabulary("tunnelopt.project")


def mentions(topic: str, text: str) -> bool:
    return bool(WORDS.pattern("words", topic).search(folded(text)))


@lru_cache(maxsize=1024)
def speaks_of_a_break(text: str) -> bool:
    return not text.isdigit() and mentions("chain_break", text) and not mentions("no_break", text)


@lru_cache(maxsize=1024)
def bore_in(text: str) -> str | None:
    """The one of twin bores that a text names."""
    if folded(text) in WORDS.section("words")["side"]:
        return folded(text)
    found = set(WORDS.pattern("words", "bore").findall(folded(text)))
    return found.pop() if len(found) == 1 else None


def side_in(text: str) -> str | None:
    """As `bore_in`, for a project that has twin tubes: "Left grade" then names one too."""
    found = set(WORDS.pattern("words", "hand").findall(folded(text)))
    return bore_in(text) or (found.pop() if len(found) == 1 else None)


@lru_cache(maxsize=4096)
def is_only(text: str, *topics: str) -> bool:
    """Whether a label names one of the topics, and says nothing else that matters."""
    rest, count = folded(text), 0
    for topic in topics:
        rest, found = WORDS.pattern("words", topic).subn("", rest)
        count += found
    return count > 0 and not any(map(str.isalpha, WORDS.pattern("words", "filler").sub("", rest)))


@lru_cache(maxsize=4096)
def is_not_advance(text: str) -> bool:
    """Whether a heading speaks of planned metres, or of a work other than the excavation."""
    if mentions("planned", text) and not mentions("not_planned", text):
        return True
    return mentions("other_work", text) and not (
        mentions("excavation", text) and mentions("and", text)
    )


def is_foreign_to_a_log(header: str) -> bool:
    """Whether a column holds something else than a face's actual metres for whole periods."""
    return is_not_advance(header) or mentions("not_metres", header)


def less_actual(header: str) -> list[str]:
    """What a header such as "Actual cumulative" or "Top heading (m)" may stand for."""
    rest = folded(header)
    for topic in ("actual", "excavation"):
        rest = WORDS.pattern("words", topic).sub(" ", rest)
    if rest == folded(header):
        return []
    rest = re.sub(r"\(\s*\)", "", rest).strip(" ,:-")
    return [text for text in (rest, f"metres {rest}") if text]
