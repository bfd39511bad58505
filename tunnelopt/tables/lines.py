"""Telling a table's data rows from its titles, notes, section headings and footers."""

import re
from dataclasses import dataclass, field

from tunnelopt.common.text import compact, normal
from tunnelopt.tables.grid import Cell
from tunnelopt.tables.headers import BRACKETS, Header
from tunnelopt.tables.numbers import NUMBER

TOTAL = re.compile(
    r"(grand|sub)?(totals?|sum|summe|gesamt)(tunnel)?(length)?|tunnellength|"
    r"(隧道)?(合计|总计|共计|小计|全长|总长度?)"
)
NOTE = re.compile(
    r"#\s|#$|(注|备注|说明|来源|单位|制表人?|编制人?|审核人?|复核人?|notes?|remarks?|source|units?|"
    r"(prepared|checked) by)\s*\d?\s*:",
    re.IGNORECASE,
)
CHAINAGE = re.compile(r"\d\s*\+\s*\d")

Line = tuple[str, list[Cell]]
"""(origin, cells)"""


@dataclass
class Lines:
    rows: list[Line] = field(default_factory=list)
    notes: list[tuple[str, str]] = field(default_factory=list)
    """(origin, text)"""
    problems: list[str] = field(default_factory=list)


def sort_lines(header: Header) -> Lines:
    grid, width, lines = header.grid, len(header.texts), Lines()
    own = [[cell.text for cell in row] for row in grid.rows[header.first_row : header.last_row + 1]]
    used = [place for match in header.matches.values() for place in match.places]
    in_notes = False
    for index, cells in enumerate(grid.rows):
        origin, row = f"{grid.where}, row {index + 1}", cells + [Cell()] * (width - len(cells))
        texts = list(dict.fromkeys(cell.text for cell in row if cell.text))
        if not texts or [cell.text for cell in cells] in own:
            continue
        if index < header.first_row or _is_note(header, row, texts, in_notes):
            lines.notes.append((origin, normal(" ".join(texts))))
            in_notes = index > header.last_row and (in_notes or bool(NOTE.match(normal(texts[0]))))
            continue
        in_notes, filled = False, [row[place] for place in used if row[place].text]
        if any(cell.text for cell in row[width:]):
            lines.problems.append(
                f"{origin}: {len(row)} cells, but the header has {width}. Put quotes around a "
                "value that holds the delimiter, or name the extra column."
            )
        elif not filled or not all(cell.continued for cell in filled):
            # Otherwise it is the record above, merged down beside a second line of remarks.
            lines.rows.append((origin, row))
    remarks = (normal(text) for text in header.ignored.values())
    lines.notes += [(grid.where, text) for text in remarks if NOTE.match(text)]
    return lines


def total_label(row: list[Cell]) -> str | None:
    """What a total row calls itself, past any running number."""
    first = next((cell.text for cell in row if cell.text and not cell.text.isdigit()), "")
    label = compact(BRACKETS.sub("", normal(first)))
    return label if TOTAL.fullmatch(label) else None


def _is_note(header: Header, row: list[Cell], texts: list[str], in_notes: bool) -> bool:
    numeric = [at for m in header.matches.values() if m.column.dimension for at in m.places]
    first = normal(texts[0])
    if NOTE.match(first):
        # Not if it has values: the note is then a remark on a row, or the row's name.
        values = (normal(row[at].text) for at in numeric if row[at].text != texts[0])
        return not any(
            NUMBER.fullmatch(v) or CHAINAGE.search(v) for v in values if not NOTE.match(v)
        )
    if len(texts) > 1:
        return False
    numbers = len(re.findall(r"\d+", first))
    if first.startswith("#") or (in_notes and not re.match(r"\W*\w{0,4}\d+\s*[+,;\t]", first)):
        return True
    # Words alone where a number belongs head a section. With more digits they may be a row that
    # was split at the wrong delimiter.
    return (
        numbers < 2
        and not re.search(r"\d\d", first)
        and not first.isdigit()
        and any(row[at].text for at in numeric)
    )
