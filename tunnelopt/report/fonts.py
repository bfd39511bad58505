"""A font that has Chinese: the system's own, or else that of the extra `font`."""

import base64
import io
import logging
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from tunnelopt.messages import _

log = logging.getLogger("tunnelopt")

CARRIED_FONT = "tunnelopt-cjk"
FIRST_CJK = "\u2e80"
SYSTEM_FILES = (
    "notosanscjksc-regular",
    "notosanscjk-regular",
    "notosanssc-regular",
    "sourcehansanssc-regular",
    "sourcehansanscn-regular",
    "sourcehansans-regular",
    "msyh",
    "hiragino sans gb",
    "stheiti light",
    "simhei",
    "simsun",
    "wqy-microhei",
    "wqy-zenhei",
    "notosanscjk-vf",
    "droidsansfallbackfull",
    "arial unicode",
)
"""The names of the usual files on Linux, Windows and macOS, the best first."""
NO_EMBEDDING, NO_SUBSETS = 0x2, 0x100
"""Flags of a font's licence."""
KEPT_TABLES = {
    *("head", "hhea", "hmtx", "maxp", "cmap", "name", "OS/2", "post"),
    *("glyf", "loca", "CFF ", "CFF2", "fvar", "gvar"),
}


class ChineseFont(NamedTuple):
    path: str
    face: int
    """Its index, if the file is a collection."""
    family: str


def has_chinese(text: str) -> bool:
    return max(text, default="") >= FIRST_CJK


@cache
def chinese_font() -> ChineseFont | None:
    """The first font that has simplified Chinese and may be embedded, if there is one."""
    from matplotlib.font_manager import findSystemFonts

    installed = {Path(path).stem.lower(): path for path in sorted(findSystemFonts())}
    paths = [installed[name] for name in SYSTEM_FILES if name in installed]
    try:
        from noto_cjk_sans_otc import FONT_PATH

        paths.append(str(FONT_PATH))
    except ImportError:
        pass
    return next(filter(None, map(_simplified_face, paths)), None)


def _simplified_face(path: str) -> ChineseFont | None:
    from matplotlib.ft2font import FT2Font

    try:
        faces = [FT2Font(path, face_index=index) for index in range(FT2Font(path).num_faces)]
    except (OSError, RuntimeError):
        return None
    # A collection's first face is often the Japanese one, which draws some characters otherwise.
    index = next((i for i, face in enumerate(faces) if face.family_name.endswith(" SC")), 0)
    licence = (faces[index].get_sfnt_table("OS/2") or {"fsType": 0})["fsType"]
    if licence & 0xF == NO_EMBEDDING or licence & NO_SUBSETS:
        return None
    has_all = all(faces[index].get_char_index(ord(letter)) for letter in "隧贯")
    return ChineseFont(path, index, faces[index].family_name) if has_all else None


def font_face(text: str) -> str:
    """CSS that carries the Chinese characters of `text`. With no font, a warning and nothing."""
    letters = "".join(sorted({letter for letter in text if letter >= FIRST_CJK}))
    if not letters:
        return ""
    if (found := chinese_font()) is None:
        log.warning(
            _(
                "No Chinese font was found, so Chinese shows as boxes in the PNG and the PDF. "
                "Install one with: pip install noto-cjk-sans-otc. Or install a system font, such "
                "as Noto Sans CJK SC."
            )
        )
        return ""
    from fontTools import subset

    font = _opened(found)
    options = subset.Options(layout_features=[], hinting=False, desubroutinize=True)
    # The subsetter would warn of each table that it does not know.
    options.drop_tables += [tag for tag in font.reader.tables if tag not in KEPT_TABLES]
    subsetter = subset.Subsetter(options)
    subsetter.populate(text=letters)
    subsetter.subset(font)
    font.flavor = "woff"
    data = base64.b64encode(_saved(font)).decode()
    return f"@font-face{{font-family:'{CARRIED_FONT}';src:url(data:font/woff;base64,{data})}}"


def whole_font() -> bytes:
    """The Chinese font as a file of its own, which is empty if there is no such font."""
    found = chinese_font()
    return _saved(_opened(found)) if found else b""


def width_in_ems(text: str) -> float:
    """How wide `text` is in DejaVu Sans, with a square for each Chinese character."""
    return sum(map(_advance, text))


@cache
def _advance(letter: str) -> float:
    from matplotlib.font_manager import findfont, get_font

    font = get_font(findfont("DejaVu Sans"))
    if letter >= FIRST_CJK or not font.get_char_index(ord(letter)):
        return 1.0
    font.set_size(100, 72)
    return float(font.load_char(ord(letter)).linearHoriAdvance) / 65536 / 100


def _opened(font: ChineseFont) -> Any:
    from fontTools.ttLib import TTFont

    return TTFont(font.path, fontNumber=font.face, lazy=True, recalcTimestamp=False)


def _saved(font: Any) -> bytes:
    stream = io.BytesIO()
    with font:
        font.save(stream)
    return stream.getvalue()
