"""How a project writes a position along the tunnel.

The model's metres run on without jumps. They equal the project's own chainage up to the first
chain break, and differ from it by a constant in each run after one.
"""

from dataclasses import dataclass
from math import ceil, floor, inf, log10
from typing import Literal, NamedTuple

FOOT_M = 0.3048
# Chainages are printed to the millimetre.
PRINTED_M = 0.0005

Style = Literal["m", "broken m", "km", "ft", "km+m", "kmK+m", "kmkm", "km,hm+m", "station"]
"""41200, the same with chain breaks, 41.2 km, 135171 ft, 41+200, 41K+200, 41k200m, 41,2+00, and
412+00. Only in "m" is the number shown the model's own."""


def plain(number: float, decimals: int = 3) -> str:
    """A number with no exponent and no trailing zeros."""
    text = f"{number:.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


class Run(NamedTuple):
    """A stretch between chain breaks, in the model's metres."""

    low_m: float
    high_m: float
    shift_m: float
    """The project's own chainage less the model's."""
    prefix: str


@dataclass(frozen=True)
class Notation:
    style: Style = "m"
    prefix: str = ""
    decimal_mark: str = "."
    station: float = 1000.0
    """In the style "station", what the number before the + counts."""
    in_feet: bool = False
    breaks: tuple[tuple[float, float], ...] = ()
    """(back, ahead) in metres of the project's own chainage, in their order along the tunnel."""
    prefixes: tuple[str, ...] = ()
    """Of each run, if the prefix changes at a break."""
    span_m: tuple[float, float] = (-inf, inf)
    """The tunnel's ends, if it has breaks: a chainage is repeated only if both places are in it."""

    def format(self, chainage_m: float) -> str:
        """A place in the model's metres, as the project writes it."""
        if not self.breaks:
            return self.written(chainage_m)
        runs = self.runs()
        run = next((run for run in runs if chainage_m <= run.high_m + PRINTED_M), runs[-1])
        own = chainage_m + run.shift_m
        text, places = self.written(own, run.prefix), self.places(own, run.prefix)
        if len(places) < 2:
            return text
        index = min(range(len(places)), key=lambda at: abs(places[at] - chainage_m))
        mark = {0: "back", len(places) - 1: "ahead"}.get(index, f"#{index + 1}")
        return f"{text} ({mark})"

    def written(self, own_m: float, prefix: str | None = None) -> str:
        """The text of one of the project's own chainages."""
        length = own_m / FOOT_M if self.in_feet else own_m
        if self.style in ("m", "broken m"):
            text = plain(length)
        elif self.style == "ft":
            text = f"{plain(length)} ft"
        elif self.style == "km":
            text = plain(length / 1000, 6) + ("" if self.prefix else " km")
        else:
            step = {"station": self.station, "km,hm+m": 100}.get(self.style, 1000)
            whole, thousandths = divmod(round(length * 1000), round(step * 1000))
            units, point, fraction = plain(thousandths / 1000).partition(".")
            rest = units.zfill(3 if step > 100 else 2 if step == 100 else 1) + point + fraction
            text = {
                "kmK+m": f"{whole}K+{rest}",
                "kmkm": f"{whole}k{rest}m",
                "km,hm+m": f"{whole // 10}.{whole % 10}+{rest}",
            }.get(self.style, f"{whole}+{rest}")
        return (self.prefix if prefix is None else prefix) + text.replace(".", self.decimal_mark)

    def runs(self) -> list[Run]:
        prefixes = self.prefixes or (self.prefix,) * (len(self.breaks) + 1)
        runs, low, shift = [], self.span_m[0], 0.0
        for (back, ahead), prefix in zip(self.breaks, prefixes, strict=False):
            runs.append(Run(low, back - shift, shift, prefix))
            low, shift = back - shift, shift + ahead - back
        return [*runs, Run(low, self.span_m[1], shift, prefixes[-1])]

    def places(self, own_m: float, prefix: str | None = None) -> list[float]:
        """Where a chainage lies in the model's metres: nowhere if skipped, twice if repeated."""
        holding = [
            run
            for run in self.runs()
            if run.low_m - PRINTED_M <= own_m - run.shift_m <= run.high_m + PRINTED_M
        ]
        named = [run for run in holding if run.prefix == prefix]
        return sorted({round(own_m - run.shift_m, 6) for run in named or holding})

    def break_places(self) -> list[float]:
        return [run.high_m for run in self.runs()[:-1]]

    def ticks(self, low_m: float, high_m: float, step_m: float) -> list[float]:
        """Places about `step_m` apart, in the model's metres, whose own chainage is round."""
        if self.in_feet:
            feet = step_m / FOOT_M
            power = 10.0 ** floor(log10(feet))
            step_m = FOOT_M * next(n * power for n in (1, 2, 5, 10) if n * power >= feet)
        ticks: list[float] = []
        for run in self.runs():
            first, last = (
                x + run.shift_m for x in (max(low_m, run.low_m), min(high_m, run.high_m))
            )
            for count in range(ceil(first / step_m), floor(last / step_m) + 1):
                place = count * step_m - run.shift_m
                if not ticks or place - ticks[-1] > step_m / 2:
                    ticks.append(place)
        return ticks
