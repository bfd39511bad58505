import pytest

import tunnelopt
from tests.cases import RAILWAY, new_search, project, searched
from tunnelopt import InputError
from tunnelopt.search.fitness import Problem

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
    loose = Problem(project(RAILWAY).tunnel)
    # Each is quicker and dearer than the last.
    plans = [plan for _, plan in searched(loose, "exact", True).evaluator.undominated][:-21:-1]

    @tunnelopt.strategy(frontier=True)
    def walk(search):
        for plan in plans + plans:
            search.score([plan])

    for frontier, evaluations in ((False, 6), (True, 25)):
        search = searched(loose, "walk", frontier, patience=5)
        assert (search.stopped, search.evaluator.evaluations) == ("patience", evaluations)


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


@pytest.mark.parametrize("limit", ["generations", "stagnation"])
def test_a_limit_that_cannot_apply_is_said_to_have_no_effect(limit):
    assert f"so {limit} = 5 had no effect" in " ".join(solve("exact", **{limit: 5}).notes)


def test_a_strategy_that_counts_no_generations_does_not_run_for_ever(monkeypatch):
    monkeypatch.setattr("tunnelopt.search.evaluator.UNCOUNTED_EVALUATIONS", 3000)

    @tunnelopt.strategy()
    def uncounted(search):
        while True:
            search.score([((0, 91, 0),)] * 1000)

    result = solve("uncounted", generations=5)
    assert (result.stopped, result.evaluations) == ("evaluations", 3000)
    assert "had not begun to count generations" in result.notes[0]


def test_a_default_budget_that_comes_before_the_user_s_rule_is_named():
    tunnelopt.loop_strategy("short", "", population=4, limits={"generations": 3})
    assert "its default limit on generations" in solve("short", stagnation=50).notes[0]


def test_a_stage_ends_at_its_own_limit_and_the_search_at_the_user_s():
    ends = []

    @tunnelopt.strategy()
    def hybrid(search):
        for algorithm in ("ga", "pso", "iga"):
            search.run(algorithm, evaluations=250, population=10)
            ends.append(search.evaluator.evaluations)

    result = solve("hybrid", evaluations=600)
    assert (ends, result.evaluations, result.stopped) == ([250, 500], 600, "evaluations")


def test_a_full_cache_forgets_only_the_plans_that_are_not_asked_for(monkeypatch):
    monkeypatch.setattr("tunnelopt.search.evaluator.CACHED_PLANS", 5)
    search, priced = new_search(), []
    scorer = search.evaluator.scorer
    search.evaluator.scorer = lambda plan: priced.append(plan) or scorer(plan)
    favourite, others = ((0, 91, 0),), [((0, at, 0), (91, at, 0)) for at in range(1, 40)]
    for other in [*others, others[0]]:
        search.score([favourite, other])
    assert (priced.count(favourite), priced.count(others[0])) == (1, 2)


def test_cpu_seconds_replace_the_default_budget_and_are_not_spent_by_waiting(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr("tunnelopt.search.evaluator.process_time", lambda: clock[0])

    @tunnelopt.strategy(limits={"evaluations": 2})
    def ticking(search):
        with search.evaluator.clocks_paused():
            clock[0] += 100
            assert search.evaluator.cpu_seconds == 0
        for at in range(1, 50):
            clock[0] += 1
            search.record("progress", search.progress)
            search.score([((0, at, 0), (91, at, 0))])

    result = solve("ticking", cpu_seconds=8, deadline_days=9000)
    assert (result.stopped, result.evaluations, result.cpu_seconds) == ("cpu_seconds", 8, 8)
    assert result.figures == {"progress": 1}
    assert all(step.cpu_seconds == step.evaluations for step in result.history)
    assert 0 < result.history[0].seconds <= result.history[-1].seconds <= result.seconds


def test_a_target_cost_stops_the_run_at_the_plan_that_meets_it():
    step = solve("ga", evaluations=3000).history[-2]
    result = solve("ga", evaluations=3000, target_cost=step.cost)
    assert (result.stopped, result.evaluations) == ("target_cost", step.evaluations)
    assert result.cost.total == pytest.approx(step.cost)


def test_a_late_plan_meets_no_target_and_a_budget_has_none():
    assert solve("ga", evaluations=200, target_cost=1e12, deadline_days=9).stopped == "evaluations"
    settings = QUICK | {"algorithm": "ga", "evaluations": 200, "target_cost": 1e12}
    result = tunnelopt.solve(RAILWAY, budget=1e12, settings=settings)
    assert result.stopped == "evaluations"
    assert "target_cost had no effect" in result.notes[0]


def test_plans_that_a_strategy_priced_itself_count_towards_limits_and_history():
    best, chunks = searched(algorithm="exact").evaluator.best[1], []

    @tunnelopt.strategy()
    def compiled(search):
        while True:
            chunks.append(search.allowance(400))
            search.add_evaluations(chunks[-1], [best], [7])

    result = solve("compiled", evaluations=1000)
    assert (chunks, result.evaluations, result.stopped) == ([400, 400, 200], 1000, "evaluations")
    assert [step.evaluations for step in result.history] == [7]
    result = solve("compiled", evaluations=1000, patience=500)
    assert (result.evaluations, result.stopped) == (507, "patience")


@pytest.mark.parametrize(("count", "found_at"), [(0, None), (5, [6]), (5, [0]), (5, [1, 2])])
def test_a_plan_that_was_not_counted_is_refused(count, found_at):
    with pytest.raises(InputError, match="Count every plan"):
        new_search().add_evaluations(count, [((0, 91, 0),)], found_at)
