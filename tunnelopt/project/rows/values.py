"""What the tables have in common: labels, days, and records that are rows as they stand."""

from datetime import date
from typing import Any, TypeVar

from tunnelopt.common.text import normal
from tunnelopt.messages import _
from tunnelopt.model.inputs import Row
from tunnelopt.project.rows.grades import canonical_grade, grade_key
from tunnelopt.tables.table import Record, Table

AnyRow = TypeVar("AnyRow", bound=Row)


class Labels:
    """One spelling, the first met, for each mode and each grade."""

    def __init__(self) -> None:
        self._modes: dict[str, str] = {}
        self._grades: dict[str, str] = {}

    def mode(self, text: str) -> str:
        return self._modes.setdefault(normal(text).casefold(), text)

    def grade(self, text: str) -> str:
        return self._grades.setdefault(grade_key(text), canonical_grade(text))

    def unify(self, table: Table) -> None:
        for column, spelling in (("mode", self.mode), ("grade", self.grade)):
            for record in table.records if column in table.headers else ():
                if label := record.values.get(column):
                    record.values[column] = spelling(label)
                    if column == "grade" and label != record.values[column]:
                        table.notes.append(
                            _(
                                "{where}: '{label}' is the grade {values}.",
                                where=table.where,
                                label=label,
                                values=record.values[column],
                            )
                        )


def simple_rows(table: Table, kind: type[AnyRow]) -> list[AnyRow]:
    """A faulty number, already reported, stands as 1 so that the other checks can still run."""
    amounts = {column.name for column in table.kind.columns if column.kind in ("money", "length")}
    return [
        kind(origin=record.origin, **{k: 1 if v is None else v for k, v in record.values.items()})
        for record in table.records
        if all(value is not None or name in amounts for name, value in record.values.items())
    ]


def dates_as_days(table: Table, start_date: date | None) -> None:
    """Convert the columns that may hold either. A machine may be ordered before day 0."""
    names = [column.name for column in table.kind.columns if column.kind == "day"]
    for record in table.records:
        for name in (name for name in names if name in record.values):
            early = name in ("ordered_day", "not_before_day")
            day = day_of(table, record, name, start_date, early=early)
            record.values[name] = max(day, 0.0) if day and name == "not_before_day" else day


def day_of(
    table: Table, record: Record, column: str, start_date: date | None, *, early: bool = False
) -> float | None:
    """A cell's day or date as a day, with `early` even before day 0. None if empty or faulty."""
    value: Any = record.values.get(column)
    if not isinstance(value, date):
        return None if value is None else float(value)
    if start_date is None:
        problem = _(
            "{where}: {header} holds dates, but the project has no start_date. Add the date of "
            "day 0 to it, as start_date = 2027-03-01.",
            where=table.where,
            header=table.headers[column],
        )
    elif value < start_date and not early:
        problem = _(
            "{place} is before the project's start_date, {start_date}. Correct one of them.",
            place=table.at(record, column),
            start_date=start_date,
        )
    else:
        return float((value - start_date).days)
    table.problems.append(problem)
    return None
