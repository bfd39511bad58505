"""The tables of things at a chainage: adits, pilots and hazards."""

from collections.abc import Sequence
from difflib import get_close_matches
from itertools import permutations
from math import log10
from typing import Any

from tunnelopt.errors import Doubt
from tunnelopt.messages import _
from tunnelopt.model.inputs import Adit, Hazard, Pilot
from tunnelopt.project.rows.alignment import Alignment
from tunnelopt.project.rows.breaks import chainages_named
from tunnelopt.project.rows.values import simple_rows
from tunnelopt.project.vocabulary import WORDS, mentions
from tunnelopt.tables.definition import Conventions
from tunnelopt.tables.layout.naming import bare, is_remarks
from tunnelopt.tables.table import Record, Table
from tunnelopt.tables.values.column_reader import BLANKS
from tunnelopt.tables.values.numbers import figure_in
from tunnelopt.tables.values.units import parse_unit
from tunnelopt.tables.vocabulary import key


def adit_rows(table: Table, alignment: Alignment, conventions: Conventions) -> list[Adit]:
    _check_total_cost(table)
    for record in table.records:
        values = record.values
        if "junction_m" in values and "from_m" in values:
            # Beside a junction, the other chainages are the adit's own.
            values.pop("to_m", None)
            table.notes.append(
                _("{origin}: the adit stands at its junction.", origin=record.origin)
            )
        column = "junction_m" if "junction_m" in values else "from_m"
        ends = alignment.ends(table, record, column)
        if ends == ():
            table.problems.append(
                _("{origin}: the adit has no chainage. Fill it in.", origin=record.origin)
            )
        elif ends and column == "from_m":
            _check_not_its_own(table, record, alignment, conventions)
        if ends and len(values[column].ends) == 2 and ends[0] // 1000 * 1000 <= ends[1] < ends[0]:
            table.problems.append(
                _(
                    "{origin}: the range runs backwards within a kilometre. Write its end in "
                    "full, the lower chainage first.",
                    origin=record.origin,
                )
            )
        for name in ("junction_m", "to_m"):
            values.pop(name, None)
        values.update(zip(("from_m", "to_m"), sorted(ends) if ends else [None], strict=False))
    _mark_chambers(table)
    return simple_rows(table, Adit)


def _mark_chambers(table: Table) -> None:
    """In a table that shows no sign of a chamber, `via` may be a column of roads."""
    words = WORDS.meanings("via")
    given = [record for record in table.records if record.values.get("via")]
    names = {record.values["name"] for record in table.records}
    is_meant = any(
        get_close_matches(key(record.values["via"]), words, cutoff=0.75)
        or record.values["via"] in names
        or mentions("chamber", record.values.get("kind") or "")
        for record in given
    )
    for record in given:
        text = record.values.pop("via")
        if words.get(key(text)) == "tunnel":
            record.values["via"] = "tunnel"
        elif text not in BLANKS and key(text) not in words:
            (table.problems if is_meant else table.warnings).append(
                _(
                    "{place} is not known. Write tunnel for a chamber that is reached through the "
                    "tunnel, and otherwise leave it empty.",
                    place=table.at(record, "via"),
                )
            )


def _check_total_cost(table: Table) -> None:
    costs: list[Any] = [record.values.get("cost", 0.0) for record in table.records]
    if None not in costs:
        table.check_totals("cost", costs)
    if any(costs) and None not in costs and "cost" not in table.source.columns:
        _check_not_a_unit_price(table, costs)


def _check_not_a_unit_price(table: Table, costs: list[float]) -> None:
    """By its header, or because a quantity times it gives another column."""
    header = table.headers["cost"]
    titles = [title for title in dict.fromkeys(table.ignored) if title not in table.source.ignore]
    figures = {t: [figure_in(r.others.get(t, "")) for r in table.records] for t in titles}
    for quantity, amount in permutations(figures, 2):
        rows = zip(figures[quantity], costs, figures[amount], strict=True)
        known = [(q, cost, a) for q, cost, a in rows if q and cost and a and min(q, a) > 0]
        # The amount may be in thousands.
        powers = [log10(a / (q * cost)) for q, cost, a in known]
        is_product = all(abs(power - round(powers[0])) < 1e-3 for power in powers)
        if is_product and any(q > 10 and log10(q) % 1 for q, _cost, _amount in known):
            table.problems.append(
                Doubt(
                    _(
                        "{where}: '{header}' times '{quantity}' gives '{amount}', so it is a unit "
                        "price. Head the column of whole costs cost.",
                        where=table.where,
                        header=header,
                        quantity=quantity,
                        amount=amount,
                    ),
                    [table.kind.choice(amount, "columns.cost", amount)],
                )
            )
            return
    for title in titles:
        is_whole = any(
            key(word.lstrip("?")) == bare(title) for word in WORDS.section("headers")["whole_cost"]
        )
        ratios = [(f or 0) / cost for f, cost in zip(figures[title], costs, strict=True) if cost]
        if is_whole and any(
            ratio > 0 and abs(log10(ratio) - round(log10(ratio))) > 1e-3 for ratio in ratios
        ):
            table.problems.append(
                Doubt(
                    _(
                        "{where}: '{header}' and '{title}' differ, and either could be the cost. "
                        "Delete one.",
                        where=table.where,
                        header=header,
                        title=title,
                    ),
                    [table.kind.choice(text, "columns.cost", text) for text in (title, header)],
                )
            )
    # A column of units may say so too, unless it can be that of another price.
    cells = (record.others.get(title, "") for record in table.records for title in titles)
    is_per_metre = any(
        (unit := parse_unit(text)) and unit.top and unit.bottom and unit.fits("money", "length")
        for text in set(cells)
    ) and all(mentions("length", t) or not any(figures[t]) or is_remarks(t) for t in titles)
    if is_per_metre or mentions("unit_price", header):
        is_sure = (
            is_per_metre
            or mentions("per_metre", header)
            or any(mentions("length", t) for t in titles)
        )
        (table.problems if is_sure else table.warnings).append(
            _(
                "{where}: '{header}' may be the price of one metre. Give the whole cost of each "
                "row, in a column cost.",
                where=table.where,
                header=header,
            )
        )


def _check_not_its_own(
    table: Table, record: Record, alignment: Alignment, conventions: Conventions
) -> None:
    """An adit's own chainage may carry a prefix that the main line could have too."""
    written = [
        end
        for name in ("from_m", "to_m")
        if name in record.values
        for end in record.values[name].ends
    ]
    prefix, main = written[0].notation.prefix, alignment.notation.prefix
    for title, text in record.others.items():
        named = (
            chainages_named(text, conventions) if mentions("junction", f"{title} {text}") else []
        )
        named = [chainage for chainage in named if alignment.is_main(chainage)]
        if (
            named
            and title not in table.source.ignore
            and written[0].metres not in (c.metres for c in named)
        ):
            table.problems.append(
                _(
                    "{origin}: {title} '{text}' gives a junction with the main line, so the row's "
                    "chainage may be the adit's own. Put the junction's chainage alone there.",
                    origin=record.origin,
                    title=title,
                    text=text[:60],
                )
            )
            return
    is_foreign = (
        prefix and main and prefix.upper() not in map(str.upper, (main, *alignment.other_lines))
    )
    if len(written) == 2 and written[0].metres == 0 and is_foreign:
        table.problems.append(
            _(
                "{place} starts at 0 with another prefix than the main line's, and may be the "
                "adit's own chainage. Give its junction, or write {main}.",
                place=table.at(record, "from_m"),
                main=main,
            )
        )


def pilot_rows(table: Table, alignment: Alignment, adits: Sequence[Adit]) -> list[Pilot]:
    names = {key(adit.name): adit.name for adit in adits}
    _check_total_cost(table)
    for record in table.records:
        ends = alignment.ends(table, record)
        if ends and len(ends) < 2:
            table.problems.append(
                _("{origin}: the pilot has no end. Add to_m.", origin=record.origin)
            )
        start, stop = ends if ends and len(ends) == 2 else (None, None)
        record.values.update(from_m=start, to_m=stop)
        if via := record.values.get("via"):
            is_none = via in BLANKS or WORDS.meaning("via", via) == "surface"
            record.values["via"] = names.get(key(via), "" if is_none else via)
    return simple_rows(table, Pilot)


def hazard_rows(table: Table, alignment: Alignment) -> list[Hazard]:
    _check_total_cost(table)
    for record in table.records:
        ends = alignment.ends(table, record, "at_m")
        if ends and len(ends) > 1:
            table.problems.append(
                _("{origin}: a hazard is at one chainage. Give its middle.", origin=record.origin)
            )
        record.values["at_m"] = ends[0] if ends else None
    return simple_rows(table, Hazard)
