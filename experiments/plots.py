"""An experiment's figures: a panel for each case."""

from collections.abc import Mapping
from math import ceil

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MaxNLocator, NullLocator

from tunnelopt.report.figures import COLOURS, INK, new_figure
from tunnelopt.report.labels import shortened

# Beyond these a figure cannot be read. The tables hold everything.
MOST_PANELS, MOST_ALGORITHMS = 30, 32
DASHES = ("-", "--", ":", "-.")


def convergence_curves(curves: pd.DataFrame, bounds: Mapping[str, float]) -> Figure:
    labels = _algorithms(curves)
    columns = 1 if max(map(len, labels)) > 30 else 3
    figure, panels = _panels(curves, 2.9, 0.22 * ceil(len(labels) / columns))
    for case, axes in panels.items():
        lines = []
        for index, label in enumerate(labels):
            own = curves[(curves["case"] == case) & (curves["algorithm"] == label)]
            values, name = _scaled(own["median_cost"], bounds.get(case))
            style = {"color": COLOURS[index % 8], "ls": DASHES[index // 8]}
            lines += axes.step(own["evaluations"], values, where="post", **style)  # type: ignore[arg-type]
        axes.set(xscale="log", xlabel="Evaluations", ylabel=f"Median {name}")
        axes.set_xlim(right=curves["evaluations"].max())
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))
        axes.xaxis.set_minor_locator(NullLocator())
        if case in bounds:
            axes.set_ylim(bottom=-0.02 * axes.get_ylim()[1])
    figure.legend(
        lines, [shortened(s, 70) for s in labels], loc="outside lower center", ncols=columns
    )
    return figure


def box_plots(runs: pd.DataFrame, bounds: Mapping[str, float]) -> Figure:
    labels = _algorithms(runs)
    widest = min(70, max(map(len, labels)))
    figure, panels = _panels(runs, 1.0 + 0.3 * len(labels), 0, 3.6 + 0.07 * widest)
    for case, axes in panels.items():
        samples, names = [], []
        for label in labels:
            costs = runs.loc[(runs["case"] == case) & (runs["algorithm"] == label), "cost"]
            values, name = _scaled(costs.dropna(), bounds.get(case))
            late = len(costs) - len(values)
            samples.append(values)
            names.append(shortened(label, 70) + (f" ({late} with no plan)" if late else ""))
        boxes = axes.boxplot(
            samples,
            orientation="horizontal",
            tick_labels=names,
            patch_artist=True,
            widths=0.6,
            medianprops={"color": INK},
            flierprops={"ms": 3},
        )
        for index, patch in enumerate(boxes["boxes"]):
            patch.set_facecolor((COLOURS[index % 8], 0.6))
        axes.invert_yaxis()
        axes.set_xlabel(name.capitalize())
        axes.xaxis.set_major_locator(MaxNLocator(5))
    return figure


def _algorithms(frame: pd.DataFrame) -> list[str]:
    return list(frame["algorithm"].unique())[:MOST_ALGORITHMS]


def _scaled(costs: "pd.Series[float]", bound: float | None) -> tuple[np.ndarray, str]:
    values = np.where(np.isfinite(costs), costs, np.nan)
    return (np.maximum(100 * (values / bound - 1), 0), "gap (%)") if bound else (values, "cost")


def _panels(
    frame: pd.DataFrame, height: float, more_height: float, width: float = 4.2
) -> tuple[Figure, dict[str, Axes]]:
    every = list(frame["case"].unique())
    cases = every[:MOST_PANELS]
    columns = min(3, len(cases))
    rows = ceil(len(cases) / columns)
    figure = new_figure(max(6.5, width * columns), height * rows + more_height)
    if len(every) > MOST_PANELS or frame["algorithm"].nunique() > MOST_ALGORITHMS:
        figure.suptitle(f"At most {MOST_PANELS} cases and {MOST_ALGORITHMS} algorithms are drawn")
    return figure, {
        case: figure.add_subplot(rows, columns, index, title=shortened(case, 40))
        for index, case in enumerate(cases, start=1)
    }
