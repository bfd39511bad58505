"""When the tunnel will break through and open, and at what cost, by the readings so far."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import Any

import numpy as np

from tunnelopt.answers.forecast_notes import merge_bias, notes_of
from tunnelopt.answers.question import PlanLike, ProjectLike, Question, Settings, prepare
from tunnelopt.answers.variance import variance_of
from tunnelopt.common.tolerances import SAME_DAY
from tunnelopt.errors import InputError
from tunnelopt.messages import _
from tunnelopt.model.drive import Array
from tunnelopt.model.forecasting.active_faces import carrying_on, with_overruns
from tunnelopt.model.forecasting.pace import Paces, learn
from tunnelopt.model.forecasting.planned import at_planned_rates, name_of, planned_profile
from tunnelopt.model.forecasting.sampling import Sampler, Samples
from tunnelopt.model.placing import Placed
from tunnelopt.model.plan import drives_of
from tunnelopt.model.schedule import ScheduledFace, schedule
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.project.forecasts import (
    BandPoint,
    BreakthroughForecast,
    Duration,
    FaceForecast,
    Forecast,
    Range,
    Stoppage,
)
from tunnelopt.project.results import Result
from tunnelopt.search.fitness import Terms

# The sampling error of P90 is then a two-hundredth of the band.
SAMPLES = 20_000
BAND_POINTS = 21
RANGE = (0.1, 0.5, 0.9)


def forecast(
    project: ProjectLike,
    plan: PlanLike | None = None,
    *,
    as_of: float | date | str | None = None,
    samples: int | None = None,
    seed: int | None = None,
    settings: Settings = None,
    baseline: Result | Sequence[ScheduledFace] | None = None,
) -> Forecast:
    """Forecast the end of the works, at the paces that the readings show.

    Args:
        project: A project, or the path of one.
        plan: The plan being followed, as for `evaluate`. With none, every open head drives on
            until it meets another, or the end of its stretch.
        as_of: The status day, or its date. Later readings are left out.
        samples: The number of scenarios.
        seed: One seed gives one forecast.
        settings: Any keys of the project file, dotted if nested.
        baseline: A result, or its faces, to be ahead of or behind. By default, the plan.

    Returns:
        Ranges of the opening day, of each breakthrough and of the cost to complete.
    """
    named: dict[str, Any] = {"as_of": as_of, "risk.samples": samples, "seed": seed}
    question = prepare(project, settings, finished_ok=True, **named)
    question = replace(question, problem=question.on(at_planned_rates(question.problem.tunnel)))
    if plan is not None:
        question = question.following(plan)
    elif not question.problem.tunnel.works.read_from:
        raise InputError(
            _(
                "{path}: no face has a reading by the status day, so none is known to be at work. "
                "Add a progress table, give a later --as-of, or give a plan.",
                path=str(question.project.path),
            )
        )
    tunnel = question.problem.tunnel
    scheduled = () if plan is None else question.baseline(question.faces)
    paces = learn(tunnel, scheduled)
    if baseline is not None:
        scheduled = tuple(baseline.faces if isinstance(baseline, Result) else baseline)
    if not tunnel.open_stretches:
        return _finished(question, paces, scheduled)
    if plan is None:
        placed = carrying_on(paces.tunnel)
    else:
        paced = replace(question, problem=question.on(paces.tunnel))
        placed = with_overruns(paced.buildable_plan(plan, question.faces), question.faces, paces)

    is_set = "samples" in question.project.config.risk.model_fields_set
    sampler = Sampler(placed, paces, question.solver.seed)
    found = sampler.run(question.problem.samples if is_set else SAMPLES)
    expected = schedule(placed.tunnel, placed.plan)
    extra = Terms(question.problem.terms).costs(expected)
    notes = [
        *notes_of(placed, paces, sampler.faces, has_plan=plan is not None),
        *merge_bias(placed, expected.duration_days, float(np.median(found.duration))),
    ]
    return replace(
        _summary(question, paces, found.duration, found.cost + sum(extra.values())),
        excavation_days=_range(found.finish.max(axis=0)),
        faces=tuple(_faces(placed, sampler, found, scheduled)),
        breakthroughs=tuple(_breakthroughs(placed, found)),
        baseline=scheduled,
        notes=(*notes, *question.notes),
    )


def _summary(question: Question, paces: Paces, days: Array, costs: Array) -> Forecast:
    deadline = question.problem.goal.deadline_days
    percentiles = _quantiles(days, [share / 100 for share in range(1, 100)])
    chance = None if deadline is None else float(np.mean(days <= deadline + SAME_DAY))
    return Forecast(
        as_of_day=paces.tunnel.works.status_day,
        deadline_days=deadline,
        on_time_probability=chance,
        duration_days=Duration(
            round(float(days.mean()), 3), *(percentiles[p - 1] for p in (10, 50, 80, 90))
        ),
        cost_to_complete=Range(*(round(cost, 0) for cost in _quantiles(costs, RANGE))),
        faces=(),
        breakthroughs=(),
        stoppages=tuple(_stoppages(paces)),
        samples=len(days),
        seed=question.solver.seed,
        duration_percentiles=tuple(percentiles),
        project_settings=dict(question.project.changes),
    )


def _finished(question: Question, paces: Paces, baseline: tuple[ScheduledFace, ...]) -> Forecast:
    """Nothing that is left is uncertain."""
    tunnel = question.problem.tunnel
    breakthroughs = tuple(_past_breakthroughs(tunnel))
    last = max(breakthroughs, key=lambda one: one.day.p50).day
    days = float(tunnel.duration_after(last.p50))
    cost = tunnel.job.follow_on_cost + max(tunnel.overhead(days), 0.0)
    note = _(
        "The whole tunnel is driven. The day of each breakthrough is that of the reading which "
        "shows it."
    )
    return replace(
        _summary(question, paces, np.array([days]), np.array([cost])),
        excavation_days=last,
        breakthroughs=breakthroughs,
        baseline=baseline,
        notes=(note,),
    )


def _past_breakthroughs(tunnel: Tunnel) -> Iterator[BreakthroughForecast]:
    headings = [heading for heading in tunnel.works.headings if heading.driven_m]
    days = [heading.arrived_day for heading in headings]
    met = {
        index
        for index, (one, other) in enumerate(pairwise(headings))
        if one.forward > other.forward
        and tunnel.line.tube_at(one.head_m) is tunnel.line.tube_at(other.head_m)
    }
    for index, heading in enumerate(headings):
        if index - 1 not in met:
            day = max(days[index : index + 1 + (index in met)])
            tube, at_m = tunnel.locate(heading.head_m)
            yield BreakthroughForecast((), Range(at_m, at_m, at_m), Range(day, day, day), tube)


def _quantiles(values: Array, shares: Sequence[float]) -> list[float]:
    """Rounded, because the last digits of linear algebra differ between machines."""
    ranks = np.maximum(np.ceil(np.array(shares) * len(values) - 1e-9) - 1, 0).astype(int)
    return [round(value, 3) for value in np.sort(values)[ranks].tolist()]


def _range(values: Array) -> Range:
    return Range(*_quantiles(values, RANGE))


def _faces(
    placed: Placed, sampler: Sampler, found: Samples, baseline: Sequence[ScheduledFace]
) -> Iterator[FaceForecast]:
    tunnel, critical = placed.tunnel, found.critical_shares
    variance = variance_of(tunnel, baseline)
    variances = dict(zip(tunnel.works.headings, variance.faces, strict=True)) if variance else {}
    for index, (start, stop, mode) in enumerate(placed.plan):
        face, line_m, sign = (
            sampler.faces[index],
            tunnel.chainages[start],
            1 if stop > start else -1,
        )
        history, pace, access = face.history, face.expected.pace, tunnel.access_at(start)
        (tube, from_m), lengths = tunnel.locate(line_m), abs(found.stop_m[index] - line_m)
        metres, days = planned_profile(tunnel, access, line_m, stop > start, tunnel.modes[mode])
        # The access's rates hold the learned pace.
        planned_days, work, length = days * pace, found.work[index], _range(lengths)
        earned = np.interp(lengths, metres, planned_days)
        paces = earned[work > SAME_DAY] / work[work > SAME_DAY]
        likely_m = length.p50 or abs(tunnel.chainages[stop] - line_m)
        planned_rate = float(likely_m / np.interp(likely_m, metres, planned_days))
        along = np.linspace(0, length.p90, BAND_POINTS)
        band = tuple(
            BandPoint(round(from_m + sign * m, 3), *_quantiles(reached, RANGE))
            for m, reached in zip(along.tolist(), sampler.days_at(index, along), strict=True)
        )
        heading = history.heading if history else None
        yield FaceForecast(
            access=access.name,
            mode=tunnel.modes[mode],
            from_m=from_m,
            to_m=round(from_m + sign * length.p50, 3),
            origin_m=tunnel.locate(heading.from_m)[1] if heading else from_m,
            driven_m=heading.driven_m if heading else 0.0,
            readings=len(heading.readings) if heading else 0,
            last_read_day=heading.readings[-1].day if heading else None,
            standing_days=round(history.standing_days, 1) if history else 0.0,
            pace_so_far=history.pace_so_far if history else None,
            m_per_day_so_far=history.m_per_day_so_far if history else None,
            pace=pace,
            pace_range=_range(paces) if len(paces) else Range(pace, pace, pace),
            m_per_day=pace * planned_rate,
            planned_m_per_day=planned_rate,
            days_ahead=variances[heading].ahead_days if heading else None,
            metres_ahead=variances[heading].ahead_m if heading else None,
            start_day=_range(found.start[index]),
            finish_day=_range(found.finish[index]),
            critical_share=critical[index],
            band=band,
            tube=tube,
        )


def _breakthroughs(placed: Placed, found: Samples) -> Iterator[BreakthroughForecast]:
    tunnel = placed.tunnel
    for drive in drives_of(placed.plan):
        faces = [placed.plan.index(face) for face in drive]
        tube = tunnel.line.tube_at(tunnel.chainages[drive[0][0]])
        at_m, day = found.stop_m[faces[0]] - tube.shift_m, found.finish[faces].max(axis=0)
        yield BreakthroughForecast(tuple(faces), _range(at_m), _range(day), tube.name)


def _stoppages(paces: Paces) -> Iterator[Stoppage]:
    for history in paces.histories:
        for one in history.stoppages:
            name, (tube, at_m) = (
                name_of(paces.tunnel, history.heading),
                paces.tunnel.locate(one.at_m),
            )
            yield Stoppage(name, at_m, one.from_day, one.to_day, round(one.lost_days, 1), tube)
