"""How a project's outputs speak: its language, chainage notation, dates and money."""

import tomllib
from datetime import date, timedelta
from functools import cache
from importlib.resources import files

from tunnelopt.common.notation import FOOT_M
from tunnelopt.common.tolerances import MILLIMETRE
from tunnelopt.model.accesses import Access
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.project.reader import Project

# Past a century the input is surely a slip, and a date may not even exist.
LONGEST_DATED_DAYS = 36_525


class Shown(float):
    """A number with the text that stands for it. A workbook gets the number."""

    text: str

    def __new__(cls, value: float, text: str) -> "Shown":
        shown = super().__new__(cls, value)
        shown.text = text
        return shown

    def __str__(self) -> str:
        return self.text


def figure(value: float, spec: str = ",.0f") -> Shown:
    return Shown(value, format(value, spec if "z" in spec else "z" + spec))


@cache
def _words() -> dict[str, list[str]]:
    return tomllib.loads((files("tunnelopt.report") / "words.toml").read_text("utf-8"))


class Voice:
    def __init__(
        self, project: Project, language: str | None = None, tunnel: Tunnel | None = None
    ) -> None:
        self.config, self.tunnel = project.config, tunnel or project.tunnel
        self.language = language or project.config.language
        self.title = project.config.name or self("report_title")
        self.cost_key = "cost_to_complete" if self.tunnel.works.begun else "total_cost"

    def __call__(self, key: str, **values: object) -> str:
        return _words()[key][self.language == "zh"].format(**values)

    def place(self, chainage_m: float) -> str | Shown:
        notation = self.tunnel.notation
        text = notation.format(chainage_m)
        return Shown(chainage_m, text) if notation.style == "m" else text

    def date(self, day: float) -> date | None:
        """The date in which that moment falls. Day 0 begins the start date."""
        start = self.config.start_date
        return start + timedelta(day) if start and 0 <= day <= LONGEST_DATED_DAYS else None

    def money(self, amount: float) -> str:
        return f"{amount:,.0f} {self.config.currency}".rstrip()

    def priced(self, key: str) -> str:
        """A heading, with the currency if there is one."""
        return f"{self(key)} ({self.config.currency})" if self.config.currency else self(key)

    def rough_place(self, chainage_m: float) -> str:
        """To the project's own metre or foot, for a label or an estimate."""
        notation, at = self.tunnel.notation, self.tunnel.chainages
        unit = FOOT_M if notation.in_feet else 1.0
        run = next((run for run in notation.runs() if chainage_m <= run.high_m), None)
        if run is None or chainage_m in (at[0], at[-1]):
            return notation.format(chainage_m)
        rounded = round((chainage_m + run.shift_m) / unit) * unit - run.shift_m
        return notation.format(rounded if run.low_m < rounded <= run.high_m else chainage_m)

    def dated(self, day: float, text: str) -> str:
        """The text, and the day's date if there is one."""
        return f"{text} ({self.date(day)})" if self.date(day) else text

    def access_at(self, chainage_m: float) -> Access | None:
        boundary = self.tunnel.boundary_at(chainage_m)
        is_boundary = abs(self.tunnel.chainages[boundary] - chainage_m) <= MILLIMETRE
        return self.tunnel.accesses[boundary] if is_boundary else None

    def access(self, name: str, chainage_m: float, *, short: bool = False) -> str:
        """Where a face starts, as a planner would call it."""
        access = self.access_at(chainage_m)
        if access is None:
            return name
        if access.head_mode is None:
            return self._named(access, chainage_m, short)
        origin_m = chainage_m + (-access.driven_m if access.forward else access.driven_m)
        return self("head_of", name=self._named(access, origin_m, short))

    def origin(self, chainage_m: float, *, short: bool = False) -> str:
        """The access that a driven face started from."""
        access = self.tunnel.origins[chainage_m]
        return self._named(access, chainage_m, short) if access else ""

    def portal(self, end: str) -> str:
        """`end` is "entrance" or "exit"."""
        return str(getattr(self.config.portals, end).name or self(end))

    def _named(self, access: Access, chainage_m: float, short: bool) -> str:
        if access.pilot is None:
            return access.name if access.is_adit else self.portal(access.name)
        pilot = self.tunnel.pilots[access.pilot]
        number = round(abs(chainage_m - pilot.from_m) / pilot.passage_every_m)
        return self("passage_short" if short else "passage", name=access.name, number=number)
