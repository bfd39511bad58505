"""A table's records as the model's rows."""

from statistics import median
from typing import Any, TypeVar

from tunnelopt.common.notation import plain
from tunnelopt.common.text import normal
from tunnelopt.errors import InputError
from tunnelopt.model.inputs import Adit, Advance, Ground, Hazard, Pilot, Rate, Row
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.tables.records import Record, Table
from tunnelopt.tables.units import Unit

LENGTH_TOLERANCE_M = 0.011
# With no unit stated, values beyond these are more likely km, or metres a week or month.
SHORTEST_IN_ASSUMED_METRES = 100
FASTEST_IN_ASSUMED_DAYS = 12

AnyRow = TypeVar("AnyRow", bound=Row)


class Labels:
    """One spelling, the first met, for labels that differ only in case or width."""

    def __init__(self) -> None:
        self._first: dict[tuple[str, str], str] = {}

    def unify(self, table: Table) -> None:
        for record in table.records:
            for column in record.values.keys() & {"mode", "grade"}:
                if label := record.values[column]:
                    key = (column, normal(label).casefold())
                    record.values[column] = self._first.setdefault(key, label)


def tables_of(tunnel: Tunnel) -> dict[str, tuple[Row, ...]]:
    """A tunnel's rows, by the name of the table that they come from."""
    return {
        "ground": tunnel.ground,
        "rates": tunnel.rates,
        "modes": tunnel.crews,
        "adits": tunnel.adits,
        "uncertainty": tunnel.spreads,
        "hazards": tunnel.hazards,
        "pilots": tunnel.pilots,
        "pilot_rates": tunnel.pilot_rates,
        "progress": tunnel.progress,
    }


def simple_rows(table: Table, kind: type[AnyRow]) -> list[AnyRow]:
    """A faulty number, already reported, stands as 1 so that the other checks can still run."""
    return [
        kind(origin=record.origin, **{k: 1 if v is None else v for k, v in record.values.items()})
        for record in table.records
        if all(
            value is not None or table.readers[name].column.kind in ("money", "length")
            for name, value in record.values.items()
        )
    ]


def ends_of(record: Record, table: Table) -> tuple[float, ...] | None:
    """The row's one or two chainages, from a range or from two columns. None if faulty."""
    start, stop = record.values.get("from_m", ()), record.values.get("to_m", ())
    if start is None or stop is None:
        return None
    # A range may be merged across both columns, or have its end repeated in the second.
    ends: tuple[float, ...] = (
        start if len(start) == 2 and stop in (start, start[1:]) else start + stop
    )
    if len(ends) > 2 or (stop and not start):
        table.problems.append(
            f"{record.origin}: the chainages do not make one stretch. Give a start and an end, in "
            "two cells or as a range in one."
        )
        return None
    return ends


def ground_rows(table: Table, start_m: float | None) -> list[Ground]:
    where = table.reading.where
    if not table.readers.keys() & {"from_m", "length_m"}:
        raise InputError(f"{where}: no chainages and no lengths. Add from_m and to_m, or length_m.")
    by_length = not any("from_m" in r.values or "to_m" in r.values for r in table.records)
    stretches: list[tuple[Record, float, float]] = []
    reached = start_m or 0.0
    for record in table.records:
        length = record.values.get("length_m")
        ends = (reached,) if by_length else ends_of(record, table)
        if ends is None or ("length_m" in record.values and length is None and len(ends) < 2):
            continue
        if len(ends) == 1 and length:
            ends = (ends[0], round(ends[0] + length, 6))
        if len(ends) < 2:
            table.problems.append(
                f"{record.origin}: the row needs two chainages, or one and a length. Add them."
            )
            continue
        if length and abs(abs(ends[1] - ends[0]) - length) > LENGTH_TOLERANCE_M:
            table.problems.append(
                f"{record.origin}: the length is {plain(length)} m, but the chainages are "
                f"{plain(abs(ends[1] - ends[0]))} m apart. Correct one. A chain break can be "
                "entered with lengths alone and start_chainage."
            )
        stretches.append((record, ends[0], ends[1]))
        reached = ends[1]

    if len(stretches) == len(table.records):
        table.check_totals("length_m", [abs(b - a) for _, a, b in stretches])
    _check_one_direction(table, stretches)
    rows = sorted(
        (
            Ground(min(a, b), max(a, b), record.values["grade"], origin=record.origin)
            for record, a, b in stretches
            if record.values["grade"]
        ),
        key=lambda row: row.from_m,
    )
    if rows and not by_length and start_m not in (None, rows[0].from_m):
        table.problems.append(
            f"{where}: the table starts at {plain(rows[0].from_m)} m, which is not the project's "
            "start_chainage. Remove that key: it is for tables of lengths alone."
        )
    measure = table.readers["length_m" if by_length and "length_m" in table.readers else "from_m"]
    length = sum(row.to_m - row.from_m for row in rows)
    if rows and measure.cell_units == {Unit()} and length < SHORTEST_IN_ASSUMED_METRES:
        table.problems.append(
            f"{where}: with no unit in the header, the tunnel is {plain(length)} m long. "
            "Add (km) or (m) to the headers."
        )
    return rows


def _check_one_direction(table: Table, stretches: list[tuple[Record, float, float]]) -> None:
    rising = [record for record, a, b in stretches if b > a]
    falling = [record for record, a, b in stretches if b < a]
    for record in min(falling, rising, key=len):
        table.problems.append(
            f"{record.origin}: this row runs the other way from the rest. Check its chainages, and "
            "write the end of a range in full if it lies in the next kilometre."
        )


def rate_rows(table: Table) -> list[Rate]:
    for name in ("portal_m_per_day", "adit_m_per_day"):
        rates = [rate for record in table.records if (rate := record.values[name])]
        if rates and not any(unit.bottom for unit in table.readers[name].cell_units):
            message = f"{table.reading.where}: the header of {name} gives no unit of time"
            remedy = "Add (m/day), (m/week) or (m/month) to it."
            if median(rates) > FASTEST_IN_ASSUMED_DAYS:
                table.problems.append(
                    f"{message}, and {plain(max(rates))} is no daily rate. {remedy}"
                )
            else:
                table.warnings.append(f"{message}, so it is read as metres a day. {remedy}")
    return simple_rows(table, Rate)


def adit_rows(table: Table) -> list[Adit]:
    costs: list[Any] = [record.values["cost"] for record in table.records]
    if None not in costs:
        table.check_totals("cost", costs)
    for record in table.records:
        span: Any = record.values["from_m"] or ()
        if len(span) == 2 and span[0] // 1000 * 1000 <= span[1] < span[0]:
            table.problems.append(
                f"{record.origin}: the range runs backwards within a kilometre. Write its end in "
                "full, the lower chainage first."
            )
        ends: list[Any] = sorted(ends_of(record, table) or ())
        record.values.pop("to_m", None)
        record.values.update(zip(("from_m", "to_m"), ends or [None], strict=False))
    return simple_rows(table, Adit)


def pilot_rows(table: Table) -> list[Pilot]:
    for record in table.records:
        ends = ends_of(record, table) or (None, None)
        record.values.update(zip(("from_m", "to_m"), ends, strict=False))
    return simple_rows(table, Pilot)


def progress_rows(table: Table) -> list[Advance]:
    for record in table.records:
        for name in ("from_m", "at_m"):
            record.values[name] = record.values[name] and record.values[name][0]
    return simple_rows(table, Advance)


def check_not_kilometres(table: Table, chainages: list[float], end_m: float) -> None:
    reader = table.readers.get("from_m") or table.readers["at_m"]
    if reader.cell_units == {Unit()} and 0 < max(chainages, default=0) * 1000 <= end_m:
        table.problems.append(
            f"{table.reading.where}: with no unit in the header, every chainage is at most "
            f"{plain(max(chainages))} m. Add (km) or (m) to it."
        )


def hazard_rows(table: Table) -> list[Hazard]:
    for record in table.records:
        ends = record.values["at_m"]
        if ends and len(ends) > 1:
            table.problems.append(f"{record.origin}: a hazard is at one chainage. Give its middle.")
        record.values["at_m"] = ends and ends[0]
    return simple_rows(table, Hazard)
