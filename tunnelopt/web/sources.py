"""The files and sheets that could be tables, and which is which when no project file says."""

import tempfile
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import tomli_w

from tunnelopt.common.files import read_bytes
from tunnelopt.common.text import compact
from tunnelopt.errors import InputError
from tunnelopt.project.config import Tables
from tunnelopt.project.reader import ProjectReader
from tunnelopt.project.vocabulary import WORDS
from tunnelopt.tables.files.delimited import text_grids
from tunnelopt.tables.files.grid import Grid
from tunnelopt.tables.files.workbooks import is_workbook, sheets
from tunnelopt.tables.reader import find_sheet
from tunnelopt.web.draft import PLAN_FILE

TABLES = tuple(Tables.model_fields)
NEEDED = tuple(name for name, field in Tables.model_fields.items() if field.is_required())
MOST_SOURCES = 60
Source = dict[str, str]


def is_text(file: Path) -> bool:
    return not is_workbook(read_bytes(file))


def project_file_among(files: Sequence[Path]) -> Path | None:
    """TOML comes first, because it may name a workbook that has a project sheet of its own."""
    listed = [file for file in files if file.suffix.lower() == ".toml"]
    listed.sort(key=lambda file: file.name != "project.toml")
    books = (
        file
        for file in files
        if not is_text(file) and find_sheet(sheets(file), "project", _names_of("project"))
    )
    return listed[0] if listed else next(books, None)


def _names_of(table: str) -> tuple[str, ...]:
    return (table, *WORDS.section("sheets").get(table, ()))


@lru_cache(maxsize=2)
def grid_of(file: Path, sheet: str | None) -> Grid | None:
    """A source's cells, as nearly as they can be told without its header."""
    if not is_text(file):
        return sheets(file).get(sheet or "")
    grids = text_grids(read_bytes(file), file, None)
    return max(grids, key=lambda grid: sum(len(row) > 1 for row in grid.rows), default=None)


@lru_cache(maxsize=4)
def sources_among(files: tuple[Path, ...]) -> list[Source]:
    found: list[Source] = []
    for file in files:
        with suppress(InputError):
            if not is_text(file):
                filled = [title for title, grid in sheets(file).items() if grid.rows]
                found += [{"file": file.name, "sheet": title} for title in filled]
            elif file.suffix.lower() != ".toml" and file.name != PLAN_FILE:
                found.append({"file": file.name})
    return found[:MOST_SOURCES]


@lru_cache(maxsize=4)
def guessed_tables(files: tuple[Path, ...]) -> dict[str, Source]:
    """A source's name counts first, and then how many of its columns a table would read."""
    sources = sources_among(files)
    fits: list[tuple[float, int, str]] = []
    for index, source in enumerate(sources):
        name = compact(source.get("sheet") or Path(source["file"]).stem).removesuffix("表")
        fits += [(-100, index, table) for table in TABLES if name in map(compact, _names_of(table))]
        for table, (used, ignored) in _columns_read(files[0].parent, source).items():
            if table in NEEDED or used > ignored:
                fits.append((ignored / 10 - used, index, table))
    chosen: dict[str, Source] = {}
    for _, index, table in sorted(fits):
        if table not in chosen and sources[index] not in chosen.values():
            chosen[table] = sources[index]
    return chosen


def _columns_read(folder: Path, source: Source) -> dict[str, tuple[int, int]]:
    """By table, the columns used and not used if this source were that table."""
    tables = dict.fromkeys(TABLES, source | {"file": str(folder / source["file"])})
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        trial = Path(scratch) / "project.toml"
        trial.write_bytes(tomli_w.dumps({"start_date": "1950-01-01", "tables": tables}).encode())
        reader = ProjectReader(trial, {})
        with suppress(InputError):
            reader.read()
    return {one.table: (len(one.columns), len(one.ignored)) for one in reader.readings}
