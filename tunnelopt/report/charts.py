"""The report's smaller pictures."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

from tunnelopt.common.notation import plain
from tunnelopt.model.drive import Array
from tunnelopt.project.results import Result
from tunnelopt.report.figures import ALERT, COLOURS, INK, new_figure
from tunnelopt.report.voice import Voice

Point = tuple[float, float]
"""(duration, cost)"""


def time_cost_curve(
    say: Voice,
    points: Sequence[Point],
    *,
    complete: bool,
    deadline: float | None,
    plan: tuple[Point, str] | None = None,
) -> Figure:
    figure, axes = _chart(say("curve"), say("duration_days"))
    label = say("curve_line" if complete else "curve_found")
    axes.step(*zip(*points, strict=True), ".-", where="post", ms=4, color=COLOURS[0], label=label)
    if plan:
        if plan[0][0] > points[-1][0]:
            axes.plot([points[-1][0], plan[0][0]], [points[-1][1]] * 2, color=COLOURS[0])
        axes.plot(*plan[0], "*", ms=14, color=COLOURS[1], mec=INK, label=plan[1], zorder=4)
    _deadline(say, axes, deadline)
    _cost_axis(say, axes)
    axes.legend()
    return figure


def convergence(say: Voice, result: Result) -> Figure:
    figure, axes = _chart(say("convergence"), say("evaluations"))
    by_cost = result.budget is None
    values = [step.cost if by_cost else step.duration_days for step in result.history]
    counts = [*(step.evaluations for step in result.history), result.evaluations]
    axes.step(counts, [*values, values[-1]], where="post", label=say("best_so_far"))
    if result.bound is not None:
        label = say("optimum" if result.bound_is_optimum else "bound")
        axes.axhline(result.bound, color=INK, ls=":", label=label)
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.xaxis.set_minor_formatter("")
    if by_cost:
        _cost_axis(say, axes)
    else:
        axes.set_ylabel(say("duration_days"))
    axes.legend()
    return figure


def scatter(say: Voice, durations: Array, costs: Array, deadline: float | None) -> Figure:
    figure, axes = _chart(say("scatter"), say("duration_days"))
    late = durations > (deadline or np.inf)
    for chosen, colour, key in ((~late, COLOURS[0], "on_time"), (late, ALERT, "late")):
        label = say(key) if deadline else None
        axes.plot(durations[chosen], costs[chosen], ".", ms=3, alpha=0.5, color=colour, label=label)
    _deadline(say, axes, deadline)
    _cost_axis(say, axes)
    if deadline:
        axes.legend(markerscale=3, loc="lower right" if late.mean() > 0.5 else "upper left")
    return figure


def finishing_curve(
    say: Voice, percentiles: Sequence[float], marked: Sequence[int], deadline: float | None
) -> Figure:
    """`percentiles` are the days from P1 to P99."""
    figure, axes = _chart(say("finished_by"), say("day"))
    axes.plot(percentiles, range(1, 100), color=COLOURS[0])
    for share in marked:
        day = percentiles[share - 1]
        axes.plot(day, share, "o", ms=4, color=INK)
        axes.annotate(f"P{share}: {day:,.0f}", (day, share), (7, -9), textcoords="offset points")
    _deadline(say, axes, deadline)
    axes.set_ylim(0, 102)
    axes.yaxis.set_major_formatter(PercentFormatter())
    date_ticks(say, axes)
    if deadline:
        axes.legend(loc="lower right" if deadline < percentiles[49] else "upper left")
    return figure


def date_ticks(say: Voice, axes: Axes) -> None:
    if say.config.start_date:
        axes.xaxis.set_major_locator(MaxNLocator(6))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda d, _: f"{d:g}\n{say.date(d) or ''}"))


def _chart(title: str, across: str) -> tuple[Figure, Axes]:
    # Fixed margins, because arranging a figure takes as long as drawing it.
    figure = new_figure(7.5, 3.9, arranged=False)
    axes = figure.add_axes((0.14, 0.15, 0.82, 0.77), title=title, xlabel=across)
    return figure, axes


def _deadline(say: Voice, axes: Axes, day: float | None) -> None:
    if day:
        low, high = axes.get_xlim()
        axes.axvline(day, color=ALERT, ls="--", lw=1.2, label=say("deadline_at", day=plain(day, 1)))
        if not 2 * low - high < day < 2 * high - low:
            axes.set_xlim(low, high)


def _cost_axis(say: Voice, axes: Axes) -> None:
    scale, word = (1e6, say("million")) if axes.get_ylim()[1] > 1e7 else (1, "")
    axes.yaxis.set_major_formatter(FuncFormatter(lambda cost, _: f"{cost / scale:,.7g}"))
    unit = f"{word} {say.config.currency}".strip()
    axes.set_ylabel(f"{say(say.cost_key)} ({unit})" if unit else say(say.cost_key))
