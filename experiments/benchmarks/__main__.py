"""Run one benchmark, from the root of a checkout and on an otherwise idle machine."""

import argparse
from importlib import import_module

NAMES = ("loop", "peers", "exact", "quality", "workers", "simulation", "worth", "paper")

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", choices=NAMES)
    import_module(f"{__package__}.{parser.parse_args().name}").main()
