"""The ground table's records as reaches, each of one grade or of several."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal
from itertools import accumulate

from tunnelopt.common.notation import plain
from tunnelopt.common.text import normal
from tunnelopt.common.tolerances import LENGTH_TOLERANCE_M, SHARE_TOLERANCE
from tunnelopt.errors import Doubt
from tunnelopt.messages import _
from tunnelopt.project.rows.alignment import written_ends
from tunnelopt.project.rows.grades import grade_key, looks_like_a_grade
from tunnelopt.project.vocabulary import mentions
from tunnelopt.tables.doubts import ignoring
from tunnelopt.tables.table import Record, Table
from tunnelopt.tables.values.chainages import Chainage
from tunnelopt.tables.values.column_reader import BLANKS, Portion
from tunnelopt.tables.values.units import parse_unit
from tunnelopt.tables.vocabulary import WORDS, folded

AMOUNT = re.compile(
    r"(?<![\d.])(\d{1,3}(?:,\d{3})+(?= ?[m米])|\d+(?:[.,]\d+)?) ?(%|km|m|米|ft)(?![a-z])"
)
JOINERS = " ,;、+/&:=()[]-占约长"


@dataclass
class Reach:
    records: list[Record]
    ends: tuple[Chainage, ...]
    length_m: float | None
    parts: list[tuple[str, Portion | None]]
    """Its grades in the order written."""

    @property
    def record(self) -> Record:
        return self.records[0]


def reaches_of(table: Table, rated: Collection[str]) -> list[Reach | None]:
    """None stands for a faulty row. `rated` has the key of each grade that has rates."""
    _check_revisions(table)
    _check_scale(table)
    by_length = not any("from_m" in r.values or "to_m" in r.values for r in table.records)
    reaches: list[Reach | None] = []
    for record in table.records:
        values, stretch = record.values, written_ends(table, record)
        grade = values.get("revised_grade")
        grade = grade if grade and grade not in BLANKS else values["grade"]
        length = values.get("length_m")
        if not (stretch and grade) or (
            length is None and "length_m" in values and len(stretch.ends) < 2
        ):
            reaches.append(None)
            continue
        if length and stretch.length_m and abs(length - stretch.length_m) > LENGTH_TOLERANCE_M:
            table.problems.append(
                _("{origin}: the row has two lengths. Correct one.", origin=record.origin)
            )
        before = reaches[-1] if reaches else None
        if before and _continues(before, record, stretch.ends, by_length):
            before.records.append(record)
            before.parts.append((grade, values.get("share")))
        elif length and record.cells["length_m"].continued:
            table.problems.append(
                _(
                    "{place} is merged across two rows. Give each row its own length.",
                    place=table.at(record, "length_m"),
                )
            )
            reaches.append(None)
        else:
            parts = [(grade, values.get("share"))]
            reaches.append(Reach([record], stretch.ends, length or stretch.length_m, parts))
    shared = any(reach and len(reach.parts) > 1 for reach in reaches)
    for reach in filter(None, reaches):
        if len(reach.parts) == 1:
            grade, share = reach.parts[0]
            is_used = shared or table.is_matrix
            reach.parts = _in_one_cell(table, reach.record, grade, rated) or [
                (grade, share if is_used else None)
            ]
        elif not any(share for __, share in reach.parts):
            lengths = [
                Portion(record.values.get("length_m") or 0.0, "length") for record in reach.records
            ]
            reach.parts = [
                (g, length) for (g, __), length in zip(reach.parts, lengths, strict=True)
            ]
            reach.length_m = None
    return reaches


def _continues(before: Reach, record: Record, ends: tuple[Chainage, ...], by_length: bool) -> bool:
    """Whether the record gives another grade of the reach above."""
    if record.values.get("share") is None:
        return bool(
            record.values.get("length_m") and len(before.ends) == 2 and ends in ((), before.ends)
        )
    if not by_length:
        return ends in ((), before.ends)
    length = record.cells.get("length_m")
    return length is None or length.continued or record.origin == before.record.origin


def _in_one_cell(
    table: Table, record: Record, text: str, rated: Collection[str]
) -> list[tuple[str, Portion | None]]:
    """As in "III 60%, IV 40%", "60% III + 40% IV" or "Ⅲ级300m；Ⅳ级200m"."""
    if grade_key(text) in rated:
        return []
    pieces = AMOUNT.split(normal(text)[:300])
    labels = [re.sub(r"^and | and$", "", piece.strip(JOINERS)) for piece in pieces[::3]]
    grades = labels[:-1] if labels[0] else labels[1:]
    if len(labels) == 1 or not all(grades) or (labels[0] and labels[-1]):
        named = [word for word in re.split(r"[\s,;、+/&~:-]+|夹", normal(text)) if word]
        if sum(grade_key(word) in rated for word in named) > 1:
            table.problems.append(
                _(
                    "{place} holds several grades. Choose one, or give the share of each, as in "
                    "III 60%, IV 40%.",
                    place=table.at(record, "grade"),
                )
            )
        return []
    parts: list[tuple[str, Portion | None]] = []
    for grade, number, word in zip(grades, pieces[1::3], pieces[2::3], strict=True):
        in_thousands = word in ("m", "米") and re.fullmatch(r"\d{1,3}(,\d{3})+", number)
        unit = parse_unit(word)
        if unit and unit.top:
            amount = Decimal(number.replace(",", "" if in_thousands else ".")) * unit.top.scale
            parts.append((grade, Portion(float(amount), unit.top.dimension)))
    return parts


def laid_out(
    table: Table, reach: Reach, start: float, stop: float
) -> list[tuple[float, float, str]]:
    """The reach's grades end to end, from `start`. Empty if they do not fill it."""
    if len(reach.parts) == 1 and reach.parts[0][1] is None:
        return [(start, stop, reach.parts[0][0])]
    parts = [(grade, share) for grade, share in reach.parts if share is None or share.amount]
    length, total = abs(stop - start), sum(share.amount for __, share in parts if share)
    dimensions = {share.dimension if share else "missing" for __, share in parts}
    as_metres = dimensions in ({"length"}, {None}) and abs(total - length) <= LENGTH_TOLERANCE_M
    wholes = (1,) if dimensions == {"ratio"} else (1, 100) if dimensions == {None} else ()
    if not (total and (as_metres or any(abs(total / w - 1) <= SHARE_TOLERANCE for w in wholes))):
        shown = f"{plain(100 * total)}%" if dimensions == {"ratio"} else plain(total)
        table.problems.append(
            _(
                "{origin}: the grades of this reach add up to {shown}, but it is {length} m long. "
                "Give shares that make 100%, or metres that make its length.",
                origin=reach.record.origin,
                shown=shown,
                length=plain(length),
            )
        )
        return []
    reached = accumulate((share.amount for __, share in parts if share), initial=0.0)
    cuts = [round(start + (stop - start) * amount / total, 6) for amount in reached]
    return [(a, b, grade) for a, b, (grade, __) in zip(cuts, cuts[1:], parts, strict=False)]


def _check_scale(table: Table) -> None:
    typed = (folded(record.values["grade"] or "") for record in table.records)
    if "类" in folded(table.headers["grade"]) and not re.search("[级类]", "".join(typed)):
        table.warnings.append(
            _(
                "{where}: the header '{header}' suggests the 类 scale, but its grades name none "
                "and are taken as 级. Write Ⅳ级 or Ⅳ类.",
                where=table.where,
                header=table.headers["grade"],
            )
        )


def _check_revisions(table: Table) -> None:
    """Refuses a second column of grades that differs from the first, or a remark that gives one."""
    if not table.ignored or "revised_grade" in table.headers:
        return
    grades = {grade_key(grade) for r in table.records if (grade := r.values["grade"])}

    def is_grade(text: str) -> bool:
        """On the same scale: in numerals, or in letters."""
        kinds = {grade[:1] in "iv" for grade in grades}
        is_alike = looks_like_a_grade(text) and (grade_key(text)[:1] in "iv") in kinds
        return grade_key(text) in grades or is_alike

    for title in dict.fromkeys(table.ignored):
        cells = [
            (r, r.others[title]) for r in table.records if r.others.get(title, "") not in BLANKS
        ]
        if title in table.source.ignore or "grade" in table.source.columns:
            continue
        is_revised = WORDS.pattern("grammar", "revised").search(folded(title))
        in_words = all(not text.isdigit() for __, text in cells)
        is_grades = all(is_grade(text) for __, text in cells) and (in_words or is_revised)
        if is_revised and in_words:
            is_grades = any(is_grade(text) for __, text in cells)
        elif not is_revised and mentions("other_scale", title):
            is_grades = False
        for record, text in cells:
            own = grade_key(record.values["grade"] or text)
            if is_grades and grade_key(text) != own:
                table.problems.append(
                    Doubt(
                        _(
                            "{origin}: {title} '{text}' may be a revised grade, and differs from "
                            "{header}. Of two grade columns, delete one.",
                            origin=record.origin,
                            title=title,
                            text=text,
                            header=table.headers["grade"],
                        ),
                        [
                            table.kind.choice(
                                _("use '{title}'", title=title), "columns.revised_grade", title
                            ),
                            ignoring(table.kind, table.source, title),
                        ],
                    )
                )
                break
            if not is_grades and (
                change := WORDS.pattern("grammar", "revised").search(folded(text))
            ):
                named = re.search(
                    r"(?<![a-z])(vi|iv|v|i{1,3})(?![a-z])", folded(text)[change.end() :]
                )
                if named and own.rstrip("abcdefgh类") != named[1]:
                    table.problems.append(
                        Doubt(
                            _(
                                "{origin}: {title} '{text}' gives a revised grade. Put the one "
                                "that holds under {header}.",
                                origin=record.origin,
                                title=title,
                                text=text[:60],
                                header=table.headers["grade"],
                            ),
                            [ignoring(table.kind, table.source, title)],
                        )
                    )
