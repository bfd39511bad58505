"""One spelling for each rock grade."""

import re

from tunnelopt.common.text import normal

ROMAN = ("I", "II", "III", "IV", "V", "VI")
NUMERALS = {
    spelling: roman
    for number, (roman, chinese) in enumerate(zip(ROMAN, "一二三四五六", strict=True), start=1)
    for spelling in (roman.lower(), chinese, str(number), f"{number}.0", f"{number},0")
}
GRADE = re.compile(
    r"(?:class|grade|第)?(?P<numeral>vi|iv|v|i{1,3}|[1-6](?:[.,]0)?|[一二三四五六])"
    r"(?P<scale>[级級类類]?)(?:围岩)?-?(?P<sub>[a-h]|(?<!\d)\d|[^\x00-\x7f]*?)"
    r"(?P<late_scale>[级級类類]?)(?:围岩)?"
)


def canonical_grade(text: str) -> str:
    """III for iii, Ⅲ, Ⅲ级, 三级 and 3; IVa for Ⅳa; IV类 for Ⅳ类. Other labels stay as typed."""
    match = GRADE.fullmatch(normal(text).casefold().replace(" ", ""))
    if not match:
        return text
    has_scale = match["scale"] or match["late_scale"]
    if (
        not match["numeral"].isascii()
        and match["sub"]
        and not (has_scale or match["sub"].isascii())
    ):
        return text  # A word such as 三叠系 merely begins with a numeral.
    other_scale = "类" if {match["scale"], match["late_scale"]} & {"类", "類"} else ""
    return NUMERALS[match["numeral"]] + match["sub"] + other_scale
