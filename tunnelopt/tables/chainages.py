"""Chainages such as DK132+500.25, and ranges of them in one cell."""

import re
from decimal import Decimal

from tunnelopt.common.notation import Notation
from tunnelopt.tables.numbers import CellError

STATION = re.compile(
    r"(?P<prefix>[改左右正]?\s*(?:[A-Za-z]+\d{0,2}[A-Za-z]{0,3}[Kk]|[A-Za-z]*)[.:]?\s*)"
    r"(?P<km>\d+)\s*\+\s*(?P<m>\d+(?:[.,]\d+)?)(?:\s*m)?"
)
RANGE_MARK = re.compile(r"\s*(?:[~〜–—―→至到]+|->|\bto\b|(?<=[\d\s])-+)\s*", re.IGNORECASE)
LABEL = re.compile(r"^(?:ch|chainage|sta)[.:]?\s*(?=\d)", re.IGNORECASE)


def split_range(text: str) -> list[str]:
    """One chainage or two. `DK78+731~736` ends at DK78+736."""
    parts = [part for part in RANGE_MARK.split(text) if part]
    if len(parts) > 2 or not parts:
        raise CellError("is neither a chainage nor a range of two. Write it as K12+345~K12+600.")
    start = STATION.fullmatch(parts[0])
    if start and (short := re.fullmatch(r"\+?\s*(\d{1,3}(?:[.,]\d+)?)", parts[-1])):
        parts[-1] = f"{start['prefix']}{start['km']}+{short[1]}"
    return [part if STATION.fullmatch(part) else LABEL.sub("", part) for part in parts]


def parse_station(text: str) -> tuple[Decimal, Notation] | None:
    """Metres, and the notation used. None if the text is not in the km+m form."""
    match = STATION.fullmatch(text)
    if not match:
        return None
    metres = Decimal(match["m"].replace(",", "."))
    if metres >= 1000:
        raise CellError(
            "has 1000 m or more after the '+'. If this is a chain break, enter the table with "
            "lengths alone and set start_chainage."
        )
    notation = Notation("km+m", match["prefix"], "," if "," in match["m"] else ".")
    return int(match["km"]) * 1000 + metres, notation
