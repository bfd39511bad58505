"""The project and its answers as the page shows them: the report's sentences, tables and scene."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict

from tunnelopt.answers.question import split_settings
from tunnelopt.answers.save import nearest_miss, study_of
from tunnelopt.answers.variance import variance_of
from tunnelopt.errors import InputError
from tunnelopt.messages import _
from tunnelopt.project.config import with_changes
from tunnelopt.project.explanations import Explanation, Outcome
from tunnelopt.project.forecasts import Forecast
from tunnelopt.project.reader import Project
from tunnelopt.project.results import Result
from tunnelopt.report import diagram, forecast_tables, progress_tables, tables
from tunnelopt.report import explanation_tables as words
from tunnelopt.report.formatting import Formatter, Table
from tunnelopt.web.cells import Cells
from tunnelopt.web.controls import flattened
from tunnelopt.web.documents import revived
from tunnelopt.web.problems import MOST_PROBLEMS, located, worded
from tunnelopt.web.questions import opened, priced_alike
from tunnelopt.web.records import Inputs, Json, Row


def check(inputs: Inputs, language: str) -> Json:
    """The problems and warnings of `inputs`, each at its cell, and the tunnel if there is one."""

    def marked(messages: Sequence[str]) -> list[Json]:
        return [located(message, inputs, language) for message in messages[:MOST_PROBLEMS]]

    try:
        project = opened(inputs, language)
    except InputError as error:
        return {"problems": marked(error.problems), "count": len(error.problems), "warnings": []}
    tunnel, fmt = project.tunnel, Formatter(project, language)
    return {
        "problems": [],
        "count": 0,
        "warnings": marked(project.warnings),
        "tunnel": {
            "scene": asdict(diagram.tunnel_scene(fmt)),
            "deadline_days": project.config.deadline_days,
            "has_begun": tunnel.works.begun,
            "is_uncertain": bool(tunnel.spreads or tunnel.hazards),
            "crews": {mode.name: mode.crews for mode in tunnel.mode_rules},
        },
    }


def plan(inputs: Inputs, value: Json, faces: list[Row] | None, language: str) -> Json:
    """The result in `value`, which is of `inputs` and perhaps of typed `faces`."""
    result, warnings = revived(Result, value)
    return _plan(opened(inputs, language), result, warnings, Inputs({}, {"plan": faces or []}))


def repriced(inputs: Inputs, value: Json, followed: Json | None, language: str) -> Json:
    """The faces of the result in `value`, priced on `inputs` and the works as `followed`."""
    project = opened(inputs, language)
    return _plan(project, priced_alike(project, value, followed), [], inputs)


def _plan(project: Project, result: Result, warnings: Sequence[str], typed: Inputs) -> Json:
    language, nearest = project.config.language, nearest_miss(result)
    view: Json = {
        "ok": result.ok,
        "was_stopped": result.stopped == "interrupted",
        "problems": [
            located(text, typed, language)
            for text in filter(None, (result.reason, *result.broken_rules[:MOST_PROBLEMS]))
        ],
        "remedies": [_what_if(one.settings) for one in result.remedies if one.budget is None],
        "warnings": [worded(text, language) for text in warnings],
        "notes": [worded(text, language) for text in result.notes],
    }
    shown = nearest or result
    if not (shown.faces and shown.cost):
        return view
    study = study_of(project, shown, quick=True)
    fmt, shown = Formatter(project, language, study.tunnel), study.result
    assert shown.cost
    listed = [tables.faces_table, tables.adits_table, tables.pilots_table]
    listed += [tables.follow_on_table, tables.chain_table]
    risk = tables.risk_tables(fmt, shown.risk) if shown.risk else []
    standing = tables.standing(fmt, shown, nearest=nearest is not None)
    return view | {
        "days": shown.duration_days,
        "cost": shown.cost.total,
        "is_nearest_miss": nearest is not None,
        "adits": [adit.name for adit in shown.adits],
        "faces": Cells(project).faces(shown.faces),
        "headline": tables.headline(fmt, shown),
        "sentences": [worded(text, language) for text in standing],
        "gain": progress_tables.gain_sentences(fmt, shown),
        "changes": _tables([progress_tables.changes_table(fmt, shown)]),
        "costs": _tables([tables.cost_table(fmt, shown)]),
        "tables": _tables([*(make(fmt, shown) for make in listed), *risk]),
        "scene": asdict(diagram.plan_scene(fmt, study)),
    }


def _what_if(settings: Json) -> Json:
    """Settings as `--set` takes them, by the controls' keys."""
    for_project, for_solver = split_settings(settings)
    return flattened(with_changes({"solver": for_solver}, for_project))


def forecast(inputs: Inputs, value: Json, language: str) -> Json:
    """The forecast in `value`, which is of `inputs`."""
    project, (found, warnings) = opened(inputs, language), revived(Forecast, value)
    fmt, variance = Formatter(project, language), variance_of(project.tunnel, found.baseline)
    lags = [progress_tables.standings_table(fmt, variance)] if variance else []
    return {
        "headline": forecast_tables.headline(fmt, found),
        "sentences": forecast_tables.sentences(fmt, found),
        "warnings": [worded(text, language) for text in warnings],
        "notes": [worded(text, language) for text in found.notes],
        "tables": _tables([*lags, *forecast_tables.tables_of(fmt, found)]),
        "scene": asdict(diagram.forecast_scene(fmt, found, variance)),
    }


def explanation(inputs: Inputs, value: Json, language: str) -> Json:
    """The explanation in `value`, which is of `inputs`."""
    project, found = opened(inputs, language), revived(Explanation, value)[0]
    fmt, cells = Formatter(project, language), Cells(project)

    def change(outcome: Outcome) -> list[float] | None:
        base = found.base
        if not (outcome.cost and outcome.duration_days and base.cost and base.duration_days):
            return None
        return [outcome.duration_days - base.duration_days, outcome.cost - base.cost]

    return {
        "sentences": [worded(text, language) for text in words.sentences(fmt, found)],
        "notes": [worded(text, language) for text in found.notes],
        "tables": _tables(words.tables_of(fmt, found)),
        "bars": [
            {
                "label": fmt.text(
                    _(
                        "{input}: {change}",
                        input=words.input_label(one),
                        change=words.change_label(one),
                    )
                ),
                "input": one.input,
                "held": held,
            }
            for one in found.sensitivities
            if (held := change(one.held))
        ],
        "alternatives": [
            {"name": fmt.text(one.name), "faces": cells.faces(one.faces)}
            for one in found.alternatives
        ],
    }


def _tables(listed: Iterable[Table]) -> list[Json]:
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
