"""Finding a table's header in a grid, and which column and unit each of its cells names."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cache
from itertools import takewhile, zip_longest

from tunnelopt.common.text import compact, normal
from tunnelopt.tables.grid import Cell, Grid
from tunnelopt.tables.schema import REMARKS, Column
from tunnelopt.tables.units import Unit, parse_unit

BRACKETS = re.compile(r"[(\[【〔]([^()\[\]【】〔〕]*)[)\]】〕]")
VALUE = re.compile(r"\d|^-?(nan|inf)$", re.IGNORECASE)
NOTATION = re.compile(r"km\+m|[a-z]?\d?k|ch")
SEARCHED_ROWS = 40


@dataclass(frozen=True)
class Match:
    column: Column
    header: str
    places: tuple[int, ...]
    """More than one when the header is merged across cells."""
    unit: Unit
    weak: bool = False
    fault: str = ""


@dataclass
class Header:
    grid: Grid
    first_row: int
    last_row: int
    texts: list[str]
    matches: dict[str, Match] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    groups: dict[int, str] = field(default_factory=dict)
    """In a header of two rows, the heading above each sub-header."""

    @property
    def ignored(self) -> dict[int, str]:
        used = {place for match in self.matches.values() for place in match.places}
        return {at: text for at, text in enumerate(self.texts) if text and at not in used}


class HeaderFinder:
    def __init__(
        self, columns: Sequence[Column], mapping: Mapping[str, str], currency: str
    ) -> None:
        self._columns, self._currency = columns, currency
        self._mapping = {name: compact(header) for name, header in mapping.items()}

    def find(self, grids: Sequence[Grid]) -> Header | None:
        """The row, or pair of rows, that names the most columns."""
        candidates = [header for grid in grids for header in self._candidates(grid)]
        best = max(candidates, key=lambda header: len(header.matches), default=None)
        if best is None or not best.matches:
            return None
        below = best.grid.rows[best.last_row + 1 : best.last_row + 2]
        if below and self._continues(best.grid.rows[best.last_row], below[0]):
            return self._two_rows(best.grid, best.last_row)
        return best

    def near_misses(self, header: Header) -> Iterator[tuple[str, Column]]:
        """Ignored headers that look like an absent column: dropping one could change the answer."""
        remarks = REMARKS.split("|")
        for text in header.ignored.values():
            name, words = compact(BRACKETS.sub("", normal(text))), _words(text)
            for column in self._columns:
                if column.name in header.matches or column.kind == "text" or name in remarks:
                    continue
                strong = [s.partition("=")[0] for s in column.spellings if s[0] != "?"]
                known = [compact(spelling) for spelling in (*strong, column.name)]
                starts = any(words[: len(_words(s))] == _words(s) for s in strong if s.isascii())
                holds = any(len(s) > 2 and s in name for s in strong if not s.isascii())
                if starts or holds or get_close_matches(name, known, cutoff=0.8):
                    yield text, column

    def _candidates(self, grid: Grid) -> Iterator[Header]:
        filled = [at for at, row in enumerate(grid.rows) if any(cell.text for cell in row)]
        for at in filled[:SEARCHED_ROWS]:
            yield self._read(grid, at, at, [[cell.text] for cell in grid.rows[at]])
            if at + 1 < len(grid.rows) and self._continues(grid.rows[at], grid.rows[at + 1]):
                yield self._two_rows(grid, at)

    def _continues(self, upper: list[Cell], lower: list[Cell]) -> bool:
        """Whether `lower` is a second line of the header: sub-headers or units, and no values."""
        texts = [cell.text for cell in lower if cell.text]
        return (
            len({cell.text for cell in upper} - {""}) > 1
            # One text alone heads a section, unless it is a unit.
            and (len(set(texts)) > 1 or any(parse_unit(text.strip("()（）")) for text in texts))
            and not any(VALUE.search(BRACKETS.sub("", normal(text))) for text in texts)
        )

    def _two_rows(self, grid: Grid, at: int) -> Header:
        readings: list[list[str]] = []
        groups, spanning = {}, ""
        for upper, lower in zip_longest(grid.rows[at], grid.rows[at + 1], fillvalue=Cell()):
            # In a CSV, a merged cell's text stands in its first column only.
            spanning = upper.text or (spanning if lower.text else "")
            top, bottom = normal(spanning), normal(lower.text)
            if bottom in ("", "-", "/", top) or not top:
                readings.append([top or bottom])
            elif parse_unit(BRACKETS.sub(r"\1", bottom), self._currency):
                readings.append([f"{top} ({BRACKETS.sub(_inside, bottom)})"])
            else:
                groups[len(readings)] = top
                units = "".join(f"({unit})" for unit in BRACKETS.findall(top))
                readings.append(
                    [f"{top} {bottom}", f"{bottom} {units}".strip(), f"{top} ({bottom})"]
                )
        return replace(self._read(grid, at, at + 1, readings), groups=groups)

    def _read(self, grid: Grid, first: int, last: int, readings: list[list[str]]) -> Header:
        header = Header(grid, first, last, [texts[0] for texts in readings])
        for place, texts in enumerate(readings):
            match = next((m for text in texts if (m := self._match(text, place))), None)
            if match is None:
                continue
            name = match.column.name
            earlier = header.matches.get(name)
            if earlier is None or (earlier.weak and not match.weak):
                header.matches[name] = match
            elif earlier.header == match.header and earlier.places[-1] == place - 1:
                header.matches[name] = replace(earlier, places=(*earlier.places, place))
            elif earlier.weak == match.weak:
                header.problems.append(
                    f"'{earlier.header}' and '{match.header}' both mean {name}. Rename one, or "
                    "choose with the table's `columns` in the project file."
                )
        _span_merged_chainages(header)
        return header

    def _match(self, text: str, place: int) -> Match | None:
        if not text or len(text) > 200:
            return None
        name, notes = compact(BRACKETS.sub("", normal(text))), BRACKETS.findall(normal(text))
        for column in self._columns:
            if self._mapping.get(column.name) in (compact(text), name):
                # A mapped header may still end in a unit, as in "drill_km" or "进尺/m".
                words = _words(BRACKETS.sub("", normal(text)))
                tails = [" ".join(words[at:]) for at in range(1, len(words))]
                tail = next((t for t in tails if self._fitting(column, t)), "")
                return self._with_units(column, text, place, [tail, *notes])
        for column in self._columns:
            if column.name in self._mapping:
                continue
            for spelling, implied, weak in _spellings(column):
                if name.startswith(spelling):
                    rest = _less_synonym(column, name.removeprefix(spelling))
                    if not rest or self._fitting(column, rest):
                        units = [implied, rest, *(_less_synonym(column, compact(n)) for n in notes)]
                        return replace(self._with_units(column, text, place, units), weak=weak)
        return None

    def _fitting(self, column: Column, text: str) -> Unit | None:
        # "长度/m" is a length in metres, though "材料费/m" is a price per metre.
        for candidate in (text, compact(text).lstrip("/,")):
            unit = parse_unit(candidate, self._currency)
            if unit and column.dimension and unit.fits(column.dimension, column.per):
                return unit
        return None

    def _with_units(self, column: Column, text: str, place: int, written: list[str]) -> Match:
        unit, fault = Unit(), ""
        for part in written if column.dimension else ():
            if compact(part) in ("", "optional", "可选", "选填", "/"):
                continue
            if column.kind == "chainage" and NOTATION.fullmatch(compact(part)):
                continue
            found = self._fitting(column, part)
            if found is None:
                fault = f"'{part}' is not a unit that {column.name} can have"
            elif found.contradicts(unit):
                fault = "it names two different units"
            else:
                unit = unit.filled_from(found)
        return Match(column, text, (place,), unit, fault=fault)


def _span_merged_chainages(header: Header) -> None:
    """Saved as CSV, one header over a start and an end leaves the end's column with none."""
    if (match := header.matches.get("from_m")) and "to_m" not in header.matches:
        after = range(match.places[-1] + 1, min(len(header.texts), match.places[0] + 3))
        blank = takewhile(lambda place: not header.texts[place], after)
        header.matches["from_m"] = replace(match, places=(*match.places, *blank))


def _inside(match: re.Match[str]) -> str:
    return match[1]


def _words(text: str) -> list[str]:
    return re.findall(r"[^\s_\-.:()\[\]/]+|/", normal(text).casefold())


@cache
def _spellings(column: Column) -> list[tuple[str, str, bool]]:
    """(spelling, implied unit, weak?), longest first."""
    parts = [(*s.lstrip("?").partition("=")[::2], s[0] == "?") for s in column.spellings]
    return sorted(((compact(s), unit, weak) for s, unit, weak in parts), key=lambda p: -len(p[0]))


def _less_synonym(column: Column, text: str) -> str:
    """Drop a second name for the column, as in a bilingual header."""
    for spelling, _, _ in _spellings(column):
        if text.lstrip("/").startswith(spelling):
            return text.lstrip("/").removeprefix(spelling)
    return text
