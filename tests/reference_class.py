"""Leave-one-out validation of the forecast's priors: `python -m tests.reference_class`.

For each real drive, the three sizes that matter most are chosen on the other drives, and the drive
is then forecast with them. It stands here because the benchmarks may not reach into the model.
"""

from dataclasses import replace
from itertools import product
from unittest.mock import patch

from tunnelopt.experiments.benchmarks import backtest
from tunnelopt.experiments.benchmarks.common import print_table
from tunnelopt.model.forecasting import priors

GRID = {
    "learning": (0, 0.25, 0.5, 0.75),
    "drift": (0.2, 0.3, 0.4, 0.5),
    "surprise": (0.15, 0.25, 0.35),
}


def marks_with(tried, sizes):
    with patch.object(
        priors, "PRIORS", replace(priors.PRIORS, **dict(zip(GRID, sizes, strict=True)))
    ):
        return backtest.by_drive(tried, [trial.forecast() for trial in tried])


def main():
    tried = list(backtest.trials())
    marks = {sizes: marks_with(tried, sizes) for sizes in product(*GRID.values())}

    def best_without(name):
        return min(marks, key=lambda at: sum(m.score for n, m in marks[at].items() if n != name))

    chosen = {name: best_without(name) for name in dict.fromkeys(trial.drive for trial in tried)}
    held_out = {name: marks[sizes][name] for name, sizes in chosen.items()}
    print_table(
        {"Left out": name, **dict(zip(GRID, sizes, strict=True)), **held_out[name].cells()}
        for name, sizes in chosen.items()
    )
    print_table([backtest.mean_of([*held_out.values()]).cells()])


if __name__ == "__main__":
    main()
