"""Nothing is lost, nothing is overwritten unnoticed, and an export holds the whole of a project."""

import io
import os
import shutil
import signal
import sqlite3
import zipfile
from contextlib import closing

import psutil
import pytest

import tunnelopt
from tests.cases import FIXED
from tests.web.serving import DATA, PATIENCE, Kept, Server, files_in, texts, zipped
from tunnelopt.web import store
from tunnelopt.web.store import ConflictError, Store, digest_of

READING = {
    "day": "90",
    "face": "entrance",
    "direction": "forward",
    "at_m": "132600",
    "mode": "light",
}


def lasting(project):
    return {key: project.state[key] for key in ("parts", "plans", "baseline", "forecasts")}


def test_a_change_needs_what_it_saw_but_not_what_it_leaves_alone(tmp_path):
    project = Store(tmp_path).create({"a": 1, "b": 1})
    seen = project.snapshot().parts
    project.commit({"a": 2}, expected={"a": seen["a"]})
    project.commit({"b": 2}, expected={"b": seen["b"]})
    with pytest.raises(ConflictError):
        project.commit({"a": 3, "c": 3}, expected={"a": seen["a"]})
    assert project.values(project.snapshot().parts) == {"a": 2, "b": 2}


def test_undo_goes_back_step_by_step_and_leaves_answers_alone(tmp_path):
    project = Store(tmp_path).create({})
    project.commit({"a": 1})
    project.commit({"a": 2, "b": 2})
    project.commit({"answer": 9}, undoable=False)
    step = project.snapshot().undo.number
    project.retrace(step, redo=False)
    assert project.values(project.snapshot().parts) == {"a": 1, "answer": 9}
    with pytest.raises(ConflictError):
        project.retrace(step, redo=False)
    project.retrace(step, redo=True)
    assert project.values(project.snapshot().parts) == {"a": 2, "b": 2, "answer": 9}


def test_old_values_are_dropped_but_not_those_that_a_plan_remembers(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "UNDO_STEPS", 2)
    monkeypatch.setattr(store, "CHANGES_BETWEEN_SWEEPS", 1)
    project = Store(tmp_path).create({"table:a": 0, "plan:1": {"inputs": digest_of(0)}})
    for value in range(1, 7):
        project.commit({"table:a": value})
    assert [project.value(digest_of(value)) for value in (0, 4)] == [0, 4]
    with pytest.raises(ConflictError):
        project.value(digest_of(2))


def test_projects_are_copied_renamed_and_deleted(server):
    project = server.example("laerdal")
    copy = Kept(
        server, server.api("home", {"do": "copy", "project": project.id, "name": "B"})["project"]
    )
    server.api("home", {"do": "rename", "project": copy.id, "name": "C"})
    assert copy.state["plans"] == project.state["plans"] != []
    server.api("home", {"do": "delete", "project": project.id})
    names = {one["id"]: one["name"] for one in server.api("home")["projects"]}
    assert (names[copy.id], project.id in names) == ("C", False)
    assert (server.home / "deleted" / f"{project.id}.sqlite").exists()


def test_a_damaged_or_later_project_is_listed_with_its_cause_and_left_alone(server):
    later, damaged = (server.home / "projects" / f"{letter * 12}.sqlite" for letter in "ab")
    damaged.write_bytes(b"not a database" * 100)
    with closing(sqlite3.connect(later)) as db:
        db.execute(f"PRAGMA user_version = {store.FORMAT + 1}")
    problems = {one["id"]: one.get("problem") for one in server.api("home")["projects"]}
    assert "later release" in problems[later.stem]
    assert "cannot be read" in problems[damaged.stem]
    assert damaged.read_bytes() == b"not a database" * 100


def test_a_killed_server_loses_nothing_and_a_second_cannot_overwrite_the_first(server, tmp_path):
    own = shutil.copytree(FIXED, tmp_path / "own")
    project = Kept(other := Server(server.folder, own), other.opened)
    try:
        seen = project.state["parts"]
        project.edit({"deadline_days": 1300})
        refused = Kept(server, project.id).send("edit", keys={"deadline_days": 900}, seen=seen)
        assert "another tab or window" in texts(refused)
        project.add({"adits.csv": b"name,chainage,ready_days,Outlay\nA1,137647,99,1\n"})
        project.do("settle", choices={"tables.adits.columns.cost": "Outlay"})
    finally:
        other.close(kill=True)
    again = Server(server.folder, own)
    again.close()
    assert again.opened == project.id
    project = Kept(server, project.id).make_import()
    assert (project.state["keys"]["deadline_days"], len(project.rows("table:adits"))) == (1300, 1)
    assert files_in(own) == files_in(FIXED)


@pytest.mark.skipif(os.name != "posix", reason="needs a signal")
def test_ctrl_c_leaves_nothing_but_the_projects(tmp_path):
    server = Server(tmp_path, FIXED)
    children = psutil.Process(server.process.pid).children(recursive=True)
    assert Kept(server, server.opened).state["keys"]
    server.process.send_signal(signal.SIGINT)
    assert server.process.wait(PATIENCE) == 0
    server.close()
    assert children
    assert not any(child.is_running() for child in children)
    assert [path.name for path in tmp_path.iterdir()] == ["home"]


def test_an_export_restores_everything_and_gives_the_same_answers(server, tmp_path):
    project = server.example("fixed-sites")
    first = project.solve("Contract")
    project.edit({"indirect_cost_per_day": 200000}, progress=[READING])
    project.do("forecast")
    trial = project.solve("", deadline_days=1300)
    latest = project.solve("Latest")
    exported = project.download("export").body
    assert lasting(server.dropped({"project.zip": exported})) == lasting(project)

    zipfile.ZipFile(io.BytesIO(exported)).extractall(tmp_path)
    assert tunnelopt.solve(tmp_path).cost.total == latest["figures"]["cost"]
    for name, plan in (("01 Contract (out of date)", first), ("02 what-if", trial)):
        folder = tmp_path / "plans" / name
        priced = tunnelopt.evaluate(folder, folder / "result.json", settings={"gap": False})
        assert priced.cost.total == pytest.approx(plan["figures"]["cost"])
    again = tunnelopt.forecast(tmp_path / "forecast", tmp_path / "forecast" / "followed.json")
    assert again.duration_days.p50 == project.state["forecasts"][0]["days"][1]

    files = files_in(tmp_path)
    files["project.toml"] = files["project.toml"].replace(b"200000", b"250000")
    changed = server.imported({"project.zip": zipped(files)})
    assert changed.state["keys"]["indirect_cost_per_day"] == 250000
    assert changed.plan(latest["id"])["changes"] == ["key:indirect_cost_per_day"]


def test_a_project_zip_of_release_2_opens_with_its_plans(server):
    project = server.imported({"project.zip": (DATA / "release-2-project.zip").read_bytes()})
    plans = {plan["name"]: plan for plan in project.state["plans"]}
    assert project.state["baseline"] == plans["old-plan.json"]["id"]
    assert plans["plan.csv"]["figures"]["cost"] == pytest.approx(2_071_065_035.41)
    assert len(project.rows("table:progress")) == 2
    project.do("forecast")


@pytest.mark.parametrize("form", ["store", "export"])
def test_format_1_opens_whole(server, form):
    if form == "store":
        shutil.copyfile(DATA / "format-1.sqlite", server.home / "projects" / f"{'1' * 12}.sqlite")
        project = Kept(server, "1" * 12)
        assert project.state["undo"]
    else:
        project = server.dropped({"a.zip": (DATA / "format-1.zip").read_bytes()})
    state = project.state
    plans = {plan["name"]: plan for plan in state["plans"]}
    assert list(plans) == ["Contract", "Edited", "第一个月", ""]
    assert (state["baseline"], state["followed"]) == (
        plans["Contract"]["id"],
        plans["第一个月"]["id"],
    )
    assert [bool(plan["changes"]) for plan in plans.values()] == [True, True, False, False]
    assert project.view("plan", plans["Contract"]["id"])["cost"] == pytest.approx(2_138_594_672)
    assert all(project.view("plan", plan["id"], "zh")["scene"] for plan in plans.values())
    assert project.view("explanation", plans["Contract"]["id"])["bars"]
    assert project.view("forecast", state["forecasts"][0]["part"])["scene"]
    assert project.view("check")["count"] == 0
