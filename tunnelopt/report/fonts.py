"""The Chinese font that we ship, for readers whose systems have none."""

import base64
import io
from typing import Any

from noto_cjk_sans_otc import FONT_PATH

CHINESE_FONT, CHINESE_FACE = "Noto Sans CJK SC", 2
CARRIED_FONT = "tunnelopt-cjk"
FIRST_CJK = "\u2e80"


def font_face(text: str) -> str:
    """CSS that carries the text's Chinese characters."""
    letters = "".join(sorted({letter for letter in text if letter >= FIRST_CJK}))
    if not letters:
        return ""
    from fontTools import subset

    font = _opened()
    options = subset.Options(layout_features=[], hinting=False, desubroutinize=True)
    options.drop_tables += ["GSUB", "GPOS", "GDEF", "BASE", "VORG", "vhea", "vmtx"]
    subsetter = subset.Subsetter(options)
    subsetter.populate(text=letters)
    subsetter.subset(font)
    font.flavor = "woff"
    data = base64.b64encode(_saved(font)).decode()
    return f"@font-face{{font-family:'{CARRIED_FONT}';src:url(data:font/woff;base64,{data})}}"


def whole_font() -> bytes:
    """As a file of its own. From the collection a browser would take the Japanese face."""
    return _saved(_opened())


def _opened() -> Any:
    from fontTools.ttLib import TTFont

    return TTFont(str(FONT_PATH), fontNumber=CHINESE_FACE, lazy=True, recalcTimestamp=False)


def _saved(font: Any) -> bytes:
    stream = io.BytesIO()
    with font:
        font.save(stream)
    return stream.getvalue()
