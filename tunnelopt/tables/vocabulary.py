"""Words as data: every TOML file in a package's `words` folder adds one language's.

A file has sections of `meaning = 'word|word|...'`. Case, width, spaces and joining punctuation
do not count, nor do the variant characters of `[letters]`.
"""

import re
import tomllib
from functools import cache, lru_cache
from importlib.resources import files

from tunnelopt.common.text import compact, normal

IDEOGRAPH = "\u3040-\u30ff\u3400-\u9fff"
"""The scripts that put no spaces between words, for use in a character class."""
LETTER = rf"[^\W\d_{IDEOGRAPH}]"


class Vocabulary:
    def __init__(self, package: str) -> None:
        self._sections: dict[str, dict[str, list[str]]] = {}
        self._meanings: dict[str, dict[str, str]] = {}
        self._patterns: dict[tuple[str, str], re.Pattern[str]] = {}
        found = (file for file in (files(package) / "words").iterdir() if file.name[-5:] == ".toml")
        # English first: where two languages share a word, the first meaning stands.
        for file in sorted(found, key=lambda file: (file.name != "en.toml", file.name)):
            for name, section in tomllib.loads(file.read_text("utf-8")).items():
                for meaning, text in section.items():
                    words = self._sections.setdefault(name, {}).setdefault(meaning, [])
                    words += filter(None, map(str.strip, text.replace("\n", "|").split("|")))

    def section(self, name: str) -> dict[str, list[str]]:
        return self._sections[name]

    def meanings(self, section: str) -> dict[str, str]:
        """By the `key` of each word."""
        if section not in self._meanings:
            pairs = [(w, meaning) for meaning, ws in self._sections[section].items() for w in ws]
            self._meanings[section] = {key(w) or w: meaning for w, meaning in reversed(pairs)}
        return self._meanings[section]

    def meaning(self, section: str, text: str) -> str | None:
        return self.meanings(section).get(key(text) or text)

    def pattern(self, section: str, meaning: str) -> re.Pattern[str]:
        """Finds any of the words, whole, in `folded` text."""
        if (section, meaning) not in self._patterns:
            words = sorted(map(folded, self._sections[section][meaning]), key=len, reverse=True)
            spaced = [re.escape(word) for word in words if re.match(LETTER, word)]
            others = [re.escape(word) for word in words if not re.match(LETTER, word)]
            # Not LETTER: a class that spans the ideographs is slow to compile.
            whole = [rf"(?<![a-zß-ӿ])(?:{'|'.join(spaced)})(?![a-zß-ӿ])"] if spaced else []
            self._patterns[section, meaning] = re.compile("|".join(whole + others))
        return self._patterns[section, meaning]


WORDS = Vocabulary("tunnelopt.tables")


@cache
def _variants() -> dict[int, str]:
    return {ord(pair[0]): pair[1] for pair in " ".join(WORDS.section("letters")["same"]).split()}


def folded(text: str) -> str:
    """Text to search for words: no case or width, and one form of each character."""
    text = normal(text).casefold()
    return text if text.isascii() else text.translate(_variants())


@lru_cache(maxsize=8192)
def key(text: str) -> str:
    """Text to look a word up by."""
    text = compact(text)
    return text if text.isascii() else text.translate(_variants())
