"""The table for a paper: a row for each case and a column for each algorithm."""

import re
from collections.abc import Mapping
from math import inf
from statistics import fmean, stdev

from .samples import Sample, Samples, gap_of

MOST_COLUMNS = 6
SPECIAL = {letter: "\\" + letter for letter in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    "'": r"\textquotesingle{}",
    '"': r"\texttt{\char34}",
    # A row's end would take these for its own options.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}
HEAD = r"""% Needs \usepackage{booktabs}, and XeLaTeX or LuaLaTeX for names beyond Latin letters.
% Each cell is the mean and the standard deviation over the runs with an on-time plan: of the
% QUANTITY in percent or, in a row marked (cost), of the cost. The least mean is bold, among the
% algorithms that always gave a plan."""


def escaped(text: str) -> str:
    """LaTeX that prints `text` as it stands."""
    letters = (SPECIAL.get(letter, letter if letter.isprintable() else " ") for letter in text)
    return re.sub(r"-(?=-)", "-{}", "".join(letters))


def latex_table(samples: Samples, bounds: Mapping[str, float], quantity: str = "gap") -> str:
    """The gaps of `samples` to `bounds`, which the comment at its head calls `quantity`.

    More algorithms than fit a page go on in further tables.
    """
    names, lines = list(next(iter(samples.values()))), [HEAD.replace("QUANTITY", quantity)]
    rows = [_row(case, of_case, bounds.get(case)) for case, of_case in samples.items()]
    for first in range(0, len(names), MOST_COLUMNS):
        shown = names[first : first + MOST_COLUMNS]
        lines += [rf"\begin{{tabular}}{{l{'r' * len(shown)}}}", r"\toprule"]
        lines += [" & ".join(["Case", *map(escaped, shown)]) + r" \\", r"\midrule"]
        # The braces keep a name in round brackets from being taken for a rule's option.
        lines += [
            " & ".join([f"{{{case}}}", *(row[n] for n in shown)]) + r" \\" for case, row in rows
        ]
        lines += [r"\bottomrule", r"\end{tabular}", ""]
    return "\n".join(lines)


def _row(
    case: str, samples: Mapping[str, Sample], bound: float | None
) -> tuple[str, dict[str, str]]:
    values = {
        name: [100 * (gap_of(c, bound) or 0) if bound else c for c in sample.costs if c < inf]
        for name, sample in samples.items()
    }
    digits = 2 if bound else 0
    whole = {
        name: round(fmean(values[name]), digits)
        for name, sample in samples.items()
        if not sample.failed and inf not in sample.costs
    }
    cells = {}
    for name, sample in samples.items():
        cell = f"{fmean(values[name]):,.{digits}f}" if values[name] else "--"
        if name in whole and whole[name] == min(whole.values()):
            cell = rf"\textbf{{{cell}}}"
        if len(values[name]) > 1:
            cell += rf" $\pm$ {stdev(values[name]):,.{digits}f}"
        cells[name] = cell + sample.remark
    return escaped(case) + ("" if bound else " (cost)"), cells
