import shutil
import tomllib

import pandas as pd
import pytest

import tunnelopt
from tests.cases import FIXED, RAILWAY
from tunnelopt import InputError, strategy
from tunnelopt.experiments import tune

pytestmark = pytest.mark.usefixtures("no_figures")
RANGES = """
population = { min = 4, max = 60, log = true }
mutation_probability = { min = 0, max = 1 }
selection = ["roulette", { name = "tournament", size = { min = 2, max = 4 } }]
"""


def tuning(folder, trials=4, ranges=RANGES, solver="algorithm = 'ga'", test=RAILWAY):
    path = folder / "tuning.toml"
    path.write_text(
        f"trials = {trials}\nevaluations = 300\n[solver]\n{solver}\n[ranges]\n{ranges}\n"
        f"[training]\ncases = ['{FIXED.as_posix()}']\nseeds = 1\n"
        f"[test]\ncases = ['{test.as_posix()}']\nseeds = 1\nbounds = false\n"
    )
    return path


def test_the_result_pasted_into_a_project_repeats_the_tested_run(command, tmp_path):
    path = tuning(tmp_path, 8, solver="algorithm = 'ga'\nstart = 'balanced'")
    ended = command("tune", path, "--out", tmp_path / "out")
    table = (tmp_path / "out" / "solver.toml").read_text()
    assert (ended.status, table in ended.out) == (0, True)
    project = shutil.copytree(RAILWAY, tmp_path / "case") / "project.toml"
    project.write_text(project.read_text().partition("[solver]")[0] + table)
    trials, runs = (pd.read_csv(tmp_path / "out" / f"{n}.csv") for n in ("trials", "test/runs"))
    best = trials[trials["best"]].iloc[0]
    assert (best.trial > 0, best.mean_gap) == (True, trials["mean_gap"].min())
    assert runs["algorithm"].tolist() == ["untuned", best.label]
    assert tunnelopt.solve(project).cost.total == pytest.approx(runs["cost"][1], rel=1e-12)
    assert trials["solver.mutation_probability"][1:].between(0, 1, "neither").all()


def test_trials_are_the_same_when_resumed_or_spread_over_workers(tmp_path):
    tune(tuning(tmp_path, 10), tmp_path / "resumed")
    made = {file: file.read_bytes() for file in tmp_path.glob("resumed/training/runs/*.json")}
    resumed = tune(tuning(tmp_path, 14), tmp_path / "resumed")
    spread = tune(tuning(tmp_path, 14), tmp_path / "spread", workers=2)
    assert (len(made), resumed.trials.equals(spread.trials)) == (11, True)
    assert all(file.read_bytes() == content for file, content in made.items())
    assert tomllib.loads(resumed.toml)["solver"]["population"] == spread.solver["population"]


def test_a_trial_that_raises_loses_and_the_rest_go_on(tmp_path):
    @strategy()
    def fragile(search, *, size: int = 2):
        assert size < 4
        search.run("memetic", population=size)

    path = tuning(tmp_path, 8, "size = [3, 4, 5]", "algorithm = 'fragile'")
    tuned = tune(path, tmp_path / "out")
    assert (tuned.solver.get("size", 2) < 4, "AssertionError" in tuned.failures[0]) == (True, True)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"ranges": "populaton = [5, 9]"}, r"\[ranges\].*Did you mean 'population'"),
        ({"ranges": "population = { min = 9, max = 5 }"}, "population = .* below its max"),
        ({"ranges": "population = { min = 9 }"}, "population = .* is no range"),
        ({"ranges": "population = { low = 9, high = 20 }"}, "nothing varies"),
        ({"ranges": "population = { min = 2.5, max = 9 }"}, "population = 2.5"),
        ({"ranges": "mutation_probability = { min = 0, max = 1, log = true }"}, "above 0"),
        ({"ranges": "mutation_probability = { min = 0.5, max = 2 }"}, "mutation_probability"),
        ({"ranges": "selection = ['roulette', 'tornament']"}, "Did you mean 'tournament'"),
        ({"ranges": "selection = []"}, "'selection' has no choices"),
        ({"ranges": "evaluations = [5, 9]"}, "'evaluations' is set for the whole"),
        ({"solver": "population = 5"}, "'algorithm' is missing"),
        ({"test": FIXED}, "is the training case"),
    ],
)
def test_a_bad_tuning_file(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        tune(tuning(tmp_path, **change), tmp_path / "out")
