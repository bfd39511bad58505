"""An experiment's figures. Each is drawn from plain data, so that a worker can do it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import accumulate
from math import ceil, inf
from typing import TYPE_CHECKING, Any
from unicodedata import east_asian_width

import numpy as np

from tunnelopt import kit

from .statistics import SIGNIFICANCE, Ranking

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Beyond these a figure cannot be read. The tables hold everything.
MOST_PANELS, MOST_ALGORITHMS, WIDEST_NAME = 30, 32, 70
DASHES = ("-", "--", ":", "-.")
INK = "#222222"

Drawing = Callable[["Figure"], None]


def files_of(drawing: Drawing) -> dict[str, str | bytes]:
    return kit.drawn(drawing)


def convergence_curves(
    cases: Sequence[str],
    names: Sequence[str],
    rows: Sequence[tuple[str, str, float, float, float]],
    bounds: Mapping[str, float],
    quantity: str,
    effort: str,
    figure: "Figure",
) -> None:
    """A panel for each of `cases`, with a curve for each of `names` from `rows`.

    Where a case has one of `bounds`, it shows the `quantity` over that. `effort` is the x axis.
    """
    curves = defaultdict(list)
    for case, name, evaluations, cost, _ in rows:
        curves[case, name].append((evaluations, cost))
    panels = _panels(figure, cases, names, 4.2, 2.9)
    for case, axes in panels.items():
        for index, name in enumerate(names[:MOST_ALGORITHMS]):
            evaluations, costs = np.reshape(curves[case, name], (-1, 2)).T
            axes.step(evaluations, _scaled(costs, bounds.get(case)), where="post", **_style(index))
        axes.set_ylabel(f"Median {quantity} (%)" if case in bounds else "Median cost")
        _by_effort(axes, effort, [row[2] for row in rows])
        if case in bounds:
            axes.set_ylim(bottom=-0.02 * axes.get_ylim()[1])
    _legend(figure, names)


def box_plots(
    samples: Mapping[str, Mapping[str, tuple[Sequence[float], str]]],
    bounds: Mapping[str, float],
    quantity: str,
    figure: "Figure",
) -> None:
    """By case and algorithm, `samples` holds the costs and a remark for the label."""
    from matplotlib.ticker import MaxNLocator

    every = list(next(iter(samples.values())))
    names = every[:MOST_ALGORITHMS]
    labels = {c: [_cut(n) + of_case[n][1] for n in names] for c, of_case in samples.items()}
    widest = max(_width(label) for of_case in labels.values() for label in of_case)
    panels = _panels(figure, list(samples), every, 3.6 + 0.07 * widest, 1.0 + 0.3 * len(names))
    for case, axes in panels.items():
        finite = ([cost for cost in samples[case][name][0] if cost < inf] for name in names)
        boxes = axes.boxplot(
            [_scaled(np.array(costs), bounds.get(case)) for costs in finite],
            orientation="horizontal",
            tick_labels=labels[case],
            patch_artist=True,
            widths=0.6,
            medianprops={"color": INK},
            flierprops={"ms": 3},
        )
        for index, patch in enumerate(boxes["boxes"]):
            patch.set_facecolor((_style(index)["color"], 0.6))
        axes.invert_yaxis()
        axes.set_xlabel(f"{quantity[0].upper()}{quantity[1:]} (%)" if case in bounds else "Cost")
        axes.xaxis.set_major_locator(MaxNLocator(5))


def ecdf_curves(
    names: Sequence[str],
    rows: Sequence[tuple[str, float, float]],
    targets: Sequence[float],
    effort: str,
    figure: "Figure",
) -> None:
    """A curve for each of `names` from `rows`: the share of `targets` reached, by `effort`."""
    figure.set_size_inches(6.5, 3.6)
    span = f"gaps of {100 * max(targets):g}% down to {100 * min(targets):g}%"
    axes = figure.add_subplot(title=f"Run times to {len(targets)} targets: {span}")
    for index, name in enumerate(names[:MOST_ALGORITHMS]):
        evaluations, shares = np.reshape([row[1:] for row in rows if row[0] == name], (-1, 2)).T
        axes.step(evaluations, 100 * shares, where="post", **_style(index))
    axes.set(ylim=(-2, 102), ylabel="Pairs of run and target reached (%)")
    _by_effort(axes, effort, [row[1] for row in rows])
    _legend(figure, names)


def frontiers(
    references: Mapping[str, Any],
    names: Sequence[str],
    medians: Mapping[tuple[str, str], Any],
    figure: "Figure",
) -> None:
    """By case, the points of the reference, and those of each algorithm's median run."""
    from matplotlib.ticker import EngFormatter

    shown = names[: MOST_ALGORITHMS - 1]
    for case, axes in _panels(figure, list(references), names, 4.6, 3.2).items():
        axes.step(*references[case].T, where="post", color="#bbbbbb", lw=3, marker="o", ms=4)
        for index, name in enumerate(shown):
            points = medians.get((case, name), np.empty((0, 2)))
            axes.step(*points.T, where="post", marker=".", ms=3, lw=1, **_style(index))
        axes.set(xlabel="Duration (days)", ylabel="Cost of the median run's plans")
        axes.yaxis.set_major_formatter(EngFormatter(sep=""))
    _legend(figure, ["Reference", *shown])


def critical_difference(ranking: Ranking, figure: "Figure") -> None:
    """Demšar's diagram: a bar joins the algorithms that the test cannot tell apart."""
    shown, last = list(ranking.mean_ranks.items())[:MOST_ALGORITHMS], len(ranking.mean_ranks)
    groups, half = ranking.groups[:MOST_ALGORITHMS], ceil(len(shown) / 2)
    top = 0.7 + 0.45 * len(groups)
    widest = max(_width(_cut(name)) for name, _ in shown)
    figure.set_size_inches(5.5 + 0.14 * widest, 1.5 + 0.24 * (top + half))
    axes = figure.add_subplot(xlim=(1, last), ylim=(top + half, 0), yticks=[])
    axes.grid(False)
    axes.spines[["left", "right", "bottom"]].set_visible(False)
    axes.xaxis.tick_top()
    axes.set_xticks(range(1, last + 1, ceil(last / 16)))
    overhang = 0.04 * (last - 1)
    for place, (name, rank) in enumerate(shown):
        left = place < half
        depth = top + (place if left else len(shown) - 1 - place)
        end = 1 - overhang if left else last + overhang
        axes.plot([rank, rank, end], [0, depth, depth], color=INK, lw=0.8, clip_on=False)
        label = f" {_cut(name)} ({rank:.2f}) "
        axes.text(end, depth, label, ha="right" if left else "left", va="center")
    for place, span in enumerate(groups):
        bar = np.array(span) + np.array([-overhang, overhang]) / 4
        axes.plot(bar, [0.4 + 0.45 * place] * 2, color="C0", lw=3.5, clip_on=False)
    verdict = (
        f"A bar joins those within the critical difference, {ranking.critical_difference:.2f}"
        if ranking.p_value < SIGNIFICANCE
        else "No difference is shown"
    )
    test = f"Mean rank over {ranking.cases} cases. Friedman's test: p = {ranking.p_value:.2g}"
    figure.suptitle(f"{test}\n{verdict}", fontsize=10)


def _style(index: int) -> dict[str, Any]:
    return {"color": f"C{index % 8}", "ls": DASHES[index // 8]}


def _scaled(costs: Any, bound: float | None) -> Any:
    values = np.where(np.isfinite(costs), costs, np.nan)
    return np.maximum(100 * (values / bound - 1), 0) if bound else values


def _by_effort(axes: "Axes", effort: str, marks: Sequence[float]) -> None:
    from matplotlib.ticker import EngFormatter, NullLocator

    axes.set_xlim(min(marks, default=1), max(marks, default=10))
    axes.set(xscale="log", xlabel="Evaluations" if effort == "evaluations" else "CPU seconds")
    axes.xaxis.set_major_formatter(EngFormatter(sep="") if effort == "evaluations" else "{x:g}")
    axes.xaxis.set_minor_locator(NullLocator())


def _legend(figure: "Figure", names: Sequence[str]) -> None:
    labels = [_cut(name) for name in names[:MOST_ALGORITHMS]]
    columns = 1 if max(map(_width, labels)) > 26 else 3
    figure.set_figheight(figure.get_figheight() + 0.22 * ceil(len(labels) / columns))
    figure.legend(figure.axes[0].lines, labels, loc="outside lower center", ncols=columns)


def _panels(
    figure: "Figure", every: Sequence[str], names: Sequence[str], width: float, height: float
) -> dict[str, "Axes"]:
    cases = every[:MOST_PANELS]
    columns = min(3, len(cases))
    rows = ceil(len(cases) / columns)
    figure.set_size_inches(max(6.5, width * columns), height * rows)
    if len(every) > MOST_PANELS or len(names) > MOST_ALGORITHMS:
        figure.suptitle(f"At most {MOST_PANELS} cases and {MOST_ALGORITHMS} algorithms are drawn")
    return {
        case: figure.add_subplot(rows, columns, index, title=_cut(case, 40))
        for index, case in enumerate(cases, start=1)
    }


def _width(text: Iterable[str]) -> int:
    return sum(1 + (east_asian_width(letter) in "WF") for letter in text)


def _cut(text: str, most: int = WIDEST_NAME) -> str:
    """The tables give names in full."""
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    fitting = sum(width < most for width in accumulate(map(_width, text)))
    return text if _width(text) <= most else text[:fitting] + "…"
