"""run.py installs once, and again when its folder has been renamed."""

import runpy
import shutil

from tests.cases import ROOT


def commands_of_an_install(folder):
    """With a stand-in for the commands, which makes only the files that run.py looks for."""
    install, commands = runpy.run_path(str(folder / "run.py"))["install"], []
    scope = install.__globals__

    def call(*command):
        commands.append(" ".join(map(str, command[1:])))
        if "--clear" in command:
            shutil.rmtree(scope["ENVIRONMENT"])
        scope["SCRIPTS"].mkdir(parents=True, exist_ok=True)
        for name in ("pip", "pip.exe"):
            (scope["SCRIPTS"] / name).touch(0o755)

    scope["call"] = call
    install("web", "font")
    return commands


def test_a_renamed_clone_gets_a_new_environment(tmp_path):
    (clone := tmp_path / "one").mkdir()
    for name in ("run.py", "pyproject.toml"):
        shutil.copy(ROOT / name, clone)
    assert commands_of_an_install(clone)[-1].endswith("--editable .[web,font]")
    assert commands_of_an_install(clone) == []
    made, installed = commands_of_an_install(clone.rename(tmp_path / "two"))
    assert ("--clear" in made, "pip install" in installed) == (True, True)
    assert commands_of_an_install(tmp_path / "two") == []
