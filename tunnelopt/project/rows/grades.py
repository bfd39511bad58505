"""One spelling for each rock grade."""

import re
from functools import lru_cache

from tunnelopt.project.vocabulary import WORDS
from tunnelopt.tables.vocabulary import folded

ROMAN = ("I", "II", "III", "IV", "V", "VI")
NUMERALS = {
    spelling: roman
    for number, (roman, chinese) in enumerate(zip(ROMAN, "一二三四五六", strict=True), start=1)
    for spelling in (roman.lower(), chinese, str(number), f"{number}.0", f"{number},0")
}
GRADE = re.compile(
    r"(?:class|grade|第)?(?P<numeral>vi|iv|v|i{1,3}|[1-6](?:[.,]0)?|[一二三四五六])"
    r"(?P<scale>[级类]?)(?:围岩)?-?(?P<sub>[a-h]|(?<!\d)\d|[^\x00-\x7f]*?)"
    r"(?P<late_scale>[级类]?)(?:围岩)?"
)


@lru_cache(maxsize=1024)
def canonical_grade(text: str) -> str:
    """III for iii, Ⅲ, Ⅲ级, 三级 and 3; IVa for Ⅳa; IV类 for Ⅳ类. Other labels stay as typed."""
    match = GRADE.fullmatch(folded(text).replace(" ", ""))
    if not match:
        return text
    has_scale = match["scale"] or match["late_scale"]
    if (
        not match["numeral"].isascii()
        and match["sub"]
        and not (has_scale or match["sub"].isascii())
    ):
        return text  # A word such as 三叠系 merely begins with a numeral.
    other_scale = "类" if "类" in (match["scale"], match["late_scale"]) else ""
    return NUMERALS[match["numeral"]] + match["sub"] + other_scale


@lru_cache(maxsize=1024)
def grade_key(text: str) -> str:
    """What two spellings of one grade share: "Class B", "B级" and "b" are one."""
    grade = canonical_grade(text)
    if len(grade) > 3 or not grade.isascii():
        bare = WORDS.pattern("words", "grade").sub("", folded(grade)).strip(" :-.")
        grade = canonical_grade(bare) if bare else grade
    return folded(grade)


def looks_like_a_grade(text: str) -> bool:
    return bool(re.fullmatch(r"(vi|iv|v|i{1,3})[a-h\d]?类?|[a-h](\d|i{1,3})?", grade_key(text)))
