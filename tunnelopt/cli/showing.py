"""Each kind of answer on a terminal."""

from collections.abc import Sequence

from tunnelopt.answers.save import nearest_miss
from tunnelopt.cli.display import say_line, show_table
from tunnelopt.messages import _, joined
from tunnelopt.model.risk import Risk
from tunnelopt.model.schedule import ScheduledFace
from tunnelopt.project.explanations import Explanation
from tunnelopt.project.forecasts import Forecast
from tunnelopt.project.results import Frontier, Result
from tunnelopt.report import tables
from tunnelopt.report.formatting import Formatter
from tunnelopt.report.outputs import Answer
from tunnelopt.report.progress_tables import (
    changes_table,
    gain_sentences,
    standings_table,
    status_sentence,
)
from tunnelopt.report.waits import any_wait
from tunnelopt.search.search import INTERRUPTED


def show(fmt: Formatter, answer: Answer | Risk) -> None:
    """Print `answer` and its notes, as `fmt` writes them."""
    if fmt.config.name:
        say_line(fmt.config.name, "bold")
    if isinstance(answer, Result):
        _show_result(fmt, answer)
    elif isinstance(answer, Frontier):
        _show_frontier(fmt, answer)
    elif isinstance(answer, Forecast):
        _show_forecast(fmt, answer)
    elif isinstance(answer, Explanation):
        _show_explanation(fmt, answer)
    else:
        _show_risk(fmt, answer)
    for note in answer.notes:
        say_line(note)


def _show_headline(items: list[tuple[str, str]]) -> None:
    pairs = (_("{name}: {text}", name=name, text=text) for name, text in items)
    say_line(joined("   ", pairs), "bold")


def _show_plan(fmt: Formatter, result: Result, *, nearest: bool = False) -> None:
    _show_headline(tables.headline(fmt, result))
    for sentence in tables.standing(fmt, result, nearest=nearest):
        say_line(sentence)
    _show_progress(fmt, result.baseline)
    makers = [tables.adits_table, tables.pilots_table, tables.faces_table, tables.follow_on_table]
    if any_wait(result.faces) or result.pilots or result.follow_on:
        makers.append(tables.chain_table)
    for make in (*makers, tables.cost_table, changes_table):
        show_table(make(fmt, result))
    if result.replan:
        say_line("\n" + " ".join(gain_sentences(fmt, result)), "bold")


def _show_why_none(result: Result) -> None:
    is_proven = result.status == "infeasible"
    say_line(_("No plan: infeasible.") if is_proven else _("No plan: not found."), "bold")
    for sentence in filter(None, (result.reason, *result.broken_rules)):
        say_line(sentence)
    for remedy in result.remedies:
        say_line(remedy.text, "bold")


def _show_result(fmt: Formatter, result: Result) -> None:
    if result.faces:
        _show_plan(fmt, result)
    else:
        _show_why_none(result)
        if nearest := nearest_miss(result):
            say_line()
            _show_plan(fmt, nearest, nearest=True)
    say_line()
    if not result.algorithm:
        return
    effort, limit = _effort(result), result.stopped
    if limit in (None, "finished"):
        say_line(_("{effort}.", effort=effort))
    elif limit == "target_cost":
        say_line(_("{effort}, when it reached target_cost.", effort=effort))
    elif limit == INTERRUPTED:
        say_line(_("{effort}, interrupted.", effort=effort))
    else:
        say_line(_("{effort}, stopped by its limit on {limit}.", effort=effort, limit=limit))


def _show_explanation(fmt: Formatter, explanation: Explanation) -> None:
    if (result := explanation.result).faces:
        _show_headline(tables.headline(fmt, result))
        for sentence in tables.standing(fmt, result):
            say_line(sentence)
    else:
        _show_why_none(result)
    say_line()
    from tunnelopt.report import explanation_tables

    for sentence in explanation_tables.sentences(fmt, explanation):
        say_line(sentence)
    for table in explanation_tables.tables_of(fmt, explanation):
        show_table(table)
    if explanation.notes:
        say_line()


def _show_progress(fmt: Formatter, baseline: Sequence[ScheduledFace]) -> None:
    if not fmt.tunnel.works.begun:
        return
    from tunnelopt.answers.variance import variance_of

    if progress := variance_of(fmt.tunnel, baseline):
        say_line(status_sentence(fmt))
        show_table(standings_table(fmt, progress))


def _show_frontier(fmt: Formatter, frontier: Frontier) -> None:
    if frontier.plans:
        show_table(tables.frontier_table(fmt, frontier.plans))
        say_line("\n" + _("Each plan is set against the next, which is longer and cheaper."))
        values = {"count": len(frontier.plans), "effort": _effort(frontier)}
        say_line(
            _("{count} plans: the whole frontier, proven on the unit grid. {effort}.", **values)
            if frontier.complete
            else _("{count} plans: not proven to be all. {effort}.", **values)
        )
    if frontier.hypervolume_share is not None and not frontier.complete:
        say_line(
            _("Hypervolume: {share:.2%} of the exact frontier's.", share=frontier.hypervolume_share)
        )
    if frontier.reason:
        say_line(frontier.reason)


def _show_forecast(fmt: Formatter, forecast: Forecast) -> None:
    from tunnelopt.report import forecast_tables

    _show_headline(forecast_tables.headline(fmt, forecast))
    say_line(" ".join(forecast_tables.sentences(fmt, forecast)))
    _show_progress(fmt, forecast.baseline)
    for table in forecast_tables.tables_of(fmt, forecast):
        show_table(table)
    if forecast.notes:
        say_line()


def _show_risk(fmt: Formatter, risk: Risk) -> None:
    for sentence in tables.chance_on_time(fmt, risk):
        say_line(sentence, "bold")
    for table in tables.risk_tables(fmt, risk):
        show_table(table)


def _effort(answer: Result | Frontier) -> str:
    return _(
        "{algorithm}, seed {seed}: {evaluations:,} evaluations in {seconds:.2f} s",
        algorithm=answer.algorithm,
        seed=answer.seed,
        evaluations=answer.evaluations,
        seconds=answer.seconds,
    )
