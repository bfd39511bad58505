import pytest

import tunnelopt
from tests.cases import RAILWAY, searched
from tunnelopt import InputError

QUICK = {"gap": False}
STILL = {"population": 4, "crossover_probability": 0, "mutation_probability": 0}


def solve(algorithm, **settings):
    return tunnelopt.solve(RAILWAY, algorithm=algorithm, settings=QUICK | settings)


@pytest.fixture
def impatient():
    limits = {"evaluations": 20_000, "patience": 300}
    tunnelopt.loop_strategy("impatient", "", population=20, limits=limits)


@pytest.mark.usefixtures("impatient")
def test_a_search_that_has_stopped_improving_stops_and_says_so():
    result = solve("impatient")
    assert result.stopped == "patience"
    assert 300 <= result.evaluations - result.history[-1].evaluations <= 320
    assert "with no better plan" in result.notes[0]
    assert tunnelopt.solve(RAILWAY, settings=result.solver).evaluations == result.evaluations


@pytest.mark.usefixtures("impatient")
@pytest.mark.parametrize(
    ("limit", "value"), [("evaluations", 3000), ("generations", 150), ("stagnation", 60)]
)
def test_a_rule_of_the_user_s_lifts_the_default_patience(limit, value):
    result = solve("impatient", **{limit: value})
    assert (result.stopped, result.solver[limit]) == (limit, value)
    assert "patience" not in result.solver


def test_a_new_point_of_the_frontier_is_an_improvement():
    settings = QUICK | {"patience": 200, "evaluations": 3000}
    found = tunnelopt.frontier(RAILWAY, algorithm="nsga2", settings=settings)
    assert found.evaluations > 2 * solve("nsga2", **settings).evaluations


def test_a_strategy_sets_the_default_limits_of_its_run():
    @tunnelopt.strategy(settings_of="ga", limits={"evaluations": 150})
    def longer(search, **settings):
        if settings["population"] == 10:
            search.default_limits(evaluations=400)
        search.run("ga", **settings)

    assert solve("longer").evaluations == 150
    assert solve("longer", population=10).solver["evaluations"] == 400
    assert solve("longer", population=10).evaluations == 400
    assert solve("longer", population=10, evaluations=50).evaluations == 50


def test_a_misspelt_default_limit_is_refused():
    with pytest.raises(InputError, match="Did you mean 'generations'"):
        tunnelopt.loop_strategy("mine", "", limits={"generation": 5}) or solve("mine")


@pytest.mark.parametrize(("limit", "value"), [("generations", 1500), ("stagnation", 1500)])
def test_a_loop_that_varies_nothing_runs_to_the_limit_that_it_was_given(limit, value):
    search = searched(evaluations=10**9, **STILL, **{limit: value})
    assert (search.stopped, search.evaluator.generation, search.notes) == (limit, 1500, [])


def test_a_loop_that_would_never_end_is_stopped_with_a_note():
    search = searched(evaluations=10**9, **STILL)
    assert search.stopped == "stagnation"
    assert "priced no plan in 1,000 generations" in search.notes[0]


def test_a_strategy_keeps_its_own_parameters_named_patience_and_refine():
    @tunnelopt.strategy()
    def mine(search, *, patience: int = 9, refine: str = "never"):
        for _ in range(10 * patience):
            search.score([((0, 91, 0),)])

    result = solve("mine", patience=2, refine="often")
    assert (result.stopped, result.evaluations) == ("finished", 20)
    assert (result.solver["patience"], result.solver["refine"]) == (2, "often")
