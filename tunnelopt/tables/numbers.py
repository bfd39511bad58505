"""Numbers with either decimal mark. Where a number reads both ways, its neighbours decide."""

import re
from collections.abc import Iterable
from decimal import Decimal

NUMBER = re.compile(
    r"(?P<sign>[+-]?)(?P<before>[^\d.,+-]*)(?P<inner_sign>-?)"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?[.,]?)(?P<exponent>[eE][+-]?\d{1,3})?(?P<after>\D*)"
)
EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
OTHER_MARK = {".": ",", ",": "."}


class CellError(Exception):
    """What is wrong with a cell and what to do, to follow "<column> '<text>' "."""


def mark_shown(text: str) -> str | None:
    """The decimal mark that this number proves, if any."""
    match = NUMBER.fullmatch(text)
    marks = re.findall("[.,]", match["digits"]) if match else []
    if not match or not marks or (EITHER_WAY.fullmatch(match["digits"]) and not match["exponent"]):
        return None
    return OTHER_MARK[marks[0]] if len(marks) > 1 and len(set(marks)) == 1 else str(marks[-1])


def marks_shown(texts: Iterable[str]) -> set[str]:
    return {mark for text in texts if (mark := mark_shown(text))}


def parse_number(text: str, mark: str | None) -> tuple[Decimal, str]:
    """The value, and any unit written around it. `mark` is the column's decimal mark, if known."""
    match = NUMBER.fullmatch(text)
    if not match or text.startswith("#"):
        raise CellError("is not a finite number. Type one in digits.")
    digits = match["digits"]
    if mark is None and EITHER_WAY.fullmatch(digits) and not match["exponent"]:
        raise CellError(
            f"could be {re.sub('[.,]', '', digits)} or {digits.replace(',', '.')}. Remove the "
            'thousands separator, or give the table decimal = "," or "." in the project file.'
        )
    mark = mark or mark_shown(text) or "."
    whole, _, fraction = digits.partition(mark)
    if not re.fullmatch(r"\d*|[1-9]\d{0,2}([.,' ]\d{3})+", whole) or re.search(r"\D", fraction):
        raise CellError(
            f"is not a number with '{mark}' as its decimal mark, which this column uses. "
            "Use one mark throughout."
        )
    sign = "-" if "-" in match["sign"] + match["inner_sign"] else ""
    whole = re.sub(r"\D", "", whole)
    value = Decimal(f"{sign}0{whole}.{fraction}{match['exponent'] or ''}")
    return value, (match["before"] + match["after"]).strip()
