"""The command as a process: its signals, descriptors and encodings."""

import json
import os
import signal
import subprocess
import sys

import pytest

import tunnelopt
from tests.cases import FIXED

COMMAND = [sys.executable, "-m", "tunnelopt"]
NOISY = """
import atexit, ctypes, os, subprocess, sys
from tunnelopt import strategy

def noise(when):
    print("python", when)
    os.write(1, f"descriptor {when}\\n".encode())
    subprocess.run(f"echo child {when}", shell=True)
    ctypes.CDLL("ucrtbase" if os.name == "nt" else None).puts(f"buffered {when}".encode())

noise("loading")
atexit.register(noise, "leaving")

@strategy()
def noisy(search):
    noise("running")
    search.run("exact")
"""
ENDLESS = """
import multiprocessing, sys, time
from tunnelopt import strategy

@strategy()
def endless(search):
    search.run("exact")
    child = multiprocessing.get_context("fork").Process(target=time.sleep, args=[60])
    child.start()
    time.sleep(0.2)
    child.terminate()
    child.join()
    print(child.exitcode, file=sys.stderr, flush=True)
    time.sleep(60)
"""


@pytest.mark.parametrize("arguments", [["solve", FIXED, "--algorithm=noisy"], ["list"]])
def test_json_is_one_document_whatever_a_plug_in_prints(tmp_path, arguments):
    (tmp_path / "noisy.py").write_text(NOISY)
    given = [*arguments, "--json", "--plugin", tmp_path / "noisy.py"]
    ended = subprocess.run([*COMMAND, *given], capture_output=True, text=True, timeout=120)
    assert json.loads(ended.stdout)["format"] == 1
    for source in ("python", "descriptor", "child", "buffered"):
        assert all(f"{source} {when}" in ended.stderr for when in ("loading", "leaving"))


@pytest.mark.skipif(os.name != "posix", reason="Windows ends a process without asking it")
def test_sigterm_keeps_the_best_plan_even_if_it_comes_twice(tmp_path):
    (tmp_path / "endless.py").write_text(ENDLESS)
    given = ["solve", FIXED, "--algorithm=endless", "--plugin", tmp_path / "endless.py", "--json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*COMMAND, *given, "--out", tmp_path], **pipes) as process:
        assert process.stderr.readline() == f"{-signal.SIGTERM}\n"
        process.terminate()
        process.stdout.readline()
        process.terminate()
        process.communicate(timeout=120)
    result = tunnelopt.load_result(tmp_path / "result.json")
    assert (process.returncode, result.ok, result.stopped) == (0, True, "interrupted")
    assert (tmp_path / "report.html").exists()


def test_a_pipe_in_a_code_page_loses_no_text():
    given = ["solve", FIXED, "--language=zh", "--set", "name=Vaðlaheiði 云岭"]
    out = subprocess.check_output(
        [*COMMAND, *given], env=os.environ | {"PYTHONIOENCODING": "cp1252"}
    )
    assert all(text in out.decode() for text in ("Vaðlaheiði 云岭", "总成本"))


CTRL_C_IN_AN_IMPORT = """
import runpy, signal, sys

class Finder:
    def find_spec(self, name, *rest):
        if name == library:
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                raise ImportError("as a compiled library would") from None

library = sys.argv.pop()
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Finder())
runpy.run_module("tunnelopt", run_name="__main__")
"""


@pytest.mark.parametrize("library", ["typer", "pydantic", "numpy"])
def test_ctrl_c_during_start_up_is_a_message(library):
    command = [sys.executable, "-c", CTRL_C_IN_AN_IMPORT, "solve", FIXED, library]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (ended.returncode, ended.stdout, ended.stderr) == (130, "", "Interrupted.\n")
