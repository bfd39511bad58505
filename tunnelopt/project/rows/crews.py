"""The tables of rates and of modes."""

import re
from collections import defaultdict
from collections.abc import Sequence
from math import inf
from statistics import median

from tunnelopt.common.notation import plain
from tunnelopt.common.text import normal
from tunnelopt.errors import Doubt
from tunnelopt.messages import _
from tunnelopt.model.inputs import Adit, Crew, PilotRate, Rate
from tunnelopt.project.rows.values import simple_rows
from tunnelopt.project.vocabulary import WORDS
from tunnelopt.tables.column_units import unit_choices
from tunnelopt.tables.doubts import Query, query
from tunnelopt.tables.table import Table
from tunnelopt.tables.values.column_reader import BLANKS
from tunnelopt.tables.vocabulary import key

# With no unit stated, a quicker rate is more likely one for a week or a month.
FASTEST_IN_ASSUMED_DAYS = 12
# In metres a day, kept up over a whole grade.
SLOWEST, FASTEST = 0.02, 80.0


def rate_rows(table: Table) -> list[Rate]:
    _check_rates(table)
    if "m_per_day" in table.headers:
        table.notes.append(
            _(
                "{where}: '{header}' is the rate from each access that has no column of its own.",
                where=table.where,
                header=table.headers["m_per_day"],
            )
        )
        for record in table.records:
            rate = record.values.pop("m_per_day")
            record.values.setdefault("portal_m_per_day", rate)
            record.values.setdefault("adit_m_per_day", rate)
    return simple_rows(table, Rate)


def pilot_rate_rows(table: Table) -> list[PilotRate]:
    _check_rates(table)
    return simple_rows(table, PilotRate)


def _query_absurd_rates(table: Table) -> None:
    """Query a rate that no crew keeps up, or that is far above the rest of its mode's."""
    names = [c.name for c in table.kind.columns if c.per == "time" and c.name in table.headers]
    cells = [
        (r, name, rate) for r in table.records for name in names if (rate := r.values.get(name))
    ]
    by_mode = defaultdict(list)
    for record, _name, rate in cells:
        by_mode[record.values.get("mode")].append(rate)
    usual = {mode: median(rates) for mode, rates in by_mode.items() if mode and len(rates) > 2}
    queries = []
    for record, name, rate in cells:
        stands_out = rate > max(
            FASTEST_IN_ASSUMED_DAYS, 8 * usual.get(record.values.get("mode"), inf)
        )
        if stands_out or not SLOWEST <= rate <= FASTEST:
            problem = _(
                "{place} is {rate:g} m a day, which is hard to believe. Correct it, or its unit.",
                place=table.at(record, name),
                rate=rate,
            )
            queries.append(Query(problem, record.cells[name].text))
    query(table, queries)


def _check_rates(table: Table) -> None:
    earlier = len(table.problems)
    check_periods(table)
    if len(table.problems) == earlier:
        _query_absurd_rates(table)


def check_periods(table: Table) -> None:
    """Rates whose header gives no unit of time are daily, if they can be."""
    for column in table.kind.columns:
        units, name = table.units.get(column.name), column.name
        if column.per != "time" or not units or any(unit.bottom for unit in units):
            continue
        rates = [rate for record in table.records if (rate := record.values.get(name))]
        if rates and median(rates) > FASTEST_IN_ASSUMED_DAYS:
            table.problems.append(
                Doubt(
                    _(
                        "{where}: the header of {name} gives no unit of time, and {rates} is no "
                        "daily rate. Add (m/day), (m/week) or (m/month) to it.",
                        where=table.where,
                        name=name,
                        rates=plain(max(rates)),
                    ),
                    unit_choices(table.kind, [column], next(iter(units))),
                )
            )
        elif rates:
            table.warnings.append(
                _(
                    "{where}: the header of {name} gives no unit of time, so it is read as metres "
                    "a day. Add (m/day), (m/week) or (m/month) to it.",
                    where=table.where,
                    name=name,
                )
            )


def crew_rows(table: Table, adits: Sequence[Adit]) -> list[Crew]:
    for record in table.records:
        if text := record.values.get("accesses"):
            if accesses := _accesses(text, list(dict.fromkeys(adit.kind for adit in adits))):
                record.values["accesses"] = accesses
            else:
                del record.values["accesses"]
    return simple_rows(table, Crew)


def _accesses(text: str, kinds: list[str]) -> str:
    """A list in any language, in the model's words and the adits' own. Empty for any."""
    named: list[str] = []
    whole = [text] if key(text) in map(key, kinds) else []
    for word in whole or re.split(r"[;,、/+&]|\band\b|\bor\b|[和或及]", normal(text)):
        meaning = WORDS.meaning("access_kinds", word)
        if meaning == "any":
            return ""
        same = [
            k
            for k in kinds
            if k
            and (key(k) == key(word) or (meaning and WORDS.meaning("access_kinds", k) == meaning))
        ]
        if meaning in ("portal", "passage") or not same:
            same.append(meaning or word.strip())
        named += [kind for kind in same if kind not in BLANKS]
    return "; ".join(dict.fromkeys(named))
