import pickle

import pytest
from deap.tools import Logbook

import tunnelopt
from tests.cases import RAILWAY, project
from tunnelopt import InputError, operator

KINDS = ("crossover", "mutation", "local_search", "selection", "replacement", "restart")


def solve(settings, **options):
    settings = {"algorithm": "ga", "population": 20, "evaluations": 1500, "gap": False} | settings
    return tunnelopt.solve(project(RAILWAY), settings=settings, **options)


@pytest.mark.parametrize("rule", ["weighted", "epsilon_greedy", "ucb", "uniform"])
def test_a_rule_that_learns_turns_from_an_operator_that_never_helps(rule):
    operator("mutation", "idle")(lambda search, parent: parent)
    choice = {"name": "choice", "operators": ["idle", "reshape"], "rule": rule}
    figures = solve({"mutation": choice, "mutation_probability": 0.5}).figures
    share = figures["mutation.idle.tried"] / figures["mutation.reshape.tried"]
    assert 0.8 < share < 1.25 if rule == "uniform" else share < 0.6
    assert figures["mutation.idle.improved"] == 0 < figures["mutation.reshape.improved"]


@pytest.mark.parametrize("kind", KINDS)
def test_counts_by_operator_add_up_in_the_logbook_and_the_result(kind):
    logbook, settings = Logbook(), {kind: "choice", "population": 6, "generations": 7}
    result = solve(settings | {"evaluations": 9999}, logbook=logbook)
    names = [name for name in result.figures if name.endswith(".tried")]
    assert len(names) == 2
    assert [sum(logbook.select(name)) for name in names] == [result.figures[n] for n in names]
    tried = sum(logbook.chapters[kind].select("tried")) if kind in KINDS[:3] else 6
    assert sum(result.figures[name] for name in names) == tried
    assert tunnelopt.solve(RAILWAY, settings=result.solver).figures == result.figures


def test_a_rule_is_a_plug_in_and_children_are_paid_for_once():
    @operator("rule")
    def always(search, arms, *, index: int):
        return index

    twins = [{"name": "reshape", "moves": 1}, "reshape"]
    settings = {"mutation": {"name": "choice", "operators": twins, "rule": "always"}}
    settings |= {"crossover_probability": 0, "start.attempts": 1, "generations": 20}
    result = solve(settings | {"mutation.rule.index": 1, "mutation.operators.1.moves": 2})
    assert result.solver["mutation"]["operators"][1] == {"name": "reshape", "moves": 2}
    assert result.figures["mutation.reshape_0.tried"] == 0
    assert result.figures["mutation.reshape_1.tried"] == result.evaluations - 20 > 0
    with pytest.raises(InputError, match="index of an operator, from 0 to 1"):
        solve(settings | {"mutation.rule.index": 2})


def test_a_pickled_toolbox_keeps_what_its_choice_has_learned():
    toolbox = tunnelopt.make_toolbox(RAILWAY, settings={"mutation": "choice"})
    one = toolbox.individual()
    for _ in range(30):
        toolbox.mutate(one)
    twin, other = pickle.loads(pickle.dumps((toolbox, one)))
    assert all(toolbox.mutate(one) == twin.mutate(other) for _ in range(30))


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"operators": ["redraw", "splice"]}, "mutation.operators.1: unknown mutation 'splice'"),
        ({"operators": [{"name": "reshape", "moves": 0}]}, "mutation.operators.0.moves = 0"),
        ({"operators": []}, r"mutation.operators = \[\]"),
        ({"name": ["redraw", "reshape"]}, "mutation is a list. For several"),
        ({"rule": "ubc"}, "unknown rule"),
        ({"rule.exploration": 2}, "mutation.rule.exploration = 2"),
    ],
)
def test_bad_settings_are_refused_by_their_key(choice, message):
    with pytest.raises(InputError, match=message):
        solve({"mutation": {"name": "choice", **choice}})
