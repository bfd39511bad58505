"""Tables that stand side by side: one that goes on in a second block, or different ones."""

from dataclasses import replace
from itertools import pairwise

from tunnelopt.tables.definition import TableKind
from tunnelopt.tables.files.grid import Grid
from tunnelopt.tables.layout.headers import Header, find_header
from tunnelopt.tables.layout.naming import Namer


def blocks_of(
    header: Header, namer: Namer, neighbours: list[Namer]
) -> tuple[list[Header], list[Header]]:
    """The header of each of this table's blocks, left to right, and those of other tables."""
    grid = header.grid
    for edges in (_gaps(grid), _repeats(header)):
        own: list[Header] = []
        foreign: list[Header] = []
        for left, right in pairwise([0, *edges, None]) if edges else ():
            block = replace(grid, rows=[row[left:right] for row in grid.rows])
            if found := _whole(block, [namer]):
                own.append(found)
            elif found := _whole(block, neighbours):
                foreign.append(found)
            elif (part := find_header([block], namer)) and part.first_row == header.first_row:
                break  # The table goes on beyond a column that is only empty.
        else:
            fullest = max(own, key=lambda block: len(block.matches), default=header)
            foreign += [block for block in own if not is_same_table(block, fullest, namer.kind)]
            own = [block for block in own if block not in foreign]
            if own and len(own) + len(foreign) > 1:
                return own, foreign
    return [header], []


def is_same_table(header: Header, other: Header, kind: TableKind) -> bool:
    """Not, say, a summary that gives only the total length of each grade."""
    return all(
        next((name for name in group if name in header.matches), None)
        == next((name for name in group if name in other.matches), None)
        for group in kind.needs
    )


def _whole(block: Grid, namers: list[Namer]) -> Header | None:
    for namer in namers:
        if (header := find_header([block], namer)) and not namer.kind.lacking(header.matches):
            return header
    return None


def _gaps(grid: Grid) -> list[int]:
    """The columns that follow an empty one. A title may be merged across it."""
    if all(cell.text for row in grid.rows[:3] for cell in row):
        return []
    rows = [row for row in grid.rows if len({cell.text for cell in row} - {""}) > 1]
    filled = sorted({at for row in rows for at, cell in enumerate(row) if cell.text})
    return [right for left, right in pairwise(filled) if right > left + 1]


def _repeats(header: Header) -> list[int]:
    """The columns at which the header begins again."""
    if len(header.rivals) < 2:
        return []
    first = min(header.matches.values(), key=lambda match: match.places)
    lead = header.texts[: first.places[0]]
    edges = [rival.places[0] for rival in header.rivals if rival.column is first.column]
    return [at - len(lead) if header.texts[at - len(lead) : at] == lead else at for at in edges]
