"""The variants of a project that explain a plan: each differs from it in one thing."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from tunnelopt.answers.question import Question
from tunnelopt.errors import InputError
from tunnelopt.model.goal import Goal
from tunnelopt.model.inputs import BARRED
from tunnelopt.project.results import Result
from tunnelopt.search.fitness import Problem

SHARE = 0.1
DELAY_DAYS = 90.0
MONTH_DAYS = 30.0
# Plans with a plug-in's term or under a confidence are not priced in compiled code.
LEAST_EVALUATIONS, LEAST_SLOW_EVALUATIONS = 8_000, 300
SET_BY_KEYS = ("adits", "pilots", "calendar", "required", "delay_days", "max_adits")

Variant = Problem | None
"""None where the change leaves no valid project, as ruling out an adit that is begun does."""


def short_search(problem: Problem, chosen: str | None, evaluations: int) -> dict[str, Any]:
    """The settings of a search of `evaluations` from a good plan, for a variant of `problem`.

    It runs the search that `auto` has `chosen`, but not the bound that takes `auto` longer.
    """
    is_direct = chosen not in (None, "exact") and problem.confidence is None
    evaluations = max(
        evaluations, LEAST_SLOW_EVALUATIONS if problem.beyond_model else LEAST_EVALUATIONS
    )
    return {"algorithm": chosen if is_direct else "auto", "gap": False, "evaluations": evaluations}


def adit_names(question: Question) -> list[str]:
    """The rows of the adits table, with those that are ruled out last."""
    rows = (adit.name for adit in question.problem.tunnel.adits)
    return list(dict.fromkeys([*rows, *question.project.config.ruled_out]))


def adits_used(question: Question, result: Result) -> tuple[str, ...]:
    """The adits that the plan of `result` opens, or goes on driving from."""
    used = {adit.name for adit in result.adits} | {face.access for face in result.faces}
    used |= {pilot.via for pilot in result.pilots}
    return tuple(name for name in adit_names(question) if name in used)


def with_adit(question: Question, name: str, *, required: bool) -> Variant:
    """The problem of `question` with the adit `name` required, or else ruled out."""
    config, tunnel = question.project.config, question.problem.tunnel
    pilots = {pilot.name for pilot in tunnel.under_way.pilots}
    begun = {access.name for access in tunnel.under_way.accesses}
    if not required and name in begun | {p.via for p in tunnel.pilots if p.name in pilots}:
        return None
    changes = {
        "required": [other for other in config.required if other != name],
        "ruled_out": [other for other in config.ruled_out if other != name],
    }
    changes["required" if required else "ruled_out"].append(name)
    return _with_keys(question, changes)


def with_fewer_adits(question: Question, result: Result) -> Variant:
    """The problem of `question`, allowed one adit fewer than `result` opens."""
    tunnel = question.problem.tunnel
    counted = {tunnel.access_at(site).name for site in tunnel.sites}
    counted |= {pilot.via for pilot in result.pilots}
    opened = sum(adit.name in counted for adit in result.adits)
    begun = tunnel.max_adits - tunnel.adits_left
    return _with_keys(question, {"max_adits": begun + opened - 1}) if opened else None


def sensitivities(question: Question, result: Result) -> Iterator[tuple[str, float, Variant]]:
    """Each input's name, a change in it, and the problem of `question` with that change.

    The adits that are made late are those of `result`.
    """
    problem, config = question.problem, question.project.config
    tunnel, either_way = problem.tunnel, (-SHARE, SHARE)
    for change in either_way:
        yield "rates", change, _with_rates(problem, 1 + change)
    for grade in sorted({row.grade for row in tunnel.ground}):
        for change in either_way:
            yield f"rates.{grade}", change, _with_rates(problem, 1 + change, grade=grade)
    for name in dict.fromkeys(adit.name for adit in result.adits):
        delays = config.delay_days | {name: config.delay_days.get(name, 0.0) + DELAY_DAYS}
        yield f"delay_days.{name}", DELAY_DAYS, _with_keys(question, {"delay_days": delays})
    for mode in tunnel.mode_rules:
        if mode.crews:
            for more in (-1, 1):
                variant = with_crews(problem, mode.name, mode.crews + more)
                yield f"crews.{mode.name}", more, variant
    if deadline := problem.goal.deadline_days:
        for change in (-MONTH_DAYS, MONTH_DAYS):
            if deadline + change > 0:
                yield "deadline_days", change, replace(problem, goal=Goal(deadline + change))
    for change in either_way:
        crews = (
            replace(
                row,
                labour_per_day=row.labour_per_day * (1 + change),
                equipment_per_day=row.equipment_per_day * (1 + change),
            )
            for row in tunnel.crews
        )
        yield "crew_prices", change, _with_fields(problem, crews=tuple(crews))
    for change in either_way:
        overhead = tunnel.indirect_cost_per_day * (1 + change)
        yield "overhead", change, _with_fields(problem, indirect_cost_per_day=overhead)


def with_crews(problem: Problem, mode: str, count: int) -> Variant:
    """`problem` with `count` crews of `mode`. With none, the mode cannot be used."""
    if count == 0:
        return _with_rates(problem, BARRED, mode=mode)
    rows = (replace(row, crews=count) if row.mode == mode else row for row in problem.tunnel.crews)
    return _with_fields(problem, crews=tuple(rows))


def _with_rates(
    problem: Problem, factor: float, *, grade: str | None = None, mode: str | None = None
) -> Variant:
    rates = (
        replace(
            rate,
            portal_m_per_day=rate.portal_m_per_day * factor,
            adit_m_per_day=rate.adit_m_per_day * factor,
        )
        if grade in (None, rate.grade) and mode in (None, rate.mode)
        else rate
        for rate in problem.tunnel.rates
    )
    return _with_fields(problem, rates=tuple(rates))


def _with_fields(problem: Problem, **changes: Any) -> Variant:
    try:
        return replace(problem, tunnel=replace(problem.tunnel, **changes))
    except InputError:
        return None


def _with_keys(question: Question, changes: Mapping[str, Any]) -> Variant:
    """Only what the keys change is taken over, so learned paces and work under way are kept."""
    try:
        changed = question.project.with_settings({**changes, "learn": False}).tunnel
    except InputError:
        return None
    values = {name: getattr(changed, name) for name in SET_BY_KEYS}
    return _with_fields(question.problem, **values)
