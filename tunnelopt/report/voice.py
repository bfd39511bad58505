"""How a project's outputs speak: its language, chainage notation, dates and money."""

import tomllib
from datetime import date, timedelta
from functools import cache
from importlib.resources import files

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
    return Shown(value, format(value, "z" + spec))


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

    def __call__(self, key: str, **values: object) -> str:
        return _words()[key][self.language == "zh"].format(**values)

    def __contains__(self, key: str) -> bool:
        return key in _words()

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

    def access(self, name: str, chainage_m: float) -> str:
        is_portal = chainage_m in (self.tunnel.chainages[0], self.tunnel.chainages[-1])
        return self(name) if is_portal else name
