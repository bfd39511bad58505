"""The tornado chart of an explanation: what each input does to the cost, or to the duration."""

from collections.abc import Sequence
from typing import Any, Literal

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from tunnelopt.messages import _, joined
from tunnelopt.project.explanations import Explanation, Outcome, Sensitivity
from tunnelopt.report.explanation_tables import change_label, input_label, reference_of
from tunnelopt.report.figures import new_figure
from tunnelopt.report.formatting import Formatter
from tunnelopt.report.labels import shortened
from tunnelopt.report.styles import ALERT, COLOURS, DARK_GREY, INK

Measure = Literal["cost", "duration_days"]
MOST_INPUTS = 16
# In inches.
WIDTH, ROW, LEFT, GAP, BELOW, ABOVE = 11.0, 0.36, 3.0, 0.3, 0.85, 0.35
LOWER, HIGHER = COLOURS[:2]


def tornado(fmt: Formatter, explanation: Explanation, measure: Measure) -> Figure:
    """The changes in `measure`, with the plan held and planned again, the widest swing on top."""
    base, reference = explanation.base, reference_of(explanation)

    def held(one: Sensitivity) -> float | None:
        return _change(one.held, base, measure)

    def replanned(one: Sensitivity) -> float | None:
        return None if one.within_noise else _change(one.replanned, reference, measure)

    def swing(changes: Sequence[Sensitivity]) -> float:
        spans = ([0, *(side(one) or 0 for one in changes)] for side in (held, replanned))
        return max(max(span) - min(span) for span in spans)

    by_input: dict[str, list[Sensitivity]] = {}
    for one in sorted(explanation.sensitivities, key=lambda one: one.change):
        by_input.setdefault(one.input, []).append(one)
    ranked = sorted(by_input.values(), key=swing, reverse=True)
    rows = [
        row for row in ranked if round(swing(row), 1) or not all(one.replanned.ok for one in row)
    ][:MOST_INPUTS] or ranked[:1]
    sizes = [side(one) or 0 for row in rows for one in row for side in (held, replanned)]
    low, high = min(0, *sizes), max(0, *sizes)
    margin = 0.2 * (high - low) or 1
    scale = 1e6 if measure == "cost" and high - low > 5e6 else 1
    across = (
        fmt.priced(_("Change in cost"), millions=scale > 1)
        if measure == "cost"
        else _("Change in days")
    )
    height, width = BELOW + ROW * len(rows) + ABOVE, (WIDTH - LEFT - 2 * GAP) / 2
    figure = new_figure(WIDTH, height, arranged=False)
    again = _("Planned again") if explanation.proven else _("Planned again: found, not proven")
    for column, title in enumerate((_("With the plan held"), again)):
        left = (LEFT + column * (width + GAP)) / WIDTH
        axes = figure.add_axes((left, BELOW / height, width / WIDTH, ROW * len(rows) / height))
        axes.set(xlim=(low - margin, high + margin), ylim=(len(rows) - 0.5, -0.5), yticks=[])
        axes.set(title=fmt.text(title), xlabel=fmt.text(across))
        axes.xaxis.set_major_locator(MaxNLocator(6))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _at: f"{x / scale:z,.7g}"))
        axes.axvline(0, color=INK, lw=0.8)
        for y, row in enumerate(rows):
            for one in row:
                outcome, size = (one.replanned, replanned(one)) if column else (one.held, held(one))
                at = y + (0 if len(row) == 1 else 0.2 if one.change > 0 else -0.2)
                _bar(fmt, axes, at, size, scale, outcome, HIGHER if one.change > 0 else LOWER)
    names = (
        _(
            "{text} ({note})",
            text=shortened(fmt.text(input_label(row[0])), 28),
            note=joined(" / ", map(change_label, row)),
        )
        for row in rows
    )
    figure.axes[0].set_yticks(range(len(rows)), fmt.texts(names), size=8)
    figure.axes[0].grid(False, axis="y")
    keys = [Patch(color=LOWER), Patch(color=HIGHER), Patch(fc=DARK_GREY, ec="white", hatch="////")]
    labels = fmt.texts([_("Input lower"), _("Input higher"), _("The held plan breaks a limit")])
    figure.legend(keys, labels, loc="lower center", ncols=3, fontsize=8, borderaxespad=0)
    return figure


def _change(outcome: Outcome, reference: Outcome, measure: Measure) -> float | None:
    new, old = getattr(outcome, measure), getattr(reference, measure)
    return None if new is None or old is None else float(new - old)


def _bar(
    fmt: Formatter,
    axes: Axes,
    y: float,
    size: float | None,
    scale: float,
    outcome: Outcome,
    colour: str,
) -> None:
    """A bar with its figure, or the reason that there is none."""
    if size is not None:
        broken: dict[str, Any] = {} if outcome.ok else {"hatch": "////", "ec": "white", "lw": 0}
        axes.barh(y, size, 0.38, color=colour, **broken)
        text, ink = f"{size / scale:+z,.{1 if scale > 1 else 0}f}", DARK_GREY
    elif outcome.ok:
        text, ink = _("within noise") if outcome.status == "feasible" else "", DARK_GREY
    else:
        text, ink = _("no plan") if outcome.status == "infeasible" else _("none found"), ALERT
    is_left = (size or 0) < 0
    axes.annotate(
        fmt.text(text) if size is None or round(size, 1) else "",
        (size or 0, y),
        (-3 if is_left else 3, 0),
        textcoords="offset points",
        ha="right" if is_left else "left",
        va="center",
        size=7,
        color=ink,
    )
