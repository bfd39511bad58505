from collections import Counter
from math import exp

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tunnelopt
from tests.cases import new_search, tiny_tunnel
from tunnelopt import Individual
from tunnelopt.model.goal import Goal
from tunnelopt.plugins.loading import lookup
from tunnelopt.plugins.registry import OPERATOR_KINDS
from tunnelopt.search.fitness import Problem

OPERATORS = [(e["kind"], e["name"]) for e in tunnelopt.catalogue() if e["kind"] in OPERATOR_KINDS]


def operator(kind, name):
    return lookup(name, kind).function


def scored(*figures):
    """Individuals of (cost, duration), against a deadline of 100 days."""
    population = [Individual([index]) for index in range(len(figures))]
    for individual, (cost, days) in zip(population, figures, strict=True):
        individual.score = Goal(100).score(0, cost, days)
        individual.fitness.values = individual.score[:2]
    return population


def shares(name, population, **parameters):
    chosen = operator("selection", name)(new_search(), population, 30_000, **parameters)
    counts = Counter(individual[0] for individual in chosen)
    return [counts[index] / 30_000 for index in range(len(population))]


def random_parents(search, count=2):
    parents = [search.chromosome.random(search.rng) for _ in range(count)]
    search.evaluate(parents)
    return parents


@pytest.mark.parametrize(("kind", "name"), OPERATORS)
def test_every_operator_works_in_another_algorithm(kind, name, monkeypatch):
    monkeypatch.setattr("tunnelopt.kit.conformance.EVALUATIONS", 300)
    tunnelopt.check_operator(kind, name, {"value": 0.5} if name == "fixed" else {})


@settings(derandomize=True, database=None, deadline=None, max_examples=120)
@given(st.integers(0, 10**6))
def test_children_keep_cut_points_distinct_and_parents_are_untouched(seed):
    search = new_search(Problem(tiny_tunnel(seed, most_rows=12)), seed=seed)
    parents, chromosome = random_parents(search), search.chromosome
    before = [list(parent) for parent in parents]
    children = [
        c for name in ("segmented", "splice") for c in operator("crossover", name)(search, *parents)
    ]
    children += [operator("mutation", name)(search, parents[0]) for name in ("redraw", "reshape")]
    assert parents == before
    for child in children:
        assert len(set(child[: chromosome.points])) == chromosome.points
        assert all(
            low <= gene <= high for gene, (low, high) in zip(child, chromosome.bounds, strict=True)
        )


def test_segmented_crossover_is_the_paper_s():
    search, heads = new_search(), set()
    points, *others = search.chromosome.segments
    for _ in range(200):
        first, second = random_parents(search)
        one, other = operator("crossover", "segmented")(search, first, second)

        def filled(keep, fill, at):
            return (keep[:at] + [gene for gene in fill[points] if gene not in keep[:at]])[:11]

        wanted = {at: (filled(first, second, at), filled(second, first, at)) for at in range(1, 11)}
        heads.add(next(at for at, pair in wanted.items() if pair == (one[points], other[points])))
        for part in others:
            a, b = first[part], second[part]
            crossings = [(a[:at] + b[at:], b[:at] + a[at:]) for at in range(1, len(a))]
            assert (one[part], other[part]) in crossings
    assert heads == set(range(1, 11))


def test_mutation_redraws_one_gene_of_each_segment():
    search, seen = new_search(), set()
    for parent in random_parents(search, 200):
        child = operator("mutation", "redraw")(search, parent)
        pairs = [zip(parent[part], child[part], strict=True) for part in search.chromosome.segments]
        seen.add(tuple(sum(a != b for a, b in pair) for pair in pairs))
    assert {changes[0] for changes in seen} == {1}
    assert max(map(max, seen)) == 1
    assert (1, 1, 1, 1) in seen


@pytest.mark.parametrize("generation", [0, 300, 1000])
def test_adaptive_probability_is_equation_12(generation):
    search = new_search(generations=1000)
    search.evaluator.generation = generation
    chances = operator("probability", "adaptive")(
        search, scored((1, 9), (2, 9), (4, 9)), high=0.9, low=0.5
    )
    early = 1 / (1 + exp(10 * (generation / 1000 - 0.5)))
    assert chances == pytest.approx([0.5 + 0.4 * (early + r) / 2 for r in (1, 1 / 3, 0)])
    alike = operator("probability", "adaptive")(search, scored((2, 9), (2, 9)))
    assert alike == pytest.approx([chances[0]] * 2)


def test_the_wheel_turns_on_one_over_cost_and_spurns_the_late():
    assert shares("roulette", scored((1, 9), (3, 9), (1, 101))) == pytest.approx(
        [0.75, 0.25, 0], abs=0.01
    )


def test_while_all_are_late_the_less_late_is_fitter():
    less, more = shares("roulette", scored((9, 110), (1, 200)))
    assert less > 3 * more > 0


def test_rank_roulette_and_tournament():
    population = scored((100, 9), (101, 9), (1, 200))
    assert shares("rank_roulette", population) == pytest.approx([3 / 6, 2 / 6, 1 / 6], abs=0.01)
    assert shares("tournament", population, size=2) == pytest.approx(
        [5 / 9, 3 / 9, 1 / 9], abs=0.015
    )


def test_the_best_parent_replaces_the_worst_child():
    parents, offspring = scored((5, 9), (1, 9), (7, 9)), scored((6, 9), (2, 200), (8, 9))
    survivors = operator("replacement", "elitist")(new_search(), parents, offspring)
    assert [one.score.cost for one in survivors] == [6, 1, 8]


@pytest.mark.parametrize(
    ("name", "population", "passes"),
    [
        ("on_time", [(2, 9), (5, 9)], [True, True, False, False]),
        ("beats_worst", [(2, 9), (5, 9)], [True, False, False, False]),
        ("beats_worst", [(2, 9), (5, 300)], [True, True, False, False]),
        ("on_time", [(2, 120), (5, 150)], [True, True, True, False]),
        ("beats_worst", [(2, 120), (5, 150)], [True, True, True, False]),
    ],
)
def test_checks_on_children(name, population, passes):
    population = scored(*population)
    pairs = [(population[0], child) for child in scored((4, 9), (6, 9), (1, 130), (1, 200))]
    assert operator("check", name)(new_search(), population, pairs) == passes


def test_catastrophe_strikes_after_ten_generations_with_one_best():
    search, catastrophe = new_search(), operator("restart", "catastrophe")
    population = random_parents(search, 100)
    assert all(catastrophe(search, population) is population for _ in range(9))
    renewed = catastrophe(search, population)
    assert len(renewed) == 100
    assert 9 <= sum(one in population for one in renewed) <= 11
    assert min(population, key=lambda one: one.score) in renewed
    assert catastrophe(search, renewed) is renewed


def test_the_start_is_drawn_again_while_nobody_is_on_time_but_not_for_ever():
    tunnel = new_search().tunnel
    for deadline, draws in ((1e6, 1), (1, 10)):
        search = new_search(Problem(tunnel, Goal(deadline)))
        assert len(operator("start", "random")(search, 20)) == 20
        assert search.evaluator.evaluations == 20 * draws
