"""One table that holds several versions, such as a left and a right bore, and choosing one."""

import re
from collections.abc import Iterator
from dataclasses import replace

from tunnelopt.errors import Doubt, InputError, suggest
from tunnelopt.messages import _
from tunnelopt.tables.definition import TableKind
from tunnelopt.tables.files.grid import EMPTY, Cell, Grid
from tunnelopt.tables.layout.headers import holds_no_values
from tunnelopt.tables.layout.rows import Line
from tunnelopt.tables.vocabulary import folded, key

PREFIX = re.compile(r"(\D.*?)\d+\s*\+")
LONGEST_LABEL = 40
TITLE = "(title)"
"""The label that holds the last title or heading above a row."""
Labelled = tuple[Line, dict[str, str]]


class SeveralVersionsError(InputError):
    """The table can be read one version at a time, with its source's `only`."""

    @property
    def versions(self) -> list[str]:
        assert isinstance(self.problems[0], Doubt)
        return [choice.label for choice in self.problems[0].choices]


def labelled(lines: list[tuple[int, Line]], kind: TableKind) -> list[Labelled]:
    """Each line, given with the number of its block, and all that could name its version."""
    found, above = [], dict[str, str]()
    ignored = {header: header.ignored for header in {line.header for __, line in lines}}
    for block, line in lines:
        # A label that was merged down stands in its first row only.
        labels = above = above | {
            title: text[:LONGEST_LABEL]
            for at, title in ignored[line.header].items()
            if (text := line.cells[at].text)
        }
        if line.heading:
            version = kind.version_in and kind.version_in(line.heading)
            labels = labels | {
                "(heading)": version or line.heading[:LONGEST_LABEL],
                TITLE: line.heading,
            }
        for match in line.header.matches.values():
            if match.column.kind == "chainage" and (
                prefix := PREFIX.match(line.cells[match.places[0]].text)
            ):
                labels = labels | {"(prefix)": prefix[1].strip()}
                break
        found.append((line, labels | {"(block)": f"block {block}", "(part)": f"part {line.page}"}))
    return found


def chosen_lines(lines: list[Labelled], kind: TableKind, only: str | None) -> list[Labelled]:
    if only is not None:
        chosen = [pair for pair in lines if key(only) in map(key, pair[1].values())]
        if lines and not chosen:
            known = {
                text for __, labels in lines[:: 1 + len(lines) // 3] for text in labels.values()
            }
            raise InputError(
                _(
                    "{origin}: only = '{only}' matches no row. {hint}",
                    origin=lines[0][0].header.origin,
                    only=only,
                    hint=suggest(only, known),
                )
            )
        return chosen
    versions: dict[str, dict[str, str]] = {}
    for line, labels in lines if kind.version_in else ():
        for slot, text in labels.items():
            if (
                slot not in ("(block)", "(part)")
                and kind.version_in
                and kind.version_in(text) == folded(text)
            ):
                versions.setdefault(slot, {}).setdefault(text, line.origin)
    for origins in versions.values():
        if len(origins) > 1:
            raise SeveralVersionsError(
                version_doubt(list(origins.values())[1], kind, list(origins))
            )
    return lines


def one_version(grid: Grid, kind: TableKind, only: str | None) -> Grid | None:
    """If the headings name two versions side by side, the grid with the chosen one alone."""
    for at, row in enumerate(grid.rows[:6]):
        if not (kind.version_in and holds_no_values(row)):
            continue
        named = {place: v for place, cell in enumerate(row) if (v := kind.version_in(cell.text))}
        versions = list(dict.fromkeys(named.values()))
        if len(versions) < 2:
            continue
        chosen = next((v for v in versions if key(v) == key(only or "")), None)
        if chosen is None:
            raise SeveralVersionsError(version_doubt(grid.origin(at), kind, versions))
        dropped = {
            place for start in named if named[start] != chosen for place in _span(grid, at, start)
        }
        rows = [list(cells) for cells in grid.rows[: at + 1]] + grid.rows[at + 1 :]
        for place in named.keys() - dropped:
            text = folded(row[place].text).replace(chosen, "").replace("()", "").strip(" -:,")
            rows[at][place] = row[place]._replace(text=text)
            if not text and at + 1 < len(rows) and not holds_no_values(rows[at + 1]):
                _give_heading(rows, kind, at, place)
        rows = [[c for place, c in enumerate(cells) if place not in dropped] for cells in rows]
        return replace(grid, rows=rows)
    return None


def _give_heading(rows: list[list[Cell]], kind: TableKind, at: int, place: int) -> None:
    """A column that was headed by its version alone takes what stands over all the versions."""
    if at and len({cell.text for cell in rows[at - 1]} - {""}) > 1:
        above = rows[at - 1]
        above += [EMPTY] * (place + 1 - len(above))
        above[place] = next((cell for cell in above[place::-1] if cell.text), EMPTY)
    elif matrix := kind.matrix:
        rows[at][place] = Cell(matrix.across[0][0] if matrix.is_key else matrix.default or "")


def _span(grid: Grid, at: int, start: int) -> Iterator[int]:
    """The columns under a heading that may be merged."""
    yield start
    row = grid.rows[at]
    for place in range(start + 1, max(map(len, grid.rows))):
        if (row[place] if place < len(row) else EMPTY).text:
            return
        yield place


def version_doubt(origin: str, kind: TableKind, versions: list[str]) -> Doubt:
    return Doubt(
        _(
            "{origin}: the table holds more than one line: {names}. For twin bores, set tubes = "
            '["left", "right"] in the project. Otherwise choose one and delete the rest.',
            origin=origin,
            names=", ".join(versions),
        ),
        [kind.choice(version, "only", version) for version in versions],
    )
