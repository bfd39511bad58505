"""How a project writes a position along the tunnel."""

from dataclasses import dataclass
from typing import Literal


def plain(number: float, decimals: int = 3) -> str:
    """A number with no exponent and no trailing zeros."""
    text = f"{number:.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


@dataclass(frozen=True)
class Notation:
    style: Literal["m", "km", "km+m"] = "m"
    prefix: str = ""
    decimal_mark: str = "."

    def format(self, chainage_m: float) -> str:
        if self.style == "km+m":
            kilometres, millimetres = divmod(round(chainage_m * 1000), 1_000_000)
            metres, point, fraction = plain(millimetres / 1000).partition(".")
            text = f"{kilometres}+{metres:0>3}{point}{fraction}"
        elif self.style == "km":
            text = f"{plain(chainage_m / 1000, 6)} km"
        else:
            text = plain(chainage_m)
        return self.prefix + text.replace(".", self.decimal_mark)
