import pickle
import random
from copy import deepcopy

import numpy as np
import pytest
from deap import algorithms, base, tools

import tunnelopt
from tests.cases import RAILWAY, expected, new_search, searched
from tunnelopt import InputError
from tunnelopt.answers.frontier import hypervolume_share

OPTIMUM = expected(RAILWAY)["optimum"]


def test_deap_s_own_loop_and_operators_run_on_our_toolbox():
    random.seed(1)
    toolbox = tunnelopt.make_toolbox(RAILWAY)
    toolbox.register("select", tools.selTournament, tournsize=3)
    toolbox.register("mate", tools.cxTwoPoint)
    toolbox.register("clone", deepcopy)
    population, best = toolbox.population(n=40), tools.HallOfFame(1)
    at_first = max(individual.fitness for individual in population)
    algorithms.eaSimple(population, toolbox, 0.7, 0.3, 40, halloffame=best, verbose=False)
    assert isinstance(best[0].fitness, base.Fitness)
    assert best[0].fitness > at_first
    assert best[0].fitness.values == pytest.approx((0, toolbox.result(best[0]).cost.total))
    assert pickle.loads(pickle.dumps(best[0])).fitness == best[0].fitness


def test_deap_s_loop_runs_on_the_toolbox_as_it_comes():
    toolbox = tunnelopt.make_toolbox(RAILWAY, algorithm="iga")
    final, _ = algorithms.eaSimple(toolbox.population(n=20), toolbox, 0.9, 0.1, 5, verbose=False)
    assert all(individual.fitness.valid for individual in final)


def test_one_seed_gives_one_trajectory_and_the_caller_s_random_state_is_left_alone():
    def history(seed):
        return searched(selection="tournament", seed=seed, evaluations=3000).evaluator.history

    python_state, numpy_state = random.getstate(), np.random.get_state()[1].copy()
    first = history(5)
    assert random.getstate() == python_state
    assert (np.random.get_state()[1] == numpy_state).all()
    random.random()
    assert first == history(5) != history(6)


@pytest.mark.parametrize("algorithm", ["iga", "pso", "memetic"])
def test_each_limit_stops_a_run(algorithm):
    assert searched(algorithm=algorithm, evaluations=777).evaluator.evaluations == 777
    assert searched(algorithm=algorithm, generations=3).evaluator.generation == 3
    assert searched(algorithm=algorithm, seconds=0.05).stopped == "seconds"
    assert searched(algorithm=algorithm, stagnation=1, population=6).stopped == "stagnation"


def test_a_loop_that_varies_nothing_still_ends():
    search = searched(
        evaluations=10**9, population=4, crossover_probability=0, mutation_probability=0
    )
    assert search.stopped == "stagnation"


def test_a_cache_hit_counts_as_an_evaluation():
    search = new_search()
    search.score([((0, 91, 0),)] * 3)
    assert search.evaluator.evaluations == 3


@pytest.mark.parametrize("algorithm", ["ga", "pso", "memetic"])
def test_a_run_starts_from_a_given_plan(algorithm):
    result = tunnelopt.solve(RAILWAY, algorithm=algorithm, evaluations=200, start=OPTIMUM["faces"])
    assert (result.gap, result.history[0].evaluations) == (0, 1)


def test_ctrl_c_gives_the_best_plan_so_far():
    def interrupt(progress):
        if progress.best_cost:
            raise KeyboardInterrupt

    result = tunnelopt.solve(RAILWAY, algorithm="ga", evaluations=10**9, on_progress=interrupt)
    assert (result.status, result.stopped) == ("feasible", "interrupted")
    assert result.cost.total == pytest.approx(result.history[-1].cost)


def test_a_result_states_its_gap_unless_told_not_to():
    result = tunnelopt.solve(RAILWAY, algorithm="ga", evaluations=3000)
    assert result.bound_is_optimum
    assert result.gap == pytest.approx(result.cost.total / OPTIMUM["cost"]["total"] - 1)
    assert (
        tunnelopt.solve(RAILWAY, algorithm="ga", evaluations=3000, settings={"gap": False}).gap
        is None
    )


def test_the_hypervolume_share_of_a_frontier_with_a_point_missing():
    # The reference point is (11, 11); the middle point alone covers 5 x 5 of the area of 46.
    assert hypervolume_share([(0, 10), (10, 0)], [(0, 10), (5, 5), (10, 0)]) == pytest.approx(
        21 / 46
    )


def test_operators_and_parameters_are_swapped_by_config(edited):
    table = '[solver]\nalgorithm = "iga"\nevaluations = 300\n'
    table += 'selection = { name = "tournament", size = 5 }\n'
    folder = edited(RAILWAY, project=("[tables]", table + "[tables]"))
    changes = {"solver.population": 10, "restart.after": 3, "mutation_probability": 0.3}
    result = tunnelopt.solve(folder, settings=changes)
    assert result.solver["selection"] == {"name": "tournament", "size": 5}
    assert result.solver["restart"] == {"name": "catastrophe", "after": 3, "survivors": 0.1}
    assert result.solver["mutation_probability"] == {"name": "fixed", "value": 0.3}
    assert tunnelopt.solve(RAILWAY, settings=result.solver).history == result.history
    assert tunnelopt.solve(folder, algorithm="exact").status == "optimal"
    assert tunnelopt.frontier(folder, settings={"max_adits": 1}).algorithm == "exact"


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"algorithm": "igaa"}, "Did you mean 'iga'"),
        ({"populaton": 5}, "Did you mean 'population'"),
        ({"max_adit": 5}, "Did you mean 'max_adits'"),
        ({"selection": "turnament"}, "Did you mean 'tournament'"),
        ({"selection": "tournament", "selection.sise": 2}, "Did you mean 'size'"),
        ({"population": 10**9}, "less than or equal to 100000"),
        ({"population": 2.5}, "population = 2.5"),
        ({"mutation_probability": 1.5}, "less than or equal to 1"),
        ({"seconds": float("nan")}, "seconds = nan"),
        ({"algorithm": "pso", "selection": "tournament"}, "'selection' is no key"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        tunnelopt.solve(RAILWAY, settings={"algorithm": "ga", **settings})
