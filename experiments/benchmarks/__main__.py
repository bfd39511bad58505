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
    "waiting",
    "cp_sat",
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
    parser.add_argument("name", choices=NAMES)
    import_module(f"{__package__}.{parser.parse_args().name}").main()
