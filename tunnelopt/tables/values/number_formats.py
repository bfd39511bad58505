"""What a workbook's number format makes of the number that is stored."""

import re
from decimal import Decimal
from functools import lru_cache
from operator import eq, ge, gt, le, lt, ne
from typing import NamedTuple

TOKEN = re.compile(
    r'"[^"]*"?|[\\!].|[_*].|\[[^\]]*\]?|General|G/\w+|[eE][+-]0+|.', re.I | re.DOTALL
)
CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)(-?\d+(?:\.\d+)?)\]")
COMPARISONS = {"<=": le, ">=": ge, "<>": ne, "<": lt, ">": gt, "=": eq}
# Excel leaves these built-in formats to the locale, and stores their numbers alone (ECMA-376,
# part 1, 18.8.30). Some show a month alone in mainland China, and a whole date elsewhere.
LOCAL_DATES = frozenset((*range(27, 37), *range(50, 59), *range(71, 82)))
CHINESE_MONTHS = (27, 36, 50, 52, 57)
OTHER_ASIAN_CHARSETS = (128, 129, 136)


class Display(NamedTuple):
    factor: Decimal = Decimal(1)
    """The number shown over the number stored."""
    before: str = ""
    after: str = ""
    """The text around the digits."""
    after_plus: int = 0
    """In a chainage's format, such as 0+000, the digits that follow the +."""


def local_date_format(number: int, charset: int | None) -> str | None:
    """The code of a built-in date format. `charset` is that of the workbook's default font."""
    if number not in LOCAL_DATES:
        return None
    is_month = number in CHINESE_MONTHS and charset not in OTHER_ASIAN_CHARSETS
    return "yyyy-mm" if is_month else "yyyy-mm-dd"


def display_of(number_format: str, value: Decimal) -> Display:
    for condition, display in _sections(number_format):
        if condition is None or COMPARISONS[condition[1]](value, Decimal(condition[2])):
            return display
    return Display()


@lru_cache(maxsize=256)
def _sections(number_format: str) -> list[tuple[re.Match[str] | None, Display]]:
    sections: list[list[str]] = [[]]
    for token in TOKEN.findall(number_format):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    return [(next(filter(None, map(CONDITION.match, s)), None), _display(s)) for s in sections]


def _display(tokens: list[str]) -> Display:
    # One character for each token: a digit's place, a mark, or T for a text.
    shape, texts = "", []
    for token in tokens:
        if token in "0#?.,%":
            shape += token.replace("?", "#")
        elif token.lower() == "general" or token.startswith("G/"):
            shape += "0"
        elif token[0] not in "_*[@" and not re.fullmatch(r"[eE][+-]0+", token):
            text = token.strip('"') if token[0] == '"' else token[-1]
            shape += {".": "P", "+": "+"}.get(text, "T")
            texts += [(len(shape), text)]
    digits = [at for at, kind in enumerate(shape) if kind in "0#"]
    if not digits:
        return Display()
    # A comma that no digit follows divides by a thousand.
    thousands = sum(len(commas) for commas in re.findall(r"(?<=[0#.]),+(?![0#,])", shape))
    factor = Decimal(100) ** shape.count("%") / Decimal(1000) ** thousands
    # A point that is only text moves the decimal point: 0!.0, shows ten thousands.
    point = re.fullmatch(r"[^P.]*[0#]P([0#]+)[^P.0#]*", shape)
    if point and point[1] not in ("##0", "###"):
        factor /= 10 ** len(point[1])
    plus = re.search(r"[0#]\+([0#]+)", shape)
    before = "".join(text for at, text in texts if at <= digits[0])
    after = "".join(text for at, text in texts if at > digits[-1])
    if factor == 100:
        after += "%"
    return Display(factor, before, after.strip(), len(plus[1]) if plus else 0)
