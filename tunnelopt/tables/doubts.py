"""Signs that a table which reads without fault may still not say what its author meant."""

import re
from collections.abc import Iterator

from tunnelopt.common.text import compact, normal
from tunnelopt.tables.cells import CellReader
from tunnelopt.tables.headers import Header
from tunnelopt.tables.lines import CHAINAGE, Lines
from tunnelopt.tables.mentions import mentioned
from tunnelopt.tables.numbers import NUMBER
from tunnelopt.tables.schema import REMARKS, TABLES

# Longer text in an unused column is prose, not a unit.
LONGEST_UNIT_CELL = 12


def units_left_out(header: Header, lines: Lines, readers: dict[str, CellReader]) -> Iterator[str]:
    texts = lines.notes + [
        (origin, normal(row[place].text))
        for origin, row in lines.rows
        for place in header.ignored
        if len(row[place].text) <= LONGEST_UNIT_CELL
    ]
    for name, reader in readers.items():
        found = (
            (origin, word)
            for unit in reader.cell_units
            for origin, text in texts
            for word, _ in mentioned(text, reader.column, unit)
        )
        if first := next(found, None):
            yield (
                f"{first[0]}: '{first[1]}' may be the unit of '{header.matches[name].header}', "
                "whose header gives none. Write the unit in the header, in brackets."
            )


def split_thousands(header: Header, lines: Lines) -> Iterator[str]:
    """400,000 with no quotes is two cells, and the second may land in a column of remarks."""
    numeric = {
        match.places[-1] for match in header.matches.values() if match.column.kind == "money"
    }
    for place, title in header.ignored.items():
        for origin, row in (
            lines.rows if header.grid.delimiter == "," and place - 1 in numeric else ()
        ):
            joined = f"{row[place - 1].text},{row[place].text}"
            if re.fullmatch(r"\d{1,3},0\d\d", joined) or (
                compact(title) in REMARKS.split("|") and re.fullmatch(r"\d{1,3},\d{3}", joined)
            ):
                yield f"{origin}: {joined} is split at its comma. Quote it, or drop the comma."


def unused_numbers(table: str, header: Header, lines: Lines) -> Iterator[str]:
    absent = [c.name for c in TABLES[table] if c.name not in header.matches and c.dimension]
    for place, title in header.ignored.items() if table not in ("ground", "plan") else ():
        texts = [normal(row[place].text) for _, row in lines.rows]
        meant = absent if any(map(NUMBER.fullmatch, texts)) else []
        if any(map(CHAINAGE.search, texts)):
            meant = [column.name for column in TABLES[table] if column.kind == "chainage"]
        if meant and compact(title) not in REMARKS.split("|"):
            yield (
                f"{header.grid.where}: the column '{title}' is not used. If it holds "
                f"{' or '.join(meant)}, map it with the table's `columns`."
            )


def guessed_encoding(header: Header, lines: Lines) -> Iterator[str]:
    """Other East Asian and Cyrillic code pages can pass for GBK. A Chinese header proves it."""
    proven = not all(match.header.isascii() for match in header.matches.values())
    if header.grid.described.startswith("gb18030") and not proven:
        texts = (cell.text for _, row in lines.rows for cell in row)
        if sample := next((text for text in texts if not text.isascii()), None):
            yield (
                f"{header.grid.where}: read as GBK, which gives '{sample[:30]}'. If that is "
                "wrong, save it as UTF-8, or give the table's `encoding` in the project file."
            )


def old_scale(header: Header, lines: Lines) -> Iterator[str]:
    match = header.matches.get("grade")
    if match and "类" in match.header:
        typed = "".join(row[match.places[0]].text for _, row in lines.rows)
        if not re.search("[级級类類]", typed):
            yield (
                f"{header.grid.where}: the header '{match.header}' suggests the 类 scale, but "
                "its grades name none and are taken as 级. Write Ⅳ级 or Ⅳ类."
            )
