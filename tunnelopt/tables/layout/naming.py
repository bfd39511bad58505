"""Which column and unit one header cell names."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from functools import cache, cached_property
from typing import NamedTuple

from tunnelopt.common.text import normal
from tunnelopt.tables.definition import Column, TableKind, TableSource
from tunnelopt.tables.values.mentions import in_header
from tunnelopt.tables.values.units import Unit, is_another_unit, parse_unit
from tunnelopt.tables.vocabulary import WORDS, folded, key

BRACKETS = re.compile(r"[(\[【〔]([^()\[\]【】〔〕]*)[)\]】〕]")
NOTATION = re.compile(r"k?m\+m|[a-z]?\d?k")
LONGEST_HEADER = 200
MISFIT, WEAKEST, WEAK, NAMED, MAPPED, MAPPED_IN_FULL = range(6)


class Match(NamedTuple):
    column: Column
    header: str
    unit: Unit
    rank: int = NAMED
    unknown: str = ""
    """A word in it that may be a unit, but is none that the column can have."""
    places: tuple[int, ...] = ()
    """More than one when the header is merged across cells."""

    @property
    def is_misfit(self) -> bool:
        """Whether its unit is known, and of another kind: a price per metre is no whole cost."""
        unit = parse_unit(self.unknown) if self.unknown else None
        if not unit and self.unknown:
            return is_another_unit(re.sub(r"^.*(?:/|per |每)", "", folded(self.unknown)).strip())
        return bool(unit and not unit.fits(self.column.dimension or "", self.column.per))


class Spelling(NamedTuple):
    column: Column
    unit: str
    rank: int


def bare(text: str) -> str:
    """A header's key, less what is in brackets."""
    return key(BRACKETS.sub("", normal(text)))


def is_remarks(text: str) -> bool:
    return WORDS.meaning("headers", text) == "remarks"


class Namer:
    def __init__(self, kind: TableKind, source: TableSource | None = None, currency: str = ""):
        self.kind, self._currency = kind, currency
        self._mapping = {name: key(h) for name, h in source.columns.items()} if source else {}
        self._ignored = set(map(key, (*kind.unread, *(source.ignore if source else ()))))
        self._known: dict[str, Match | None] = {}

    @cached_property
    def _spellings(self) -> dict[str, list[Spelling]]:
        return _spellings(self.kind)

    def match(self, text: str) -> Match | None:
        if text not in self._known:
            usable = 0 < len(text) <= LONGEST_HEADER and not self.ignores(text)
            self._known[text] = (self._mapped(text) or self._named(text)) if usable else None
        return self._known[text]

    def ignores(self, text: str) -> bool:
        if self.kind.is_foreign and self.kind.is_foreign(text) and not self._mapped(text):
            return True
        return bool(self._ignored) and key(text) in self._ignored

    def could_be(self, column: Column, text: str) -> bool:
        """Whether a header, if it were mapped to a column, would have no unit that rules it out."""
        return not self._by_its_words(column, text).is_misfit

    def _named(self, text: str) -> Match | None:
        plainer = self.kind.plainer(text) if self.kind.plainer else []
        match = next(filter(None, map(self._spelt, (text, *plainer))), None)
        return match and match._replace(header=text, rank=MISFIT if match.is_misfit else match.rank)

    def resembled(self, text: str) -> Iterator[Column]:
        """The columns that an unknown header looks like."""
        name, words = bare(text), _words(text)
        for column in self.kind.columns:
            strong = [s.partition("=")[0] for s in column.spellings if s[0] != "?"]
            known = [key(spelling) for spelling in (*strong, column.name)]
            starts = any(words[: len(_words(s))] == _words(s) for s in strong if s.isascii())
            holds = any(len(s) > 2 and s in name for s in strong if not s.isascii())
            if starts or holds or get_close_matches(name, known, cutoff=0.8):
                yield column

    def _mapped(self, text: str) -> Match | None:
        for column in self.kind.columns if self._mapping else ():
            given = self._mapping.get(column.name)
            if given in (key(text), bare(text)):
                rank = MAPPED_IN_FULL if given == key(text) else MAPPED
                match = self._spelt(text, column) or self._by_its_words(column, text)
                return match._replace(rank=rank)
        return None

    def _spelt(self, text: str, only: Column | None = None) -> Match | None:
        if text[0].isdigit():
            return None
        # Words in brackets may be part of the name, as in "Driven (this week)".
        joined = BRACKETS.sub(lambda m: m[0] if parse_unit(m[1]) else f" {m[1]}", normal(text))
        if bare(joined) != bare(text) and bare(joined) in self._spellings:
            match = self._spelt(joined, only)
            if match:
                return match._replace(header=text)
        name = bare(text)
        for end in range(len(name), 0, -1):
            for column, implied, rank in self._spellings.get(name[:end], ()):
                if column is not only if only else column.name in self._mapping:
                    continue
                rest = self._less_synonym(column, name[end:])
                if not rest or self._fitting(column, rest):
                    notes = (self._less_synonym(column, n) for n in BRACKETS.findall(normal(text)))
                    unit, unknown = self._unit(column, [implied, rest, *notes])
                    return Match(column, text, unit, rank, unknown)
        return None

    def _by_its_words(self, column: Column, text: str) -> Match:
        """A header in any language may hold a unit anywhere, as "Kosten Mio. EUR netto" does."""
        if not column.dimension:
            return Match(column, text, Unit())
        found, strange = in_header(BRACKETS.sub(" ", normal(text)), self._currency)
        written = []
        for mention in found:
            measure = mention.unit and mention.unit.top
            if measure and measure.dimension == column.per:
                written.append(f"/{mention.text}")
            elif not (measure and measure.scale == 1 and measure.dimension in ("count", "ratio")):
                written.append(mention.text)
        unit, unknown = self._unit(column, [*written, *BRACKETS.findall(normal(text))])
        strange = [word for word in strange if key(word) not in _known_words(self.kind)]
        top_is_sure = unit.top and (unit.top.dimension != "money" or unit.top.scale != 1)
        is_sure = (top_is_sure or column.kind == "count") and (unit.bottom or not column.per)
        if BRACKETS.search(normal(text)) and unit.top and (unit.bottom or not column.per):
            is_sure = True
        return Match(
            column, text, unit, unknown=unknown or ("" if is_sure else "".join(strange[-1:]))
        )

    def _fitting(self, column: Column, text: str) -> Unit | None:
        # "长度/m" is a length in metres, though "材料费/m" is a price per metre.
        for candidate in (text, key(text).lstrip("/,")):
            unit = parse_unit(candidate, self._currency)
            if unit and column.dimension and unit.fits(column.dimension, column.per):
                return unit
        return None

    def _unit(self, column: Column, written: list[str]) -> tuple[Unit, str]:
        unit, unknown = Unit(), ""
        for part in filter(key, written) if column.dimension else ():
            role = WORDS.meaning("grammar", part)
            if key(part) == "/" or role == "optional" or (role == "harmless" and len(part) > 2):
                continue
            found = self._fitting(column, part)
            if (found and not found.contradicts(unit)) or (
                found
                and unit.top
                and found.top
                and 1 in (unit.top.scale, found.top.scale)
                and (
                    unit.top.dimension == "money" and "" in (unit.top.currency, found.top.currency)
                )
            ):
                unit = _joined(unit, found)
            elif not (column.kind == "chainage" and _names_a_notation(part)):
                unknown = part
        return unit, unknown

    def _less_synonym(self, column: Column, text: str) -> str:
        """Drop a second name for the column, as in a bilingual header."""
        name = key(text).lstrip("/")
        for end in range(len(name), 0, -1) if not self._fitting(column, text) else ():
            if any(s.column is column for s in self._spellings.get(name[:end], ())):
                return name[end:]
        return text


def _joined(unit: Unit, other: Unit) -> Unit:
    """A multiple and a currency may stand apart, as in "Cost EUR (thousands)"."""
    if unit.top and other.top and unit.top.dimension == "money":
        scale, currency = (
            max(unit.top.scale, other.top.scale),
            unit.top.currency or other.top.currency,
        )
        unit = Unit(unit.top._replace(scale=scale, currency=currency), unit.bottom)
    return unit.filled_from(other)


def _names_a_notation(text: str) -> bool:
    return bool(NOTATION.fullmatch(key(text)) or WORDS.meaning("chainage_labels", text))


def _words(text: str) -> list[str]:
    return re.findall(r"[^\s_\-.:()\[\]/]+|/", folded(text))


@cache
def _spellings(kind: TableKind) -> dict[str, list[Spelling]]:
    found: dict[str, list[Spelling]] = {}
    for column in kind.columns:
        for spelling in column.spellings:
            text, _, unit = spelling.lstrip("?").partition("=")
            rank = NAMED - spelling.count("?")
            found.setdefault(key(text), []).append(Spelling(column, unit, rank))
    return found


@cache
def _known_words(kind: TableKind) -> set[str]:
    spellings = (s.lstrip("?").partition("=")[0] for c in kind.columns for s in c.spellings)
    return {key(word) for spelling in spellings for word in spelling.split()}
