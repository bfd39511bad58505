"""The words of a project's tables."""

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
