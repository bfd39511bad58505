"""With no plan: the true shortest duration, and every remedy tested by applying it."""

import re

import pytest

import tunnelopt
from tests.cases import DATA, FIXED, UNCERTAIN, example
from tunnelopt import constraint
from tunnelopt.answers.refine import ANNEALING

SHORTEST, TWO_MACHINES = DATA / "shortest-is-not-shortest", DATA / "extra-crew-dearer"
FEW_CREWS, PROGRAMMES = example("few-crews"), DATA / "programmes"
SMALL_RISK = ["--set", "risk.samples=2000", "--set", "risk.search_samples=200"]


@pytest.mark.parametrize(
    ("case", "deadline", "on_grid", "off_grid"),
    [(example("laerdal"), 1640, 1653.10, 1633.17), (SHORTEST, 1060, 1125, 3300 / 2 / 1.6)],
)
def test_the_shortest_duration_is_given_on_the_grid_and_off_it(case, deadline, on_grid, off_grid):
    result = tunnelopt.solve(case, deadline_days=deadline)
    assert result.shortest_days == pytest.approx(on_grid, abs=0.01)
    assert result.shortest_off_grid_days == pytest.approx(off_grid, abs=0.01)
    assert f"{off_grid:.2f} days" in result.reason
    assert result.remedies[0].settings == {"refine": True}


@pytest.mark.parametrize(
    ("arguments", "count"),
    [
        ([SHORTEST], 2),
        ([SHORTEST, "--deadline", 900], 2),
        ([SHORTEST, "--deadline", 900, "--refine"], 1),
        ([SHORTEST, "--set", "max_drive_m=1650"], 1),
        ([SHORTEST, "--deadline", 900, "--budget", 1e6], 2),
        ([TWO_MACHINES, "--deadline", 700], 1),
        ([FIXED, "--budget", 1e9], 1),
        ([FIXED, "--deadline", 925, "--algorithm", "ga", "--evaluations", 50], 1),
        ([PROGRAMMES / "tiny" / "01", "--deadline", 100], 2),
        ([PROGRAMMES / "seasons", "--deadline", 900], 2),
        ([FEW_CREWS, "--deadline", 900, "--evaluations", 500], 2),
        ([UNCERTAIN, "--deadline", 400, "--evaluations", 200, *SMALL_RISK], 1),
    ],
)
def test_every_remedy_gives_a_plan(command, arguments, count, monkeypatch):
    monkeypatch.setattr("tunnelopt.answers.refine.FINE_UNITS", 300)
    monkeypatch.setitem(ANNEALING, "evaluations", 3000)
    ended = command("solve", *arguments)
    remedies = re.findall(r"There is a plan with (.*)\.", ended.out)
    assert (ended.status, len(remedies)) == (1, count)
    for flags in remedies:
        assert command("solve", *arguments, *flags.split()).status == 0, flags


def test_a_remedy_s_settings_give_a_plan_in_python():
    for remedy in tunnelopt.solve(SHORTEST, deadline_days=900).remedies:
        assert tunnelopt.solve(SHORTEST, settings=remedy.settings).ok
    (remedy,) = tunnelopt.solve(FIXED, budget=1e9).remedies
    assert tunnelopt.solve(FIXED, budget=remedy.budget).ok
    assert not tunnelopt.solve(FIXED, budget=remedy.budget - 1).ok


def test_no_remedy_is_offered_where_none_would_work():
    result = tunnelopt.solve(SHORTEST, settings={"max_drive_m": 1649})
    assert (result.status, result.remedies) == ("infeasible", ())
    assert result.shortest_off_grid_days is None


def test_a_frontier_says_that_it_is_not_refined():
    assert not any("refine" in note for note in tunnelopt.frontier(SHORTEST).notes)
    notes = tunnelopt.frontier(SHORTEST, settings={"refine": True}).notes
    assert any("refine is not applied" in note for note in notes)


def test_a_frontier_with_no_plan_names_the_constraint():
    @constraint()
    def never(schedule):
        return 1

    found = tunnelopt.frontier(FIXED, evaluations=200, settings={"terms.never": True})
    assert (found.plans, "'never'" in found.reason) == ((), True)


def notes_on_crews(*arguments, **settings):
    result = tunnelopt.solve(*arguments, settings=settings)
    return [note for note in result.notes if note.startswith("Fewer crews")]


@pytest.mark.parametrize("crews", [2, 5, 0])
def test_a_note_says_by_how_much_fewer_crews_would_be_cheaper(crews):
    (note,) = notes_on_crews(TWO_MACHINES, crews={"tbm": crews})
    assert "90,400,000 less" in note
    assert "--set crews.tbm=1" in note
    one, two = (tunnelopt.solve(TWO_MACHINES, settings={"crews.tbm": n}) for n in (1, crews))
    assert two.cost.total - one.cost.total == pytest.approx(90_400_000)


def test_no_such_note_if_fewer_would_be_late_or_crews_do_not_move():
    assert notes_on_crews(TWO_MACHINES) == []
    assert notes_on_crews(TWO_MACHINES, crews={"tbm": 2}, deadline_days=700) == []
    assert notes_on_crews(FIXED) == []
