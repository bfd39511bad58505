import runpy
from math import isnan

import pytest
from deap.tools import Logbook

import tunnelopt
from tests.cases import RAILWAY, ROOT, project
from tunnelopt.search.logbook import diversity


def solve(algorithm, settings, **watching):
    settings = {"gap": False, **settings}
    return tunnelopt.solve(project(RAILWAY), algorithm=algorithm, settings=settings, **watching)


@pytest.mark.parametrize("algorithm", ["ga", "iga", "pso", "memetic"])
def test_a_logbook_accounts_for_the_whole_run_and_never_changes_it(algorithm):
    logbook, settings = Logbook(), {"evaluations": 1234, "population": 20, "deadline_days": 1500}

    def meddle(generation):
        for individual in generation.population:
            individual.clear()

    watched = solve(algorithm, settings, logbook=logbook, on_generation=meddle)
    assert watched.history == solve(algorithm, settings).history
    assert logbook.select("gen") == list(range(len(logbook)))
    assert sum(logbook.select("nevals")) == logbook[-1]["evaluations"] == 1234
    assert logbook[-1]["best"] == pytest.approx(watched.cost.total)
    assert 0.3 < logbook[0]["diversity"] < 1
    assert "diversity" in str(logbook)


def test_what_each_operator_achieved():
    best = tunnelopt.solve(project(RAILWAY))
    tunnel = project(RAILWAY).tunnel
    faces = tuple(
        (
            tunnel.boundary_at(face.from_m),
            tunnel.boundary_at(face.to_m),
            tunnel.modes.index(face.mode),
        )
        for face in best.faces
    )
    tunnelopt.operator("crossover", "to_optimum")(lambda search, *_: [search.encode(faces)] * 2)
    tunnelopt.operator("check", "nobody")(lambda search, _, pairs: [False] * len(pairs))
    settings = {"generations": 2, "population": 10, "crossover": "to_optimum"}
    settings |= {"crossover_probability": 1, "mutation_probability": 1, "mutation_check": "nobody"}
    seen = []
    solve("ga", settings, on_generation=lambda generation: seen.append(generation.record))
    counts = ("probability", "tried", "kept", "improved", "new_best")
    assert [seen[1]["crossover"][key] for key in counts] == [1, 10, 10, 10, 10]
    assert [seen[2]["crossover"][key] for key in counts[:3]] == [1, 10, 10]
    assert seen[2]["crossover"]["new_best"] == 0
    assert [seen[1]["mutation"][key] for key in counts] == [1, 10, 0, 0, 0]


def test_the_example_plots_falling_probabilities_and_catastrophes(tmp_path):
    plot = runpy.run_path(str(ROOT / "examples" / "research" / "plot_logbook.py"))["plot"]
    logbook = plot(RAILWAY, tmp_path / "iga.png", 60)
    chances = logbook.chapters["crossover"].select("probability")
    assert isnan(chances[0])
    assert 0.9 >= chances[1] > chances[-1] + 0.1 >= 0.6
    struck = next(record["gen"] for record in logbook if record["renewed"])
    assert logbook[struck]["renewed"] in (89, 90)
    assert logbook[struck]["diversity"] > logbook[struck - 1]["diversity"]
    assert (tmp_path / "iga.png").stat().st_size


def test_a_callback_stops_the_search():
    result = solve("ga", {}, on_generation=lambda now: now.record["gen"] == 3 and now.stop())
    assert (result.status, result.stopped) == ("feasible", "callback")
    assert result.evaluations == solve("ga", {"generations": 3}).evaluations


def test_a_method_without_generations_says_why_the_logbook_is_empty():
    logbook = Logbook()
    assert "counts no generations" in " ".join(solve("auto", {}, logbook=logbook).notes)
    assert not logbook


def test_diversity_is_the_mean_share_of_genes_that_differ():
    assert diversity([[1, 2], [1, 2]]) == diversity([[1, 2]]) == 0
    assert diversity([[1, 2], [1, 3], [4, 5]]) == pytest.approx((0.5 + 1 + 1) / 3)
