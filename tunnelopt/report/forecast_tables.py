"""A forecast's words and tables, the same on a terminal, on the page and in the workbook."""

from tunnelopt.common.notation import plain
from tunnelopt.project.forecasts import Forecast, Range
from tunnelopt.report.tables import Table, direction
from tunnelopt.report.voice import Voice, figure


def headline(say: Voice, forecast: Forecast) -> list[tuple[str, str]]:
    ends = forecast.duration_days
    named = (("ends_p50", ends.p50), ("ends_p10", ends.p10), ("ends_p90", ends.p90))
    lines = [(say(key), say.dated(day, say("on_day", day=f"{day:,.0f}"))) for key, day in named]
    if (chance := forecast.on_time_probability) is not None:
        # No sample can show that something is certain.
        text = "< 1%" if chance < 0.01 else "> 99%" if chance > 0.99 else f"{chance:.0%}"
        lines.append((say("chance_by", day=plain(forecast.deadline_days or 0, 1)), text))
    return lines


def sentences(say: Voice, forecast: Forecast) -> list[str]:
    said = [say("forecast_help", samples=f"{forecast.samples:,}")]
    if len(forecast.breakthroughs) > 1:
        said.append(say("last_of_several"))
    if finishing := say.tunnel.finishing_days:
        said.append(say("with_finishing", days=plain(finishing, 1)))
    return said


def tables_of(say: Voice, forecast: Forecast) -> list[Table]:
    makers = (_breakthroughs, _faces, _stoppages)
    return [table for make in makers if (table := make(say, forecast)).rows]


def _days(say: Voice, days: Range) -> dict[str, object]:
    shares = {name.upper(): day for name, day in vars(days).items()}
    if say.config.start_date and all(map(say.date, shares.values())):
        dates = {say("date_at", share=name): say.date(day) for name, day in shares.items()}
        return {say("day_at", share="P50"): figure(days.p50), **dates}
    return {say("day_at", share=name): figure(day) for name, day in shares.items()}


def _breakthroughs(say: Voice, forecast: Forecast) -> Table:
    records = []
    for one in forecast.breakthroughs:
        low, high = say.rough_place(one.at_m.p10), say.rough_place(one.at_m.p90)
        records.append(
            {
                say("faces"): say("and").join(str(face + 1) for face in one.faces),
                **_days(say, one.day),
                say("place_p50"): say.rough_place(one.at_m.p50),
                say("place_range"): None if low == high else f"{low} – {high}",
            }
        )
    return Table.of(say("forecast_breakthroughs"), records)


def _faces(say: Voice, forecast: Forecast) -> Table:
    return Table.of(
        say("forecast_faces"),
        (
            {
                say("face"): number,
                say("access"): say.access(face.access, face.from_m),
                say("direction"): direction(
                    say, (face.band[-1].at_m if face.band else face.to_m) > face.from_m
                ),
                say("mode"): face.mode,
                say("from"): say.place(face.from_m),
                say("to_go_m"): figure(abs(face.to_m - face.from_m)),
                say("planned_pace"): figure(face.planned_m_per_day, ",.2f"),
                say("expected_pace"): figure(face.m_per_day, ",.2f"),
                say("pace_share"): figure(face.pace, ".0%"),
                say("standing_days"): figure(face.standing_days) if face.standing_days else None,
                say("day_at", share="P50"): figure(face.finish_day.p50),
                say("date_at", share="P50"): say.date(face.finish_day.p50),
                say("critical"): figure(face.critical_share, ".0%"),
            }
            for number, face in enumerate(forecast.faces, start=1)
        ),
    )


def _stoppages(say: Voice, forecast: Forecast) -> Table:
    return Table.of(
        say("stoppages"),
        (
            {
                say("access"): say.portal(one.access)
                if one.access in ("entrance", "exit")
                else one.access,
                say("chainage"): say.rough_place(one.at_m),
                say("between"): " – ".join(
                    str(say.date(day) or figure(day)) for day in (one.from_day, one.to_day)
                ),
                say("lost_days"): figure(one.lost_days),
            }
            for one in forecast.stoppages
        ),
    )
