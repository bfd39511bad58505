"""Bytes to text, text to comparable form, and text that a spreadsheet must not run."""

import codecs
import re
import unicodedata
from functools import lru_cache

from tunnelopt.errors import InputError
from tunnelopt.messages import _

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
WESTERN_ALPHABETS = (
    "àâçéèêëîïôœùûäöüß",
    "áéíñóúü¿¡",
    "áàâãçéêíóôõú",
    "àèéìòù",
    "æøåäöé",
    "áðéíóúýþæö",
)
WESTERN_SIGNS = set("\xa0€£¥°²³ºª§×·–—‘’“”„«»…")
# The punctuation and the first level of characters in GB 2312, Big5 and JIS X 0208.
EVERYDAY_CODES = {
    "gb18030": re.compile(rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]"),
    "cp950": re.compile(rb"[\xa1-\xc6].", re.DOTALL),
    "cp932": re.compile(rb"[\x81-\x83\x87-\x98].", re.DOTALL),
}
KOREAN_CODES = re.compile(rb"[\xb0-\xc8][\xa1-\xfe]")
JOINING = str.maketrans("", "", " _-.:*'·")
FORMULA_START = ("=", "+", "-", "@")


def decode(data: bytes, where: str, encoding: str | None = None) -> tuple[str, str]:
    """The text, and the name of the encoding that gave it."""
    guessed = not encoding
    encoding = encoding or unicode_form(data) or likely_code_page(data) or _fallback(data)
    try:
        text = data.decode(encoding)
    except UnicodeError:
        text = "\0"
    except (LookupError, ValueError):
        raise InputError(
            _(
                "{where}: unknown encoding '{encoding}'. Try 'utf-8' or 'gbk'.",
                where=where,
                encoding=encoding,
            )
        ) from None
    if "\0" in text or (guessed and encoding == "cp1252" and NOT_WESTERN.search(data)):
        raise InputError(
            _(
                "{where}: this is not text in UTF-8, UTF-16 or a code page that can be told from "
                "it. Save it as UTF-8, or give the table's `encoding` in the project file.",
                where=where,
            )
        )
    return text.lstrip("\ufeff").rstrip("\x1a"), encoding


def unicode_form(data: bytes) -> str | None:
    """The encoding, if the bytes prove it."""
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    if data.count(0) > len(data) // 8:
        return "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    return "utf-8" if _decoded(data, "utf-8") is not None else None


def likely_code_page(data: bytes) -> str | None:
    """The Windows code page in which the bytes spell everyday words, if there is one."""
    if _reads_as_western(_decoded(data, "cp1252") or ""):
        return "cp1252"
    for encoding, everyday in EVERYDAY_CODES.items():
        text = _decoded(data, encoding) or ""
        codes = [letter.encode(encoding, "replace") for letter in text if not letter.isascii()]
        common = sum(bool(everyday.fullmatch(code)) for code in codes)
        if codes and common >= (0.75 if encoding == "gb18030" else 0.9) * len(codes):
            # Korean's syllables have the codes of the first half of the everyday Chinese ones.
            may_be_korean = len(codes) > 2 and all(map(KOREAN_CODES.fullmatch, codes))
            return None if may_be_korean else encoding
    return None


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeError:
        return None


def _fallback(data: bytes) -> str:
    text = _decoded(data, "gb18030")
    return "gb18030" if text is not None and _reads_as_chinese(text) else "cp1252"


def _reads_as_western(text: str) -> bool:
    """Accents inside Latin words, all in the alphabet of one language."""
    words = [word.lower() for word in re.findall(r"[^\x00-@\[-`{-\x7f]+", text)]
    accented = [word for word in words if not word.isascii()]
    for word in accented:
        is_latin = len(word) == 1 or re.search("[a-z]", word)
        if not is_latin or re.search("[^a-z]{4}|[£¥°²³][a-z]{2}", word):
            return False
    letters = {letter for word in accented for letter in word if not letter.isascii()}
    return bool(letters) and any(letters - WESTERN_SIGNS <= set(a) for a in WESTERN_ALPHABETS)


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
    if text.isascii() and text.isprintable():
        return " ".join(text.split())
    # Joiners belong inside Persian words and emoji, and nowhere else.
    return " ".join(INVISIBLE.sub("", text).split()).strip("\u200c\u200d ")


@lru_cache(maxsize=32_768)
def normal(text: str) -> str:
    """Text for reading a value: full-width forms and Roman numeral signs become ASCII."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(PLAIN_FORMS)
    return tidy(text)


def compact(text: str) -> str:
    """Text for matching a header or a unit: no case, spaces or joining punctuation."""
    return normal(text).casefold().translate(JOINING)


def guard(text: str) -> str:
    """Keep a spreadsheet from taking a CSV cell for a formula."""
    return f"'{text}" if text.lstrip("'").startswith(FORMULA_START) else text


def unguard(text: str) -> str:
    return text[1:] if text[:1] == "'" and text.lstrip("'").startswith(FORMULA_START) else text
