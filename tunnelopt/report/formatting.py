"""How a project's outputs are written: their language, chainage notation, dates and money."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Any

from tunnelopt.common.notation import FOOT_M
from tunnelopt.common.tolerances import MILLIMETRE
from tunnelopt.messages import _, translate
from tunnelopt.model.accesses import Access
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.project.reader import Project

# Past a century the input is surely a slip, and a date may not even exist.
LONGEST_DATED_DAYS = 36_525
WHOLE = _("The whole tunnel")


class Formatted(float):
    """A number with the text that stands for it. A workbook gets the number."""

    text: str

    def __new__(cls, value: float, text: str) -> "Formatted":
        formatted = super().__new__(cls, value)
        formatted.text = text
        return formatted

    def __str__(self) -> str:
        return self.text


def figure(value: float, spec: str = ",.0f") -> Formatted:
    """`value`, which prints by the format `spec` and never as a negative zero."""
    return Formatted(value, format(value, spec if "z" in spec else "z" + spec))


def days(value: float) -> Formatted:
    """`value`, which prints to a tenth of a day."""
    return figure(value, ",.1f")


@dataclass(frozen=True)
class Table:
    title: str
    header: list[str]
    rows: list[list[object]]

    @classmethod
    def of(cls, title: str, records: Iterable[Mapping[str, object]]) -> "Table":
        """A table with a row for each of `records`, less the columns that hold nothing."""
        records = list(records)
        every = records[0] if records else ()
        header = [key for key in every if any(r[key] not in (None, "") for r in records)]
        cells = [["" if r[key] is None else r[key] for key in header] for r in records]
        return cls(title, header, cells)

    def is_numeric(self, column: int) -> bool:
        return any(isinstance(row[column], int | float) for row in self.rows)


class Formatter:
    """Writes a project's figures, and translates messages into one language.

    Args:
        project: Gives the start date, the currency and the portals' names.
        language: The project's own by default.
        tunnel: The project's own by default. A plan off the grid has one that is cut for it.
        precise: Whether `place` keeps millimetres, so that a plan reads back to its price.
    """

    def __init__(
        self,
        project: Project,
        language: str | None = None,
        tunnel: Tunnel | None = None,
        *,
        precise: bool = False,
    ) -> None:
        self.project, self.precise = project, precise
        self.config, self.tunnel = project.config, tunnel or project.tunnel
        self.language = language or project.config.language
        self.title = project.config.name or self.text(_("Construction plan"))
        self.cost_name = _("Cost to complete") if self.tunnel.works.begun else _("Total cost")

    def text(self, message: str) -> str:
        """`message` in this language. A user's own text stays as it is."""
        return translate(message, self.language)

    def texts(self, messages: Iterable[str]) -> list[str]:
        return [self.text(message) for message in messages]

    def table(self, title: str, records: Iterable[Mapping[Any, object]]) -> Table:
        """`Table.of`, in this language."""
        table = Table.of(title, records)
        return self.grid(title, table.header, table.rows)

    def grid(self, title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> Table:
        """A table of just these columns and rows, in this language."""
        cells = [[self.text(c) if isinstance(c, str) else c for c in row] for row in rows]
        return Table(self.text(title), self.texts(header), cells)

    def place(self, chainage_m: float) -> str | Formatted:
        """A chainage for a cell. It is a number too, if the project writes plain metres."""
        notation = self.tunnel.notation
        text = notation.format(chainage_m) if self.precise else self.rough_place(chainage_m)
        return Formatted(chainage_m, text) if notation.style == "m" else text

    def rough_place(self, chainage_m: float) -> str:
        """To the project's own metre or foot, for a label or an estimate."""
        notation = self.tunnel.notation
        unit = FOOT_M if notation.in_feet else 1.0
        run = next((run for run in notation.runs() if chainage_m <= run.high_m), None)
        if run is None or chainage_m in self._given_places:
            return notation.format(chainage_m)
        rounded = round((chainage_m + run.shift_m) / unit) * unit - run.shift_m
        return notation.format(rounded if run.low_m < rounded <= run.high_m else chainage_m)

    @cached_property
    def _given_places(self) -> set[float]:
        """The portals and the adits' sites, which are shown as they were typed."""
        ends = [end for tube in self.tubes for end in self.ends(tube)]
        return {*ends, *(adit.from_m for adit in self.tunnel.adits if adit.to_m is None)}

    @property
    def tubes(self) -> tuple[str, ...]:
        """Their names, which for a single bore is one empty name."""
        return self.tunnel.tubes or ("",)

    def ends(self, tube: str) -> tuple[float, float]:
        """The chainages of a tube's portals."""
        rows = [row for row in self.tunnel.ground if row.tube in ("", tube)]
        return min(row.from_m for row in rows), max(row.to_m for row in rows)

    def with_precision(self) -> "Formatter":
        return Formatter(self.project, self.language, self.tunnel, precise=True)

    def date(self, day: float) -> date | None:
        """The date in which that moment falls. Day 0 begins the start date."""
        start = self.config.start_date
        return start + timedelta(day) if start and 0 <= day <= LONGEST_DATED_DAYS else None

    def dated(self, day: float, text: str) -> str:
        """`text`, and the day's date if there is one."""
        return _("{text} ({note})", text=text, note=str(self.date(day))) if self.date(day) else text

    def on_day(self, day: float) -> str:
        return self.dated(day, _("day {day}", day=f"{day:,.0f}"))

    def money(self, amount: float) -> str:
        return f"{amount:,.0f} {self.config.currency}".rstrip()

    def priced(self, heading: str, *, millions: bool = False) -> str:
        """`heading`, with the currency if there is one."""
        scale = self.text(_("million")) if millions else ""
        unit = f"{scale} {self.config.currency}".strip()
        return _("{text} ({note})", text=heading, note=unit) if unit else heading

    def access_at(self, chainage_m: float, tube: str = "") -> Access | None:
        line_m = self.tunnel.on_line(tube, chainage_m)
        boundary = self.tunnel.boundary_at(line_m)
        is_boundary = abs(self.tunnel.chainages[boundary] - line_m) <= MILLIMETRE
        return self.tunnel.accesses[boundary] if is_boundary else None

    def access(self, name: str, chainage_m: float, tube: str = "", *, short: bool = False) -> str:
        """Where a face starts, as a planner would call it."""
        access = self.access_at(chainage_m, tube)
        if access is None:
            return name
        if access.head_mode is None:
            return self._named(access, chainage_m, short)
        origin_m = chainage_m + (-access.driven_m if access.forward else access.driven_m)
        return self.text(_("{name} (head)", name=self._named(access, origin_m, short)))

    def origin(self, chainage_m: float, tube: str = "", *, short: bool = False) -> str:
        """The access that a driven face started from."""
        access = self.tunnel.design.at(self.tunnel.on_line(tube, chainage_m))
        return self._named(access, chainage_m, short) if access else ""

    def site(self, name: str) -> str:
        """An access's `name` as a planner would have it. With none, the whole tunnel."""
        return self.portal(name) if name in ("entrance", "exit") else name or WHOLE

    def portal(self, end: str) -> str:
        """The name of the portal at `end`, which is "entrance" or "exit"."""
        usual = _("entrance") if end == "entrance" else _("exit")
        return str(getattr(self.config.portals, end).name or self.text(usual))

    def _named(self, access: Access, chainage_m: float, short: bool) -> str:
        if access.pilot is None:
            return access.name if access.is_adit else self.portal(access.name)
        pilot = self.tunnel.pilots[access.pilot]
        number = round(abs(chainage_m - pilot.from_m) / pilot.passage_every_m)
        if short:
            return self.text(_("passage {number}", number=number))
        return self.text(_("{name} passage {number}", name=access.name, number=number))
