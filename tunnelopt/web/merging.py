"""Adding imported rows to a table. One that says the same thing again takes the old row's place."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

from tunnelopt.model.inputs import Advance
from tunnelopt.project.reader import Project
from tunnelopt.project.vocabulary import mentions
from tunnelopt.tables.table import Table
from tunnelopt.web.cells import Cells, filled, remarks_of
from tunnelopt.web.problems import row_in
from tunnelopt.web.records import REMARKS, Row

IDENTITIES = {
    "ground": ("tube", "from_m", "to_m"),
    "rates": ("mode", "grade"),
    "modes": ("mode", "min_faces"),
    "adits": ("name", "tube"),
    "uncertainty": ("grade",),
    "hazards": ("name", "tube", "at_m"),
    "pilots": ("name",),
    "pilot_rates": ("grade",),
    "follow_on": ("name",),
    "progress": ("day", "tube", "face", "from_m", "direction"),
}
"""The columns that tell a table's rows apart. In any other table, all of them do."""


def with_rows(table: str, old: Sequence[Row], new: Sequence[Row]) -> list[Row]:
    """The rows `old` of `table`, with `new` added."""

    def identity(row: Row) -> Hashable:
        cells = {"min_faces": "1"} | row
        return tuple(cells.get(name) for name in IDENTITIES.get(table, sorted(row)))

    return _merged([(identity(row), row) for row in old], [(identity(row), row) for row in new])


def with_readings(
    old: Sequence[Row], earlier: Project, later: Project, read: Table, cells: Cells
) -> list[Row]:
    """The kept readings with a file's added.

    Args:
        old: The kept table.
        earlier: The project as it reads with that table.
        later: The project as it reads with the file alone.
        read: The file's table.
        cells: Writes the new rows.
    """
    before, added = earlier.tunnel.progress, later.tunnel.progress
    if _gives_only_periods(read):
        added = tuple(_carried_on(reading, before, added) for reading in added)
    known = {row_in(reading.origin): _identity(reading) for reading in before}
    remarks = {record.origin: remarks_of(record) for record in read.records}
    return _merged(
        [(known.get(index, index), row) for index, row in enumerate(old)],
        [
            (_identity(one), filled(cells.reading(one) | {REMARKS: remarks.get(one.origin, "")}))
            for one in added
        ],
    )


def modes_by_access(project: Project, cells: Cells) -> dict[str, str]:
    """The mode at each named access of `project` whose faces were last read in just one."""
    modes: dict[str, set[str]] = {}
    latest = {_face(one): one for one in sorted(project.tunnel.progress, key=lambda one: one.day)}
    for one in latest.values():
        if one.mode and (name := cells.start_name(one.tube, one.from_m)):
            modes.setdefault(name, set()).add(one.mode)
    return {name: min(found) for name, found in modes.items() if len(found) == 1}


def _merged(old: Sequence[tuple[Hashable, Row]], new: Sequence[tuple[Hashable, Row]]) -> list[Row]:
    places, rows = {key: at for at, (key, _) in enumerate(old)}, [row for _, row in old]
    for key, row in new:
        if (at := places.pop(key, None)) is None:
            rows.append(row)
        else:
            rows[at] = filled({REMARKS: rows[at].get(REMARKS, "")} | row)
    return rows


def _face(reading: Advance) -> Hashable:
    return reading.tube, reading.pilot, round(reading.from_m, 3), reading.at_m > reading.from_m


def _identity(reading: Advance) -> Hashable:
    return reading.day, _face(reading)


def _gives_only_periods(table: Table) -> bool:
    """Then the file alone counts each face's metres from nothing."""
    lengths = {c.name for c in table.kind.columns if c.kind in ("chainage", "length")}
    given = (lengths & table.headers.keys()) - {"from_m", "face"}
    says_so = getattr(table.source, "metres", None) == "in the period"
    return given == {"period_m"} or (given == {"metres"} and (says_so or _titled_so(table)))


def _titled_so(table: Table) -> bool:
    return any(mentions("in_the_period", text) for _, text in table.titles)


def _carried_on(reading: Advance, before: Sequence[Advance], added: Sequence[Advance]) -> Advance:
    first_day = min(one.day for one in added if _face(one) == _face(reading))
    same = (one for one in before if _face(one) == _face(reading) and one.day < first_day)
    last = max(same, key=lambda one: one.day, default=None)
    return replace(reading, at_m=reading.at_m + last.at_m - last.from_m) if last else reading
