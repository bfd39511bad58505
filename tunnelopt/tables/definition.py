"""What a caller tells the reader: a table's columns, its file, and the project's conventions."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Literal

from pydantic import Field

from tunnelopt.common.notation import Notation
from tunnelopt.common.validation import Config
from tunnelopt.errors import Choice

DIMENSIONS = {"text": None, "choice": None, "date": None, "chainage": "length", "day": "time"}


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    spellings: tuple[str, ...]
    """Of its header. `?` marks one that counts only if no other matches, and `??` a still weaker
    one. `=unit` implies a unit."""
    kind: str
    """text, choice, chainage, date, day (a number or a date), portion (a length or a ratio), or
    the dimension of a number: length, time, money, ratio, count."""
    per: str | None = None
    required: bool = True
    filled: bool = False
    """If the column is there, no cell may be empty."""
    positive: bool = False
    most: float | None = None
    words: Mapping[str, object] = field(default_factory=dict)
    """Values that a cell may give as a word, by the word's key."""
    may_stop: bool = False
    """A dash, or words such as "no work", are a `NoAdvance`."""
    begins: bool = False
    """A month alone stands for its first day, not its last."""
    may_recur: bool = False
    """A date with no year is a `DayOfYear`."""
    or_text: bool = False
    """A name may stand in place of a chainage."""
    fills_down: bool = False
    """An empty cell repeats the one above, as a merged cell saved to CSV would."""
    may_be_merged: bool = False
    """Beside a cell that fills down, an empty one must not pass for the default."""
    summed: bool = False
    unless: tuple[str, ...] = ()
    """It is not used in a table that has all of these."""
    spare_beside: tuple[str, ...] = ()
    """Beside one of these, several headers for it do no harm, and none is used."""
    quiet: bool = False
    """Headers that only resemble it are no cause to ask."""

    @property
    def dimension(self) -> str | None:
        return DIMENSIONS.get(self.kind, self.kind)


@dataclass(frozen=True)
class Matrix:
    """How a table may be laid out with one column's values across the top."""

    across: tuple[tuple[str, ...], ...]
    """The candidates for that column, each with those that may stand for it."""
    measures: tuple[str, ...]
    """The columns that the cells may hold."""
    default: str | None = None
    """What they hold if no heading says."""
    is_key: Callable[[str], bool] | None = None
    whole_words: tuple[str, ...] = ()
    """A heading is not split within these."""


@dataclass(frozen=True, eq=False)
class TableKind:
    name: str
    sheets: tuple[str, ...]
    columns: tuple[Column, ...]
    needs: tuple[tuple[str, ...], ...] = ()
    """Groups of columns, of each of which it must have one."""
    matrix: Matrix | None = None
    version_in: Callable[[str], str | None] | None = None
    """The words in a text, if any, that name one of several tables of this kind."""
    is_aside: Callable[[str], bool] | None = None
    """Whether a text makes a row that lacks a value a note, not a faulty record."""
    unread: tuple[str, ...] = ()
    """Headers that are known not to be its columns, however like one they look."""
    is_foreign: Callable[[str], bool] | None = None
    """Whether a header speaks of something else than the table does, such as a plan."""
    plainer: Callable[[str], list[str]] | None = None
    """A header that is not known, less the words that only confirm its meaning."""
    implied: tuple[str, ...] = ()
    """One of `needs` that a title may give instead."""
    may_be_words: bool = False
    """A row may hold no digit, and still not be a second line of the header."""
    is_log: bool = False
    """Any cell may mark a row as a total, and totals come with their records."""
    many_columns: bool = False
    """Further columns of numbers are usual, and need no warning."""

    def lacking(self, names: Collection[str]) -> list[tuple[str, ...]]:
        groups = [*((column.name,) for column in self.columns if column.required), *self.needs]
        return [group for group in groups if not any(name in names for name in group)]

    @cached_property
    def without_implied(self) -> "TableKind":
        needs = tuple(group for group in self.needs if group != self.implied)
        return replace(self, needs=needs, implied=(), matrix=None)

    def choice(self, label: str, key: str, value: object) -> Choice:
        """A way to settle a doubt with a key of this table's source."""
        return Choice(label, {f"tables.{self.name}.{key}": value})


class TableSource(Config):
    """Where a table is, and what its project says about reading it."""

    file: str
    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    columns: dict[str, str] = Field(default_factory=dict)
    units: dict[str, str] = Field(default_factory=dict)
    ignore: list[str] = Field(default_factory=list)
    only: str | None = None
    hidden: Literal["read", "skip"] | None = None
    fill_down: dict[str, bool] = Field(default_factory=dict)
    ranges: Literal["low", "middle", "high"] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    confirmed: list[str | float] = Field(default_factory=list)


@dataclass(frozen=True)
class Conventions:
    """What holds for all of a project's tables."""

    days_per_month: Decimal = Decimal(30)
    currency: str = ""
    stations: Notation | None = None
    """The length of a station, if the project states it."""
    usual: Notation | None = None
    """How the chainages read so far were written."""
    first_date: date | None = None
    neighbours: tuple[TableKind, ...] = ()
    """Other tables that may share a sheet."""
