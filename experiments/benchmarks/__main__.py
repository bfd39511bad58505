"""Run one benchmark, from the root of a clone and on an otherwise idle machine."""

import argparse
from importlib import import_module

NAMES = (
    "tuning",
    "explaining",
    "loop",
    "peers",
    "exact",
    "quality",
    "real_tunnels",
    "workers",
    "simulation",
    "worth",
    "paper",
    "suite",
    "calibration",
    "backtest",
)

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    benchmarks = parser.add_subparsers(dest="name", required=True)
    for name in NAMES:
        benchmarks.add_parser(name)
    benchmarks.add_parser("speed").add_argument("rows", nargs="*", help="By default, all.")
    chosen = vars(parser.parse_args())
    import_module(f"{__package__}.{chosen.pop('name')}").main(**chosen)
