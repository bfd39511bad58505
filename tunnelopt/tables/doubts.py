"""Signs that a table which could be read may still not say what its author meant."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from tunnelopt.common.text import normal
from tunnelopt.errors import Choice, Doubt
from tunnelopt.messages import _
from tunnelopt.tables.definition import Column, TableKind, TableSource
from tunnelopt.tables.layout.headers import Header
from tunnelopt.tables.layout.naming import BRACKETS, WEAK, Match, Namer, is_remarks
from tunnelopt.tables.layout.rows import CHAINAGE, Line
from tunnelopt.tables.places import either
from tunnelopt.tables.table import Table
from tunnelopt.tables.values.dates import readings
from tunnelopt.tables.values.numbers import NUMBER, figure_in
from tunnelopt.tables.vocabulary import WORDS, folded


def ignoring(kind: TableKind, source: TableSource, header: str) -> Choice:
    return kind.choice(_("leave out '{header}'", header=header), "ignore", [*source.ignore, header])


class Query(NamedTuple):
    """About a cell that can be read, but is hard to believe."""

    problem: str
    text: str


def query(table: Table, queries: Iterable[Query]) -> None:
    """Add the problems of the cells that the table's entry has not confirmed."""
    known = [text if isinstance(text, str) else f"{text:.15g}" for text in table.source.confirmed]
    unsettled = [one for one in queries if one.text not in known]
    texts = list(dict.fromkeys([*known, *(one.text for one in unsettled)]))
    choices = [table.kind.choice(_("it is right"), "confirmed", texts)]
    table.problems += [Doubt(one.problem, choices) for one in unsettled]


def rival_doubt(header: Header, kind: TableKind, rival: Match) -> Doubt:
    name = rival.column.name
    texts = dict.fromkeys([header.matches[name].header, rival.header])
    return Doubt(
        _(
            "{origin}: '{header}' and '{other_header}' both mean {name}. Rename the one that is "
            "not to be used.",
            origin=header.origin,
            header=header.matches[name].header,
            other_header=rival.header,
            name=name,
        ),
        [kind.choice(text, f"columns.{name}", text) for text in texts if len(texts) > 1],
    )


def header_problems(header: Header, namer: Namer, source: TableSource) -> Iterator[str]:
    kind, origin = namer.kind, header.origin
    # Rival quantities are compared once their cells are read.
    for rival in header.rivals:
        if rival.column.kind not in ("length", "time", "money", "ratio", "count"):
            yield rival_doubt(header, kind, rival)
    yield from _whole_stations(header)
    unused = {
        text: [row[at].text for row in header.grid.rows[header.last_row + 1 :] if at < len(row)]
        for at, text in header.ignored.items()
        if not (
            is_remarks(text)
            or namer.ignores(text)
            or (
                header.grid.rows[header.last_row][at : at + 1]
                and header.grid.rows[header.last_row][at].struck
            )
        )
    }
    near = _near_misses(header, namer, unused)
    for name, texts_near in near.items():
        yield Doubt(
            _(
                "{origin}: '{texts_near}' looks like {name}, but its name or unit is not known. "
                "Rename it.",
                origin=origin,
                texts_near=texts_near[0],
                name=name,
            ),
            [
                *_mappings(namer, name, {text: unused[text] for text in texts_near}),
                ignoring(kind, source, texts_near[0]),
            ],
        )
    absent = [(name,) for name in source.columns if name not in header.matches]
    matrix = kind.matrix
    keys = [text for text in unused if matrix and matrix.is_key and matrix.is_key(text)]
    lacking = [g for g in [*kind.lacking(header.matches), *absent] if near.keys().isdisjoint(g)]
    if lacking and len(keys) > 1:
        yield (
            _(
                "{origin}: {names} run across as in a matrix, but it lacks {other_names}. Name "
                "each quantity in a row above them, or give one row for each.",
                origin=origin,
                names=", ".join(keys),
                other_names=", ".join(group[0] for group in lacking),
            )
        )
        return
    for group in lacking:
        yield Doubt(
            _(
                "{origin}: no column '{group}' among {names}. Add it.",
                origin=origin,
                group=source.columns.get(group[0], either(group)),
                names=", ".join(filter(None, header.texts)),
            ),
            _mappings(namer, group[0], unused),
        )
    yield from _revisions(header, namer, source, unused)


def _mappings(namer: Namer, name: str, unused: dict[str, list[str]]) -> list[Choice]:
    """A choice for each unused column whose header and cells could be the named one's."""
    column = next(column for column in namer.kind.columns if column.name == name)
    return [
        namer.kind.choice(text, f"columns.{name}", text)
        for text, cells in unused.items()
        if namer.could_be(column, text) and (column.kind != "day" or _could_be_days(cells))
        if column.or_text
        or not (column.dimension and any(cells))
        or re.search(r"\d", "".join(cells))
    ]


def _could_be_days(cells: list[str]) -> bool:
    """Dates, or numbers that run one way."""
    figures = [figure_in(text) or 0 for text in cells if NUMBER.fullmatch(text[:80])]
    return any(map(readings, cells)) or sorted(figures) in (figures, figures[::-1])


def _whole_stations(header: Header) -> Iterator[str]:
    for match in header.matches.values():
        labels = {
            WORDS.meaning("chainage_labels", t) for t in BRACKETS.findall(normal(match.header))
        }
        rows, at = header.grid.rows[header.last_row + 1 :], match.places[0]
        if labels & {"stations", "pegs"} and not match.unit.top:
            cells = (row[at] for row in rows if at < len(row))
            if any(NUMBER.fullmatch(c.text[:80]) and "+" not in c.number_format for c in cells):
                yield (
                    _(
                        "{origin}: the numbers under '{header}' could be metres or stations. "
                        "Write (m) or (ft) in the header, or the stations as 12+00.",
                        origin=header.origin,
                        header=match.header,
                    )
                )


def _near_misses(
    header: Header, namer: Namer, unused: dict[str, list[str]]
) -> dict[str, list[str]]:
    """Unused headers that look like an absent column: dropping one could change the answer."""
    near: dict[str, list[str]] = {}
    for text, cells in unused.items():
        for column in namer.resembled(text) if not namer.match(text) else ():
            is_numeric = column.dimension and (re.search(r"\d", "".join(cells)) or not cells)
            if (
                column.name not in header.matches
                and not column.quiet
                and (is_numeric or column.required)
            ):
                near.setdefault(column.name, []).append(text)
    return near


def _revisions(
    header: Header, namer: Namer, source: TableSource, unused: dict[str, list[str]]
) -> Iterator[str]:
    """A column such as "Revised cost" beside the one that is used."""
    for text, cells in unused.items():
        rest, found = WORDS.pattern("grammar", "revised").subn("", folded(text))
        rest = re.sub(r"^后的?|\(\s*\)", "", rest).strip()
        match = (namer.match(rest) or namer.match(BRACKETS.sub("", rest))) if found else None
        used = header.matches.get(match.column.name) if match else None
        if used and used.column.dimension and any(cells) and used.column.name not in source.columns:
            yield Doubt(
                _(
                    "{origin}: '{text}' may be a revised '{header}'. Delete the column that does "
                    "not hold.",
                    origin=header.origin,
                    text=text,
                    header=used.header,
                ),
                [
                    namer.kind.choice(t, f"columns.{used.column.name}", t)
                    for t in (text, used.header)
                ],
            )


def hidden_cells(kind: TableKind, lines: list[Line]) -> Iterator[str]:
    choices = [
        kind.choice(_("leave it out"), "hidden", "skip"),
        kind.choice(_("it counts"), "hidden", "read"),
    ]
    for line in lines:
        for match in line.header.matches.values():
            hidden = line.cells[match.places[0]].hidden
            if hidden == "row" and not line.total:
                yield Doubt(
                    _(
                        "{origin}: the row is hidden or filtered out, so it may not count. Show "
                        "it, or delete it.",
                        origin=line.origin,
                    ),
                    choices,
                )
            elif hidden == "column":
                yield Doubt(
                    _(
                        "{origin}: the column '{header}' is hidden, so it may not count. Show it, "
                        "or delete it.",
                        origin=line.header.origin,
                        header=match.header,
                    ),
                    choices,
                )


def split_thousands(header: Header, lines: list[Line]) -> Iterator[str]:
    """400,000 with no quotes is two cells, and the second may land in a column of remarks."""
    numeric = {m.places[-1] for m in header.matches.values() if m.column.kind == "money"}
    for place, title in header.ignored.items():
        for line in lines if header.grid.delimiter == "," and place - 1 in numeric else ():
            joined = f"{line.cells[place - 1].text},{line.cells[place].text}"
            if re.fullmatch(r"\d{1,3},0\d\d", joined) or (
                is_remarks(title) and re.fullmatch(r"\d{1,3},\d{3}", joined)
            ):
                yield _(
                    "{origin}: {joined} is split at its comma. Quote it, or drop the comma.",
                    origin=line.origin,
                    joined=joined,
                )


def unused_columns(
    header: Header, namer: Namer, source: TableSource, lines: list[Line]
) -> Iterator[str]:
    kind = namer.kind
    absent = [
        c for c in kind.columns if c.name not in header.matches and c.dimension and not c.quiet
    ]
    for place, title in header.ignored.items():
        if namer.ignores(title) or any(title == rival.header for rival in header.rivals):
            continue
        for line in lines:
            if WORDS.meaning("rows", text := line.cells[place].text) == "withdrawn":
                yield (
                    _(
                        "{origin}: {title} '{text}' is not heeded, and the row is used. Delete it "
                        "or strike it out if it does not count.",
                        origin=line.origin,
                        title=title,
                        text=text,
                    )
                )
        texts = [normal(line.cells[place].text)[:80] for line in lines if not kind.many_columns]
        figures = [figure for text in texts if (figure := figure_in(text)) is not None]
        meant = [c for c in absent if any(map(NUMBER.fullmatch, texts)) and _could_hold(c, figures)]
        meant = [column for column in meant if namer.could_be(column, title)]
        is_size = WORDS.meaning("headers", BRACKETS.sub("", normal(title))) == "own_length"
        if (
            is_size
            or namer.match(title)
            or WORDS.pattern("headers", "descriptive").search(folded(title))
        ):
            meant = []
        if figures and (weaker := namer.match(title)) and weaker.rank == WEAK:
            meant = [weaker.column] if weaker.column.dimension else []
        if any(map(CHAINAGE.search, texts)):
            meant = [column for column in kind.columns if column.kind == "chainage"]
        if meant and not is_remarks(title):
            choices = [kind.choice(c.name, f"columns.{c.name}", title) for c in meant]
            yield Doubt(
                _(
                    "{where}: the column '{title}' is not used. If it holds {value}, give it that "
                    "header.",
                    where=header.grid.where,
                    title=title,
                    value=either(c.name for c in meant),
                ),
                [*choices, ignoring(kind, source, title)],
            )


def _could_hold(column: Column, figures: list[float]) -> bool:
    is_whole = column.kind != "count" or all(figure == int(figure) for figure in figures)
    most = 100 if column.kind == "ratio" else column.most
    return (
        is_whole
        and column.kind != "day"
        and all(0 <= figure <= (most or figure) for figure in figures)
    )


def guessed_encoding(header: Header, lines: list[Line]) -> Iterator[str]:
    """One code page can pass for another. A header in its own script proves it."""
    names = {"gb18030": "GBK", "cp950": "Big5", "cp932": "Shift JIS"}
    name = names.get(header.grid.described.partition(",")[0])
    if name and all(match.header.isascii() for match in header.matches.values()):
        texts = (cell.text for line in lines for cell in line.cells)
        if sample := next((text for text in texts if not text.isascii()), None):
            yield (
                _(
                    "{where}: read as {name}, which gives '{sample}'. If that is wrong, save it "
                    "as UTF-8, or give the table's `encoding` in the project file.",
                    where=header.grid.where,
                    name=name,
                    sample=sample[:30],
                )
            )
