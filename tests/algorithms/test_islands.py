from concurrent.futures import ThreadPoolExecutor

import pytest
from deap.tools import Logbook

import tunnelopt
from tests.cases import PLUGINS, RAILWAY, project
from tunnelopt import InputError, operator

SMALL = {"algorithm": "islands", "islands": 3, "interval": 4, "island.population": 8, "gap": False}


def solve(settings, **options):
    return tunnelopt.solve(project(RAILWAY), settings=SMALL | settings, **options)


def outcome(settings, **options):
    logbook = Logbook()
    result = solve(settings, logbook=logbook, **options)
    assert sum(logbook.select("nevals")) == result.evaluations
    return result.history, result.faces, result.figures, result.notes, str(logbook)


@pytest.mark.parametrize(
    "settings",
    [
        {"island": "memetic", "topology": "random", "terms.haulage": True, "interval": 2},
        {
            "island.selection": "tournament",
            "island.mutation": {"name": "choice", "operators": ["nudge", "reshape"]},
            "island.restart.after": 5,
        },
    ],
)
def test_two_workers_give_the_result_of_one(settings):
    tunnelopt.load_plugin(PLUGINS / "nudge.py")
    tunnelopt.load_plugin(PLUGINS / "haulage.py")
    settings = settings | {"evaluations": 2500}
    alone = outcome(settings)
    assert alone == outcome(settings, workers=2)
    assert alone[:3] != outcome(settings, seed=2)[:3]
    assert alone[2]["migrants"] > 0


def test_threads_and_watching_change_nothing():
    with ThreadPoolExecutor(2) as threads:
        assert outcome({"generations": 9}, executor=threads)[0] == solve({"generations": 9}).history


@pytest.mark.parametrize("limit", [1, 2, 23, 25, 777])
def test_the_islands_share_the_evaluations_exactly(limit):
    result = solve({"evaluations": limit})
    assert (result.evaluations, result.stopped) == (limit, "evaluations")


@pytest.mark.parametrize(
    "limit",
    [
        {"seconds": 0.05},
        {"cpu_seconds": 0.05},
        {"stagnation": 3},
        {"patience": 50},
        {"target_cost": 1e12},
    ],
)
def test_each_limit_ends_the_islands(limit):
    assert solve(limit).stopped in limit


def test_an_island_s_state_and_progress_go_on_through_the_epochs():
    seen = []

    @operator("restart")
    def watches(search, population):
        search.state["calls"] = search.state.get("calls", 0) + 1
        seen.append((search.state["calls"], search.progress))
        return population

    logbook = Logbook()
    solve({"generations": 10, "island.restart": "watches"}, logbook=logbook)
    assert sorted(seen) == [(n, pytest.approx(n / 10)) for n in range(1, 11) for _ in range(3)]
    assert logbook.select("gen", "size") == (list(range(11)), [24] * 11)


@pytest.mark.parametrize(
    ("settings", "holders"),
    [
        ({"migrants": 0}, [1, 1, 1]),
        ({"topology": "ring"}, [1, 2, 3]),
        ({"topology": "complete"}, [1, 3, 3]),
    ],
)
def test_the_best_individual_spreads_by_the_topology(settings, holders):
    bests = []

    @operator("replacement")
    def keeps(search, parents, offspring):
        bests.append(min(one.score for one in parents))
        return parents

    still = {"island": "ga", "island.replacement": "keeps", "interval": 1, "generations": 3}
    solve(still | settings)
    assert [bests[n : n + 3].count(min(bests)) for n in (0, 3, 6)] == holders


def test_islands_trace_a_frontier_and_serve_as_a_stage():
    settings = SMALL | {"island": "nsga2", "evaluations": 3000}
    assert len(tunnelopt.frontier(RAILWAY, settings=settings).plans) > 5
    logbook, stages = Logbook(), ["sa", {"algorithm": "islands", "island.population": 8}]
    settings = {"algorithm": "stages", "stages": stages, "evaluations": 1000, "gap": False}
    assert tunnelopt.solve(RAILWAY, settings=settings, logbook=logbook).evaluations == 1000
    assert next(row for row in logbook if row["stage"] == "islands")["min"] <= logbook[5]["best"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"island": "pso"}, "does not run on the shared loop"),
        ({"island.generations": 5}, "'generations' is a setting of all the islands"),
        ({"island.restart.aftr": 5}, "island.*Did you mean 'after'"),
        ({"topology": "star"}, "topology = 'star'"),
    ],
)
def test_bad_settings_are_refused_by_their_key(settings, message):
    with pytest.raises(InputError, match=message):
        solve(settings)


def test_an_operator_in_two_slots_keeps_two_states_across_migrations():
    @operator("probability")
    def halving(search, population, *, first: float = 1.0):
        chance = search.state["chance"] = search.state.get("chance", first) / 2
        search.record(f"from {first}", chance)
        return [chance] * len(population)

    slots = {"crossover_probability": "halving"}
    slots["mutation_probability"] = {"name": "halving", "first": 0.25}
    figures = solve({"island": slots, "interval": 2, "generations": 5}).figures
    assert (figures["from 1.0"], figures["from 0.25"]) == (1 / 32, 0.25 / 32)


def test_islands_do_not_inherit_what_built_in_operators_learned_in_an_earlier_stage():
    uses = []

    @operator("rule")
    def watching(search, arms):
        uses.append(sum(arm.uses for arm in arms))
        return 0

    ga = {"algorithm": "ga", "population": 8, "mutation_probability": 1}
    ga["mutation"] = {"name": "choice", "rule": "watching"}
    stages = [ga | {"generations": 2}, {"algorithm": "islands", "island": ga, "generations": 1}]
    tunnelopt.solve(project(RAILWAY), algorithm="stages", settings={"stages": stages, "gap": False})
    assert uses.count(0) == 1 + 4


@pytest.mark.parametrize("inner", ["climb", "choice"])
def test_an_operator_that_is_bound_once_is_counted_after_a_migration_too(inner):
    @operator("local_search")
    def wrapping(search, population, *, keeps: bool = True):
        if "inner" not in search.state or not keeps:
            search.state["inner"] = search.bind("local_search", inner)
        return search.state["inner"](population)

    settings = {"island.local_search": "wrapping", "island.population": 2, "interval": 1}
    settings |= {"generations": 3, "islands": 2, "island.start": "random"}
    anew = solve(settings | {"island.local_search.keeps": False})
    assert solve(settings).evaluations == anew.evaluations


def test_pricing_through_the_search_of_an_earlier_interval_is_refused():
    @operator("local_search")
    def stale(search, population):
        search.state.setdefault("held", [search])[0].score([search.decode(population[0])])
        return population

    with pytest.raises(InputError, match="kept from before a migration"):
        solve({"island.local_search": "stale", "generations": 5})
