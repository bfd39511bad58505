"""Projects that are on this computer already: the examples, and the one that `serve` was given."""

import tomllib
from collections.abc import Collection
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from tunnelopt.common.files import read_bytes
from tunnelopt.errors import InputError
from tunnelopt.web.uploads import plain_name

PACKAGE = Path(__file__).parents[1]
PLANS_BESIDE = ("plan.csv", "as-built.csv")


@cache
def examples() -> dict[str, tuple[Path, str]]:
    """By folder name, the project file and the project's own name."""
    # A wheel has them inside the package, and a clone beside it.
    home = PACKAGE / "examples" if (PACKAGE / "examples").is_dir() else PACKAGE.parent / "examples"
    return {
        path.parent.name: (path, tomllib.loads(path.read_text("utf-8")).get("name", ""))
        for path in sorted(home.glob("*/project.toml"))
    }


def gathered(path: Path) -> tuple[dict[str, bytes], dict[str, Any]]:
    """A project's files under plain names, and the keys that point its tables at those names.

    The user named this project, so unlike an upload it may have its tables anywhere.
    """
    from tunnelopt.project.reader import ProjectReader
    from tunnelopt.web.sources import keys_in, sources_in

    path = ProjectReader(path, {}).path
    names = {path.resolve(): plain_name(path.name)}
    contents, changes = {plain_name(path.name): read_bytes(path)}, {}
    # The page shows what is wrong with the keys, or which table is missing.
    with suppress(InputError):
        for table, source in sources_in(keys_in(path)[0]).items():
            file = path.parent / source["file"].replace("\\", "/")
            with suppress(InputError):
                content = read_bytes(file)
                name = names.setdefault(file.resolve(), _free_name(file.name, table, contents))
                contents[name] = content
                if name != source["file"]:
                    changes[f"tables.{table}.file"] = name
    for name in PLANS_BESIDE:
        with suppress(InputError):
            contents.setdefault(name, read_bytes(path.with_name(name)))
    return contents, changes


def _free_name(wanted: str, table: str, taken: Collection[str]) -> str:
    name = plain_name(wanted)
    while name.casefold() in map(str.casefold, taken):
        name = plain_name(f"{table}-{name}")
    return name
