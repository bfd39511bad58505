"""When the tunnel will break through, by the readings so far."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from math import ceil
from typing import Any

import numpy as np

from tunnelopt.answers.question import PlanLike, ProjectLike, Settings, prepare
from tunnelopt.answers.variance import variance_of
from tunnelopt.common.notation import plain
from tunnelopt.common.tolerances import SAME_DAY
from tunnelopt.errors import InputError
from tunnelopt.model.forecasting.active_faces import carrying_on, with_overruns
from tunnelopt.model.forecasting.pace import Learned, learn, with_learned_paces
from tunnelopt.model.forecasting.readings import LONG_STOPPAGE_DAYS
from tunnelopt.model.forecasting.sampling import Draws
from tunnelopt.model.forecasting.simulation import Outlook, outlook
from tunnelopt.model.forecasting.stoppages import WEEKEND_DAYS
from tunnelopt.model.placing import Placed, place
from tunnelopt.model.plan import drives_of
from tunnelopt.model.schedule import ScheduledFace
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

# The sampling error of P90 is then a two-hundredth of the band.
SAMPLES = 20_000
BAND_POINTS = 21
RANGE = (0.1, 0.5, 0.9)
FEW_DAYS = 60


def forecast(
    project: ProjectLike,
    plan: PlanLike | None = None,
    *,
    as_of: float | date | str | None = None,
    samples: int | None = None,
    seed: int | None = None,
    settings: Settings = None,
) -> Forecast:
    """When the tunnel will break through, at the paces that its readings show.

    With no plan, every open head drives on until it meets another, or the end of its stretch.
    """
    named: dict[str, Any] = {"as_of": as_of, "risk.samples": samples, "seed": seed}
    question = prepare(project, settings, **named)
    problem, tunnel = question.problem, question.project.tunnel
    tunnel = replace(tunnel, paces=(), other_pace=1.0)
    if plan is None and not tunnel.works.read_from:
        raise InputError(
            f"{question.project.path}: no face has a reading by the status day, so none is known "
            "to be at work. Add a progress table, give a later --as-of, or give a plan."
        )
    learned = learn(tunnel)
    paced = with_learned_paces(tunnel, learned)
    baseline: tuple[ScheduledFace, ...] = ()
    if plan is None:
        placed = place(tunnel, carrying_on(paced))
    else:
        faces = question.given_faces(plan)
        replace(question, problem=question.on(tunnel)).buildable_plan(plan, faces)
        placed, baseline = with_overruns(tunnel, faces, learned), question.baseline(faces)
    is_set = "samples" in question.project.config.risk.model_fields_set
    samples = problem.samples if is_set else SAMPLES
    seen = outlook(placed.tunnel, placed.plan, learned, samples, question.solver.seed)

    deadline, chance = problem.goal.deadline_days, None
    if deadline is not None:
        chance = float(np.mean(seen.duration <= deadline + SAME_DAY))
    percentiles = _quantiles(seen.duration, [share / 100 for share in range(1, 100)])
    return Forecast(
        as_of_day=tunnel.works.status_day,
        deadline_days=deadline,
        on_time_probability=chance,
        duration_days=Duration(
            round(float(seen.duration.mean()), 3), *(percentiles[p - 1] for p in (10, 50, 80, 90))
        ),
        faces=tuple(_faces(placed, paced, seen, baseline)),
        breakthroughs=tuple(_breakthroughs(placed, seen)),
        stoppages=tuple(_stoppages(tunnel, learned)),
        samples=samples,
        seed=question.solver.seed,
        duration_percentiles=tuple(percentiles),
        baseline=baseline,
        notes=tuple(_notes(placed, learned, seen, has_plan=plan is not None)),
        project_settings=dict(question.project.changes),
    )


def _quantiles(values: Draws, shares: Sequence[float]) -> list[float]:
    """Rounded, because the last digits of linear algebra differ between machines."""
    ranks = [max(0, ceil(share * len(values) - 1e-9) - 1) for share in shares]
    return [round(value, 3) for value in np.sort(values)[ranks].tolist()]


def _range(values: Draws) -> Range:
    return Range(*_quantiles(values, RANGE))


def _faces(
    placed: Placed, paced: Tunnel, seen: Outlook, baseline: Sequence[ScheduledFace]
) -> Iterator[FaceForecast]:
    tunnel, critical = placed.tunnel, seen.critical_shares
    status, progress = tunnel.works.status_day, variance_of(tunnel, baseline)
    standings = {(s.from_m, s.forward): s for s in (progress.faces if progress else ())}
    for index, (start, _, mode) in enumerate(placed.plan):
        way, reached = seen.ways[index], np.maximum(seen.reached[index], status)
        record, from_m, stop = way.record, tunnel.chainages[start], _range(seen.stop_m[index])
        standing = standings[record.heading.from_m, record.heading.forward] if record else None
        metres = abs(way.at_m - from_m)
        due = np.append(0, np.cumsum(way.planned_days * (way.line < len(tunnel.ground))))
        work = seen.work[index]
        earned = np.interp(abs(seen.stop_m[index, : len(work)] - from_m), metres, due)
        pace = dict(paced.paces).get(record.heading.head_m, 1.0) if record else paced.other_pace
        paces = earned[work > 0] / work[work > 0]
        length = abs(stop.p50 - from_m) or metres[-1]
        planned_rate = float(length / max(np.interp(length, metres, due), 1e-9))

        along = np.linspace(0, max(abs(stop.p10 - from_m), abs(stop.p90 - from_m)), BAND_POINTS)
        days = np.array([_quantiles(line, RANGE) for line in reached])
        band = [
            np.interp(along, metres, way.at_m),
            *(np.interp(along, metres, column) for column in days.T),
        ]
        yield FaceForecast(
            access=tunnel.access_at(start).name,
            mode=tunnel.modes[mode],
            from_m=from_m,
            to_m=stop.p50,
            origin_m=record.heading.from_m if record else from_m,
            driven_m=record.heading.driven_m if record else 0.0,
            readings=len(record.heading.readings) if record else 0,
            last_read_day=record.heading.readings[-1].day if record else None,
            standing_days=round(record.standing_days, 1) if record else 0.0,
            pace_so_far=record.pace_so_far if record else None,
            m_per_day_so_far=record.m_per_day_so_far if record else None,
            pace=pace,
            pace_range=_range(paces) if len(paces) else Range(pace, pace, pace),
            m_per_day=pace * planned_rate,
            planned_m_per_day=planned_rate,
            days_ahead=standing.ahead_days if standing else None,
            metres_ahead=standing.ahead_m if standing else None,
            start_day=Range(*days[0].tolist()),
            finish_day=_range(seen.finish[index]),
            critical_share=critical[index],
            band=tuple(BandPoint(*point) for point in np.round(band, 3).T.tolist()),
        )


def _breakthroughs(placed: Placed, seen: Outlook) -> Iterator[BreakthroughForecast]:
    for drive in drives_of(placed.plan):
        faces = [placed.plan.index(face) for face in drive]
        day = _range(seen.finish[faces].max(axis=0))
        yield BreakthroughForecast(tuple(faces), _range(seen.stop_m[faces[0]]), day)


def _stoppages(tunnel: Tunnel, learned: Learned) -> Iterator[Stoppage]:
    for record in learned.records:
        pilot, origin = record.heading.readings[0].pilot, tunnel.origins.get(record.heading.from_m)
        name = pilot or (origin.name if origin else "")
        for halt in record.halts:
            if halt.lost_days >= LONG_STOPPAGE_DAYS:
                yield Stoppage(
                    name, halt.at_m, halt.from_day, halt.to_day, round(halt.lost_days, 1)
                )


def _notes(placed: Placed, learned: Learned, seen: Outlook, *, has_plan: bool) -> Iterator[str]:
    tunnel, shown = placed.tunnel, placed.tunnel.notation.format
    watched = sum(float(record.days.sum()) for record in learned.records)
    if not watched:
        yield "No reading shows a pace yet, so this forecast rests on the planned rates alone."
    elif watched < FEW_DAYS:
        yield (
            f"The readings show only {plain(watched, 0)} days of work, so this forecast still "
            "leans on the planned rates."
        )
    for (start, _, mode), way in zip(placed.plan, seen.ways, strict=True):
        name, record = f"'{tunnel.access_at(start).name}'", way.record
        if record is None and not has_plan:
            yield (
                f"No head can drive all the ground beside {name}, so a face of mode "
                f"'{tunnel.modes[mode]}' is taken to start there, at the site's pace. Give a plan "
                "to say otherwise."
            )
        elif record and way.goes_on:
            face = f"The face from {name} at {tunnel.place(start)}"
            if record.standing_days >= WEEKEND_DAYS:
                yield (
                    f"{face} has stood for {plain(record.standing_days, 0)} days, and may stand "
                    "for longer. If you know the day that it goes on, give it as a plan's "
                    "not_before_day."
                )
            elif record.unread_days > WEEKEND_DAYS:
                yield (
                    f"{face} is taken to have driven on for {plain(record.unread_days, 0)} days "
                    "since it was last read."
                )
    used = {start for start, _, _ in placed.plan}
    for at, access in enumerate(tunnel.accesses):
        if not access or at in used:
            continue
        was_read = tunnel.works.was_read_from(tunnel.chainages[at])
        if access.head_mode:
            why = "the plan does not use it" if has_plan else "it can go no further"
            yield f"The face from '{access.name}' stays at {tunnel.place(at)}: {why}."
        elif not (has_plan or access.counted or access.pilot is not None or was_read):
            yield (
                f"'{access.name}' at {shown(tunnel.chainages[at])} has no reading, so no face "
                "is driven from it. Give a plan to count on it."
            )
