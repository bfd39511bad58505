"""Each outcome of `explain` is that of the separate question which it stands for."""

import csv
import io
import json
from dataclasses import replace
from functools import cache

import pytest

import tunnelopt
from tests.cases import DATA, FIXED, PLUGINS, example
from tunnelopt import InputError, explain
from tunnelopt.answers import reoptimise
from tunnelopt.project.explanations import Outcome

SCENARIOS = {"slow": {"rate_factor": 0.8, "deadline_days": 1300}, "few": {"max_adits": 4}}
SHORTEST = DATA / "shortest-is-not-shortest"
QUICK = {"evaluations": 1500, "gap": False}


@cache
def fixed():
    return explain(FIXED, settings={"scenarios": SCENARIOS}, workers=1)


def assert_same(outcome, result):
    wanted = Outcome.of(result)
    assert outcome.status == wanted.status
    if wanted.cost is None:
        assert outcome == wanted
        return
    assert outcome.cost == pytest.approx(wanted.cost, rel=1e-12)
    assert outcome.duration_days == pytest.approx(wanted.duration_days, rel=1e-12)


def assert_as_asked_apart(effect, project, settings):
    held = tunnelopt.evaluate(project, fixed().result, settings=settings | {"gap": False})
    assert_same(effect.held, held)
    assert_same(effect.replanned, tunnelopt.solve(project, settings=settings))


def scaled(table, factor, columns, grade=None):
    rows = list(csv.DictReader(io.StringIO((FIXED / f"{table}.csv").read_text())))
    for row in rows:
        if grade in (None, row.get("grade")):
            row.update({column: float(row[column]) * factor for column in columns})
    return "\n".join(",".join(map(str, line)) for line in [rows[0], *map(dict.values, rows)])


def test_each_adit_is_ruled_out_or_required():
    assert_same(fixed().base, tunnelopt.solve(FIXED))
    assert [adit.name for adit in fixed().adits] == [f"A{n}" for n in range(1, 12)]
    for adit in fixed().adits:
        key = "ruled_out" if adit.used else "required"
        assert_same(adit.otherwise, tunnelopt.solve(FIXED, settings={key: [adit.name]}))
        assert not adit.otherwise.ok or adit.otherwise.cost > fixed().base.cost
    verdicts = {adit.name: adit.verdict for adit in fixed().adits if adit.used}
    assert verdicts == {
        "A4": "worthwhile",
        "A5": "close_call",
        "A8": "worthwhile",
        "A9": "close_call",
        "A11": "essential",
    }
    assert (fixed().proven, fixed().noise) == (True, 0)


def test_each_sensitivity_is_the_project_with_that_input_changed(edited):
    assert len(fixed().sensitivities) == 2 + 4 * 2 + 5 + 2 + 2 + 2
    for one in fixed().sensitivities:
        kind, _, name = one.input.partition(".")
        factor, files, settings = 1 + one.change, {}, {}
        if kind == "rates" and name:
            files["rates"] = scaled("rates", factor, ["portal_m_per_day", "adit_m_per_day"], name)
        elif kind == "crew_prices":
            files["modes"] = scaled("modes", factor, ["labour_per_day", "equipment_per_day"])
        else:
            settings = {
                "rates": {"rate_factor": factor},
                "delay_days": {one.input: one.change},
                "deadline_days": {"deadline_days": 1400 + one.change},
                "overhead": {"indirect_cost_per_day": 150_000 * factor},
            }[kind]
        assert_as_asked_apart(one, edited(**files), settings)


def test_each_scenario_is_the_project_with_its_keys():
    assert [one.name for one in fixed().scenarios] == list(SCENARIOS)
    for one in fixed().scenarios:
        assert_as_asked_apart(one, FIXED, SCENARIOS[one.name])
    late = fixed().scenarios[0].held
    assert (late.status, round(late.duration_days)) == ("infeasible", 1388)


def test_each_alternative_is_a_plan_of_its_kind():
    fewer, other, meeting = fixed().alternatives
    for one in fixed().alternatives:
        priced = tunnelopt.evaluate(FIXED, replace(fixed().result, faces=one.faces))
        assert priced.cost.total == pytest.approx(one.outcome.cost)
    assert_same(fewer.outcome, tunnelopt.solve(FIXED, settings={"max_adits": 4}))
    assert (len(other.adits), other.adits != meeting.adits) == (5, True)
    assert meeting.adits == tuple(adit.name for adit in fixed().result.adits)


def test_crews_that_go_home_long_before_the_breakthrough_are_shown(command):
    shown = command("explain", DATA / "faces-do-not-meet").out
    assert "stops 915 days before its breakthrough" in shown
    assert "452 days sooner, and change the cost by +927,179 (+0.12%)" in shown
    assert "Essential: Shaft." in shown


def test_an_adit_that_only_the_grid_needs_is_not_called_essential(edited):
    # The portals meet on day 1875 at 7500 m, which is no boundary of these units.
    settings = {"deadline_days": 1880, "unit_length_m": 400}
    folder = edited(DATA / "faces-do-not-meet", adits=("7500", "6000"))
    (shaft,) = explain(folder, settings=settings).adits
    assert (shaft.otherwise.status, shaft.verdict) == ("infeasible", "essential_on_grid")
    assert shaft.shortest_days == pytest.approx(1875, abs=0.01)


def test_a_given_plan_that_can_be_beaten_is_said_to_be(command, tmp_path):
    worse = tunnelopt.solve(FIXED, settings={"ruled_out": ["A4"]})
    (path := tmp_path / "worse.json").write_text(worse.to_json())
    found = explain(FIXED, path)
    assert found.base.cost == pytest.approx(worse.cost.total)
    assert found.replanned == found.alternatives[0].outcome == fixed().base
    assert next(a.verdict for a in found.adits if a.name == "A4") == "better_otherwise"
    assert "it costs 21,588,655 CNY less" in command("explain", FIXED, path).out


def test_the_project_s_own_decisions_are_questioned_but_bind_the_alternatives():
    found = explain(FIXED, settings={"ruled_out": ["A4"], "required": ["A7"]})
    adits = {adit.name: adit for adit in found.adits}
    assert (adits["A4"].used, adits["A7"].used) == (False, True)
    assert adits["A4"].verdict == adits["A7"].verdict == "better_otherwise"
    assert all("A7" in one.adits and "A4" not in one.adits for one in found.alternatives)


def test_begun_adits_cannot_be_ruled_out():
    found = explain(example("replan"))
    assert [adit.name for adit in found.adits if adit.verdict == "begun"] == ["A4", "A6", "A7"]
    assert found.sensitivities[0].held.duration_days > found.base.duration_days


def test_with_no_plan_the_figures_are_null(command):
    ended = command("explain", SHORTEST, "--json")
    assert ended.json["base"] == {"status": "infeasible", "cost": None, "duration_days": None}
    assert (ended.status, ended.json["alternatives"]) == (1, [])
    assert "There is a plan with" in command("explain", SHORTEST).out


def test_a_bad_scenario_is_named():
    with pytest.raises(InputError, match=r"wet.*A99"):
        explain(FIXED, settings={"scenarios.wet.ruled_out": ["A99"]})


def test_an_explanation_is_stored_and_read_back(tmp_path):
    (path := tmp_path / "explanation.json").write_text(fixed().to_json())
    assert json.loads(tunnelopt.load_result(path).to_json()) == json.loads(fixed().to_json())


def test_where_faces_wait_figures_are_found_and_agree_with_each_other(monkeypatch):
    monkeypatch.setattr("tunnelopt.answers.variants.LEAST_EVALUATIONS", 1000)
    fractions = []
    found, shared = (
        explain(example("few-crews"), settings=QUICK, **more)
        for more in (
            {"workers": 1, "on_progress": lambda progress: fractions.append(progress.fraction)},
            {"workers": 2},
        )
    )
    assert (found.adits, found.sensitivities) == (shared.adits, shared.sensitivities)
    assert (found.proven, fractions[-1], fractions == sorted(fractions)) == (False, 1, True)
    for adit in (adit for adit in found.adits if adit.otherwise.ok):
        extra = adit.otherwise.cost - found.replanned.cost
        assert extra >= -1e-3
        if extra <= found.noise:
            assert adit.verdict in ("within_noise", "better_otherwise", "close_call")
            assert adit.verdict != "close_call" or not found.noise
    for one in (one for one in found.sensitivities if one.held.ok):
        assert one.replanned.cost <= one.held.cost * (1 + 1e-9)
    assert {-1, 1} == {one.change for one in found.sensitivities if one.input.startswith("crews.")}


def test_a_plug_in_s_constraint_binds_every_variant(monkeypatch):
    monkeypatch.setattr("tunnelopt.answers.variants.LEAST_SLOW_EVALUATIONS", 50)
    tunnelopt.load_plugin(PLUGINS / "crew_limit.py")
    term = {"terms.crew_limit": {"mode": "light", "most": 3}}
    found = explain(FIXED, settings=term | QUICK | {"evaluations": 500}, workers=1)
    assert found.alternatives
    assert all(sum(f.mode == "light" for f in one.faces) <= 3 for one in found.alternatives)


def test_ctrl_c_keeps_the_variants_that_are_done(monkeypatch):
    run, done = reoptimise.run_task, []

    def run_three(task):
        if len(done) == 3:
            raise KeyboardInterrupt
        done.append(task)
        return run(task)

    monkeypatch.setattr(reoptimise, "run_task", run_three)
    found = explain(FIXED, workers=1)
    assert (found.stopped, found.adits, found.sensitivities) == (
        "interrupted",
        fixed().adits[:2],
        (),
    )


def test_learned_paces_are_kept_when_the_rates_change():
    case, slow = example("sandoy"), {"scenarios.slow.rate_factor": 0.9}
    found = explain(case, case / "plan.csv", settings=slow | {"as_of": "2021-03-17", "learn": True})
    left, held = (
        one.duration_days - found.result.as_of_day
        for one in (found.base, found.sensitivities[0].held)
    )
    assert held == pytest.approx(left / 0.9)
    assert any("undoes most of its rate_factor" in note for note in found.notes)
