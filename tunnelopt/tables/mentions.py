"""Units that a table gives outside its headers: in a title, a note, a group's heading or a cell."""

import re
from collections.abc import Iterator

from tunnelopt.tables.headers import BRACKETS
from tunnelopt.tables.schema import Column
from tunnelopt.tables.units import Unit, parse_unit

UNITS_HELP = "Known units: m, km; days, weeks, months; 元, 万元, 亿元, EUR, kEUR and the like."
# After most words, 单位 means an organisation, as in 建设单位.
UNIT_NOTE = re.compile(
    r"(?:(?:(?<![\u4e00-\u9fff])|金额|计量|货币|长度|费用|造价|里程)单位(?:\s*[:为]|\s)|"
    r"\bunits?\s*:)\s*([^()。]+)",
    re.IGNORECASE,
)
# Not after a number, which would make it an amount.
MULTIPLE = re.compile(
    r"(?<![\d十百千万亿])(?<!\d )(?:[十百千万亿]+[美欧]?元|"
    r"\b[km] ?(?:eur|usd|cny|rmb|gbp|chf)\b|\b[km][€$£]|"
    r"\b(?:thousand|million|billion|lakh|crore)s?\b(?: [a-z]{3}\b)?)|"
    r"[x×*] ?1[,. ]?000\b|(?<!\d)'000\b",
    re.IGNORECASE,
)
PERIOD = re.compile(
    r"(?<!\d)(?<!\d )\b(month|week|year)(?:s|ly)?\b|[每/]([月周年])|"
    r"(?<![\d一-龥])个?([月周])(?![一-龥])|(?<!\d)([月周])(?:数|费|进度|进尺)",
    re.IGNORECASE,
)


def stated_units(note: str, currency: str) -> Iterator[Unit | str]:
    """What a note declares, as in 单位：万元 or "costs in kEUR". A unit not known comes as text."""
    for stated in UNIT_NOTE.findall(note):
        parts = [stated] if parse_unit(stated, currency) else re.split(r"[,;、\s]+", stated.strip())
        yield from (parse_unit(part, currency) or part for part in parts)
    loose = re.findall(r"\bin ([^\s,;)]+)( [^\s,;)]+)?|以(\S+?)(?:计|为单位)", note)
    for options in [[a + b, a, c] for a, b, c in loose] + [[b] for b in BRACKETS.findall(note)]:
        units = (parse_unit(option, currency) for option in options if option)
        if unit := next((unit for unit in units if unit and unit.top), None):
            yield unit


def mentioned(text: str, column: Column, unit: Unit) -> Iterator[tuple[str, Unit | None]]:
    """Words that would scale a part of the column's unit that is not given, and their meaning."""
    if column.kind == "money" and unit.top is None:
        yield from ((found[0], parse_unit(found[0])) for found in MULTIPLE.finditer(text))
    is_time, is_rate = (
        column.kind == "time" and not unit.top,
        column.per == "time" and not unit.bottom,
    )
    for found in PERIOD.finditer(text) if is_time or is_rate else ():
        word = next(filter(None, found.groups()))
        yield found[0], parse_unit(word if is_time else f"/{word}")
