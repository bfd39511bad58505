"""Bytes to text, text to comparable form, and text that a spreadsheet must not run."""

import codecs
import re
import unicodedata

from tunnelopt.errors import InputError

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
INVISIBLE = re.compile(
    "[\x00-\x08\x0e-\x1f\x7f-\x9f\xad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff\ufffe\uffff]"
)
PLAIN_FORMS = str.maketrans("−’", "-'", "\u200c\u200d")
# Words of accented letters alone are another alphabet; the pairs are UTF-8 with a stray byte in it.
NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf]")
FORMULA_START = ("=", "+", "-", "@")


def decode(data: bytes, where: str, encoding: str | None = None) -> tuple[str, str]:
    """The text, and the name of the encoding that gave it."""
    guessed, encoding = not encoding, encoding or _detect(data)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"{where}: unknown encoding '{encoding}'. Try 'utf-8' or 'gbk'.") from None
    except UnicodeError:
        text = "\0"
    if "\0" in text or (guessed and encoding == "cp1252" and NOT_WESTERN.search(data)):
        raise InputError(
            f"{where}: this is not text in UTF-8, UTF-16, GBK or cp1252. Save it as UTF-8, or "
            "give the table's `encoding` in the project file."
        )
    return text.lstrip("\ufeff").rstrip("\x1a"), encoding


def _detect(data: bytes) -> str:
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    if data.count(0) > len(data) // 8:
        return "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    for encoding in ("utf-8", "gb18030"):
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        if encoding == "utf-8" or _reads_as_chinese(text):
            return encoding
    return "cp1252"


def _reads_as_chinese(text: str) -> bool:
    """Western text often decodes as GBK too, but into rare characters in the middle of words."""
    chinese = western = 0
    for run in re.finditer(r"[^\x00-\x7f]+", text):
        around = text[max(0, run.start() - 1) : run.start()] + text[run.end() : run.end() + 1]
        in_word = len(run[0]) == 1 and run[0] >= "\u4e00" and re.search("[a-z]", around)
        common = len(run[0].encode("gb2312", "ignore")) // 2
        chinese += 0 if in_word and run[0] < "\uff00" else common
        western += len(run[0]) - common + bool(in_word and common and run[0] < "\uff00")
    return chinese >= western


def tidy(text: str) -> str:
    """Text as typed, less stray spaces and invisible characters."""
    # Joiners belong inside Persian words and emoji, and nowhere else.
    return " ".join(INVISIBLE.sub("", text).split()).strip("\u200c\u200d ")


def normal(text: str) -> str:
    """Text for reading a value: full-width forms and Roman numeral signs become ASCII."""
    return tidy(unicodedata.normalize("NFKC", text).translate(PLAIN_FORMS))


def compact(text: str) -> str:
    """Text for matching a header or a unit: no case, spaces or joining punctuation."""
    return re.sub(r"[\s_\-.:*'·]+", "", normal(text).casefold())


def guard(text: str) -> str:
    """Keep a spreadsheet from taking a CSV cell for a formula."""
    return f"'{text}" if text.lstrip("'").startswith(FORMULA_START) else text


def unguard(text: str) -> str:
    return text[1:] if text[:1] == "'" and text.lstrip("'").startswith(FORMULA_START) else text
