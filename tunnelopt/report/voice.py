"""The formatter under its earlier name, with phrases by key."""

import tomllib
from functools import cache
from importlib.resources import files

from tunnelopt.report.formatting import Formatter, figure

__all__ = ["Voice", "figure"]


@cache
def _words() -> dict[str, list[str]]:
    return tomllib.loads((files("tunnelopt.report") / "words.toml").read_text("utf-8"))


class Voice(Formatter):
    def __call__(self, key: str, **values: object) -> str:
        return _words()[key][self.language == "zh"].format(**values)
