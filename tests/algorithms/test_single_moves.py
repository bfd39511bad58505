import pytest

from tests.cases import example, problem_of, programme_tunnel, real_tunnel, searched
from tunnelopt.kit import Problem
from tunnelopt.model.kernel.compiling import has_compiler
from tunnelopt.search.annealing import moves


@pytest.fixture
def loaded(monkeypatch):
    """What the moves have asked for in compiled form."""
    if not has_compiler():
        pytest.skip("Numba is not installed")
    asked, compiled = [], moves.compiled
    monkeypatch.setattr(moves, "compiled", lambda *args: asked.append(args) or compiled(*args))
    monkeypatch.setattr(moves, "PLAIN_STEPS", 50)
    return asked


@pytest.mark.parametrize("algorithm", ["memetic", "nsga2"])
def test_turning_to_compiled_code_changes_no_step(algorithm, loaded, monkeypatch):
    tunnels = [make(seed) for seed in range(4) for make in (real_tunnel, programme_tunnel)]
    tunnels += [problem_of(example(name)).tunnel for name in ("fixed-sites", "all-together")]

    def runs():
        settings = {"evaluations": 1200, "seed": 1, "frontier": algorithm == "nsga2"}
        ended = [searched(Problem(tunnel), algorithm, **settings) for tunnel in tunnels]
        return [(one.evaluator.best, one.population, one.rng.getstate()) for one in ended]

    plain = runs()
    assert not loaded, "such short runs do not repay the loading"
    monkeypatch.setattr(moves, "REPAYING", {})
    assert runs() == plain
    assert len(loaded) == 2 * len(tunnels)
