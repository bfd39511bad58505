"""From a new operator to a LaTeX table. Try: python study.py OUT [WORKERS]

The same as commands:
    tunnelopt tune tuning.toml --plugin creep.py --out OUT/tuning
    tunnelopt compare experiment.toml --plugin creep.py --out OUT/comparison
"""

import sys
from pathlib import Path

import tunnelopt
from tunnelopt.experiments import compare, tune

HERE = Path(__file__).parent


def study(out, workers=1):
    tunnelopt.load_plugin(HERE / "creep.py")
    tunnelopt.check_operator("mutation", "creep")

    tuned = tune(HERE / "tuning.toml", Path(out, "tuning"), workers=workers)
    print(tuned.toml)

    compared = compare(HERE / "experiment.toml", Path(out, "comparison"), workers=workers)
    print(compared.ranks.to_string(index=False), end="\n\n")
    print(Path(out, "comparison", "summary.tex").read_text("utf-8"))
    return tuned, compared


if __name__ == "__main__":
    study(sys.argv[1], *map(int, sys.argv[2:]))
