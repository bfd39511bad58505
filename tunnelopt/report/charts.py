"""The report's smaller pictures."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

from tunnelopt.common.notation import plain
from tunnelopt.messages import _
from tunnelopt.model.drive import Array
from tunnelopt.project.results import Result
from tunnelopt.report.figures import new_figure
from tunnelopt.report.formatting import Formatter
from tunnelopt.report.styles import ALERT, COLOURS, INK

Point = tuple[float, float]
"""(duration, cost)"""


def time_cost_curve(
    fmt: Formatter,
    points: Sequence[Point],
    *,
    complete: bool,
    deadline: float | None,
    plan: tuple[Point, str] | None = None,
) -> Figure:
    figure, axes = _chart(fmt, _("Time-cost curve"), _("Duration (days)"))
    label = fmt.text(
        _("Least cost by that day, on the unit grid")
        if complete
        else _("Least cost found by that day")
    )
    axes.step(*zip(*points, strict=True), ".-", where="post", ms=4, color=COLOURS[0], label=label)
    if plan:
        if plan[0][0] > points[-1][0]:
            axes.plot([points[-1][0], plan[0][0]], [points[-1][1]] * 2, color=COLOURS[0])
        axes.plot(
            *plan[0], "*", ms=14, color=COLOURS[1], mec=INK, label=fmt.text(plan[1]), zorder=4
        )
    _deadline(fmt, axes, deadline)
    money_axis(fmt, axes, fmt.cost_name)
    axes.legend()
    return figure


def convergence(fmt: Formatter, result: Result) -> Figure:
    figure, axes = _chart(fmt, _("Convergence"), _("Evaluations"))
    by_cost = result.budget is None
    values = [step.cost if by_cost else step.duration_days for step in result.history]
    counts = [*(step.evaluations for step in result.history), result.evaluations]
    axes.step(counts, [*values, values[-1]], where="post", label=fmt.text(_("Best so far")))
    if result.bound is not None:
        label = (
            _("Proven optimum on the unit grid") if result.bound_is_optimum else _("Lower bound")
        )
        axes.axhline(result.bound, color=INK, ls=":", label=fmt.text(label))
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.xaxis.set_minor_formatter("")
    if by_cost:
        money_axis(fmt, axes, fmt.cost_name)
    else:
        axes.set_ylabel(fmt.text(_("Duration (days)")))
    axes.legend()
    return figure


def scatter(fmt: Formatter, durations: Array, costs: Array, deadline: float | None) -> Figure:
    figure, axes = _chart(fmt, _("Duration and cost by scenario"), _("Duration (days)"))
    late = durations > (deadline or np.inf)
    for chosen, colour, name in ((~late, COLOURS[0], _("On time")), (late, ALERT, _("Late"))):
        label = fmt.text(name) if deadline else None
        axes.plot(durations[chosen], costs[chosen], ".", ms=3, alpha=0.5, color=colour, label=label)
    _deadline(fmt, axes, deadline)
    money_axis(fmt, axes, fmt.cost_name)
    if deadline:
        axes.legend(markerscale=3, loc="lower right" if late.mean() > 0.5 else "upper left")
    return figure


def finishing_curve(
    fmt: Formatter, percentiles: Sequence[float], marked: Sequence[int], deadline: float | None
) -> Figure:
    """`percentiles` are the days from P1 to P99."""
    figure, axes = _chart(fmt, _("Chance of finishing by a day"), _("Day"))
    axes.plot(percentiles, range(1, 100), color=COLOURS[0])
    for share in marked:
        day = percentiles[share - 1]
        axes.plot(day, share, "o", ms=4, color=INK)
        axes.annotate(f"P{share}: {day:,.0f}", (day, share), (7, -9), textcoords="offset points")
    _deadline(fmt, axes, deadline)
    axes.set_ylim(0, 102)
    axes.yaxis.set_major_formatter(PercentFormatter())
    date_ticks(fmt, axes)
    if deadline:
        axes.legend(loc="lower right" if deadline < percentiles[49] else "upper left")
    return figure


def date_ticks(fmt: Formatter, axes: Axes) -> None:
    """Dates under the day numbers, if there is a start date."""
    if fmt.config.start_date:
        axes.xaxis.set_major_locator(MaxNLocator(6))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda d, _at: f"{d:g}\n{fmt.date(d) or ''}"))


def _chart(fmt: Formatter, title: str, across: str) -> tuple[Figure, Axes]:
    # Fixed margins, because arranging a figure takes as long as drawing it.
    figure = new_figure(7.5, 3.9, arranged=False)
    box = (0.14, 0.15, 0.82, 0.77)
    return figure, figure.add_axes(box, title=fmt.text(title), xlabel=fmt.text(across))


def _deadline(fmt: Formatter, axes: Axes, day: float | None) -> None:
    if day:
        low, high = axes.get_xlim()
        label = fmt.text(_("Deadline, day {day}", day=plain(day, 1)))
        axes.axvline(day, color=ALERT, ls="--", lw=1.2, label=label)
        if not 2 * low - high < day < 2 * high - low:
            axes.set_xlim(low, high)


def money_axis(fmt: Formatter, axes: Axes, name: str) -> None:
    """Label the upright axis, in millions if its figures are large."""
    scale = 1e6 if axes.get_ylim()[1] > 1e7 else 1
    axes.yaxis.set_major_formatter(FuncFormatter(lambda cost, _at: f"{cost / scale:,.7g}"))
    axes.set_ylabel(fmt.text(fmt.priced(name, millions=scale > 1)))
