"""The ground table as rows in the model's metres."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import reduce
from itertools import pairwise

from tunnelopt.common.notation import plain
from tunnelopt.common.tolerances import LENGTH_TOLERANCE_M, SAME_PLACE_M
from tunnelopt.errors import Doubt
from tunnelopt.messages import _
from tunnelopt.model.inputs import Ground
from tunnelopt.project.rows.alignment import Alignment, chainage_unit_choices
from tunnelopt.project.rows.grades import grade_key
from tunnelopt.project.rows.reaches import Reach, laid_out, reaches_of
from tunnelopt.project.rows.values import Labels
from tunnelopt.tables.layout.versions import version_doubt
from tunnelopt.tables.parsing import problem_at
from tunnelopt.tables.table import Table
from tunnelopt.tables.values.numbers import CellError
from tunnelopt.tables.values.units import Unit
from tunnelopt.tables.vocabulary import WORDS as TABLE_WORDS
from tunnelopt.tables.vocabulary import folded

# With no unit stated, a shorter tunnel is more likely given in km.
SHORTEST_IN_ASSUMED_METRES = 100
MOST_BORES = 4
Span = tuple[float, float]
"""(start, stop) as written, in the model's metres."""


def ground_rows(
    table: Table,
    alignment: Alignment,
    start_m: float | None,
    labels: Labels,
    rated: Collection[str],
    tubes: Sequence[str],
) -> tuple[list[Ground], bool]:
    """The rows, tube by tube, and whether they are all there. Tells the alignment its ends."""
    differ = any("tube" in record.values for record in table.records)
    rows, lengths = list[Ground](), dict[int, float]()
    is_whole = all(record.values.get("tube", "") is not None for record in table.records)
    for tube in (tubes if differ else [""]) if is_whole else ():
        records = [record for record in table.records if record.values.get("tube", tube) == tube]
        reader = _GroundReader(replace(table, records=records), alignment, start_m)
        own = reader.rows(labels, rated)
        if not records:
            table.problems.append(
                _(
                    "{where}: the tube '{tube}' has no ground. Add its rows, or leave the column "
                    "tube empty in those that hold for every tube.",
                    where=table.where,
                    tube=tube,
                )
            )
        rows += [replace(row, tube=tube) for row in own] if tube else own
        is_whole = is_whole and reader.is_whole and bool(own)
        lengths |= reader.lengths
    if is_whole:
        _check_summary(table, rows)
        table.check_totals("length_m", [lengths.get(id(record), 0.0) for record in table.records])
        if alignment.notation.breaks:
            span = (min(row.from_m for row in rows), max(row.to_m for row in rows))
            alignment.notation = replace(alignment.notation, span_m=span)
    return rows, is_whole


def _check_summary(table: Table, rows: list[Ground]) -> None:
    """A total that names a grade is that grade's."""
    metres: defaultdict[str, defaultdict[str, float]] = defaultdict(lambda: defaultdict(float))
    for row in rows:
        for tube in {row.tube, ""}:
            metres[grade_key(row.grade)][tube] += row.to_m - row.from_m
    words = [TABLE_WORDS.pattern("rows", meaning) for meaning in ("summary", "subtotal", "total")]
    for index, total in enumerate(table.totals) if not table.is_matrix else ():
        labels = (reduce(lambda t, word: word.sub("", t), words, folded(x)) for x in total.texts)
        named = (grade_key(label.strip(" :,-")) for label in labels if not label.isdigit())
        if (grade := next((one for one in named if one in metres), None)) is None:
            continue
        table.totals[index] = total._replace(kind="summary")
        stated = float(total.sums.get("length_m", 0))
        if stated and all(abs(stated - own) > 1 for own in metres[grade].values()):
            table.problems.append(
                _(
                    "{origin}: the summary gives {stated} m of this grade, but its rows add up to "
                    "{metres} m. Correct one of them.",
                    origin=total.origin,
                    stated=plain(stated),
                    metres=plain(metres[grade][""]),
                )
            )


class _GroundReader:
    """For one tube."""

    def __init__(self, table: Table, alignment: Alignment, start_m: float | None) -> None:
        self._table, self._alignment, self._start_m = table, alignment, start_m
        self.is_whole = True
        """A table that lost a row would only give false alarms."""
        self.lengths: dict[int, float] = {}
        """By the `id` of each reach's first record."""

    def rows(self, labels: Labels, rated: Collection[str]) -> list[Ground]:
        table = self._table
        found = reaches_of(table, rated)
        self.is_whole = None not in found
        placed = self._placed([reach for reach in found if reach])
        rows, mixed = [], []
        for reach, span in placed:
            parts = laid_out(table, reach, *span)
            self.is_whole = self.is_whole and bool(parts)
            mixed += [reach.record.origin] * (len(parts) > 1)
            for a, b, text in parts:
                grade = labels.grade(text)
                rows.append(Ground(min(a, b), max(a, b), grade, origin=reach.record.origin))
                if grade != text:
                    table.notes.append(
                        _(
                            "{where}: '{text}' is the grade {grade}.",
                            where=table.where,
                            text=text,
                            grade=grade,
                        )
                    )
        if mixed:
            table.warnings.append(
                _(
                    "{mixed}: a reach has several grades, which are laid end to end in the order "
                    "written (reaches like this: {count}). Give their chainages if you know them.",
                    mixed=mixed[0],
                    count=len(mixed),
                )
            )
        rows.sort(key=lambda row: row.from_m)
        if self.is_whole and rows:
            self._check(placed, rows)
        return rows

    def _placed(self, reaches: list[Reach]) -> list[tuple[Reach, Span]]:
        if not any(reach.ends for reach in reaches) and all(reach.length_m for reach in reaches):
            placed, reached = [], self._start_m or 0.0
            for reach in reaches:
                placed.append(
                    (reach, (reached, reached := round(reached + (reach.length_m or 0), 6)))
                )
            return placed
        options = [(reach, spans) for reach in reaches if (spans := self._spans(reach))]
        self.is_whole = self.is_whole and len(options) == len(reaches)
        if self.is_whole and any(len(spans) > 1 for __, spans in options):
            narrowed = _adjoining([spans for __, spans in options])
            options = list(zip(reaches, narrowed, strict=True))
            self._ask_which(options)
        return [(reach, spans[0]) for reach, spans in options]

    def _spans(self, reach: Reach) -> list[Span]:
        """Where it could lie. More than one only if a chain break repeats a chainage."""
        table, record, length = self._table, reach.record, reach.length_m
        places = []
        for index, end in enumerate(reach.ends):
            try:
                places.append(self._alignment.places(end))
            except CellError as error:
                column = "to_m" if index and "to_m" in record.cells else "from_m"
                table.problems.append(problem_at(table.at(record, column), error, "ground"))
                return []
        if len(places) == 1 and length:
            return [(start, round(start + length, 6)) for start in places[0]]
        if len(places) < 2:
            table.problems.append(
                _(
                    "{origin}: the row needs two chainages, or one and a length. Add them.",
                    origin=record.origin,
                )
            )
            return []
        spans = [(start, stop) for start in places[0] for stop in places[1]]
        fitting = [
            s for s in spans if not length or abs(abs(s[1] - s[0]) - length) <= LENGTH_TOLERANCE_M
        ]
        if length and not fitting:
            apart, last = abs(spans[0][1] - spans[0][0]), max(end.metres for end in reach.ends)
            row = self._alignment.break_row(last + length - apart, last)
            table.problems.append(
                _(
                    "{origin}: the length is {length} m, but the chainages are {apart} m apart. "
                    "Correct one. If there is a chain break, add it to the table `breaks`, whose "
                    "header is back_m,ahead_m: at this row's end it is {row}.",
                    origin=record.origin,
                    length=plain(length),
                    apart=plain(apart),
                    row=row,
                )
            )
        return fitting or spans

    def _ask_which(self, options: list[tuple[Reach, list[Span]]]) -> None:
        for reach, spans in options:
            for side, column in enumerate(("from_m", "to_m")):
                if len(places := {span[side] for span in spans}) > 1:
                    self.is_whole = False
                    place = self._table.at(
                        reach.record, column if column in reach.record.cells else "from_m"
                    )
                    self._table.problems.append(
                        problem_at(place, self._alignment.repeated(places), "ground")
                    )

    def _check(self, placed: list[tuple[Reach, Span]], rows: list[Ground]) -> None:
        table, first = self._table, rows[0].from_m
        self.lengths = {id(reach.record): abs(b - a) for reach, (a, b) in placed}
        lengths = self.lengths.values()
        if bores := _bores(placed):
            table.problems.append(version_doubt(table.where, table.kind, bores))
            self.is_whole = False
            return
        rising = [reach for reach, (a, b) in placed if b > a]
        falling = [reach for reach, (a, b) in placed if b < a]
        table.problems += (
            _(
                "{origin}: this row runs the other way from the rest. Check its chainages, and "
                "write the end of a range in full if it lies in the next kilometre.",
                origin=reach.record.origin,
            )
            for reach in min(falling, rising, key=len)
        )
        jumps = list(self._jumps(placed))
        table.problems += jumps
        by_length = not placed[0][0].ends
        if not by_length and self._start_m not in (None, first):
            table.problems.append(
                _(
                    "{where}: the table starts at {first} m, which is not the project's "
                    "start_chainage. Remove that key: it is for tables of lengths alone.",
                    where=table.where,
                    first=plain(first),
                )
            )
        assumed = table.units.get("length_m" if by_length else "from_m") == {Unit()}
        assumed = assumed or (not table.units.get("from_m") and table.units.get("to_m") == {Unit()})
        if assumed and sum(lengths) < SHORTEST_IN_ASSUMED_METRES:
            table.problems.append(
                Doubt(
                    _(
                        "{where}: with no unit in the header, the tunnel is {lengths} m long. Add "
                        "(km) or (m) to the headers.",
                        where=table.where,
                        lengths=plain(sum(lengths)),
                    ),
                    chainage_unit_choices(table),
                )
            )
        if not (by_length or jumps) and table.hidden:
            self._count_hidden_rows(placed)

    def _count_hidden_rows(self, placed: list[tuple[Reach, Span]]) -> None:
        """Hidden rows count if the tunnel would have a gap without them."""
        ordered = [reach.record for reach, __ in sorted(placed, key=lambda pair: min(pair[1]))]
        hidden = [{cell.hidden for cell in record.cells.values()} - {""} for record in ordered]
        if not (hidden[0] or hidden[-1]):
            self._table.hidden.clear()
            self._table.notes += [
                _(
                    "{origin}: the row is hidden, but counts: its neighbours adjoin it.",
                    origin=record.origin,
                )
                for record, is_hidden in zip(ordered, hidden, strict=True)
                if is_hidden
            ]

    def _jumps(self, placed: list[tuple[Reach, Span]]) -> Iterator[str]:
        notation = self._alignment.notation
        ordered = sorted(((min(s), max(s), reach) for reach, s in placed), key=lambda one: one[:2])
        for (__, end, before), (start, __, reach) in pairwise(ordered):
            if abs(start - end) <= SAME_PLACE_M:
                continue
            back = max(one.metres for one in before.ends) if len(before.ends) == 2 else end
            row = self._alignment.break_row(back, min(one.metres for one in reach.ends))
            origin, here, there = reach.record.origin, notation.format(start), notation.format(end)
            if start > end:
                yield (
                    _(
                        "{origin}: the row starts at {here}, but the one before it ends at "
                        "{there}: a gap of {amount} m. Make the rows adjoin. If this is a chain "
                        "break, add the row {row} to the table `breaks`, whose header is "
                        "back_m,ahead_m.",
                        origin=origin,
                        here=here,
                        there=there,
                        amount=plain(start - end),
                        row=row,
                    )
                )
            else:
                yield (
                    _(
                        "{origin}: the row starts at {here}, but the one before it ends at "
                        "{there}: an overlap of {amount} m. Make the rows adjoin. If this is a "
                        "chain break, add the row {row} to the table `breaks`, whose header is "
                        "back_m,ahead_m.",
                        origin=origin,
                        here=here,
                        there=there,
                        amount=plain(end - start),
                        row=row,
                    )
                )


def _adjoining(options: list[list[Span]]) -> list[list[Span]]:
    """Of each row's spans, those that let all rows adjoin, whichever way the table runs."""
    for upwards, rising in ((True, True), (False, False), (False, True), (True, False)):
        rows = [
            [s for s in spans if (s[1] > s[0]) == rising]
            for spans in options[:: 1 if upwards else -1]
        ]
        if not all(rows):
            continue
        # The tunnel begins before its first break and ends after its last.
        rows[0] = [span for span in rows[0] if min(span) == min(map(min, rows[0]))]
        rows[-1] = [span for span in rows[-1] if max(span) == max(map(max, rows[-1]))]
        for at in range(1, len(rows)):
            rows[at] = [span for span in rows[at] if min(span) in map(max, rows[at - 1])]
        for at in reversed(range(len(rows) - 1)):
            rows[at] = [span for span in rows[at] if max(span) in map(min, rows[at + 1])]
        if all(rows):
            return rows[:: 1 if upwards else -1]
    return options


def _bores(placed: list[tuple[Reach, Span]]) -> list[str]:
    """If rows overlap, the labels, if any, that part them into tunnels which lie side by side."""
    spans = [sorted(span) for __, span in placed]
    extent = max(high for __, high in spans) - min(low for low, __ in spans)
    if sum(high - low for low, high in spans) < 1.3 * extent:
        return []
    for slot in placed[-1][0].record.labels:
        groups: dict[str, list[list[float]]] = {}
        for (reach, __), span in zip(placed, spans, strict=True):
            groups.setdefault(reach.record.labels.get(slot, ""), []).append(span)
        adjoin = all(a[1] == b[0] for group in groups.values() for a, b in pairwise(sorted(group)))
        if (
            adjoin
            and 1 < len(groups) <= MOST_BORES
            and (len(groups) < len(spans) or slot[0] == "(")
            and "" not in groups
        ):
            return list(groups)
    return []
