import io
import json
import os
import re
import shlex
import shutil
import signal
import socket
import zipfile
from contextlib import chdir

import psutil
import pytest

import tunnelopt
from tests.cases import FIXED, RAILWAY, ROOT
from tests.web.serving import PATIENCE, Server, files_in, problems
from tunnelopt.cli import serving

ENDLESS = b'\n[solver]\nalgorithm = "ga"\nevaluations = 1_000_000_000\n'
READING = {"day": "90", "from_m": "0", "at_m": "300", "mode": "standard"}


def endless():
    files = files_in(RAILWAY)
    return files | {"project.toml": files["project.toml"].partition(b"[solver]")[0] + ENDLESS}


def searching(server):
    server.upload(endless())
    server.send("solve")
    return server.until(lambda state: state["job"].get("best_cost"))


@pytest.fixture
def on_the_command_line(server, command, tmp_path):
    """The downloaded project's answer, by the command in its first line."""

    def run():
        folder = tmp_path / "download"
        shutil.rmtree(folder, ignore_errors=True)
        zipfile.ZipFile(io.BytesIO(server.request("/api/download/project").body)).extractall(folder)
        line = re.search(": tunnelopt (.*)", (folder / "project.toml").read_text("utf-8"))[1]
        with chdir(folder):
            result = command(*shlex.split(line), "--json").json
        return result["cost"]["total"], result["duration_days"]

    return run


def figures(state):
    assert not problems(state)
    assert state["plan"]["is_current"]
    return state["plan"]["cost"], state["plan"]["days"]


def test_the_downloaded_project_gives_the_same_answer(server, on_the_command_line):
    server.do("example", name="fixed-sites")
    first = server.do("solve")
    assert figures(first)[0] == pytest.approx(tunnelopt.solve(FIXED).cost.total)
    adit = first["plan"]["said"]["en"]["adits"][0]
    changed = server.do("what_if", settings={"deadline_days": 1100, "ruled_out": [adit]})
    assert adit not in changed["plan"]["said"]["en"]["adits"]
    assert figures(first) != figures(changed) == on_the_command_line()

    faces = changed["plan"]["faces"]
    faces[0]["mode"] = "light" if faces[0]["mode"] != "light" else "standard"
    assert figures(changed) != figures(server.do("price", faces=faces)) == on_the_command_line()

    start = faces[0]["from_m"]
    at = tunnelopt.load_project(FIXED).tunnel.notation.format
    at_m = at(tunnelopt.load_project(FIXED).tunnel.chainages[0] + 300)
    server.do("readings", rows=[READING | {"from_m": start, "at_m": at_m}], follow="baseline")
    again = server.do("replan", follow="baseline")
    assert again["plan"]["as_of_day"] == 90
    assert figures(again) == on_the_command_line()


def test_a_downloaded_project_opens_again_with_its_plan_and_readings(server):
    server.do("example", name="replan")
    server.do("what_if", settings={"deadline_days": 1400})
    head = server.settled()["project"]["tunnel"]["heads"][0]
    row = {"day": "600", "from_m": "0", "at_m": str(float(head["last"]) + 50), "mode": "standard"}
    server.do("readings", rows=[row], follow="plan")
    without_replanning = server.request("/api/download/project").body
    assert "plan.csv" in zipfile.ZipFile(io.BytesIO(without_replanning)).namelist()
    before = server.do("solve")
    after = server.upload({"project.zip": server.request("/api/download/project").body})
    assert after["project"]["tunnel"] == before["project"]["tunnel"]
    assert "day 600" in after["project"]["tunnel"]["status"]["en"]
    assert figures(server.do("price", faces=None)) == pytest.approx(figures(before))
    assert server.do("forecast", follow="file")["forecast"]["is_current"]


def test_a_change_that_is_refused_is_not_kept(server):
    server.do("example", name="railway-18km")
    cost = figures(server.do("solve"))
    state = server.do("what_if", settings={"deadline_days": -5})
    assert "deadline_days" in problems(state)
    assert (state["what_ifs"], figures(server.do("dismiss"))) == ({}, cost)
    state = server.do("readings", rows=[READING, READING | {"at_m": "x"}], follow="plan")
    assert problems(state).startswith("New reading 2: ")
    assert (state["readings"], figures(server.do("dismiss"))) == ([], cost)


def test_a_what_if_that_new_files_contradict_can_be_undone(server):
    server.do("example", name="railway-18km")
    server.do("what_if", settings={"ruled_out": ["Z4"]})
    renamed = files_in(RAILWAY)["adits.csv"].replace(b"Z4", b"Y4")
    assert "'Z4', which is no adit" in problems(server.upload({"adits.csv": renamed}, "more"))
    assert not problems(server.do("as_opened"))


def test_loose_tables_are_told_apart_by_their_columns(server):
    files = files_in(FIXED)
    names = ("ground", "rates", "modes", "adits")
    state = server.upload({f"{n}.csv": files[f"{name}.csv"] for n, name in enumerate(names)})
    read = {one["table"]: one["where"]["en"] for one in state["project"]["readings"]}
    assert read == {name: f"{n}.csv" for n, name in enumerate(names)}
    assert not problems(state)
    assert "No file was recognised as the rates" in problems(
        server.do("assign", table="rates", source=None)
    )
    assert not problems(server.do("assign", table="rates", source=1))


@pytest.mark.parametrize(
    ("ground", "breaks", "reading"),
    [
        ("from,to,grade\nDK12+000,DK14+234.567,III", "", "DK12+300.5"),
        ("from (km),to (km),grade\n12,14.234,III", "", "12.3005 km"),
        ("from (ft),to (ft),grade\n12000,19234.5,III", "", "12300.5 ft"),
        ("from_m;to_m;grade\n12000;14234,567;III", "", "12300.5"),
        ("from,to,grade\nK12+000,K14+500,III", "K12+100,K12+200", "K12+300.5"),
    ],
)
def test_faces_and_readings_are_typed_as_the_project_writes_them(server, ground, breaks, reading):
    files = {name: files_in(RAILWAY)[name] for name in ("rates.csv", "modes.csv")}
    files["ground.csv"] = ground.encode()
    server.upload(files | ({"breaks.csv": f"back_m,ahead_m\n{breaks}".encode()} if breaks else {}))
    solved = server.do("solve")
    assert figures(server.do("price", faces=solved["plan"]["faces"])) == figures(solved)
    row = READING | {"from_m": solved["project"]["tunnel"]["ends"][0], "at_m": reading}
    state = server.do("readings", rows=[row], follow="none")
    assert not problems(state)
    assert state["project"]["tunnel"]["heads"][0]["last"].replace(",", ".") == reading


def test_the_starter_workbook_solves(server):
    state = server.upload({"mine.xlsx": server.request("/api/download/starter").body})
    assert state["project"]["readings"][0]["where"]["en"].startswith("mine.xlsx")
    assert server.do("solve")["plan"]["ok"]


def test_stop_keeps_the_best_plan(server, on_the_command_line):
    best = searching(server)["job"]["best_cost"]
    state = server.do("stop")
    assert state["plan"]["was_stopped"]
    assert figures(state)[0] <= best
    assert figures(state) == on_the_command_line()


def test_a_newer_question_takes_the_place_of_a_running_one(server):
    searching(server)
    server.do("example", name="railway-18km")
    assert "plan" not in server.settled()
    assert figures(server.do("solve"))[0] == pytest.approx(tunnelopt.solve(RAILWAY).cost.total)


def test_the_page_outlives_its_workers(server):
    searching(server)
    for worker in psutil.Process(server.process.pid).children(recursive=True):
        if "tunnelopt.web.jobs" in worker.cmdline():
            worker.kill()
    assert "ended without an answer" in problems(server.settled())
    assert not problems(server.do("set", settings={"name": "Alive"}))
    assert server.settled()["project"]["settings"]["name"] == "Alive"


@pytest.mark.skipif(os.name != "posix", reason="signals")
def test_a_named_project_is_left_as_it_is_and_ctrl_c_leaves_nothing(running, tmp_path):
    (case := tmp_path / "case").mkdir()
    (scratch := tmp_path / "scratch").mkdir()
    files = endless()
    (tmp_path / "rates.csv").write_bytes(files.pop("ground.csv"))
    files["project.toml"] = files["project.toml"].replace(b"ground.csv", b"../rates.csv")
    for name, content in files.items():
        (case / name).write_bytes(content)
    own = Server(scratch, case)
    try:
        assert not problems(own.do("set", settings={"deadline_days": 900}))
        own.send("solve")
        own.until(lambda state: state["job"].get("evaluations"))
        workers = psutil.Process(own.process.pid).children(recursive=True)
        own.process.send_signal(signal.SIGINT)
        assert own.process.wait(PATIENCE) == 0
    finally:
        own.close()
    assert workers
    assert not any(worker.is_running() for worker in workers)
    assert (files_in(case), list(scratch.iterdir())) == (files, [])


def test_the_command_says_what_is_in_its_way(running, command, monkeypatch, tmp_path):
    assert "no such file" in command("serve", tmp_path / "none.toml", "--no-browser").err
    with socket.create_server(("127.0.0.1", 0)) as taken:
        ended = command("serve", "--port", taken.getsockname()[1], "--no-browser")
    assert (ended.status, "Choose another" in ended.err) == (2, True)
    monkeypatch.setattr(serving, "EXTRA", ("not_installed",))
    ended = command("serve")
    assert (ended.status, 'pip install ".[web]"' in ended.err) == (2, True)


def test_the_page_has_every_word_that_it_asks_for_in_both_languages():
    static = ROOT / "tunnelopt" / "web" / "static"
    words = json.loads((static / "words.json").read_text("utf-8"))
    code = "".join(file.read_text("utf-8") for file in static.glob("*.js"))
    assert set(re.findall(r'say\("(\w+)"', code)) <= set(words)
    for english, chinese in words.values():
        assert set(re.findall(r"\{\w+\}", english)) == set(re.findall(r"\{\w+\}", chinese))
    assert not re.search(r"innerHTML|outerHTML|insertAdjacentHTML|document\.write", code)
