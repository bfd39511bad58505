"""A first project, to be edited."""

import csv
import io
import re
import tomllib
from importlib.resources import files
from os import PathLike
from pathlib import Path

from tunnelopt.common.files import prepare_folder, write_atomically
from tunnelopt.errors import InputError, raise_any
from tunnelopt.messages import _
from tunnelopt.project.config import Tables, parse_value
from tunnelopt.project.vocabulary import WORDS
from tunnelopt.tables.writing import csv_text, workbook_bytes

KEY_LINE = re.compile(
    r'(?P<off># )?(?P<key>\w+) = (?P<value>"[^"]*"|\[.*?\]|\S+)\s*(?:# (?P<help>.*))?'
)
TEMPLATE = files("tunnelopt.project") / "template"


def init(folder: str | PathLike[str], *, workbook: bool = False, language: str = "en") -> Path:
    """Write a commented project that solves as it is. Nothing is replaced.

    Args:
        folder: Where to write it. It is made if need be.
        workbook: Whether to write one xlsx file, and not TOML and CSV.
        language: "en" or "zh", of its headers, its explanations and its reports.

    Returns:
        The path of the project file.
    """
    if language not in ("en", "zh"):
        raise InputError(
            _("The language '{language}' is not known. Choose en or zh.", language=language)
        )
    target, starter = Path(folder), _Starter(language)
    contents = {"project.xlsx": starter.as_workbook()} if workbook else starter.as_files()
    raise_any(
        _(
            "{amount}: the file exists, and init replaces nothing. Choose another folder.",
            amount=target / name,
        )
        for name in sorted(contents)
        if (target / name).exists()
    )
    prepare_folder(target, (), ())
    for name, content in contents.items():
        write_atomically(target / name, content)
    return target / ("project.xlsx" if workbook else "project.toml")


class _Starter:
    def __init__(self, language: str) -> None:
        self._is_chinese = language == "zh"
        self._keys = _text("project.zh.toml" if self._is_chinese else "project.toml")
        described = tomllib.loads(_text("columns.toml"))
        self._words: dict[str, str] = described["zh"] if self._is_chinese else {}
        self._columns: dict[str, dict[str, list[str]]] = {
            table: {
                column: chinese if self._is_chinese else [column, english]
                for column, (english, *chinese) in described[table].items()
            }
            for table in Tables.model_fields
        }
        """By table and column, its header and what it holds."""
        self._tables = {
            table: self._rows(table)
            for table in Tables.model_fields
            if (TEMPLATE / f"{table}.csv").is_file()
        }

    def as_files(self) -> dict[str, str]:
        lines = ["", "# " + self._word("The tables' columns")]
        for table, columns in self._columns.items():
            lines += ["#", f"# {table}.csv"]
            lines += [f"#   {header}: {text}" for header, text in columns.values()]
        tables = {f"{table}.csv": csv_text(rows) for table, rows in self._tables.items()}
        return {"project.toml": self._keys + "\n".join(lines) + "\n"} | tables

    def as_workbook(self) -> bytes:
        sheets = {self._sheet("project"): self._key_rows()}
        for table, rows in self._tables.items():
            sheets[self._sheet(table)] = [[parse_value(cell) for cell in row] for row in rows]
        notes = {
            self._sheet(table): {c[0]: c[1] for c in own.values()}
            for table, own in self._columns.items()
        }
        sheets[self._word("help")] = [
            [self._word(header) for header in ("table", "column", "note")],
        ]
        for sheet, columns in notes.items():
            sheets[self._word("help")] += [[sheet, *pair] for pair in columns.items()]
        return workbook_bytes(sheets, notes)

    def _word(self, english: str) -> str:
        return self._words.get(english, english)

    def _sheet(self, table: str) -> str:
        chinese = (name for name in WORDS.section("sheets")[table] if not name.isascii())
        return next(chinese) if self._is_chinese else table

    def _rows(self, table: str) -> list[list[str]]:
        header, *rows = csv.reader(io.StringIO(_text(f"{table}.csv")))
        headers = [self._columns[table][column][0] for column in header]
        return [headers, *([self._word(cell) for cell in row] for row in rows)]

    def _key_rows(self) -> list[list[object]]:
        rows: list[list[object]] = [[self._word(header) for header in ("key", "value", "note")]]
        section = ""
        for line in self._keys.splitlines():
            if heading := re.match(r"(?:# )?\[([\w.]+)\]", line):
                section = heading[1] + "."
            elif (match := KEY_LINE.fullmatch(line)) and section != "tables.":
                value, note = parse_value(match["value"]), match["help"] or ""
                if match["off"]:
                    shown = "; ".join(value) if isinstance(value, list) else match["value"]
                    value, note = None, f"{note} ({self._word('for example')} {shown})".strip()
                rows.append([section + match["key"], value, note])
        return rows


def _text(name: str) -> str:
    return (TEMPLATE / name).read_text("utf-8")
