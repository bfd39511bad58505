"""Everything that commit f2fc962 offered still works."""

import json
import pickle

import pytest

import tunnelopt
from tests.cases import DATA, RAILWAY
from tests.releases import surface

RECORD = json.loads((DATA / "release-1" / "surface.json").read_text())


@pytest.mark.parametrize("name", RECORD["functions"])
def test_a_function_takes_what_it_took(name):
    old, new = RECORD["functions"][name], surface.public_names()["functions"][name]
    positional = [parameter for parameter in old if parameter[1] == "POSITIONAL_OR_KEYWORD"]
    assert new[: len(positional)] == positional
    assert [parameter for parameter in old if parameter not in new] == []
    assert [parameter for parameter in new if parameter[2] and parameter not in old] == []


@pytest.mark.parametrize("name", RECORD["classes"])
def test_a_class_has_the_members_that_it_had(name):
    assert set(RECORD["classes"][name]) <= set(surface.members(getattr(tunnelopt, name)))


@pytest.mark.parametrize("group", ["flags", "registered"])
def test_commands_and_operators_keep_their_options(group):
    now = getattr(surface, group)()
    assert [name for name, old in RECORD[group].items() if not set(old) <= set(now[name])] == []


@pytest.mark.parametrize("run", surface.SEEDED, ids=" ".join)
def test_a_seed_gives_the_run_that_it_gave(run):
    old, new = RECORD["runs"][" ".join(run)], surface.seeded_run(*run)
    assert (new["evaluations"], new["faces"]) == (old["evaluations"], old["faces"])
    assert new["costs"] == pytest.approx(old["costs"], rel=1e-12)


def test_pickled_individuals_open_with_their_fitness_and_score():
    population = pickle.loads((DATA / "release-1" / "population.pickle").read_bytes())
    toolbox = tunnelopt.make_toolbox(RAILWAY)
    assert len(population) == 4
    for individual in population:
        stored = (individual.fitness.values, individual.score.cost)
        assert isinstance(individual, tunnelopt.Individual)
        assert stored[0] == pytest.approx(toolbox.evaluate(individual))
        assert stored[1] == pytest.approx(toolbox.result(individual).cost.total)


@pytest.mark.parametrize(
    ("name", "ask"), [("result", tunnelopt.solve), ("frontier", tunnelopt.frontier)]
)
def test_json_keeps_its_fields(name, ask):
    def paths(value, path=""):
        if isinstance(value, dict):
            kept = {k: v for k, v in value.items() if k not in ("solver", "project_settings")}
            return {p for key, item in kept.items() for p in paths(item, f"{path}.{key}")} | {path}
        return paths(value[0], path) if isinstance(value, list) and value else {path}

    stored = json.loads((DATA / "format-1" / f"{name}.json").read_text())
    assert paths(stored) <= paths(json.loads(ask(DATA / "format-1" / "project").to_json()))
