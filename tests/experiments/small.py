"""A small experiment, and ways to watch one that runs as a command."""

import csv
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from tests.cases import FIXED, RAILWAY

ALGORITHMS = "[algorithms.iga]\n[algorithms.plain]\nalgorithm = 'ga'\n"
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")


def experiment(folder, algorithms=ALGORITHMS, cases=(RAILWAY, FIXED), seeds=3, evaluations=1500):
    path = folder / "experiment.toml"
    paths = [case.as_posix() for case in cases]
    path.write_text(f"cases = {paths}\nseeds = {seeds}\nevaluations = {evaluations}\n{algorithms}")
    return path


def table(out, name="runs"):
    """A CSV, less the clock."""
    with (out / f"{name}.csv").open(encoding="utf-8-sig") as file:
        return [
            {k: v for k, v in row.items() if "seconds" not in k} for row in csv.DictReader(file)
        ]


def started(*arguments, **options):
    if os.name == "posix":
        # A shell's background job would pass on an ignored Ctrl-C.
        options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    return subprocess.Popen(
        [sys.executable, "-m", "tunnelopt", *map(str, arguments)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        **options,
    )


def wait_until(condition):
    give_up = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < give_up
        time.sleep(0.02)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
