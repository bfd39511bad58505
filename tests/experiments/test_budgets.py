"""Limits, axes and the export: what a fair comparison needs."""

import json
import subprocess
import sys
import textwrap
import time
from zipfile import ZipFile

import numpy as np
import pandas as pd
import pytest

import tunnelopt
from tests.cases import FIXED, RAILWAY, TIGHT
from tests.experiments.small import experiment, posix_only
from tunnelopt import InputError, strategy
from tunnelopt.experiments import compare
from tunnelopt.experiments.design import read_design
from tunnelopt.experiments.origins import present_versions

pytestmark = pytest.mark.usefixtures("no_figures")


def study(folder, text, cases=(FIXED,)):
    path = folder / "study.toml"
    path.write_text(f"cases = {[case.as_posix() for case in cases]}\n{textwrap.dedent(text)}")
    return path


@pytest.fixture
def thousands():
    @strategy()
    def thousands(search):
        plan = search.decode(search.chromosome.random(search.rng))
        for _ in search.generations():
            search.score([plan] * 1000)


@pytest.mark.usefixtures("thousands")
@pytest.mark.parametrize(
    "text",
    ["generations = 120\n[algorithms.thousands]", "[algorithms.thousands]\ngenerations = 120"],
)
def test_generations_are_not_cut_short(tmp_path, text):
    runs = compare(study(tmp_path, f"seeds = 1\n{text}"), tmp_path / "out").runs
    assert runs[["evaluations", "stopped"]].to_numpy().tolist() == [[120_000, "generations"]]


@pytest.mark.usefixtures("thousands")
def test_a_limit_that_the_file_does_not_state_is_named(tmp_path, caplog):
    compare(
        study(tmp_path, "seeds = 1\n[algorithms.thousands]\nstagnation = 500"), tmp_path / "out"
    )
    assert "a limit on evaluations that the file does not state" in caplog.text


@pytest.mark.parametrize(("stopped", "remade"), [("generations", False), ("evaluations", True)])
def test_runs_from_when_generations_had_a_hidden_limit(tmp_path, stopped, remade):
    ga = "[algorithms.ga]\npopulation = 10\ngenerations = 3"
    compare(experiment(tmp_path, ga, [FIXED], 1, 100_000), tmp_path / "out")
    for file in (tmp_path / "out" / "runs").glob("*.json"):
        run = json.loads(file.read_text())
        run["result"] |= {"stopped": stopped, "cpu_seconds": None}
        run["origin"]["versions"] = present_versions() | {"tunnelopt": "0.2.0"}
        file.write_text(json.dumps(run))
    runs = compare(study(tmp_path, f"seeds = 2\n{ga}"), tmp_path / "out").runs
    assert runs["cpu_seconds"].notna().tolist() == [remade, True]


def test_equal_cpu_time_is_not_used_up_by_waiting_or_by_a_first_import(tmp_path):
    imported = []

    @strategy()
    def sleeper(search):
        while not imported and search.evaluator.cpu_seconds < 0.2:
            pass
        imported.append(time.sleep(0.2))
        search.run("ga", population=10)

    path = study(tmp_path, "seeds = 1\ncpu_seconds = 0.1\n[algorithms.sleeper]", [RAILWAY])
    (run,) = compare(path, tmp_path / "out").runs.itertuples()
    assert (run.stopped, run.cpu_seconds >= 0.1, run.evaluations > 10) == ("cpu_seconds", 1, 1)
    curve = pd.read_csv(tmp_path / "out" / "convergence_cpu.csv").iloc[-1]
    assert (curve.cpu_seconds, curve.median_cost) == pytest.approx((run.cpu_seconds, run.cost))


def test_a_target_stops_runs_and_gives_their_expected_running_time(tmp_path):
    free = [tunnelopt.solve(FIXED, algorithm="ga", seed=n, evaluations=900) for n in (1, 2, 3)]
    target = sorted(result.cost.total for result in free)[1]
    text = f"seeds = 3\nevaluations = 900\ntarget_cost.fixed-sites = {target}\n[algorithms.ga]"
    found = compare(study(tmp_path, text), tmp_path / "out")
    spent = [next((s.evaluations for s in r.history if s.cost <= target), 900) for r in free]
    assert found.runs["evaluations"].tolist() == spent
    row = found.summary.iloc[0]
    assert (row.share_at_target, row.ert_evaluations) == pytest.approx((2 / 3, sum(spent) / 2))
    with pytest.raises(InputError, match="algorithm 'ga' changed"):
        compare(study(tmp_path, text.replace(str(target), "5")), tmp_path / "out")


def test_gaps_to_the_best_known(tmp_path):
    text = "seeds = 2\nevaluations = 1500\n{}\n[algorithms.ga]"
    ways = ["", "bounds = false", "bounds = false\nbest_known.fixed-sites = 1e9"]
    proven, alone, given = (
        compare(study(tmp_path, text.format(way)), tmp_path / "out").runs for way in ways
    )
    assert proven["gap_to_best_known"].tolist() == pytest.approx(proven["gap"].tolist())
    assert (alone["gap_to_best_known"].min(), alone["gap"].isna().all()) == (0, True)
    assert given["gap_to_best_known"].tolist() == pytest.approx(list(given["cost"] / 1e9 - 1))


def test_recorded_figures_are_columns_and_hide_none(tmp_path):
    @strategy()
    def records(search):
        search.record("heat", 2.5)
        search.record("cost", 1)
        search.run("ga")

    text = "seeds = 1\nevaluations = 300\n[algorithms.records]\n[algorithms.pso]"
    runs = compare(study(tmp_path, text), tmp_path / "out").runs
    assert (runs["heat"].fillna(0).tolist(), runs["figures.cost"][0]) == ([2.5, 0], 1)
    assert runs["cost"][0] > 1


def test_project_keys_are_axes(tmp_path):
    text = "[set]\ndeadline_days = [1500, 1600]\nportals.exit.ready_days = [0, 9]\n[algorithms.ga]"
    problems = read_design(study(tmp_path, text)).problems
    last = problems["fixed-sites deadline_days=1600 portals.exit.ready_days=9"]
    assert (len(problems), last.goal.deadline_days, last.tunnel.exit.ready_days) == (4, 1600, 9)


def test_a_list_is_an_axis_at_any_depth_unless_its_setting_takes_a_list(tmp_path):
    @strategy()
    def mine(search, *, sizes: list[int], width: int = 1):
        pass

    def grid(text):
        return read_design(study(tmp_path, text)).given

    assert list(
        grid("[algorithms.ga]\nselection = ['roulette', {name='tournament', size=[2, 4]}]")
    ) == [f"ga selection={one}" for one in ("roulette", "tournament,size=2", "tournament,size=4")]
    given = grid("[algorithms.mine]\nsizes = [1, 2]\nwidth = [3, 4]")
    assert (list(given), given["mine width=4"]["sizes"]) == (
        ["mine width=3", "mine width=4"],
        [1, 2],
    )
    assert list(grid("[algorithms.mine]\nsizes = [[1, 2], [3]]")) == [
        "mine sizes=1+2",
        "mine sizes=3",
    ]
    with pytest.raises(InputError, match="width = 'x'"):
        grid("[algorithms.mine]\nsizes = [1, 2]\nwidth = [3, 'x']")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seeds = [1, 1]", "seeds = .* different whole numbers"),
        ("seeds = []", "seeds = "),
        ("seeds = true", "seeds = "),
        ("cpu_seconds = 0", "cpu_seconds = 0"),
        ("target_cost = 'low'", "target_cost = 'low' .* Give a cost"),
        ("target_cost.fixed = 5", r"\[target_cost\]: 'fixed' is no case"),
        ("best_known.fixed = 5", r"\[best_known\]: 'fixed' is no case"),
        ("set.deadline_days = [900, -1]", "deadline_days = -1"),
        ("set.deadline_days = [900, 900]", "given twice"),
        ("set.deadline_dys = [900, 1000]", "deadline_days"),
        ("generations = 5", "'generations' is set for the whole experiment"),
        ("indicator = 'igd_plus'", "'indicator' ranks frontiers"),
        ("question = 'frontier'", "'ga' traces no frontier"),
    ],
)
def test_a_bad_key_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_design(study(tmp_path, f"{text}\n[algorithms.ga]\ngenerations = 3"))


def test_the_export_holds_every_run_whole(tmp_path):
    path = experiment(tmp_path, "[algorithms.'../ga']\nalgorithm = 'ga'", [FIXED, TIGHT], 2, 300)
    runs = compare(path, tmp_path / "out").runs
    with ZipFile(tmp_path / "out" / "iohprofiler.zip") as zipped:
        for name in (f"algorithm-1/IOHprofiler_f{number}.json" for number in (1, 2)):
            index = json.loads(zipped.read(name))
            assert (index["algorithm"]["name"], index["maximization"]) == ("../ga", False)
            text = zipped.read(f"algorithm-1/{index['scenarios'][0]['path']}").decode()
            blocks = text.split("evaluations raw_y cpu_seconds\n")[1:]
            costs = runs.loc[runs["case"] == index["function_name"], "cost"]
            for block, cost in zip(blocks, costs, strict=True):
                spent, best, _ = np.loadtxt(block.splitlines()).T
                assert (spent[0], spent[-1], (np.diff(spent) > 0).all()) == (1, 300, True)
                assert best[-1] == pytest.approx(best[0] if np.isnan(cost) else cost, rel=1e-12)


@posix_only
@pytest.mark.parametrize("fault", ["ENOLCK", "ENOSYS", "EOPNOTSUPP"])
def test_without_flock_a_second_process_is_kept_out_and_a_dead_one_is_not_waited_for(
    tmp_path, fault
):
    script = tmp_path / "enter.py"
    script.write_text(
        "import errno, fcntl, os, subprocess, sys\nfrom tunnelopt import kit\n"
        f"def flock(*_):\n    raise OSError(errno.{fault}, 'No locks')\n"
        "fcntl.flock = flock\nwith kit.Folder(sys.argv[1]).locked():\n"
        "    print('in', flush=True)\n    if sys.argv[2:]:\n"
        "        subprocess.run([sys.executable, *sys.argv[:2]])\n    os._exit(0)\n"
    )
    command = [sys.executable, script, tmp_path / "out"]
    both, later = (
        subprocess.run(c, capture_output=True, text=True) for c in ([*command, "2"], command)
    )
    assert (both.stdout, "another command" in both.stderr, later.stdout) == ("in\n", True, "in\n")
