"""Algorithms, the toolbox and plug-ins that know nothing of tubes or calendars work with them."""

import json
import random
from itertools import pairwise

import pytest
from deap import algorithms, tools

import tunnelopt
from tests.cases import DATA, PLUGINS, new_search, problem_of, project
from tunnelopt.model.plan import broken_rules

PROGRAMMES = DATA / "programmes"
LARGE = [PROGRAMMES / name for name in ("seasons", "twin-tubes", "base-tunnel")]
TINY = sorted((PROGRAMMES / "tiny").iterdir())
SEARCHES = {
    name: {"algorithm": name, **settings}
    for name, settings in {
        "ga": {"population": 20, "mutation": "choice", "pairing": "random"},
        "iga": {"population": 20},
        "pso": {"population": 20},
        "memetic": {},
        "nsga2": {"population": 10},
        "sa": {},
        "ils": {},
        "stages": {"stages.0.population": 10},
        "islands": {"island": "memetic", "islands": 2, "interval": 1},
        # The examples are as the first release had them.
        "annealing": {},
    }.items()
} | {"nudge": {"algorithm": "ga", "population": 20, "mutation": "nudge"}}


def solved(case, settings, evaluations):
    for name in ("annealing", "nudge"):
        tunnelopt.load_plugin(PLUGINS / f"{name}.py")
    settings = settings | {"evaluations": evaluations, "gap": False}
    result = tunnelopt.solve(project(case), settings=settings)
    assert result.evaluations == evaluations
    if result.ok:
        assert result.cost.total == pytest.approx(result.history[-1].cost)
        assert tunnelopt.evaluate(project(case), result, settings={"gap": False}).ok
    return result


@pytest.mark.parametrize("name", SEARCHES)
def test_a_search_finds_plans_of_tiny_programmes_and_none_below_the_optimum(name):
    gaps = []
    for case in TINY:
        optimum = json.loads((case / "expected.json").read_text())["optimum"]
        if (result := solved(case, SEARCHES[name], 400)).ok:
            gaps.append(result.cost.total / optimum["cost"]["total"] - 1)
    assert len(gaps) >= 0.75 * len(TINY)
    assert min(gaps) == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize("case", LARGE, ids=lambda case: case.name)
@pytest.mark.parametrize("name", SEARCHES)
def test_a_search_finds_a_plan_that_can_be_built(name, case):
    result = solved(case, SEARCHES[name], 300)
    assert (result if result.ok else result.nearest).faces


@pytest.mark.parametrize("case", LARGE, ids=lambda case: case.name)
def test_the_toolbox_and_the_example_terms_work(case):
    for name in ("haulage", "crew_limit"):
        tunnelopt.load_plugin(PLUGINS / f"{name}.py")
    settings = {"terms.haulage": True, "terms.crew_limit.most": 99, "deadline_days": 50_000}
    toolbox = tunnelopt.make_toolbox(case, settings=settings)
    random.seed(1)
    last, _ = algorithms.eaSimple(toolbox.population(n=12), toolbox, 0.9, 0.3, 4, verbose=False)
    (best,) = tools.selBest(last, 1)
    result = toolbox.result(best)
    assert best.fitness.values == pytest.approx((0, result.cost.total))
    assert result.cost.extra == pytest.approx(sum(0.45 * f.length_m**2 for f in result.faces))


@pytest.mark.parametrize("case", LARGE + TINY, ids=lambda case: case.name)
def test_a_strategy_that_takes_the_line_for_one_tube_gets_a_score_for_every_plan(case):
    search = new_search(problem_of(case))
    rng, tunnel = search.rng, search.tunnel
    search.checks_input = True
    for _ in range(25):
        cuts = sorted({0, tunnel.units, *(rng.randint(0, tunnel.units) for _ in range(3))})
        modes = range(len(tunnel.modes))
        plan = tuple((*rng.sample(ends, 2), rng.choice(modes)) for ends in pairwise(cuts))
        for one in (plan, search.repair(plan), search.decode(search.encode(plan))):
            assert bool(search.score([one])[0].breach) == bool(broken_rules(tunnel, one))
