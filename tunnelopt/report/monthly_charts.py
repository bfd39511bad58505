"""The report's pictures of a plan by month: the S-curve of spend, and the work at each site."""

from itertools import accumulate
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tunnelopt.messages import _
from tunnelopt.report.charts import money_axis
from tunnelopt.report.figures import new_figure
from tunnelopt.report.formatting import Formatter
from tunnelopt.report.labels import shortened
from tunnelopt.report.monthly import Monthly
from tunnelopt.report.styles import COLOURS, INK

MOST_SITES, MOST_TICKS = 20, 9


def s_curve(fmt: Formatter, plan: Monthly) -> Figure:
    """The spend of `plan` in each month, and so far."""
    figure = new_figure(7.5, 3.6, arranged=False)
    bars = figure.add_axes((0.11, 0.13, 0.77, 0.78), title=fmt.text(_("S-curve of spend")))
    curve, spend, edges = bars.twinx(), plan.total.spend, range(len(plan.edges))
    names = fmt.texts([_("Spend in the month"), _("Spend so far")])
    monthly = bars.stairs(spend, edges, fill=True, color=COLOURS[4], alpha=0.6)
    (so_far,) = curve.plot(edges, [*accumulate(spend, initial=0.0)], color=COLOURS[0], lw=2)
    bars.set_ylim(0, 1.25 * max(spend) or 1)
    curve.set_ylim(bottom=0)
    curve.grid(False)
    money_axis(fmt, bars, names[0])
    money_axis(fmt, curve, names[1])
    _month_axis(fmt, bars, plan)
    curve.legend([monthly, so_far], names, loc="upper left", ncols=2)
    return figure


def resources(fmt: Formatter, plan: Monthly) -> Figure:
    """The metres of `plan` in each month, stacked by site, above its faces and crews."""
    figure, edges = new_figure(11.0, 4.8, arranged=False), range(len(plan.edges))
    metres = figure.add_axes((0.07, 0.42, 0.74, 0.55), ylabel=fmt.text(_("Metres in the month")))
    counts = figure.add_axes((0.07, 0.1, 0.74, 0.28), ylabel=fmt.text(_("Most at one time")))
    sites = {site: usage.metres for site, usage in plan.sites.items() if any(usage.metres)}
    below, keys = np.zeros(len(plan.names)), []
    for index, own in enumerate(sites.values()):
        colour = colormaps["tab20"](2 * index % 20 + index // 10 % 2)
        keys.append(
            metres.stairs(below + own, edges, baseline=below, fill=True, fc=colour, ec="none")
        )
        below = below + own
    beside: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1), "fontsize": 8}
    if len(sites) <= MOST_SITES:
        names = [shortened(fmt.site(site), 22 if len(sites) <= 12 else 9) for site in sites]
        metres.legend(keys, names, ncols=1 + (len(sites) > 12), **beside)
    keys = [
        counts.stairs(plan.total.faces, edges, fill=True, color=COLOURS[4], alpha=0.6),
        counts.stairs(plan.total.crews, edges, color=INK, lw=1.2),
    ]
    counts.legend(keys, fmt.texts([_("Faces"), _("Crews")]), **beside)
    counts.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    _month_axis(fmt, counts, plan)
    metres.set(xlim=counts.get_xlim(), xticks=counts.get_xticks(), xticklabels=[])
    return figure


def _month_axis(fmt: Formatter, axes: Axes, plan: Monthly) -> None:
    """A tick at the start of each year or quarter, or of a round month with no start date."""
    months = len(plan.names)
    step = next(n for n in (1, 3, 6, 12, 24, 60, 240) if months <= MOST_TICKS * n or n == 240)
    first = plan.names[0]
    ordinal = first - 1 if isinstance(first, int) else 12 * int(first[:4]) + int(first[5:]) - 1
    ticks = range(-ordinal % step, months, step)
    axes.set_xticks(ticks, [str(plan.names[tick]) for tick in ticks])
    axes.set(xlim=(0, months), xlabel=fmt.text(_("Month")))
