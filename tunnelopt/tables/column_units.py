"""Each column's unit: from the project, the header, the heading above it, or a title."""

from collections.abc import Iterable, Iterator
from decimal import Decimal

from tunnelopt.errors import Choice, Doubt, InputError
from tunnelopt.messages import _
from tunnelopt.tables.definition import Column, Conventions, TableKind, TableSource
from tunnelopt.tables.layout.headers import Header
from tunnelopt.tables.layout.naming import Match
from tunnelopt.tables.layout.rows import Note
from tunnelopt.tables.values.mentions import Mention, mentions
from tunnelopt.tables.values.units import Measure, Unit, parse_unit

OFFERED = {
    "length": ("m", "km", "ft"),
    "time": ("days", "weeks", "months"),
    "money": ("1", "thousand", "10k", "million"),
    "ratio": ("x", "%"),
    "portion": ("m", "%"),
    "count": ("number",),
    "per time": ("day", "week", "month"),
    "per length": ("m", "km", "ft"),
}
ONE = "1"
"""In a project's `units`, single units of money, whatever the currency."""


def unit_choices(
    kind: TableKind, columns: Iterable[Column], known: Unit | None = None
) -> list[Choice]:
    """The usual units of some like columns, for the part that is not `known`."""
    names = [column.name for column in columns]
    column = next(column for column in kind.columns if column.name == names[0])
    units: Iterable[str] = OFFERED[column.dimension or "count"]
    if column.per and not (known and known.bottom):
        top = "" if known and known.top else next(iter(units))
        units = [f"{top}/{bottom}" for bottom in OFFERED[f"per {column.per}"]] + (
            list(units)[1:] if top == ONE else []
        )
    return [Choice(u, {f"tables.{kind.name}.units.{name}": u for name in names}) for u in units]


class ColumnUnits:
    def __init__(
        self, kind: TableKind, source: TableSource, conventions: Conventions, notes: list[Note]
    ) -> None:
        self._kind, self._source, self._currency = kind, source, conventions.currency
        self._noted = [(n, m) for n in notes for m in mentions(n.text, self._currency)]

    def of(self, header: Header, match: Match) -> Unit:
        column, unit = match.column, match.unit
        if not column.dimension:
            return unit
        if stated := self._source.units.get(column.name):
            return self._stated(header, column, stated).filled_from(unit)
        if match.unknown:
            raise InputError(
                Doubt(
                    _(
                        "{origin}: in the header '{header}', '{unknown}' is not a unit that "
                        "{name} can have. Write a known one, such as m, ft, days, months, 万元 or "
                        "kEUR.",
                        origin=header.origin,
                        header=match.header,
                        unknown=match.unknown,
                        name=column.name,
                    ),
                    [] if match.is_misfit else unit_choices(self._kind, [column]),
                )
            )
        for mention in mentions(header.groups.get(match.places[0], ""), self._currency):
            meaning = _meaning(mention, column)
            if meaning and not meaning.contradicts(unit):
                unit = unit.filled_from(meaning)
            elif _bears_on(mention, column, unit):
                raise InputError(
                    Doubt(
                        _(
                            "{origin}: '{text}' above '{header}' is no known unit. Write a known "
                            "one, such as m, ft, days, months, 万元 or kEUR.",
                            origin=header.origin,
                            text=mention.text,
                            header=match.header,
                        ),
                        unit_choices(self._kind, [column], unit),
                    )
                )
        return self._with_titles(column, unit)

    def _stated(self, header: Header, column: Column, stated: str) -> Unit:
        single = column.kind == "money" and stated.partition("/")[0] == ONE
        given = parse_unit(stated[1:] if single else stated, self._currency)
        if given is None or not given.fits(column.dimension or "", column.per):
            raise InputError(
                _(
                    "{where}: '{stated}' is no unit of {name}. Give a known one, such as m, ft, "
                    "days, months, 万元 or kEUR.",
                    where=header.grid.where,
                    stated=stated,
                    name=column.name,
                )
            )
        return Unit(Measure("money", Decimal(1)), given.bottom) if single else given

    def _with_titles(self, column: Column, unit: Unit) -> Unit:
        """A declared unit applies, unless the titles declare several: `doubts` then asks."""
        fitting = [
            mention
            for note, mention in self._noted
            if mention.declared and not note.distant and mention.unit and _is_about(mention, column)
            if mention.unit.fits(column.dimension or "", column.per)
        ]
        if any(_bears_on(mention, column, Unit()) for __, mention in self._noted):
            # A currency alone does not rule out a multiple that stands elsewhere.
            fitting = [mention for mention in fitting if not _is_a_currency(mention)]
        fitting = [mention for mention in fitting if mention.subject == column.kind] or fitting
        units = [m.unit for m in fitting if m.unit and not m.unit.contradicts(unit)]
        if not any(one.contradicts(other) for one in set(units) for other in set(units)):
            for other in units:
                unit = unit.filled_from(other)
        return unit

    def doubts(self, read: list[tuple[Match, set[Unit]]], cells: list[Note]) -> Iterator[str]:
        """Words beside the table that may be the unit of a column which was read without one."""
        found = self._noted + [(n, m) for n in cells for m in mentions(n.text, self._currency)]
        read = [pair for pair in read if pair[0].column.name not in self._source.units]
        for match, units in read if found else ():
            column = match.column
            for note, mention, unit in ((n, m, unit) for n, m in found for unit in units):
                if _bears_on(mention, column, unit):
                    yield Doubt(
                        _(
                            "{origin}: '{text}' may be the unit of '{header}', whose header gives "
                            "none. Write the unit in the header, in brackets.",
                            origin=note.origin,
                            text=mention.text,
                            header=match.header,
                        ),
                        unit_choices(self._kind, [column], unit),
                    )
                    break
        yield from self._overruled(read)

    def _overruled(self, read: list[tuple[Match, set[Unit]]]) -> Iterator[str]:
        """A title's unit that every column contradicts."""
        for note, mention in self._noted:
            unit = mention.unit
            if mention.declared != "words" or note.distant or not (unit and unit.top):
                continue
            about = [
                (match, units)
                for match, units in read
                if units and _is_about(mention, match.column)
                if match.column.dimension == unit.top.dimension
            ]
            overruled = [m for m, units in about if all(map(unit.contradicts, units))]
            if overruled and len(overruled) == len(about) and unit.top.scale != 1:
                yield Doubt(
                    _(
                        "{origin}: the title gives '{text}', but '{header}' has another unit. "
                        "Correct one of them.",
                        origin=note.origin,
                        text=mention.text,
                        header=overruled[0].header,
                    ),
                    unit_choices(self._kind, [overruled[0].column], overruled[0].unit),
                )


def _is_a_currency(mention: Mention) -> bool:
    top = mention.unit.top if mention.unit and not mention.unit.bottom else None
    return bool(top and top.currency and top.scale == 1)


def _is_about(mention: Mention, column: Column) -> bool:
    return mention.subject != "chainage" or column.kind == "chainage"


def _meaning(mention: Mention, column: Column) -> Unit | None:
    """Over a rate or a price, a period alone means "per" that period."""
    unit = mention.unit
    if unit and unit.top and not unit.bottom and unit.top.dimension == column.per:
        return Unit(None, unit.top)
    return unit if unit and unit.fits(column.dimension or "", column.per) else None


def _bears_on(mention: Mention, column: Column, unit: Unit) -> bool:
    """Whether it would scale a part of the column's unit that is not given."""
    top = column.dimension if unit.top is None and column.kind not in ("count", "ratio") else None
    lacking = {top, column.per if unit.bottom is None else None} - {None}
    if column.kind == "day" or not _is_about(mention, column):
        return False
    if mention.unit is None:
        about = "length" if mention.subject == "chainage" else mention.subject
        return about in lacking or (about == "any" and bool(lacking))
    measures = [m for m in (mention.unit.top, mention.unit.bottom) if m and m.scale != 1]
    if column.kind != "chainage":
        # Kilometres in a title speak of chainages, and hardly of prices or rates.
        measures = [
            m for m in measures if m[:2] != ("length", Decimal(1000)) or m == mention.unit.bottom
        ]
    return any(measure.dimension in lacking for measure in measures)
