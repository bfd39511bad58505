"""Each kind of answer on a terminal."""

from collections.abc import Sequence

from tunnelopt.answers.save import nearest_miss
from tunnelopt.answers.variance import variance_of
from tunnelopt.cli.display import say_line, show_table
from tunnelopt.model.risk import Risk
from tunnelopt.model.schedule import ScheduledFace
from tunnelopt.project.forecasts import Forecast
from tunnelopt.project.results import Frontier, Result
from tunnelopt.report import forecast_tables, tables
from tunnelopt.report.outputs import Answer
from tunnelopt.report.progress_tables import (
    changes_table,
    gain_sentences,
    standings_table,
    status_sentence,
)
from tunnelopt.report.voice import Voice
from tunnelopt.report.waits import any_wait
from tunnelopt.search.search import INTERRUPTED


def show(say: Voice, answer: Answer | Risk) -> None:
    if say.config.name:
        say_line(say.config.name, "bold")
    if isinstance(answer, Result):
        _show_result(say, answer)
    elif isinstance(answer, Frontier):
        _show_frontier(say, answer)
    elif isinstance(answer, Forecast):
        _show_forecast(say, answer)
    else:
        _show_risk(say, answer)
    for note in answer.notes:
        say_line(note)


def _show_headline(items: list[tuple[str, str]]) -> None:
    say_line("   ".join(f"{name}: {text}" for name, text in items), "bold")


def _show_plan(say: Voice, result: Result, *, nearest: bool = False) -> None:
    _show_headline(tables.headline(say, result))
    for sentence in tables.standing(say, result, nearest=nearest):
        say_line(sentence)
    _show_progress(say, result.baseline)
    makers = [tables.adits_table, tables.pilots_table, tables.faces_table]
    makers += [tables.chain_table] if any_wait(result.faces) or result.pilots else []
    for make in (*makers, tables.cost_table, changes_table):
        show_table(make(say, result))
    if result.replan:
        say_line("\n" + " ".join(gain_sentences(say, result)), "bold")


def _show_result(say: Voice, result: Result) -> None:
    if result.faces:
        _show_plan(say, result)
    else:
        say_line(f"No plan: {result.status.replace('_', ' ')}.", "bold")
        for sentence in filter(None, (result.reason, *result.broken_rules)):
            say_line(sentence)
        if nearest := nearest_miss(result):
            say_line()
            _show_plan(say, nearest, nearest=True)
    say_line()
    if result.algorithm:
        ending = {None: "", "finished": "", INTERRUPTED: ", interrupted"}.get(
            result.stopped, f", stopped by its limit on {result.stopped}"
        )
        say_line(f"{_effort(result)}{ending}.")


def _show_progress(say: Voice, baseline: Sequence[ScheduledFace]) -> None:
    if progress := variance_of(say.tunnel, baseline):
        say_line(status_sentence(say))
        show_table(standings_table(say, progress))


def _show_frontier(say: Voice, frontier: Frontier) -> None:
    if frontier.plans:
        show_table(tables.frontier_table(say, frontier.plans))
        say_line("\nEach plan is set against the next, which is longer and cheaper.")
        whole = (
            "the whole frontier, proven on the unit grid"
            if frontier.complete
            else "not proven to be all"
        )
        say_line(f"{len(frontier.plans)} plans: {whole}. {_effort(frontier)}.")
    if frontier.hypervolume_share is not None and not frontier.complete:
        say_line(f"Hypervolume: {frontier.hypervolume_share:.2%} of the exact frontier's.")
    if frontier.reason:
        say_line(frontier.reason)


def _show_forecast(say: Voice, forecast: Forecast) -> None:
    _show_headline(forecast_tables.headline(say, forecast))
    say_line(" ".join(forecast_tables.sentences(say, forecast)))
    _show_progress(say, forecast.baseline)
    for table in forecast_tables.tables_of(say, forecast):
        show_table(table)
    if forecast.notes:
        say_line()


def _show_risk(say: Voice, risk: Risk) -> None:
    for sentence in tables.chance_on_time(say, risk):
        say_line(sentence, "bold")
    for table in tables.risk_tables(say, risk):
        show_table(table)


def _effort(answer: Result | Frontier) -> str:
    return (
        f"{answer.algorithm}, seed {answer.seed}: {answer.evaluations:,} evaluations in "
        f"{answer.seconds:.2f} s"
    )
