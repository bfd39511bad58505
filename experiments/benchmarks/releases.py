"""The first release, installed beside the current code, and running either in a new process."""

import io
import json
import subprocess
import sys
import sysconfig
import venv
import zipfile
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter
from typing import Any

FIRST_COMMIT = "f2fc962"
HOME = Path("out/benchmarks") / FIRST_COMMIT
PROBES = Path(__file__).with_name("probes.py")


@dataclass(frozen=True)
class Release:
    python: str | Path

    def command(self, *arguments: object) -> tuple[float, str]:
        """The seconds of a whole command, with its start-up, and what it printed."""
        started = perf_counter()
        printed = self.run("-m", "tunnelopt", *arguments)
        return perf_counter() - started, printed

    def probe(self, name: str, *arguments: object, timeout: float | None = None) -> Any:
        printed = self.run(PROBES, name, json.dumps(arguments, default=str), timeout=timeout)
        return json.loads(printed.splitlines()[-1])

    def run(self, *arguments: object, timeout: float | None = None) -> str:
        # -P, or the clone's own folder would hide the installed release.
        line = list(map(str, (self.python, "-P", *arguments)))
        ended = subprocess.run(line, capture_output=True, encoding="utf-8", timeout=timeout)
        if ended.returncode:
            raise SystemExit(f"{' '.join(line)} failed:\n{ended.stdout[-999:]}{ended.stderr}")
        return ended.stdout


def first_release() -> tuple[Release, Path]:
    """It and its source. It shares this environment's libraries, so only tunnelopt differs."""
    home = HOME.resolve()
    source, environment, stamp = home / "source", home / "environment", home / "installed-for"
    paths = sysconfig.get_paths("venv", vars={"base": environment, "platbase": environment})
    release = Release(Path(paths["scripts"], Path(sys.executable).name))
    if not (stamp.exists() and stamp.read_text("utf-8") == sys.executable):
        print(f"Installing {FIRST_COMMIT} in {HOME}", file=sys.stderr)
        zipfile.ZipFile(io.BytesIO(_archive())).extractall(source)
        venv.create(environment, clear=True, symlinks=sys.platform != "win32")
        libraries = [entry for entry in sys.path if entry.endswith("-packages")]
        Path(paths["purelib"], "libraries.pth").write_text("\n".join(libraries), "utf-8")
        release.run("-m", "pip", "install", "--quiet", "--no-deps", "--ignore-installed", source)
        stamp.write_text(sys.executable, "utf-8")
    files = "import tunnelopt.algorithms as a; print(a.__file__)"
    if not Path(release.run("-c", files).strip()).is_relative_to(environment):
        raise SystemExit(f"{HOME} runs another tunnelopt than its own. Is PYTHONPATH set?")
    return release, source


def _archive() -> bytes:
    try:
        line = ["git", "archive", "--format=zip", FIRST_COMMIT]
        return subprocess.run(line, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        raise SystemExit(
            f"Commit {FIRST_COMMIT} is not here. Run this in the root of a clone with its whole "
            "history (git fetch --unshallow)."
        ) from None
