"""A draft written out as an ordinary project, which is both what is solved and what is downloaded.

Every table is looked for by its plain name among the draft's own files, so no path in a project
leads anywhere else.
"""

import re
import shutil
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path
from typing import Any

import tomli_w

from tunnelopt.common.files import read_bytes
from tunnelopt.common.notation import Notation
from tunnelopt.common.text import tidy
from tunnelopt.errors import InputError, raise_any
from tunnelopt.project.config import read_toml, with_changes
from tunnelopt.project.reader import load_project
from tunnelopt.project.workbook import read_workbook_project
from tunnelopt.tables.writing import csv_text
from tunnelopt.web.draft import PLAN_FILE, Draft
from tunnelopt.web.sources import NEEDED, guessed_tables, is_text, project_file_among
from tunnelopt.web.uploads import plain_name

PROJECT_FILE = Path("project.toml")
READINGS_FILE = Path("progress-with-new-readings.csv")
READING_COLUMNS = ("day", "from_m", "at_m", "mode")


@dataclass
class ProjectFile:
    """It writes into the current folder, so that messages name files as the user knows them."""

    draft: Draft
    language: str
    main: Path | None = None
    """The file that the keys came from. Loose tables have none."""
    keys: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    first_new_row: int = 0
    """Where the typed readings begin in their file."""

    def write(self) -> None:
        files = [Path(file) for file in self.draft.files]
        self.main = project_file_among(files)
        if self.main:
            self.keys, self.warnings = keys_in(self.main)
        else:
            self.keys = {"format": 1, "tables": guessed_tables(tuple(files))}
        self._apply(self.draft.changes)
        self._apply(self.draft.what_ifs)
        self._apply({"language": self.language})
        self._copy_tables(files)
        self._dump()
        if self.draft.readings:
            self._add_readings()

    def _apply(self, changes: Mapping[str, Any]) -> None:
        for key, value in changes.items():
            # A table of keys is replaced, not merged with the one that was there.
            self.keys = with_changes(with_changes(self.keys, {key: None}), {key: value})
        if "deadline_days" in changes:
            self.keys.pop("deadline_date", None)
        self.keys = _without_none(self.keys)

    def _copy_tables(self, files: list[Path]) -> None:
        known = {file.name.casefold(): file for file in files if file.suffix.lower() != ".toml"}
        sources, problems = sources_in(self.keys), []
        paths: dict[str, str] = {}
        for table, source in sources.items():
            path, name = Path(source["file"].replace("\\", "/")), plain_name(source["file"])
            if paths.setdefault(name.casefold(), str(path).casefold()) != str(path).casefold():
                problems.append(f"{name}: two of the files have this name. Rename one.")
            elif file := known.get(name.casefold()):
                is_ours = re.fullmatch(r"(typed-|old-)?plan\.csv", name.casefold())
                copy = shutil.copyfile(file, f"table-{file.name}" if is_ours else file.name)
                self.keys["tables"][table] = source | {"file": copy}
            else:
                problems.append(
                    f"The {table} table is in '{source['file']}', which is not among the files "
                    "that were opened. Add that file."
                )
        if not self.main:
            problems += [
                f"No file was recognised as the {table} table. Choose its file, or add one."
                for table in NEEDED
                if table not in sources
            ]
        raise_any(problems)
        if (plan := known.get(PLAN_FILE)) and PLAN_FILE not in paths:
            shutil.copyfile(plan, PLAN_FILE)

    def _add_readings(self) -> None:
        tunnel = load_project(PROJECT_FILE).tunnel
        place = tunnel.notation.format
        rows: list[list[object]] = [list(header_in(tunnel.notation, READING_COLUMNS))]
        rows += [
            [one.day, place(one.from_m), place(one.at_m), one.pilot or tunnel.mode_read(one)]
            for one in tunnel.progress
        ]
        self.first_new_row = len(rows) + 1
        rows += [[typed[column] for column in READING_COLUMNS] for typed in self.draft.readings]
        READINGS_FILE.write_bytes(csv_text(rows).encode())
        source = {"file": READINGS_FILE.name}
        self._apply({"tables.progress": source, "as_of": None})
        self._dump()

    def _dump(self) -> None:
        PROJECT_FILE.write_bytes((self._opening_comment() + tomli_w.dumps(self.keys)).encode())

    def _opening_comment(self) -> str:
        """It often says where the data came from."""
        if not (self.main and is_text(self.main)):
            return ""
        lines = read_bytes(self.main).decode("utf-8-sig", "replace").splitlines()
        comment = takewhile(lambda line: line[:1] == "#" and "\ufffd" not in line, lines)
        return "".join(f"{tidy(line)}\n" for line in comment)


def header_in(notation: Notation, columns: Iterable[str]) -> list[str]:
    """For a table whose chainages are typed as the project writes them."""
    if notation.style not in ("ft", "km"):
        return list(columns)
    words = {"from_m": "from", "to_m": "to", "at_m": "chainage"}
    return [f"{words[name]} ({notation.style})" if name in words else name for name in columns]


def keys_in(path: Path) -> tuple[dict[str, Any], list[str]]:
    """A project's own keys, and warnings."""
    warnings: list[str] = []
    return (read_toml(path, warnings), warnings) if is_text(path) else read_workbook_project(path)


def sources_in(keys: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """By table, its keys, with a `file` among them."""
    tables = keys.get("tables", {})
    if not isinstance(tables, dict):
        raise InputError("The project's `tables` is not a table of keys. Write it as [tables].")
    sources = {name: {"file": v} if isinstance(v, str) else v for name, v in tables.items()}
    raise_any(
        f"The project's tables.{name} names no file. Give it one."
        for name, source in sources.items()
        if not (isinstance(source, dict) and isinstance(source.get("file"), str))
    )
    return sources


def _without_none(keys: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: _without_none(value) if isinstance(value, dict) else value
        for key, value in keys.items()
        if value is not None
    }
