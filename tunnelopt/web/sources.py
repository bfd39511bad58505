"""The files and sheets that could be tables, and which is which when no project file says."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from tunnelopt.common.files import read_bytes
from tunnelopt.common.text import compact
from tunnelopt.errors import InputError, raise_any
from tunnelopt.messages import _
from tunnelopt.project.config import read_toml
from tunnelopt.project.vocabulary import WORDS
from tunnelopt.project.workbook import read_workbook_project
from tunnelopt.tables.files.delimited import text_grids
from tunnelopt.tables.files.grid import Grid
from tunnelopt.tables.files.workbooks import is_workbook, sheets
from tunnelopt.tables.layout.headers import find_header
from tunnelopt.tables.layout.matrix import unfolded
from tunnelopt.tables.layout.naming import Namer
from tunnelopt.tables.reader import find_sheet
from tunnelopt.web.controls import KINDS
from tunnelopt.web.records import Json

MOST_SOURCES = 60
# What a source's name weighs, in headers that are known.
SAME_NAME, LIKE_NAME, LEAST_FIT = 100, 3, 1.5


class Source(NamedTuple):
    file: str
    sheet: str | None = None
    grids: Sequence[Grid] = ()
    """Its cells, in each way in which they could be split."""
    problems: Sequence[str] = ()
    part: str | None = None
    """Tells it from another table on the same sheet."""

    @property
    def name(self) -> str:
        return " › ".join(filter(None, (self.file, self.sheet, self.part)))

    @property
    def keys(self) -> Json:
        return {"file": self.file} | ({"sheet": self.sheet} if self.sheet else {})


def is_text(file: Path) -> bool:
    return not is_workbook(read_bytes(file))


def project_file_among(files: Sequence[Path]) -> Path | None:
    """TOML comes first, because it may name a workbook that has a project sheet of its own."""
    listed = [file for file in files if file.suffix.lower() == ".toml"]
    listed.sort(key=lambda file: file.name != "project.toml")
    return listed[0] if listed else next(filter(_project_sheet, files), None)


def keys_in(path: Path) -> tuple[Json, list[str]]:
    """The keys of the project at `path`, and warnings."""
    warnings: list[str] = []
    return (read_toml(path, warnings), warnings) if is_text(path) else read_workbook_project(path)


def sources_in(keys: Mapping[str, Any]) -> dict[str, Json]:
    """By table, the keys that a project's `keys` give it, with a `file` among them."""
    tables = keys.get("tables", {})
    tables = tables if isinstance(tables, dict) else {"tables": tables}
    sources = {name: {"file": v} if isinstance(v, str) else v for name, v in tables.items()}
    raise_any(
        _("The project's tables.{table} names no file. Give it one.", table=name)
        for name, source in sources.items()
        if not (isinstance(source, dict) and isinstance(source.get("file"), str))
    )
    return sources


def sources_among(files: Sequence[Path]) -> list[Source]:
    found: list[Source] = []
    for file in files:
        try:
            if not is_text(file):
                own = _project_sheet(file)
                filled = [(t, grid) for t, grid in sheets(file).items() if grid.rows and t != own]
                found += [Source(file.name, title, [grid]) for title, grid in filled]
            elif file.suffix.lower() != ".toml":
                found.append(Source(file.name, None, _text_grids(file)))
        except InputError as error:
            found.append(Source(file.name, problems=error.problems))
    return found[:MOST_SOURCES]


def guessed_uses(sources: Sequence[Source], taken: Sequence[str] = ()) -> dict[str, str]:
    """By name, the table that each of `sources` seems to be, unless that is `taken`."""
    fits = [(_fit(source, table), source.name, table) for source in sources for table in KINDS]
    uses: dict[str, str] = {}
    for fit, name, table in sorted(fits, key=lambda one: -one[0]):
        is_free = table == "plan" or table not in (*taken, *uses.values())
        if fit >= LEAST_FIT:
            # A second file of rates is not thereby a file of something else.
            uses.setdefault(name, table if is_free else "")
    return {name: table for name, table in uses.items() if table}


def _fit(source: Source, table: str) -> float:
    if source.file.lower().endswith(".json"):
        return SAME_NAME if table == "plan" and re.search("plan|result", source.file) else 0
    name = compact(source.sheet or Path(source.file).stem).removesuffix("表")
    words = [compact(word) for word in _names_of(table)]
    namer = Namer(KINDS[table])
    matrices = [long for grid in source.grids if (long := unfolded(grid, namer))]
    # Almost any table can be read as some matrix, and any pair of chainages as a calendar.
    fit = max(_header_fit(source.grids, namer), min(_header_fit(matrices, namer), LEAST_FIT))
    fit -= table == "calendar"
    return fit + (SAME_NAME if name in words else LIKE_NAME * any(word in name for word in words))


def _header_fit(grids: Sequence[Grid], namer: Namer) -> float:
    header = find_header(grids, namer)
    return len(header.matches) - len(namer.kind.lacking(header.matches)) if header else 0


def _text_grids(file: Path) -> list[Grid]:
    """None if the code page is in doubt: the reader may still tell it from the headers."""
    with suppress(InputError):
        return [] if file.suffix.lower() == ".json" else text_grids(read_bytes(file), file, None)
    return []


def _project_sheet(file: Path) -> str | None:
    with suppress(InputError):
        return None if is_text(file) else find_sheet(sheets(file), "project", _names_of("project"))
    return None


def _names_of(table: str) -> tuple[str, ...]:
    return (table, *WORDS.section("sheets").get(table, ()))
