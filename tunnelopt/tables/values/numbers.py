"""Numbers with either decimal mark. Where a number reads both ways, its neighbours decide."""

import re
from collections.abc import Iterable
from decimal import Decimal

from tunnelopt.common.text import normal
from tunnelopt.errors import Choice
from tunnelopt.messages import _

NUMBER = re.compile(
    r"(?P<sign>[+-]?)(?P<before>[^\d.,+-]*)(?P<inner_sign>-?)"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?[.,]?)(?P<exponent>[eE][+-]?\d{1,3})?(?P<after>\D*)"
)
EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
# In threes, or as in India: 1,25,00,000.
GROUPED = re.compile(r"\d*|[1-9]\d{0,2}([.,' ]\d{3})+|[1-9]\d?(,\d\d)+,\d{3}")
OTHER_MARK = {".": ",", ",": "."}
TWO_VALUES = re.compile(
    r"(?P<first>\D*\d[\d.,' ]*)(?P<unit>[^\d~〜–—±-]{0,12}?)"
    r"\s*(?P<mark>[~〜–—±/至到]|(?<![eE])-|\bto\b|\bbis\b|\.\.\.)\s*(?P<second>\d.*)"
)
LONGEST_NUMBER = 80


class CellError(Exception):
    """What is wrong with a cell and what to do, to follow "<column> '<text>' ".

    `choices` would settle it. A key that begins with a dot belongs to the table's own entry.
    """

    def __init__(self, message: str, choices: Iterable[Choice] = (), *, once: bool = False) -> None:
        super().__init__(message)
        self.message = message
        self.choices = tuple(choices)
        self.once = once
        """It holds for the whole table, so that one cell can stand for all."""


def mark_shown(text: str) -> str | None:
    """The decimal mark that this number proves, if any."""
    if ("." not in text and "," not in text) or len(text) > LONGEST_NUMBER:
        return None
    match = NUMBER.fullmatch(text)
    marks = re.findall("[.,]", match["digits"]) if match else []
    if not match or not marks or (EITHER_WAY.fullmatch(match["digits"]) and not match["exponent"]):
        return None
    return OTHER_MARK[marks[0]] if len(marks) > 1 and len(set(marks)) == 1 else str(marks[-1])


def marks_shown(texts: Iterable[str]) -> set[str]:
    return {mark for text in texts if (mark := mark_shown(text))}


def parse_number(text: str, mark: str | None) -> tuple[Decimal, str]:
    """The value, and any unit written around it. `mark` is the column's decimal mark, if known."""
    if text.isascii() and text.isdigit() and len(text) <= LONGEST_NUMBER:
        return Decimal(text), ""
    match = NUMBER.fullmatch(text) if len(text) <= LONGEST_NUMBER else None
    if not match or text.startswith("#"):
        raise CellError(_("is not a finite number. Type one in digits."))
    digits = match["digits"]
    if mark is None and EITHER_WAY.fullmatch(digits) and not match["exponent"]:
        raise CellError(
            _(
                "could be {value} or {other_value}. Remove the thousands separator.",
                value=re.sub("[.,]", "", digits),
                other_value=digits.replace(",", "."),
            ),
            [
                Choice(_("decimal point"), {".decimal": "."}),
                Choice(_("decimal comma"), {".decimal": ","}),
            ],
        )
    mark = mark or mark_shown(text) or "."
    whole, __, fraction = digits.partition(mark)
    if not GROUPED.fullmatch(whole) or re.search(r"\D", fraction):
        raise CellError(
            _(
                "is not a number with '{mark}' as its decimal mark, which this column uses. Use "
                "one mark throughout.",
                mark=mark,
            )
        )
    sign = "-" if "-" in match["sign"] + match["inner_sign"] else ""
    whole = re.sub(r"\D", "", whole)
    value = Decimal(f"{sign}0{whole}.{fraction}{match['exponent'] or ''}")
    return value, (match["before"] + match["after"]).strip()


def parse_range(text: str, mark: str | None, pick: str | None) -> tuple[Decimal, str] | None:
    """One value of a range such as 110~140 or 125±15. None if the text is no range."""
    match = TWO_VALUES.fullmatch(text) if len(text) <= LONGEST_NUMBER else None
    if not match:
        return None
    if match["mark"] == "/":
        raise CellError(_("holds two values. Give one."))
    if pick is None:
        labels = {"middle": _("the middle"), "low": _("the lower end"), "high": _("the upper end")}
        raise CellError(
            _("is a range. Give one value."),
            [Choice(label, {".ranges": end}) for end, label in labels.items()],
        )
    first, before = parse_number((match["first"] + match["unit"]).strip(), mark)
    second, after = parse_number(match["second"], mark)
    if (before and after and before != after) or (match["mark"] == "±" and "%" in after):
        raise CellError(_("is a range in two units. Give one value."))
    low, high = sorted(
        (first - second, first + second) if match["mark"] == "±" else (first, second)
    )
    return {"low": low, "middle": (low + high) / 2, "high": high}[pick], before or after


def figure_in(text: str) -> float | None:
    """The number in a cell of an unused column, if it holds one alone."""
    try:
        value, words = parse_number(normal(text), mark_shown(normal(text)) or ".")
    except CellError:
        return None
    return None if words else float(value)
