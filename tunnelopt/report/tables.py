"""A result's words and tables, the same on a terminal, on the page and in the workbook.

Each function takes the project's formatter and an answer, and returns text in its language.
"""

from collections.abc import Sequence

from tunnelopt.common.notation import plain
from tunnelopt.common.tolerances import SAME_SIMULATED_DAY
from tunnelopt.messages import _, joined
from tunnelopt.model.risk import Risk
from tunnelopt.project.results import Result
from tunnelopt.report.builds import adit_build
from tunnelopt.report.formatting import Formatter, days, figure
from tunnelopt.report.formatting import Table as Table
from tunnelopt.report.waits import wait_in_words

SEMICOLON = _("; ")


def stretch(fmt: Formatter, from_m: float, to_m: float) -> dict[str, object]:
    return {_("From"): fmt.place(from_m), _("To"): fmt.place(to_m)}


def direction(forward: bool) -> str:
    return _("forward") if forward else _("backward")


def timing(fmt: Formatter, start_day: float, finish_day: float) -> dict[str, object]:
    return {
        _("Start day"): days(start_day),
        _("Start date"): fmt.date(start_day),
        _("Finish day"): days(finish_day),
        _("Finish date"): fmt.date(finish_day),
    }


def standing(fmt: Formatter, result: Result, *, nearest: bool = False) -> list[str]:
    """What can be claimed for a plan, in sentences."""
    grid = plain(fmt.tunnel.unit_length_m)
    sentences = [_status(result, grid, nearest), *result.broken_rules]
    if result.status == "feasible":
        sentences.append(_gap(result, grid))
    if result.grid_cost and result.cost:
        saved, cost = result.grid_cost - result.cost.total, fmt.money(result.grid_cost)
        sentences.append(
            _("The plan found on the {grid} m unit grid costs {cost}.", grid=grid, cost=cost)
        )
        if saved >= 0.5:
            gain = {"saved": fmt.money(saved), "share": f"{saved / result.grid_cost:.2%}"}
            sentences.append(_("Leaving the grid saves {saved} ({share}).", **gain))
    if result.risk:
        sentences += chance_on_time(fmt, result.risk)
    if nominal := result.nominal:
        sentences.append(
            _(
                "At nominal rates with no hazard it takes {days} days and costs {cost}. "
                "The faces' days are at those rates.",
                days=str(days(nominal.duration_days)),
                cost=fmt.money(nominal.cost),
            )
        )
    return fmt.texts(sentences)


def _status(result: Result, grid: str, nearest: bool) -> str:
    if nearest:
        return _("No plan within the limits was found. This is the nearest miss.")
    if result.status == "optimal":
        return _(
            "Proven optimal on the {grid} m unit grid: no plan that starts and stops on its "
            "boundaries is better.",
            grid=grid,
        )
    return _("Within the limits.") if result.ok else _("This plan breaks a rule.")


def _gap(result: Result, grid: str) -> str:
    if result.gap is None:
        return _("It is not proven to be the best.")
    if result.gap == 0:
        return _("It is as good as the proven optimum on the {grid} m unit grid.", grid=grid)
    words = {"gap": f"{result.gap:.2%}" if result.gap >= 1e-4 else f"{result.gap:.6%}"}
    if result.bound_is_optimum:
        return _(
            "It is {gap} above the proven optimum on the {grid} m unit grid.", grid=grid, **words
        )
    return _("It is at most {gap} above the optimum on the {grid} m unit grid.", grid=grid, **words)


def chance_on_time(fmt: Formatter, risk: Risk) -> list[str]:
    if risk.on_time_probability is None:
        return []
    sentence = _(
        "The chance of finishing within {days} days is {chance} ± {error} (one standard error, "
        "{samples} fresh scenarios).",
        days=plain(risk.deadline_days or 0),
        chance=f"{risk.on_time_probability:.2%}",
        error=f"{risk.standard_error:.2%}",
        samples=f"{risk.samples:,}",
    )
    return [fmt.text(sentence)]


def headline_names(fmt: Formatter, result: Result) -> tuple[str, str]:
    """What the result's cost and its duration are called."""
    if not (result.risk and result.nominal and (confidence := result.risk.confidence)):
        return fmt.cost_name, _("Duration")
    cost = _("Mean cost to complete") if fmt.tunnel.works.begun else _("Mean total cost")
    return cost, _("Duration at {share} confidence", share=f"{100 * confidence:g}%")


def headline(fmt: Formatter, result: Result) -> list[tuple[str, str]]:
    assert result.cost
    assert result.duration_days is not None
    cost, duration = headline_names(fmt, result)
    took = _("{days} days", days=str(days(result.duration_days)))
    lines = [
        (cost, fmt.money(result.cost.total)),
        (duration, fmt.dated(result.duration_days, took)),
    ]
    if result.follow_on and not result.nominal:
        through = max(face.finish_day for face in result.faces)
        lines.append((_("Last breakthrough"), fmt.on_day(through)))
    adits = _("Further adits") if fmt.tunnel.works.begun else _("Adits")
    chambers = sum(adit_build(fmt, adit).kind == "chamber" for adit in result.adits)
    lines.append((adits, str(len(result.adits) - chambers)))
    if chambers:
        lines.append((_("Chambers"), str(chambers)))
    if passages := sum(len(pilot.passages) for pilot in result.pilots):
        lines.append((_("Passages in use"), str(passages)))
    lines.append((_("Faces"), str(len(result.faces))))
    return [(fmt.text(name), fmt.text(value)) for name, value in lines]


def faces_table(fmt: Formatter, result: Result) -> Table:
    moves = any(face.crew_from is not None for face in result.faces)
    follows = any(work.face is not None for work in result.follow_on)
    return fmt.table(
        _("Faces"),
        (
            {
                _("Face"): number,
                _("Tube"): face.tube,
                _("Access"): fmt.access(face.access, face.from_m, face.tube),
                **stretch(fmt, face.from_m, face.to_m),
                _("Direction"): direction(face.to_m > face.from_m),
                _("Length (m)"): figure(face.length_m),
                _("Mode"): face.mode,
                _("Crew"): face.crew if moves else None,
                _("Not before day"): face.not_before_day and days(face.not_before_day),
                **timing(fmt, face.start_day, face.finish_day),
                _("Works done on day"): days(face.done_day) if follows and face.done_day else None,
                _("Float (days)"): days(face.float_days),
                _("Waits for"): None if face.waits_for == "access" else wait_in_words(face),
            }
            for number, face in enumerate(result.faces, start=1)
        ),
    )


def adits_table(fmt: Formatter, result: Result) -> Table:
    late = any(adit.start_day > fmt.tunnel.works.status_day for adit in result.adits)
    return fmt.table(
        _("Adits"),
        (
            {
                _("Name"): adit.name,
                _("Kind"): adit.kind,
                _("Tube"): joined(SEMICOLON, adit.tubes),
                _("Chainage"): fmt.place(adit.at_m),
                _("Start day"): days(adit.start_day) if late else None,
                _("Ready on day"): days(adit.ready_days),
                _("Ready date"): fmt.date(adit.ready_days),
                _("Faces"): adit.faces,
                fmt.priced(_("Cost")): figure(adit.cost),
            }
            for adit in sorted(result.adits, key=lambda adit: adit.at_m)
        ),
    )


def pilots_table(fmt: Formatter, result: Result) -> Table:
    return fmt.table(
        _("Pilot tunnels"),
        (
            {
                _("Name"): pilot.name,
                _("Tube"): pilot.tube,
                _("Reached through"): pilot.via,
                **stretch(fmt, pilot.from_m, pilot.to_m),
                _("Length (m)"): figure(abs(pilot.to_m - pilot.from_m)),
                **timing(fmt, pilot.start_day, pilot.finish_day),
                _("Passages in use"): joined(SEMICOLON, map(str, map(fmt.place, pilot.passages))),
                fmt.priced(_("Cost")): figure(pilot.cost),
            }
            for pilot in result.pilots
        ),
    )


def follow_on_table(fmt: Formatter, result: Result) -> Table:
    """A row for each follow-on work, from its first start anywhere to its last finish."""
    records = []
    for name in dict.fromkeys(work.name for work in result.follow_on):
        parts = [work for work in result.follow_on if work.name == name]
        first, last = min(w.start_day for w in parts), max(w.finish_day for w in parts)
        records.append(
            {
                _("Work"): name,
                _("Starts"): starts_in_words(parts[0].starts),
                **timing(fmt, first, last),
                fmt.priced(_("Cost")): figure(sum(work.cost for work in parts)),
            }
        )
    return fmt.table(_("Follow-on works"), records)


def starts_in_words(starts: str) -> str:
    return {
        "behind_face": _("behind each face"),
        "after_face": _("after each face"),
        "after_all": _("after all above"),
    }[starts]


def chain_table(fmt: Formatter, result: Result) -> Table:
    records, day = [], fmt.tunnel.works.status_day
    from tunnelopt.report.chain import chain

    for step, until, _work in chain(fmt, result):
        if until > day + SAME_SIMULATED_DAY:
            records.append(
                {_("Step"): step, **timing(fmt, day, until), _("Days"): days(until - day)}
            )
            day = until
    return fmt.table(_("What sets the finishing day"), records)


def cost_table(fmt: Formatter, result: Result) -> Table:
    cost = result.cost
    assert cost
    parts: list[tuple[str, float]] = [
        (_("Labour"), cost.labour),
        (_("Equipment"), cost.equipment),
        (_("Material"), cost.material),
        (_("Mobilisation"), cost.mobilisation),
        (_("Portals, adits and pilots") if result.pilots else _("Portals and adits"), cost.access),
    ]
    if cost.follow_on or result.follow_on:
        parts.append((_("Follow-on works"), cost.follow_on))
    parts.append((_("Indirect"), cost.indirect))
    if result.risk and result.nominal:
        parts.append((_("Hazards"), result.risk.mean_hazard_cost))
    parts += [*result.extra_costs.items(), (_("Total"), cost.total)]
    return fmt.grid(
        _("Cost by part"),
        [_("Part"), fmt.priced(_("Cost")), _("Share")],
        [[name, figure(part), figure(part / (cost.total or 1), ".1%")] for name, part in parts],
    )


def frontier_table(fmt: Formatter, plans: Sequence[Result]) -> Table:
    """Shortest first. Each row is set against the next, which is longer and cheaper."""
    points = [(p.duration_days or 0.0, p.cost.total if p.cost else 0.0) for p in plans]
    records = []
    for index, (duration, cost) in enumerate(points):
        longer, cheaper = points[min(index + 1, len(points) - 1)]
        saved = longer - duration
        records.append(
            {
                _("Duration (days)"): figure(duration, ",.2f"),
                _("Finish date"): fmt.date(duration),
                fmt.priced(fmt.cost_name): figure(cost),
                _("Adits"): len(plans[index].adits),
                _("Faces"): len(plans[index].faces),
                _("Days saved"): figure(saved, ",.2f") if saved else None,
                _("Cost per day saved"): figure((cost - cheaper) / saved) if saved else None,
            }
        )
    return fmt.table(_("Time-cost curve"), records)


def risk_tables(fmt: Formatter, risk: Risk) -> list[Table]:
    spread = fmt.grid(
        _("Risk"),
        [_("Item"), _("Mean"), "P50", "P80", "P95"],
        [
            [_("Duration (days)"), *map(days, vars(risk.duration_days).values())],
            [fmt.priced(fmt.cost_name), *map(figure, vars(risk.cost).values())],
        ],
    )
    faces = (
        {
            _("Face"): number,
            _("Tube"): face.tube,
            _("Access"): fmt.access(face.access, face.from_m, face.tube),
            **stretch(fmt, face.from_m, face.to_m),
            _("Sets the duration"): figure(face.critical_share, ".1%"),
        }
        for number, face in enumerate(risk.faces, start=1)
    )
    meetings = (
        {
            _("Tube"): meeting.tube,
            _("Planned chainage"): fmt.place(meeting.planned_m),
            "P5": fmt.place(round(meeting.p5_m)),
            "P50": fmt.place(round(meeting.p50_m)),
            "P95": fmt.place(round(meeting.p95_m)),
        }
        for meeting in risk.breakthroughs
    )
    drivers = (
        {
            _("Kind"): _("Hazard") if driver.kind == "hazard" else _("Grade"),
            _("Name"): driver.name,
            _("Correlation with duration"): figure(driver.duration_correlation, ".2f"),
            _("Correlation with cost"): figure(driver.cost_correlation, ".2f"),
        }
        for driver in risk.drivers
    )
    tables = [
        spread,
        fmt.table(_("How often each face sets the duration"), faces),
        fmt.table(_("Breakthroughs"), meetings),
        fmt.table(_("What matters most"), drivers),
    ]
    return [table for table in tables if table.rows]
