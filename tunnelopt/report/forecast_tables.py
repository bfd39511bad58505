"""A forecast's words and tables, the same on a terminal, on the page and in the workbook."""

from tunnelopt.common.notation import plain
from tunnelopt.common.tolerances import SAME_SHOWN_DAY
from tunnelopt.messages import _, joined
from tunnelopt.project.forecasts import Forecast, Range
from tunnelopt.report.formatting import Formatter, Table, figure
from tunnelopt.report.tables import SEMICOLON, direction


def headline(fmt: Formatter, forecast: Forecast) -> list[tuple[str, str]]:
    ends = forecast.duration_days
    lines: list[tuple[str, str]] = [
        (_("Completion, P50"), fmt.on_day(ends.p50)),
        (_("Early, P10"), fmt.on_day(ends.p10)),
        (_("Late, P90"), fmt.on_day(ends.p90)),
    ]
    if (chance := forecast.on_time_probability) is not None:
        # No sample can show that something is certain.
        text = "< 1%" if chance < 0.01 else "> 99%" if chance > 0.99 else f"{chance:.0%}"
        lines.append((_("Chance by day {day}", day=plain(forecast.deadline_days or 0, 1)), text))
    if cost := forecast.cost_to_complete:
        lines.append((_("Cost to complete, P50"), fmt.money(cost.p50)))
    return [(fmt.text(name), fmt.text(value)) for name, value in lines]


def sentences(fmt: Formatter, forecast: Forecast) -> list[str]:
    said = [
        _(
            "Of {samples} scenarios, half end by P50, and four in five between P10 and P90.",
            samples=f"{forecast.samples:,}",
        )
        if forecast.faces
        else _("The whole tunnel is driven.")
    ]
    if len(forecast.breakthroughs) > 1 and forecast.faces:
        said.append(
            _(
                "Any breakthrough may be the last, so the P50 of the whole may lie beyond each "
                "one's own."
            )
        )
    if fmt.tunnel.follow_on:
        said.append(_("Completion is the opening day, after the follow-on works."))
    elif finishing := fmt.tunnel.finishing_days:
        after = plain(finishing, 1)
        said.append(_("Completion is {days} days after the last breakthrough.", days=after))
    return fmt.texts(said)


def tables_of(fmt: Formatter, forecast: Forecast) -> list[Table]:
    makers = (_ranges, _breakthroughs, faces_table, _stoppages)
    return [table for make in makers if (table := make(fmt, forecast)).rows]


def _ranges(fmt: Formatter, forecast: Forecast) -> Table:
    through, ends = forecast.excavation_days, forecast.duration_days
    rows: list[list[object]] = []
    if through and ends.p50 > through.p50 + SAME_SHOWN_DAY:
        for name, one in ((_("Last breakthrough"), through), (_("Completion"), ends)):
            rows.append([name, *map(fmt.on_day, (one.p10, one.p50, one.p90))])
    if cost := forecast.cost_to_complete:
        rows.append([fmt.priced(_("Cost to complete")), *map(figure, vars(cost).values())])
    return fmt.grid(_("Ranges"), [_("Item"), "P10", "P50", "P90"], rows)


def _days(fmt: Formatter, days: Range) -> dict[str, object]:
    shares = {name.upper(): day for name, day in vars(days).items()}
    if fmt.config.start_date and all(map(fmt.date, shares.values())):
        dates: dict[str, object] = {
            _("{share} date", share=name): fmt.date(day) for name, day in shares.items()
        }
        return {_("{share} day", share="P50"): figure(days.p50), **dates}
    return {_("{share} day", share=name): figure(day) for name, day in shares.items()}


def _breakthroughs(fmt: Formatter, forecast: Forecast) -> Table:
    records = []
    for one in forecast.breakthroughs:
        low, high = fmt.rough_place(one.at_m.p10), fmt.rough_place(one.at_m.p90)
        records.append(
            {
                _("Faces"): joined(SEMICOLON, (str(face + 1) for face in one.faces)),
                _("Tube"): one.tube,
                **_days(fmt, one.day),
                _("P50 chainage"): fmt.rough_place(one.at_m.p50),
                _("P10–P90 chainage"): None if low == high else f"{low} – {high}",
            }
        )
    return fmt.table(_("Breakthroughs"), records)


def faces_table(fmt: Formatter, forecast: Forecast) -> Table:
    return fmt.table(
        _("Faces from here on"),
        (
            {
                _("Face"): number,
                _("Tube"): face.tube,
                _("Access"): fmt.access(face.access, face.from_m, face.tube),
                _("Direction"): direction(
                    (face.band[-1].at_m if face.band else face.to_m) > face.from_m
                ),
                _("Mode"): face.mode,
                _("From"): fmt.place(face.from_m),
                _("To go (m)"): figure(abs(face.to_m - face.from_m)),
                _("Planned (m/day)"): figure(face.planned_m_per_day, ",.2f"),
                _("Expected (m/day)"): figure(face.m_per_day, ",.2f"),
                _("Of planned rate"): figure(face.pace, ".0%"),
                _("Standing (days)"): figure(face.standing_days) if face.standing_days else None,
                _("{share} day", share="P50"): figure(face.finish_day.p50),
                _("{share} date", share="P50"): fmt.date(face.finish_day.p50),
                _("Sets the duration"): figure(face.critical_share, ".0%"),
            }
            for number, face in enumerate(forecast.faces, start=1)
        ),
    )


def _stoppages(fmt: Formatter, forecast: Forecast) -> Table:
    return fmt.table(
        _("Long stoppages so far"),
        (
            {
                _("Tube"): one.tube,
                _("Access"): fmt.site(one.access),
                _("Chainage"): fmt.rough_place(one.at_m),
                _("Period"): " – ".join(
                    str(fmt.date(day) or figure(day)) for day in (one.from_day, one.to_day)
                ),
                _("Days lost"): figure(one.lost_days),
            }
            for one in forecast.stoppages
        ),
    )
