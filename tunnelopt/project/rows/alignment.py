"""The main line's chainage: which prefixes belong to it, and where it is in the model's metres."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from tunnelopt.common.notation import Notation, plain
from tunnelopt.common.tolerances import LENGTH_TOLERANCE_M
from tunnelopt.errors import Choice, Doubt
from tunnelopt.messages import _
from tunnelopt.tables.column_units import unit_choices
from tunnelopt.tables.parsing import problem_at
from tunnelopt.tables.places import either
from tunnelopt.tables.table import Record, Table
from tunnelopt.tables.values.chainages import Chainage, Stretch
from tunnelopt.tables.values.numbers import CellError
from tunnelopt.tables.values.units import Unit
from tunnelopt.tables.vocabulary import WORDS, key

# The stages of a Chinese survey rename the one line: K, CK, DK, D1K, IIDK, 改DK.
SURVEY_STAGE = re.compile(r"[改正]?((i{0,3}[cd]\d?)?k)?")


@lru_cache(maxsize=256)
def line_of(prefix: str) -> str:
    """Empty for a prefix that names no particular line."""
    plain_label = SURVEY_STAGE.fullmatch(key(prefix)) or WORDS.meaning("chainage_labels", prefix)
    return "" if plain_label else key(prefix).removeprefix("改")


def chainages_in(table: Table | None) -> Iterator[Chainage]:
    for record in table.records if table else ():
        for value in record.values.values():
            if isinstance(value, Stretch):
                yield from value.ends


def written_ends(table: Table, record: Record, first: str = "from_m") -> Stretch | None:
    """The row's chainages, from a range or from two columns: none, one or two. None if faulty."""
    start, stop = (record.values.get(name, Stretch(())) for name in (first, "to_m"))
    if start is None or stop is None:
        return None
    # A range may be merged across both columns, or have its end repeated in the second.
    repeated = len(start.ends) == 2 and stop.ends in (start.ends, start.ends[1:])
    ends = start.ends if repeated else start.ends + stop.ends
    if len(ends) > 2 or (stop.ends and not start.ends):
        table.problems.append(
            _(
                "{origin}: the chainages do not make one stretch. Give a start and an end, in two "
                "cells or as a range in one.",
                origin=record.origin,
            )
        )
        return None
    return Stretch(ends, start.length_m)


@dataclass
class Alignment:
    notation: Notation = field(default_factory=Notation)
    lines: frozenset[str] = frozenset()
    """Those that the ground is given in."""
    other_lines: Mapping[str, float] = field(default_factory=dict)
    """By prefix, what to add to another line's chainage for the main line's."""

    def is_main(self, chainage: Chainage) -> bool:
        return line_of(chainage.notation.prefix) in self.lines or not line_of(
            chainage.notation.prefix
        )

    def on_main_line(self, chainage: Chainage) -> Chainage:
        prefix = chainage.notation.prefix.strip()
        if chainage.equals and not self.is_main(chainage):
            return self.on_main_line(chainage.equals)
        for name, offset in self.other_lines.items():
            if key(name) == key(prefix):
                return chainage._replace(metres=round(chainage.metres + offset, 6))
        if not self.is_main(chainage):
            raise CellError(
                _(
                    "has the prefix {prefix}, which is not the main line's, and so may be another "
                    "line's own chainage. Give the main line's chainage there, as at a junction.",
                    prefix=prefix,
                ),
                [Choice(_("it equals the main line's"), {f"other_lines.{key(prefix).upper()}": 0})],
            )
        return chainage

    def places(self, chainage: Chainage) -> list[float]:
        """In the model's metres: more than one if a chain break repeats it."""
        chainage, notation = self.on_main_line(chainage), self.notation
        other = chainage.equals if chainage.equals and self.is_main(chainage.equals) else None
        if other and other.metres != chainage.metres:
            pairs = ((chainage.metres, other.metres), (other.metres, chainage.metres))
            at = [
                p
                for pair, p in zip(notation.breaks, notation.break_places(), strict=True)
                if pair in pairs
            ]
            if not at:
                row = self.break_row(chainage.metres, other.metres)
                raise CellError(
                    _(
                        "is a chain break that is not declared. Add the row {row} to the table "
                        "`breaks`, whose header is back_m,ahead_m.",
                        row=row,
                    )
                )
            return at
        if not notation.breaks:
            return [chainage.metres]
        places = notation.places(chainage.metres, chainage.notation.prefix)
        if chainage.which is not None and -len(places) <= chainage.which < len(places):
            return [places[chainage.which]]
        for back, ahead in notation.breaks if not places else ():
            if back < chainage.metres < ahead:
                raise CellError(
                    _(
                        "is skipped by the chain break {row}. Correct it.",
                        row=self.break_row(back, ahead, "="),
                    )
                )
        # Beyond an end, for the model to say so.
        first, *__, last = notation.runs()
        beyond = chainage.metres - last.shift_m
        return places or [
            beyond if beyond > last.high_m else min(chainage.metres, first.low_m - 1e-3)
        ]

    def place(self, chainage: Chainage) -> float:
        places = self.places(chainage)
        if len(places) > 1:
            raise self.repeated(places)
        return places[0]

    def repeated(self, places: Iterable[float]) -> CellError:
        options = either(self.notation.format(place) for place in sorted(places))
        return CellError(_("is repeated by a chain break. Write {options}.", options=options))

    def break_row(self, back_m: float, ahead_m: float, between: str = ",") -> str:
        texts = [self.notation.written(metres).replace(",", ".") for metres in (back_m, ahead_m)]
        return between.join(texts)

    def ends(self, table: Table, record: Record, first: str = "from_m") -> tuple[float, ...] | None:
        """The row's chainages in the model's metres. None if faulty."""
        stretch = written_ends(table, record, first)
        if stretch is None:
            return None
        ends = []
        for index, chainage in enumerate(stretch.ends):
            column = "to_m" if index and "to_m" in record.cells else first
            if (place := self.in_cell(table, record, column, chainage)) is None:
                return None
            ends.append(place)
        if stretch.length_m and abs(abs(ends[1] - ends[0]) - stretch.length_m) > LENGTH_TOLERANCE_M:
            table.problems.append(
                _(
                    "{place} has chainages that are {amount} m apart. Correct them, or the length.",
                    place=table.at(record, first),
                    amount=plain(abs(ends[1] - ends[0])),
                )
            )
        return tuple(ends)

    def in_cell(
        self, table: Table, record: Record, column: str, chainage: Chainage
    ) -> float | None:
        try:
            return self.place(chainage)
        except CellError as error:
            table.problems.append(problem_at(table.at(record, column), error, table.kind.name))
            return None

    def check_bare_numbers(self, table: Table) -> None:
        """Beside feet or stations, a number with no unit is not surely in metres."""
        notation = self.notation
        for column in table.kind.columns if notation.in_feet or notation.style == "station" else ():
            counts = column.kind == "chainage" or (column.kind == "length" and notation.in_feet)
            is_bare = any(not unit.top for unit in table.units.get(column.name, ()))
            if counts and is_bare and column.name != "face":
                table.problems.append(
                    Doubt(
                        _(
                            "{where}: '{header}' gives no unit, but the ground is in feet or in "
                            "stations. Add (ft) or (m) to the header.",
                            where=table.where,
                            header=table.headers[column.name],
                        ),
                        unit_choices(table.kind, [column]),
                    )
                )

    def check_not_kilometres(
        self, table: Table, column: str, places: list[float], end_m: float
    ) -> None:
        if table.units.get(column) == {Unit()} and 0 < max(places, default=0) * 1000 <= end_m:
            table.problems.append(
                Doubt(
                    _(
                        "{where}: with no unit in the header, every chainage is at most {places} "
                        "m. Add (km) or (m) to it.",
                        where=table.where,
                        places=plain(max(places)),
                    ),
                    chainage_unit_choices(table),
                )
            )


def chainage_unit_choices(table: Table) -> list[Choice]:
    columns = [c for c in table.kind.columns if table.units.get(c.name) == {Unit()}]
    return unit_choices(table.kind, [c for c in columns if c.kind == "chainage"] or columns)
