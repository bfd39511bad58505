import json
import shutil
from dataclasses import dataclass

import pytest

from tests.cases import FIXED
from tunnelopt import cli
from tunnelopt.plugins import loading as plugins
from tunnelopt.plugins import registry


@pytest.fixture(autouse=True)
def own_registry():
    """What one test registers is gone in the next."""
    plugins.load_installed()
    entries, files = dict(registry.registered), dict(plugins._files)
    yield
    for table, before in ((registry.registered, entries), (plugins._files, files)):
        table.clear()
        table.update(before)


@dataclass
class Ended:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def command(capsys):
    def run(*arguments):
        status = cli.run([str(argument) for argument in arguments])
        return Ended(status, *capsys.readouterr())

    return run


@pytest.fixture
def edited(tmp_path):
    """A copy of a case. A file's new content is text, bytes, or an (old, new) replacement."""

    def edit(case=FIXED, **files):
        folder = tmp_path / "case"
        shutil.copytree(case, folder, dirs_exist_ok=True)
        for name, content in files.items():
            path = folder / ("project.toml" if name == "project" else f"{name}.csv")
            if isinstance(content, tuple):
                assert content[0] in path.read_text("utf-8")
                content = path.read_text("utf-8").replace(*content, 1)
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return folder

    return edit
