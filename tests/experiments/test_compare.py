import json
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
from tunnelopt.experiments.design import BOUND, PROOF, read_design
from tunnelopt.experiments.generator import paper_case, shortest_days, varied_case, write_case


def test_a_comparison_s_runs_are_those_of_solve(command, tmp_path):
    grid = (
        "[algorithms.ga]\npopulation = [10, 20]\nselection = { name = 'tournament', size = [2, 4] }"
    )
    ended = command(
        "compare", experiment(tmp_path, grid, [FIXED], 2, 3000), "--out", tmp_path / "out"
    )
    rows = table(tmp_path / "out")
    assert (ended.status, len(rows)) == (0, 8)
    assert list(pd.read_csv(tmp_path / "out" / "runs.csv"))[:9] == [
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
    assert made >= {"summary.csv", "tests.csv", "convergence.png", "boxplots.svg", "ecdf.png"}
    assert "too few seeds" in ended.err
    manifest = json.loads((tmp_path / "out" / "experiment.json").read_text())
    assert grid in manifest["experiment_file"].replace("\r\n", "\n")
    assert "deap" in manifest["versions"]


@pytest.mark.usefixtures("no_figures")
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
    assert "too few seeds" not in ended.err
    assert "ga (5 with no plan)" in (tmp_path / "out" / "boxplots.svg").read_text()


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.usefixtures("no_figures")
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


@pytest.mark.parametrize(
    ("algorithms", "message"),
    [
        ("[algorithms.igaa]", "Did you mean 'iga'"),
        ("[algorithms.ga]\npopulaton = 5", "Did you mean 'population'"),
        ("[algorithms.ga]\nevaluations = 5", "set for the whole experiment"),
        ("[algorithms.ga]\npopulation = []", "grid is empty"),
        ("seed = 3\n[algorithms.ga]", "Did you mean 'seeds'"),
        ("[algorithms.ga]\nrefine = true", "Remove .refine"),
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
    assert (len(design.problems), design.seeds) == (9, list(range(1, 21)))


@pytest.mark.parametrize("seed", [0, 1])
def test_a_generated_case_survives_its_files(tmp_path, seed):
    case = varied_case(seed, uncertain=True)
    assert tunnelopt.load_project(write_case(case, tmp_path)).tunnel == case.tunnel


def test_the_benchmark_s_integer_program_agrees_with_exact():
    opened = tunnelopt.load_project(DATA / "typed" / "european", {"unit_length_m": 1000})
    assert least_cost(opened.tunnel, 1400) == pytest.approx(
        tunnelopt.solve(opened).cost.total, rel=1e-7
    )


@pytest.mark.usefixtures("no_figures")
def test_cases_with_crews_and_progress_have_gaps_to_a_valid_bound(tmp_path, monkeypatch):
    monkeypatch.setitem(BOUND, "effort", 0.1)
    cases = [ROOT / "examples" / name for name in ("few-crews", "replan")]
    runs = compare(
        experiment(tmp_path, "[algorithms.memetic]", cases, 1, 3000), tmp_path / "out"
    ).runs
    assert (runs["optimum_proven"].tolist(), (runs["gap"] >= 0).all()) == ([False, True], True)
    with pytest.raises(InputError, match="'exact' does not apply to 'few-crews'"):
        compare(experiment(tmp_path, "[algorithms.exact]", cases), tmp_path / "out")


@pytest.mark.parametrize("question", ["solve", "frontier"])
@pytest.mark.usefixtures("no_figures")
def test_whole_programmes_are_compared(tmp_path, monkeypatch, question):
    for proof in (BOUND, PROOF):
        monkeypatch.setitem(proof, "effort", 0.2)
    cases = [DATA / "programmes" / name for name in ("seasons", "twin-tubes", "tiny/03", "tiny/17")]
    algorithm = "memetic" if question == "solve" else "nsga2"
    text = f"question = '{question}'\n[algorithms.{algorithm}]"
    found = compare(experiment(tmp_path, text, cases, 1, 300), tmp_path / "out")
    assert (found.failures, found.runs["status"].tolist()) == ((), ["feasible"] * 4)
    if question == "solve":
        alone = [
            tunnelopt.solve(c, algorithm=algorithm, evaluations=300, settings={"gap": False})
            for c in cases
        ]
        assert found.runs["cost"].tolist() == [result.cost.total for result in alone]
        assert (found.runs["gap"] >= found.runs["gap_to_best_known"] - 1e-9).all()


def test_the_generator_keeps_a_calendar_and_refuses_twin_tubes():
    seasons, twins = (
        project(DATA / "programmes" / name).tunnel for name in ("seasons", "twin-tubes")
    )
    tunnel = paper_case(seasons, 10, 0.5, 1).tunnel
    assert (len(tunnel.adits) < len(seasons.adits), bool(tunnel.calendar)) == (True, True)
    with pytest.raises(InputError, match="twin tubes"):
        paper_case(twins, 10, 0.5, 1)
