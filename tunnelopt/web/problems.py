"""The core's messages as the page shows them: at their cells, and in the controls' own words."""

import re
from collections.abc import Iterator
from functools import cache

from tunnelopt.errors import Choice
from tunnelopt.messages import _, is_message, translate
from tunnelopt.tables.places import place_of
from tunnelopt.web import labels
from tunnelopt.web.controls import KINDS, is_kept, key_controls
from tunnelopt.web.project_files import PROJECT_FILE
from tunnelopt.web.records import Inputs, Json, Row

MOST_PROBLEMS = 100
# The page has buttons in the place of these lines for the project file.
FILE_REMEDIES = re.compile(r" (Or put in the project: |Save it as breaks\.csv)")
PLACE = re.compile(
    rf"(?<![\w.-])(?:kept/)?(?P<table>{'|'.join(KINDS)})\.csv"
    r"(?:[,， ]*(?:row |第 ?)(?P<row>\d+)(?: ?行)?(?:(?P<colon>: |：)(?P<column>[a-z_]+)\b)?)?",
    re.ASCII,
)
QUERY = re.compile(r"tables\.(\w+)\.confirmed")
IDENTIFIER = re.compile(r"(?<![\w'“.])`?([a-z]+(?:[_.][a-z]+)*)`?(?![\w'”])", re.ASCII)


def worded(message: str, language: str, *, is_of_files: bool = False) -> str:
    """`message` in `language`, naming tables, rows and keys as the page does.

    With `is_of_files` it speaks of the user's own files, whose names and headers stay.
    """
    text = translate(_without_file_remedy(message), language)
    table = (found := PLACE.search(message)) and found["table"]

    cell = place_of(message)

    def name(label: labels.Label) -> str:
        return translate(label.name, language)

    def place(found: re.Match[str]) -> str:
        where = name(labels.of_table(found["table"]))
        if found["row"]:
            where = translate(_("{table}, row {n}", table=where, n=int(found["row"]) - 1), language)
        if column := found["column"]:
            is_column = column in _column_names(found["table"]) and cell and cell.header == column
            where += found["colon"] + (
                name(labels.of_column(found["table"], column)) if is_column else column
            )
        return where

    def identifier(found: re.Match[str]) -> str:
        word = found[1]
        if not re.search("[_.`]", found[0]) or (is_of_files and f": {word} '" in message):
            return found[0]
        if word in _column_names(table) and (table or word not in key_controls()):
            label = labels.of_column(table or "", word)
        elif word in key_controls():
            label = labels.of_key(word)
        elif word in KINDS:
            label = labels.of_table(word)
        elif word in _column_names(None):
            label = labels.of_column("", word)
        else:
            return found[0]
        return translate(_("“{name}”", name=name(label)), language)

    if not is_of_files:
        text = PLACE.sub(place, text)
        text = re.sub(rf"^{PROJECT_FILE}(, \[solver\])?(: |：)", "", text)
        text = text.replace(PROJECT_FILE, translate(_("The project"), language))
    return IDENTIFIER.sub(identifier, text)


def located(message: str, inputs: Inputs, language: str) -> Json:
    """`message` for the page, with the key or the cell of `inputs` that it is about."""
    problem: Json = {"text": worded(message, language)}
    problem["choices"] = [
        {"label": worded(choice.label, language), "keys": keys}
        for choice in choices_of(message)
        if all(
            map(
                is_kept,
                keys := {QUERY.sub(r"confirmed.\1", k): v for k, v in choice.settings.items()},
            )
        )
    ]
    if place := PLACE.match(message):
        rows, row = inputs.tables.get(place["table"], []), int(place["row"] or 0) - 2
        problem["table"] = place["table"]
        if 0 <= row < len(rows):
            rest = message[place.end("row") :]
            cell = place_of(message)
            column = (cell and cell.column) or _column_in(rest, place["table"], rows[row])
            problem |= {"row": row, "column": column}
    elif message.startswith(PROJECT_FILE):
        words = re.findall(r"[\w.]*\w", message.removeprefix(PROJECT_FILE))
        known = key_controls().keys() | inputs.keys.keys()
        named = (key for word in words for key in (word, word.partition(".")[0]) if key in known)
        problem["key"] = next(named, None)
    return problem


def row_in(message: str) -> int | None:
    """The index of the kept row that `message`, or a row's origin, begins by naming."""
    place = PLACE.match(message)
    return int(place["row"]) - 2 if place and place["row"] else None


def choices_of(message: str) -> tuple[Choice, ...]:
    return tuple(getattr(message, "choices", ()))


def is_query(choice: Choice) -> bool:
    """Whether `choice` only confirms that a figure is right."""
    return all(map(QUERY.fullmatch, choice.settings))


def _column_in(rest: str, table: str, row: Row) -> str | None:
    """The column that a message quotes, or else names."""
    names = _column_names(table)
    words = [word for word in re.findall(r"\w+", rest) if word in names]
    quoted = (name for name in names if row.get(name) and f"'{row[name]}'" in rest)
    named = (word for word in words if "_" in word)
    reading = ("at_m",) if table == "progress" else ()
    return next(iter([*quoted, *named, *reading]), None)


@cache
def _column_names(table: str | None) -> tuple[str, ...]:
    kinds = [KINDS[table]] if table else KINDS.values()
    return tuple(column.name for kind in kinds for column in kind.columns)


def _without_file_remedy(message: str) -> str:
    wanted = FILE_REMEDIES.split(message)[0]
    return next((part for part in _parts_of(message) if part == wanted), message)


def _parts_of(message: object) -> Iterator[str]:
    if isinstance(message, str):
        yield message
    for value in getattr(message, "values", {}).values() if is_message(message) else ():
        yield from _parts_of(value)
