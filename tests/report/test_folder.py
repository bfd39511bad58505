"""An output folder holds one answer, whatever goes wrong."""

import os
import signal
from pathlib import Path

import pytest

import tunnelopt
from tests.cases import FIXED
from tunnelopt import InputError
from tunnelopt.common.files import write_together

FAMILY = ("result.json", "plan.csv", "plan.xlsx")
OLD, NEW = ({name: f"{age} {name}" for name in FAMILY} for age in ("old", "new"))


def held(folder):
    return {p.name: p.read_text() if p.is_file() else held(p) for p in folder.iterdir()}


@pytest.fixture
def folder(tmp_path):
    write_together(tmp_path, OLD, FAMILY)
    return tmp_path


@pytest.mark.parametrize("locked", FAMILY)
def test_a_locked_file_keeps_the_old_files_and_the_new_ones_apart(folder, monkeypatch, locked):
    def replace(source, target, replace=Path.replace):
        if folder / locked in (source, target):
            raise PermissionError(13, "Used by another process")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(InputError, match=f"{locked}: cannot be replaced.*unsaved-1"):
        write_together(folder, NEW, FAMILY)
    assert held(folder) == {**OLD, "unsaved-1": NEW}


def test_a_full_disk_leaves_the_old_files_whole(folder, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_together(folder, NEW, FAMILY)
    assert held(folder) == OLD


def test_ctrl_c_waits_until_the_files_are_in_place(folder, monkeypatch):
    def replace(source, target, replace=Path.replace):
        if target == folder / "plan.csv":
            signal.raise_signal(signal.SIGINT)
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", replace)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        write_together(folder, NEW, FAMILY)
    signal.signal(signal.SIGINT, before)
    assert held(folder) == NEW


def test_files_of_an_earlier_plan_are_moved_aside(command, folder):
    ended = command("solve", FIXED, "--deadline", 10, "--out", folder)
    assert (ended.status, "moved to earlier-1" in ended.err) == (1, True)
    assert sorted(held(folder)) == ["earlier-1", "result.json"]
    assert held(folder / "earlier-1") == OLD


def test_the_answer_is_kept_if_a_picture_fails(folder, monkeypatch):
    monkeypatch.setattr("tunnelopt.answers.save.study_of", lambda *given: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        tunnelopt.save(FIXED, tunnelopt.solve(FIXED), folder)
    assert sorted(held(folder)) == ["earlier-1", "result.json"]
    assert tunnelopt.load_result(folder / "result.json").ok


@pytest.mark.parametrize("name", ["solve", "frontier"])
@pytest.mark.parametrize("fault", ["in the way", "no room"])
def test_an_unwritable_folder_is_refused_before_the_work(command, tmp_path, name, fault):
    out = tmp_path
    if fault == "in the way":
        for file in ("plan.xlsx", "frontier.csv"):
            (out / file).mkdir()
    elif hasattr(os, "pathconf"):
        # Root may write anywhere, but not where the path leaves no room for a file's name.
        while (room := os.pathconf(tmp_path, "PC_PATH_MAX") - 20 - len(str(out))) > 1:
            out /= "d" * min(room - 1, 200)
    else:
        out /= "what?"
    ended = command(name, FIXED, "--out", out)
    assert (ended.status, ended.out, "cannot be" in ended.err) == (2, "", True)
