"""An answer as the page shows it: the report's sentences and tables, in both languages."""

from collections.abc import Iterable, Sequence

from tunnelopt.answers.save import nearest_miss, study_of
from tunnelopt.answers.variance import variance_of
from tunnelopt.common.notation import plain
from tunnelopt.project.forecasts import Forecast
from tunnelopt.project.reader import Project
from tunnelopt.project.results import Result
from tunnelopt.report import forecast_tables, progress_tables, tables
from tunnelopt.report.study import Study
from tunnelopt.report.voice import Voice
from tunnelopt.web.chart import Json
from tunnelopt.web.diagrams import forecast_diagram, plan_diagram
from tunnelopt.web.translation import LANGUAGES, in_both, translated


def plan_view(project: Project, result: Result, warnings: Sequence[str]) -> Json:
    view = {
        "ok": result.ok,
        "was_stopped": result.stopped == "interrupted",
        "shortest_days": result.shortest_days,
        "reason": result.reason and in_both(result.reason),
        "warnings": list(map(in_both, warnings)),
        "notes": list(map(in_both, result.notes)),
    }
    nearest = nearest_miss(result)
    shown = nearest or result
    if not (shown.faces and shown.cost):
        return view
    study = study_of(project, shown, quick=True)
    place = project.tunnel.notation.format
    voices = [Voice(project, language, study.tunnel) for language in LANGUAGES]
    return view | {
        "days": shown.duration_days,
        "cost": shown.cost.total,
        "as_of_day": shown.as_of_day,
        "is_mean": shown.nominal is not None,
        "faces": [
            {
                "from_m": place(face.from_m),
                "to_m": place(face.to_m),
                "mode": face.mode,
                "not_before_day": plain(face.not_before_day) if face.not_before_day else "",
            }
            for face in shown.faces
        ],
        "beginnings": [
            {
                "access": {say.language: say.access(face.access, face.from_m) for say in voices},
                "from_m": place(face.from_m),
                "forward": face.to_m > face.from_m,
                "mode": face.mode,
            }
            for face in shown.faces
            if study.tunnel.access_at(study.tunnel.boundary_at(face.from_m)).head_mode is None
        ],
        "said": {say.language: _plan_in(say, study, nearest is not None) for say in voices},
    }


def _plan_in(say: Voice, study: Study, is_nearest_miss: bool) -> Json:
    result = study.result
    standing = tables.standing(say, result, nearest=is_nearest_miss)
    makers = (tables.faces_table, tables.adits_table, tables.pilots_table, tables.chain_table)
    listed = [make(say, result) for make in makers]
    return {
        "headline": tables.headline(say, result),
        "standing": [translated(sentence, say.language) for sentence in standing],
        "adits": [adit.name for adit in result.adits],
        "gain": progress_tables.gain_sentences(say, result),
        "changes": _tables([progress_tables.changes_table(say, result)]),
        "cost": _tables([tables.cost_table(say, result)]),
        "tables": _tables(listed + (tables.risk_tables(say, result.risk) if result.risk else [])),
        "diagram": plan_diagram(say, study),
    }


def forecast_view(project: Project, forecast: Forecast, warnings: Sequence[str]) -> Json:
    progress = variance_of(project.tunnel, forecast.baseline)

    def said(say: Voice) -> Json:
        standings = [progress_tables.standings_table(say, progress)] if progress else []
        return {
            "headline": forecast_tables.headline(say, forecast),
            "standing": forecast_tables.sentences(say, forecast),
            "tables": _tables(standings + forecast_tables.tables_of(say, forecast)),
            "diagram": forecast_diagram(say, forecast, progress),
        }

    return {
        "ok": True,
        "warnings": list(map(in_both, warnings)),
        "notes": list(map(in_both, forecast.notes)),
        "said": {language: said(Voice(project, language)) for language in LANGUAGES},
    }


def _tables(listed: Iterable[tables.Table]) -> list[Json]:
    return [
        {
            "title": table.title,
            "header": table.header,
            "numeric": list(map(table.is_numeric, range(len(table.header)))),
            "rows": [list(map(str, row)) for row in table.rows],
        }
        for table in listed
        if table.rows
    ]
