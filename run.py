"""Set the project up in .venv, then run its page, demo, tests or linters, on any system.

python run.py serve [PROJECT]
python run.py demo
python run.py test [pytest's arguments]
python run.py lint
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
SCRIPTS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
LEAST_PYTHON = (3, 11)


def serve(arguments):
    install("web", "font")
    # From the user's own folder, so that a relative PROJECT is found.
    call(SCRIPTS / "tunnelopt", "serve", *arguments, folder=None)


def demo(arguments):
    install("font")
    shutil.rmtree(ROOT / "out" / "demo-compare", ignore_errors=True)
    compare = ["compare", "experiments/demo.toml", "--out", "out/demo-compare", "--workers", "2"]
    python("-m", "tunnelopt", *compare)
    python("-m", "tunnelopt", "solve", "examples/railway-18km", "--out", "out/demo", *arguments)


def test(arguments):
    install("test", "font")
    python("-m", "pytest", "-n", "auto", *arguments)


def lint(arguments):
    install("lint")
    python("-m", "ruff", "check", ".", *arguments)
    python("-m", "ruff", "format", "--check", ".")
    call(SCRIPTS / "lint-imports")
    python("-m", "mypy")


def install(*extras):
    """Only if pyproject.toml has changed, or the folder has moved, since they were installed."""
    # An environment holds its own path, in its scripts and in the editable install.
    home = ENVIRONMENT / ".home"
    if was_moved(home):
        print("This folder has been moved or renamed, so .venv is made again.", flush=True)
        create("--clear")
    wanted = (ROOT / "pyproject.toml").read_bytes()
    marks = [ENVIRONMENT / f".installed-{name}" for name in extras]
    if all(mark.exists() and mark.read_bytes() == wanted for mark in marks):
        return
    # By pip and not by python, which a failed attempt leaves behind.
    if not shutil.which("pip", path=str(SCRIPTS)):
        create()
    home.write_bytes(os.fsencode(ROOT))
    print("Installing into .venv. The first time takes a few minutes.", flush=True)
    python("-m", "pip", "install", "--quiet", "--editable", f".[{','.join(extras)}]")
    for mark in marks:
        mark.write_bytes(wanted)


def was_moved(home):
    if ENVIRONMENT.is_symlink():
        return False
    if home.exists():
        return home.read_bytes() != os.fsencode(ROOT)
    # One that an earlier release made says where in the command that made it.
    settings = ENVIRONMENT / "pyvenv.cfg"
    text = settings.read_text("utf-8", "replace") if settings.exists() else ""
    is_ours = (ENVIRONMENT / ".installed-core").exists()
    return is_ours and "command =" in text and str(ENVIRONMENT) not in text


def create(*flags):
    if sys.version_info < LEAST_PYTHON:
        sys.exit("Python 3.11 or later is needed, and this is " + sys.version.split()[0] + ".")
    # Not this interpreter if it is the environment's own, which --clear removes.
    call(getattr(sys, "_base_executable", sys.executable), "-m", "venv", *flags, ENVIRONMENT)


def python(*arguments):
    call(SCRIPTS / "python", *arguments)


def call(*command, folder=ROOT):
    status = subprocess.call([str(part) for part in command], cwd=folder)
    if status:
        sys.exit(status)


if __name__ == "__main__":
    tasks = {"serve": serve, "demo": demo, "test": test, "lint": lint}
    if len(sys.argv) < 2 or sys.argv[1] not in tasks:
        sys.exit(__doc__)
    try:
        tasks[sys.argv[1]](sys.argv[2:])
    except KeyboardInterrupt:
        sys.exit(130)
