"""A first project, to be edited."""

import csv
import io
import re
from importlib.resources import files
from os import PathLike
from pathlib import Path

from tunnelopt.common.files import prepare_folder, write_atomically
from tunnelopt.errors import raise_any
from tunnelopt.project.config import Tables, parse_value

KEY_LINE = re.compile(r'(?P<off># )?(?P<key>\w+) = (?P<value>"[^"]*"|\S+)\s*(?:# (?P<help>.*))?')


def init(folder: str | PathLike[str], *, workbook: bool = False) -> Path:
    """Write a commented project that solves as it is, and return its path. Nothing is replaced."""
    target = Path(folder)
    template = files("tunnelopt.project") / "template"
    texts = {item.name: item.read_text("utf-8") for item in template.iterdir() if item.is_file()}
    contents = {"project.xlsx": _as_workbook(texts)} if workbook else texts
    raise_any(
        f"{target / name}: the file exists, and init replaces nothing. Choose another folder."
        for name in sorted(contents)
        if (target / name).exists()
    )
    prepare_folder(target, (), ())
    for name, content in contents.items():
        write_atomically(target / name, content)
    return target / ("project.xlsx" if workbook else "project.toml")


def _as_workbook(texts: dict[str, str]) -> bytes:
    from tunnelopt.tables.writing import workbook_bytes

    keys: list[list[object]] = [["key", "value", "note"]]
    section = ""
    for line in texts["project.toml"].splitlines():
        if heading := re.match(r"\[([\w.]+)\]", line):
            section = heading[1] + "."
        elif (match := KEY_LINE.fullmatch(line)) and section != "tables.":
            value, note = parse_value(match["value"]), match["help"] or ""
            if match["off"]:
                value, note = None, f"{note} (for example {match['value']})"
            keys.append([section + match["key"], value, note])
    sheets = {"project": keys}
    for table in Tables.model_fields:
        if text := texts.get(f"{table}.csv"):
            rows = csv.reader(io.StringIO(text))
            sheets[table] = [[parse_value(cell) for cell in row] for row in rows]
    return workbook_bytes(sheets)
