"""A project's tables and their columns. The words for them are in `words/`."""

from dataclasses import replace
from functools import cache
from itertools import product
from typing import Any

from tunnelopt.model.inputs import BARRED
from tunnelopt.project.rows.grades import looks_like_a_grade
from tunnelopt.project.vocabulary import (
    WORDS,
    bore_in,
    is_foreign_to_a_log,
    less_actual,
    side_in,
    speaks_of_a_break,
)
from tunnelopt.tables.definition import Column, Matrix, TableKind


def _column(name: str, headers: str, kind: str, per: str | None = None, **rules: Any) -> Column:
    spellings = (word for entry in headers.split() for word in WORDS.section("headers")[entry])
    return Column(name, tuple(spellings), kind, per, **rules)


def _optional(name: str, headers: str, kind: str, per: str | None = None, **rules: Any) -> Column:
    return _column(name, headers, kind, per, required=False, **rules)


def _table(name: str, *columns: Column, **layout: Any) -> TableKind:
    return TableKind(name, tuple(WORDS.section("sheets")[name]), columns, **layout)


def _metres(name: str, headers: str, when: str, **rules: Any) -> Column:
    """Its own headers, and each word for metres with one that says when: "Advance this week"."""
    column = _optional(name, headers, "length", quiet=True, may_stop=True, **rules)
    nouns = [word.lstrip("?") for word in WORDS.section("headers")["metres"]] + ["driven"]
    pairs = product(nouns, WORDS.section("words")[when])
    both = (text for noun, time in pairs for text in (f"{noun} {time}", f"{time} {noun}"))
    return replace(column, spellings=(*column.spellings, *both))


def _rate(name: str, headers: str, **rules: Any) -> Column:
    barred = {"barred": BARRED} | dict.fromkeys(WORDS.meanings("rates"), BARRED)
    return _optional(
        name, headers, "length", "time", filled=True, positive=True, words=barred, **rules
    )


_GRADE = _column("grade", "grade", "text")
_MODE = _column("mode", "mode", "text", fills_down=True)
_NAME = _column("name", "name", "text")
_FROM = _column("from_m", "from chainage", "chainage")
_TO = _optional("to_m", "to", "chainage")
_TO_HIGH = _optional("to_m", "to high_end", "chainage")
_READY = _column("ready_days", "ready", "time")
_COST = _column("cost", "cost whole_cost unit_cost", "money", summed=True)
_MAX_FACES = _optional("max_faces", "max_faces", "count", positive=True, most=2)
_RATE_FACTOR = _optional("rate_factor", "rate_factor", "ratio", positive=True, most=10)
_MAX_DRIVE = _optional("max_drive_m", "max_drive", "length", positive=True)
_DIRECTION = _optional("direction", "direction", "choice", words=WORDS.meanings("directions"))
_BEGUN = _optional("begun_day", "begun", "day")
_AT_ONCE = _optional("faces_at_once", "at_once", "count", positive=True, most=1000)
_NOT_BEFORE = _optional("not_before_day", "not_before", "day", begins=True)
_VIA = _optional("via", "via", "text")
_TUBE = _optional("tube", "tube", "text")
_YES_OR_NO = {word: meaning == "yes" for word, meaning in WORDS.meanings("answers").items()}

_KINDS = (
    _table(
        "ground",
        _optional("from_m", "from low_end chainage", "chainage"),
        _TO_HIGH,
        _optional("length_m", "length", "length", positive=True, summed=True),
        _GRADE,
        _optional("revised_grade", "revised_grade", "text", quiet=True),
        _optional("share", "share", "portion", quiet=True),
        needs=(("from_m", "length_m"),),
        matrix=Matrix((("grade",),), ("share",), "share", looks_like_a_grade),
        version_in=bore_in,
        is_aside=speaks_of_a_break,
        many_columns=True,
    ),
    _table(
        "rates",
        _MODE,
        replace(_GRADE, fills_down=True),
        _rate("portal_m_per_day", "portal"),
        _rate("adit_m_per_day", "adit"),
        _rate("m_per_day", "rate", quiet=True, unless=("portal_m_per_day", "adit_m_per_day")),
        _column("material_per_m", "material", "money", "length"),
        needs=(("portal_m_per_day", "m_per_day"), ("adit_m_per_day", "m_per_day")),
        matrix=Matrix(
            (("grade",), ("mode",)),
            ("portal_m_per_day", "adit_m_per_day", "m_per_day", "material_per_m"),
            is_key=looks_like_a_grade,
        ),
    ),
    _table(
        "modes",
        _MODE,
        _optional("min_faces", "min_faces", "count", positive=True),
        _column("labour_per_day", "labour", "money", "time"),
        _column("equipment_per_day", "equipment", "money", "time"),
        _optional("mobilisation", "mobilisation", "money", may_be_merged=True),
        _optional("delivery_days", "delivery", "time"),
        _optional("setup_days", "setup", "time"),
        _optional("crews", "crews", "count", positive=True, most=1000),
        _optional("move_days", "move", "time"),
        _optional("move_cost", "move_cost", "money"),
        _MAX_DRIVE,
        _optional("accesses", "accesses", "text"),
        _optional("ordered_day", "ordered", "day", quiet=True),
    ),
    _table(
        "adits",
        _NAME,
        _optional("kind", "kind", "text"),
        _optional("from_m", "from low_end chainage position", "chainage", quiet=True),
        _TO_HIGH,
        _optional("junction_m", "junction", "chainage"),
        _READY,
        _COST,
        _MAX_FACES,
        _RATE_FACTOR,
        _DIRECTION,
        _MAX_DRIVE,
        _BEGUN,
        replace(_NOT_BEFORE, quiet=True),
        replace(_AT_ONCE, quiet=True),
        _VIA,
        needs=(("from_m", "junction_m"),),
    ),
    _table(
        "uncertainty", _GRADE, *(_column(n, n, "ratio", positive=True) for n in ("low", "high"))
    ),
    _table(
        "hazards",
        _NAME,
        _column("at_m", "position junction from chainage", "chainage"),
        _column("probability", "probability", "ratio", most=1),
        _column("low_days", "low low_delay", "time"),
        _column("likely_days", "likely", "time"),
        _column("high_days", "high high_delay", "time"),
        _optional("cost", "cost whole_cost", "money", summed=True),
    ),
    _table(
        "pilots",
        _NAME,
        _FROM,
        _TO,
        _READY,
        _COST,
        _column("passage_every_m", "passage_every", "length", positive=True),
        _column("passage_days", "passage", "time"),
        _column("passage_cost", "passage_cost", "money"),
        _MAX_FACES,
        _AT_ONCE,
        _RATE_FACTOR,
        _MAX_DRIVE,
        _VIA,
        replace(_BEGUN, quiet=True),
    ),
    _table(
        "pilot_rates",
        _GRADE,
        _column("m_per_day", "rate", "length", "time", positive=True),
        _column("cost_per_m", "cost unit_cost", "money", "length"),
    ),
    _table(
        "progress",
        _optional("day", "day", "day", fills_down=True, filled=True, quiet=True, unless=("date",)),
        _optional("date", "date", "date", fills_down=True, filled=True, quiet=True),
        _optional("from_m", "from", "chainage", or_text=True, fills_down=True, quiet=True),
        _optional("face", "face", "chainage", or_text=True, fills_down=True, quiet=True),
        _optional("at_m", "position head chainage to", "chainage", quiet=True, may_stop=True),
        _metres("driven_m", "driven", "to_date"),
        _metres("period_m", "period", "in_the_period", spare_beside=("at_m", "driven_m")),
        _optional("earlier_m", "earlier", "length", quiet=True),
        _optional("metres", "metres", "chainage", quiet=True, may_stop=True),
        _optional("direction", "direction", "text"),
        _optional("mode", "mode", "text"),
        # An unknown header is offered as the first of a group, which takes for granted the least.
        needs=(("day", "date"), ("face", "from_m"), ("metres", "at_m", "driven_m", "period_m")),
        implied=("face", "from_m"),
        matrix=Matrix(
            (("from_m", "face"), ("date", "day")),
            ("at_m", "driven_m", "period_m", "earlier_m", "metres", "mode"),
            "metres",
            whole_words=tuple(w for w in WORDS.meanings("directions") if not w.isascii()),
        ),
        unread=tuple(WORDS.section("headers")["log_details"]),
        is_foreign=is_foreign_to_a_log,
        plainer=less_actual,
        is_log=True,
        version_in=bore_in,
        many_columns=True,
    ),
    _table(
        "breaks",
        _optional("back_m", "back", "chainage", filled=True),
        _optional("ahead_m", "ahead", "chainage", filled=True),
        _optional("equation", "equation", "chainage", filled=True, quiet=True, unless=("back_m",)),
        needs=(("back_m", "equation"), ("ahead_m", "equation")),
        many_columns=True,
    ),
    _table(
        "calendar",
        _column("from_day", "first_day", "day", begins=True, may_recur=True),
        _column("to_day", "last_day", "day", may_recur=True),
        _optional("factor", "work_factor rate_factor", "ratio", most=1),
        _optional("yearly", "yearly", "choice", words=_YES_OR_NO),
        _optional("access", "applies_to accesses", "text"),
        _optional("name", "period_name", "text"),
        may_be_words=True,
    ),
    _table(
        "follow_on",
        _column("name", "work_name", "text"),
        _column("starts", "starts", "choice", words=WORDS.meanings("starts")),
        _optional("m_per_day", "rate", "length", "time", positive=True),
        _optional("days", "fixed_days", "time"),
        _optional("lag_days", "lag", "time"),
        _optional("cost_per_m", "cost unit_cost", "money", "length"),
        may_be_words=True,
    ),
)
TABLES = {kind.name: kind for kind in _KINDS}

PLAN = _table(
    "plan",
    _FROM,
    _TO,
    replace(_MODE, fills_down=False),
    _DIRECTION,
    _NOT_BEFORE,
    _optional("start_day", "start_day", "day", quiet=True),
    unread=tuple(WORDS.section("headers")["start_date"]),
    many_columns=True,
)
PROGRESS_BY_DAY = replace(
    TABLES["progress"],
    columns=tuple(
        replace(column, unless={"day": (), "date": ("day",)}.get(column.name, column.unless))
        for column in TABLES["progress"].columns
    ),
)
"""With no start_date, a column of days is used rather than one of dates."""


@cache
def with_tubes(kind: TableKind) -> TableKind:
    """The table of a project that has `tubes`. In any other, a column of that name is not used."""
    if kind.name not in ("ground", "adits", "hazards", "pilots", "progress", "plan"):
        return kind
    tube = replace(_TUBE, fills_down=kind.name == "progress")
    return replace(kind, columns=(*kind.columns, tube), version_in=kind.version_in and side_in)
