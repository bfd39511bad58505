import json
import shutil
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import pandas as pd
import pytest

import tunnelopt
from tests.cases import DATA, FIXED, PLUGINS, RAILWAY, ROOT, TIGHT, project
from tests.experiments.small import experiment, table
from tunnelopt import InputError
from tunnelopt.experiments import compare
from tunnelopt.experiments.benchmarks.milp import least_cost
from tunnelopt.experiments.design import read_design
from tunnelopt.experiments.generator import paper_case, shortest_days, varied_case, write_case
from tunnelopt.experiments.statistics import holm, rank_tests, summarise


def test_a_comparison_s_runs_are_those_of_solve(command, tmp_path):
    grid = (
        "[algorithms.ga]\npopulation = [10, 20]\nselection = { name = 'tournament', size = [2, 4] }"
    )
    ended = command(
        "compare", experiment(tmp_path, grid, [FIXED], 2, 3000), "--out", tmp_path / "out"
    )
    rows = table(tmp_path / "out")
    assert (ended.status, len(rows)) == (0, 8)
    assert list(rows[0])[:9] == [
        "case",
        "algorithm",
        "seed",
        "status",
        "cost",
        "duration_days",
        "gap",
        "evaluations",
        "seconds",
    ]
    settings = {"population": 20, "selection": "tournament", "selection.size": 4}
    alone = tunnelopt.solve(FIXED, algorithm="ga", seed=2, evaluations=3000, settings=settings)
    assert rows[-1]["algorithm"] == "ga population=20 selection.size=4"
    assert (float(rows[-1]["cost"]), float(rows[-1]["gap"])) == (alone.cost.total, alone.gap)
    assert {row["evaluations"] for row in rows} == {"3000"}
    made = {path.name for path in (tmp_path / "out").iterdir()}
    assert made >= {"summary.csv", "tests.csv", "convergence.png", "boxplots.svg"}
    manifest = json.loads((tmp_path / "out" / "experiment.json").read_text())
    assert (grid in manifest["experiment_file"], "deap" in manifest["versions"]) == (True, True)


def test_results_are_identical_however_the_work_is_spread(tmp_path):
    tunnelopt.load_plugin(PLUGINS / "nudge.py")
    algorithms = "[algorithms.ga]\nmutation = 'nudge'\nselection = 'tournament'\n[algorithms.pso]"
    path = experiment(tmp_path, algorithms, [RAILWAY])
    with (
        ThreadPoolExecutor(3) as threads,
        ProcessPoolExecutor(2, get_context("spawn")) as processes,
    ):
        ways = [{}, {"workers": 3}, {"executor": threads}, {"executor": processes}]
        for index, way in enumerate(ways):
            assert compare(path, tmp_path / str(index), **way).failures == ()
            assert table(tmp_path / str(index)) == table(tmp_path / "0")


def test_runs_with_no_plan_count_against_an_algorithm(command, tmp_path):
    path = experiment(tmp_path, "[algorithms.ga]\n[algorithms.exact]", [TIGHT], 5, 300)
    ended = command("compare", path, "--out", tmp_path / "out")
    assert (ended.status, "5 runs have no on-time plan" in ended.out) == (0, True)
    assert pd.read_csv(tmp_path / "out" / "summary.csv")["share_on_time"].tolist() == [0, 1]
    assert pd.read_csv(tmp_path / "out" / "tests.csv")["better"].tolist() == ["exact"]
    assert "ga (5 with no plan)" in (tmp_path / "out" / "boxplots.svg").read_text()


def test_statistics_worked_out_on_paper():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    costs = {"a": [1.0, 2, 3, 4], "b": [5.0, 6, 7, None]}
    runs = pd.DataFrame(
        {
            "case": "c",
            "algorithm": name,
            "seed": 1,
            "status": "feasible" if cost else "not_found",
            "cost": cost,
        }
        for name, values in costs.items()
        for cost in values
    )
    (test,) = rank_tests(runs).itertuples()
    assert (test.p_value, test.a12, test.better) == (pytest.approx(2 / 70), 1, "a")
    late = summarise(runs.assign(gap=0.1, optimum_proven=True, evaluations=1, seconds=1.0)).iloc[1]
    assert (late.share_on_time, late.mean_cost_on_time, late.median_cost) == (0.75, 6, 6.5)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_run_that_raises_is_recorded_and_the_rest_go_on(command, tmp_path, workers):
    plugin = tmp_path / "flaky.py"
    plugin.write_text(
        "from tunnelopt import operator\n@operator('mutation')\ndef flaky(search, parent):\n"
        "    assert search.solver.seed != 2, 'unlucky'\n    return parent\n"
    )
    path = experiment(tmp_path, "[algorithms.ga]\nmutation = 'flaky'", [RAILWAY])
    ended = command(
        "compare", path, "--out", tmp_path / "out", "--plugin", plugin, "--workers", workers
    )
    assert (ended.status, "flaky.py, line 4" in ended.err) == (1, True)
    assert [row["status"] for row in table(tmp_path / "out")] == ["feasible", "error", "feasible"]
    stored = [json.loads(file.read_text()) for file in (tmp_path / "out" / "runs").glob("*.json")]
    (traceback,) = filter(None, (run["traceback"] for run in stored))
    assert "assert search.solver.seed != 2" in traceback


def test_a_changed_config_case_or_plug_in_is_never_mixed_in(command, edited, tmp_path):
    case, plugin = edited(RAILWAY), shutil.copy(PLUGINS / "nudge.py", tmp_path)
    path = experiment(tmp_path, "[algorithms.ga]\nmutation = 'nudge'", [case], 1, 200)
    arguments = ("compare", path, "--out", tmp_path / "out", "--plugin", plugin)
    assert command(*arguments).status == 0
    changes = {
        "algorithm 'ga'": (path, "200", "300"),
        "case 'case'": (case / "rates.csv", "5.8", "5.9"),
        "plugin 'nudge.py'": (tmp_path / "nudge.py", "= 3", "= 3 + 0"),
    }
    for what, (file, old, new) in changes.items():
        before = file.read_text()
        file.write_text(
            before.replace(f"evaluations = {old}", f"evaluations = {new}")
            if file == path
            else before.replace(old, new)
        )
        ended = command(*arguments)
        assert (ended.status, f"{what} changed" in ended.err) == (2, True)
        file.write_text(before)
    assert command(*arguments).status == 0


def test_a_folder_stored_in_format_1_opens_whole_but_takes_no_runs_of_another_version(tmp_path):
    stored, out = DATA / "format-1", tmp_path / "out"
    shutil.copytree(stored / "experiment", out)
    manifest = json.loads((out / "experiment.json").read_text())
    manifest["versions"]["tunnelopt"] = "0.0.1"
    (out / "experiment.json").write_text(json.dumps(manifest))
    (out / "runs.csv").unlink()
    compare(stored / "experiment.toml", out)
    assert (out / "runs.csv").read_text() == (stored / "experiment" / "runs.csv").read_text()
    next((out / "runs").glob("*.json")).unlink()
    with pytest.raises(InputError, match=r"made with tunnelopt 0\.0\.1"):
        compare(stored / "experiment.toml", out)


@pytest.mark.parametrize(
    ("algorithms", "message"),
    [
        ("[algorithms.igaa]", "Did you mean 'iga'"),
        ("[algorithms.ga]\npopulaton = 5", "Did you mean 'population'"),
        ("[algorithms.ga]\nevaluations = 5", "set for the whole experiment"),
        ("[algorithms.ga]\npopulation = []", "grid is empty"),
        ("seed = 3\n[algorithms.ga]", "Did you mean 'seeds'"),
        ("", "'algorithms' is missing"),
    ],
)
def test_a_bad_experiment_file(tmp_path, algorithms, message):
    with pytest.raises(InputError, match=message):
        compare(experiment(tmp_path, algorithms), tmp_path / "out")


def test_the_paper_s_generator():
    base = project(RAILWAY).tunnel
    quickest, loosest = (paper_case(base, 60, slack, 1) for slack in (0, 1))
    tunnel = quickest.tunnel
    assert tunnel.units == 60
    assert quickest.deadline_days == shortest_days(tunnel)
    light = tunnel.running_days[False][tunnel.modes.index("light")]
    assert loosest.deadline_days == pytest.approx(
        min(max(days, light[-1] - days) for days in light)
    )
    design = read_design(ROOT / "experiments" / "paper.toml")
    assert (len(design.problems), design.seeds) == (9, 20)


@pytest.mark.parametrize("seed", [0, 1])
def test_a_generated_case_survives_its_files(tmp_path, seed):
    case = varied_case(seed, uncertain=True)
    assert tunnelopt.load_project(write_case(case, tmp_path)).tunnel == case.tunnel


def test_the_benchmark_s_integer_program_agrees_with_exact():
    opened = tunnelopt.load_project(DATA / "typed" / "european", {"unit_length_m": 1000})
    assert least_cost(opened.tunnel, 1400) == pytest.approx(
        tunnelopt.solve(opened).cost.total, rel=1e-7
    )
