"""Everything that commits f2fc962 and 9839b4b offered still works."""

import json
import pickle

import pytest

import tunnelopt
from tests.cases import DATA, RAILWAY, example
from tests.releases import surface

RELEASES = ("release-1", "release-2")
RECORDS = {name: json.loads((DATA / name / "surface.json").read_text()) for name in RELEASES}
RECORD = RECORDS["release-1"]


def each(group):
    return [(release, name) for release in RELEASES for name in RECORDS[release][group]]


@pytest.mark.parametrize(("release", "name"), each("functions"))
def test_a_function_takes_what_it_took(release, name):
    old, new = RECORDS[release]["functions"][name], surface.public_names()["functions"][name]
    positional = [parameter for parameter in old if parameter[1] == "POSITIONAL_OR_KEYWORD"]
    assert new[: len(positional)] == positional
    assert [parameter for parameter in old if parameter not in new] == []
    assert [parameter for parameter in new if parameter[2] and parameter not in old] == []


@pytest.mark.parametrize(("release", "name"), each("classes"))
def test_a_class_has_the_members_that_it_had(release, name):
    assert set(RECORDS[release]["classes"][name]) <= set(surface.public_names()["classes"][name])


@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.parametrize("group", ["flags", "registered"])
def test_commands_and_operators_keep_their_options(release, group):
    now, before = getattr(surface, group)(), RECORDS[release][group]
    assert [name for name, old in before.items() if not set(old) <= set(now[name])] == []


@pytest.mark.parametrize(
    "run", [run for run in surface.SEEDED if run[1] in ("ga", "iga", "pso")], ids=" ".join
)
def test_a_seed_gives_the_run_that_it_gave(run):
    old, new = RECORD["runs"][" ".join(run)], surface.seeded_run(*run)
    assert (new["evaluations"], new["faces"]) == (old["evaluations"], old["faces"])
    assert new["costs"] == pytest.approx(old["costs"], rel=1e-12)


def test_pickled_and_stored_answers_open_whole():
    folder = DATA / "release-2"
    for name, answer in pickle.loads((folder / "answers.pickle").read_bytes()).items():
        stored = json.loads((folder / f"{name}.json").read_text())
        assert holds(json.loads(answer.to_json()), stored)
        if name != "risk":
            loaded = tunnelopt.load_result(folder / f"{name}.json")
            assert holds(json.loads(loaded.to_json()), stored)


def holds(new, old):
    if isinstance(old, dict):
        return all(holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


def test_a_pickled_tunnel_is_the_tunnel_that_is_read_today():
    tunnel = pickle.loads((DATA / "release-2" / "tunnel.pickle").read_bytes())
    assert tunnel == tunnelopt.load_project(example("all-together")).tunnel


def test_a_stored_plan_keeps_its_price():
    stored = tunnelopt.load_result(DATA / "release-2" / "all-together.json")
    again = tunnelopt.evaluate(example("all-together"), stored, settings={"gap": False})
    assert again.cost.total == pytest.approx(stored.cost.total, rel=1e-12)


@pytest.mark.parametrize("release", RELEASES)
def test_pickled_individuals_open_with_their_fitness_and_score(release):
    population = pickle.loads((DATA / release / "population.pickle").read_bytes())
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


RUNS = json.loads((DATA / "release-2" / "runs.json").read_text())


@pytest.mark.parametrize("run", RUNS)
def test_a_seed_gives_its_run_with_crews_pilots_and_progress_too(run):
    case, algorithm = run.split()
    settings = {"gap": False, "evaluations": 1500, "seed": 3}
    result = tunnelopt.solve(example(case), algorithm=algorithm, settings=settings)
    assert [step.evaluations for step in result.history] == RUNS[run]["evaluations"]
    assert [step.cost for step in result.history] == pytest.approx(RUNS[run]["costs"], rel=1e-12)
    faces = (result.nearest or result).faces
    assert [[face.from_m, face.to_m, face.mode] for face in faces] == RUNS[run]["faces"]
