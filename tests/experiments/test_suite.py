from dataclasses import replace

import pytest

import tunnelopt
from tunnelopt import InputError, kit
from tunnelopt.experiments import suite
from tunnelopt.experiments.design import read_design
from tunnelopt.experiments.suite_cases import NAMES

SMALL = "crews-10km"


def test_every_record_is_a_valid_plan_at_its_price_above_its_bound():
    assert list(suite.records()) == NAMES
    for name, record in suite.records().items():
        assert suite.verify(name, record.plan).status == "equal"
        assert (record.bound <= record.cost, bool(record.case.tunnel.waits)) == (True, True)


def test_a_claim_is_priced_anew(command, tmp_path, monkeypatch):
    record = suite.record_of(SMALL)

    def claim(faces, header="from_m,to_m,mode"):
        lines = [header, *(",".join(map(str, face)) for face in faces)]
        (tmp_path / "plan.csv").write_text("\n".join(lines))
        ended = command("benchmark", SMALL, tmp_path / "plan.csv", "--json")
        return ended.status, ended.json["status"], " ".join(ended.json["broken_rules"])

    assert claim(record.faces) == (1, "equal", "")
    assert claim(record.faces[1:])[:2] == (1, "invalid")
    stops = [face[1] for face in record.faces]
    meeting = next(at for at in stops if stops.count(at) == 2)
    moved = [(start, stop + (stop == meeting), mode) for start, stop, mode in record.faces]
    assert "no boundary" in claim(moved)[2]
    held = [(*face, 1) for face in record.faces]
    assert "held back" in claim(held, "from_m,to_m,mode,not_before_day")[2]
    for more, verdict in ((1, (0, "new_best", "")), (-1, (1, "dearer", ""))):
        changed = {SMALL: replace(record, cost=record.cost + more)}
        monkeypatch.setattr(suite, "records", changed.copy)
        assert claim(record.faces) == verdict
    with pytest.raises(InputError, match="not generated as it was published"):
        replace(record, deadline_days=9999).case  # noqa: B018


def test_the_written_suite_is_an_experiment_and_overwrites_nothing(command, tmp_path, monkeypatch):
    assert all(name in command("benchmark").out for name in NAMES[:1] + NAMES[-1:])
    record = suite.record_of("mixed-14km")
    monkeypatch.setattr(suite, "records", lambda: {record.name: record})
    assert [command("benchmark", "--out", tmp_path).status for _ in range(2)] == [0, 2]
    tunnelopt.load_plugin(tmp_path / "rivals.py")
    problem = read_design(tmp_path / "experiment.toml").problems[record.name]
    assert problem == record.case.problem
    timed = read_design(tmp_path / "experiment-cpu.toml")
    assert (timed.timed, timed.best_known) == (True, {record.name: record.cost})
    assert suite.verify(record.name, tmp_path / record.name / "best-known.csv").status == "equal"
    assert kit.searched(problem, "deap-eaSimple", evaluations=300).evaluator.evaluations == 300
    pytest.importorskip("pymoo")
    assert kit.searched(problem, "pymoo-GA", evaluations=300).evaluator.evaluations == 300
