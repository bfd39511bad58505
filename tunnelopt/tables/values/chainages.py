"""Chainages such as DK132+500.25, 41K+200 or Sta. 124+65, and ranges of them in one cell."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import cache, lru_cache
from typing import NamedTuple

from tunnelopt.common.notation import FOOT_M, Notation, Style, plain
from tunnelopt.errors import Choice
from tunnelopt.messages import _
from tunnelopt.tables.values.numbers import CellError
from tunnelopt.tables.values.units import FOOT, Unit
from tunnelopt.tables.vocabulary import WORDS

MAX_CHAINAGE_M = 10**8
LONGEST_CELL = 120
_LETTER, _REST = r"[^\W\d_]", r"(?P<rest>\d{1,9}(?:[.,]\d{1,9})?)"
# Words, which may hold a line's number: Sta., 改DK, X1DK, 2#XJK.
_PREFIX = (
    rf"(?P<prefix>(?:\d\d?[#号]?(?={_LETTER}+[Kk]))?(?:{_LETTER}(?:{_LETTER}|[.: -]){{0,17}}?"
    rf"(?:\d\d?[#号]?{_LETTER}{{0,3}}[Kk][.:]? ?)?)?)"
)
FORMS: dict[Style, str] = {
    "km+m": rf"{_PREFIX}(?P<whole>\d{{1,9}}) ?\+ ?{_REST}(?: ?(?P<unit>m|ft|'))?",
    "kmK+m": rf"{_PREFIX}(?P<whole>\d{{1,5}}) ?(?:[Kk][Mm]?|公里) ?\+ ?{_REST}(?: ?[Mm])?",
    "kmkm": rf"{_PREFIX}(?P<whole>\d{{1,5}}) ?[Kk][Mm]? ?{_REST}"
    r"(?: ?[Mm](?P<cm>\d{1,3})?|(?<=\dk\d{3})(?<![A-Z]\dk\d{3})|(?<=\dkm\d{3}))",
    "km,hm+m": rf"{_PREFIX}(?P<whole>\d{{1,5}}[.,]\d) ?\+ ?{_REST}(?: ?m)?",
}
# The commonest form, which needs no second thought.
KILOMETRES_AND_METRES = re.compile(r"([A-Z]{0,2}K)([0-9]{1,4})\+([0-9]{3}(?:\.[0-9]{1,6})?)")
LABELLED = re.compile(r"(?P<prefix>\D*?)(?P<number>[+-]?[\d.,]*\d.*)")
BRACKETED = re.compile(r"(.+?) ?[(\[]([^()\[\]]*)[)\]]")
LENGTH_AFTER = re.compile(r"(.+?)[ ,;]+(?:L ?[=:]|长度?[=:]?|(?<=[,;] ))\s*(\d[\d.,]* ?\D*)")
LENGTH = re.compile(r"(?:l|len|length|长|长度|全长|共|计)?[ .=:]*(\d[\d.,' ]*\D*)", re.IGNORECASE)
IN_TEXT = re.compile(
    r"(?:[A-Za-z]+\d{0,2}[A-Za-z]{0,3}[Kk]|[A-Za-z]*\.? ?)\d+(?:[.,]\d)?[Kk]? ?\+ ?\d+(?:\.\d+)?"
    r"|(?i:\bkm ?\d+[.,]\d+|\b(?:ch|sta|rd)\.? ?\d+(?:\.\d+)?"
    r"|(?<![\w.+])\d{3,}(?:\.\d+)?(?![\w.+]| ?m))"
)
STATION_CHOICES = ("100 ft", "100 m", "20 m", "1000 m")


class Chainage(NamedTuple):
    metres: float
    """As the project counts them: chain breaks are not yet allowed for."""
    notation: Notation
    which: int | None = None
    """Among the places that share this chainage, the index of the one meant."""
    equals: "Chainage | None" = None
    """The other side, if the cell is an equation."""


class Stretch(NamedTuple):
    ends: tuple[Chainage, ...]
    """One or two."""
    length_m: float | None = None
    """If the cell gives that too."""


@cache
def _form(style: Style) -> re.Pattern[str]:
    return re.compile(FORMS[style])


@cache
def _range_mark() -> re.Pattern[str]:
    words = "|".join(w if w[0] > "\u3000" else rf"\b{w}\b" for w in WORDS.section("grammar")["to"])
    return re.compile(rf"\s*(?:[~〜–—―→]+|->|{words}|(?<=[\d\smt)])-+)\s*", re.IGNORECASE)


@lru_cache(maxsize=256)
def notation_of(style: Style, prefix: str, mark: str, station: float, in_feet: bool) -> Notation:
    return Notation(style, prefix, mark, station, in_feet)


@lru_cache(maxsize=256)
def _counts_kilometres(prefix: str) -> bool:
    label = WORDS.meaning("chainage_labels", prefix)
    return label == "kilometres" or (label is None and prefix.rstrip(".: ")[-1:] in ("K", "k"))


class ChainageReader:
    """`number` reads a plain number in the column's unit, and gives metres and that unit."""

    def __init__(
        self,
        number: Callable[[str], tuple[Decimal, Unit]],
        unit: Unit,
        mark: str,
        stations: Notation | None = None,
        usual: Notation | None = None,
    ) -> None:
        self._number, self._mark, self._stations, self._usual = number, mark, stations, usual
        self._in_feet = bool(unit.top and unit.top.scale == FOOT)
        self._digits = 3
        self._highest = Decimal(0)

    def survey(self, texts: Iterable[str]) -> None:
        """Three digits after the + show kilometres. Fewer leave the length of a station open."""
        rests = re.findall(r"\+ ?(\d{1,9})", " ".join(texts))
        short = [Decimal(rest) for rest in rests if len(rest) < 3]
        self._digits = 2 if len(short) > len(rests) / 2 else 3
        self._highest = max(short, default=Decimal(0))

    def stretch(self, text: str) -> Stretch:
        """`DK78+731~736` ends at DK78+736."""
        if text.isdigit():
            return Stretch((self._plain(text),))
        if usual := KILOMETRES_AND_METRES.fullmatch(text):
            notation = notation_of("km+m", usual[1], ".", 1000.0, False)
            return Stretch((Chainage(float(usual[2] + usual[3]), notation),))
        if len(text) > LONGEST_CELL:
            raise CellError(_("is not a chainage. Write 132500 or K132+500."))
        length = None
        tail = BRACKETED.fullmatch(text) or LENGTH_AFTER.fullmatch(text)
        if tail and (amount := LENGTH.fullmatch(tail[2])):
            text, length = tail[1], float(self._number(amount[1])[0])
        parts = [part for part in _range_mark().split(text) if part]
        if len(parts) > 2 or not parts or (length is not None and len(parts) < 2):
            raise CellError(
                _("is neither a chainage nor a range of two. Write it as K12+345~K12+600.")
            )
        if len(parts) == 2:
            parts = self._completed(*parts)
        return Stretch(tuple(map(self._equation, parts)), length)

    def _completed(self, start: str, stop: str) -> list[str]:
        """Each end with what the two share."""
        if "+" in start:
            if short := re.fullmatch(r"\+?\s*(\d{1,3}(?:[.,]\d+)?)", stop):
                return [start, f"{start.rpartition('+')[0]}+{short[1]}"]
            return [start, stop]
        label = LABELLED.fullmatch(start)
        if label and stop[0].isdigit():
            if WORDS.meaning("chainage_labels", label["prefix"]) == "pegs":
                raise CellError(
                    _("could be a range or a distance before a peg. Write both in full.")
                )
            stop = label["prefix"] + stop
        unit = re.search(r"(?<=\d) ?[^\W\d]+$", stop)
        return [start + unit[0] if unit and start[-1].isdigit() else start, stop]

    def _equation(self, text: str) -> Chainage:
        left, is_equation, right = text.partition("=")
        chainage = self._marked(left.strip())
        return chainage._replace(equals=self._marked(right.strip())) if is_equation else chainage

    def _marked(self, text: str) -> Chainage:
        if not text[-1:].isdigit():
            tail = BRACKETED.fullmatch(text) or re.fullmatch(r"(.*\d) ?(\D+)", text)
            if tail and (mark := WORDS.meaning("chainage_marks", tail[2])):
                return self._single(tail[1])._replace(which=0 if mark == "back" else -1)
            if tail and re.fullmatch(r"#[1-9]\d?", tail[2]):
                return self._single(tail[1])._replace(which=int(tail[2][1:]) - 1)
        return self._single(text)

    def _single(self, text: str) -> Chainage:
        for style in FORMS if "+" in text or "k" in text.lower() else ():
            if match := _form(style).fullmatch(text):
                return self._counted(style, match.groupdict(""))
        match = LABELLED.fullmatch(text)
        label = match and match["prefix"] and WORDS.meaning("chainage_labels", match["prefix"])
        if match and label:
            prefix, number = match["prefix"], match["number"].lstrip(".")
            number = number.removeprefix("-") if prefix[-1].isalpha() else number
            if label == "kilometres":
                return self._kilometres(number, prefix)
            counts = self._stations or self._digits < 3
            if number.isdecimal() and (label == "pegs" or (label == "stations" and counts)):
                return self._counted("km+m", {"prefix": prefix, "whole": number, "rest": "0"})
            if label != "pegs":
                return self._plain(number)
        if in_km := re.fullmatch(r"(\d+[.,]\d+) ?km", text, re.IGNORECASE):
            return self._kilometres(in_km[1], "")
        return self._plain(text)

    def _plain(self, text: str) -> Chainage:
        try:
            return self.measured(*self._number(text))
        except CellError:
            if re.fullmatch(r"-?[\d.,' ]+(k?m|ft)?", text):
                raise
            raise CellError(_("is not a chainage. Write 132500 or K132+500.")) from None

    def measured(self, metres: Decimal, unit: Unit) -> Chainage:
        scale = unit.top.scale if unit.top else 1
        style: Style = "m" if scale == 1 else "km" if scale == 1000 else "ft"
        return _chainage(metres, notation_of(style, "", self._mark, 1000.0, style == "ft"))

    def _kilometres(self, number: str, prefix: str) -> Chainage:
        """No tunnel lies at 12,345 km, so either mark is the decimal one."""
        if not re.fullmatch(r"\d{1,3}|\d+[.,]\d+", number):
            raise CellError(_("is not a chainage in kilometres. Write it as km 12.345 or 12+345."))
        notation = notation_of("km", prefix, "," if "," in number else self._mark, 1000.0, False)
        return _chainage(Decimal(number.replace(",", ".")) * 1000, notation)

    def _counted(self, style: Style, parts: dict[str, str]) -> Chainage:
        """So many kilometres or stations, and a rest."""
        prefix, mark = parts["prefix"], "," if "," in parts["whole"] + parts["rest"] else "."
        whole, rest = (Decimal(parts[name].replace(",", ".")) for name in ("whole", "rest"))
        rest += Decimal(f"0.{parts['cm']}") if parts.get("cm") else 0
        station, in_feet = 1000.0, False
        if style == "km+m" and not _counts_kilometres(prefix):
            station, in_feet = self._station(prefix, parts.get("unit", ""))
            style = style if (station, in_feet) == (1000, False) else "station"
        limit = 100 if style == "km,hm+m" else station
        if rest >= limit:
            raise CellError(
                _(
                    "has {limit} {value} or more after the '+'. Correct it. If this is a chain "
                    "break, declare it in the table `breaks`.",
                    limit=plain(limit),
                    value="ft" if in_feet else "m",
                )
            )
        length = whole * Decimal(str(station)) + rest
        notation = notation_of(style, prefix, mark, station, in_feet)
        return _chainage(length * FOOT if in_feet else length, notation)

    def _station(self, prefix: str, unit: str) -> tuple[float, bool]:
        in_feet = self._in_feet or unit in ("ft", "'")
        if known := self._stations:
            if in_feet and not known.in_feet:
                raise CellError(_("is in feet, but station_length is in metres. Correct one."))
            return known.station, known.in_feet
        is_peg = bool(prefix) and WORDS.meaning("chainage_labels", prefix) == "pegs"
        usual = self._usual
        if self._digits == 3 and not is_peg:
            return 1000.0, in_feet or bool(usual and usual.in_feet and usual.station == 1000)
        if usual and usual.style == "station":
            return usual.station, usual.in_feet
        if in_feet and not is_peg:
            return 100.0, True
        if usual and usual.style == "km+m" and not is_peg:
            return 1000.0, False
        lengths = [text for text in STATION_CHOICES if int(text.split()[0]) > self._highest]
        raise CellError(
            _(
                "counts stations, whose length is not given: 100 feet, 100 m and 20 m are all in "
                "use. Write the chainages in metres."
            ),
            [
                Choice(_("stations of {text}", text=text), {"station_length": text})
                for text in sorted(lengths, key=lambda text: is_peg and text != "20 m")
            ],
            once=True,
        )


def stations_of(metres: float, in_feet: bool) -> Notation:
    return Notation("station", "", ".", round(metres / FOOT_M, 6) if in_feet else metres, in_feet)


def _chainage(metres: Decimal, notation: Notation) -> Chainage:
    if not 0 <= metres <= MAX_CHAINAGE_M:
        raise CellError(
            _("is not between 0 and {amount:,} km. Check its unit.", amount=MAX_CHAINAGE_M // 1000)
        )
    return Chainage(round(float(metres), 6), notation)
