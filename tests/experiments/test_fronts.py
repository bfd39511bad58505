from math import inf
from types import SimpleNamespace as Stub

import pandas as pd
import pytest

import tunnelopt
from tests.cases import FIXED, ROOT
from tests.experiments.small import experiment
from tunnelopt.experiments import compare
from tunnelopt.experiments.fronts import Reference, front_of

FRONTIER = "question = 'frontier'\n"


def run(*points):
    history = [
        Stub(evaluations=10**n, cpu_seconds=n, duration_days=days, cost=cost)
        for n, (days, cost) in enumerate(points)
    ]
    return Stub(history=history, evaluations=1000, cpu_seconds=9)


def test_indicators_worked_out_on_paper():
    first, second = run((10, 300), (20, 250), (30, 100)), run((20, 200), (20, 200), (99, 999))
    reference = Reference([first, second, run()])
    assert reference.points.tolist() == [[10, 300], [20, 200], [30, 100]]
    points = front_of([second])
    assert reference.gap(points, "hypervolume") == pytest.approx(1 - 0.36 / 0.46)
    assert reference.gap(points, "igd_plus") == pytest.approx((0.5 + 0 + 0.5) / 3)
    gaps = [step.cost - 1 for step in reference.trace(first, "hypervolume").steps]
    assert gaps == pytest.approx([1 - area / 0.46 for area in (0.11, 0.26, 0.335)])
    assert Reference([run()]).trace(run(), "igd_plus").score == inf
    assert Reference([run((5, 7))]).trace(run((5, 7)), "hypervolume").score == 0


def test_frontiers_are_compared_with_the_exact_one(command, tmp_path):
    text = f"{FRONTIER}set.unit_length_m = 1000\n[algorithms.nsga2]\n[algorithms.exact]"
    ended = command(
        "compare", experiment(tmp_path, text, [FIXED], 4, 400), "--out", tmp_path / "out"
    )
    assert (ended.status, "Hypervolume" in ended.out) == (0, True)
    runs, points = (pd.read_csv(tmp_path / "out" / f"{name}.csv") for name in ("runs", "frontiers"))
    settings = {"unit_length_m": 1000}
    alone = tunnelopt.frontier(FIXED, algorithm="nsga2", seed=2, evaluations=400, settings=settings)
    assert runs["reference_is_exact"].all()
    assert runs["hypervolume_share"][1] == pytest.approx(alone.hypervolume_share)
    own = points[(points["algorithm"] == "nsga2") & (points["seed"] == 2)]
    assert own["cost"].tolist() == pytest.approx([plan.cost.total for plan in alone.plans])
    assert "Reference" in (tmp_path / "out" / "frontiers.svg").read_text()


@pytest.mark.usefixtures("no_figures")
@pytest.mark.parametrize("indicator", ["hypervolume", "igd_plus"])
def test_where_faces_wait_the_reference_is_the_union_of_all_runs(tmp_path, indicator):
    @tunnelopt.strategy(frontier=True)
    def one_guess(search):
        search.first_population(1)

    text = f"{FRONTIER}indicator = '{indicator}'\n[algorithms.one_guess]\n[algorithms.nsga2]"
    path = experiment(tmp_path, text, [ROOT / "examples" / "few-crews"], 4, 300)
    found = compare(path, tmp_path / "out")
    assert (found.runs["reference_is_exact"].any(), found.tests["better"][0]) == (False, "nsga2")
    points = pd.read_csv(tmp_path / "out" / "frontiers.csv")
    reference, rest = points[points["algorithm"].isna()], points.dropna()
    assert set(reference["cost"]) <= set(rest["cost"])
    assert reference["cost"].min() == rest["cost"].min()
