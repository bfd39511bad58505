"""Tune the IGA on tunnels of the suite's kinds that are not in the suite. It resumes."""

import os
from pathlib import Path

from tunnelopt.kit import Folder, Problem, searched

from .. import tune
from ..generator import Case, write_case
from ..suite_cases import suite_tunnel

FOLDER = Path("out/tuning")
TRAINING = ("crews-13km", "crews-30km", "pilots-15km", "pilots-34km", "mixed-18km", "mixed-38km")
TEST = ("crews-20km", "crews-42km", "pilots-23km", "pilots-50km", "mixed-27km", "mixed-51km")
SLACK = (1.1, 1.25)
TUNING = """format = 1
trials = 32
evaluations = 5000

[solver]
algorithm = "iga"

[ranges]
population = {{ min = 6, max = 150, log = true }}
selection = ["roulette", "rank_roulette", {{ name = "tournament", size = {{ min = 2, max = 6 }} }}]
crossover_probability.high = {{ min = 0.5, max = 1 }}
crossover_probability.low = {{ min = 0, max = 0.5 }}
mutation_probability.high = {{ min = 0.1, max = 1 }}
mutation_probability.low = {{ min = 0, max = 0.1 }}
crossover_check = ["on_time", "none"]
mutation_check = ["beats_worst", "none"]
restart.after = {{ min = 5, max = 200, log = true }}

[training]
cases = {training}
seeds = 2

[test]
cases = {test}
seeds = 6
bounds = false
"""


def main() -> None:
    if not (path := FOLDER / "iga.toml").exists():
        for index, name in enumerate((*TRAINING, *TEST)):
            tunnel = suite_tunnel(name)
            # As in the suite: a multiple of the duration of a cheap plan with no deadline.
            cheap = searched(Problem(tunnel), "memetic", evaluations=2000).evaluator.best[0]
            deadline = round(SLACK[index % 2] * cheap.duration_days, -1)
            write_case(Case(tunnel, deadline), FOLDER / name, name)
        Folder(FOLDER).write(path.name, TUNING.format(training=list(TRAINING), test=list(TEST)))
    tuned = tune(path, FOLDER / "runs", workers=os.cpu_count() or 1)
    shown = ["case", "algorithm", "share_on_time", "mean_gap_to_best_known_on_time"]
    print(tuned.trials.iloc[:, :5], tuned.test.summary[shown], tuned.toml, sep="\n\n")
