"""The toolbox and the problem, used as DEAP's and other optimisers' users use them."""

import array
import copy
import multiprocessing
import pickle
import random
import runpy
from operator import delitem, iadd, imul, setitem

import numpy as np
import pytest
from deap import algorithms, base, tools

import tunnelopt
from tests.cases import DATA, PLUGINS, RAILWAY, ROOT, project
from tunnelopt import Individual, InputError
from tunnelopt.search.individual import TunnelFitness

LOOPS = {
    "simple": lambda pop, box, n: algorithms.eaSimple(pop, box, 0.8, 0.4, n, verbose=False),
    "plus": lambda pop, box, n: algorithms.eaMuPlusLambda(
        pop, box, 12, 20, 0.6, 0.3, n, verbose=False
    ),
    "comma": lambda pop, box, n: algorithms.eaMuCommaLambda(
        pop, box, 12, 30, 0.6, 0.3, n, verbose=False
    ),
}


@pytest.fixture(autouse=True)
def seeded():
    random.seed(1)


def toolbox_of(algorithm="ga", seed=1, **settings):
    return tunnelopt.make_toolbox(
        project(RAILWAY), algorithm=algorithm, seed=seed, settings=settings
    )


def evaluated(toolbox, size):
    population = [toolbox.individual() for _ in range(size)]
    for individual in population:
        individual.fitness.values = toolbox.evaluate(individual)
    return population


class OwnList(list):
    def __init__(self, genes):
        super().__init__(genes)
        self.fitness = TunnelFitness((0, 1))


class OwnArray(array.array):
    def __new__(cls, genes):
        individual = super().__new__(cls, "i", genes)
        individual.fitness = TunnelFitness((0, 1))
        return individual


@pytest.mark.parametrize("algorithm", ["ga", "memetic"])
@pytest.mark.parametrize("kind", [Individual, OwnList, OwnArray])
def test_mate_and_mutate_change_and_return_their_arguments(algorithm, kind):
    toolbox = toolbox_of(algorithm)
    for vary, count in ((toolbox.mate, 2), (toolbox.mutate, 1)):
        given = [kind(toolbox.individual()) for _ in range(count)]
        before = list(map(list, given))
        assert list(map(id, vary(*given))) == list(map(id, given))
        assert list(map(list, given)) != before
        assert not any(one.fitness.valid or hasattr(one, "score") for one in given)


@pytest.mark.parametrize("kind", [list, tuple, np.array])
def test_bare_genes_give_individuals(kind):
    toolbox = toolbox_of()
    (child,) = toolbox.mutate(kind(toolbox.individual()))
    assert isinstance(child, Individual)
    assert toolbox.evaluate(kind(child)) == toolbox.evaluate(child)


@pytest.mark.parametrize("wheel", [tools.selRoulette, tools.selStochasticUniversalSampling])
@pytest.mark.parametrize(
    ("values", "shares"),
    [([(0, 1), (0, 3), (0.1, 1)], [0.75, 0.25, 0]), ([(0.1, 9), (0.4, 1)], [0.8, 0.2])],
)
def test_deap_s_wheels_turn_on_the_paper_s_fitness(wheel, values, shares):
    population = [Individual([index]) for index in range(len(values))]
    for individual, pair in zip(population, values, strict=True):
        individual.fitness.values = pair
    chosen = wheel(population, 4000)
    assert [chosen.count(one) / 4000 for one in population] == pytest.approx(shares, abs=0.02)
    assert [individual.fitness.values for individual in population] == values


@pytest.mark.parametrize("loop", LOOPS)
@pytest.mark.parametrize("algorithm", ["iga", "memetic", "nsga2"])
def test_each_of_deap_s_loops_improves_with_each_toolbox(algorithm, loop):
    # The paper's wheel is too gentle to show in so short a run.
    toolbox = toolbox_of(algorithm, **{"selection": "tournament"} if algorithm == "iga" else {})
    population = evaluated(toolbox, 12)
    at_first = np.median([one.fitness.values for one in population], axis=0)
    last, _ = LOOPS[loop](population, toolbox, 8)
    assert len(last) == 12
    at_last = np.median([one.fitness.values for one in last], axis=0)
    # nsga2 selects on duration and cost alike, so it may gain on either.
    assert any(at_last < at_first) if algorithm == "nsga2" else tuple(at_last) < tuple(at_first)
    assert all(one.fitness.values == toolbox.evaluate(one) for one in last)


def test_a_pool_gives_the_run_that_one_process_gives_with_plug_ins_too():
    for name in ("haulage", "nudge"):
        tunnelopt.load_plugin(PLUGINS / f"{name}.py")

    def run(algorithm, mapper):
        random.seed(2)
        toolbox = toolbox_of(algorithm, **{"terms.haulage": True})
        toolbox.register("map", mapper)
        last, _ = LOOPS["plus"](toolbox.population(n=12), toolbox, 2)
        return [(list(one), one.fitness.values) for one in last]

    with multiprocessing.get_context("spawn").Pool(1) as pool:
        for algorithm in ("iga", "memetic", "nsga2"):
            assert run(algorithm, pool.map) == run(algorithm, map)
        toolbox = toolbox_of(mutation="nudge")
        individual = toolbox.individual()
        assert pool.apply(toolbox.mutate, [individual]) == toolbox.mutate(individual)
        assert pool.apply(toolbox.result, [individual]) == toolbox.result(individual)


@pytest.mark.parametrize("with_toolbox", [True, False])
@pytest.mark.parametrize("algorithm", ["iga", "memetic"])
def test_a_checkpoint_continues_the_same_run(algorithm, with_toolbox):
    def run(interrupted):
        random.seed(3)
        toolbox = toolbox_of(algorithm)
        population = toolbox.population(n=12)
        for _ in range(3):
            population, _ = LOOPS["plus"](population, toolbox, 2)
            if interrupted:
                saved = pickle.dumps((population, random.getstate(), with_toolbox and toolbox))
                random.seed(4)
                population, state, toolbox = pickle.loads(saved)
                random.setstate(state)
                toolbox = toolbox or toolbox_of(algorithm)
        return population

    assert run(interrupted=True) == run(interrupted=False)


def test_another_seed_takes_a_stored_population_another_way():
    saved = pickle.dumps(toolbox_of().individual())
    children = {tuple(toolbox_of(seed=seed).mutate(pickle.loads(saved))[0]) for seed in (1, 2, 3)}
    assert len(children) == 3


def test_a_pickled_toolbox_keeps_what_an_operator_remembers():
    @tunnelopt.operator("mutation")
    def counting(search, parent):
        parent[0] = search.state["calls"] = search.state.get("calls", 0) + 1
        return parent

    toolbox = toolbox_of(mutation="counting")
    (individual,) = toolbox.mutate(toolbox.individual())
    assert pickle.loads(pickle.dumps(toolbox)).mutate(individual)[0][0] == 2


@pytest.mark.parametrize(
    "change",
    [
        lambda one: setitem(one, 0, 5),
        lambda one: setitem(one, slice(2), [5, 6]),
        lambda one: delitem(one, 0),
        lambda one: iadd(one, [1]),
        lambda one: imul(one, 2),
        lambda one: one.append(1),
        lambda one: one.extend([1]),
        lambda one: one.insert(0, 1),
        lambda one: one.remove(0),
        lambda one: one.pop(),
        lambda one: one.clear(),
        lambda one: one.reverse(),
        lambda one: one.sort(reverse=True),
        random.shuffle,
        np.random.default_rng(1).shuffle,
    ],
)
def test_no_score_outlives_a_change_and_no_copy_shares_it(change):
    toolbox = toolbox_of()
    (individual,) = evaluated(toolbox, 1)
    individual.tag = ["mine"]
    ways = (toolbox.clone, copy.copy, copy.deepcopy, lambda one: pickle.loads(pickle.dumps(one)))
    copies = [way(individual) for way in ways]
    kept = (list(individual), individual.score, individual.fitness.values, ["mine"])
    change(individual)
    individual.tag.clear()
    assert not individual.fitness.valid
    assert not hasattr(individual, "score")
    assert [(one, one.score, one.fitness.values, one.tag) for one in copies] == [kept] * 4


def test_deap_s_history_and_statistics_work():
    toolbox, history = toolbox_of(), tools.History()
    toolbox.decorate("mate", history.decorator)
    population = toolbox.population(n=10)
    history.update(population)
    statistics = tools.Statistics(lambda one: one.fitness.values[1])
    statistics.register("min", min)
    _, logbook = algorithms.eaSimple(population, toolbox, 1, 0, 2, statistics, verbose=False)
    assert len(history.genealogy_tree) == 30
    assert logbook[-1]["min"] == min(one.score.cost for one in population)


def test_a_fitness_of_the_user_s_own_is_kept():
    toolbox = toolbox_of("memetic")
    population = [toolbox.individual() for _ in range(4)]
    for index, individual in enumerate(population):
        individual.fitness.values = (0, index)
    assert {one.fitness.values[1] for one in toolbox.select(population, 2)} < {0, 1, 2, 3}
    assert isinstance(population[0].fitness, base.Fitness)


@pytest.mark.parametrize(
    ("index", "gene", "message"),
    [
        (4, 777, r"index 4 \(a cut point\) is 777, .* from 1 to 90"),
        (45, -1, r"index 45 \(a mode\) is -1, .* from 0 to 2"),
        (45, np.int64(3), r"index 45 \(a mode\) is 3,"),
        (12, float("nan"), r"index 12 \(a cut point's flag\) is nan"),
        (22, "1", r"index 22 \(a direction\) is '1'"),
        (slice(3), [], "a list of 46 genes, not 43"),
    ],
)
def test_an_error_names_the_gene(index, gene, message):
    def spoilt(individual):
        individual[index] = gene
        return individual

    toolbox = toolbox_of()
    with pytest.raises(InputError, match=message):
        toolbox.evaluate(spoilt(toolbox.individual()))
    tunnelopt.operator("mutation", "spoil")(lambda search, one: spoilt(one))
    tunnelopt.operator("crossover", "spoil")(lambda search, one, other: (one, spoilt(other)))
    tunnelopt.operator("restart", "spoil")(lambda search, all_: [spoilt(Individual(all_[0]))])
    tunnelopt.strategy("spoil")(
        lambda search: search.evaluate([spoilt(search.chromosome.random(search.rng))])
    )
    for slot in ("mutation", "crossover", "restart", "algorithm"):
        with pytest.raises(InputError, match=message):
            tunnelopt.solve(project(RAILWAY), settings={"algorithm": "ga", slot: "spoil"})


def test_flipped_bits_are_priced_with_one_warning(caplog):
    toolbox = toolbox_of()
    for individual in evaluated(toolbox, 3):
        tools.mutFlipBit(individual, 1)
        assert toolbox.evaluate(individual)[1] > 0
    assert caplog.text.count("index 0 (a cut point) is 0") == 1


def test_the_problem_rounds_pickles_and_ranks_every_miss_below_every_plan():
    problem = pickle.loads(
        pickle.dumps(tunnelopt.make_problem(RAILWAY, settings={"deadline_days": 2000}))
    )
    low, high = np.array(problem.bounds).T
    rows = np.random.default_rng(1).uniform(low, high, (200, len(low)))
    scores = [problem.score(row) for row in rows]
    assert scores == [problem.score(np.rint(row).astype(np.uint8)) for row in rows]
    assert {bool(score.violation) for score in scores} == {True, False}
    ranked = sorted(rows, key=problem.score)
    assert list(map(problem, ranked)) == sorted(map(problem, rows))
    assert problem.result(ranked[0]).cost.total == pytest.approx(problem(ranked[0]))
    assert "the deadline is" in problem.result(ranked[-1]).broken_rules[0]


def test_the_pymoo_example_gives_a_plan_or_the_nearest_miss():
    pytest.importorskip("pymoo")
    search = runpy.run_path(str(ROOT / "examples" / "research" / "with_pymoo.py"))["search"]
    assert search(RAILWAY, evaluations=500).ok
    missed = search(RAILWAY, {"deadline_days": 100}, evaluations=300)
    assert missed.faces
    assert "the deadline is 100" in missed.broken_rules[0]


def test_a_toolbox_that_9839b4b_pickled_goes_on_as_it_did_there():
    toolbox, one = pickle.loads((DATA / "release-2" / "toolbox.pickle").read_bytes())
    assert toolbox.mutate(one)[0][:11] == [46, 71, 53, 69, 26, 55, 85, 9, 35, 79, 78]
    assert toolbox.evaluate(one) == pytest.approx((0.5784229346671297, 1723336618.5763414))


def test_a_pickled_toolbox_keeps_the_two_states_of_an_operator_in_two_slots():
    @tunnelopt.operator("probability")
    def halving(search, population, *, first: float = 1.0):
        search.state["chance"] = search.state.get("chance", first) / 2
        return [search.state["chance"]] * len(population)

    slower = {"name": "halving", "first": 0.25}
    toolbox = toolbox_of("ga", crossover_probability="halving", mutation_probability=slower)
    one = toolbox.population(n=1)
    for chances in ([0.5, 0.125], [0.25, 0.0625], [0.125, 0.03125]):
        assert toolbox.crossover_probability(one) + toolbox.mutation_probability(one) == chances
        toolbox = pickle.loads(pickle.dumps(toolbox))
