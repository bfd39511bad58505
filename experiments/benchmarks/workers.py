"""Two workers against one, by whole commands with their start-up."""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from .common import FIXED, RAILWAY, UNCERTAIN, print_table, timed

DEAR_TERM = """
from time import process_time
from tunnelopt import cost_term

@cost_term()
def dear(schedule):
    until = process_time() + 0.005
    while process_time() < until:
        pass
    return 0.0
"""


def seconds_of(arguments: list[str], workers: int) -> float:
    given = [argument.format(workers=workers) for argument in arguments]
    command = [sys.executable, "-m", "tunnelopt", *given, f"--workers={workers}"]
    return timed(lambda: subprocess.run(command, check=True, stdout=subprocess.DEVNULL))[0]


def compared(name: str, arguments: list[str]) -> dict[str, object]:
    one, two = seconds_of(arguments, 1), seconds_of(arguments, 2)
    return {"Work": name, "One": f"{one:.1f} s", "Two": f"{two:.1f} s", "Ratio": f"{one / two:.2f}"}


def main() -> None:
    with TemporaryDirectory() as folder:
        plugin, experiment = Path(folder, "dear.py"), Path(folder, "experiment.toml")
        plugin.write_text(DEAR_TERM)
        cases = [Path(case).resolve().as_posix() for case in (RAILWAY, FIXED)]
        experiment.write_text(
            f"cases = {cases}\nseeds = 30\nevaluations = 40000\n[algorithms.iga]\n[algorithms.ga]\n"
        )
        dear = ["solve", RAILWAY, f"--plugin={plugin}", "--set=terms.dear=true"]
        commands = {
            "`compare`, 120 runs": ["compare", str(experiment), f"--out={folder}/{{workers}}"],
            "5 ms fitness, `memetic`, 6,000 evaluations": [*dear, "--evaluations=6000"],
            "5 ms fitness, `ga` with its defaults": [*dear, "--algorithm=ga"],
            "5 ms fitness, `iga` with its defaults": [*dear, "--algorithm=iga"],
            "5 ms fitness, `ga`, 2,000 evaluations": [
                *dear,
                "--algorithm=ga",
                "--evaluations=2000",
            ],
            "`solve` of uncertain-18km": ["solve", UNCERTAIN],
        }
        print_table(compared(name, arguments) for name, arguments in commands.items())
